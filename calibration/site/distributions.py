"""Choose between a normal and a lognormal distribution for a soil property."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from slopecal.calibration.site.properties import dimension

#: The Shapiro-Wilk test needs this many values.
_FEWEST_TO_TEST = 3
#: With fewer samples the data cannot tell the two distributions apart.
_FEWEST_TO_CHOOSE = 8
#: The log-likelihood by which the data must favour a distribution to overrule the customary one.
_EVIDENCE = 1.0


@dataclass(frozen=True)
class Fit:
    """How well a distribution fits: Shapiro and Wilk's W and p, of the values or their logs."""

    distribution: str
    log_likelihood: float
    shapiro_w: float
    p_value: float


def fit_distributions(values: np.ndarray) -> tuple[Fit, ...]:
    """The fit of the normal and, if no value is 0, the lognormal. The values must not be equal."""
    if len(values) < _FEWEST_TO_TEST:
        return ()
    normal = _fit("normal", values, log_jacobian=0.0)
    if values.min() == 0:
        return (normal,)
    logs = np.log(values)
    return normal, _fit("lognormal", logs, log_jacobian=-float(logs.sum()))


def choose_distribution(
    values: np.ndarray, property: str, fits: tuple[Fit, ...]
) -> tuple[str, str]:
    """A distribution, and the reason for it.

    The customary one is that of Loehr, Finley & Huaco (2005), section 6.4.
    """
    if values.min() == 0:
        return "normal", "a value of 0 rules out a lognormal"
    if len(values) >= _FEWEST_TO_CHOOSE and fits:
        worse, better = sorted(fits, key=lambda fit: fit.log_likelihood)
        if better.log_likelihood - worse.log_likelihood > _EVIDENCE:
            return better.distribution, "the data favour it"
    customary = "lognormal" if dimension(property) == "stress" else "normal"
    return customary, "customary, and the data do not decide"


def _fit(distribution: str, y: np.ndarray, log_jacobian: float) -> Fit:
    """Fit a normal to `y`, which is the values or their logarithms.

    `log_jacobian` turns the likelihood of `y` into that of the values, so that fits compare.
    """
    from scipy.stats import shapiro

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")  # p is then approximate
        w, p_value = shapiro(y)
    log_likelihood = -len(y) / 2 * (math.log(2 * math.pi * y.var()) + 1) + log_jacobian
    return Fit(distribution, log_likelihood, float(w), float(p_value))
