"""The ``[drawdown]`` table, and the strength of a layer that does not drain in it."""

from typing import Annotated, Literal

from slopecal.stability.model.geometry import Geometry, Line, beyond_the_ground, x_range
from slopecal.stability.model.inputs import AnyCase, Input, InputError
from slopecal.stability.model.quantities import Amount, Angle
from slopecal.stability.model.softening import PROGRESSIVE, Softening
from slopecal.stability.model.water import Water


class Drawdown(Input):
    """A rapid drawdown: the ``[drawdown]`` table. ``[water]`` is the state before it.

    Parameters
    ----------
    piezometric_line : sequence of (float, float)
        The line after the drawdown, as (x, y) points from left to right, in m or ft.

    Notes
    -----
    Each surface is solved in the three stages of Duncan, Wright & Wong (1990). Layers that have an
    `UndrainedEnvelope` keep the strength to which the first water consolidated them.
    """

    piezometric_line: Line


class UndrainedEnvelope(Input):
    """The results of consolidated undrained triaxial tests: a layer's ``undrained_envelope``.

    Parameters
    ----------
    intercept : float or RandomVariable
        The envelope's strength at no stress, in kPa or psf.
    angle : float or RandomVariable
        Its inclination, in degrees.
    kind : {"kc1", "r"}
        "kc1" is the shear stress on the failure plane against the stress of isotropic
        consolidation, with d and psi. "r" is the total-stress envelope, with cR and phiR.
    """

    intercept: Amount
    angle: Angle
    kind: Annotated[Literal["kc1", "r"], AnyCase]


def check_drawdown(
    drawdown: Drawdown | None, geometry: Geometry, water: Water, softening: Softening | None
) -> None:
    """Refuse a drawdown with no water before it, off the section, or with progressive failure."""
    if drawdown is None:
        return
    if not water.piezometric_line:
        raise InputError("is missing; a drawdown starts from it", "water.piezometric_line")
    left, right = x_range(geometry.profile)
    start, end = x_range(drawdown.piezometric_line)
    if end < left or start > right:
        raise beyond_the_ground(geometry, "drawdown.piezometric_line")
    if softening and softening.residual_factor == PROGRESSIVE:
        raise InputError(
            'cannot go with residual_factor = "progressive"; give that as a number', "drawdown"
        )
