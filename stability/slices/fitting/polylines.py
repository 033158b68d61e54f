"""Fit a given polyline to the ground: keep its underground part, as far as any crack."""

from itertools import pairwise

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.geometry import MOST_VERTICES
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import highest_at, level_at, lowest_at, mirrored
from slopecal.stability.slices import findings
from slopecal.stability.slices.fitting.boundaries import rounding_of
from slopecal.stability.slices.fitting.clearance import clear_polyline
from slopecal.stability.slices.fitting.slivers import without_slivers
from slopecal.stability.slices.fitting.spans import (
    ROUNDING,
    Fit,
    Span,
    crack_line,
    finite_numbers,
    underground_spans,
)
from slopecal.stability.slices.section import Section


def fit_polyline(section: Section, given: object) -> Fit:
    """The underground part of a given polyline, from left to right."""
    line, has_drawn_crack = _read_polyline(given, section.side)
    # The ends, which are often read off a drawing, get ten times the allowance at the hard stratum.
    allowance = 10 * ROUNDING * np.ptp(line[:, X])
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
        crack_feet = _line_crossings(line, crack_line(section))
        (x_exit, x_entry), warnings = _end_at_crack(section, (x_exit, x_entry), crack_feet)

    between = (line[:, X] > x_exit + section.tolerance) & (line[:, X] < x_entry - section.tolerance)
    x = np.r_[x_exit, line[between, X], x_entry]
    line = without_slivers(np.c_[x, level_at(line, x)])
    return Fit(clear_polyline(section, line, 0.1 * allowance, rounding_of(given)), warnings)


def _read_polyline(given: object, side: int) -> tuple[Floats, bool]:
    """The points from left to right, less any crack drawn as a vertical last piece; and if so."""
    line = finite_numbers(given)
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


def _mass_above_line(section: Section, line: Floats, allowance: float) -> Span:
    """The one mass above a polyline. Slivers and gaps narrower than `allowance` are ignored."""
    ground = section.ground
    extent = np.clip(line[[0, -1], X], ground[0, X], ground[-1, X])
    x = np.unique(np.r_[extent, _line_crossings(line, ground)])
    middle = 0.5 * (x[:-1] + x[1:])
    depth = level_at(ground, middle) - level_at(line, middle) - section.tolerance
    spans = underground_spans(x, depth, section.tolerance, "polyline")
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


def _end_at_crack(section: Section, mass: Span, crack_feet: Floats) -> tuple[Span, list[str]]:
    """End a mass at the last x where it is as deep as the crack. Warn if there is no such x."""
    if not section.crack_depth:
        return mass, []
    x_exit, x_entry = mass
    within = (crack_feet > x_exit + section.tolerance) & (crack_feet <= x_entry + section.tolerance)
    if not within.any():
        return mass, [findings.shallower_than_crack()]
    return (x_exit, crack_feet[within].max()), []
