"""Turn independent normals into a normal or lognormal field, in one pass over them.

Along each axis the field is a Markov chain, z[i] = r z[i-1] + w[i] u[i]. The samples are the last
axis of every array, and so fill the vector lanes.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import Floats
from slopecal.kernels.series import exp


class Scaling(NamedTuple):
    """From a standard normal z to a value: shift + scale z, or e to that power."""

    shift: float = 0.0
    scale: float = 1.0
    exponential: bool = False


def correlate(u: Floats, weights: Floats, r_x: float, r_y: float, scaling: Scaling) -> Floats:
    """The field's values, in the shape of `u`.

    Parameters
    ----------
    u : (nx, ny, samples) float
        Independent standard normals.
    weights : (nx, ny) float
        The product of the two chains' w in each cell.
    r_x, r_y : float
        The correlation of neighbouring cells along each axis.
    scaling : Scaling
        What to make of each z.
    """
    _, ny, samples = u.shape
    u = np.require(u, np.float64, ["C", "W"])  # so that there is one type to compile for
    out = np.empty(u.shape)
    _correlate(u, weights, r_x, r_y, scaling, np.empty(samples), np.zeros((ny, samples)), out)
    return out


@kernel
def _correlate(
    u: Floats,
    weights: Floats,
    r_x: float,
    r_y: float,
    scaling: Scaling,
    along_y: Floats,
    previous_column: Floats,
    out: Floats,
) -> None:
    """`along_y` carries the chain up a column of cells, and `previous_column` that across them."""
    samples = u.shape[2]
    for ix in range(u.shape[0]):
        for j in range(samples):
            along_y[j] = 0.0
        for iy in range(u.shape[1]):
            own = u[ix, iy]
            z = previous_column[iy]
            values = out[ix, iy]
            weight = weights[ix, iy]
            for j in range(samples):
                along_y[j] = r_y * along_y[j] + weight * own[j]
                z[j] = r_x * z[j] + along_y[j]
                scaled = scaling.shift + scaling.scale * z[j]
                values[j] = exp(scaled) if scaling.exponential else scaled
