"""The lowest F over a slope's circles, for any number of samples.

A *screen* spares solving most circles: one is solved only where Bishop's equation says that it
could beat the sample's lowest F so far. For Bishop's method that is exact. For another method,
Bishop's F is first scaled by the ratio that trial samples showed between the two, less a margin.
Where strength depends on stress there is no such equation, and every circle in use is solved.

Most of the grid is never near critical. `keep_near_circles` sets those circles aside.

`values`, `probes` and `pilots` are all the kernels' values, with a column for each sample.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import BISHOP, MOMENT_DRIVE, NO_ROOT, Floats, Ints, Slices
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.pruning import MOST_ROWS, Candidates, update_best
from slopecal.kernels.screening.trying import Best, none_yet
from slopecal.kernels.screening.undrained import undrained_terms
from slopecal.stability.per_sample.catalogue import Catalogue
from slopecal.stability.per_sample.leverage import measure_leverage
from slopecal.stability.per_sample.sliced_circles import SlicedCircles
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import CircleFilter, Minimum, refine_starts
from slopecal.stability.slices.arrays import rows_read, take
from slopecal.stability.slices.joining import join
from slopecal.stability.slices.section import Section

#: A sample with a lower F than this has next to no strength, and all its surfaces are alike.
LEAST_TELLING_FACTOR = 0.01

_FIRST_MARGIN = 0.002  # share of F
_DRIVE_SCALE_RANGE = (0.1, 10)  # for samples with next to no drive, or a great deal
_THINNING = 61  # a rough search has one circle in so many: a prime, so as to meet every depth

# A circle stays in use if it is within this share of the lowest F in some pilot.
_FIRST_REACH = 0.1
_FIRST_REACH_WITH_LAWS = 0.02  # each circle in use is then solved, and slowly


class LowestFactor(Catalogue):
    """A search for every sample. It takes the arguments of `Catalogue`.

    Attributes
    ----------
    likely_modes : list of Minimum
        Surfaces from which to seek a design point, besides the minima at the means.
    margin : float
        The share of F by which the screen is widened.
    has_boxes : bool
        Whether the kernels can rule circles out for many samples at once. If not, a search of the
        whole grid is too slow for more than a few samples.
    """

    #: The pool grows until each probe is within this share of its refined F.
    pool_tolerance = 1e-4
    #: A refined surface is lower only if by this share. Slicing alone moves F by a third of it.
    least_gain = 1e-4

    def __init__(
        self, sections: Sequence[Section], mean: Floats, admit: CircleFilter | None = None
    ) -> None:
        super().__init__(sections, mean, admit)
        self.likely_modes: list[Minimum] = []
        self.margin = 0.0 if self.method == BISHOP else _FIRST_MARGIN
        self.has_boxes = len(mean) <= MOST_ROWS and not self.grid.slices.laws
        self.admit = admit
        self._parameters = sections[0].parameters
        self._reach = _FIRST_REACH_WITH_LAWS if self.grid.slices.laws else _FIRST_REACH
        self._came_near = np.zeros(len(self.grid), bool)
        self._leverage = measure_leverage(
            self._parameters, self._pool.slices, mean, self.at_means.minima[0].factor
        )

    # The lowest F

    def lowest(self, values: Floats, whole_grid: bool = False) -> Best:
        """Each sample's lowest F, with its surface. F is NaN, and the surface -1, if none solves.

        With `whole_grid`, the circles that are set aside are searched too.
        """
        grid_levels = self._levels(self.grid.ratio_to_bishop) * (self.grid.in_use | whole_grid)
        return self._lowest(values, self._pool_levels(), grid_levels)

    def lowest_with_level(self, values: Floats, level: float) -> Best:
        """As `lowest` on the whole grid, with this one level for every circle: see `Candidates`."""
        return self._lowest(values, np.full(len(self._pool), level), np.full(len(self.grid), level))

    def _lowest(self, values: Floats, pool_levels: Floats, grid_levels: Floats) -> Best:
        values = self.at_equal_drive(values)
        best = none_yet(values.shape[1])
        # The pool goes first: it is small and near critical, so it leaves the grid little to beat.
        for candidates in (
            self._first_to_beat(),
            self._stored(self._pool.slices, len(self.grid), pool_levels),
            self._stored(self.grid.slices, 0, grid_levels),
        ):
            update_best(candidates, values, self.method, best)
        return self.finish(values, best)

    def finish(self, values: Floats, best: Best) -> Best:
        """Try the samples that have no finite F on the circles that are set aside, in place.

        Those that stay unsolved get an F of NaN, and the surface -1.
        """
        lacking = np.flatnonzero(best.factor == np.inf)
        unsolved = lacking[best.status[lacking] == NO_ROOT]
        if len(lacking) and not self.grid.slices.laws:  # with no screen, it would take too long
            levels = self._levels(self.grid.ratio_to_bishop) * ~self.grid.in_use
            set_aside = self._stored(self.grid.slices, 0, levels)
            update_best(set_aside, values, self.method, best, lacking)
        unsolved = unsolved[best.factor[unsolved] == np.inf]
        best.factor[unsolved] = np.nan
        best.surface[unsolved] = -1
        best.status[unsolved] = NO_ROOT
        return best

    def candidates(self, numbers: Ints) -> Candidates:
        """A copy of the surfaces with these rising numbers, for `update_best`; the pool's first."""
        circle_levels = np.r_[self._levels(self.grid.ratio_to_bishop), self._pool_levels()]
        levels = np.full(len(self), np.inf)
        levels[: len(circle_levels)] = circle_levels
        all_slices = self.all_slices()
        firsts = np.cumsum([0, *(len(slices.per_surface) for slices in all_slices[:-1])])
        own_numbers = np.split(numbers, np.searchsorted(numbers, firsts[1:]))
        parts = [
            take(slices, own - first)
            for slices, own, first in zip(all_slices, own_numbers, firsts, strict=True)
        ]
        slices = join(parts[::-1], room=sum(len(part.table) for part in parts))
        numbers = np.concatenate(own_numbers[::-1])
        rows = rows_read(slices, len(self._mean))
        terms = undrained_terms(slices, np.ones(len(numbers), bool), self._mean)
        return Candidates(slices, numbers, levels[numbers], rows, self._leverage, terms)

    def trial_circles(
        self, family: CircleFamily, positions: Floats, first_number: int
    ) -> Candidates:
        """Circles from outside the catalogue, for `update_best`, screened by Bishop's own F."""
        slices = SlicedCircles([family], [positions]).slices
        return self._stored(slices, first_number, np.ones(len(positions)))

    def numbers_in_use(self) -> Ints:
        """The numbers of all the surfaces that are not set aside."""
        return np.r_[np.flatnonzero(self.grid.in_use), len(self.grid) : len(self)]

    def at_equal_drive(self, values: Floats) -> Floats:
        """Scale each sample's forces so that the pool's first circle has its mean driving moment.

        F is unchanged. The samples then differ far less, so more circles are ruled out at once.
        """
        drive_per_row = np.abs(self._pool.slices.totals[0, MOMENT_DRIVE])
        load_rows = len(drive_per_row)
        if load_rows == 1 or not self.has_boxes or not drive_per_row.any():
            return values
        mean_drive = drive_per_row @ self._mean[:load_rows]
        drive = np.maximum(drive_per_row @ values[:load_rows], 1e-9)
        scale = (mean_drive / drive).clip(*_DRIVE_SCALE_RANGE)
        return np.where(self._parameters.force_rows()[:, None], values * scale, values)

    def _first_to_beat(self) -> Candidates:
        """What every sample is solved on, for the other surfaces to beat: one circle."""
        levels = np.zeros(len(self._pool))
        levels[0] = np.inf
        return self._stored(self._pool.slices, len(self.grid), levels)

    def _stored(self, slices: Slices, first_number: int, levels: Floats) -> Candidates:
        """Some stored slices as they are, for `update_best`."""
        numbers = first_number + np.arange(len(levels))
        return Candidates(slices, numbers, levels, np.arange(len(self._mean)), self._leverage)

    def _levels(self, ratio_to_bishop: Floats) -> Floats:
        """A circle is solved where Bishop's F is below its level times the best F."""
        return 1.0 / (ratio_to_bishop * (1.0 - self.margin))

    def _pool_levels(self) -> Floats:
        return self._levels(self._pool.ratio_to_bishop)

    # The pool

    def refined(self, values: Floats, start: Sequence[Minimum]) -> list[Minimum]:
        """The local minimum of each sample that is reached from its own starting circle."""
        values = np.ascontiguousarray(values)  # or every step would copy them
        minima = list(start)
        for family in self._families:
            samples = np.flatnonzero([circle.family is family for circle in start])
            positions = np.array([start[sample].position for sample in samples.tolist()])
            reached = refine_starts(family, positions, values, samples, self.admit)
            for sample, minimum in zip(samples, reached, strict=True):
                minima[sample] = minimum
        return minima

    def refine_each(self, probes: Floats) -> tuple[Floats, list[Minimum], Floats]:
        """Refine each probe's critical surface, leaving out probes with no positive, finite F.

        Returns those probes, their minima, and the share by which each one's F fell.
        """
        best = self.lowest(probes)
        usable = usable_samples(best)
        probes = probes[:, usable]
        minima = self.refined(probes, [self.minimum(number) for number in best.surface[usable]])
        refined_factor = np.array([minimum.factor for minimum in minima])
        return probes, minima, 1.0 - refined_factor / best.factor[usable]

    def refine_pool(self, probes: Floats, tolerance: float | None = None) -> Floats:
        """Refine each probe's critical circle, and return the share by which that lowered its F.

        The pool gains as few of those circles as bring every probe within `tolerance`, a share of
        its refined F: by default, `pool_tolerance`.
        """
        probes, minima, excess = self.refine_each(probes)
        refined_factor = np.array([minimum.factor for minimum in minima])
        gain = excess.clip(0.0)

        # Take the circle of the probe that is furthest off, and see how far it helps the others.
        chosen = []
        while excess.max(initial=0.0) > (tolerance or self.pool_tolerance):
            worst = excess.argmax()
            circle = minima[worst]
            chosen.append(circle)
            excess[worst] = 0.0
            factor = solve(circle.section.cut(circle.shape[None]), probes, self.method).factor[0]
            excess = np.fmin(excess, 1.0 - refined_factor / np.maximum(factor, 1e-300))
        self.add(chosen)
        return gain

    # The circles in use

    def thin_grid(self) -> None:
        """Use only a few of the grid's circles, for a rough search, until `keep_near_circles`."""
        self.grid.in_use = np.arange(len(self.grid)) % _THINNING == 0

    def keep_near_circles(self, pilots: Floats) -> None:
        """Use only the grid's circles that come near the lowest F, in these or earlier pilots."""
        best = self.lowest(pilots)
        telling = np.flatnonzero((best.factor > LEAST_TELLING_FACTOR) & (best.factor < np.inf))
        method = self.method
        if self.grid.slices.laws:  # every circle is to be solved, so by the quickest method
            method = BISHOP
            best = none_yet(pilots.shape[1])
        whole_grid = self._stored(self.grid.slices, 0, self._levels(self.grid.ratio_to_bishop))
        values = self.at_equal_drive(pilots)
        outcome = update_best(whole_grid, values, method, best, telling, 1.0 + self._reach)
        self._came_near |= outcome.came_near
        self.grid.in_use = self._came_near | (not len(telling))

    def widen_screen(self, pilots: Floats) -> None:
        """Let more circles through, since the lowest F of one of these pilots was missed."""
        self.margin *= 2.0
        if not self.grid.in_use.all():
            self._reach *= 2.0
            self.keep_near_circles(pilots)
        self.fit_screen(pilots)


def usable_samples(best: Best) -> Ints:
    """The samples with a positive, finite F: those whose critical surface can be improved on."""
    return np.flatnonzero(np.isfinite(best.factor) & (best.factor > 0.0))
