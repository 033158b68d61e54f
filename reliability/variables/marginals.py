"""The map from a standard normal score z to one variable's value, x = F^-1(Phi(z))."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from slopecal.reliability.variables.quantile_table import QuantileTable
from slopecal.reliability.variables.quantiles import log_moments, untruncated

#: Phi(-z) underflows beyond this score.
LARGEST_SCORE = 37.0


@cache
def score_quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Scores and weights for an expectation over a standard normal: E[f] = weights @ f(scores).

    This is the trapezoidal rule, in steps of 0.01.
    """
    z = np.linspace(-14, 14, 2801)
    weights = np.exp(-(z**2) / 2)
    return z, weights / weights.sum()


@dataclass(frozen=True)
class Marginal:
    """One variable's distribution, already checked by `RandomVariable`.

    Attributes
    ----------
    distribution : str
        "normal", "lognormal", "uniform", "beta", "gamma" or "gumbel".
    mean, sd : float
        Before any truncation.
    low, high : float
        The bounds, infinite where there is none.
    """

    distribution: str
    mean: float
    sd: float
    low: float
    high: float

    @property
    def normal_moments(self) -> tuple[float, float] | None:
        """The mean and sd of an unbounded normal x, or of ln(x) for a lognormal; otherwise None."""
        bounds = (self.low, self.high)
        if self.distribution == "normal" and bounds == (-math.inf, math.inf):
            return self.mean, self.sd
        if self.distribution == "lognormal" and bounds == (0, math.inf):
            return log_moments(self.mean, self.sd)
        return None

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        """The values at scores `z`: in closed form where there is one, or else from a table."""
        if self.sd == 0:
            return np.full(z.shape, self.mean)
        if self.normal_moments is None:
            return _table_of(self).values_at(z)
        mu, sigma = self.normal_moments
        values = z * sigma
        values += mu
        return np.exp(values, out=values) if self.distribution == "lognormal" else values

    def exact(self, z: np.ndarray) -> np.ndarray:
        """The values at scores `z`, by inverting the distribution function."""
        from scipy.special import ndtr

        z = np.clip(z, -LARGEST_SCORE, LARGEST_SCORE)
        whole = untruncated(self.distribution, self.mean, self.sd, self.low, self.high)
        kept = 1 - whole.cut_below - whole.cut_above
        p_below = whole.cut_below + kept * ndtr(z)
        p_above = whole.cut_above + kept * ndtr(-z)
        # A probability near 1 has few digits left, so each value is found from its nearer tail.
        in_lower_half = p_below < p_above
        values = np.empty(z.shape)
        values[in_lower_half] = whole.lower_quantile(p_below[in_lower_half])
        values[~in_lower_half] = whole.upper_quantile(p_above[~in_lower_half])
        return np.clip(values, self.low, self.high)


@lru_cache(maxsize=64)
def _table_of(marginal: Marginal) -> QuantileTable:
    return QuantileTable(marginal.exact, marginal.low, marginal.high)
