"""Find the local minima of F over polylines, with no hints from the user.

The best seeds of each kind are polished in stages. Each stage drops the trials that are far above
the lowest, or that have run into another, and gives the rest more vertices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.layout import FREE, Trials
from slopecal.stability.model.lines import level_at
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import Minimum, lowest_of_each, overlap
from slopecal.stability.search.polylines.polishing import (
    as_minima,
    polish,
    rough_factors,
)
from slopecal.stability.search.polylines.seeds import seeds_by_kind
from slopecal.stability.search.polylines.terrain import beds_of, terrain_of


class Stage(NamedTuple):
    """One stage of polishing.

    Attributes
    ----------
    most : int
        How many trials of a sample go through it.
    within : float
        They must have an F within this factor of the lowest.
    polls : int
        The most polls that each gets.
    step : float
        The size of its first moves, as a share of the distance between the ends.
    finer : bool
        Whether the trials first get more vertices.
    """

    most: int
    within: float
    polls: int
    step: float
    finer: bool


#: Finds the lowest F to a few tenths of a per cent.
THOROUGH = (
    Stage(12, 1.7, 14, 0.06, False),
    Stage(5, 1.15, 28, 0.03, True),
    Stage(3, 1.05, 45, 0.015, True),
    Stage(2, 1.015, 60, 0.008, True),
)
#: For the many searches behind a probability, whose surfaces are polished further if need be.
CAREFUL = (
    Stage(8, 1.5, 12, 0.06, False),
    Stage(3, 1.1, 24, 0.03, True),
    Stage(1, 1.0, 50, 0.015, True),
)
#: Finds it to about one per cent, in a quarter of the time.
QUICK = (Stage(6, 1.5, 12, 0.06, False), Stage(2, 1.08, 26, 0.03, True))

_SEEDS_OF_A_KIND = 3  # as on the benches of one cutting
_APART = 0.4  # seeds that overlap by less than this are different slides
_MOST_CIRCLES = 4
# Two polylines are the same if they overlap by this much, and are nowhere further apart than this
# share of the distance between their ends.
_SAME_OVERLAP = 0.8
_SAME_LEVEL = 0.03
# A polyline follows a bed if this share of its width is within the second share of the bed.
_FOLLOWED = 0.15
_ON_BED = 5e-4


def search_polylines(
    families: Sequence[CircleFamily],
    values: Floats,
    starts: Sequence[Sequence[Minimum]],
    stages: Sequence[Stage] = THOROUGH,
) -> list[list[Minimum]]:
    """The distinct polyline minima of each sample, a column of `values`, lowest first.

    `starts` gives each sample some circles or polylines to begin from as well, lowest first.
    """
    if not values.shape[1]:
        return []
    values = np.ascontiguousarray(values)
    minima = [list(some[:_MOST_CIRCLES]) for some in starts]
    for family in families:
        for trials in seeds_by_kind(family):
            for sample, seeds in enumerate(_best_seeds(family, trials, values)):
                minima[sample] += seeds
    for number, stage in enumerate(stages):
        minima = _run_stage(stage, minima, values, keeps_others=number > 0)
    return minima


def _best_seeds(family: CircleFamily, trials: Trials, values: Floats) -> list[list[Minimum]]:
    """For each sample, the lowest of these seeds, and the lowest that lie apart from it."""
    best = []
    for factors in rough_factors(family, trials, values):
        chosen = _lowest_apart(trials, factors)
        some = Trials(trials.vertices[chosen], trials.counts[chosen])
        best.append(as_minima(family, some, factors[chosen]) if chosen else [])
    return best


def _lowest_apart(trials: Trials, factors: Floats) -> list[int]:
    left = trials.vertices[:, 0, X]
    right = trials.vertices[np.arange(len(factors)), trials.counts - 1, X]
    chosen: list[int] = []
    while len(chosen) < _SEEDS_OF_A_KIND and np.isfinite(factors.min()):
        lowest = int(factors.argmin())
        chosen.append(lowest)
        shared = np.minimum(right, right[lowest]) - np.maximum(left, left[lowest])
        whole = np.maximum(right, right[lowest]) - np.minimum(left, left[lowest])
        factors = np.where(shared < _APART * whole, factors, np.inf)
    return chosen


def _run_stage(
    stage: Stage, minima: list[list[Minimum]], values: Floats, keeps_others: bool
) -> list[list[Minimum]]:
    """Polish the promising trials of every sample together.

    With `keeps_others` the rest stay as they are. A seed that was never polished is no minimum.
    """
    promising: list[Minimum] = []
    samples: list[int] = []
    after: list[list[Minimum]] = []
    for sample, some in enumerate(minima):
        some = sorted(some, key=lambda minimum: minimum.factor)
        count = sum(minimum.factor <= stage.within * some[0].factor for minimum in some)
        count = min(count, stage.most)
        promising += some[:count]
        samples += [sample] * count
        after.append(some[count:] if keeps_others else [])

    polished = polish(promising, values, samples, stage.polls, stage.step, stage.finer)
    for sample, before, minimum in zip(samples, promising, polished, strict=True):
        # More vertices can cost a trial its solution, or raise F a little by slicing it anew.
        got_worse = before.is_polyline and before.factor < minimum.factor
        after[sample].append(before if got_worse else minimum)
    return [distinct_polylines(some) for some in after]


def distinct_polylines(minima: Sequence[Minimum]) -> list[Minimum]:
    """The polylines with a finite F, lowest first, without repeats."""
    return lowest_of_each(minima, _same)


def _same(a: Minimum, b: Minimum) -> bool:
    if a.family is not b.family or overlap(a.position, b.position) < _SAME_OVERLAP:
        return False
    if _main_bed(a) != _main_bed(b):
        return False
    x = np.r_[a.shape[:, X], b.shape[:, X]]
    gap = np.interp(x, a.shape[:, X], a.shape[:, Y]) - np.interp(x, b.shape[:, X], b.shape[:, Y])
    return bool(np.abs(gap).max() < _SAME_LEVEL * np.hypot(*(a.shape[-1] - a.shape[0])))


def _main_bed(minimum: Minimum) -> int:
    """The bed that a polyline follows furthest, or FREE. Two seams may lie very close together."""
    points = minimum.shape
    lengths = np.diff(points[:, X])
    middles = 0.5 * (points[:-1] + points[1:])
    terrain = terrain_of(minimum.family)
    followed = []
    for bed in beds_of(terrain):
        gap = middles[:, Y] - level_at(bed, middles[:, X])
        followed.append(lengths[np.abs(gap) < _ON_BED * lengths.sum()].sum())
    return int(np.argmax(followed)) if max(followed) > _FOLLOWED * lengths.sum() else FREE
