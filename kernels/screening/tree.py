"""The k-d tree by which `pruning` groups similar samples into boxes (see `bounds`).

The tree is never stored whole. The samples of any one box are a run of `Tree.order`, from `start`
to `stop`, and splitting the box rearranges that run.
"""

import math
from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.simplified import LARGEST_FACTOR
from slopecal.kernels.screening.bounds import (
    AS_DRAWN,
    BOX_ENDS,
    BOX_SCALINGS,
    HIGH,
    LOW,
    OVER_F,
    least_margin,
)

DEEPEST = 64  # a box at this depth is not split again; the box of all samples is at depth 1
_LEAST_FACTOR = 1e-100  # in place of zero, as a divisor

# Columns of Tree.stack.
START, STOP = 0, 1  # the box's run of Tree.order
BOX_DEPTH = 2
PARENT_CIRCLES = 3  # how many circles the box's parent could not rule out
STACK_COLUMNS = 4

# Entries of Tree.tally.
PASSES = 0  # pairs of a sample and a circle that had the sign of g tested
BOX_TESTS = 1  # pairs of a box and a circle that had g bounded
SOLVES = 2  # pairs of a sample and a circle that were in a block that was solved
TALLY_COUNT = 3


class Tree(NamedTuple):
    """The state of a depth-first walk through the boxes.

    Attributes
    ----------
    order : (samples,) int
        The numbers of the samples that are searched.
    spare : (samples + 1,) int
        Scratch space for rearranging them.
    inverse_best : (all samples,) float
        1 / F*, where F* is each sample's lowest F so far. Empty if no boxes are used.
    leverage : (BOX_SCALINGS, rows) float
        How much a unit of each row matters to F.
    box : (BOX_ENDS, BOX_SCALINGS, rows) float
        The current box.
    stack : (DEEPEST + 2, STACK_COLUMNS) int
        The boxes that are still to be visited.
    candidates : (DEEPEST + 1, circles) int
        At each depth, the circles that have not been ruled out. Depth 0 has them all.
    tally : (TALLY_COUNT,) int
        Counts of the work done.
    """

    order: Ints
    spare: Ints
    inverse_best: Floats
    leverage: Floats
    box: Floats
    stack: Ints
    candidates: Ints
    tally: Ints


def plant_tree(
    samples: Ints, circles: Ints, leverage: Floats, best: Floats, tally: Ints, use_boxes: bool
) -> Tree:
    """The tree of these samples and circles, before any box is split. It rearranges `samples`."""
    tree = Tree(
        order=samples,
        spare=np.empty(len(samples) + 1, np.int64),
        inverse_best=np.empty(len(best) if use_boxes else 0),
        leverage=leverage,
        box=np.empty((BOX_ENDS, *leverage.shape)),
        stack=np.empty((DEEPEST + 2, STACK_COLUMNS), np.int64),
        candidates=np.empty((DEEPEST + 1 if use_boxes else 1, len(circles)), np.int64),
        tally=tally,
    )
    tree.candidates[0] = circles
    if use_boxes:
        tree.inverse_best[samples] = 1.0 / best[samples].clip(_LEAST_FACTOR, LARGEST_FACTOR)
    return tree


@inner
def note_best(tree: Tree, samples: Ints, best: Floats) -> None:
    """Tell the tree the lowest F of each of these samples, for its next box."""
    for j in range(len(samples)):
        tree.inverse_best[samples[j]] = 1.0 / min(max(best[j], _LEAST_FACTOR), LARGEST_FACTOR)


@inner
def measure_box(values: Floats, tree: Tree, start: int, stop: int) -> None:
    """Set `tree.box` to the smallest box around a run of samples."""
    for row in range(len(values)):
        row_values = values[row]
        low = scaled_low = math.inf
        high = scaled_high = -math.inf
        for sample in tree.order[start:stop]:
            index = np.uint64(sample)  # unsigned, to spare the test for a negative index
            value = row_values[index]
            scaled = value * tree.inverse_best[index]
            low, high = min(low, value), max(high, value)
            scaled_low, scaled_high = min(scaled_low, scaled), max(scaled_high, scaled)
        tree.box[LOW, AS_DRAWN, row], tree.box[HIGH, AS_DRAWN, row] = low, high
        tree.box[LOW, OVER_F, row], tree.box[HIGH, OVER_F, row] = scaled_low, scaled_high


@inner
def split_box(values: Floats, tree: Tree, start: int, stop: int) -> int:
    """Halve the box across the row that matters most to F. Returns where the upper half starts."""
    widest = 0.0
    cut_scaling = cut_row = 0
    for scaling in range(BOX_SCALINGS):
        for row in range(len(values)):
            extent = tree.box[HIGH, scaling, row] - tree.box[LOW, scaling, row]
            width = extent * tree.leverage[scaling, row]
            if width > widest:
                widest = width
                cut_scaling, cut_row = scaling, row
    cut = 0.5 * (tree.box[HIGH, cut_scaling, cut_row] + tree.box[LOW, cut_scaling, cut_row])

    # Each sample is written to both halves, and only its own half's count advances. That needs no
    # branch, and it keeps the samples in order, so that memory is read in order too.
    middle = start
    upper_count = 0
    for k in range(start, stop):
        sample = tree.order[k]
        value = values[cut_row, sample]
        is_lower = value * (tree.inverse_best[sample] if cut_scaling == OVER_F else 1.0) < cut
        tree.order[middle] = tree.spare[upper_count] = sample
        middle += is_lower
        upper_count += not is_lower
    for k in range(upper_count):
        tree.order[middle + k] = tree.spare[k]
    return middle if start < middle < stop else (start + stop) // 2


@inner
def keep_candidates(slices: Slices, levels: Floats, tree: Tree, circles: Ints, out: Ints) -> int:
    """Copy to `out` the circles that the box cannot rule out, and return how many there are.

    The one with the lowest bound is put first. `out` may be `circles` itself.
    """
    count = 0
    lowest_margin = 0.0
    likeliest = 0
    for circle in circles:
        margin = least_margin(slices, circle, tree.box, levels[circle])
        if margin < lowest_margin:
            lowest_margin = margin
            likeliest = count
        out[count] = circle  # the next circle overwrites it, unless the count advances
        count += margin < 0.0
    out[0], out[likeliest] = out[likeliest], out[0]
    tree.tally[BOX_TESTS] += len(circles)
    return count
