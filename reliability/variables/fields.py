"""Unit normal random fields on a grid of cells, with separable exponential autocorrelation."""

import math
from dataclasses import dataclass

import numpy as np

from slopecal.reliability.variables.random_variable import Autocorrelation
from slopecal.stability.model.inputs import InputError


@dataclass(frozen=True)
class FieldGrid:
    """`nx` by `ny` cells of size `dx` by `dy`, with the lower left corner at (`x0`, `y0`).

    Cell (ix, iy) has index ix * ny + iy. With `longitudinal`, x runs along the embankment, and
    the longitudinal autocorrelation distance applies to it in place of the horizontal one.
    """

    x0: float
    dx: float
    nx: int
    y0: float = 0.0
    dy: float = 1.0
    ny: int = 1
    longitudinal: bool = False

    def __post_init__(self) -> None:
        for key, count in (("nx", self.nx), ("ny", self.ny)):
            if not isinstance(count, int | np.integer) or count < 1:
                raise InputError(f"must be a whole number of cells, 1 or more; got {count}", key)
        for key, size in (("dx", self.dx), ("dy", self.dy)):
            if not 0 < size < math.inf:
                raise InputError(f"must be a cell size above 0; got {size}", key)

    @property
    def cells(self) -> int:
        """The number of cells."""
        return self.nx * self.ny

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The x and y of each cell's centre, by cell index."""
        ix, iy = np.divmod(np.arange(self.cells), self.ny)
        return self.x0 + (ix + 0.5) * self.dx, self.y0 + (iy + 0.5) * self.dy


@dataclass(frozen=True)
class NormalField:
    """A unit normal field at cell centres, with rho = exp(-|dx| / horizontal - |dy| / vertical).

    Along one axis this is a Markov chain, z[i] = r z[i-1] + sqrt(1 - r^2) u[i] with
    r = exp(-cell size / distance). Running it along each axis in turn gives the product of the
    two correlations exactly, in time proportional to the number of cells.
    """

    grid: FieldGrid
    autocorrelation: Autocorrelation

    @property
    def decay(self) -> tuple[float, float]:
        """Cell size over autocorrelation distance, along x and y; 0 where it is endless."""
        grid, distances = self.grid, self.autocorrelation
        along_x = distances.longitudinal if grid.longitudinal else distances.horizontal
        return grid.dx / (along_x or math.inf), grid.dy / (distances.vertical or math.inf)

    @property
    def dimension(self) -> int:
        """The number of independent normals: an endless direction needs only one row of them."""
        return math.prod(self._shape)

    @property
    def _shape(self) -> tuple[int, int]:
        along_x, along_y = self.decay
        return self.grid.nx if along_x else 1, self.grid.ny if along_y else 1

    def from_independent(self, u: np.ndarray) -> np.ndarray:
        """The field, shape (cells, n), from independent normals of shape (dimension, n)."""
        (nx, ny), n = self._shape, u.shape[1]
        (rx, fresh_x), (ry, fresh_y) = map(_chain, self.decay, self._shape)
        z = u.reshape(nx, ny, n) * np.outer(fresh_x, fresh_y)[:, :, None]
        for ix in range(1, nx):
            z[ix] += rx * z[ix - 1]
        for iy in range(1, ny):
            z[:, iy] += ry * z[:, iy - 1]
        if nx * ny < self.grid.cells:
            z = np.broadcast_to(z, (self.grid.nx, self.grid.ny, n)).copy()
        return z.reshape(self.grid.cells, n)

    def shifts(self, parts_x: int, parts_y: int) -> np.ndarray:
        """For each patch of the grid, the unit direction in u that raises its average most.

        The patches are `parts_x` by `parts_y`, or as many as the cells allow; one column each.
        """
        axes = []
        for decay, count, parts in zip(self.decay, self._shape, (parts_x, parts_y), strict=True):
            r, fresh = _chain(decay, count)
            parts = min(parts, count)
            pull = np.eye(parts)[np.arange(count) * parts // count]
            for i in range(count - 2, -1, -1):  # the recursion, transposed
                pull[i] += r * pull[i + 1]
            axes.append(fresh[:, None] * pull)
        directions = np.kron(*axes)
        return directions / np.linalg.norm(directions, axis=0)


def _chain(decay: float, count: int) -> tuple[float, np.ndarray]:
    """The correlation of neighbours, and the weight of each cell's own normal."""
    fresh = np.full(count, math.sqrt(-math.expm1(-2 * decay)))
    fresh[0] = 1.0
    return math.exp(-decay), fresh
