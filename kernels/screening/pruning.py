"""The lowest F over many circles for every sample, without solving most of them.

Samples are split k-d fashion. Each box keeps only the circles that `bounds` cannot rule out. In a
leaf, one pass tells which samples a surviving circle beats, and only those are solved.
"""

import math
from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import LANES, Floats, Ints, Slices, Work, workspace
from slopecal.kernels.methods.batch import rigorous_flag, solve_block
from slopecal.kernels.methods.binding import bind
from slopecal.kernels.methods.simplified import LARGEST, prepare
from slopecal.kernels.methods.terms import sum_resistance
from slopecal.kernels.screening.bounds import AS_DRAWN, HIGH, LOW, OVER_F, least_margin

_LEAF = 192
_DEEPEST = 64
_WORTH_SIFTING = 1e-3  # a gain in F that tightens a leaf enough to test its circles again
_TINY = 1e-100
MOST_ROWS = 64  # in more dimensions than this, as with a field, boxes rule nothing out
PASSES, BOX_TESTS, SOLVES = range(3)  # the tallies that `lower` returns


class Best(NamedTuple):
    """Each sample's lowest F so far (infinite at first), its circle, and the kernel's status."""

    factor: Floats
    circle: Ints
    status: Ints


class _Tree(NamedTuple):
    order: Ints  # samples; each box is a run of it
    spare: Ints
    per_best: Floats  # 1 / F*
    leverage: Floats  # (AS_DRAWN or OVER_F, row): how much a unit of the row matters to F
    box: Floats
    stack: Ints  # (start, end, depth, how many circles the parent kept)
    alive: Ints  # the circles that survive at each depth
    tally: Ints


@inner
def _measure(values: Floats, tree: _Tree, lo: int, hi: int) -> None:
    for r in range(len(values)):
        row = values[r]
        low = scaled_low = math.inf
        high = scaled_high = -math.inf
        for sample in tree.order[lo:hi]:
            value = row[np.uint64(sample)]
            scaled = value * tree.per_best[np.uint64(sample)]
            low, high = min(low, value), max(high, value)
            scaled_low, scaled_high = min(scaled_low, scaled), max(scaled_high, scaled)
        tree.box[LOW, AS_DRAWN, r], tree.box[HIGH, AS_DRAWN, r] = low, high
        tree.box[LOW, OVER_F, r], tree.box[HIGH, OVER_F, r] = scaled_low, scaled_high


@inner
def _split(values: Floats, tree: _Tree, lo: int, hi: int) -> int:
    """Halve the box across the side that matters most. Returns where the second part starts."""
    widest, view, row = 0.0, 0, 0
    for v in range(2):
        for r in range(len(values)):
            width = (tree.box[HIGH, v, r] - tree.box[LOW, v, r]) * tree.leverage[v, r]
            if width > widest:
                widest, view, row = width, v, r
    cut = 0.5 * (tree.box[HIGH, view, row] + tree.box[LOW, view, row])
    middle, moved = lo, 0
    for k in range(lo, hi):  # stable and without a branch, so that memory is read in order
        sample = tree.order[k]
        left = values[row, sample] * (tree.per_best[sample] if view == OVER_F else 1.0) < cut
        tree.order[middle] = tree.spare[moved] = sample
        middle, moved = middle + left, moved + (not left)
    for k in range(moved):
        tree.order[middle + k] = tree.spare[k]
    return middle if lo < middle < hi else (lo + hi) // 2


@inner
def _beaten(slices: Slices, s: int, level: float, work: Work, n: int) -> int:
    """Mark the lanes in which Bishop's F on circle s is below `level` times their best."""
    lanes, count = work.lanes[0], 0
    prepare(slices, s, True, work, n)
    for j in range(n):
        lanes.factor[j] = min(lanes.best[j], LARGEST) * level
    sum_resistance(slices, s, work, n)
    for j in range(n):
        lanes.wanted[j] = (lanes.force[j] < lanes.drive[j]) & (lanes.factor[j] > lanes.floor[j])
        count += lanes.wanted[j]
    return count


@inner
def _sift(slices: Slices, levels: Floats, tree: _Tree, circles: Ints, out: Ints) -> int:
    """Copy to `out` the circles that the box cannot rule out, the most promising first."""
    count, lowest, leader = 0, 0.0, 0
    for s in circles:
        margin = least_margin(slices, s, tree.box, levels[s])
        if margin < lowest:
            lowest, leader = margin, count
        out[count] = s
        count += margin < 0.0
    out[0], out[leader] = out[leader], out[0]
    tree.tally[BOX_TESTS] += len(circles)
    return count


@inner
def _try_circle(
    slices: Slices, s: int, level: float, method: int, need_ratio: bool | None, work: Work, n: int
) -> float:
    """Take circle s wherever it beats a lane's best. Returns the mean share gained, or -1."""
    lanes, gain = work.lanes[0], 0.0
    bind(slices, s, work, n)
    if not _beaten(slices, s, level, work, n):
        return -1.0
    solve_block(slices, s, method, need_ratio, work, n)
    for j in range(n):
        if lanes.wanted[j] and lanes.factor[j] < lanes.best[j]:
            gain += 1.0 - lanes.factor[j] / lanes.best[j]
            lanes.best[j], lanes.critical[j], lanes.verdict[j] = lanes.factor[j], s, lanes.status[j]
    return gain / n


@inner
def _gather(values: Floats, best: Best, samples: Ints, work: Work) -> None:
    lanes = work.lanes[0]
    for r in range(len(values)):
        row, out = values[r], work.x[r]
        for j in range(len(samples)):
            out[j] = row[np.uint64(samples[j])]
    for j in range(len(samples)):
        lanes.best[j], lanes.critical[j] = best.factor[samples[j]], -1


@inner
def _scatter(work: Work, samples: Ints, best: Best, tree: _Tree) -> None:
    lanes = work.lanes[0]
    for j in range(len(samples)):
        if lanes.critical[j] >= 0:
            best.factor[samples[j]], best.circle[samples[j]] = lanes.best[j], lanes.critical[j]
            best.status[samples[j]] = lanes.verdict[j]
            tree.per_best[samples[j]] = 1.0 / max(lanes.best[j], _TINY)


@kernel
def _descend(
    slices: Slices,
    values: Floats,
    levels: Floats,
    method: int,
    need_ratio: bool | None,
    work: Work,
    tree: _Tree,
    best: Best,
    boxes: bool,
) -> None:
    top, stack = 1, tree.stack
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, len(tree.order), 1, tree.alive.shape[1]
    while top:
        top -= 1
        lo, hi, depth, count = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        alive = tree.alive[depth if boxes else 0]
        if boxes:
            _measure(values, tree, lo, hi)
            count = _sift(slices, levels, tree, tree.alive[depth - 1, :count], alive)
        if boxes and count > 1 and hi - lo > _LEAF and depth < _DEEPEST:
            middle = _split(values, tree, lo, hi)
            for start, end in ((lo, middle), (middle, hi)):
                stack[top, 0], stack[top, 1] = start, end
                stack[top, 2], stack[top, 3] = depth + 1, count
                top += 1
            continue
        for start in range(lo, hi if count else lo, LANES):
            samples, left = tree.order[start : min(start + LANES, hi)], alive[:count]
            _gather(values, best, samples, work)
            while len(left):
                s, left, n = left[0], left[1:], len(samples)
                gain = _try_circle(slices, s, levels[s], method, need_ratio, work, n)
                tree.tally[PASSES] += n
                tree.tally[SOLVES] += n * (gain >= 0.0)
                if boxes and gain > _WORTH_SIFTING and hi - lo <= LANES and len(left) > 1:
                    _scatter(work, samples, best, tree)
                    _measure(values, tree, lo, hi)
                    left = left[: _sift(slices, levels, tree, left, left)]
            _scatter(work, samples, best, tree)


def lower(
    slices: Slices, values: Floats, levels: Floats, leverage: Floats, method: int, best: Best
) -> Ints:
    """Lower `best`, in place, wherever one of these circles beats it. Returns the tallies.

    Circle s is solved by `method` where Bishop's F on it is below ``levels[s]`` times the best so
    far. So for Bishop's method, levels of 1 give exactly the lowest F. `leverage` only guides the
    splitting.
    """
    values = np.ascontiguousarray(values, np.float64)
    order, circles = np.flatnonzero(best.factor > 0.0), np.flatnonzero(levels > 0.0)
    count = len(circles)
    tree = _Tree(
        order,
        np.empty(len(order) + 1, np.int64),
        1.0 / best.factor.clip(_TINY, LARGEST),
        leverage,
        np.empty((2, 2, len(values))),
        np.empty((_DEEPEST + 2, 4), np.int64),
        np.empty((_DEEPEST + 1, count), np.int64),
        np.zeros(3, np.int64),
    )
    tree.alive[0, :count] = circles
    if len(order) and count:
        work = workspace(slices, *values.shape)
        # Just under the level, so that a circle does not beat itself by rounding error.
        levels, boxes = levels * (1 - 1e-9), len(values) <= MOST_ROWS
        _descend(slices, values, levels, method, rigorous_flag(method), work, tree, best, boxes)
    return tree.tally
