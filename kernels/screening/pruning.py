"""The lowest F over many circles for every sample, without solving most of them.

The samples are split into ever smaller boxes (see `tree`), and each box keeps only the circles
that `bounds` cannot rule out. In a box that is not split again, a *leaf*, one pass over a circle
tells for which samples it beats the lowest F so far. Only those are solved.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import LANES, Floats, Ints, Slices
from slopecal.kernels.methods.batch import solve_some
from slopecal.kernels.methods.binding import bind
from slopecal.kernels.methods.block import rigorous_flag, solve_block
from slopecal.kernels.methods.simplified import LARGEST_FACTOR, set_drive_and_floor
from slopecal.kernels.methods.terms import sum_resistance
from slopecal.kernels.methods.workspace import Work, workspace
from slopecal.kernels.screening.bounds import BOX_ENDS, BOX_SCALINGS
from slopecal.kernels.screening.tree import (
    BOX_DEPTH,
    DEEPEST,
    PARENT_CIRCLES,
    PASSES,
    SOLVES,
    STACK_COLUMNS,
    START,
    STOP,
    TALLY_COUNT,
    Tree,
    keep_candidates,
    measure_box,
    split_box,
)

MOST_ROWS = 64  # with more rows than this, as with a random field, boxes rule nothing out

_LEAF_SAMPLES = 192  # a box with no more samples than this is a leaf; it fits in one block
_WORTH_RETESTING = 1e-3  # a fall in F that shrinks a leaf's box enough to test its circles again
_LEAST_FACTOR = 1e-100  # in place of zero, as a divisor
_ROUNDING = 1e-9  # levels are lowered by this share, so that a circle does not beat itself
_NO_CIRCLE = -1
_NOTHING_SOLVED = -1.0


class Best(NamedTuple):
    """Each sample's critical surface so far.

    Attributes
    ----------
    factor : (samples,) float
        The lowest F, or infinity if there is none yet.
    surface : (samples,) int
        The number of the surface that gave it.
    status : (samples,) int
        The status of that solution: see `layout`.
    """

    factor: Floats
    surface: Ints
    status: Ints


def update_best(
    slices: Slices, values: Floats, levels: Floats, leverage: Floats, method: int, best: Best
) -> Ints:
    """Update `best`, in place, wherever one of these circles has a lower F.

    Parameters
    ----------
    slices : Slices
        The circles.
    values : (rows, samples) float
        The samples.
    levels : (circles,) float
        A circle is solved for the samples in which Bishop's F on it is below its level times the
        lowest F so far. So for Bishop's method, levels of 1 give exactly the lowest F. A level of
        0 leaves the circle out. Where strength depends on stress, all the others are solved.
    leverage : (BOX_SCALINGS, rows) float
        How much a unit of each row matters to F. It only guides the splitting of boxes.
    method : int
        The method by which circles are solved: see `layout`.
    best : Best
        The lowest F so far.

    Returns
    -------
    (TALLY_COUNT,) int
        Counts of the work done: see `tree`.
    """
    values = np.ascontiguousarray(values, np.float64)
    samples = np.flatnonzero(best.factor > 0.0)
    circles = np.flatnonzero(levels > 0.0)
    if slices.laws:
        return _solve_every_circle(slices, values, circles, method, best)
    tree = Tree(
        order=samples,
        spare=np.empty(len(samples) + 1, np.int64),
        inverse_best=1.0 / best.factor.clip(_LEAST_FACTOR, LARGEST_FACTOR),
        leverage=leverage,
        box=np.empty((BOX_ENDS, BOX_SCALINGS, len(values))),
        stack=np.empty((DEEPEST + 2, STACK_COLUMNS), np.int64),
        candidates=np.empty((DEEPEST + 1, len(circles)), np.int64),
        tally=np.zeros(TALLY_COUNT, np.int64),
    )
    tree.candidates[0] = circles
    if len(samples) and len(circles):
        work = workspace(slices, *values.shape)
        levels = levels * (1 - _ROUNDING)
        use_boxes = len(values) <= MOST_ROWS
        flag = rigorous_flag(method)
        _walk_tree(slices, values, levels, method, flag, work, tree, best, use_boxes)
    return tree.tally


def _solve_every_circle(
    slices: Slices, values: Floats, circles: Ints, method: int, best: Best
) -> Ints:
    """`update_best` where strength depends on stress, so that the sign of g cannot be tested."""
    for start in range(0, values.shape[1] if len(circles) else 0, LANES):
        block = slice(start, start + LANES)
        solved = solve_some(slices, values[:, block], circles, method)
        factor = np.nan_to_num(solved.factor, nan=np.inf, posinf=np.inf, copy=False)
        lowest = factor.argmin(axis=0), np.arange(factor.shape[1])
        is_lower = factor[lowest] < best.factor[block]
        np.copyto(best.factor[block], factor[lowest], where=is_lower)
        np.copyto(best.surface[block], circles[lowest[0]], where=is_lower)
        np.copyto(best.status[block], solved.status[lowest], where=is_lower)
    tally = np.zeros(TALLY_COUNT, np.int64)
    tally[SOLVES] = len(circles) * values.shape[1]
    return tally


@kernel
def _walk_tree(
    slices: Slices,
    values: Floats,
    levels: Floats,
    method: int,
    need_ratio: bool | None,
    work: Work,
    tree: Tree,
    best: Best,
    use_boxes: bool,
) -> None:
    """Visit the boxes depth first. Without `use_boxes`, all the samples make one leaf."""
    stack = tree.stack
    stack[0, START], stack[0, STOP] = 0, len(tree.order)
    stack[0, BOX_DEPTH] = 1
    stack[0, PARENT_CIRCLES] = tree.candidates.shape[1]
    waiting = 1
    while waiting:
        waiting -= 1
        start, stop = stack[waiting, START], stack[waiting, STOP]
        depth = stack[waiting, BOX_DEPTH]
        count = stack[waiting, PARENT_CIRCLES]
        candidates = tree.candidates[depth if use_boxes else 0]
        if use_boxes:
            measure_box(values, tree, start, stop)
            inherited = tree.candidates[depth - 1, :count]
            count = keep_candidates(slices, levels, tree, inherited, candidates)
        if not count:
            continue

        if use_boxes and count > 1 and stop - start > _LEAF_SAMPLES and depth < DEEPEST:
            middle = split_box(values, tree, start, stop)
            for half_start, half_stop in ((start, middle), (middle, stop)):
                stack[waiting, START], stack[waiting, STOP] = half_start, half_stop
                stack[waiting, BOX_DEPTH] = depth + 1
                stack[waiting, PARENT_CIRCLES] = count
                waiting += 1
            continue

        # A leaf: try its circles on one block of its samples at a time.
        may_retest = use_boxes and stop - start <= LANES
        for block_start in range(start, stop, LANES):
            samples = tree.order[block_start : min(block_start + LANES, stop)]
            n_lanes = len(samples)
            untried = candidates[:count]
            _load_samples(values, best, samples, work)
            while len(untried):
                circle = untried[0]
                untried = untried[1:]
                fall = _try_circle(
                    slices, circle, levels[circle], method, need_ratio, work, n_lanes
                )
                tree.tally[PASSES] += n_lanes
                if fall >= 0.0:
                    tree.tally[SOLVES] += n_lanes
                if may_retest and fall > _WORTH_RETESTING and len(untried) > 1:
                    _store_best(work, samples, best, tree)
                    measure_box(values, tree, start, stop)
                    untried = untried[: keep_candidates(slices, levels, tree, untried, untried)]
            _store_best(work, samples, best, tree)


@inner
def _try_circle(
    slices: Slices,
    circle: int,
    level: float,
    method: int,
    need_ratio: bool | None,
    work: Work,
    n_lanes: int,
) -> float:
    """Make a circle the best of each lane in which it has a lower F.

    Returns the mean share by which the lanes' best F fell, or _NOTHING_SOLVED.
    """
    lanes = work.lanes[0]
    bind(slices, circle, work, n_lanes)
    if not _mark_wanted(slices, circle, level, work, n_lanes):
        return _NOTHING_SOLVED
    solve_block(slices, circle, method, need_ratio, work, n_lanes)
    fall = 0.0
    for j in range(n_lanes):
        if lanes.wanted[j] and lanes.factor[j] < lanes.best_factor[j]:
            fall += 1.0 - lanes.factor[j] / lanes.best_factor[j]
            lanes.best_factor[j] = lanes.factor[j]
            lanes.best_circle[j] = circle
            lanes.best_status[j] = lanes.status[j]
    return fall / n_lanes


@inner
def _mark_wanted(slices: Slices, circle: int, level: float, work: Work, n_lanes: int) -> int:
    """Mark the lanes in which Bishop's F is below `level` times their best. Returns how many."""
    lanes = work.lanes[0]
    set_drive_and_floor(slices, circle, True, work, n_lanes)
    for j in range(n_lanes):
        lanes.factor[j] = min(lanes.best_factor[j], LARGEST_FACTOR) * level
    sum_resistance(slices, circle, work, n_lanes)
    count = 0
    for j in range(n_lanes):
        g_is_negative = lanes.resistance[j] < lanes.drive[j]
        lanes.wanted[j] = g_is_negative & (lanes.factor[j] > lanes.floor[j])
        count += lanes.wanted[j]
    return count


@inner
def _load_samples(values: Floats, best: Best, samples: Ints, work: Work) -> None:
    """Copy some samples, and their lowest F so far, into the lanes."""
    lanes = work.lanes[0]
    for row in range(len(values)):
        source = values[row]
        out = work.values[row]
        for j in range(len(samples)):
            out[j] = source[np.uint64(samples[j])]
    for j in range(len(samples)):
        lanes.best_factor[j] = best.factor[samples[j]]
        lanes.best_circle[j] = _NO_CIRCLE


@inner
def _store_best(work: Work, samples: Ints, best: Best, tree: Tree) -> None:
    """Copy back the lanes whose lowest F has fallen."""
    lanes = work.lanes[0]
    for j in range(len(samples)):
        if lanes.best_circle[j] != _NO_CIRCLE:
            sample = samples[j]
            best.factor[sample] = lanes.best_factor[j]
            best.surface[sample] = lanes.best_circle[j]
            best.status[sample] = lanes.best_status[j]
            tree.inverse_best[sample] = 1.0 / max(lanes.best_factor[j], _LEAST_FACTOR)
