"""The c and phi with which a method of slices allows for a dilatancy below the friction angle."""

import math

import numpy as np

from slopecal.files.models.dstability.variables import (
    Quantity,
    deterministic_value,
    lognormal,
    lognormal_value,
)
from slopecal.stability.model.quantities import STEEPEST_FRICTION


def _davis_factor(friction_angle: float, dilatancy: float) -> float:
    """cos(phi) cos(psi) / (1 - sin(phi) sin(psi)), which multiplies c and tan(phi) (Davis 1968)."""
    phi, psi = (
        math.radians(min(max(angle, 0.0), STEEPEST_FRICTION))
        for angle in (friction_angle, dilatancy)
    )
    return math.cos(phi) * math.cos(psi) / (1.0 - math.sin(phi) * math.sin(psi))


def reduced_for_dilatancy(
    cohesion: Quantity, friction: Quantity, dilatancy: float
) -> tuple[Quantity, Quantity]:
    """c and phi of a soil whose dilatancy is not its friction angle."""

    def angle(phi: float) -> float:
        tangent = _davis_factor(phi, dilatancy) * math.tan(
            math.radians(min(phi, STEEPEST_FRICTION))
        )
        return round(math.degrees(math.atan(tangent)), 6)

    phi = deterministic_value(friction)
    at_nominal = at_mean = _davis_factor(phi, dilatancy)
    reduced_friction: Quantity = angle(phi)
    if isinstance(friction, dict):
        at_mean = _davis_factor(friction["mean"], dilatancy)
        scores, weights = np.polynomial.hermite_e.hermegauss(9)
        angles = np.array(
            [angle(lognormal_value(friction["mean"], friction["sd"], z)) for z in scores]
        )
        mean = np.average(angles, weights=weights)
        sd = math.sqrt(np.average((angles - mean) ** 2, weights=weights))
        reduced_friction = lognormal(round(float(mean), 6), round(sd, 6), angle(phi))
    nominal = round(at_nominal * deterministic_value(cohesion), 6)
    if not isinstance(cohesion, dict):
        return nominal, reduced_friction
    mean, sd = (round(at_mean * cohesion[key], 6) for key in ("mean", "sd"))
    return lognormal(mean, sd, nominal), reduced_friction
