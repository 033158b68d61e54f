"""A power that vectorises. The library's is a call, which takes one lane at a time.

A power is a long chain of steps, each of which waits for the last. So over many lanes it is quicker
to take `log2` in one loop and `exp2` in another: the processor then overlaps more lanes.
"""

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
_ROUGH_LOG_SERIES = tuple((-1.0) ** (k + 1) / k / _LN_2 for k in range(5, 0, -1))
_ROUGH_EXP_SERIES = _EXP_SERIES[-4:]


@inlined
def power(x: float, exponent: float) -> float:
    """x to a power from -1 to 1, to 10 digits. x must be from 1e-300 to 1e300."""
    return exp2(exponent * log2(x))


@inlined
def log2(x: float) -> float:
    """The logarithm to base 2, for x from 1e-300 to 1e300."""
    twos, m = _split(x)
    z = (m - 1.0) / (m + 1.0)  # ln(m) = 2 (z + z^3 / 3 + ...)
    return twos + z * _polynomial(_LOG_SERIES, z * z)


@inlined
def exp2(exponent: float) -> float:
    """2 to a power from -1000 to 1000."""
    return _two_to(exponent, _EXP_SERIES)


@inlined
def rough_power(x: float, exponent: float) -> float:
    """As `power`, to 0.2 %, in half the time."""
    twos, m = _split(x)
    logarithm = twos + (m - 1.0) * _polynomial(_ROUGH_LOG_SERIES, m - 1.0)
    return _two_to(exponent * logarithm, _ROUGH_EXP_SERIES)


@inlined
def _split(x: float) -> tuple[float, float]:
    """n and m, where x = 2^n m, n is whole, and m is within a factor of sqrt(2) of 1."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _BITS_OF_ROOT_HALF) >> _FRACTION_BITS
    return float(np.int32(twos)), float(np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64))


@inlined
def _two_to(exponent: float, series: tuple[float, ...]) -> float:
    """2 to the nearest whole power, whose bits are set directly, times a series for the rest."""
    whole = np.floor(exponent + 0.5)
    field = np.float64(whole + _TO_EXPONENT_FIELD).view(np.int64)
    scale = np.int64(field << _FRACTION_BITS).view(np.float64)
    return float(scale * _polynomial(series, exponent - whole))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """By Horner's rule, with the highest power first."""
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total
