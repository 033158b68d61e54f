"""Six-node triangles in plane strain, each with three Gauss points.

A velocity has shape (2, free nodes): the base and the sides are fixed. Nodal forces have the same
shape. A tensor field has shape (2, 2, points), and ``gradient[i, j]`` is dv_i / dx_j.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.continuum.meshing.mesh import SIDES, Mesh
from slopecal.stability.continuum.region import Region

POINTS = 3  # in a triangle
#: The area coordinates of the Gauss points. The rule is exact for quadratics.
_GAUSS = np.full((POINTS, 3), 1.0 / 6.0) + 0.5 * np.eye(POINTS)

#: Gives the velocity that some nodal forces cause.
Solve = Callable[[Floats], Floats]


def _shape_functions() -> tuple[Floats, Floats]:
    """Their values (points, 6), and their derivatives by the area coordinates (points, 6, 3)."""
    start, end = _GAUSS[:, SIDES[:, 0]], _GAUSS[:, SIDES[:, 1]]
    values = np.c_[_GAUSS * (2.0 * _GAUSS - 1.0), 4.0 * start * end]
    unit = np.eye(3)
    of_corners = (4.0 * _GAUSS - 1.0)[..., None] * unit
    of_middles = 4.0 * (end[..., None] * unit[SIDES[:, 0]] + start[..., None] * unit[SIDES[:, 1]])
    return values, np.concatenate([of_corners, of_middles], axis=1)


_VALUES, _DERIVATIVES = _shape_functions()


def factorise(matrix: sparse.sparray) -> Solve:
    """Factorise a positive definite matrix. The result solves for each row of its argument."""
    # Such a matrix needs no pivoting, so SuperLU can keep to a minimum-degree ordering.
    factors = splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return lambda rows: factors.solve(rows.T).T


class Plane:
    """A mesh as a space of velocities.

    Attributes
    ----------
    points : (points, 2) float
        The Gauss points. Triangle t has those from ``3 t`` to ``3 t + 2``.
    volumes : (points,) float
        The volume that each stands for, in a unit of width.
    ground : (edges, 3) int
        The edges of `Mesh.outline` that are free.
    free : (free nodes,) int
        The nodes that can move.
    values, slopes : sparse matrices
        From a quantity at the free nodes to its values at the points; and to its derivatives
        there, all of those by x and then all of those by y.
    """

    dimensions = 2
    planes = 1  # the sections, across the width, that hold Gauss points

    def __init__(self, mesh: Mesh, region: Region) -> None:
        self.mesh = mesh
        corners = mesh.vertices[mesh.triangles]
        self.points = (_GAUSS @ corners).reshape(-1, 2)
        self.volumes = np.repeat(mesh.areas / POINTS, POINTS)
        start, _, end = mesh.nodes[mesh.outline.T]
        is_ground = region.is_ground(start, end)
        self.ground = mesh.outline[is_ground]
        self.free = np.setdiff1d(np.arange(len(mesh.nodes)), mesh.outline[~is_ground])

        opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        by_x = -opposite[..., Y] / (2.0 * mesh.areas[:, None])  # of the area coordinates
        by_y = opposite[..., X] / (2.0 * mesh.areas[:, None])
        slopes = [self._matrix(np.einsum("pnc,tc->tpn", _DERIVATIVES, by)) for by in (by_x, by_y)]
        self.slopes = sparse.vstack(slopes, format="csr")
        self.values = self._matrix(np.tile(_VALUES, (len(corners), 1, 1)))
        self._to_forces = (self.slopes.T * np.tile(self.volumes, 2)).tocsr()

    def _matrix(self, entries: Floats) -> sparse.csr_array:
        """A (points, free nodes) matrix from its entries, of shape (triangles, 3, 6)."""
        nodes = np.repeat(self.mesh.elements, POINTS, axis=0).ravel()
        first = np.arange(0, len(nodes) + 1, 6)
        shape = len(self.points), len(self.mesh.nodes)
        return sparse.csr_array((entries.ravel(), nodes, first), shape)[:, self.free]

    @property
    def section(self) -> "Plane":
        """The cross-section of the space, which is itself."""
        return self

    def gradient(self, velocity: Floats) -> Floats:
        """The velocity's gradient at the points."""
        return np.array([self.slopes @ part for part in velocity]).reshape(2, 2, -1)

    def forces(self, stress: Floats) -> Floats:
        """The nodal forces that a stress balances."""
        return np.array([self._to_forces @ row.ravel() for row in stress])

    def spread(self, loads: Floats) -> Floats:
        """The nodal forces of loads for a unit of width, of shape (2, free nodes, planes)."""
        return loads[..., 0]

    def on_planes(self, velocity: Floats) -> Floats:
        """The transpose of `spread`: the work of a unit load at each node, on each plane."""
        return velocity[..., None]

    def laplacian(self, penalty: Floats) -> sparse.csr_array:
        """The integral of penalty grad(N_i) . grad(N_j), from a penalty at each point."""
        return (self._to_forces * np.tile(penalty, 2)).tocsr() @ self.slopes

    def solver(self, penalty: Floats) -> Solve:
        """Solves ``forces(penalty * gradient(velocity)) = loads``. One matrix serves x and y."""
        return factorise(self.laplacian(penalty))
