"""A fast stand-in for x = F^-1(Phi(z)), where the inverse of F is costly.

Inverting a beta or a gamma takes about a microsecond a value. The table holds a cubic for each
short interval of z. Where no cubic is accurate enough, the exact inverse is used.
"""

from collections.abc import Callable

import numpy as np

#: The table covers scores from minus this to plus this: all but two samples in a billion.
_LAST_SCORE = 6.0
_INTERVALS = 4096
_INTERVAL_WIDTH = 2 * _LAST_SCORE / _INTERVALS
#: The relative error that a cubic may have.
_TOLERANCE = 1e-10
#: Values are found this many at a time, so that temporary arrays stay in the processor's cache.
_BLOCK = 2**14

Quantile = Callable[[np.ndarray], np.ndarray]


class QuantileTable:
    """Piecewise cubics that match `exact(z)`, whose values lie from `low` to `high`."""

    def __init__(self, exact: Quantile, low: float, high: float) -> None:
        self._exact = exact
        self._low, self._high = low, high
        # An interval of NaN at each end takes every score beyond the table.
        self._coefficients = np.pad(_fit_cubics(exact), ((0, 0), (1, 1)), constant_values=np.nan)

    def values_at(self, z: np.ndarray) -> np.ndarray:
        """The values at scores `z`, in the same shape."""
        scores = z.ravel()
        values = np.empty(z.size)
        for start in range(0, z.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            values[block] = self._interpolate(scores[block])
        return values.reshape(z.shape)

    def _interpolate(self, z: np.ndarray) -> np.ndarray:
        position = np.fmin(np.fmax((z + _LAST_SCORE) / _INTERVAL_WIDTH + 1, 0), _INTERVALS + 1)
        interval = position.astype(np.intp)
        position -= interval  # from 0 to 1 across the interval
        cubic, *lower_orders = self._coefficients
        values = cubic.take(interval)
        for coefficients in lower_orders:  # Horner's rule
            values *= position
            values += coefficients.take(interval)
        missing = np.isnan(values)
        if missing.any():
            values[missing] = self._exact(z[missing])
        return np.clip(values, self._low, self._high, out=values)


def _fit_cubics(exact: Quantile) -> np.ndarray:
    """The coefficients of t^3, t^2, t and 1 on each interval, shape (4, intervals).

    t runs from 0 to 1 across the interval. Each cubic passes through the exact values at t = -1, 0,
    1 and 2, and is checked at t = 1/2, where it errs most. One that fails the check is NaN.
    """
    nodes = -_LAST_SCORE + _INTERVAL_WIDTH * np.arange(-1, _INTERVALS + 2)
    x = exact(nodes)
    before, start, end, after = x[:-3], x[1:-2], x[2:-1], x[3:]
    cubic = (after - before) / 6 - (end - start) / 2
    square = ((end - start) - (start - before)) / 2
    linear = end - start - square - cubic
    coefficients = np.array([cubic, square, linear, start])

    exact_middle = exact(nodes[1:-2] + _INTERVAL_WIDTH / 2)
    fitted_middle = np.array([1 / 8, 1 / 4, 1 / 2, 1]) @ coefficients
    inaccurate = np.abs(fitted_middle - exact_middle) > _TOLERANCE * np.abs(exact_middle)
    coefficients[:, inaccurate] = np.nan
    return coefficients
