"""Delaunay's triangles, with some edges that they must have.

A missing edge is brought in by flipping those that cross it: Sloan (1993), "A fast algorithm for
generating constrained Delaunay triangulations", Computers & Structures 47(3).
"""

from collections import deque

import numpy as np
from scipy.spatial import Delaunay

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import cross

_FRAME = 3.0 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_FLAT = 1e-13  # twice the area of a triangle that is a line, where the section's size is 1

#: For each side (a, b) of each triangle, taken anticlockwise: its third corner.
_Sides = dict[tuple[int, int], int]


def triangulate(points: Floats, edges: Ints) -> tuple[Floats, Ints]:
    """The points with a frame of four more, and anticlockwise triangles that fill the frame.

    The points lie about the origin. The frame keeps their straight boundaries off the hull, where
    rounding would make triangles with no area.
    """
    size = abs(points).max()
    scaled = np.r_[points / size, _FRAME]
    sides: _Sides = {}
    for a, b, c in Delaunay(scaled).simplices.tolist():
        _add(sides, a, b, c)
    for start, end in edges.tolist():
        if (start, end) not in sides:
            _bring_in(scaled, sides, start, end)
    if any((start, end) not in sides for start, end in edges.tolist()):
        raise _too_close()
    triangles = [(a, b, c) for (a, b), c in sides.items() if a < b and a < c]
    return np.r_[points, size * _FRAME], np.array(triangles)


def _add(sides: _Sides, a: int, b: int, c: int) -> None:
    sides[a, b], sides[b, c], sides[c, a] = c, a, b


def _separates(points: Floats, a: Ints | int, b: Ints | int, c: Ints | int, d: Ints | int) -> Flags:
    """Whether c and d are on opposite sides of the line through a and b, and clear of it."""
    to_c = cross(points[b] - points[a], points[c] - points[a])
    to_d = cross(points[b] - points[a], points[d] - points[a])
    return (to_c * to_d < 0.0) & (np.minimum(abs(to_c), abs(to_d)) > _FLAT)


def _bring_in(points: Floats, sides: _Sides, start: int, end: int) -> None:
    """Flip the edges that cross the line from `start` to `end`, until none does."""
    pairs = np.array([pair for pair in sides if pair[0] < pair[1]])
    first, second = pairs.T
    crosses = _separates(points, start, end, first, second)
    crosses &= _separates(points, first, second, start, end)
    waiting = deque(pairs[crosses].tolist())
    for _ in range(10 + 4 * len(waiting) ** 2):
        if not waiting:
            return
        a, b = waiting.popleft()
        left, right = sides[a, b], sides[b, a]
        if not _separates(points, left, right, a, b):  # not convex, until others are flipped
            waiting.append([a, b])
            continue
        del sides[a, b], sides[b, a]
        _add(sides, a, right, left)
        _add(sides, b, left, right)
        if _separates(points, start, end, left, right):
            waiting.append([left, right])
    raise _too_close()


def _too_close() -> InputError:
    return InputError(
        "the section cannot be meshed: two of its boundaries almost coincide; make them meet, or "
        "move them apart"
    )
