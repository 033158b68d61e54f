"""Fitting a given slip surface to the ground."""

from itertools import pairwise

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.geometry import MOST_VERTICES
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import highest_at, level_at, lowest_at, mirrored
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_level

#: Given surfaces are rounded, so they may miss the toe or the hard stratum by this share of
#: their size.
_ROUNDING = 3e-4


def _numbers(given: object, shape: tuple[int, ...], key: str, wanted: str) -> Floats:
    try:
        array = np.array(given, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.shape[-1:] != shape[-1:] or array.ndim != len(shape) or not np.all(abs(array) < 1e9):
        raise InputError(f"must be {wanted}", key)
    return array


def _arc_meets(circle: Floats, line: Floats) -> Floats:
    """Each x at which the circle's lower half meets the line."""
    start, run = line[:-1] - circle[:2], np.diff(line, axis=0)
    a, b = (run**2).sum(axis=1), (start * run).sum(axis=1)
    square = b * b - a * ((start**2).sum(axis=1) - circle[2] ** 2)
    t = (-b + np.outer([-1, 1], np.sqrt(np.maximum(square, 0.0)))) / a
    real = (
        (square > 0)
        & (t > -1e-9)
        & (t < 1 + 1e-9)
        & (start[:, 1] + t * run[:, 1] <= 1e-9 * circle[2])
    )
    return (line[:-1, 0] + np.clip(t, 0, 1) * run[:, 0])[real]


def _masses(x: Floats, depth: Floats, slack: float) -> list[tuple[float, float]]:
    """The x ranges over which a surface is underground; `depth` is its depth between the x."""
    return [(a, b) for (a, b), d in zip(pairwise(x), depth, strict=True) if d > 0 and b - a > slack]


def fit_circle(section: Section, given: object) -> tuple[Floats, list[str]]:
    """The arc of a given (xc, yc, radius) that bounds a mass, and any cautions about it."""
    circle = _numbers(given, (3,), "circle", "three finite numbers: xc, yc and the radius")
    if circle[2] <= 0:
        raise InputError(f"the radius must be positive; got {circle[2]:g}", "circle")
    circle[0] *= section.side
    ground, slack = section.ground, _ROUNDING * min(circle[2], np.ptp(section.ground[:, 0]))
    reach = np.clip([circle[0] - circle[2], circle[0] + circle[2]], ground[0, 0], ground[-1, 0])
    # A toe circle may dip again beyond the toe. It is cut where it pinches out.
    within = ground[(ground[:, 0] >= reach[0]) & (ground[:, 0] <= reach[1])]
    pinches = within[np.abs(within[:, 1] - arc_level(circle, within[:, 0])) < slack, 0]
    meets = _arc_meets(circle, ground)
    x = np.unique(np.r_[reach, meets, pinches])
    middle = 0.5 * (x[:-1] + x[1:])
    masses = _masses(x, level_at(ground, middle) - arc_level(circle, middle), slack)
    if not masses:
        raise InputError("misses the slope: it does not pass below the ground", "circle")
    # By the ground's drop: a flat arc may run on under level ground, and never come out.
    levels = np.maximum(arc_level(circle, np.array(masses)), lowest_at(ground, np.array(masses)))
    drop = [
        (round(abs(y1 - y0) / slack), b - a)
        for (a, b), (y0, y1) in zip(masses, levels, strict=True)
    ]
    ends = np.array(masses[drop.index(max(drop))])
    ends[1], notes = _crack(section, ends, _arc_meets(circle, ground - [0, section.crack_depth]))
    cracked = bool(section.crack_depth) and not notes
    for end in ends[: 1 if cracked else 2]:
        if lowest_at(ground, end) - arc_level(circle, end) > slack and end in reach:
            edge = end in ground[[0, -1], 0]
            raise InputError(
                f"leaves the section at x = {section.side * end:g}, below the ground; "
                "extend the ground"
                if edge
                else "has its centre below the ground at one end, so it would overhang; raise yc",
                "circle",
            )
    _check_floor(section, float(arc_level(circle, np.clip(circle[0], *ends))), slack, "circle")
    if sum(d > 0 for d, _ in drop) > 1:
        notes.append("The circle cuts out several masses; the one with the greatest drop is used.")
    return np.r_[circle, ends], notes


def _crack(section: Section, ends: Floats, meets: Floats) -> tuple[float, list[str]]:
    """Where the surface ends: at the last of `meets`, its crossings of the crack's depth."""
    meets = meets[(meets > ends[0] + section.tolerance) & (meets <= ends[1] + section.tolerance)]
    if not section.crack_depth:
        return float(ends[1]), []
    if not len(meets):
        return float(ends[1]), [
            "The surface is nowhere as deep as the tension crack, so it has none."
        ]
    return float(meets.max()), []


def _check_floor(section: Section, lowest: float, slack: float, key: str) -> None:
    if lowest < section.floor - slack:
        raise InputError(
            f"reaches y = {lowest:g}, below the hard stratum at {section.floor:g}; raise it or "
            "lower the base",
            key,
        )


def _line_meets(line: Floats, other: Floats) -> Floats:
    """Each x at which a polyline with no vertical step meets another line."""
    x = np.unique(np.r_[line[:, 0], other[:, 0]])
    x = x[(x >= max(line[0, 0], other[0, 0])) & (x <= min(line[-1, 0], other[-1, 0]))]
    gap = (
        np.c_[level_at(other, x, "left"), level_at(other, x, "right")] - level_at(line, x)[:, None]
    )
    x, gap = np.repeat(x, 2), gap.ravel()
    k = np.flatnonzero((gap[:-1] * gap[1:] <= 0) & (gap[:-1] != gap[1:]))
    return x[k] + (x[k + 1] - x[k]) * gap[k] / (gap[k] - gap[k + 1])


def _ordered(section: Section, given: object) -> Floats:
    line = _numbers(given, (0, 2), "polyline", "a list of x,y points")
    if not 2 <= len(line) <= MOST_VERTICES:
        raise InputError(f"needs from 2 to {MOST_VERTICES:,} points", "polyline")
    line = mirrored(line if line[0, 0] <= line[-1, 0] else line[::-1], section.side)
    if len(line) > 2 and line[-1, 0] == line[-2, 0] and line[-1, 1] > line[-2, 1]:
        line = line[:-1]  # a crack, drawn as a vertical last piece
        return np.r_[line, [[np.nan, np.nan]]]
    return line


def fit_polyline(section: Section, given: object) -> tuple[Floats, list[str]]:
    """The underground part of a given polyline, and any cautions about it."""
    line = _ordered(section, given)
    drawn_crack, line = bool(np.isnan(line[-1, 0])), line[~np.isnan(line[:, 0])]
    if np.any(np.diff(line[:, 0]) <= 0):
        raise InputError(
            "doubles back or stands vertical; x must keep to one direction", "polyline"
        )
    ground, slack = section.ground, 10 * _ROUNDING * np.ptp(line[:, 0])
    reach = np.clip(line[[0, -1], 0], ground[0, 0], ground[-1, 0])
    x = np.unique(np.r_[reach, _line_meets(line, ground)])
    middle = 0.5 * (x[:-1] + x[1:])
    depth = level_at(ground, middle) - level_at(line, middle) - section.tolerance
    masses = _masses(x, depth, section.tolerance)
    if not masses:
        raise InputError("misses the slope: it does not pass below the ground", "polyline")
    masses = [m for m in masses if m[1] - m[0] > slack] or masses
    if any(b[0] - a[1] > slack for a, b in pairwise(masses)):
        raise InputError("comes out of the ground between its ends; lower it there", "polyline")
    ends, notes = np.array([masses[0][0], masses[-1][1]]), list[str]()
    short = lowest_at(ground, ends) - level_at(line, ends)
    at_crack = section.crack_depth > 0 and abs(short[1] - section.crack_depth) <= slack
    for end, gap, excused in zip(ends, short, (False, drawn_crack or at_crack), strict=True):
        if gap > slack and not excused:
            raise InputError(
                f"ends at x = {section.side * end:g}, {gap:g} below the ground; extend it to the "
                f"ground, at y = {float(highest_at(ground, end)):g}",
                "polyline",
            )
    if not at_crack:
        ends[1], notes = _crack(section, ends, _line_meets(line, ground - [0, section.crack_depth]))
    inner = line[
        (line[:, 0] > ends[0] + section.tolerance) & (line[:, 0] < ends[1] - section.tolerance)
    ]
    x = np.r_[ends[0], inner[:, 0], ends[1]]
    line = np.c_[x, level_at(line, x)]
    _check_floor(section, float(line[:, 1].min()), 0.1 * slack, "polyline")
    return line, notes
