"""Fit a given circle to the ground: find the two ends of each mass that it cuts out."""

from itertools import combinations

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, XC
from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import highest_at, level_at, lowest_at
from slopecal.stability.slices import findings
from slopecal.stability.slices.arrays import CENTRE, ENDS
from slopecal.stability.slices.fitting.clearance import (
    ThroughImpenetrableError,
    check_arc,
)
from slopecal.stability.slices.fitting.spans import (
    ROUNDING,
    Fit,
    Span,
    crack_line,
    finite_numbers,
    underground_spans,
)
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_level

_FLOAT_ERROR = 1e-9  # relative
_MOST_TOUCHES = 6  # at each end of a mass; a thin skin may touch hundreds of surveyed points
# Changes of radius, in allowances, that may take a rounded circle clear of an impenetrable zone.
_NUDGES = np.outer(2.0 ** np.arange(-6, 1), [-1.0, 1.0]).ravel()


def fit_circle(section: Section, given: object) -> list[Fit]:
    """Every way in which a given (xc, yc, radius) can slide, each as a circle's row."""
    circle = _read_circle(given, section.side)
    allowance = ROUNDING * min(circle[RADIUS], np.ptp(section.ground[:, X]))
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

    fits: dict[Span, Fit] = {}
    refusals: dict[Span, InputError] = {}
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
    circle = finite_numbers(given)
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
) -> list[Span]:
    # A toe circle may dip again beyond the toe, so a vertex that the arc touches also ends a mass.
    left, right = extent
    vertices = ground[(ground[:, X] >= left) & (ground[:, X] <= right)]
    touched = np.abs(vertices[:, Y] - arc_level(circle, vertices[:, X])) < allowance
    x = np.unique(np.r_[extent, _arc_crossings(circle, ground), vertices[touched, X]])
    middle = 0.5 * (x[:-1] + x[1:])
    depth = level_at(ground, middle) - arc_level(circle, middle)
    return underground_spans(x, depth, allowance, "circle")


def _drop(circle: Floats, ground: Floats, mass: Span) -> float:
    """How far the two ends of a mass differ in level."""
    ends = np.array(mass)
    return float(np.ptp(np.maximum(arc_level(circle, ends), lowest_at(ground, ends))))


def _with_joined(masses: list[Span]) -> list[Span]:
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
    section: Section, circle: Floats, mass: Span, allowance: float
) -> list[tuple[Span, list[str]]]:
    """Where a mass can begin and end: at each place where its arc rises from the crack's foot."""
    if not section.crack_depth:
        return [(mass, [])]
    x_exit, x_entry = mass
    feet_line = crack_line(section)
    feet = _arc_crossings(circle, feet_line)
    x = np.unique(np.r_[mass, feet[(feet > x_exit + section.tolerance) & (feet < x_entry)]])
    middle = 0.5 * (x[:-1] + x[1:])
    is_deeper = arc_level(circle, middle) < level_at(feet_line, middle)
    touches = _arc_touches(circle, feet_line, allowance)
    touches = touches[(touches > x_exit + allowance) & (touches < x_entry)]
    cracks = np.r_[x[1:][is_deeper], touches]
    ends: list[tuple[Span, list[str]]] = [((x_exit, foot), []) for foot in cracks]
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
