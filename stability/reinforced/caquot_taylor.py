"""The explicit Caquot-Taylor factor of safety with geotextiles, as Menaa & Talaache write it.

On a circle of radius r whose arc subtends 2 theta0, in one dry soil, their equations 8 and 15 are

    F = (a0 c + a1 gamma tan(phi) + a2 gamma tan(phi) alpha) / (a3 gamma)

    a0 = 2 theta0 r^2
    a1 = (theta0 / sin theta0) r S cos(tilt of the chord)
    a2 = (4/3) sum(Le Z Y)
    a3 = S h

S is the area of the mass and h its lever arm about the centre. A layer has the anchorage length Le,
the mean depth Z over that length, and the lever arm Y. alpha is the tangent of the interface
friction angle.
"""

import math
from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import Floats
from slopecal.stability.model.bars import lengthened, longest
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import FURTHER_STRENGTH_KEYS, softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import has_groundwater
from slopecal.stability.slices.section import Section

#: alpha over the interaction coefficient Ci. It makes their equation 6b,
#: T = (4/3) sigma_v tan(phi) alpha Le, the same as 6a without cohesion.
ALPHA_PER_INTERACTION = 1.5
_SLICES = 2000  # the formula has no slices; these only integrate S and h


@dataclass(frozen=True)
class Coefficients:
    """The formula's coefficients for one circle.

    Attributes
    ----------
    cohesion, friction, geotextile, drive : float
        a0, a1, a2 and a3. The first is an area, and the others are volumes.
    grips : tuple of float
        (4/3) Le Z for each layer that is cut: its pull-out force over gamma tan(phi) alpha.
    """

    cohesion: float
    friction: float
    geotextile: float
    drive: float
    anchorages: tuple[float, ...]

    def moments(self, c: Floats, tan_phi: Floats, gamma: Floats, alpha: Floats) -> Floats:
        """Two rows: the resisting and the driving moment. Equation 11 is their difference."""
        resisting = self.cohesion * c + (self.friction + self.geotextile * alpha) * gamma * tan_phi
        driving = self.drive * gamma
        return np.array(np.broadcast_arrays(resisting, driving))


def coefficients(slope: Slope, side: int, circle: Floats) -> Coefficients:
    """The coefficients of a circle, which is given in the frame of that side's section."""
    slices, edges = _section(slope, side).cut_with_edges(circle[None])
    radius = float(circle[RADIUS])
    run, rise = edges[-1] - edges[0]
    chord = math.hypot(run, rise)
    half_angle = math.asin(min(0.5 * chord / radius, 1.0))
    gamma = float(slope.layers[0].unit_weight)
    area = float(slices.table[:, layout.WEIGHT].sum()) / gamma

    # The bond length is 2 Le, and the stress on it gamma Z.
    bond_length = slices.ties[:, layout.BOND_LENGTH]
    anchorages = bond_length * slices.tie_stress[:, 0] / gamma / ALPHA_PER_INTERACTION
    # The slices give driving moments over the radius, so a layer's is negative.
    layers_drive = float(anchorages @ slices.ties[:, layout.MOMENT_DRIVE])
    weight_drive = float(slices.totals[0, layout.MOMENT_DRIVE, 0])
    return Coefficients(
        cohesion=2.0 * half_angle * radius**2,
        friction=half_angle / math.sin(half_angle) * radius * area * float(run) / chord,
        geotextile=0.0 - radius * layers_drive,  # not -0.0 where no layer is cut
        drive=radius * weight_drive / gamma,
        anchorages=tuple(anchorages.tolist()),
    )


def require_simple(slope: Slope) -> None:
    """Refuse a slope that has anything for which the formula has no term."""
    soil = slope.layers[0]
    unsupported = {
        "layers": len(slope.layers) > 1,
        "layers[1].ru": soil.ru,
        "layers[1].cohesion_gradient": soil.cohesion_gradient,
        **{f"layers[1].{key}": getattr(soil, key) for key in FURTHER_STRENGTH_KEYS},
        "layers[1].strength_factor": soil.strength_factor is not None,
        "softening": softens(soil),
        "water": has_groundwater(slope.water),
        "reinforcement": len(slope.reinforcement) > 1,
        "piles": slope.piles,
        "surcharges": slope.surcharges,
        "line_loads": slope.line_loads,
        "seismic": slope.seismic,
        "tension_crack": slope.tension_crack,
        "model_error": slope.model_error,
    }
    for key, present in unsupported.items():
        if present:
            raise InputError(
                "is beyond Caquot-Taylor, which takes one dry, unloaded soil and one stack of "
                "geotextiles; use analyze or probability_of_failure",
                key,
            )
    if slope.reinforcement and slope.reinforcement[0].interaction is None:
        raise InputError(
            "is missing; Caquot-Taylor takes a geotextile's force from pull-out, with alpha = 1.5 "
            "interaction",
            "reinforcement[1].interaction",
        )


def anchored(slope: Slope, side: int, circle: Floats, length: float) -> Slope:
    """The slope with only the layers that the circle can cut, each ending `length` behind it."""
    (stack,) = slope.reinforcement
    # Another diameter takes every layer past the circle.
    extended = lengthened(slope, 1.0 + 2.0 * float(circle[RADIUS]) / longest(slope))
    ties = _section(extended, side).ties
    is_cut, to_cut, anchored_ahead = (row[0] for row in ties.on_arcs(circle[None]))
    layers = []
    for bar in np.flatnonzero(is_cut):
        ends = _trimmed(ties.ends[bar], to_cut[bar], anchored_ahead[bar], length)
        start, end = (ends * [side, 1.0]).tolist()
        layers.append(
            stack.replace(name=None, start=start, end=end, length=None, count=1, spacing=None)
        )
    return slope.replace(reinforcement=layers, correlations=())


def _trimmed(ends: Floats, to_cut: float, anchored_ahead: bool, length: float) -> Floats:
    """A bar's end in the sliding mass, and the point on it that is `length` beyond the cut.

    `to_cut` is measured from its first end. `anchored_ahead` says that the second is anchored.
    """
    first, second = ends
    direction = (second - first) / math.dist(first, second)
    if anchored_ahead:
        return np.array([first, first + direction * (to_cut + length)])
    return np.array([second, first + direction * (to_cut - length)])


def _section(slope: Slope, side: int) -> Section:
    return Section(Parameters(slope), side, "bishop", _SLICES)
