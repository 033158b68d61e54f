"""The map from a standard normal score to a value, x = F^-1(Phi(z)), for each distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

#: Phi(-z) underflows beyond this score.
LARGEST_SCORE = 37.0
#: Below this COV, SciPy's inverse gamma is out by up to a tenth of an sd in the lower tail.
_NARROW_GAMMA = 1e-3

# The quantile table: its reach in z, its number of intervals and the relative error allowed.
_REACH, _INTERVALS, _TOLERANCE = 6.0, 4096, 1e-10
_STEP = 2 * _REACH / _INTERVALS
_BLOCK = 2**14  # values at a time, so that temporaries stay in cache

_Function = Callable[..., np.ndarray]


@cache
def score_quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Scores and weights for an expectation over a standard normal (trapezoidal rule)."""
    z = np.linspace(-14, 14, 2801)
    weights = np.exp(-(z**2) / 2)
    return z, weights / weights.sum()


@dataclass(frozen=True)
class Marginal:
    """A checked distribution: the mean and sd before truncation, and its bounds."""

    distribution: str
    mean: float
    sd: float
    low: float
    high: float

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        """The values at scores `z`: in closed form where there is one, or else from a table."""
        if self.sd == 0:
            return np.full(z.shape, self.mean)
        if self.distribution == "normal" and (self.low, self.high) == (-math.inf, math.inf):
            values = z * self.sd
            values += self.mean
            return values
        if self.distribution == "lognormal" and (self.low, self.high) == (0, math.inf):
            mu, sigma = self._log_moments()
            values = z * sigma
            values += mu
            return np.exp(values, out=values)
        scores, values = z.ravel(), np.empty(z.size)
        for start in range(0, z.size, _BLOCK):
            values[start : start + _BLOCK] = self._interpolated(scores[start : start + _BLOCK])
        return values.reshape(z.shape)

    def exact(self, z: np.ndarray) -> np.ndarray:
        """The values by inverting the distribution, each from its nearer tail to keep digits."""
        from scipy.special import ndtr

        z = np.clip(z, -LARGEST_SCORE, LARGEST_SCORE)
        cut_below, cut_above, ppf, isf = self._parent()
        kept = 1 - cut_below - cut_above
        below, above = cut_below + kept * ndtr(z), cut_above + kept * ndtr(-z)
        lower = below < above
        values = np.empty(z.shape)
        values[lower] = ppf(below[lower])
        values[~lower] = isf(above[~lower])
        return np.clip(values, self.low, self.high)

    def _interpolated(self, z: np.ndarray) -> np.ndarray:
        # The table's first and last intervals are NaN, and take every score beyond its reach.
        position = np.fmin(np.fmax((z + _REACH) / _STEP + 1, 0), _INTERVALS + 1)
        interval = position.astype(np.intp)
        position -= interval
        cubic, *lower_orders = _quantile_table(self)
        values = cubic.take(interval)
        for coefficients in lower_orders:
            values *= position
            values += coefficients.take(interval)
        missing = np.isnan(values)
        if missing.any():
            values[missing] = self.exact(z[missing])
        return np.clip(values, self.low, self.high, out=values)

    def _log_moments(self) -> tuple[float, float]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def _parent(self) -> tuple[float, float, _Function, _Function]:
        """The probabilities cut off below and above, and the inverse cdf and survival function."""
        from scipy import special

        mean, sd, low, high = self.mean, self.sd, self.low, self.high
        if self.distribution == "gamma" and sd > _NARROW_GAMMA * mean:
            shape, scale = (mean / sd) ** 2, sd**2 / mean
            return (
                special.gammainc(shape, low / scale),
                special.gammaincc(shape, high / scale),
                lambda p: scale * special.gammaincinv(shape, p),
                lambda q: scale * special.gammainccinv(shape, q),
            )
        if self.distribution in ("uniform", "beta"):
            width = high - low
            rising: _Function = np.asarray
            falling: _Function = np.asarray
            if self.distribution == "beta":
                total = (mean - low) * (high - mean) / sd**2 - 1
                a, b = total * (mean - low) / width, total * (high - mean) / width
                rising, falling = partial(_beta_quantile, a, b), partial(_beta_quantile, b, a)
            return 0, 0, lambda p: low + width * rising(p), lambda q: high - width * falling(q)
        back: _Function = np.asarray
        if self.distribution == "lognormal":
            (mean, sd), back = self._log_moments(), np.exp
            low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        elif self.distribution == "gamma":
            # Its cube root is normal (Wilson and Hilferty).
            third, root = sd / mean / 3, mean ** (1 / 3)
            mean, sd, back = root * (1 - third**2), root * third, lambda x: x**3
            low, high = low ** (1 / 3), high ** (1 / 3)
        return (
            special.ndtr((low - mean) / sd),
            special.ndtr((mean - high) / sd),
            lambda p: back(mean + sd * special.ndtri(p)),
            lambda q: back(mean - sd * special.ndtri(q)),
        )


def _beta_quantile(a: float, b: float, p: np.ndarray) -> np.ndarray:
    from scipy import special

    x = special.betaincinv(a, b, p)
    # SciPy gives up far into the tail, where the leading term p = x^a / (a B(a, b)) takes over.
    lost = np.isnan(x)
    x[lost] = np.exp((np.log(p[lost]) + math.log(a) + special.betaln(a, b)) / a)
    return x


@lru_cache(maxsize=64)
def _quantile_table(marginal: Marginal) -> np.ndarray:
    """Cubic coefficients, highest first, for each interval of z.

    Inverting a beta or gamma takes about a microsecond a value. Each cubic passes through four
    exact values and is checked against a fifth at its middle, where it errs most; one that misses
    is NaN, which sends its scores to the exact inverse.
    """
    nodes = -_REACH + _STEP * np.arange(-1, _INTERVALS + 2)
    x = marginal.exact(nodes)
    before, start, end, after = x[:-3], x[1:-2], x[2:-1], x[3:]
    cubic = (after - before) / 6 - (end - start) / 2
    square = ((end - start) - (start - before)) / 2
    table = np.array([cubic, square, end - start - square - cubic, start])
    middle = marginal.exact(nodes[1:-2] + _STEP / 2)
    error = np.abs(np.array([1 / 8, 1 / 4, 1 / 2, 1]) @ table - middle)
    table[:, error > _TOLERANCE * np.abs(middle)] = np.nan
    return np.pad(table, ((0, 0), (1, 1)), constant_values=np.nan)
