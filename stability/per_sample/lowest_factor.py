"""The lowest F over a slope's circles, for any number of samples.

The circles are a *grid*, and a *pool* of local minima that were refined for trial samples, called
*probes*. A *screen* spares solving most of them: a circle is solved only where Bishop's equation
says that it could beat the sample's lowest F so far. For Bishop's method that is exact. For another
method, Bishop's F is first scaled by the ratio that the probes showed between the two, less a
margin, and an *audit* measures what that misses. Where strength depends on stress there is no
such equation: the circles that no pilot brings near the lowest are set aside, and the rest solved.

`values`, `probes` and `pilots` are all the kernels' values, with a column for each sample.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS
from slopecal.kernels.layout import (
    BISHOP,
    LANES,
    MOMENT_DRIVE,
    NO_ROOT,
    Floats,
    Ints,
    Slices,
)
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening.pruning import Best, update_best
from slopecal.stability.model.inputs import InputError
from slopecal.stability.per_sample.leverage import FACTOR_RANGE, measure_leverage
from slopecal.stability.per_sample.sliced_circles import SlicedCircles, check_room
from slopecal.stability.search.circles import POSITION_COLUMNS
from slopecal.stability.search.minima import (
    CircleFilter,
    Minimum,
    Trials,
    lay_grids,
    refine_starts,
    search_circles,
)
from slopecal.stability.search.refine import nan_as_inf
from slopecal.stability.slices.section import Section, warm_start
from slopecal.stability.slices.surfaces import Surface, to_user

CIRCLES = 10_000  # more than a plain search has, since most samples are not refined
_NO_SURFACE = -1

_FIRST_MARGIN = 0.002  # share of F; doubled after each audit that finds a miss
_AUDIT_TOLERANCE = 1e-4  # share of F
_LEAST_AUDITED_FACTOR = 0.01  # an excess over a lower F is taken as a share of this
_MOST_SOLVED_AT_ONCE = 4_000_000  # circles times samples, to limit brute force's memory
_DRIVE_SCALE_RANGE = (0.1, 10)  # for samples with next to no drive, or a great deal

# A circle is set aside if ln(F / lowest F) is this far above zero.
_FAR_IN_DEVIATIONS = 5.0  # on average over the pilots
_FAR_IN_EVERY_PILOT = 0.1
# Where strength depends on stress, it is enough to be this far in every pilot. A miss doubles it.
_FIRST_REACH = 0.02


@dataclass(frozen=True)
class Audit:
    """The screened search against every circle solved, on samples that did not set the screen.

    Attributes
    ----------
    samples : int
        How many samples were compared.
    missed : int
        In how many the screened search overstated F by more than 0.01 %.
    worst : float
        The greatest share by which it overstated any F.
    margin : float
        The share of F by which the screen was widened at the time.
    """

    samples: int
    missed: int
    worst: float
    margin: float


class LowestFactor:
    """A search for every sample. Its circles are numbered through the grid, and then the pool.

    Parameters
    ----------
    sections : sequence of Section
        The sides of the slope to search.
    mean : ndarray, shape (rows, 1)
        The values at the means.
    admit : CircleFilter, optional
        Picks the circles that may be used.

    Attributes
    ----------
    at_means : CircleSearch
        The search over circles at the means.
    minima_at_means : list of Minimum
        The local minima there, lowest first, which begin the pool.
    likely_modes : list of Minimum
        Other surfaces from which to seek a design point.
    pool : list of Minimum
        The pool, in the order in which it was added.
    margin : float
        The share of F by which the screen is widened.
    """

    #: The pool grows until each probe is within this share of its refined F.
    pool_tolerance = 1e-4
    #: A refined surface is lower only if by this share. Slicing alone moves F by a third of it.
    least_gain = 1e-4

    def __init__(
        self, sections: Sequence[Section], mean: Floats, admit: CircleFilter | None = None
    ) -> None:
        grids = lay_grids(sections, CIRCLES)
        check_room([(family.section, grid.circles) for family, grid in grids])
        at_means = search_circles(grids, mean, admit)
        if not at_means.minima:
            raise InputError(
                "nothing drives a slide on any trial circle; check the ground and loads"
            )
        self.at_means = at_means
        self.minima_at_means = at_means.minima
        self.likely_modes: list[Minimum] = []
        self.method = sections[0].method
        self.margin = 0.0 if self.method == BISHOP else _FIRST_MARGIN
        self.pool: list[Minimum] = []
        self._mean = mean
        self._probes = mean
        self._admit = admit
        self._parameters = sections[0].parameters
        self._families = [family for family, _ in grids]
        self._grid = self._slice([_lowest_first(trials) for trials in at_means.trials])
        self._reach: float | None = None  # set by `keep_near_circles`
        self._least_excess = np.full(len(self._grid), np.inf)
        self.add(at_means.minima)
        self._leverage = measure_leverage(
            self._parameters, self._pool.slices, mean, at_means.minima[0].factor
        )

    def __len__(self) -> int:
        return len(self._grid) + len(self._pool)

    # The circles, by number

    def minimum(self, number: int) -> Minimum:
        """One of the circles. Its F is NaN, since that depends on the sample."""
        circles, index = self._look_up(number)
        family = circles.families[index]
        return Minimum(np.nan, circles.shapes[index], family, circles.positions[index])

    def surface(self, number: int) -> Surface:
        """One of the circles, in the user's frame."""
        circle = self.minimum(number)
        return to_user(circle.shape, circle.section.side)

    def user_circles(self, numbers: Ints) -> Floats:
        """Rows of (xc, yc, radius, x exit, x entry) in the user's frame; NaN for number -1.

        A polyline has only the last two.
        """
        no_surface = np.full((1, CIRCLE_COLUMNS), np.nan)
        return np.concatenate([*self._user_rows(), no_surface])[numbers]

    def deepest_layer(self, number: int) -> int:
        """The deepest layer that a surface's base reaches."""
        slices, index = self.slices_of(number)
        start, stop = slices.first[index : index + 2]
        own = slices.table[start:stop], slices.rows[start:stop], np.array([0, stop - start])
        return int(self._families[0].section.deepest_layers(*own)[0])

    def slices_of(self, number: int) -> tuple[Slices, int]:
        """The slices that hold a surface, and its index among them."""
        circles, index = self._look_up(number)
        return circles.slices, index

    def _user_rows(self) -> list[Floats]:
        return [self._grid.user_shapes, self._pool.user_shapes]

    def _all_slices(self) -> list[Slices]:
        return [self._grid.slices, self._pool.slices]

    def _look_up(self, number: int) -> tuple[SlicedCircles, int]:
        """The grid or the pool, and a circle's index in it."""
        if number < len(self._grid):
            return self._grid, number
        return self._pool, number - len(self._grid)

    # The lowest F

    def lowest(self, values: Floats) -> Best:
        """Each sample's lowest F, with its circle. F is NaN, and the circle -1, if none solves."""
        values = self._at_equal_drive(values)
        best = self._first_to_beat(values)
        # The pool goes first: it is small and near critical, so it leaves the grid little to beat.
        self._lower_with(self._pool, values, best)
        best.surface[:] += len(self._grid)
        self._lower_with(self._grid, values, best)
        unsolved = best.status == NO_ROOT
        best.factor[unsolved] = np.nan
        best.surface[unsolved] = _NO_SURFACE
        return best

    def brute_force(self, values: Floats) -> Floats:
        """Each sample's lowest F, by solving every circle."""
        step = max(min(LANES, _MOST_SOLVED_AT_ONCE // len(self)), 1)
        lowest = []
        for start in range(0, values.shape[1], step):
            block = values[:, start : start + step]
            factors = [solve(slices, block, self.method).factor for slices in self._all_slices()]
            lowest.append(np.fmin.reduce(np.concatenate(factors)))
        return np.concatenate(lowest)

    def _at_equal_drive(self, values: Floats) -> Floats:
        """Scale each sample's forces so that the pool's first circle has its mean driving moment.

        F is unchanged. The samples then differ far less, so more circles are ruled out at once.
        """
        drive_per_row = np.abs(self._pool.slices.totals[0, MOMENT_DRIVE])
        load_rows = len(drive_per_row)
        if load_rows == 1 or not drive_per_row.any():
            return values
        mean_drive = drive_per_row @ self._mean[:load_rows]
        drive = np.maximum(drive_per_row @ values[:load_rows], 1e-9)
        scale = (mean_drive / drive).clip(*_DRIVE_SCALE_RANGE)
        return np.where(self._parameters.force_rows()[:, None], values * scale, values)

    def _first_to_beat(self, values: Floats) -> Best:
        """Each sample's F on one circle, for the others to beat."""
        pool = self._pool.slices
        solved = solve(pool._replace(per_surface=pool.per_surface[:1]), values, self.method)
        status = solved.status[0].astype(np.int64)
        return Best(nan_as_inf(solved.factor[0]), np.zeros_like(status), status)

    def _lower_with(self, circles: SlicedCircles, values: Floats, best: Best) -> None:
        """Lower `best`, in place, wherever one of these circles beats it."""
        # A circle is solved where Bishop's F is below its level times the best F: never, at 0.
        levels = circles.in_use / (circles.ratio_to_bishop * (1.0 - self.margin))
        update_best(circles.slices, values, levels, self._leverage, self.method, best)

    # The pool

    def add(self, minima: Sequence[Minimum]) -> None:
        """Put circles in the pool. This renumbers the pool."""
        self.pool += minima
        positions = []
        for family in self._families:
            without_repeats = dict.fromkeys(
                tuple(minimum.position)
                for minimum in self.pool
                if minimum.family.is_like(family) and not minimum.is_polyline
            )
            positions.append(np.array(list(without_repeats)).reshape(-1, POSITION_COLUMNS))
        self._pool = self._slice(positions)

    def refined(self, values: Floats, start: Sequence[Minimum]) -> list[Minimum]:
        """The local minimum of each sample that is reached from its own starting circle."""
        minima = list(start)
        for family in self._families:
            samples = np.flatnonzero([circle.family is family for circle in start])
            positions = np.array([start[sample].position for sample in samples.tolist()])
            reached = refine_starts(family, positions, values, samples, self._admit)
            for sample, minimum in zip(samples, reached, strict=True):
                minima[sample] = minimum
        return minima

    def refine_pool(self, probes: Floats, tolerance: float | None = None) -> Floats:
        """Refine each probe's critical circle, and return the share by which that lowered its F.

        The pool gains as few of those circles as bring every probe within `tolerance`, a share of
        its refined F: by default, `pool_tolerance`. Probes with no positive, finite F are left out.
        """
        best = self.lowest(probes)
        usable = np.isfinite(best.factor) & (best.factor > 0.0)
        probes = probes[:, usable]
        minima = self.refined(probes, [self.minimum(number) for number in best.surface[usable]])
        refined_factor = np.array([minimum.factor for minimum in minima])
        excess = 1.0 - refined_factor / best.factor[usable]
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

    def _slice(self, positions: Sequence[Floats]) -> SlicedCircles:
        """Slice each family's positions, and make them ready to solve and to screen."""
        circles = SlicedCircles(self._families, positions)
        warm_start(circles.slices, self._mean, self.method)
        circles.fit_screen(self._probes, self.method)
        return circles

    # The screen

    def fit_screen(self, probes: Floats) -> None:
        """Fit each circle's ratio of the method's F to Bishop's, to these and earlier probes."""
        self._probes = np.c_[self._probes, probes]
        self._grid.fit_screen(self._probes, self.method)
        self._pool.fit_screen(self._probes, self.method)

    def set_aside_far_circles(self, pilots: Floats) -> None:
        """Set aside the grid's circles that are far from critical in all these samples.

        This is for random fields, which have too many rows for the kernels to rule circles out.
        """
        factor = solve(self._grid.slices, pilots, BISHOP).factor.clip(*FACTOR_RANGE)
        log_excess = np.nan_to_num(np.log(factor / np.fmin.reduce(factor, axis=0)))
        far_on_average = log_excess.mean(axis=1) > _FAR_IN_DEVIATIONS * log_excess.std(axis=1)
        always_far = log_excess.min(axis=1) > _FAR_IN_EVERY_PILOT
        self._grid.in_use = ~(far_on_average & always_far)

    def keep_near_circles(self, pilots: Floats) -> None:
        """Use only the grid's circles that come near the lowest F, in these or in earlier pilots.

        This is for strengths that depend on stress, for which the kernels rule no circle out.
        """
        factor = nan_as_inf(solve(self._grid.slices, pilots, BISHOP).factor)
        lowest = factor.min(axis=0)
        # A pilot with next to no strength tells nothing: all its circles are alike.
        telling = (lowest > _LEAST_AUDITED_FACTOR) & (lowest < np.inf)
        excess = (factor[:, telling] / lowest[telling]).min(axis=1, initial=np.inf) - 1.0
        self._least_excess = np.minimum(self._least_excess, excess)
        self._reach = self._reach or _FIRST_REACH
        is_near = self._least_excess < self._reach
        self._grid.in_use = is_near if is_near.any() else ~is_near

    def audit(self, values: Floats) -> Audit:
        """Compare the screened search with brute force on these samples."""
        exact = self.brute_force(values)
        screened = nan_as_inf(self.lowest(values).factor)
        solved = np.isfinite(exact)
        exact = exact[solved]
        excess = (screened[solved] - exact) / np.maximum(exact, _LEAST_AUDITED_FACTOR)
        return Audit(
            samples=values.shape[1],
            missed=int(np.sum(excess > _AUDIT_TOLERANCE)),
            worst=float(np.minimum(excess, 1.0).max(initial=0.0)),
            margin=self.margin,
        )

    def audit_and_widen_screen(self, samples: Sequence[Floats]) -> Audit | None:
        """Audit on each set of samples in turn, and widen the screen after each that has a miss.

        Returns the first clean audit, or else the last. None if the screen is exact.
        """
        if self.method == BISHOP and self._grid.in_use.all():
            return None
        for values in samples[:-1]:
            audit = self.audit(values)
            if not audit.missed:
                return audit
            self.margin *= 2.0
            if self._reach:
                self._reach *= 2.0
                self.keep_near_circles(values)
            else:
                self._grid.in_use[:] = True
            self.fit_screen(values)
        return self.audit(samples[-1])


def _lowest_first(trials: Trials) -> Floats:
    """A grid's admitted positions, lowest F first, so that each sample's best F falls early."""
    order = np.argsort(trials.factor, kind="stable")
    return trials.grid.positions[order[trials.admitted[order]]]
