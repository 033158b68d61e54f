"""What a user should be told about a solved surface, and about the search that found it."""

import numpy as np

from slopecal.kernels import layout
from slopecal.stability.model.lines import level_at
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.forces import Solution
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import to_user

LEAST_M_ALPHA = 0.2  # the customary limit below which a slice's normal force is not trusted
_SLIGHT = 0.01  # tension below this share of the greatest compression is not worth a warning
_ENDS = ("exit", "entry")


def _slices(count: int) -> str:
    return "1 slice" if count == 1 else f"{count} slices"


def about_solution(section: Section, solution: Solution) -> list[str]:
    found, table = [], solution.table
    if solution.status == layout.BY_BISHOP:
        found.append(
            "No interslice inclination balances both forces and moments on this circle, so F is "
            "Bishop's, from moments alone. Tension behind a steep face is the usual cause; a "
            "tension crack may remove it."
        )
    if solution.factor == 0.0:
        found.append("F is 0: the soil on this surface has no strength left to stand on.")
    if solution.floating:
        found.append(
            f"Pore pressure exceeds the weight above in {_slices(solution.floating)}; the "
            "effective stress there is taken as zero. Check for uplift."
        )
    if "m_alpha" in table:
        found += _about_forces(section, table)
    wet = table["pore_pressure"].any()
    if section.method == layout.ORDINARY and wet and table["friction_angle"].any():
        found.append("The ordinary method understates F where there is pore pressure, often badly.")
    return found


def _about_forces(section: Section, table: dict[str, np.ndarray]) -> list[str]:
    found, low = [], int(np.sum(table["m_alpha"] < LEAST_M_ALPHA))
    if low and section.method != layout.ORDINARY:
        found.append(
            f"m-alpha falls below {LEAST_M_ALPHA} in {_slices(low)} (least "
            f"{table['m_alpha'].min():.2f}), so the normal force there is unreliable."
        )
    normal, thrust = table["effective_normal"], table["interslice_normal"]
    tense = normal < -_SLIGHT * max(normal.max(), 1e-3 * table["weight"].max())
    # Where horizontal forces do not close, the thrust is trusted from the end that is nearer.
    inner = (thrust - thrust[-1] * np.linspace(0.0, 1.0, len(thrust)))[:-1]
    tense[:-1] |= inner < -_SLIGHT * max(inner.max(initial=0.0), 0.01 * table["weight"].sum())
    if tense.any():
        remedy = "deepening the" if section.crack_depth else "adding a"
        found.append(
            f"Tension acts on {_slices(int(tense.sum()))}, which soil may not carry; consider "
            f"{remedy} tension crack."
        )
    return found


def on_model_edge(minimum: Minimum, end: int) -> bool:
    """Whether the exit (0) or the entry (1) is at a side of the section that has soil beyond it."""
    family, s = minimum.family, minimum.position[end]
    if min(s, family.distance[-1] - s) >= _near(minimum):
        return False
    return bool(family.point(s)[1] > family.section.floor + family.section.tolerance)


def _near(minimum: Minimum) -> float:
    return 2e-3 * float(minimum.position[1] - minimum.position[0])


def about_position(minimum: Minimum) -> list[str]:
    """Where a search's answer is held by something other than the soil."""
    family, section = minimum.family, minimum.section
    limits, surface = section.slope.search, to_user(minimum.shape, section.side)
    near, found = _near(minimum), []
    for end, name in enumerate(_ENDS):
        s, x = minimum.position[end], getattr(surface, name)[0]
        if on_model_edge(minimum, end):
            found.append(
                f"The critical surface's {name} is on the edge of the model, at x = {x:g}; extend "
                "the ground, as F may be lower beyond it."
            )
        elif getattr(limits, name) and np.abs(family.bounds[:, end] - s).min() < near:
            found.append(
                f"The critical surface's {name} is on the limit of search.{name}, at x = {x:g}; F "
                "may be lower beyond it."
            )
    return found + _about_depth(minimum, surface.points)


def _about_depth(minimum: Minimum, points: np.ndarray) -> list[str]:
    section, ground = minimum.section, np.array(minimum.section.slope.geometry.profile)
    x = np.r_[points[:, 0], ground[:, 0]]
    cover = np.r_[level_at(ground, points[:, 0]), ground[:, 1]] - level_at(points, x)
    depth, least = np.nanmax(cover), section.slope.search.min_depth
    if least and depth < 1.01 * least:
        return [
            f"The critical surface is on the limit search.min_depth = {least:g}; shallower "
            "ones may have a lower F."
        ]
    if depth < 0.02 * minimum.family.relief:
        return [
            "The critical surface is a thin skin, the shallow limit of a soil without cohesion; "
            "set search.min_depth to see deeper slides."
        ]
    touches = points[:, 1].min() < section.floor + 1e-3 * depth
    if touches and section.floor < ground[:, 1].min():
        return [
            f"The critical surface touches the hard stratum at y = {section.floor:g}, the lower "
            "edge of the model; F depends on that level."
        ]
    return []
