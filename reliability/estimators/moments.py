"""Estimators that find the mean and sd from a few points, and assume a shape to get pf.

Below, g is the limit state's function, and rho_ij is the correlation of variables i and j.
"""

import math
from dataclasses import replace

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Estimate, not_converged, pf_from_beta
from slopecal.reliability.estimators.limit_state import LimitState, Response, counted_notes
from slopecal.stability.model.inputs import InputError

#: This many variables need 65,536 points, which is as costly as sampling.
MOST_PEM_VARIABLES = 16
#: A COV of g below this is rounding error.
_NEGLIGIBLE_COV = 1e-13
#: How far below zero rounding can take a point's relative weight.
_WEIGHT_ROUNDING = 1e-9


def taylor_series(limit_state: LimitState) -> Estimate:
    """The first-order second-moment estimate (FOSM), by differences over one sd either way.

    The mean is g at the means. With d_i = (g(mean_i + sd_i) - g(mean_i - sd_i)) / 2, the variance
    is the sum of rho_ij d_i d_j, and variable i has the importance d_i^2 / sum(d^2). See Duncan
    (2000).
    """
    _refuse_fields(limit_state, "fosm")
    joint = limit_state.joint
    count = len(joint.random_names)
    steps = np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    response = respond_near_means(limit_state, steps)
    if not np.isfinite(response.values).all():
        return _not_finite("fosm", limit_state, response)
    at_means = response.values[0]
    above, below = np.split(response.values[1:], 2)
    d = (above - below) / 2
    result = _from_moments("fosm", limit_state, response, at_means, d @ joint.correlation @ d)
    if not result.converged:
        return result
    shares = (d**2 / (d @ d)).tolist()
    return replace(result, importance=dict(zip(joint.random_names, shares, strict=True)))


def point_estimates(limit_state: LimitState) -> Estimate:
    """The point estimate method (PEM) of Rosenblueth (1975).

    g is evaluated at every combination of mean_i + s_i sd_i, with s_i = 1 or -1. Each of the 2^n
    points has the weight (1 + sum over i < j of s_i s_j rho_ij) / 2^n.
    """
    _refuse_fields(limit_state, "pem")
    count = len(limit_state.joint.random_names)
    if count > MOST_PEM_VARIABLES:
        raise InputError(
            f"pem needs 2^{count} points for {count} variables, and takes {MOST_PEM_VARIABLES} "
            "variables at most; use fosm or sobol",
            "via",
        )
    signs = _sign_combinations(count)
    rho_of_pairs = np.triu(limit_state.joint.correlation, 1)
    relative_weights = 1 + (signs * (rho_of_pairs @ signs)).sum(axis=0)
    response = respond_near_means(limit_state, signs)
    if not np.isfinite(response.values).all():
        return _not_finite("pem", limit_state, response)
    mean, variance = _weighted_moments(response.values, relative_weights / 2**count)
    result = _from_moments("pem", limit_state, response, mean, variance)
    if relative_weights.min() < -_WEIGHT_ROUNDING:
        return replace(result, warnings=(*result.warnings, findings.negative_pem_weight()))
    return result


def respond_near_means(limit_state: LimitState, steps: np.ndarray) -> Response:
    """The response at points that are `steps` standard deviations from the means.

    `steps` has shape (random variables, points). The moments are those after any truncation.
    """
    joint = limit_state.joint
    points = steps.shape[1]
    inputs = {name: np.repeat(mean, points, axis=-1) for name, mean in joint.means().items()}
    for name, step in zip(joint.random_names, steps, strict=True):
        mean, sd = joint.variables[name].moments()
        inputs[name] = mean + sd * step
    return limit_state.respond(inputs)


def _refuse_fields(limit_state: LimitState, via: str) -> None:
    joint = limit_state.joint
    for name in joint.random_names:
        if name in joint.grids:
            raise InputError(
                f"{via} cannot handle the random field {name}; use form or a sampling estimator, "
                "or remove its autocorrelation",
                "via",
            )


def _sign_combinations(count: int) -> np.ndarray:
    """Every way to give `count` variables a sign of 1 or -1, shape (count, 2^count)."""
    binary_digits = (np.arange(2**count) >> np.arange(count)[:, None]) & 1
    return 1.0 - 2 * binary_digits


def _weighted_moments(values: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """The mean and variance, measured from the first value so that a constant has no variance."""
    offsets = values - values[0]
    mean_offset = weights @ offsets
    return values[0] + mean_offset, weights @ (offsets - mean_offset) ** 2


def _from_moments(
    via: str, limit_state: LimitState, response: Response, mean: float, variance: float
) -> Estimate:
    """beta = (mean - threshold) / sd, as for a normal g; and the lognormal beta if there is one."""
    if not variance > (_NEGLIGIBLE_COV * mean) ** 2:
        return _no_pf(via, limit_state, response, "its points show no variance in the result")
    threshold = limit_state.threshold
    mean = float(mean)
    sd = math.sqrt(variance)
    beta = (mean - threshold) / sd
    result = Estimate(
        via, pf_from_beta(beta), beta=beta, mean=mean, sd=sd, warnings=limit_state.joint.warnings
    )
    if mean > 0 and threshold > 0:
        beta = _lognormal_beta(mean, sd, threshold)
        result = replace(result, beta_lognormal=beta, pf_lognormal=pf_from_beta(beta))
    return _with_counts(result, response)


def _lognormal_beta(mean: float, sd: float, threshold: float) -> float:
    """ln(mean / (threshold sqrt(1 + V^2))) / sqrt(ln(1 + V^2)), where V = sd / mean."""
    log_variance = math.log1p((sd / mean) ** 2)
    return (math.log(mean / threshold) - log_variance / 2) / math.sqrt(log_variance)


def _not_finite(via: str, limit_state: LimitState, response: Response) -> Estimate:
    values = response.values
    reason = f"{np.sum(~np.isfinite(values))} of its {values.size} points have no finite value"
    return _no_pf(via, limit_state, response, reason)


def _no_pf(via: str, limit_state: LimitState, response: Response, reason: str) -> Estimate:
    return _with_counts(not_converged(via, reason, limit_state.joint.warnings), response)


def _with_counts(result: Estimate, response: Response) -> Estimate:
    return replace(
        result,
        evaluations=response.values.size,
        unsolved=int(np.isnan(response.values).sum()),
        notes=counted_notes(response),
    )
