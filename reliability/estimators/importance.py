"""Importance sampling from a mixture of unit normals, one at each design point."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import DesignPoint, Estimate
from slopecal.reliability.estimators.form import gather
from slopecal.reliability.estimators.intervals import WeightedProportion
from slopecal.reliability.estimators.limit_state import LimitState, Observer, Response
from slopecal.reliability.estimators.sampling import Draw
from slopecal.reliability.estimators.simulation import Run, conclude, stream
from slopecal.reliability.estimators.tally import Progress
from slopecal.reliability.variables.joint import Inputs

#: The share of samples left at the origin. No weight can then exceed its inverse, and a likely
#: mode that has no design point is still seen.
_DEFENSIVE = 0.1
#: The share spread evenly over the design points, since FORM may have underrated some.
_EVEN = 0.2
_FEW_EFFECTIVE = 50


def importance_sampling(
    limit_state: LimitState,
    design_points: Iterable[DesignPoint],
    *,
    samples: int = 100_000,
    seed: int = 0,
    precision: float | None = None,
    jobs: int = 1,
    observer: Observer | None = None,
) -> Estimate:
    """pf as the mean of [failed] phi(u) / h(u), with u drawn from the mixture h.

    `design_points` only steer the samples, so they may come from simpler functions of the same
    joint distribution; those that did not converge are left out. If the medians fail, it is
    survival that is rare, and pf is one minus its estimate. The other arguments are `estimate`'s;
    the observer finds each sample's weight in `Response.weights`.
    """
    run = Run(samples, seed, precision, jobs, observer)
    first = gather("importance", limit_state, design_points)
    if not first.converged:
        return first
    complement = first.design_points[0].beta < 0
    mixture = _Mixture.around([p for p in first.design_points if (p.beta < 0) == complement])

    def evaluate(draw: Draw) -> tuple[Inputs, Response]:
        u = mixture.move(draw())
        inputs, response = limit_state.evaluate(u)
        return inputs, replace(response, weights=mixture.weights(u))

    proportion = partial(WeightedProportion, 1 / _DEFENSIVE, complement)
    progress = Progress(limit_state.threshold, proportion)
    tally = stream(limit_state, "mc", run, progress, evaluate, spare=1)
    warnings = [w for w in first.warnings if w not in limit_state.joint.warnings]
    assert isinstance(progress.possibly, WeightedProportion)
    if 0 < (effective := progress.possibly.effective_hits) < _FEW_EFFECTIVE:
        warnings.append(findings.few_effective_samples(effective))
    result = conclude("importance", limit_state, run, tally, progress.history(), warnings)
    return replace(
        result,
        evaluations=result.evaluations + first.evaluations,
        design_points=first.design_points,
        importance=first.importance,
    )


@dataclass(frozen=True)
class _Mixture:
    centres: np.ndarray  # shape (dimension, components); the first is the origin
    shares: np.ndarray

    @classmethod
    def around(cls, points: list[DesignPoint]) -> "_Mixture":
        tails = special.softmax(special.log_ndtr([-abs(p.beta) for p in points]))
        # A point a million times less likely than the first would only waste its even share.
        even = tails > 1e-6 * tails.max()
        shares = (1 - _DEFENSIVE - _EVEN) * tails + _EVEN * even / even.sum()
        centres = np.column_stack([np.zeros_like(points[0].u), *(p.u for p in points)])
        return cls(centres, np.array([_DEFENSIVE, *shares]))

    def move(self, normals: np.ndarray) -> np.ndarray:
        """Shift each sample to the centre that its last, spare, normal picks."""
        edges = special.ndtri(np.minimum(np.cumsum(self.shares[:-1]), 1))
        u = normals[:-1]
        u += self.centres[:, np.searchsorted(edges, normals[-1])]
        return u

    def weights(self, u: np.ndarray) -> np.ndarray:
        """phi(u) / h(u) = 1 / sum of share_k exp(c_k . u - |c_k|^2 / 2)."""
        exponents = self.centres.T @ u - (self.centres**2).sum(axis=0)[:, None] / 2
        np.minimum(exponents, 700, out=exponents)
        return 1 / (self.shares @ np.exp(exponents, out=exponents))
