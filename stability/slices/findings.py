"""The wording of warnings about a given slip surface, and about what sets the pore pressure."""

from slopecal.stability.findings import finding


@finding
def several_masses() -> str:
    return "The circle cuts out several masses; of those that can slide, the lowest F is given."


@finding
def shallower_than_crack() -> str:
    return "The surface is nowhere as deep as the tension crack, so it has none."


@finding
def circle_ends_in_crack(depth: float, water_depth: float) -> str:
    water = f"holding {water_depth:g} of water" if water_depth else "with no water of its own"
    return (
        "The circle would overhang at its upper end, so it stops where it is vertical, in a crack "
        f"{depth:.3g} deep, {water}."
    )


@finding
def polyline_on_boundary(layers: tuple[str, ...], factor_as_given: float) -> str:
    return (
        "The polyline runs along a boundary between layers, and is taken on the weaker side, in "
        f"{' and '.join(layers)}. Exactly as given, it has F = {factor_as_given:.3f}."
    )


@finding
def ru_replaces_line(layer: str) -> str:
    return (
        f"Layer {layer} has ru and lies under the piezometric line. In it ru governs, and the line "
        "adds only the pressure of any pond; remove ru to use the line."
    )


@finding
def zero_ru_ignored(layer: str) -> str:
    return (
        f"Layer {layer} has ru = 0, which is taken as no ru, so the piezometric line governs its "
        'pore pressure. For a dry layer, give water = "none".'
    )


@finding
def surface_outside_field(slices: int, left: float, right: float) -> str:
    return (
        f"The surface lies outside the points of the pore pressure field under {slices} of its "
        f"slices, between x = {left:z.4g} and {right:z.4g}. There it takes the total head at the "
        "field's nearest edge, and no suction."
    )


@finding
def soil_outside_field(share: float) -> str:
    return (
        f"The pore pressure field leaves out {100 * share:.0f} % of the soil. "
        "Trial surfaces there take the total head at its nearest edge, so a lower F may be missed."
    )


@finding
def short_water_line(name: str, left: float, right: float, start: float, end: float) -> str:
    return (
        f"The line {name} runs only from x = {left:g} to {right:g}, and is used from {start:g} to "
        f"{end:g}: beyond its ends it gives no pore pressure."
    )


@finding
def ru_replaces_field(layer: str) -> str:
    return f"Layer {layer} has ru, which governs in it; remove ru to use the pore pressure field."


@finding
def pile_at_limit_pressure(name: str, shear: float) -> str:
    return (
        f"F counts on {shear:.4g} from each pile of {name}, which is the most that the soil can "
        "press on it. The pile's own strength and anchorage are not checked: if either gives less, "
        "state that as its shear."
    )


@finding
def pile_barely_anchored(name: str, length_below: float) -> str:
    return (
        f"The piles of {name} reach only {length_below:.3g} below the surface, under a third of "
        "their length. F counts on their whole force, which they may not be anchored to carry."
    )
