"""Polylines as arrays of (x, y), with x never falling; a vertical step repeats its x."""

import numpy as np

from slopecal.kernels.layout import Floats


def level_at(line: Floats, x: Floats | float, side: str = "right") -> Floats:
    """The line's y just to one side of each x. NaN beyond its ends."""
    x = np.asarray(x, float)
    sloping = np.flatnonzero(np.diff(line[:, 0]) > 0)
    starts = line[sloping, 0]
    index = np.searchsorted(starts, x, "right" if side == "right" else "left") - 1
    k = sloping[np.clip(index, 0, None)]
    a, b = line[k], line[k + 1]
    y = a[..., 1] + (b[..., 1] - a[..., 1]) * (x - a[..., 0]) / (b[..., 0] - a[..., 0])
    return np.where((x >= line[0, 0]) & (x <= line[-1, 0]), y, np.nan)


def highest_at(line: Floats, x: Floats | float) -> Floats:
    """The line's y, taking the top of any vertical step."""
    return np.maximum(level_at(line, x, "left"), level_at(line, x, "right"))


def lowest_at(line: Floats, x: Floats | float) -> Floats:
    """The line's y, taking the foot of any vertical step."""
    return np.minimum(level_at(line, x, "left"), level_at(line, x, "right"))


def mirrored(line: Floats, side: int) -> Floats:
    """The line as it is (`side` 1), or mirrored in x = 0 (-1), still from left to right."""
    return line if side > 0 else line[::-1] * [-1.0, 1.0]


def segments(line: Floats) -> Floats:
    return np.stack([line[:-1], line[1:]], axis=1)


def crossings(line: Floats, level: float) -> Floats:
    """Each x at which the line meets a level."""
    a, b = line[:-1], line[1:]
    meets = (a[:, 1] != b[:, 1]) & ((a[:, 1] - level) * (b[:, 1] - level) <= 0)
    a, b = a[meets], b[meets]
    return a[:, 0] + (b[:, 0] - a[:, 0]) * (level - a[:, 1]) / (b[:, 1] - a[:, 1])


def corners(line: Floats, most: int) -> list[int]:
    """The indices of the ends and the most telling vertices (Douglas-Peucker), in order."""
    kept = [0, len(line) - 1]
    least = 1e-6 * float(np.ptp(line, axis=0).max())
    while len(kept) < min(most, len(line)):
        piece = np.clip(np.searchsorted(kept, np.arange(len(line)), "right"), 1, len(kept) - 1)
        a, b = line[np.array(kept)[piece - 1]], line[np.array(kept)[piece]]
        run, off = b - a, line - a
        distance = np.abs(run[:, 0] * off[:, 1] - run[:, 1] * off[:, 0]) / np.hypot(*run.T)
        if distance.max() <= least:
            break
        kept = sorted([*kept, int(distance.argmax())])
    return kept
