"""Teach an envelope the circles that a random slope's samples need, and check what it learnt.

Pilot samples come from a stream of their own, so a run's seed does not change its circles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.screening.pruning import MOST_ROWS
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.per_sample.lowest_factor import Audit, LowestFactor
from slopecal.stability.search.cautions import on_model_edge
from slopecal.stability.search.minima import CircleFilter, Minimum, overlap
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import Surface, to_user

_PILOT_STREAM = 2**32  # beyond any chunk's number
_PILOTS, _FIELD_PILOTS, _MANY_DIMENSIONS = 4096, 1024, 50
_ROUNDS, _NEAR_FAILURE, _ORDINARY = 6, 16, 8
_AUDITED, _NARROWING_PILOTS = 48, 256
_SETTLED, _COARSE = 1.5e-4, 3e-3
_NOTABLE = 0.05  # a share of the failures


@dataclass(frozen=True)
class SearchReport:
    """How far the search for every sample can be trusted.

    Attributes:
        circles: how many each sample's F is the lowest of.
        grid_excess: the mean share by which refining the circle still lowered F, on fresh pilots.
        audit: the screen against brute force; None where it is exact: Bishop's method, no field.
    """

    circles: int
    grid_excess: float
    audit: Audit | None


@dataclass(frozen=True)
class FailureGroup:
    """Critical circles of failed samples that overlap and reach the same layer.

    `surface` is the commonest of them, and `share` is their part of all the failures.
    """

    share: float
    deepest_layer: str
    surface: Surface


class SlopeSearch:
    """The lowest F of each sample of a random slope."""

    def __init__(
        self,
        model: RandomSlope,
        sections: Sequence[Section],
        admit: CircleFilter | None = None,
        *,
        lower_tail: bool = False,
        known: Sequence[Minimum] = (),
    ) -> None:
        """Circles are refined for samples near F = 1, or with `lower_tail` for those of low F.

        `known` circles of the same sections are searched as well.
        """
        self.model, self.lowest_factor = model, LowestFactor(sections, model.mean, admit)
        if known:
            self.lowest_factor.add(known)
        self._rng = generator(0, _PILOT_STREAM)
        if len(model.mean) > MOST_ROWS:
            self.lowest_factor.narrow(model.at(1.2 * self._normals(_NARROWING_PILOTS)))
        self.near_failure = self._pilots_near_failure(lower_tail)
        self.lowest_factor.fit_screen(self._probes(0))
        for round_ in range(_ROUNDS):
            gain = self.lowest_factor.learn(self._probes(round_))
            self._excess = float(gain.mean()) if len(gain) else 0.0
            if self._excess < _SETTLED:
                break
        self._audit = self.lowest_factor.settle_screen([self._audited(k) for k in range(3)])

    def __call__(self, values: Floats) -> tuple[Floats, Ints, Ints]:
        best = self.lowest_factor.lowest(values)
        return best.factor, best.status, best.circle

    def _normals(self, n: int) -> Floats:
        return self._rng.standard_normal((self.model.joint.dimension, n))

    def _pilots_near_failure(self, lower_tail: bool) -> Floats:
        """The likelier half of the pilots nearest F = 1. Their spread is widened to reach it."""
        wide = self.model.joint.dimension > _MANY_DIMENSIONS
        u = self._normals(_FIELD_PILOTS if wide else _PILOTS)
        u *= self._rng.choice([1.0, 1.2] if wide else [1.0, 1.6, 2.5], u.shape[1])
        factor = self.model.respond(self, self.model.joint.transform(u)).values
        level = np.sort(factor)[len(factor) // 10] if lower_tail else 1.0
        nearest = np.argsort(np.abs(np.minimum(factor, 1e9) - level), kind="stable")
        close = u[:, nearest[: 24 * _NEAR_FAILURE]]
        likeliest = np.argsort((close**2).sum(axis=0), kind="stable")
        return close[:, self._rng.permutation(likeliest[: 12 * _NEAR_FAILURE])]

    def _probes(self, round_: int) -> Floats:
        near = self.near_failure[:, round_ * _NEAR_FAILURE : (round_ + 1) * _NEAR_FAILURE]
        return self.model.at(np.c_[near, self._normals(_ORDINARY)])

    def _audited(self, k: int) -> Floats:
        start = _ROUNDS * _NEAR_FAILURE + k * 32
        near = self.near_failure[:, start : start + 32]
        return self.model.at(np.c_[near, self._normals(_AUDITED - near.shape[1])])

    def report(self) -> SearchReport:
        return SearchReport(len(self.lowest_factor), self._excess, self._audit)

    def warnings(self) -> list[str]:
        found = []
        if self._excess > _COARSE:
            found.append(
                f"Refining each sample's circle would lower F by about {100 * self._excess:.1f} %, "
                "so pf is somewhat low; raise search.circles."
            )
        if self._audit and self._audit.missed:
            found.append(
                f"Screening the circles overstated F in {self._audit.missed} of "
                f"{self._audit.samples} audited samples, by up to {100 * self._audit.worst:.2g} %."
            )
        return found

    def about_failures(self, shares: Mapping[int, float]) -> list[str]:
        """Warn if the sides of the model hold back many of the failures' circles."""
        circles = ((self.lowest_factor.circle(label), share) for label, share in shares.items())
        held = sum(share for c, share in circles if on_model_edge(c, 0) or on_model_edge(c, 1))
        if held < _NOTABLE:
            return []
        return [
            f"{held:.0%} of the failures are on circles that end at the edge of the model; extend "
            "the ground, as pf may be higher."
        ]

    def groups(self, shares: dict[int, float]) -> list[tuple[FailureGroup, Minimum]]:
        """Gather circles' shares of the failures, given largest first, into kinds of failure."""
        leaders: list[tuple[Minimum, int]] = []
        totals: list[float] = []
        for label, share in shares.items():
            circle, layer = (
                self.lowest_factor.circle(label),
                self.lowest_factor.deepest_layer(label),
            )
            for k, (leader, leader_layer) in enumerate(leaders):
                alike = leader.family is circle.family and leader_layer == layer
                if alike and overlap(leader.position, circle.position) > 0.2:
                    totals[k] += share
                    break
            else:
                leaders.append((circle, layer))
                totals.append(share)
        names = self.model.parameters.layers
        groups = [
            (FailureGroup(total, names[layer], to_user(m.shape, m.section.side)), m)
            for total, (m, layer) in zip(totals, leaders, strict=True)
        ]
        return sorted(groups, key=lambda group: -group[0].share)
