"""The lowest F over circles and polylines, for any number of samples.

The pool holds polylines beside its circles, and grows in the same way. There are few of them, so
every sample is solved on them all. Their lowest F then leaves the circles little to beat.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS
from slopecal.kernels.layout import IS_TRIAL, LEAST_RATIO, Floats, Ints, Slices, X
from slopecal.kernels.polylines.choosing import LEAST_SOUND_RATIO
from slopecal.kernels.screening.pruning import Candidates
from slopecal.stability.model.weak_cases import weak_cases
from slopecal.stability.per_sample.audit import Audit
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.polylines.polishing import polish
from slopecal.stability.search.polylines.search import (
    CAREFUL,
    Stage,
    distinct_polylines,
    search_polylines,
)
from slopecal.stability.search.refine import nan_as_inf
from slopecal.stability.slices.arrays import ENDS
from slopecal.stability.slices.joining import join
from slopecal.stability.slices.section import Section, warm_start

_MOST_WEAK_CASES = 12
_WORTH_KEEPING = 1.1  # a search's polylines within this factor of its lowest F join the pool
_AUDIT_TOLERANCE = 0.005  # share of F: about how far two searches of one slope can differ


class LowestOfAnyShape(LowestFactor):
    """As `LowestFactor`. Its polylines are numbered after its circles.

    Attributes
    ----------
    polylines : list of Minimum
        Those of the pool.
    """

    # Polishing is by random moves, so it nearly always gains a little more.
    pool_tolerance = 1.5e-3
    least_gain = 1e-3

    def __init__(self, sections: Sequence[Section], mean: Floats) -> None:
        self.polylines: list[Minimum] = []
        self._polyline_slices: list[Slices] = []
        super().__init__(sections, mean)
        (at_means,) = search_polylines(self._families, mean, [self.at_means.minima])
        self.minima_at_means = sorted([*self.minima_at_means, *at_means], key=_factor_of)
        self.add(_worth_keeping(at_means))

        _, weak_values = weak_cases(self._parameters, _MOST_WEAK_CASES)
        when_weak = self._search(weak_values, CAREFUL)
        self.add([polyline for minima in when_weak for polyline in _worth_keeping(minima)])
        self.likely_modes = distinct_polylines(
            [*at_means[:1], *(minima[0] for minima in when_weak if minima)]
        )

    def __len__(self) -> int:
        return super().__len__() + len(self.polylines)

    def minimum(self, number: int) -> Minimum:
        index = number - super().__len__()
        return super().minimum(number) if index < 0 else self.polylines[index]

    def slices_of(self, number: int) -> tuple[Slices, int]:
        index = number - super().__len__()
        return super().slices_of(number) if index < 0 else (self._joined, index)

    def _user_rows(self) -> list[Floats]:
        rows = np.full((len(self.polylines), CIRCLE_COLUMNS), np.nan)
        for row, polyline in zip(rows, self.polylines, strict=True):
            row[ENDS] = polyline.section.side * polyline.shape[[0, -1], X]
        return [*super()._user_rows(), rows]

    def all_slices(self) -> list[Slices]:
        return [*super().all_slices(), *([self._joined] if self.polylines else [])]

    def _first_to_beat(self) -> Candidates:
        """The polylines, which have no screen."""
        if not self.polylines:
            return super()._first_to_beat()
        levels = np.full(len(self.polylines), np.inf)
        return self._stored(self._joined, super().__len__(), levels)

    def add(self, minima: Sequence[Minimum]) -> None:
        for minimum in minima:
            is_new = not any(np.array_equal(minimum.shape, old.shape) for old in self.polylines)
            if minimum.is_polyline and is_new:
                slices = minimum.section.cut(minimum.shape[None])
                warm_start(slices, self._mean, self.method)
                # As in the search. A polyline near this one would have lambda = 0, and Janbu's F.
                slices.per_surface[:, LEAST_RATIO] = LEAST_SOUND_RATIO
                slices.per_surface[:, IS_TRIAL] = 1.0
                self.polylines.append(minimum)
                self.pool.append(minimum)
                self._polyline_slices.append(slices)
        if self.polylines:
            self._joined = join(self._polyline_slices)
        if circles := [minimum for minimum in minima if not minimum.is_polyline]:
            super().add(circles)

    def refined(self, values: Floats, start: Sequence[Minimum]) -> list[Minimum]:
        """The local minimum of each sample that is reached from its own start, of either shape."""
        values = np.ascontiguousarray(values)  # or every step would copy them
        minima = list(start)
        on_circles = [sample for sample, minimum in enumerate(start) if not minimum.is_polyline]
        circles = super().refined(values[:, on_circles], [start[k] for k in on_circles])
        chords = polish(circles, values, on_circles, polls=12, first_step=0.04)
        chords = polish(chords, values, on_circles, polls=20, first_step=0.02, finer=True)
        for sample, chord in zip(on_circles, chords, strict=True):
            minima[sample] = chord

        minima = polish(minima, values, range(len(minima)), polls=30, first_step=0.015)
        for sample, circle in zip(on_circles, circles, strict=True):
            minima[sample] = min(circle, minima[sample], key=_factor_of)
        return minima

    def audit_polylines(self, values: Floats) -> Audit:
        """Compare the pool with a whole search of each sample, and add what it missed."""
        before = nan_as_inf(self.lowest(values).factor)
        searched = self._search(values, CAREFUL)
        after = np.array([minima[0].factor if minima else np.inf for minima in searched])
        improved = np.flatnonzero(after < before)
        excess = 1.0 - after[improved] / before[improved]
        self.add([searched[sample][0] for sample in improved[excess > self.pool_tolerance]])
        return Audit(
            samples=len(before),
            missed=int(np.sum(excess > _AUDIT_TOLERANCE)),
            worst=float(excess.max(initial=0.0)),
            margin=_AUDIT_TOLERANCE,
        )

    def _search(self, values: Floats, stages: Sequence[Stage]) -> list[list[Minimum]]:
        """Each sample's polyline minima, from the seeds and from its lowest surface so far."""
        if not values.shape[1]:
            return []
        values = np.ascontiguousarray(values)
        best = self.lowest(values)
        starts = [self._as_start(*pair) for pair in zip(best.surface, best.factor, strict=True)]
        return search_polylines(self._families, values, starts, stages)

    def _as_start(self, number: Ints, factor: float) -> list[Minimum]:
        return [] if number < 0 else [self.minimum(int(number)).with_factor_of_safety(factor)]


def _factor_of(minimum: Minimum) -> float:
    return minimum.factor


def _worth_keeping(minima: Sequence[Minimum]) -> list[Minimum]:
    return [minimum for minimum in minima if minimum.factor <= _WORTH_KEEPING * minima[0].factor]
