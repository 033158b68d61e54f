"""The wording of warnings about a slope's inputs, and of notes about their samples."""

from slopecal.stability.findings import finding

# Input that is allowed but unlikely: `cautions/` decides when these apply.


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
def unusual_ucs(soil: str, ucs: float, units: str) -> str:
    unit = "kPa" if units == "si" else "psf"
    return f"{soil} has a ucs of {ucs:g} {unit}, which is weaker than any rock: check the units."


@finding
def all_above_water(layer: str) -> str:
    return f"There is no piezometric line, so all of {layer} has its strength above_water."


@finding
def every_layer_drains() -> str:
    return (
        "No layer has an undrained_envelope, so all drain at once, and the drawdown is not a "
        "rapid one."
    )


@finding
def undrained_layer_lightens(layer: str) -> str:
    return (
        f"{layer} does not drain, yet above the lowered line it takes its unit_weight, which is "
        "less than the saturated one. That can overstate F."
    )


@finding
def short_drawdown_line(left: float, right: float) -> str:
    return (
        f"The piezometric line after the drawdown runs only from x = {left:g} to {right:g}: the "
        "rest is then taken as dry."
    )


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


@finding
def unusual_model_error(mean: float) -> str:
    return (
        f"model_error multiplies F, here by {mean:g}: a model without bias has a mean of 1, as in "
        "{ mean = 1, sd = 0.05 }."
    )


# Water that is allowed but unlikely: `cautions/water.py` decides when these apply.


@finding
def unusual_pore_pressures(gradient: float) -> str:
    return (
        f"The field's u grows with depth {gradient:z.2g} times as fast as in still water, which is "
        "unusual: check its unit, that compression is positive, and that y is a level."
    )


@finding
def field_and_pond_differ(x: float, head: float, pond: float) -> str:
    return (
        f"On the ground at x = {x:z.4g} the field has a pressure head of {head:.3g}, but the pond "
        f"is {pond:.3g} deep. Only the piezometric line ponds: draw it at the field's water level."
    )


@finding
def rise_leaves_field() -> str:
    return (
        "water.rise moves the pond and the saturated soil, but not the field of pore pressures, so "
        "a high level can seem safer than it is."
    )


@finding
def rise_too_wide(name: str, step: float) -> str:
    return (
        f"{name} scatters so widely that its loads are interpolated between levels {step:.3g} "
        "apart, so a sample's F may be off by 1 % or more."
    )


@finding
def unusual_suction_angle(layer: str) -> str:
    return f"{layer} has a suction_angle above its friction angle, which no soil has."


@finding
def suction_unlimited(layer: str) -> str:
    return (
        f"In {layer}, suction grows with height above the line without limit, which overstates "
        "the strength of most soils: give max_suction."
    )


# Input that has no effect: `cautions/` and `slices/cautions.py` decide when these apply.


@finding
def key_unused(key: str, reason: str) -> str:
    return f"{key} has no effect: {reason}."


@finding
def layer_outside_soil(layer: str) -> str:
    return (
        f"{layer} has no area, so none of its values is used: its top is nowhere above the hard "
        "stratum within the section."
    )


@finding
def layer_hidden(layer: str, later: str) -> str:
    return (
        f"{layer} has no area, so none of its values is used: {later}, listed after it, takes its "
        "place. List the layers from the top down, and a polygon after any layer that holds it."
    )


@finding
def polygon_outside_soil(layer: str) -> str:
    return (
        f"{layer} has no area, so none of its values is used: its polygon is nowhere between the "
        "ground and the hard stratum."
    )


@finding
def polygon_mostly_hidden(layer: str, later: str, share: float) -> str:
    return (
        f"{later} is listed after {layer}, so it takes {100 * share:.0f} % of that layer's "
        "polygon. List a polygon after any layer that holds it."
    )


@finding
def layers_out_of_order(layer: str, later: str, share: float) -> str:
    return (
        f"{later} is listed after {layer} but has the higher top, so it takes the place of {layer} "
        f"over {100 * share:.0f} % of that layer's length. List the layers from the top down."
    )


@finding
def piezometric_line_below_soil() -> str:
    return "The piezometric line is nowhere above the hard stratum, so it gives no pore pressure."


def saturated_weight_unused(layer: str) -> str:
    reason = "none of the layer is below a piezometric line"
    return key_unused(f"{layer}.saturated_unit_weight", reason)


def random_weight_unused(layer: str) -> str:
    reason = "the whole layer is below the piezometric line, where saturated_unit_weight applies"
    return key_unused(f"{layer}.unit_weight", reason)


def datum_below_layer(layer: str, datum: float) -> str:
    reason = f"none of the layer is below its cohesion_datum, the level y = {datum:g}"
    return key_unused(f"{layer}.cohesion_gradient", reason)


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


@finding(starts_with_name=True)
def raised_to_weightless(name: str) -> str:
    return f"{name} was below -1 and was raised to -1, at which the soil weighs nothing"
