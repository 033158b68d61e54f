"""The explicit Caquot-Taylor factor of safety with geotextiles, as Menaa & Talaache write it.

On a circle of radius r whose arc subtends 2 theta0, in one dry soil, their equations 8 and 15 are

    F = (a0 c + a1 gamma tan(phi) + a2 gamma tan(phi) alpha) / (a3 gamma)

with a0 = 2 theta0 r^2, a1 = (theta0 / sin theta0) r S cos(tilt of the chord), a3 = S h, and
a2 = (4/3) sum(Le Z Y). S is the area of the mass and h its lever arm; a layer has the anchorage
length Le, the depth Z and the lever arm Y. alpha is the tangent of the interface friction angle.
"""

import math
from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats
from slopecal.stability.model.bars import lengthened, longest
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.section import Section

#: alpha over Ci: with it their 6b, T = (4/3) sigma_v tan(phi) alpha Le, is 6a without cohesion.
ALPHA_PER_INTERACTION = 1.5
_SLICES = 2000  # only to integrate S and h


@dataclass(frozen=True)
class Coefficients:
    """a0 to a3 of one circle, and (4/3) Le Z for each layer that it cuts."""

    cohesion: float
    friction: float
    geotextile: float
    drive: float
    grips: tuple[float, ...]

    def moments(self, c: Floats, tan_phi: Floats, gamma: Floats, alpha: Floats) -> Floats:
        """The resisting moment R and the driving moment S. Equation 11 is g = R - S."""
        held = self.cohesion * c + (self.friction + self.geotextile * alpha) * gamma * tan_phi
        return np.array(np.broadcast_arrays(held, self.drive * gamma))


def require_simple(slope: Slope) -> None:
    """Refuse what the formula has no term for."""
    soil = slope.layers[0]
    beyond = {
        "layers": len(slope.layers) > 1,
        "layers[1].ru": soil.ru,
        "layers[1].cohesion_gradient": soil.cohesion_gradient,
        "softening": softens(soil),
        "water": slope.water.piezometric_line,
        "reinforcement": len(slope.reinforcement) > 1,
    }
    for key in ("surcharges", "line_loads", "seismic", "tension_crack", "model_error"):
        beyond[key] = getattr(slope, key)
    for key in (key for key, present in beyond.items() if present):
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
    """The slope with each layer that the circle can cut ending `length` behind it."""
    (stack,) = slope.reinforcement
    far = lengthened(slope, 1.0 + 2.0 * float(circle[2]) / longest(slope))
    ties = Section(Parameters(far), side, "bishop", _SLICES).ties
    cuts, reach, forward = (row[0] for row in ties.on_arcs(circle[None]))
    bars = []
    for (a, b), at, ahead in zip(ties.ends[cuts], reach[cuts], forward[cuts], strict=True):
        end = a + (b - a) / math.dist(a, b) * (at + length if ahead else at - length)
        start, end = (np.array([a if ahead else b, end]) * [side, 1.0]).tolist()
        sizes = {"length": None, "count": 1, "spacing": None}
        bars.append(stack.replace(name=None, start=start, end=end, **sizes))
    return slope.replace(reinforcement=bars, correlations=())


def coefficients(slope: Slope, side: int, circle: Floats) -> Coefficients:
    """The coefficients of a circle in a section's frame. Z is the mean depth over Le."""
    slices, edges = Section(Parameters(slope), side, "bishop", _SLICES).cut_with_edges(circle[None])
    (run, rise), radius = edges[-1] - edges[0], float(circle[2])
    chord, gamma = math.hypot(run, rise), float(slope.layers[0].unit_weight)
    half_angle = math.asin(min(0.5 * chord / radius, 1.0))
    area = float(slices.table[:, layout.WEIGHT].sum()) / gamma
    grips = (
        slices.ties[:, layout.BOND_LENGTH] * slices.tie_stress[:, 0] / gamma / ALPHA_PER_INTERACTION
    )
    return Coefficients(
        cohesion=2.0 * half_angle * radius**2,
        friction=half_angle / math.sin(half_angle) * radius * area * float(run) / chord,
        geotextile=0.0 - radius * float(grips @ slices.ties[:, layout.MOMENT_DRIVE]),
        drive=radius * float(slices.totals[0, layout.MOMENT_DRIVE, 0]) / gamma,
        grips=tuple(grips.tolist()),
    )
