"""A power that vectorises. The library's is a call, which takes one lane at a time."""

import math

import numpy as np

from slopecal.kernels.jit import inlined

_FRACTION_BITS = 52  # of a float; those above them hold its exponent of 2
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Added to a whole number n, this leaves the exponent field of 2^n in the sum's lowest bits.
_TO_EXPONENT_FIELD = 2.0**_FRACTION_BITS + 1023.0
_LN_2 = math.log(2.0)
_LOG_SERIES = tuple(2.0 / _LN_2 / odd for odd in range(11, 0, -2))
_EXP_SERIES = tuple(_LN_2**k / math.factorial(k) for k in range(9, -1, -1))


@inlined
def power(x: float, exponent: float) -> float:
    """x to a power from -1 to 1, to 10 digits. x must be from 1e-300 to 1e300."""
    # x = m 2^twos, with m near 1. Then ln(m) = 2 (z + z^3 / 3 + ...), where z = (m - 1) / (m + 1).
    bits = np.float64(x).view(np.int64)
    twos = (bits - _BITS_OF_ROOT_HALF) >> _FRACTION_BITS
    m = np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64)
    z = (m - 1.0) / (m + 1.0)
    series = 0.0
    for coefficient in _LOG_SERIES:
        series = series * (z * z) + coefficient
    log2 = exponent * (np.float64(np.int32(twos)) + z * series)

    # The result is 2^whole, whose bits are set directly, times Taylor's series for the rest.
    whole = np.floor(log2 + 0.5)
    rest = log2 - whole
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    field = np.float64(whole + _TO_EXPONENT_FIELD).view(np.int64)
    return float(series * np.int64(field << _FRACTION_BITS).view(np.float64))
