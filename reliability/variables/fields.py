"""Standard normal random fields on a grid of cells, with separable exponential autocorrelation."""

import math
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.random.markov import Scaling, correlate
from slopecal.reliability.variables.marginals import Marginal
from slopecal.reliability.variables.random_variable import Autocorrelation
from slopecal.stability.model.inputs import InputError


@dataclass(frozen=True)
class FieldGrid:
    """The rectangular cells of a random field. Cell (ix, iy) has the index ix * ny + iy.

    Parameters
    ----------
    x0, y0 : float
        The lower left corner, in units of length.
    dx, dy : float
        The size of a cell, in units of length.
    nx, ny : int
        The number of cells along x and along y.
    longitudinal : bool
        Whether x runs along an embankment. The longitudinal autocorrelation distance then applies
        to x, in place of the horizontal one.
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


class NormalField:
    """A standard normal field at cell centres: rho = exp(-|dx| / horizontal - |dy| / vertical).

    Along one axis this is a Markov chain (see `_MarkovChain`). Running the chain along each axis in
    turn gives the product of the two correlations exactly, in time proportional to the number of
    cells.

    Attributes
    ----------
    dimension : int
        The number of independent standard normals in one realisation.
    """

    def __init__(self, grid: FieldGrid, autocorrelation: Autocorrelation) -> None:
        self.grid = grid
        self.autocorrelation = autocorrelation
        x_distance = (
            autocorrelation.longitudinal if grid.longitudinal else autocorrelation.horizontal
        )
        self._along_x = _MarkovChain(grid.nx, grid.dx, x_distance)
        self._along_y = _MarkovChain(grid.ny, grid.dy, autocorrelation.vertical)
        self.dimension = self._along_x.length * self._along_y.length

    def values(self, u: np.ndarray, marginal: Marginal) -> np.ndarray:
        """As `from_independent`, but with this distribution in every cell."""
        if marginal.normal_moments is None:
            return marginal.from_normal(self.from_independent(u))
        mu, sigma = map(float, marginal.normal_moments)
        return self._scaled(u, Scaling(mu, sigma, exponential=marginal.distribution == "lognormal"))

    def from_independent(self, u: np.ndarray) -> np.ndarray:
        """The field, shape (cells, n), from independent normals of shape (dimension, n)."""
        return self._scaled(u, Scaling())

    def _scaled(self, u: np.ndarray, scaling: Scaling) -> np.ndarray:
        along_x, along_y = self._along_x, self._along_y
        samples = u.shape[1]
        own_weights = np.outer(along_x.own_weights, along_y.own_weights)
        by_cell = u.reshape(along_x.length, along_y.length, samples)
        z = correlate(by_cell, own_weights, along_x.r, along_y.r, scaling)
        if self.dimension < self.grid.cells:
            # The field does not vary along some axis, so its one row of values is repeated.
            z = np.broadcast_to(z, (self.grid.nx, self.grid.ny, samples)).copy()
        return z.reshape(self.grid.cells, samples)

    def shifts(self, parts_x: int, parts_y: int) -> np.ndarray:
        """For each patch of the grid, the unit direction in u that raises its average most.

        The grid is cut into `parts_x` by `parts_y` patches, or as many as its cells allow. The
        result has shape (dimension, patches).
        """
        directions = np.kron(
            self._along_x.part_gradients(parts_x), self._along_y.part_gradients(parts_y)
        )
        return directions / np.linalg.norm(directions, axis=0)


class _MarkovChain:
    """A field along one axis: z[0] = u[0], and z[i] = r z[i-1] + sqrt(1 - r^2) u[i].

    Attributes
    ----------
    length : int
        The number of values: one for each cell, or one in all if there is no autocorrelation
        `distance`, since the field is then constant along the axis.
    r : float
        The correlation of neighbouring cells, exp(-cell size / distance).
    own_weights : ndarray, shape (length,)
        The factor on u[i] in z[i].
    """

    def __init__(self, cells: int, cell_size: float, distance: float | None) -> None:
        decay = cell_size / (distance or math.inf)
        self.length = cells if decay else 1
        self.r = math.exp(-decay)
        self.own_weights = np.full(self.length, math.sqrt(-math.expm1(-2 * decay)))
        self.own_weights[0] = 1.0

    def part_gradients(self, parts: int) -> np.ndarray:
        """The gradient in u of the sum of z over each equal part, shape (length, parts)."""
        parts = min(parts, self.length)
        part_of_cell = np.arange(self.length) * parts // self.length
        gradients = np.eye(parts)[part_of_cell]
        # u[i] acts on every later cell too, so the recursion runs backward.
        for i in reversed(range(self.length - 1)):
            gradients[i] += self.r * gradients[i + 1]
        return self.own_weights[:, None] * gradients
