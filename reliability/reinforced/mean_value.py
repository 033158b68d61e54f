"""The mean-value beta of one circle, from the derivatives of F at the means."""

import math
from collections.abc import Mapping

import numpy as np

from slopecal.kernels.layout import BY_BISHOP, Floats, Ints
from slopecal.reliability.estimators.moments import respond_near_means
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.variables.joint import Joint
from slopecal.stability.model.inputs import InputError, suggest

_STEP = 0.02  # of a standard deviation, for finite differences
_LEAST_VARIANCE = 1e-16  # of F; any less is rounding


def linearise(model: RandomSlope, solver: Solver) -> tuple[float, dict[str, float]]:
    """F - 1 at the means, and the derivative of F by each random input. F includes model error.

    Gives NaN and no derivatives if they cannot be found, or if an input is a random field.
    """
    joint = model.joint
    if joint.grids or not joint.dimension:
        return math.nan, {}
    count = len(joint.random_names)
    factor, by_bishop = _near_means(model, solver)
    at_means = factor[0]
    # F jumps where Bishop's method takes over, so a difference is one-sided beside that jump.
    usable = (by_bishop == by_bishop[0]) & np.isfinite(factor)
    usable = usable[1:].reshape(2, count)
    if not (np.isfinite(at_means) and usable.any(axis=0).all()):
        return math.nan, {}
    above, below = np.where(usable, factor[1:].reshape(2, count), at_means)
    sd = np.array([joint.variables[name].moments()[1] for name in joint.random_names])
    derivatives = (above - below) / (usable.sum(axis=0) * _STEP * sd)
    return float(at_means - 1.0), dict(zip(joint.random_names, derivatives.tolist(), strict=True))


def _near_means(model: RandomSlope, solver: Solver) -> tuple[Floats, Ints]:
    """F, and 1 where it is Bishop's: at the means, a step above each mean, and a step below."""
    count = len(model.joint.random_names)
    steps = _STEP * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])

    def labelled_by_method(values: Floats) -> tuple[Floats, Ints, Ints]:
        factor, status, _ = solver(values)
        return factor, status, (status == BY_BISHOP).astype(np.int64)

    response = respond_near_means(model.limit_state(labelled_by_method), steps)
    return response.values, np.asarray(response.labels)


def mean_value_beta(
    joint: Joint, margin: float, derivatives: Mapping[str, float], covs: Mapping[str, float]
) -> float | None:
    """beta = (F - 1) / sqrt(sum of rho_ij F_i sd_i F_j sd_j), where F_i is a derivative of F.

    This is equation 2 of Kitch, Gilbert & Wright, with its misprints corrected and correlation
    added. `margin` and `derivatives` are from `linearise`, and `covs` replaces the COVs of the
    inputs that it names. None if there are no derivatives, or F does not vary.
    """
    for name in covs:
        if name not in joint.random_names:
            raise InputError(f"{name!r} is not random; {suggest(name, joint.random_names)}", "covs")
    if not derivatives:
        return None
    change_per_sd = np.empty(len(derivatives))
    for i, (name, derivative) in enumerate(derivatives.items()):
        mean, sd = joint.variables[name].moments()
        if name in covs:
            sd = covs[name] * abs(mean)
        change_per_sd[i] = derivative * sd
    variance = float(change_per_sd @ joint.correlation @ change_per_sd)
    return margin / math.sqrt(variance) if variance > _LEAST_VARIANCE else None
