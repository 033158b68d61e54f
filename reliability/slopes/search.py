"""Prepare the search that gives each sample of a random slope its own critical circle.

Pilot samples choose which circles are refined, and further ones check the result. They come from a
random stream of their own, so a run's seed does not change its circles.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.screening.pruning import MOST_ROWS
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.per_sample.lowest_factor import Audit, LowestFactor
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
_AUDITS = 3
_AUDIT_PILOTS = 32
_AUDIT_SIZE = 48
_KEPT_PILOTS = _ROUNDS * _ROUND_PILOTS + _AUDITS * _AUDIT_PILOTS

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
    """

    circles: int
    grid_excess: float
    audit: Audit | None


class SlopeSearch:
    """A `Solver` that gives the lowest F of each sample over the slope's circles.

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

    Attributes
    ----------
    near_failure : ndarray, shape (dimension, n)
        The standard normals of the pilot samples that circles are refined for.
    """

    def __init__(
        self,
        model: RandomSlope,
        sections: Sequence[Section],
        admit: CircleFilter | None = None,
        *,
        lower_tail: bool = False,
        known: Sequence[Minimum] = (),
    ) -> None:
        self.model = model
        self.lowest_factor = LowestFactor(sections, model.mean, admit)
        if known:
            self.lowest_factor.add(known)
        self._rng = generator(0, PILOT_STREAM)
        if len(model.mean) > MOST_ROWS:  # too many values for bounds to rule circles out
            pilots = _NARROWING_SPREAD * self._normals(_NARROWING_PILOTS)
            self.lowest_factor.set_aside_far_circles(model.at(pilots))
        self.near_failure = self._pilots_near_failure(lower_tail)
        self.lowest_factor.fit_screen(self._round_samples(0))
        self._excess = self._refine_circles()
        audit_samples = [self._audit_samples(audit) for audit in range(_AUDITS)]
        self._audit = self.lowest_factor.audit_and_widen_screen(audit_samples)

    def __call__(self, values: Floats) -> tuple[Floats, Ints, Ints]:
        """Each sample's lowest F, the solver's status, and the number of its critical circle."""
        best = self.lowest_factor.lowest(values)
        return best.factor, best.status, best.circle

    def report(self) -> SearchReport:
        """What the pilot samples showed of the search's accuracy."""
        return SearchReport(len(self.lowest_factor), self._excess, self._audit)

    def warnings(self) -> list[str]:
        """Where that accuracy falls short."""
        warnings: list[str] = []
        if self._excess > NOTABLE_EXCESS:
            warnings.append(findings.coarse_circle_grid(self._excess))
        audit = self._audit
        if audit and audit.missed:
            warnings.append(
                findings.screening_overstated_f(audit.missed, audit.samples, audit.worst)
            )
        return warnings

    def _normals(self, count: int) -> Floats:
        return self._rng.standard_normal((self.model.joint.dimension, count))

    def _pilots_near_failure(self, lower_tail: bool) -> Floats:
        """The likelier half of the pilots nearest failure, shuffled, as standard normals."""
        u = self._widened_pilots()
        factor = self.model.respond(self, self.model.joint.transform(u)).values
        level = np.sort(factor)[len(factor) // 10] if lower_tail else 1.0
        by_nearness = np.argsort(np.abs(np.minimum(factor, _HUGE_FACTOR) - level), kind="stable")
        nearest = u[:, by_nearness[: 2 * _KEPT_PILOTS]]
        by_likelihood = np.argsort((nearest**2).sum(axis=0), kind="stable")
        return nearest[:, self._rng.permutation(by_likelihood[:_KEPT_PILOTS])]

    def _widened_pilots(self) -> Floats:
        many = self.model.joint.dimension > _MANY_DIMENSIONS
        count = _FIELD_PILOTS if many else _PILOTS
        u = self._normals(count)
        u *= self._rng.choice(_FIELD_PILOT_SPREADS if many else _PILOT_SPREADS, count)
        return u

    def _refine_circles(self) -> float:
        """Refine circles until F hardly falls. Returns its mean fall in the last round, a share."""
        for round_ in range(_ROUNDS):
            falls = self.lowest_factor.refine_pool(self._round_samples(round_))
            excess = float(falls.mean()) if len(falls) else 0.0
            if excess < _NEGLIGIBLE_EXCESS:
                break
        return excess

    def _round_samples(self, round_: int) -> Floats:
        first = round_ * _ROUND_PILOTS
        pilots = self.near_failure[:, first : first + _ROUND_PILOTS]
        return self.model.at(np.c_[pilots, self._normals(_ROUND_PLAIN)])

    def _audit_samples(self, audit: int) -> Floats:
        first = _ROUNDS * _ROUND_PILOTS + audit * _AUDIT_PILOTS
        pilots = self.near_failure[:, first : first + _AUDIT_PILOTS]
        return self.model.at(np.c_[pilots, self._normals(_AUDIT_SIZE - pilots.shape[1])])
