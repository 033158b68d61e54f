"""The exact quantiles of each kind of distribution, before any truncation.

SciPy is imported where it is used, so that reading a slope file does not wait for it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

#: Below this COV, SciPy's inverse gamma is out by up to a tenth of an sd in the lower tail.
_NARROW_GAMMA_COV = 1e-3

_ArrayFunction = Callable[[np.ndarray], np.ndarray]


class Untruncated(NamedTuple):
    """A whole distribution, and how much of it the bounds cut off.

    Attributes
    ----------
    cut_below, cut_above : float
        The probability below the lower bound, and above the upper bound.
    lower_quantile, upper_quantile : callable
        The value that has a given probability below it, and above it.
    """

    cut_below: float
    cut_above: float
    lower_quantile: _ArrayFunction
    upper_quantile: _ArrayFunction


def untruncated(distribution: str, mean: float, sd: float, low: float, high: float) -> Untruncated:
    """The named distribution with this `mean` and `sd`, bounded by `low` and `high`."""
    if distribution == "uniform":
        return _uniform(low, high)
    if distribution == "beta":
        return _beta(mean, sd, low, high)
    if distribution == "gumbel":
        return _gumbel(mean, sd, low, high)
    if distribution == "lognormal":
        return _lognormal(mean, sd, low, high)
    if distribution == "gamma" and sd > _NARROW_GAMMA_COV * mean:
        return _gamma(mean, sd, low, high)
    if distribution == "gamma":
        return _narrow_gamma(mean, sd, low, high)
    return _normal(mean, sd, low, high)


def log_moments(mean: float, sd: float) -> tuple[float, float]:
    """The mean and sd of ln(x), for a lognormal x with this `mean` and `sd`."""
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def _normal(
    mean: float, sd: float, low: float, high: float, to_value: _ArrayFunction = np.asarray
) -> Untruncated:
    """A normal variable y, or the rising function `to_value(y)`. The four numbers describe y."""
    from scipy.special import ndtr, ndtri

    return Untruncated(
        cut_below=ndtr((low - mean) / sd),
        cut_above=ndtr((mean - high) / sd),
        lower_quantile=lambda p: to_value(mean + sd * ndtri(p)),
        upper_quantile=lambda p: to_value(mean - sd * ndtri(p)),
    )


def _lognormal(mean: float, sd: float, low: float, high: float) -> Untruncated:
    mu, sigma = log_moments(mean, sd)
    log_low = math.log(low) if low > 0 else -math.inf
    return _normal(mu, sigma, log_low, math.log(high), to_value=np.exp)


def _gamma(mean: float, sd: float, low: float, high: float) -> Untruncated:
    from scipy import special

    shape = (mean / sd) ** 2
    scale = sd**2 / mean
    return Untruncated(
        cut_below=special.gammainc(shape, low / scale),
        cut_above=special.gammaincc(shape, high / scale),
        lower_quantile=lambda p: scale * special.gammaincinv(shape, p),
        upper_quantile=lambda p: scale * special.gammainccinv(shape, p),
    )


def _narrow_gamma(mean: float, sd: float, low: float, high: float) -> Untruncated:
    """The cube root of a narrow gamma is very nearly normal (Wilson and Hilferty 1931)."""
    third_of_cov = sd / mean / 3
    root_of_mean = mean ** (1 / 3)
    return _normal(
        mean=root_of_mean * (1 - third_of_cov**2),
        sd=root_of_mean * third_of_cov,
        low=low ** (1 / 3),
        high=high ** (1 / 3),
        to_value=lambda root: root**3,
    )


def _gumbel(mean: float, sd: float, low: float, high: float) -> Untruncated:
    """The largest value's: P(X < x) = exp(-exp(-(x - mode) / scale))."""
    scale = sd * math.sqrt(6) / math.pi
    mode = mean - np.euler_gamma * scale
    with np.errstate(over="ignore"):  # a bound far below the mode cuts off nothing
        at_low, at_high = np.exp((mode - np.array([low, high])) / scale)
    return Untruncated(
        cut_below=math.exp(-at_low),
        cut_above=-math.expm1(-at_high),
        lower_quantile=lambda p: mode - scale * np.log(-np.log(p)),
        upper_quantile=lambda p: mode - scale * np.log(-np.log1p(-p)),
    )


def _uniform(low: float, high: float) -> Untruncated:
    width = high - low
    return Untruncated(
        cut_below=0,
        cut_above=0,
        lower_quantile=lambda p: low + width * p,
        upper_quantile=lambda p: high - width * p,
    )


def _beta(mean: float, sd: float, low: float, high: float) -> Untruncated:
    """The shape parameters a and b are those that give this mean and sd between the bounds."""
    width = high - low
    a_plus_b = (mean - low) * (high - mean) / sd**2 - 1
    a = a_plus_b * (mean - low) / width
    b = a_plus_b * (high - mean) / width
    return Untruncated(
        cut_below=0,
        cut_above=0,
        lower_quantile=lambda p: low + width * _standard_beta_quantile(a, b, p),
        upper_quantile=lambda p: high - width * _standard_beta_quantile(b, a, p),
    )


def _standard_beta_quantile(a: float, b: float, p: np.ndarray) -> np.ndarray:
    from scipy import special

    x = special.betaincinv(a, b, p)
    # SciPy gives NaN far into the tail, where the leading term p = x^a / (a B(a, b)) is enough.
    far = np.isnan(x)
    x[far] = np.exp((np.log(p[far]) + math.log(a) + special.betaln(a, b)) / a)
    return x
