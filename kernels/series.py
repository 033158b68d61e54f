"""Logarithms, powers and sines as series. Unlike calls to the C library, a loop of them vectorises.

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
_LARGEST_POWER = 700.0  # of e: beyond this, the exponent would overflow its bits
_LN_2 = math.log(2.0)

# Coefficients, from the highest power down.
_EXP = tuple(1.0 / math.factorial(n) for n in range(11, -1, -1))
_EXP2 = tuple(_LN_2**n / math.factorial(n) for n in range(9, -1, -1))
_ROUGH_EXP2 = _EXP2[-4:]
_ROUGH_LOG2 = tuple((-1.0) ** (n + 1) / n / _LN_2 for n in range(5, 0, -1))
_LOG2 = tuple(2.0 / _LN_2 / n for n in range(11, 0, -2))  # in powers of x^2, as are the next two
_SIN_OVER_X = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(7, -1, -1))


@inlined
def log2(x: float) -> float:
    """The logarithm to base 2, to 10 digits, for x from 1e-300 to 1e300."""
    twos, m = _split(x)
    z = (m - 1.0) / (m + 1.0)  # ln(m) = 2 (z + z^3 / 3 + ...)
    return twos + z * _polynomial(_LOG2, z * z)


@inlined
def ln(x: float) -> float:
    """As `log2`, to base e."""
    return _LN_2 * log2(x)


@inlined
def exp2(x: float) -> float:
    """2^x to 10 digits, for x from -1000 to 1000."""
    whole = np.floor(x + 0.5)
    return _two_to(whole) * _polynomial(_EXP2, x - whole)


@inlined
def exp(x: float) -> float:
    """e^x to 13 digits, as 2^k e^r with a whole k and a small r."""
    x = min(max(x, -_LARGEST_POWER), _LARGEST_POWER)
    k = np.floor(x * (1.0 / _LN_2) + 0.5)
    return _two_to(k) * _polynomial(_EXP, x - k * _LN_2)


@inlined
def power(x: float, exponent: float) -> float:
    """x to a power from -1 to 1, to 10 digits. x must be from 1e-300 to 1e300."""
    return exp2(exponent * log2(x))


@inlined
def rough_log2(x: float) -> float:
    """As `log2`, to 0.002, in half the time."""
    twos, m = _split(x)
    return twos + (m - 1.0) * _polynomial(_ROUGH_LOG2, m - 1.0)


@inlined
def rough_exp2(x: float) -> float:
    """As `exp2`, to 0.1 %, in half the time."""
    whole = np.floor(x + 0.5)
    return _two_to(whole) * _polynomial(_ROUGH_EXP2, x - whole)


@inlined
def sin_and_cos(angle: float) -> tuple[float, float]:
    """Both, to 9 decimals, of an angle from -pi to pi. The series are for half the angle."""
    half = 0.5 * angle
    sin = half * _polynomial(_SIN_OVER_X, half * half)
    cos = _polynomial(_COS, half * half)
    return 2.0 * sin * cos, 1.0 - 2.0 * sin * sin


@inlined
def _split(x: float) -> tuple[float, float]:
    """n and m, where x = 2^n m, n is whole, and m is within a factor of sqrt(2) of 1."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _BITS_OF_ROOT_HALF) >> _FRACTION_BITS
    return float(np.int32(twos)), float(np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64))


@inlined
def _two_to(whole: float) -> float:
    """2 to a whole power, by setting its bits."""
    field = np.float64(whole + _TO_EXPONENT_FIELD).view(np.int64)
    return float(np.int64(field << _FRACTION_BITS).view(np.float64))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """By Horner's rule, with the highest power first."""
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total
