"""tan(phi) for many samples. Without AVX-512, NumPy takes them one at a time."""

import math

import numpy as np

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import Floats

_FEW = 4096  # below this, loading the kernel would cost more than it saves


@kernel
def _fill_tangents(degrees: Floats, out: Floats) -> None:
    """Lambert's continued fraction, x / (1 - x^2 / (3 - x^2 / (5 - ...))), to eleven terms."""
    for j in range(len(degrees)):
        x = degrees[j] * (math.pi / 180.0)
        top, bottom = 21.0, 1.0
        for k in range(10):
            top, bottom = (19.0 - 2.0 * k) * top - x * x * bottom, top
        out[j] = x * bottom / top


def tangent(degrees: Floats | float) -> Floats:
    """The tangent of angles from -89 to 89 degrees, to 13 digits."""
    if np.size(degrees) < _FEW:
        return np.tan(np.radians(degrees))
    out = np.empty(np.shape(degrees))
    _fill_tangents(np.array(degrees, np.float64, copy=None, order="C").reshape(-1), out.reshape(-1))
    return out
