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
        "pore pressure. For a dry layer, lower the line or give a tiny ru."
    )
