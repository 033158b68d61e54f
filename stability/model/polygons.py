"""Polygons, and a sweep from left to right that sorts any straight edges from the top down."""

import functools
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator

from slopecal.kernels.layout import Floats, Ints, X, Y
from slopecal.stability.model.geometry import HAIRLINE, MOST_VERTICES, Point, Points
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import segments

_ROUNDING = 1e-9  # of a polygon's size
_NOTABLE_LOOP = 0.01  # share of a polygon's area


class SortedStrip(NamedTuple):
    """A vertical strip in which no edge ends, and no two cross.

    Attributes
    ----------
    left, right : float
        The x of its sides.
    edges : ndarray of int
        The numbers of the edges that span it, from the top down.
    levels : ndarray, shape (edges, 2)
        Their levels at its left and its right.
    """

    left: float
    right: float
    edges: Ints
    levels: Floats


def polygon_edges(polygon: Points) -> Floats:
    """The edges all round a polygon, with shape (edges, 2 ends, 2 coordinates)."""
    return segments(np.array([*polygon, polygon[0]]))


def sorted_strips(
    edges: Floats, left: float, right: float, tolerance: float
) -> Iterator[SortedStrip]:
    """Cut the range from `left` to `right` at every end of an edge, and at every crossing."""
    runs_left = edges[:, 0, X] > edges[:, 1, X]
    start, end = np.where(runs_left[:, None, None], edges[:, ::-1], edges).swapaxes(0, 1)
    for sides in pairwise(distinct_x(edges[..., X].ravel(), left, right, tolerance).tolist()):
        middle = 0.5 * sum(sides)
        here = np.flatnonzero((start[:, X] <= middle) & (middle < end[:, X]))
        run = end[here] - start[here]
        along = np.clip((np.array(sides) - start[here, X, None]) / run[:, X, None], 0.0, 1.0)
        levels = start[here, Y, None] + along * run[:, Y, None]
        width = sides[1] - sides[0]
        crossings = sides[0] + width * _crossing_shares(levels, tolerance)
        for part in pairwise(distinct_x(crossings, *sides, tolerance).tolist()):
            shares = (np.array(part) - sides[0]) / width
            at_sides = levels[:, :1] + np.diff(levels) * shares
            order = np.argsort(-at_sides.sum(axis=1), kind="stable")
            yield SortedStrip(*part, here[order], at_sides[order])


def distinct_x(x: Floats, left: float, right: float, tolerance: float) -> Floats:
    """`left`, the `x` between it and `right` less any too near the one before, and `right`."""
    x = x[(x > left + tolerance) & (x < right - tolerance)]
    if not len(x):
        return np.array([left, right])
    x = np.unique(x)
    return np.r_[left, x[np.diff(x, prepend=left) > tolerance], right]


def _crossing_shares(levels: Floats, tolerance: float) -> Floats:
    """How far across a strip, from 0 to 1, each two lines cross. `levels` are at its sides."""
    rising = levels[np.argsort(levels.sum(axis=1))]
    if np.all(np.diff(rising, axis=0) >= -tolerance):
        return np.empty(0)
    gap_left, gap_right = np.moveaxis(levels[:, None] - levels, -1, 0)
    crosses = (gap_left > tolerance) & (gap_right < -tolerance)
    return gap_left[crosses] / (gap_left[crosses] - gap_right[crosses])


@functools.lru_cache(maxsize=256)
def _check_polygon(points: Points) -> Points:
    """Check that a polygon has an inside, and drop its repeated points and its closing one."""
    if len(points) > MOST_VERTICES:
        raise InputError(f"has {len(points):,} points; thin it to at most {MOST_VERTICES:,}")
    polygon = tuple(point for point, after in pairwise(points + points[:1]) if point != after)
    if len(polygon) < 3:
        raise InputError("needs at least three different points")
    _check_inside(polygon_edges(polygon))
    return polygon


def _check_inside(edges: Floats) -> None:
    """Refuse an outline that crosses itself by more than rounding, or that holds nothing.

    A proper outline goes round every point inside it once, and always the same way.
    """
    size = float(np.ptp(edges[:, 0], axis=0).max())
    left = edges[..., X].min()
    right = max(edges[..., X].max(), left + _ROUNDING * size)
    direction = np.sign(edges[:, 1, X] - edges[:, 0, X])
    parts = []  # between each edge and the next one down
    for strip in sorted_strips(edges, left, right, _ROUNDING * size):
        levels = strip.levels.mean(axis=1)
        turns = direction[strip.edges].cumsum()[:-1]
        thickness = -np.diff(levels)
        width = np.full(len(turns), strip.right - strip.left)
        middle = np.c_[strip.left + 0.5 * width, levels[1:] + 0.5 * thickness]
        parts.append(np.c_[turns, thickness, width, middle][turns != 0])
    turns, thickness, width, x, y = np.concatenate(parts).T
    area = thickness * width
    if area.sum() <= _ROUNDING * size**2:
        raise InputError("has no area, since its points lie on one line")
    in_loop = turns != (1 if turns @ area > 0.0 else -1)
    is_thick = np.minimum(thickness, width) > HAIRLINE
    if np.any(in_loop & is_thick) or area @ in_loop > _NOTABLE_LOOP * area.sum():
        worst = (area * in_loop).argmax()
        raise InputError(
            f"crosses itself, in a loop round ({x[worst]:g}, {y[worst]:g}); list its points in "
            "order along its outline"
        )


Polygon = Annotated[tuple[Point, ...], AfterValidator(_check_polygon)]
