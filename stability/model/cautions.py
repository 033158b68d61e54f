"""Input that is allowed but is more often a slip."""

from slopecal.stability.model.layer import softens
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.units import WATER_UNIT_WEIGHT


def cautions(slope: Slope) -> list[str]:
    """Input that is allowed but is more often a slip."""
    found = []
    low, high = (0.0, 35.0) if slope.units == "si" else (9.0, 30.0)
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        weight = float(layer.unit_weight)
        if (slope.units == "si") != (low <= weight <= high):
            unit = "kN/m3" if slope.units == "si" else "pcf"
            found.append(f"{name} weighs {weight:g} {unit}, which is unusual: check the units.")
        for key in ("friction_angle", "residual_friction_angle"):
            if 0 < float(getattr(layer, key) or 0) < 1.5:
                found.append(f"{name} has a {key} under 1.5 degrees: is it tan_phi or radians?")
        if softens(layer) and layer.cohesion_gradient and layer.residual_cohesion_gradient is None:
            found.append(
                f"{name} has no residual_cohesion_gradient, so only its peak cohesion grows with "
                "depth."
            )
    if not 0.8 < slope.water_unit_weight / WATER_UNIT_WEIGHT[slope.units] < 1.25:
        found.append(
            f"Water weighs {slope.water_unit_weight:g}, which is unusual: check the units."
        )
    line, ground = slope.water.piezometric_line, slope.geometry.profile
    if line and (line[0][0] > ground[0][0] or line[-1][0] < ground[-1][0]):
        found.append(
            f"The piezometric line runs only from x = {line[0][0]:g} to {line[-1][0]:g}, and the "
            f"ground from {ground[0][0]:g} to {ground[-1][0]:g}: the rest is taken as dry."
        )
    return found
