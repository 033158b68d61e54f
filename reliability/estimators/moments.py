"""Estimators that find the mean and sd from a few points, and assume a shape to get pf."""

import math
from dataclasses import replace

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Estimate, not_converged, pf_from_beta
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.stability.model.inputs import InputError

MOST_PEM_VARIABLES = 16


def taylor_series(limit_state: LimitState) -> Estimate:
    """First-order second-moment estimate (FOSM), by differences over one sd either way.

    The mean is the value at the means. With d_i = (g(mean_i + sd_i) - g(mean_i - sd_i)) / 2, the
    variance is the sum of rho_ij d_i d_j, and variable i has the share d_i^2 / sum(d^2).
    """
    joint = limit_state.joint
    count = _plain_variables(limit_state, "fosm")
    steps = np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    response = respond_near_means(limit_state, steps)
    values = response.values
    if not np.isfinite(values).all():
        return _without_value("fosm", limit_state, response)
    change = (values[1 : count + 1] - values[count + 1 :]) / 2
    result = _from_moments(
        "fosm", limit_state, response, values[0], change @ joint.correlation @ change
    )
    if not result.converged:
        return result
    shares = (change**2 / (change @ change)).tolist()
    return replace(result, importance=dict(zip(joint.random_names, shares, strict=True)))


def point_estimates(limit_state: LimitState) -> Estimate:
    """Rosenblueth's point estimates (PEM): every combination of mean_i + s_i sd_i, s_i = +-1.

    Each of the 2^n points has the weight (1 + sum over i < j of s_i s_j rho_ij) / 2^n.
    """
    count = _plain_variables(limit_state, "pem")
    if count > MOST_PEM_VARIABLES:
        raise InputError(
            f"pem needs 2^{count} points for {count} variables, and takes {MOST_PEM_VARIABLES} "
            "variables at most; use fosm or sobol",
            "via",
        )
    signs = 1.0 - 2 * ((np.arange(2**count) >> np.arange(count)[:, None]) & 1)
    cross = (signs * (np.triu(limit_state.joint.correlation, 1) @ signs)).sum(axis=0)
    weights = (1 + cross) / 2**count
    response = respond_near_means(limit_state, signs)
    if not np.isfinite(response.values).all():
        return _without_value("pem", limit_state, response)
    offsets = response.values - response.values[0]  # so that a constant has no variance at all
    shift = weights @ offsets
    result = _from_moments(
        "pem", limit_state, response, response.values[0] + shift, weights @ (offsets - shift) ** 2
    )
    if (1 + cross).min() < -1e-9:
        warning = findings.negative_pem_weight()
        return replace(result, warnings=(*result.warnings, warning))
    return result


def _plain_variables(limit_state: LimitState, via: str) -> int:
    joint = limit_state.joint
    for name in joint.random_names:
        if name in joint.grids:
            raise InputError(
                f"{via} cannot handle the random field {name}; use form or a sampling estimator, "
                "or remove its autocorrelation",
                "via",
            )
    return len(joint.random_names)


def respond_near_means(limit_state: LimitState, steps: np.ndarray) -> Response:
    """The response at `steps` standard deviations from each random variable's mean."""
    joint = limit_state.joint
    inputs = {name: np.repeat(x, steps.shape[1], axis=-1) for name, x in joint.means().items()}
    for name, step in zip(joint.random_names, steps, strict=True):
        mean, sd = joint.variables[name].moments()
        inputs[name] = mean + sd * step
    return limit_state.respond(inputs)


def _without_value(via: str, limit_state: LimitState, response: Response) -> Estimate:
    values = response.values
    reason = f"{np.sum(~np.isfinite(values))} of its {values.size} points have no finite value"
    return _counted(not_converged(via, reason, limit_state.joint.warnings), response)


def _from_moments(
    via: str, limit_state: LimitState, response: Response, mean: float, variance: float
) -> Estimate:
    warnings, threshold = limit_state.joint.warnings, limit_state.threshold
    if not variance > (1e-13 * mean) ** 2:
        reason = "its points show no variance in the result"
        return _counted(not_converged(via, reason, warnings), response)
    mean, sd = float(mean), math.sqrt(variance)
    beta = (mean - threshold) / sd
    result = Estimate(via, pf_from_beta(beta), None, beta, mean, sd, warnings=warnings)
    if mean > 0 and threshold > 0:
        log_variance = math.log1p((sd / mean) ** 2)
        beta = (math.log(mean / threshold) - log_variance / 2) / math.sqrt(log_variance)
        result = replace(result, beta_lognormal=beta, pf_lognormal=pf_from_beta(beta))
    return _counted(result, response)


def _counted(result: Estimate, response: Response) -> Estimate:
    return replace(
        result,
        evaluations=response.values.size,
        unsolved=int(np.isnan(response.values).sum()),
        notes={reason: int(n) for reason, n in response.notes.items() if n},
    )
