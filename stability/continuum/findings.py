"""The wording of warnings about a strength reduction. `cautions.py` decides when they apply."""

from slopecal.stability.findings import finding


@finding
def collapse_unconverged(steps: int) -> str:
    return (
        f"The strength reduction did not converge in {steps:,} steps, so there is no factor of "
        "safety. Try another number of elements."
    )


@finding
def collapses_at_any_strength(layer: str, x: float, y: float, lowest: float) -> str:
    return (
        f"There is no factor of safety: the soil of {layer} flows near ({x:z.4g}, {y:z.4g}) even "
        f"at F = {lowest:g}. It has no strength there, or its pore pressure lifts it."
    )


@finding
def coarse_mesh(error: float | None) -> str:
    size = "an unknown amount" if error is None else f"about {error:.0%}"
    return f"F is still changing with the mesh, and may be too high by {size}. Use more elements."


@finding
def mechanism_at_side(x: float) -> str:
    return (
        f"The mechanism reaches the side of the section at x = {x:zg}, which is held fixed, so F "
        "may be too high. Extend the ground."
    )


@finding
def shallow_mechanism(layer: str, depth: float, x: float) -> str:
    return (
        f"The mechanism is a shallow one in {layer}, about {depth:.2g} deep near x = {x:z.4g}. "
        "Deeper slides have a higher F; a little cohesion in that soil will show them."
    )


@finding
def search_limits_unused(keys: str) -> str:
    return (
        f"Strength reduction has no trial surfaces, so it does not keep to {keys}: its mechanism "
        "may be anywhere."
    )


@finding
def line_loads_spread(width: float) -> str:
    return (
        f"Each line load is spread over a width of up to {width:.3g}, since a force on no width "
        "punches into any soil. To choose the width, give it as a surcharge."
    )
