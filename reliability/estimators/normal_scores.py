"""A fast inverse of the standard normal distribution function, for stratified samples.

The exact inverse would be most of the cost of sampling, so it serves only the outer 1 % of each
tail. The rest comes from a table of parabolas.
"""

from functools import cache

import numpy as np

#: The table divides the probabilities from 0 to 1 into this many equal intervals.
_INTERVALS = 2**14
_INTERVALS_IN_A_TAIL = _INTERVALS // 100
#: Scores are found this many at a time, so that temporary arrays stay in the processor's cache.
_BLOCK = 2**14


def normal_scores(p: np.ndarray) -> np.ndarray:
    """Phi^-1(p) for 0 < p < 1, to within 2e-9. It overwrites `p`, if that is contiguous."""
    from scipy.special import ndtri

    constant, linear, square = _parabolas()
    flat = p.reshape(-1)
    for start in range(0, flat.size, _BLOCK):
        block = flat[start : start + _BLOCK]
        position = block * _INTERVALS
        whole_part = np.floor(position)
        position -= whole_part  # from 0 to 1 across the interval
        interval = whole_part.astype(np.intp)
        # Horner's rule, in place.
        z = square.take(interval)
        z *= position
        z += linear.take(interval)
        z *= position
        z += constant.take(interval)
        in_tails = np.flatnonzero(np.isnan(z))
        z[in_tails] = ndtri(block[in_tails])
        block[:] = z
    return flat.reshape(p.shape)


@cache
def _parabolas() -> np.ndarray:
    """The coefficients of 1, t and t^2 on each interval, shape (3, intervals); NaN in the tails.

    t runs from 0 to 1 across the interval. Each parabola is exact at t = 0, 1/2 and 1.
    """
    from scipy.special import ndtri

    tail = _INTERVALS_IN_A_TAIL
    intervals = np.arange(tail, _INTERVALS - tail)
    start, middle, end = (ndtri((intervals + t) / _INTERVALS) for t in (0, 0.5, 1))
    square = 2 * (start - 2 * middle + end)
    linear = end - start - square
    return np.pad(np.array([start, linear, square]), ((0, 0), (tail, tail)), constant_values=np.nan)
