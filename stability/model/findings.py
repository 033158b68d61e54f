"""The wording of warnings about a slope's inputs, and of notes about their samples."""

from slopecal.stability.findings import finding

# Input that is allowed but unlikely: `cautions.py` decides when these apply.


@finding
def unusual_unit_weight(layer: str, unit_weight: float, unit: str) -> str:
    return f"{layer} weighs {unit_weight:g} {unit}, which is unusual: check the units."


@finding
def unusual_friction_angle(layer: str, key: str, limit: float) -> str:
    return f"{layer} has a {key} under {limit:g} degrees: is it tan_phi or radians?"


@finding
def no_residual_gradient(layer: str) -> str:
    return f"{layer} has no residual_cohesion_gradient, so only its peak cohesion grows with depth."


@finding
def unusual_water_weight(unit_weight: float) -> str:
    return f"Water weighs {unit_weight:g}, which is unusual: check the units."


@finding
def short_piezometric_line(
    line_left: float, line_right: float, ground_left: float, ground_right: float
) -> str:
    return (
        f"The piezometric line runs only from x = {line_left:g} to {line_right:g}, and the "
        f"ground from {ground_left:g} to {ground_right:g}: the rest is taken as dry."
    )


# Keys of a result's `notes`. Each is a clause, to be followed by "in so many samples".


@finding
def raised_to_zero(name: str) -> str:
    return f"{name} raised to 0"


@finding
def lowered_to_limit(name: str, limit: float) -> str:
    return f"{name} lowered to {limit:g}"


@finding
def residual_above_peak(name: str) -> str:
    return f"{name} was above the peak value, and used as drawn,"
