"""Prepare the search that gives each sample of a random slope its own critical surface.

Pilot samples choose which circles are used and which are refined. Further ones check the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import JANBU, ORDINARY, Floats, Ints
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.pilots import NARROWING_STREAM, POOL_STREAM, Pilots, extreme_cases
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.weak_cases import weak_cases
from slopecal.stability.per_sample.any_shape import LowestOfAnyShape
from slopecal.stability.per_sample.audit import Audit, audit_and_widen_screen
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.per_sample.scattering import scatter_pool
from slopecal.stability.progressive.search import first_stage_minima
from slopecal.stability.search.minima import CircleFilter, Minimum
from slopecal.stability.slices.section import Section

#: A user is warned if further refinement would lower F by more than this share, on average.
NOTABLE_EXCESS = 3e-3
_NEGLIGIBLE_EXCESS = 1.5e-4

# The circles in use are those near critical for these pilots, and for the extreme cases.
_NARROWING_CHOICE = 1024  # wide pilots, of which
_NARROWING_PILOTS = 144  # so many are kept, near failure
_NARROWING_FAILED = 24  # and so many beyond it, where a low quantile of F may lie
_NARROWING_PLAIN = 48

# Each round of refinement, and each audit, takes fresh pilots near failure and some plain samples.
_ROUNDS = 6
_ROUND_PILOTS = 16
_ROUND_PLAIN = 8
_AUDITS = 3
_AUDIT_PILOTS = 32
_AUDIT_PLAIN = 16
_KEPT_PILOTS = _ROUNDS * _ROUND_PILOTS + _AUDITS * _AUDIT_PILOTS

_SEARCHED_PILOTS = 12  # in each audit of the polylines
_MOST_POLYLINE_AUDITS = 4


@dataclass(frozen=True)
class SearchReport:
    """How far the search for every sample can be trusted.

    Attributes
    ----------
    circles : int
        How many circles each sample's F is the lowest of.
    grid_excess : float
        The mean share by which refining the circle still lowered F, on fresh pilot samples. With a
        `refining_gain`, it is the standard error of that.
    audit : Audit or None
        The screened search against one that solves every circle. None where nothing is screened
        but by a bound that is never wrong.
    polylines : int
        How many polylines each sample is tried on as well; 0 in a search over circles.
    polyline_audit : Audit or None
        Those polylines against a whole search of any shape, on fresh samples near failure.
    shortlist : int
        How many surfaces gave the F of a sample that clearly stands. It is 0 if every sample had
        the whole search.
    refining_gain : float
        With a random field, the mean share by which refining a sample's own surface lowers its F
        near failure. Every sample's F has been lowered by it. Otherwise 0. Each side and deepest
        layer has a gain of its own, and this is their mean over the failures.
    """

    circles: int
    grid_excess: float
    audit: Audit | None
    polylines: int = 0
    polyline_audit: Audit | None = None
    shortlist: int = 0
    refining_gain: float = 0.0


class SlopeSearch:
    """A `Solver` that gives the lowest F of each sample over the slope's circles, or any shape.

    Parameters
    ----------
    model : RandomSlope
        The slope.
    sections : sequence of Section
        One for each side that it may slide to.
    admit : CircleFilter, optional
        Keeps the search to some of the circles.
    lower_tail : bool
        Refine circles for the samples at the lowest tenth of F, and not for those near F = 1.
    known : sequence of Minimum
        More circles to try, from the same sections.
    any_shape : bool
        Search polylines as well as circles.

    Attributes
    ----------
    pilots : SolvedPilots
        The wide pilots, as they were solved before the pool grew.
    near_failure : ndarray, shape (dimension, n)
        The standard normals of the pilot samples that circles are refined for.
    starts_left_out : int
        How many possible ways to fail the search for design points had no room for.
    """

    def __init__(
        self,
        model: RandomSlope,
        sections: Sequence[Section],
        admit: CircleFilter | None = None,
        *,
        lower_tail: bool = False,
        known: Sequence[Minimum] = (),
        any_shape: bool = False,
    ) -> None:
        self.model = model
        self.any_shape = any_shape
        self.starts_left_out = 0
        self._lower_tail = lower_tail
        self.lowest_factor = (
            LowestOfAnyShape(sections, model.mean)
            if any_shape
            else LowestFactor(sections, model.mean, admit)
        )
        if known:
            self.lowest_factor.add(known)
        if model.slope.drawdown and admit is None:
            # A circle that is safe after the drawdown may still fail before it in a weak sample.
            _, all_weak = weak_cases(model.parameters, 1)
            for values in np.c_[model.mean, all_weak].T:
                minima = first_stage_minima(self.lowest_factor.at_means, values[:, None])
                self.lowest_factor.add(minima)
        narrowing_pilots = self._set_aside_far_circles()

        self._stream = self.pilot_stream(POOL_STREAM)
        self.pilots = self._stream.wide()
        self.near_failure = self._stream.likely_near_failure(self.pilots, _KEPT_PILOTS)
        of_each_mode = self.pilots.failed_in_each_mode()
        self.lowest_factor.fit_screen(self._round_samples(0))
        self._excess = self._grow_pool()
        if of_each_mode.size:
            self.lowest_factor.refine_pool(model.at(of_each_mode), NOTABLE_EXCESS / 2)
        self._polyline_audit = self._audit_polylines()
        if self.lowest_factor.method in (ORDINARY, JANBU):
            # Their ratio to Bishop's F scatters widely, so a few samples would not show its least.
            self.lowest_factor.fit_screen(narrowing_pilots)
        audit_samples = [self._audit_samples(audit) for audit in range(_AUDITS)]
        self._audit = audit_and_widen_screen(self.lowest_factor, audit_samples)

    def __call__(self, values: Floats) -> tuple[Floats, Ints, Ints]:
        """Each sample's lowest F, the solver's status, and the number of its critical surface."""
        best = self.lowest_factor.lowest(values, whole_grid=self.lowest_factor.has_boxes)
        return best.factor, best.status, best.surface

    def pilot_stream(self, stream: int) -> Pilots:
        """The pilots of one of the streams that `pilots.py` numbers."""
        return Pilots(self.model, self.lowest_factor, self._lower_tail, stream)

    def report(self, grid_excess: float | None = None) -> SearchReport:
        """What the pilot samples showed of the search's accuracy, or else this `grid_excess`."""
        if grid_excess is None:
            if self._excess is None:
                _, _, falls = self.lowest_factor.refine_each(self._round_samples(0))
                self._excess = _mean_fall(falls)
            grid_excess = self._excess
        polylines = sum(minimum.is_polyline for minimum in self.lowest_factor.pool)
        circles = len(self.lowest_factor) - polylines
        return SearchReport(circles, grid_excess, self._audit, polylines, self._polyline_audit)

    def warnings(self, report: SearchReport | None = None) -> list[str]:
        """Where that accuracy falls short, or that of a run's own `report`."""
        report = report or self.report()
        warnings: list[str] = []
        if polylines := report.polyline_audit:
            missed = polylines.missed / polylines.samples * polylines.worst
            excess = max(report.grid_excess, missed - report.refining_gain)
            if excess > NOTABLE_EXCESS:
                warnings.append(findings.polyline_pool_incomplete(excess))
        elif report.grid_excess > NOTABLE_EXCESS:
            warnings.append(findings.coarse_circle_grid(report.grid_excess))
        if self.starts_left_out:
            warnings.append(findings.modes_not_all_sought(self.starts_left_out))
        audit = report.audit
        if audit and audit.missed:
            warnings.append(
                findings.screening_overstated_f(audit.missed, audit.samples, audit.worst)
            )
        return warnings

    def _set_aside_far_circles(self) -> Floats:
        """Keep the circles that come near critical for some pilots, whose values are returned.

        A rough search finds the pilots.
        """
        self.lowest_factor.thin_grid()
        stream = self.pilot_stream(NARROWING_STREAM)
        wide = stream.wide(_NARROWING_CHOICE)
        near_failure = wide.near_failure(_NARROWING_PILOTS)
        failed = wide.u[:, np.flatnonzero(wide.factor < wide.level)[:_NARROWING_FAILED]]
        pilots = self.model.at(np.c_[near_failure, failed, stream.plain(_NARROWING_PLAIN)])
        self.lowest_factor.keep_near_circles(np.c_[pilots, extreme_cases(self.model)])
        return pilots

    def _grow_pool(self) -> float | None:
        """Add surfaces until F hardly falls. Returns the share of its last fall, if measured."""
        if self.model.joint.grids and not self.any_shape:
            pilots = self.model.at(self._stream.wide().u)  # fresh: the others test what it gives
            scatter_pool(self.lowest_factor, pilots, self._stream.rng)
            return None
        for round_ in range(_ROUNDS):
            falls = self.lowest_factor.refine_pool(self._round_samples(round_))
            excess = _mean_fall(falls)
            if excess < max(_NEGLIGIBLE_EXCESS, 0.5 * self.lowest_factor.pool_tolerance):
                break
        return excess

    def _audit_polylines(self) -> Audit | None:
        """Search fresh pilots near failure in full, until some show the pool to miss nothing."""
        if not isinstance(self.lowest_factor, LowestOfAnyShape):
            return None
        fresh = self._stream.likely_near_failure(self._stream.wide(), _KEPT_PILOTS)
        for first in range(0, _MOST_POLYLINE_AUDITS * _SEARCHED_PILOTS, _SEARCHED_PILOTS):
            pilots = fresh[:, first : first + _SEARCHED_PILOTS]
            audit = self.lowest_factor.audit_polylines(self.model.at(pilots))
            if not audit.missed:
                break
        return audit

    def _round_samples(self, round_: int) -> Floats:
        first = round_ * _ROUND_PILOTS
        pilots = self.near_failure[:, first : first + _ROUND_PILOTS]
        return self.model.at(np.c_[pilots, self._stream.plain(_ROUND_PLAIN)])

    def _audit_samples(self, audit: int) -> Floats:
        first = _ROUNDS * _ROUND_PILOTS + audit * _AUDIT_PILOTS
        pilots = self.near_failure[:, first : first + _AUDIT_PILOTS]
        return self.model.at(np.c_[pilots, self._stream.plain(_AUDIT_PLAIN)])


def _mean_fall(falls: Floats) -> float:
    return float(falls.clip(0.0).mean()) if len(falls) else 0.0
