"""Circles that slip between layers of reinforcement: they clear one bar's end, and graze another.

F is often lowest on such a circle. Those near it that also miss both bars fill only a thin wedge,
which a grid steps over. So for each exit, the entry at which the two limits meet is solved for.
"""

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.search.circles import ENTRY, EXIT, POSITION_COLUMNS, CircleFamily

_HALVINGS = 12  # of the distance between two entries
_MOST_COMPARISONS = 4_000_000  # pairs of ends, times pairs of limits


def corner_positions(family: CircleFamily, pairs: Floats, most: int) -> tuple[Floats, Ints]:
    """Up to about `most` positions where two limits meet, and the pair that each lies just after.

    `pairs` are (exit, entry), with the entries of each exit together and rising.
    """
    depths, bars = _limit_depths(family, pairs)
    has_next = (np.diff(pairs[:, EXIT]) == 0.0) & (np.diff(pairs[:, ENTRY]) > 0.0)
    steps = _thinned(np.flatnonzero(has_next), _MOST_COMPARISONS // (bars * depths.shape[1]))
    before, after = depths[steps], depths[steps + 1]

    def gaps(depths: Floats) -> Floats:
        return depths[:, :bars, None] - depths[:, None, :]

    # Two limits that are both too shallow, or both too deep, cannot meet on an admissible arc.
    in_range = (np.maximum(before, after) >= 0.0) & (np.minimum(before, after) <= 1.0)
    meets = (gaps(before) * gaps(after) < 0.0) & in_range[:, :bars, None] & in_range[:, None, :]
    step, bar, other = _thinned(np.argwhere(meets), most // 2).T
    pair = steps[step]
    if not len(pair):
        return np.empty((0, POSITION_COLUMNS)), pair

    # Bisect. Only one side of the meeting point is clear of both bars, so both sides are kept.
    sides = pairs[[pair, pair + 1]]
    depth = depths[[pair, pair + 1], bar]
    was_deeper = depths[pair, bar] > depths[pair, other]
    rows = np.arange(len(pair))
    for _ in range(_HALVINGS):
        middle = sides.mean(axis=0)
        there, _ = _limit_depths(family, middle)
        side = ((there[rows, bar] > there[rows, other]) != was_deeper).astype(int)
        sides[side, rows] = middle
        depth[side, rows] = there[rows, bar]
    fits = (depth >= 0.0) & (depth <= 1.0)
    return np.c_[sides[fits], depth[fits]], np.array([pair, pair])[fits]


def _limit_depths(family: CircleFamily, pairs: Floats) -> tuple[Floats, int]:
    """The depths that clear each bar, then those of every other limit; and the number of bars."""
    bars = len(family.section.support_ends)
    kinks = family.limits(pairs).all_kinks
    deepest = np.ones(len(pairs))
    return np.c_[kinks[:, -bars:], kinks[:, :-bars], deepest], bars


def _thinned(rows: Ints, most: int) -> Ints:
    """At most this many of the rows, spread evenly."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).astype(int)]
