"""exp, ln and sin as power series. Unlike calls to the C library, a loop over these vectorises."""

import math

import numpy as np

from slopecal.kernels.jit import inlined

# A float is 2^(exponent - bias) times a mantissa from 1 to 2, with the exponent in its upper bits.
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_LARGEST_POWER = 700.0  # of e: beyond this, the exponent would overflow its bits
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LN_2 = math.log(2.0)

# Coefficients, from the highest power down.
_EXP = tuple(1.0 / math.factorial(n) for n in range(11, -1, -1))
_ATANH_OVER_X = tuple(1.0 / n for n in range(11, 0, -2))  # in powers of x^2, as are the next two
_SIN_OVER_X = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(7, -1, -1))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule."""
    total = 0.0
    for k in range(len(coefficients)):
        total = total * x + coefficients[k]
    return total


@inlined
def exp(x: float) -> float:
    """e^x to 13 digits, as 2^k e^r with a whole k and a small r."""
    x = min(max(x, -_LARGEST_POWER), _LARGEST_POWER)
    k = np.floor(x * (1.0 / _LN_2) + 0.5)
    power_of_two = np.int64((np.int64(np.int32(k)) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    return power_of_two.view(np.float64) * _polynomial(_EXP, x - k * _LN_2)


@inlined
def ln(x: float) -> float:
    """ln(x) to 10 digits. With x = 2^k m, m near 1, it is k ln 2 + 2 atanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    m = np.int64(bits - (k << _MANTISSA_BITS)).view(np.float64)
    ratio = (m - 1.0) / (m + 1.0)
    return np.int32(k) * _LN_2 + 2.0 * ratio * _polynomial(_ATANH_OVER_X, ratio * ratio)


@inlined
def sin_and_cos(angle: float) -> tuple[float, float]:
    """Both, to 9 decimals, of an angle from -pi to pi. The series are for half the angle."""
    half = 0.5 * angle
    sin = half * _polynomial(_SIN_OVER_X, half * half)
    cos = _polynomial(_COS, half * half)
    return 2.0 * sin * cos, 1.0 - 2.0 * sin * sin
