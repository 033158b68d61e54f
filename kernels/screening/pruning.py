"""The lowest F over many surfaces for every sample, without solving most of them.

The samples are split into ever smaller boxes (see `tree`), and each box keeps only the circles
that `bounds` cannot rule out. A box that is not split again, a *leaf*, goes on to `trying`.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import LANES, NO_ROOT, Flags, Floats, Ints, Slices
from slopecal.kernels.methods.batch import solve_some
from slopecal.kernels.methods.block import rigorous_flag
from slopecal.kernels.methods.workspace import Work, workspace
from slopecal.kernels.screening.tree import (
    BOX_DEPTH,
    DEEPEST,
    PARENT_CIRCLES,
    PASSES,
    SOLVES,
    START,
    STOP,
    TALLY_COUNT,
    Tree,
    keep_candidates,
    measure_box,
    note_best,
    plant_tree,
    split_box,
)
from slopecal.kernels.screening.trying import (
    Best,
    keep_lower,
    load_samples,
    solve_if_wanted,
    store_best,
)
from slopecal.kernels.screening.undrained import Terms, undrained_terms

MOST_ROWS = 64  # with more rows than this, as with a random field, boxes rule nothing out

_FEW_SAMPLES = 4096
_FEW_CIRCLES = 2000
_LEAF_SAMPLES = 192  # a box with no more samples than this is a leaf; it fits in one block
_WORTH_RETESTING = 1e-3  # a fall in F that shrinks a leaf's box enough to test its circles again
_MOST_LEFT_BY_A_TEST = 0.9  # share of the circles: a test that leaves more is not repeated
_ROUNDING = 1e-9  # levels are lowered by this share, so that a circle does not beat itself


class Candidates(NamedTuple):
    """Surfaces that may lower the samples' F.

    Attributes
    ----------
    slices : Slices
        The surfaces.
    numbers : (surfaces,) int
        What each is called in `Best.surface`.
    levels : (surfaces,) float
        A circle is solved for the samples in which Bishop's F on it is below its level times the
        lowest F so far. So for Bishop's method, levels of 1 give exactly the lowest F. A level of
        0 leaves a surface out, and an infinite one, as a polyline must have, solves it always.
        Where strength depends on stress, every surface that is not left out is solved.
    rows : (at most all rows,) int
        The rows of `values` that the surfaces read.
    leverage : (BOX_SCALINGS, all rows) float
        How much a unit of each row matters to F. It only guides the splitting of boxes.
    terms : Terms, optional
        Those of the undrained circles, to save gathering them again for each set of samples.
    """

    slices: Slices
    numbers: Ints
    levels: Floats
    rows: Ints
    leverage: Floats
    terms: Terms | None = None


class Outcome(NamedTuple):
    """What `update_best` saw, besides the lowest F.

    Attributes
    ----------
    came_near : (surfaces,) bool
        Whether a surface was below the reach times the lowest F so far, in any sample.
    tally : (TALLY_COUNT,) int
        Counts of the work done: see `tree`.
    """

    came_near: Flags
    tally: Ints


def update_best(
    candidates: Candidates,
    values: Floats,
    method: int,
    best: Best,
    samples: Ints | None = None,
    reach: float = 1.0,
) -> Outcome:
    """Update `best`, in place, wherever one of the candidates has a lower F.

    Parameters
    ----------
    candidates : Candidates
        The surfaces.
    values : (rows, samples) float
        The samples.
    method : int
        The method by which surfaces are solved: see `layout`.
    best : Best
        The lowest F so far.
    samples : ndarray of int, optional
        Search only these, which are in rising order.
    reach : float
        Solve the surfaces that are below this many times the lowest F too, and say which they are.
    """
    values = np.ascontiguousarray(values, np.float64)
    samples = np.arange(values.shape[1]) if samples is None else samples
    samples = samples[best.factor[samples] > 0.0]
    used = np.flatnonzero(candidates.levels > 0.0)
    outcome = Outcome(np.zeros(len(candidates.levels), bool), np.zeros(TALLY_COUNT, np.int64))
    if not (len(samples) and len(used)):
        return outcome
    if candidates.slices.laws:
        _solve_every_surface(candidates, used, values, samples, method, reach, best, outcome)
        return outcome

    use_boxes = _boxes_repay(len(values), len(samples), candidates.levels[used], reach)
    tree = plant_tree(samples, used, candidates.leverage, best.factor, outcome.tally, use_boxes)
    work = workspace(candidates.slices, len(values), len(samples))
    terms = candidates.terms
    if terms is None or not terms.hold_for(values):
        terms = undrained_terms(candidates.slices, candidates.levels > 0.0, values)
    levels = candidates.levels * reach * (1.0 - _ROUNDING)
    candidates = candidates._replace(levels=levels, terms=None)  # so that there is one type
    flag = rigorous_flag(method)
    _walk_tree(candidates, terms, values, method, flag, reach, work, tree, best, outcome.came_near)
    return outcome


def _boxes_repay(rows: int, samples: int, levels: Floats, reach: float) -> bool:
    """Whether boxes would save more passes than their own tests cost.

    A few samples make only wide boxes. Those rule out far circles, but not those that are near
    critical, as a small set is and as a `reach` is meant to find.
    """
    is_small_job = samples <= _FEW_SAMPLES and len(levels) <= _FEW_CIRCLES
    has_screen = bool(np.isfinite(levels).any())
    return rows <= MOST_ROWS and has_screen and reach == 1.0 and not is_small_job


def _solve_every_surface(
    candidates: Candidates,
    used: Ints,
    values: Floats,
    samples: Ints,
    method: int,
    reach: float,
    best: Best,
    outcome: Outcome,
) -> None:
    """`update_best` where strength depends on stress, so that the sign of g cannot be tested."""
    for start in range(0, len(samples), LANES):
        block = samples[start : start + LANES]
        solved = solve_some(candidates.slices, values[:, block], used, method)
        factor = np.nan_to_num(solved.factor, nan=np.inf, posinf=np.inf, copy=False)
        lowest = factor.argmin(axis=0), np.arange(len(block))
        is_kept = (factor[lowest] < best.factor[block]) | (best.status[block] == NO_ROOT)
        kept = block[is_kept]
        best.factor[kept] = factor[lowest][is_kept]
        best.surface[kept] = candidates.numbers[used[lowest[0][is_kept]]]
        best.status[kept] = solved.status[lowest][is_kept]
        if reach > 1.0:
            outcome.came_near[used] |= (factor < reach * best.factor[block]).any(axis=1)
    outcome.tally[SOLVES] = len(used) * len(samples)


@kernel
def _walk_tree(
    candidates: Candidates,
    terms: Terms,
    values: Floats,
    method: int,
    need_ratio: bool | None,
    reach: float,
    work: Work,
    tree: Tree,
    best: Best,
    came_near: Flags,
) -> None:
    """Visit the boxes depth first. If the tree has no boxes, all the samples make one leaf."""
    slices, levels = candidates.slices, candidates.levels
    lanes = work.lanes[0]
    use_boxes = len(tree.inverse_best) > 0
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
        surfaces = tree.candidates[depth if use_boxes else 0]
        if use_boxes:
            measure_box(values, tree, start, stop)
            inherited = tree.candidates[depth - 1, :count]
            count = keep_candidates(slices, levels, tree, inherited, surfaces)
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

        # A leaf: try its surfaces on one block of its samples at a time.
        may_retest = use_boxes and stop - start <= LANES
        for block_start in range(start, stop, LANES):
            samples = tree.order[block_start : min(block_start + LANES, stop)]
            n_lanes = len(samples)
            untried = surfaces[:count]
            load_samples(values, candidates.rows, samples, best, work)
            while len(untried):
                surface = untried[0]
                untried = untried[1:]
                tree.tally[PASSES] += n_lanes
                if not solve_if_wanted(
                    slices, surface, levels[surface], method, need_ratio, terms, work, n_lanes
                ):
                    continue
                tree.tally[SOLVES] += n_lanes
                fall, is_near = keep_lower(lanes, candidates.numbers[surface], reach, n_lanes)
                came_near[surface] |= is_near
                if may_retest and fall > _WORTH_RETESTING and len(untried) > 1:
                    note_best(tree, samples, lanes.best_factor)
                    measure_box(values, tree, start, stop)
                    count = keep_candidates(slices, levels, tree, untried, untried)
                    may_retest = count <= _MOST_LEFT_BY_A_TEST * len(untried)
                    untried = untried[:count]
            store_best(lanes, samples, best)
