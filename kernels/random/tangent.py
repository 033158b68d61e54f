"""tan(phi) for many samples. Without AVX-512, NumPy computes tangents one at a time."""

import math

import numpy as np

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import Floats

_FEWEST_FOR_KERNEL = 4096  # for fewer angles, loading the kernel would cost more than it saves
_LEVELS = 10  # of the continued fraction; enough for 13 digits at 89 degrees


@kernel
def _fill_tangents(degrees: Floats, out: Floats) -> None:
    """Lambert's continued fraction, tan(x) = x / (1 - x^2 / (3 - x^2 / (5 - ...))).

    It is evaluated from the innermost level outward as one fraction, so that it divides once.
    """
    for j in range(len(degrees)):
        x = degrees[j] * (math.pi / 180.0)
        top, bottom = 2.0 * _LEVELS + 1.0, 1.0
        for level in range(_LEVELS):
            odd_number = 2.0 * _LEVELS - 1.0 - 2.0 * level
            top, bottom = odd_number * top - x * x * bottom, top
        out[j] = x * bottom / top


def tangent(degrees: Floats | float) -> Floats:
    """The tangent of angles from -89 to 89 degrees, to 13 digits."""
    if np.size(degrees) < _FEWEST_FOR_KERNEL:
        return np.tan(np.radians(degrees))
    angles = np.array(degrees, np.float64, copy=None, order="C")
    out = np.empty(angles.shape)
    _fill_tangents(angles.reshape(-1), out.reshape(-1))
    return out
