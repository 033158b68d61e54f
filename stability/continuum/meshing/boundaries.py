"""The straight lines that a mesh must follow: the section's outline, and where its zones differ."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from slopecal.kernels.layout import Floats, Ints, X, Y

Point = tuple[float, float]
#: A straight piece of boundary, from left to right or upward.
Piece = tuple[Point, Point]

_OUTSIDE = -1  # in place of a zone's kind
_OF_THICKNESS = 0.1  # thinning may move a line by this share of the soil between it and the next
_OF_HEIGHT = 0.002  # and by this share of the section's height


def boundaries(corners: Floats, kinds: Ints, keep: Floats, tolerance: float) -> Floats:
    """The lines, with shape (lines, 2 ends, 2). They meet only at their ends.

    `corners` are the zones' as `outlines` gives them, and `keep` are points of the outline that
    must be ends. A surveyed line is thinned, since every vertex would cost elements.
    """
    corners, levels = _snapped(corners, keep, tolerance)
    pieces = [*_sloping_pieces(corners, kinds), *_vertical_pieces(corners, kinds, levels)]
    allowance = _OF_HEIGHT * float(np.ptp(corners[..., Y]))
    lines: list[Piece] = []
    for chain in _chains(pieces, keep, tolerance):
        room = np.array([_room(levels[x], y) for x, y in chain])
        kept = _thinned(np.array(chain), np.minimum(_OF_THICKNESS * room, allowance))
        lines += pairwise(chain[index] for index in kept)
    return np.array(sorted(set(lines)))


def _snapped(corners: Floats, keep: Floats, tolerance: float) -> tuple[Floats, dict[float, Floats]]:
    """The corners with those that nearly coincide made equal, and their levels at each x."""
    points = corners.reshape(-1, 2).copy()
    order = np.argsort(points[:, X], kind="stable")
    sides, first = np.unique(points[order, X], return_index=True)
    levels = {}
    for x, here in zip(sides.tolist(), np.split(order, first[1:]), strict=True):
        y = np.sort(np.r_[points[here, Y], keep[abs(keep[:, X] - x) <= tolerance, Y]])
        levels[x] = y[np.diff(y, prepend=-np.inf) > 4.0 * tolerance]
        points[here, Y] = levels[x][np.searchsorted(levels[x], points[here, Y], "right") - 1]
    return points.reshape(corners.shape), levels


def _sloping_pieces(corners: Floats, kinds: Ints) -> Iterator[Piece]:
    """The zones' tops and bottoms, unless the same kind of zone lies on both sides."""
    beside: dict[Piece, list[int]] = defaultdict(list)
    for outline, kind in zip(corners.tolist(), kinds.tolist(), strict=True):
        top_left, top_right, bottom_right, bottom_left = map(tuple, outline)
        if (top_left, top_right) != (bottom_left, bottom_right):
            beside[top_left, top_right].append(kind)
            beside[bottom_left, bottom_right].append(kind)
    return (piece for piece, both in beside.items() if len(both) == 1 or both[0] != both[1])


def _vertical_pieces(corners: Floats, kinds: Ints, levels: dict[float, Floats]) -> Iterator[Piece]:
    """The parts of the strips' sides that have different kinds of zone to the left and right."""
    left = {x: np.full(len(y) - 1, _OUTSIDE) for x, y in levels.items()}
    right = {x: np.full(len(y) - 1, _OUTSIDE) for x, y in levels.items()}
    for (top_left, top_right, bottom_right, bottom_left), kind in zip(corners, kinds, strict=True):
        for kinds_there, bottom, top in (
            (right, bottom_left, top_left),
            (left, bottom_right, top_right),
        ):
            lowest, highest = np.searchsorted(levels[top[X]], [bottom[Y], top[Y]])
            kinds_there[top[X]][lowest:highest] = kind
    for x, y in levels.items():
        for index in np.flatnonzero(left[x] != right[x]):
            yield (x, float(y[index])), (x, float(y[index + 1]))


def _chains(pieces: list[Piece], keep: Floats, tolerance: float) -> Iterator[list[Point]]:
    """The pieces joined from left to right, as far as they go without meeting anything."""
    leaving: dict[Point, list[Point]] = defaultdict(list)
    arriving: dict[Point, list[Point]] = defaultdict(list)
    for start, end in pieces:
        leaving[start].append(end)
        arriving[end].append(start)

    def is_passed(point: Point) -> bool:
        if len(leaving[point]) != 1 or len(arriving[point]) != 1:
            return False
        is_kept = (abs(keep - point).max(axis=1) <= 4.0 * tolerance).any()
        return arriving[point][0][X] < point[X] < leaving[point][0][X] and not is_kept

    for start, end in pieces:
        if not is_passed(start):
            chain = [start, end]
            while is_passed(chain[-1]):
                chain += leaving[chain[-1]]
            yield chain


def _room(levels: Floats, y: float) -> float:
    """The distance up or down from a vertex to the nearest other line."""
    return float(np.min(abs(levels[levels != y] - y), initial=np.inf))


def _thinned(chain: Floats, allowance: Floats) -> list[int]:
    """The vertices to keep so that none is off by more than its allowance (Douglas & Peucker)."""
    kept = [0, len(chain) - 1]
    spans = [(0, len(chain) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        between = slice(first + 1, last)
        chord = np.interp(chain[between, X], *chain[[first, last]].T)
        offset = abs(chain[between, Y] - chord) / allowance[between]
        if offset.max() > 1.0:
            worst = first + 1 + int(offset.argmax())
            kept.append(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)
