"""Give the whole search only to the samples that it could matter to.

Every sample is solved on a *shortlist*: a few surfaces that between them come close to the lowest F
of any sample. Their F is too high by an *excess*, so it can wrongly pass only a sample that is just
above the level of failure. Those samples, and the failures, get the whole search. A share of the
rest get it too. That audits the margin, and shows by how much the mean of F is too high.
"""

import math
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import BISHOP, MORGENSTERN_PRICE, SPENCER, Flags, Floats, Ints
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.pruning import Candidates, update_best
from slopecal.kernels.screening.trying import Best, none_yet
from slopecal.stability.per_sample.lowest_factor import LowestFactor, usable_samples
from slopecal.stability.search.refine import nan_as_inf

# The shortlist grows until the root mean square of the pilots' excess is this low, or it is full.
_SMALL_EXCESS = 0.003
_LONGEST_SHORTLIST = 24
_LONGEST_WITHOUT_BOXES = 48  # the whole search is then dearer, and more worth sparing
_GREATEST_EXCESS = 10.0  # stands for that of a surface that is unsolved, or not driven

# Other pilots test the shortlist. The few that it serves worst show rare ways to fail, and their
# surfaces join it. The margin is a multiple of the next worst excess.
_WORST_SERVED = 3
_MARGIN_OVER_EXCESS = 2.0
_LEAST_MARGIN = 0.1  # boxes soon rule out a sample that is so far from failure
_LEAST_WITHOUT_BOXES = 0.03
_OUTER_MARGIN = 0.75  # a failure beyond this share of the margin hints at others beyond it all

# So many samples are audited that the error of the correction is this share of the mean's own.
_AUDIT_ERROR = 1 / 3
_LONGEST_STRIDE = 255
# Where active forces nearly cancel the drive, F and its excess have no bound, and one audited
# sample could swamp the correction. So an F of this many times the median is always searched.
_FAR_ABOVE_MEDIAN = 3.0
_FOR_MEDIAN = 255  # samples


class Searched(NamedTuple):
    """What the cascade found for some samples.

    Attributes
    ----------
    best : Best
        Each sample's F and surface: the lowest, if it is below the level or the sample was audited,
        and otherwise the shortlist's.
    audited : ndarray of int
        The samples that stand, and have their lowest F only because they were audited.
    listed_factor, listed_surface : ndarray
        The shortlist's F of each of those, and its surface.
    others : float
        How many unaudited samples each of those stands for.
    doubtful : float
        Roughly how many failures may have been passed as standing.
    """

    best: Best
    audited: Ints
    listed_factor: Floats
    listed_surface: Ints
    others: float
    doubtful: float


class Cascade:
    """A shortlist of a search's surfaces, and the margin within which it does not settle a sample.

    Parameters
    ----------
    search : LowestFactor
        The whole search. Its pool must not grow afterwards.
    near_level : ndarray, shape (rows, n)
        The values of pilots whose F is near the level that matters.
    typical : ndarray, shape (rows, m)
        Those of pilots that are drawn as the samples are.

    Attributes
    ----------
    shortlist : Candidates
        The surfaces on which every sample is solved.
    margin : float
        A sample is searched if the shortlist's F is below the level times 1 + `margin`.
    stride : int
        One sample in so many is audited.
    """

    def __init__(self, search: LowestFactor, near_level: Floats, typical: Floats) -> None:
        self._search = search
        self._in_use = search.candidates(search.numbers_in_use())
        pilots = np.c_[near_level, typical]
        best = search.lowest(pilots)
        usable = usable_samples(best)
        choosing, testing = usable[::2], usable[1::2]

        numbers = _choose(
            search, pilots[:, choosing], best.factor[choosing], best.surface[choosing]
        )
        self.shortlist = search.candidates(numbers)
        excess = _excess(self.on_shortlist(pilots).factor, best.factor)
        next_worst = np.sort(excess[testing])[::-1][_WORST_SERVED:].max(initial=0.0)
        least_margin = _LEAST_MARGIN if search.has_boxes else _LEAST_WITHOUT_BOXES
        self.margin = max(_MARGIN_OVER_EXCESS * float(next_worst), least_margin)

        for half in (choosing, testing):
            worst = half[np.argsort(-excess[half], kind="stable")[:_WORST_SERVED]]
            rare = worst[excess[worst] > self.margin / _MARGIN_OVER_EXCESS]
            numbers = np.union1d(numbers, best.surface[rare])
        self.shortlist = search.candidates(numbers)
        as_samples = testing[testing >= near_level.shape[1]]
        self.stride = _stride(excess[as_samples], best.factor[as_samples])

    def on_shortlist(self, values: Floats) -> Best:
        """Each sample's F on the shortlist. It is infinite where no surface is solved."""
        best = none_yet(values.shape[1])
        method = self._search.method
        has_screen = np.isfinite(self.shortlist.levels)  # as circles have, and polylines have not
        if method not in (SPENCER, MORGENSTERN_PRICE) or not self._search.has_boxes:
            update_best(self._only(np.ones_like(has_screen)), values, method, best)
            return best

        # These methods are slow, so Bishop's picks the one circle that each sample is solved on.
        # Without boxes, as in a field, a chunk has too few samples to share out among the circles.
        by_bishop = none_yet(values.shape[1])
        update_best(self._only(has_screen), values, BISHOP, by_bishop)
        for number in self.shortlist.numbers[has_screen]:
            samples = np.flatnonzero(by_bishop.surface == number)
            update_best(self._only(self.shortlist.numbers == number), values, method, best, samples)
        update_best(self._only(~has_screen), values, method, best)
        return best

    def _only(self, chosen: Flags) -> Candidates:
        """Some of the shortlist, to be solved without a screen."""
        return self.shortlist._replace(levels=np.where(chosen, np.inf, 0.0))

    def lowest(self, values: Floats, level: Floats | float) -> Searched:
        """Find the lowest F of each sample in which it is below `level`, or its own level."""
        count = values.shape[1]
        level = np.broadcast_to(level, count)
        best = self.on_shortlist(values)
        first, first_surface = best.factor.copy(), best.surface.copy()
        is_near = first < level * (1.0 + self.margin)
        audited = np.arange(0, count, self.stride)
        is_far_above = first >= _FAR_ABOVE_MEDIAN * np.median(first[:_FOR_MEDIAN])
        in_full = is_far_above.copy()
        in_full[audited] = True

        # It is enough to know that one stands, which the screen tells far sooner than its F.
        near = np.flatnonzero(is_near)
        capped = near[~in_full[near] & (first[near] > level[near])]
        best.factor[capped] = level[capped]
        values = self._search.at_equal_drive(values)
        searched = np.flatnonzero(is_near | in_full)
        update_best(self._in_use, values, self._search.method, best, searched)
        standing = capped[best.factor[capped] >= level[capped]]
        best.factor[standing] = first[standing]
        best = self._search.finish(values, best)

        failed = searched[(best.factor[searched] < level[searched]) & ~is_far_above[searched]]
        is_outer = first[failed] > level[failed] * (1.0 + _OUTER_MARGIN * self.margin)
        others = count / len(audited) - 1.0
        doubtful = np.sum(is_outer & is_near[failed]) + others * np.sum(~is_near[failed])
        audited = audited[(best.factor[audited] >= level[audited]) & ~is_far_above[audited]]
        listed = first[audited], first_surface[audited]
        return Searched(best, audited, *listed, others, float(doubtful))


def _choose(search: LowestFactor, pilots: Floats, lowest: Floats, surfaces: Ints) -> Ints:
    """The shortlist's numbers, from among the critical `surfaces` that give the pilots' `lowest` F.

    Each in turn is the one that most lowers the sum of the squares of the pilots' excess.
    """
    if not pilots.shape[1]:
        return np.array([len(search.grid)])  # the first of the pool
    critical = search.candidates(np.unique(surfaces))
    factor = nan_as_inf(solve(critical.slices, pilots, search.method).factor)
    squares = np.minimum(factor / lowest - 1.0, _GREATEST_EXCESS) ** 2
    chosen = []
    for _ in range(_LONGEST_SHORTLIST if search.has_boxes else _LONGEST_WITHOUT_BOXES):
        surface = squares.sum(axis=1).argmin()
        chosen.append(surface)
        # Each row is now what would be left if that surface were chosen next.
        squares = np.minimum(squares, squares[surface])
        if squares[surface].mean() < _SMALL_EXCESS**2:
            break
    return np.unique(critical.numbers[chosen])


def _excess(on_shortlist: Floats, lowest: Floats) -> Floats:
    """The share by which the shortlist's F is too high. It is 0 where it has no F at all."""
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = on_shortlist / lowest - 1.0
    return np.where(np.isfinite(excess), np.minimum(excess, _GREATEST_EXCESS), 0.0)


def _stride(excess: Floats, typical_factors: Floats) -> int:
    """One sample in how many to audit. It is odd, so that it meets every Sobol replicate in turn.

    The correction's variance is that of the typical pilots' excess times the stride, and the mean's
    is that of their F.
    """
    if not len(excess):
        return 1
    allowed = (_AUDIT_ERROR * np.log(typical_factors).std()) ** 2
    stride = min(allowed / max(np.mean(excess**2), 1e-300), _LONGEST_STRIDE)
    return 2 * math.floor(stride / 2) + 1
