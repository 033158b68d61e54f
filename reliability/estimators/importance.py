"""Importance sampling: samples are drawn around the design points, and weighted to make up for it.

pf is the mean of [failed] phi(u) / h(u), where phi is the standard normal density and h is the
density that the samples come from. Here h is a mixture of unit normals: one at each design point,
and one at the origin (the defensive mixture of Hesterberg 1995).
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import DesignPoint, Estimate
from slopecal.reliability.estimators.form import first_order_estimate
from slopecal.reliability.estimators.intervals import WeightedProportion
from slopecal.reliability.estimators.limit_state import LimitState, Observer, Response
from slopecal.reliability.estimators.sampling import Draw
from slopecal.reliability.estimators.simulation import Run, final_estimate, run_chunks
from slopecal.reliability.estimators.tally import RunningPf
from slopecal.reliability.variables.joint import Inputs

#: The share of samples left at the origin. No weight can then exceed its inverse, and a likely
#: mode that has no design point is still seen.
_ORIGIN_SHARE = 0.1
#: The share spread evenly over the design points, since FORM may have underrated some. The rest
#: goes to them in proportion to their first-order probabilities.
_EVEN_SHARE = 0.2
#: A design point this much less likely than the likeliest would only waste its even share.
_NEGLIGIBLE_RATIO = 1e-6
#: With fewer effective samples than this, the variance of pf is itself poorly known.
_FEW_EFFECTIVE_SAMPLES = 50
#: exp overflows a little above this.
_LARGEST_EXPONENT = 700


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
    """Estimate pf from samples drawn around those `design_points` that converged.

    The points only steer the samples, so they may come from simpler functions of the same joint
    distribution. If the medians fail, it is survival that is rare, and pf is one minus its
    estimate. `estimate` describes the other arguments. The observer finds each sample's weight in
    `Response.weights`.
    """
    run = Run(samples, seed, precision, jobs, observer)
    first_order = first_order_estimate("importance", limit_state, design_points)
    if not first_order.converged:
        return first_order
    points = first_order.design_points
    medians_fail = points[0].beta < 0
    mixture = _Mixture([point for point in points if (point.beta < 0) == medians_fail])

    def evaluate(draw: Draw) -> tuple[Inputs, Response]:
        u = mixture.sample(draw())
        inputs, response = limit_state.evaluate(u)
        return inputs, replace(response, weights=mixture.weights(u))

    proportion = partial(WeightedProportion, 1 / _ORIGIN_SHARE, complement=medians_fail)
    running_pf = RunningPf(limit_state.threshold, proportion)
    tally = run_chunks(limit_state, "mc", run, running_pf, evaluate, extra_normals=1)
    warnings = _own_warnings(limit_state, first_order, running_pf)
    result = final_estimate("importance", limit_state, run, tally, running_pf.history(), warnings)
    return replace(
        result,
        evaluations=result.evaluations + first_order.evaluations,
        design_points=points,
        importance=first_order.importance,
    )


def _own_warnings(
    limit_state: LimitState, first_order: Estimate, running_pf: RunningPf
) -> list[str]:
    """The warnings about the searches and the weights. `final_estimate` adds the joint's."""
    about_joint = limit_state.joint.warnings
    warnings = [warning for warning in first_order.warnings if warning not in about_joint]
    assert isinstance(running_pf.failed_or_unsolved, WeightedProportion)
    effective = running_pf.failed_or_unsolved.effective_hits
    if 0 < effective < _FEW_EFFECTIVE_SAMPLES:
        warnings.append(findings.few_effective_samples(effective))
    return warnings


class _Mixture:
    """The density h: unit normals at the origin and at each of some design points.

    Attributes
    ----------
    centres : ndarray, shape (dimension, components)
        The centre of each unit normal. The first is the origin.
    shares : ndarray, shape (components,)
        The share of the samples that each one gets.
    """

    def __init__(self, points: Sequence[DesignPoint]) -> None:
        # Phi(-|beta|) of each point, scaled to sum to 1. Logarithms keep it from underflowing.
        likelihoods = special.softmax(special.log_ndtr([-abs(point.beta) for point in points]))
        matters = likelihoods > _NEGLIGIBLE_RATIO * likelihoods.max()
        proportional_shares = (1 - _ORIGIN_SHARE - _EVEN_SHARE) * likelihoods
        even_shares = np.where(matters, _EVEN_SHARE / matters.sum(), 0.0)
        origin = np.zeros_like(points[0].u)
        self.centres = np.column_stack([origin, *(point.u for point in points)])
        self.shares = np.array([_ORIGIN_SHARE, *(proportional_shares + even_shares)])

    def sample(self, normals: np.ndarray) -> np.ndarray:
        """Samples of h, made in place from standard normals of shape (dimension + 1, n).

        The last row chooses each sample's centre, and the other rows are shifted to it.
        """
        u, chooser = normals[:-1], normals[-1]
        boundaries = special.ndtri(np.minimum(np.cumsum(self.shares[:-1]), 1))
        u += self.centres[:, np.searchsorted(boundaries, chooser)]
        return u

    def weights(self, u: np.ndarray) -> np.ndarray:
        """phi(u) / h(u) = 1 / sum of share_k exp(c_k . u - |c_k|^2 / 2), over the centres c_k."""
        exponents = self.centres.T @ u - (self.centres**2).sum(axis=0)[:, None] / 2
        np.minimum(exponents, _LARGEST_EXPONENT, out=exponents)
        return 1 / (self.shares @ np.exp(exponents, out=exponents))
