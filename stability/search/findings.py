"""The wording of warnings about a solved surface, and about the search that found it.

`cautions.py` decides when most of them apply. A `subject` is how the sentence names the surface,
and an `end` is "exit" or "entry".
"""

from slopecal.stability.findings import finding

_FOR_BEARING = (
    "Use `slopecal collapse` for F and `reliability --method collapse` for pf, or check bearing "
    "separately."
)


def _slices(count: int) -> str:
    return "1 slice" if count == 1 else f"{count} slices"


# The solution on one surface


@finding
def surface_unsolved(method: str) -> str:
    return (
        f"{method} has no solution on this surface with every m-alpha positive; try a tension "
        "crack, a gentler exit or another method."
    )


@finding
def no_interslice_solution() -> str:
    return (
        "No interslice inclination balances both forces and moments on this circle, so F is "
        "Bishop's, from moments alone. Tension behind a steep face is the usual cause; a "
        "tension crack may remove it."
    )


@finding
def polyline_solved_by_janbu() -> str:
    return (
        "No interslice inclination balances both forces and moments on this polyline, so F is "
        "Janbu's, from forces alone and without his correction. That usually errs on the safe side."
    )


@finding
def polyline_needs_tension(between_slices: bool, thrust_outside: bool) -> str:
    causes = ["tension between slices"] if between_slices else []
    if thrust_outside:
        causes.append("a line of thrust outside the mass")
    return (
        f"The non-circular surface is in equilibrium only with {' and '.join(causes)}, so its F "
        "may be below the true one; a tension crack shows by how much."
    )


@finding
def fails_before_drawdown(factor: float) -> str:
    return (
        f"This surface has F = {factor:.3f} before the drawdown, so the three stages do not apply "
        "to it. Its F is the lowest of them, with the soil consolidated to failure."
    )


@finding
def less_safe_before_drawdown(factor: float) -> str:
    return (
        f"The slope is less safe before the drawdown, when its lowest circle has F = {factor:.3f}. "
        "Analyse it without [drawdown] too: a pf with it may leave out that way to fail."
    )


@finding
def no_strength_on_surface() -> str:
    return "F is 0: the soil on this surface has no strength left to stand on."


@finding
def uplift(slices: int) -> str:
    return (
        f"Pore pressure exceeds the weight above in {_slices(slices)}; the effective stress there "
        "is taken as zero. Check for uplift."
    )


@finding
def low_m_alpha(slices: int, least: float, limit: float) -> str:
    return (
        f"m-alpha falls below {limit} in {_slices(slices)} (least {least:.2f}), so the normal "
        "force there is unreliable."
    )


@finding
def tension(slices: int, has_crack: bool) -> str:
    remedy = "deepening the" if has_crack else "adding a"
    return (
        f"Tension acts on {_slices(slices)}, which soil may not carry; consider {remedy} tension "
        "crack."
    )


@finding
def ordinary_with_pore_pressure() -> str:
    return "The ordinary method understates F where there is pore pressure, often badly."


# Where the search ended


@finding
def end_on_model_edge(subject: str, end: str, x: float) -> str:
    return (
        f"{subject}'s {end} is on the edge of the model, at x = {x:g}; extend the ground, as F "
        "may be lower beyond it."
    )


@finding
def end_on_search_limit(subject: str, end: str, x: float) -> str:
    return (
        f"{subject}'s {end} is on the limit of search.{end}, at x = {x:g}; F may be lower beyond "
        "it."
    )


@finding
def on_min_depth(subject: str, min_depth: float) -> str:
    return (
        f"{subject} is on the limit search.min_depth = {min_depth:g}; shallower ones may have a "
        "lower F."
    )


@finding
def thin_surface(subject: str, has_cohesion: bool) -> str:
    what = "a thin skin, the shallow limit of a soil without cohesion"
    if has_cohesion:
        what = "very shallow beside the height of the slope"
    return f"{subject} is {what}; set search.min_depth to see deeper slides."


@finding
def on_punching_limit(subject: str) -> str:
    return (
        f"{subject} is as small as a slide under a line load is allowed to be, so F depends on "
        "that limit; give the load as a surcharge over its true width."
    )


@finding
def on_hard_stratum(subject: str, level: float) -> str:
    return (
        f"{subject} touches the hard stratum at y = {level:g}, the lower edge of the model; F "
        "depends on that level."
    )


@finding
def on_impenetrable_layer(subject: str, layer: str) -> str:
    return (
        f"{subject} touches {layer}, which is impenetrable; F depends on its outline, and on its "
        "being too strong to shear."
    )


# What the search may have missed


@finding
def bearing_not_assessed(loads: tuple[str, ...]) -> str:
    return (
        f"Local bearing under a line load ({', '.join(loads)}) is not assessed: the search leaves "
        "out small slides that punch under it. To include them, give it as a surcharge over its "
        "true width."
    )


@finding
def bearing_on_circle() -> str:
    return (
        "A bearing failure, driven mostly by surcharges or line loads, is critical or nearly so. "
        "Circles overstate F there, by about 7 % on level clay and often by 10 to 40 % with "
        f"friction. {_FOR_BEARING}"
    )


@finding
def bearing_on_polyline() -> str:
    return (
        "The non-circular surface is a bearing failure, driven mostly by surcharges or line loads. "
        f"Its F can be a third below the true one, while circles overstate it. {_FOR_BEARING}"
    )


@finding
def trial_circles_unsolved(count: int) -> str:
    return f"{count} trial circles could not be solved."


@finding
def no_polyline_as_low() -> str:
    return (
        "The non-circular search found no soundly solved polyline as low as this circle, so "
        "one may have been missed; a tension crack often lets it solve more."
    )


@finding
def noncircular_lower(factor: float, circle_factor: float, method: str) -> str:
    return (
        f"A non-circular surface has F = {factor:.3f} by {method}, against {circle_factor:.3f} for "
        "the lowest circle. Circles overstate this slope's safety; to search any shape, set "
        "noncircular = true in [search]."
    )


@finding
def noncircular_lower_when_weak(
    layers: tuple[str, ...], factor: float, circle_factor: float, method: str
) -> str:
    states = [f"{name} {'high' if name.endswith('.rise') else 'weak'}" for name in layers]
    return (
        f"With {' and '.join(states)}, a non-circular surface has F = {factor:.3f} by "
        f"{method}, against {circle_factor:.3f} for the lowest circle. Circles may understate this "
        "slope's pf; to search any shape, set noncircular = true in [search]."
    )


@finding
def fails_without_earthquake(factor: float) -> str:
    return f"F is {factor:.3f} at kh = 0: the slope fails without an earthquake, so it yields at 0."


@finding
def no_yield_acceleration(greatest: float) -> str:
    return f"F stays above 1 at every kh up to {greatest:g}, so there is no yield acceleration."


@finding
def yield_unsolved(kh: float) -> str:
    return f"The surface has no F at kh = {kh:.3g}, so its yield acceleration was not found."


@finding
def noncircular_yield_lower(kh: float, method: str) -> str:
    return (
        f"A surface of another shape yields at kh = {kh:.3f} ({method}), sooner than any circle. "
        "Go by that."
    )
