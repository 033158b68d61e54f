"""Prepare the search that gives each sample of a random slope its own critical circle.

Pilot samples choose which circles are refined, and further ones check the result. They come from a
random stream of their own, so a run's seed does not change its circles.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.screening.pruning import MOST_ROWS
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.soils import depends_on_stress
from slopecal.stability.model.weak_cases import weak_cases
from slopecal.stability.per_sample.any_shape import LowestOfAnyShape
from slopecal.stability.per_sample.lowest_factor import Audit, LowestFactor
from slopecal.stability.progressive.search import first_stage_minima
from slopecal.stability.search.minima import CircleFilter, Minimum
from slopecal.stability.slices.section import Section

#: The number of the pilot samples' random stream: beyond that of any chunk of a run's samples.
PILOT_STREAM = 2**32
#: A user is warned if further refinement would lower F by more than this share, on average.
NOTABLE_EXCESS = 3e-3
_NEGLIGIBLE_EXCESS = 1.5e-4

# Pilots are drawn with a wider spread than the inputs have, so that some come near failure.
_PILOTS = 4096
_PILOT_SPREADS = (1.0, 1.6, 2.5)
# In many dimensions, as with a field, a pilot costs more and a wide one is far too unlikely.
_MANY_DIMENSIONS = 50
_FIELD_PILOTS = 1024
_FIELD_PILOT_SPREADS = (1.0, 1.2)
_NARROWING_PILOTS = 256
_NARROWING_SPREAD = 1.2

# Each round of refinement, and each audit, takes fresh pilots near failure and some plain samples.
_ROUNDS = 6
_ROUND_PILOTS = 16
_ROUND_PLAIN = 8
_PILOTS_OF_A_MODE = 4
_AUDITS = 3
_AUDIT_PILOTS = 32
_AUDIT_SIZE = 48
_KEPT_PILOTS = _ROUNDS * _ROUND_PILOTS + _AUDITS * _AUDIT_PILOTS

_SEARCHED_PILOTS = 12  # in each audit of the polylines
_MOST_POLYLINE_AUDITS = 4

_HUGE_FACTOR = 1e9  # stands in for an infinite F


@dataclass(frozen=True)
class SearchReport:
    """How far the search for every sample can be trusted.

    Attributes
    ----------
    circles : int
        How many circles each sample's F is the lowest of.
    grid_excess : float
        The mean share by which refining the circle still lowered F, on fresh pilot samples.
    audit : Audit or None
        The screened search against one that solves every circle. None where screening is exact,
        which is with Bishop's method and no random field.
    polylines : int
        How many polylines each sample is tried on as well; 0 in a search over circles.
    polyline_audit : Audit or None
        Those polylines against a whole search of any shape, on fresh samples near failure.
    """

    circles: int
    grid_excess: float
    audit: Audit | None
    polylines: int = 0
    polyline_audit: Audit | None = None


class _Pilots(NamedTuple):
    """Samples as standard normals, each one's F less that of failure, and its surface's number."""

    u: Floats
    margin: Floats
    surface: Ints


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
        self._rng = generator(0, PILOT_STREAM)
        has_no_screen = depends_on_stress(model.slope) and not model.joint.grids
        if has_no_screen:
            self.lowest_factor.keep_near_circles(
                model.at(self._widened_pilots()[:, :_NARROWING_PILOTS])
            )
        elif len(model.mean) > MOST_ROWS:  # too many values for bounds to rule circles out
            narrowing = _NARROWING_SPREAD * self._normals(_NARROWING_PILOTS)
            self.lowest_factor.set_aside_far_circles(model.at(narrowing))
        pilots = self._solved_pilots()
        self.near_failure = self._near_failure(pilots)
        of_each_mode = self._near_failure_in_each_mode(pilots)
        if has_no_screen:  # the pilots that audit the search are kept out of this
            unaudited = self.near_failure[:, : _ROUNDS * _ROUND_PILOTS]
            self.lowest_factor.keep_near_circles(model.at(np.c_[unaudited, of_each_mode]))
        self.lowest_factor.fit_screen(self._round_samples(0))
        self._excess = self._refine_surfaces()
        if of_each_mode.size:
            self.lowest_factor.refine_pool(model.at(of_each_mode), NOTABLE_EXCESS / 2)
        self._polyline_audit = self._audit_polylines()
        audit_samples = [self._audit_samples(audit) for audit in range(_AUDITS)]
        self._audit = self.lowest_factor.audit_and_widen_screen(audit_samples)

    def __call__(self, values: Floats) -> tuple[Floats, Ints, Ints]:
        """Each sample's lowest F, the solver's status, and the number of its critical surface."""
        best = self.lowest_factor.lowest(values)
        return best.factor, best.status, best.surface

    def report(self) -> SearchReport:
        """What the pilot samples showed of the search's accuracy."""
        polylines = sum(minimum.is_polyline for minimum in self.lowest_factor.pool)
        circles = len(self.lowest_factor) - polylines
        return SearchReport(circles, self._excess, self._audit, polylines, self._polyline_audit)

    def warnings(self) -> list[str]:
        """Where that accuracy falls short."""
        warnings: list[str] = []
        if self._polyline_audit:
            missed_share = self._polyline_audit.missed / self._polyline_audit.samples
            excess = max(self._excess, missed_share * self._polyline_audit.worst)
            if excess > NOTABLE_EXCESS:
                warnings.append(findings.polyline_pool_incomplete(excess))
        elif self._excess > NOTABLE_EXCESS:
            warnings.append(findings.coarse_circle_grid(self._excess))
        if self.starts_left_out:
            warnings.append(findings.modes_not_all_sought(self.starts_left_out))
        audit = self._audit
        if audit and audit.missed:
            warnings.append(
                findings.screening_overstated_f(audit.missed, audit.samples, audit.worst)
            )
        return warnings

    def _normals(self, count: int) -> Floats:
        return self._rng.standard_normal((self.model.joint.dimension, count))

    def _solved_pilots(self) -> _Pilots:
        u = self._widened_pilots()
        response = self.model.respond(self, self.model.joint.transform(u))
        factor = response.values
        level = np.sort(factor)[len(factor) // 10] if self._lower_tail else 1.0
        assert response.labels is not None
        return _Pilots(u, np.minimum(factor, _HUGE_FACTOR) - level, response.labels)

    def _near_failure_in_each_mode(self, pilots: _Pilots) -> Floats:
        """The likeliest failed pilots for each side and each deepest layer; none if all are alike.

        A skin whose F hardly varies can supply every pilot near failure, and leave a deep mode with
        only the grid's circles.
        """
        failed = np.flatnonzero((pilots.margin < 0.0) & (pilots.surface >= 0))
        failed = failed[np.argsort((pilots.u[:, failed] ** 2).sum(axis=0), kind="stable")]
        lowest_factor = self.lowest_factor
        mode_of = {
            k: (lowest_factor.minimum(k).section.side, lowest_factor.deepest_layer(k))
            for k in np.unique(pilots.surface[failed]).tolist()
        }
        by_mode = defaultdict(list)
        for pilot in failed.tolist():
            by_mode[mode_of[pilots.surface[pilot]]].append(pilot)
        chosen = [pilot for own in by_mode.values() for pilot in own[:_PILOTS_OF_A_MODE]]
        return pilots.u[:, chosen if len(by_mode) > 1 else []]

    def _near_failure(self, pilots: _Pilots) -> Floats:
        """The likelier half of the pilots nearest failure, shuffled, as standard normals."""
        by_nearness = np.argsort(np.abs(pilots.margin), kind="stable")
        nearest = pilots.u[:, by_nearness[: 2 * _KEPT_PILOTS]]
        by_likelihood = np.argsort((nearest**2).sum(axis=0), kind="stable")
        return nearest[:, self._rng.permutation(by_likelihood[:_KEPT_PILOTS])]

    def _widened_pilots(self) -> Floats:
        many = self.model.joint.dimension > _MANY_DIMENSIONS
        count = _FIELD_PILOTS if many else _PILOTS
        u = self._normals(count)
        u *= self._rng.choice(_FIELD_PILOT_SPREADS if many else _PILOT_SPREADS, count)
        return u

    def _refine_surfaces(self) -> float:
        """Refine surfaces until F hardly falls. Returns the share that it last fell by."""
        for round_ in range(_ROUNDS):
            falls = self.lowest_factor.refine_pool(self._round_samples(round_))
            excess = float(falls.mean()) if len(falls) else 0.0
            if excess < max(_NEGLIGIBLE_EXCESS, 0.5 * self.lowest_factor.pool_tolerance):
                break
        return excess

    def _audit_polylines(self) -> Audit | None:
        """Search fresh pilots near failure in full, until some show the pool to miss nothing."""
        if not isinstance(self.lowest_factor, LowestOfAnyShape):
            return None
        fresh = self._near_failure(self._solved_pilots())
        for first in range(0, _MOST_POLYLINE_AUDITS * _SEARCHED_PILOTS, _SEARCHED_PILOTS):
            pilots = fresh[:, first : first + _SEARCHED_PILOTS]
            audit = self.lowest_factor.audit_polylines(self.model.at(pilots))
            if not audit.missed:
                break
        return audit

    def _round_samples(self, round_: int) -> Floats:
        first = round_ * _ROUND_PILOTS
        pilots = self.near_failure[:, first : first + _ROUND_PILOTS]
        return self.model.at(np.c_[pilots, self._normals(_ROUND_PLAIN)])

    def _audit_samples(self, audit: int) -> Floats:
        first = _ROUNDS * _ROUND_PILOTS + audit * _AUDIT_PILOTS
        pilots = self.near_failure[:, first : first + _AUDIT_PILOTS]
        return self.model.at(np.c_[pilots, self._normals(_AUDIT_SIZE - pilots.shape[1])])
