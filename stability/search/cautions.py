"""Decide which warnings apply to a solved surface, and to the place where a search ended.

Their wording is in `findings.py`.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.choosing import LEAST_M_ALPHA
from slopecal.stability.model.lines import highest_at, level_at, mirrored
from slopecal.stability.search import findings
from slopecal.stability.search.circles import ENTRY, EXIT
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.fitting.clearance import height_over_stratum
from slopecal.stability.slices.forces import Solution, thrust_heights
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_points, to_user

# Tension below this share of the greatest compression is not worth a warning.
_SLIGHT_TENSION = 0.01
# Where there is next to no compression, these stand in for it, so that rounding is not reported.
_LEAST_BASE_FORCE = 1e-3  # times the heaviest slice's weight
_LEAST_THRUST = 0.01  # times the weight of the mass

# Of the greatest thrust between slices: tension, and a thrust out of place, that can lower F.
_DECISIVE_TENSION = 0.05
_NOTABLE_THRUST = 0.25

# A search stops a few of its last steps short of a limit, so "on" a limit means within these.
_END_TOLERANCE = 2e-3  # share of the distance between the ends
_MIN_DEPTH_TOLERANCE = 1.01  # times search.min_depth
_STRATUM_TOLERANCE = 1e-3  # share of the surface's depth
_SMALLER = 0.98  # times its size
# A surface shallower than this share of the slope's height is only a skin.
_THIN = 0.02


def about_solution(section: Section, solution: Solution) -> list[str]:
    """Warnings about the forces on one surface, and about the method that gave them."""
    table = solution.table
    is_ordinary = section.method == layout.ORDINARY
    warnings: list[str] = []
    if solution.status == layout.BY_BISHOP:
        warnings.append(findings.no_interslice_solution())
    if solution.status == layout.BY_JANBU:
        warnings.append(findings.polyline_solved_by_janbu())
    if solution.factor == 0.0:
        warnings.append(findings.no_strength_on_surface())
    if solution.stages and solution.stages[0] < 1.0:
        warnings.append(findings.fails_before_drawdown(solution.stages[0]))
    if solution.uplifted_slices:
        warnings.append(findings.uplift(solution.uplifted_slices))
    if "m_alpha" in table:  # a surface with no solution has no forces
        warnings += _about_forces(section, table)
    if is_ordinary and table["pore_pressure"].any() and table["friction_angle"].any():
        warnings.append(findings.ordinary_with_pore_pressure())
    return warnings


def _about_forces(section: Section, table: dict[str, np.ndarray]) -> list[str]:
    warnings: list[str] = []
    m_alpha = table["m_alpha"]
    unreliable = int(np.sum(m_alpha < LEAST_M_ALPHA))
    if unreliable and section.method != layout.ORDINARY:
        warnings.append(findings.low_m_alpha(unreliable, float(m_alpha.min()), LEAST_M_ALPHA))
    in_tension = _count_slices_in_tension(table)
    if in_tension:
        warnings.append(findings.tension(in_tension, has_crack=bool(section.crack_depth)))
    return warnings


def _count_slices_in_tension(table: dict[str, np.ndarray]) -> int:
    """How many slices have tension on their base, or on the side that they share with the next."""
    weight = table["weight"]
    normal = table["effective_normal"]
    greatest_normal = max(normal.max(), _LEAST_BASE_FORCE * weight.max())
    in_tension = normal < -_SLIGHT_TENSION * greatest_normal

    # A method that does not balance horizontal forces leaves some thrust over at the last side.
    # Spreading that error along the mass trusts each thrust from the nearer end.
    thrust = table["interslice_normal"]
    error = thrust[-1] * np.linspace(0.0, 1.0, len(thrust))
    inner_thrust = (thrust - error)[:-1]
    greatest_thrust = max(inner_thrust.max(initial=0.0), _LEAST_THRUST * weight.sum())
    in_tension[:-1] |= inner_thrust < -_SLIGHT_TENSION * greatest_thrust
    return int(in_tension.sum())


def about_polyline(solution: Solution, section: Section) -> list[str]:
    """Warn where a searched polyline may owe its low F to forces that soil cannot carry."""
    table = solution.table
    if "m_alpha" not in table:
        return []
    thrust = table["interslice_normal"][:-1]
    greatest = max(np.abs(thrust).max(), _LEAST_THRUST * table["weight"].sum())
    has_tension = bool(thrust.min() < -_DECISIVE_TENSION * greatest)
    is_outside = False
    if solution.ratio is not None:  # otherwise moments are not balanced, and there is no such line
        is_notable = thrust > _NOTABLE_THRUST * greatest
        is_outside = bool(np.any(np.abs(thrust_heights(section, table)[is_notable] - 0.5) > 0.5))
    if has_tension or is_outside:
        return [findings.polyline_needs_tension(has_tension, is_outside)]
    return []


def about_position(minimum: Minimum, subject: str = "The critical surface") -> list[str]:
    """Warnings that a minimum was stopped by the model's edges or limits, and not by the soil.

    Each sentence begins with `subject`. Nothing else about the list depends on it.
    """
    section = minimum.section
    surface = to_user(minimum.shape, section.side)
    limits = section.slope.search
    warnings: list[str] = []
    for end, name, limit, point in (
        (EXIT, "exit", limits.exit, surface.exit),
        (ENTRY, "entry", limits.entry, surface.entry),
    ):
        x = float(point[X])
        if on_model_edge(minimum, end):
            warnings.append(findings.end_on_model_edge(subject, name, x))
        elif limit and _on_bound(minimum, end):
            warnings.append(findings.end_on_search_limit(subject, name, x))
    if _on_punching_limit(minimum):
        warnings.append(findings.on_punching_limit(subject))
    return warnings + _about_depth(minimum, surface.points, subject)


def _on_punching_limit(minimum: Minimum) -> bool:
    """Whether the same surface, shrunk a little towards its entry, would be a punch."""
    family = minimum.family
    if family.punching is None:
        return False
    points = minimum.shape if minimum.is_polyline else arc_points(minimum.shape)
    smaller = points[-1] + _SMALLER * (points - points[-1])
    return bool(family.punching.missing_area(smaller[None])[0] > 0.0)


def is_held_above_crack(minimum: Minimum) -> bool:
    """Whether a surface with no crack stops only because a deeper one would have a crack."""
    section = minimum.section
    points = minimum.shape if minimum.is_polyline else arc_points(minimum.shape)
    return greatest_depth(section.ground, points) > _SMALLER * minimum.family.greatest_depth


def on_model_edge(minimum: Minimum, end: int) -> bool:
    """Whether an end (`EXIT` or `ENTRY`) is at a side of the section that has soil beyond it."""
    family = minimum.family
    distance = minimum.position[end]
    to_nearer_side = min(distance, family.distance[-1] - distance)
    if to_nearer_side >= _end_tolerance(minimum):
        return False
    point = np.array([family.point(distance)])
    return bool(height_over_stratum(family.section, point)[0] > family.section.tolerance)


def _on_bound(minimum: Minimum, end: int) -> bool:
    """Whether an end is at either limit of the range that it may move in."""
    to_bounds = np.abs(minimum.family.bounds[:, end] - minimum.position[end])
    return bool(to_bounds.min() < _end_tolerance(minimum))


def _end_tolerance(minimum: Minimum) -> float:
    return _END_TOLERANCE * float(minimum.position[ENTRY] - minimum.position[EXIT])


def _about_depth(minimum: Minimum, points: Floats, subject: str) -> list[str]:
    """At most one warning that the surface, `points` in the user's frame, is at a depth limit."""
    section = minimum.section
    ground = np.array(section.slope.geometry.profile)
    depth = greatest_depth(ground, points)
    min_depth = section.slope.search.min_depth
    if min_depth and depth < _MIN_DEPTH_TOLERANCE * min_depth:
        return [findings.on_min_depth(subject, min_depth)]
    if depth < _THIN * minimum.family.relief:
        return [findings.thin_surface(subject, _has_cohesion(minimum))]
    return _about_contact(
        section, mirrored(points, section.side), _STRATUM_TOLERANCE * depth, subject
    )


def _about_contact(section: Section, points: Floats, near: float, subject: str) -> list[str]:
    """Warn if a surface, in the section's frame, touches an impenetrable zone or the stratum."""
    x = np.union1d(points[:, X], section.stratum[:, X].clip(*points[[0, -1], X]))
    points = np.c_[x, np.interp(x, *points.T)]
    if section.impenetrable:
        above_and_below = points + np.array([[[0.0, near]], [[0.0, -near]]])
        touched = section.impenetrable.cut_by_polylines(above_and_below).any(axis=0)
        if touched.any():
            layer = section.impenetrable.bodies[touched.argmax()].layer
            return [findings.on_impenetrable_layer(subject, section.parameters.layers[layer])]
    height = height_over_stratum(section, points)
    nearest = height.argmin()
    # A level stratum at the toe is plain to see, and is the default of a simple slope.
    at_toe = not np.ptp(section.stratum[:, Y]) and section.floor >= section.ground[:, Y].min()
    if height[nearest] < near and not at_toe:
        level = highest_at(section.stratum, x[nearest].clip(*section.stratum[[0, -1], X]))
        return [findings.on_hard_stratum(subject, float(level))]
    return []


def _has_cohesion(minimum: Minimum) -> bool:
    """Whether most of a surface is in soil that has some cohesion at the means."""
    slices = minimum.section.cut(minimum.shape[None])
    cohesion = minimum.section.parameters.values()[slices.rows[:, layout.COHESION], 0]
    return bool(np.average(cohesion > 0.0, weights=slices.table[:, layout.LENGTH]) > 0.5)


def greatest_depth(ground: Floats, points: Floats) -> float:
    """The greatest vertical distance from the ground down to a surface: at a vertex of either."""
    x = np.r_[points[:, X], ground[:, X]]
    ground_level = np.r_[level_at(ground, points[:, X]), ground[:, Y]]
    return float(np.nanmax(ground_level - level_at(points, x)))
