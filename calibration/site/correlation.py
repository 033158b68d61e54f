"""How two properties vary together over a set of samples."""

import math
from collections.abc import Sequence

import numpy as np

#: The standard normal value that bounds a two-sided 95 % interval.
_Z_95 = 1.959964
#: Values whose range is within this share of the largest are equal but for rounding.
_ROUNDING = 1e-12
#: Keeps Fisher's z finite where r is 1 or -1.
_JUST_UNDER_ONE = 1 - 1e-15


def correlate(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float] | None:
    """Pearson's r, and the low and high ends of its 95 % interval by Fisher's z.

    None if there are fewer than three pairs, or if either property is constant.
    """
    n = len(a)
    if n < 3 or _is_constant(a) or _is_constant(b):
        return None
    r = float(np.corrcoef(a, b)[0, 1])
    if n == 3:  # the variance of z is 1 / (n - 3)
        return r, -1.0, 1.0
    z = math.atanh(r * _JUST_UNDER_ONE)
    half_width = _Z_95 / math.sqrt(n - 3)
    return r, math.tanh(z - half_width), math.tanh(z + half_width)


def _is_constant(values: Sequence[float]) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.max(values))
