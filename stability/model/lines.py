"""Lines as arrays of (x, y) points, in which x never falls. A vertical step repeats its x."""

import numpy as np

from slopecal.kernels.layout import Floats, X, Y

_STRAIGHT = 1e-6  # of a line's size: a vertex this near to a chord is not a corner


def level_at(line: Floats, x: Floats | float, side: str = "right") -> Floats:
    """The line's y at each x, or NaN beyond its ends.

    At a vertical step, `side` chooses the level just to the "left" or just to the "right".
    """
    x = np.asarray(x, float)
    (not_vertical,) = (line[1:, X] > line[:-1, X]).nonzero()
    index = line[not_vertical, X].searchsorted(x, "right" if side == "right" else "left") - 1
    segment = not_vertical[np.maximum(index, 0)]
    start = line[segment]
    run = line[segment + 1] - start
    y = start[..., Y] + run[..., Y] * (x - start[..., X]) / run[..., X]
    return np.where((x >= line[0, X]) & (x <= line[-1, X]), y, np.nan)


def highest_at(line: Floats, x: Floats | float) -> Floats:
    """The line's y, taking the top of any vertical step."""
    return np.maximum(level_at(line, x, "left"), level_at(line, x, "right"))


def lowest_at(line: Floats, x: Floats | float) -> Floats:
    """The line's y, taking the foot of any vertical step."""
    return np.minimum(level_at(line, x, "left"), level_at(line, x, "right"))


def level_line(ground: Floats, level: float) -> Floats:
    """A horizontal line that spans the ground."""
    return np.array([(ground[0, X], level), (ground[-1, X], level)])


def mirrored(line: Floats, side: int) -> Floats:
    """The line as it is (`side` 1), or mirrored in x = 0 (-1), still from left to right."""
    return line if side > 0 else line[::-1] * [-1.0, 1.0]


def segments(line: Floats) -> Floats:
    """The line's straight pieces, with shape (pieces, 2 ends, 2 coordinates)."""
    return np.stack([line[:-1], line[1:]], axis=1)


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product of (x, y) vectors: positive where `b` points to the left of `a`."""
    return a[..., X] * b[..., Y] - a[..., Y] * b[..., X]


def crossings(line: Floats, level: float) -> Floats:
    """Each x at which the line meets a level."""
    x0, y0 = line[:-1].T
    x1, y1 = line[1:].T
    meets = (y0 != y1) & ((y0 - level) * (y1 - level) <= 0)
    return x0[meets] + (x1 - x0)[meets] * (level - y0[meets]) / (y1 - y0)[meets]


def corners(line: Floats, most: int) -> list[int]:
    """The indices, in order, of up to `most` vertices that best keep the line's shape.

    Starting from the two ends, the vertex farthest from the outline so far is added to it, as in
    the method of Douglas & Peucker.
    """
    kept = [0, len(line) - 1]
    negligible = _STRAIGHT * float(np.ptp(line, axis=0).max())
    while len(kept) < min(most, len(line)):
        outline = line[kept]
        following = np.clip(np.searchsorted(kept, np.arange(len(line)), "right"), 1, len(kept) - 1)
        start = outline[following - 1]
        chord = outline[following] - start
        distance = np.abs(cross(chord, line - start)) / np.hypot(*chord.T)
        if distance.max() <= negligible:
            break
        kept = sorted([*kept, int(distance.argmax())])
    return kept
