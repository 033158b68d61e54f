"""Fit a user's circle or polyline to the ground: find its two ends, or say why it cannot be used.

The surface is given in the user's coordinates, and is returned in the section's frame.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, XC
from slopecal.kernels.layout import Floats
from slopecal.stability.model.geometry import MOST_VERTICES
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import X, Y, highest_at, level_at, lowest_at, mirrored
from slopecal.stability.slices import findings
from slopecal.stability.slices.arrays import CENTRE, ENDS
from slopecal.stability.slices.boundaries import rounding_of
from slopecal.stability.slices.clearance import ThroughImpenetrableError, check_arc, clear_polyline
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.slivers import without_slivers
from slopecal.stability.slices.surfaces import arc_level

#: A given surface has been rounded, so it may miss the toe or the hard stratum by this share of
#: its size. The distance is called its `allowance`.
_ROUNDING = 3e-4
_LARGEST_NUMBER = 1e9
_FLOAT_ERROR = 1e-9  # relative
_MOST_TOUCHES = 6  # at each end of a mass; a thin skin may touch hundreds of surveyed points
# Changes of radius, in allowances, that may take a rounded circle clear of an impenetrable zone.
_NUDGES = np.outer(2.0 ** np.arange(-6, 1), [-1.0, 1.0]).ravel()

#: The x of the two ends of a sliding mass.
_Span = tuple[float, float]


class Fit(NamedTuple):
    """A surface with its two ends, and any warnings about it."""

    shape: Floats
    warnings: list[str]


def fit_circle(section: Section, given: object) -> list[Fit]:
    """Every way in which a given (xc, yc, radius) can slide, each as a circle's row."""
    circle = _read_circle(given, section.side)
    allowance = _ROUNDING * min(circle[RADIUS], np.ptp(section.ground[:, X]))
    fits, refusals = _fit_masses(section, circle, allowance)
    if _count_obstructed(refusals):
        for nudge in _NUDGES * allowance:
            nudged = _fit_masses(section, circle + np.array([0.0, 0.0, nudge]), allowance)
            if _count_obstructed(nudged[1]) < _count_obstructed(refusals):
                fits, refusals = nudged
                break
    if not fits:
        raise refusals[0]
    return fits


def _count_obstructed(refusals: list[InputError]) -> int:
    """How many of a circle's masses cut an impenetrable zone."""
    return sum(isinstance(refusal, ThroughImpenetrableError) for refusal in refusals)


def _fit_masses(
    section: Section, circle: Floats, allowance: float
) -> tuple[list[Fit], list[InputError]]:
    """The masses that can slide; and why the others cannot, the one with most drop first."""
    ground = section.ground
    left_and_right = [circle[XC] - circle[RADIUS], circle[XC] + circle[RADIUS]]
    extent = np.clip(left_and_right, ground[0, X], ground[-1, X])
    masses = _masses_above_arc(circle, ground, extent, allowance)
    # A flat arc may run on under level ground and never come out. Such a mass is of no account.
    sloping = [mass for mass in masses if _drop(circle, ground, mass) > allowance]

    fits: dict[_Span, Fit] = {}
    refusals: dict[_Span, InputError] = {}
    for mass in _with_joined(masses):
        for ends, warnings in _ends_of_arc(section, circle, mass, allowance):
            try:
                warnings += _check_arc(section, np.r_[circle, ends], extent, allowance)
            except InputError as error:
                refusals[mass] = error
                continue
            if any(left >= mass[1] or right <= mass[0] for left, right in sloping):
                warnings.append(findings.several_masses())
            fits[ends] = Fit(np.r_[circle, ends], warnings)

    has_sloping_fit = any(_drop(circle, ground, ends) > allowance for ends in fits)
    refused = sorted(refusals, key=lambda mass: -_drop(circle, ground, mass))
    if refused and refused[0] in sloping and not has_sloping_fit:
        fits.clear()
    return list(fits.values()), [refusals[mass] for mass in refused]


def _read_circle(given: object, side: int) -> Floats:
    circle = _finite_numbers(given)
    if circle is None or circle.shape != (3,):
        raise InputError("must be three finite numbers: xc, yc and the radius", "circle")
    if circle[RADIUS] <= 0:
        raise InputError(f"the radius must be positive; got {circle[RADIUS]:g}", "circle")
    circle[XC] *= side
    return circle


def _arc_crossings(circle: Floats, line: Floats) -> Floats:
    """Each x at which the circle's lower half meets the line."""
    start = line[:-1] - circle[CENTRE]
    run = np.diff(line, axis=0)
    # The point start + t run is on the circle where a t^2 + 2 b t + c = 0.
    a = (run**2).sum(axis=1)
    b = (start * run).sum(axis=1)
    c = (start**2).sum(axis=1) - circle[RADIUS] ** 2
    discriminant = b * b - a * c
    t = (-b + np.outer([-1, 1], np.sqrt(np.maximum(discriminant, 0.0)))) / a
    on_line = (discriminant > 0) & (t > -_FLOAT_ERROR) & (t < 1 + _FLOAT_ERROR)
    on_lower_half = start[:, Y] + t * run[:, Y] <= _FLOAT_ERROR * circle[RADIUS]
    x = line[:-1, X] + np.clip(t, 0, 1) * run[:, X]
    return x[on_line & on_lower_half]


def _masses_above_arc(
    circle: Floats, ground: Floats, extent: Floats, allowance: float
) -> list[_Span]:
    # A toe circle may dip again beyond the toe, so a vertex that the arc touches also ends a mass.
    left, right = extent
    vertices = ground[(ground[:, X] >= left) & (ground[:, X] <= right)]
    touched = np.abs(vertices[:, Y] - arc_level(circle, vertices[:, X])) < allowance
    x = np.unique(np.r_[extent, _arc_crossings(circle, ground), vertices[touched, X]])
    middle = 0.5 * (x[:-1] + x[1:])
    depth = level_at(ground, middle) - arc_level(circle, middle)
    return _underground_spans(x, depth, allowance, "circle")


def _drop(circle: Floats, ground: Floats, mass: _Span) -> float:
    """How far the two ends of a mass differ in level."""
    ends = np.array(mass)
    return float(np.ptp(np.maximum(arc_level(circle, ends), lowest_at(ground, ends))))


def _with_joined(masses: list[_Span]) -> list[_Span]:
    """The masses, and those that neighbours make together where the arc only touches the ground."""
    runs: list[list[float]] = []
    for left, right in masses:
        if runs and runs[-1][-1] == left:
            runs[-1].append(right)
        else:
            runs.append([left, right])
    outermost = [sorted({*run[:_MOST_TOUCHES], *run[-_MOST_TOUCHES:]}) for run in runs]
    return [span for x in outermost for span in combinations(x, 2)]


def _ends_of_arc(
    section: Section, circle: Floats, mass: _Span, allowance: float
) -> list[tuple[_Span, list[str]]]:
    """Where a mass can begin and end: at each place where its arc rises from the crack's foot."""
    if not section.crack_depth:
        return [(mass, [])]
    x_exit, x_entry = mass
    crack_line = _crack_line(section)
    feet = _arc_crossings(circle, crack_line)
    x = np.unique(np.r_[mass, feet[(feet > x_exit + section.tolerance) & (feet < x_entry)]])
    middle = 0.5 * (x[:-1] + x[1:])
    is_deeper = arc_level(circle, middle) < level_at(crack_line, middle)
    touches = _arc_touches(circle, crack_line, allowance)
    touches = touches[(touches > x_exit + allowance) & (touches < x_entry)]
    cracks = np.r_[x[1:][is_deeper], touches]
    ends: list[tuple[_Span, list[str]]] = [((x_exit, foot), []) for foot in cracks]
    return ends if is_deeper.any() else [*ends, (mass, [findings.shallower_than_crack()])]


def _arc_touches(circle: Floats, line: Floats, allowance: float) -> Floats:
    """Each x at which the arc just reaches down to a line: at a vertex, or as a tangent."""
    run = np.diff(line, axis=0)
    parallel = circle[XC] + circle[RADIUS] * np.sin(np.arctan2(run[:, Y], run[:, X]))
    on_own_piece = (parallel > line[:-1, X]) & (parallel < line[1:, X])
    x = np.r_[line[:, X], parallel[on_own_piece]]
    return x[np.abs(highest_at(line, x) - arc_level(circle, x)) < allowance]


def _check_arc(section: Section, arc: Floats, extent: Floats, allowance: float) -> list[str]:
    """Refuse an arc that cannot slide, and warn of one that ends in a crack of its own.

    `extent` is the two x at which the circle's lower half, or else the section, stops.
    """
    ends = arc[ENDS]
    depths = lowest_at(section.ground, ends) - arc_level(arc, ends)
    stops_underground = np.isin(ends, extent) & (depths > allowance)
    for x in ends[stops_underground]:
        if x in section.ground[[0, -1], X] and not _is_crack_foot(section, arc, x, allowance):
            raise InputError(
                f"leaves the section at x = {section.side * x:g}, below the ground; extend the "
                "ground",
                "circle",
            )
    exit_overhangs, entry_overhangs = stops_underground
    if exit_overhangs:
        raise InputError(
            "has its centre below the ground at its lower end, so it would overhang; raise yc",
            "circle",
        )
    check_arc(section, arc, allowance)
    if not entry_overhangs or _is_crack_foot(section, arc, arc[X_ENTRY], allowance):
        return []
    crack = section.slope.tension_crack
    return [findings.circle_ends_in_crack(float(depths[-1]), crack.water_depth if crack else 0.0)]


def _is_crack_foot(section: Section, arc: Floats, x: float, allowance: float) -> bool:
    depth = lowest_at(section.ground, x) - arc_level(arc, np.asarray(x))
    return bool(x == arc[X_ENTRY] and abs(depth - section.crack_depth) <= allowance)


def fit_polyline(section: Section, given: object) -> Fit:
    """The underground part of a given polyline, from left to right."""
    line, has_drawn_crack = _read_polyline(given, section.side)
    # The ends, which are often read off a drawing, get ten times the allowance at the hard stratum.
    allowance = 10 * _ROUNDING * np.ptp(line[:, X])
    x_exit, x_entry = _mass_above_line(section, line, allowance)

    ends = np.array([x_exit, x_entry])
    exit_depth, entry_depth = lowest_at(section.ground, ends) - level_at(line, ends)
    at_crack_foot = section.crack_depth > 0 and abs(entry_depth - section.crack_depth) <= allowance
    if exit_depth > allowance:
        raise _ends_underground(section, x_exit, exit_depth)
    if entry_depth > allowance and not (has_drawn_crack or at_crack_foot):
        raise _ends_underground(section, x_entry, entry_depth)
    warnings: list[str] = []
    if not at_crack_foot:
        crack_feet = _line_crossings(line, _crack_line(section))
        (x_exit, x_entry), warnings = _end_at_crack(section, (x_exit, x_entry), crack_feet)

    between = (line[:, X] > x_exit + section.tolerance) & (line[:, X] < x_entry - section.tolerance)
    x = np.r_[x_exit, line[between, X], x_entry]
    line = without_slivers(np.c_[x, level_at(line, x)])
    return Fit(clear_polyline(section, line, 0.1 * allowance, rounding_of(given)), warnings)


def _read_polyline(given: object, side: int) -> tuple[Floats, bool]:
    """The points from left to right, less any crack drawn as a vertical last piece; and if so."""
    line = _finite_numbers(given)
    if line is None or line.shape[1:] != (2,):
        raise InputError("must be a list of x,y points", "polyline")
    if not 2 <= len(line) <= MOST_VERTICES:
        raise InputError(f"needs from 2 to {MOST_VERTICES:,} points", "polyline")
    if line[0, X] > line[-1, X]:
        line = line[::-1]
    line = mirrored(line, side)
    has_drawn_crack = len(line) > 2 and line[-1, X] == line[-2, X] and line[-1, Y] > line[-2, Y]
    if has_drawn_crack:
        line = line[:-1]
    if np.any(np.diff(line[:, X]) <= 0):
        raise InputError(
            "doubles back or stands vertical; x must keep to one direction", "polyline"
        )
    return line, has_drawn_crack


def _line_crossings(line: Floats, other: Floats) -> Floats:
    """Each x at which a line with no vertical step meets another, which may have steps."""
    x = np.unique(np.r_[line[:, X], other[:, X]])
    x = x[(x >= max(line[0, X], other[0, X])) & (x <= min(line[-1, X], other[-1, X]))]
    # Each x is taken twice, for the two sides of any step.
    other_levels = np.c_[level_at(other, x, "left"), level_at(other, x, "right")]
    gap = (other_levels - level_at(line, x)[:, None]).ravel()
    x = np.repeat(x, 2)
    before = np.flatnonzero((gap[:-1] * gap[1:] <= 0) & (gap[:-1] != gap[1:]))
    after = before + 1
    return x[before] + (x[after] - x[before]) * gap[before] / (gap[before] - gap[after])


def _mass_above_line(section: Section, line: Floats, allowance: float) -> _Span:
    """The one mass above a polyline. Slivers and gaps narrower than `allowance` are ignored."""
    ground = section.ground
    extent = np.clip(line[[0, -1], X], ground[0, X], ground[-1, X])
    x = np.unique(np.r_[extent, _line_crossings(line, ground)])
    middle = 0.5 * (x[:-1] + x[1:])
    depth = level_at(ground, middle) - level_at(line, middle) - section.tolerance
    spans = _underground_spans(x, depth, section.tolerance, "polyline")
    wide_spans = [(left, right) for left, right in spans if right - left > allowance]
    spans = wide_spans or spans
    if any(next_left - right > allowance for (_, right), (next_left, _) in pairwise(spans)):
        raise InputError("comes out of the ground between its ends; lower it there", "polyline")
    x_exit, _ = spans[0]
    _, x_entry = spans[-1]
    return x_exit, x_entry


def _ends_underground(section: Section, x: float, depth: float) -> InputError:
    return InputError(
        f"ends at x = {section.side * x:g}, {depth:g} below the ground; extend it to the "
        f"ground, at y = {float(highest_at(section.ground, x)):g}",
        "polyline",
    )


# For both kinds of surface. `key` is the argument that an error names.


def _finite_numbers(given: object) -> Floats | None:
    """A new array, or None unless it is all finite numbers of ordinary size."""
    try:
        array = np.array(given, float)
    except (TypeError, ValueError):
        return None
    return array if np.all(abs(array) < _LARGEST_NUMBER) else None


def _underground_spans(x: Floats, depth: Floats, narrowest: float, key: str) -> list[_Span]:
    """The spans between successive `x` in which the surface's `depth` is positive."""
    spans = [
        (left, right)
        for (left, right), span_depth in zip(pairwise(x), depth, strict=True)
        if span_depth > 0 and right - left > narrowest
    ]
    if not spans:
        raise InputError("misses the slope: it does not pass below the ground", key)
    return spans


def _crack_line(section: Section) -> Floats:
    """The line on which the foot of a tension crack lies."""
    return section.ground - [0, section.crack_depth]


def _end_at_crack(section: Section, mass: _Span, crack_feet: Floats) -> tuple[_Span, list[str]]:
    """End a mass at the last x where it is as deep as the crack. Warn if there is no such x."""
    if not section.crack_depth:
        return mass, []
    x_exit, x_entry = mass
    within = (crack_feet > x_exit + section.tolerance) & (crack_feet <= x_entry + section.tolerance)
    if not within.any():
        return mass, [findings.shallower_than_crack()]
    return (x_exit, crack_feet[within].max()), []
