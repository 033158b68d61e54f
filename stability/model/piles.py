"""The ``[[piles]]`` table."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.geometry import Geometry, Point, PositiveLength
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Name
from slopecal.stability.model.quantities import Amount
from slopecal.stability.model.stacks import cover, trimmed

MOST_PILES = 20


class Piles(Input):
    """A row of piles along the slope: one entry of ``[[piles]]``.

    Give one of `shear` and `diameter`. What sticks out of the ground is cut off.

    Parameters
    ----------
    name : str, optional
        Used in results and correlations. The default is ``pile1``, ``pile2`` and so on.
    top : (float, float)
        The (x, y) of a pile's head, in m or ft.
    bottom : (float, float)
        The (x, y) of its tip. A pile may lean by up to 45 degrees.
    spacing : float
        From centre to centre along the row, in m or ft.
    shear : float or RandomVariable, optional
        The force that one pile carries across a slip surface, in kN or lb.
    diameter : float, optional
        In m or ft. The force is then that of the soil as it squeezes between the piles.
    mode : {"active", "passive"}, default "active"
        An active force is not divided by the factor of safety. A passive one is, like the soil's
        strength.

    Notes
    -----
    Where a slip surface cuts the row, one pile's force over `spacing` acts horizontally, against
    the slide. With `diameter`, that force is the integral of p = c A1 + sigma_v' A2 from the head
    down to the surface (Ito & Matsui 1975). The pile is taken to be strong enough, and well enough
    anchored, to carry it.
    """

    name: Name | None = None
    top: Point
    bottom: Point
    spacing: PositiveLength
    shear: Amount | None = None
    diameter: PositiveLength | None = None
    mode: Annotated[Literal["active", "passive"], AnyCase] = "active"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.shear is None) == (self.diameter is None):
            raise InputError("give one of shear and diameter")
        drop = self.top[Y] - self.bottom[Y]
        if drop <= 0.0:
            raise InputError("must be below top", "bottom")
        if abs(self.top[X] - self.bottom[X]) > drop:
            raise InputError(
                "makes the pile lean by more than 45 degrees; for a nail or a tie use "
                "[[reinforcement]]",
                "bottom",
            )
        if self.diameter is not None and self.diameter >= self.spacing:
            raise InputError(
                f"leaves no gap between piles at a spacing of {self.spacing:g}, which is from "
                "centre to centre; for a wall give shear",
                "diameter",
            )
        return self


def lay_piles(rows: Sequence[Piles], geometry: Geometry) -> Floats:
    """The head and tip of each row's piles, trimmed to the ground, with shape (rows, 2, 2)."""
    ground = np.array(geometry.profile)
    ends = np.array([(row.top, row.bottom) for row in rows], float).reshape(-1, 2, 2)
    for number, (_, tip) in enumerate(ends, 1):
        if cover(ground, tip) <= 0.0:
            raise InputError("is not in the ground", f"piles[{number}].bottom")
    return np.array([trimmed(own, ground) for own in ends]).reshape(-1, 2, 2)
