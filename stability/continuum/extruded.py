"""A section's triangles drawn out along z into wedges of 18 nodes, each with six Gauss points.

Half of the body is modelled: z = 0 is a plane of symmetry, and the far end is fixed. The Gauss
points lie on *planes* of constant z, two to a slab, and point p of the section on plane k is
``p * planes + k``.

Every wedge is a triangle times an interval, so the matrix is a sum of two Kronecker products. In
the eigenvectors of the problem along z it falls apart into one small plane problem for each (Lynch,
Rice & Thomas 1964). A velocity is therefore stored as the amplitudes of these *modes*, with shape
(3, modes, free nodes), and no matrix of the whole solid is ever factorised.
"""

import numpy as np
from scipy import linalg

from slopecal.kernels.layout import Floats
from slopecal.stability.continuum.loads import ALONG, edge_shape
from slopecal.stability.continuum.plane import Plane, Solve, factorise

Z = 2  # the third component


class Extruded:
    """A `Plane` in slabs between the `stations` of z, from 0 up. It has the methods of a `Plane`.

    Attributes
    ----------
    z, widths : (planes,) float
        Where each plane is, and the width that it stands for.
    """

    dimensions = 3

    def __init__(self, section: Plane, stations: Floats) -> None:
        self.section = section
        self.stations = stations
        lengths = np.diff(stations)
        self.z = (stations[:-1, None] + lengths[:, None] * ALONG).ravel()
        self.widths = np.repeat(0.5 * lengths, 2)
        self.planes = len(self.z)
        self.volumes = np.outer(section.volumes, self.widths).ravel()

        values, slopes = _along_z(lengths)
        across = _modes(values, slopes, self.widths, first_free=0)
        along = _modes(values, slopes, self.widths, first_free=1)
        self._modes = np.array([across, across, along])  # (3, nodes along z, modes)
        self._values = values @ self._modes  # (3, planes, modes)
        self._slopes = slopes @ self._modes
        self._slopes_to_nodes = (section.slopes.T * np.tile(section.volumes, 2)).tocsr()
        self._values_to_nodes = (section.values.T * section.volumes).tocsr()

    def gradient(self, velocity: Floats) -> Floats:
        """The velocity's gradient at the points."""
        gradient = np.empty((3, 3, len(self.volumes)))
        for part, values, slopes, row in zip(
            velocity, self._values, self._slopes, gradient, strict=True
        ):
            row[:Z] = (self.section.slopes @ (part.T @ values.T)).reshape(2, -1)
            row[Z] = (self.section.values @ (part.T @ slopes.T)).ravel()
        return gradient

    def forces(self, stress: Floats) -> Floats:
        """The forces on the modes that a stress balances."""
        forces = []
        for row, values, slopes in zip(stress, self._values, self._slopes, strict=True):
            in_plane = self._slopes_to_nodes @ row[:Z].reshape(-1, self.planes)
            along = self._values_to_nodes @ row[Z].reshape(-1, self.planes)
            forces.append(
                (values.T * self.widths) @ in_plane.T + (slopes.T * self.widths) @ along.T
            )
        return np.array(forces)

    def spread(self, loads: Floats) -> Floats:
        """The forces on the modes of loads for a unit of width, of shape (2, nodes, planes)."""
        in_plane = (self._values[0].T * self.widths) @ loads.transpose(0, 2, 1)
        return np.concatenate([in_plane, np.zeros_like(in_plane[:1])])

    def on_planes(self, velocity: Floats) -> Floats:
        """The transpose of `spread`: the work of a unit load at each node, on each plane."""
        return velocity[:Z].transpose(0, 2, 1) @ (self._values[0].T * self.widths)

    def at_stations(self, velocity: Floats) -> Floats:
        """The velocity at the `stations`, with shape (3, stations, free nodes)."""
        return self._modes[:, ::2] @ velocity

    def solver(self, penalty: Floats) -> Solve:
        """As `Plane.solver`. The penalty is given at the section's points, and holds for all z."""
        laplacian = self.section.laplacian(penalty)
        mass = (self._values_to_nodes * penalty).tocsr() @ self.section.values
        sizes = np.einsum("cpm,p->cm", self._values**2, self.widths)
        sizes[Z, -1] = 1.0  # the mode that stands in for the node that symmetry fixes
        across = [factorise(size * laplacian + mass) for size in sizes[0]]
        along = [factorise(size * laplacian + mass) for size in sizes[Z]]

        def solve(forces: Floats) -> Floats:
            velocity = np.empty_like(forces)
            for mode in range(self.planes):
                velocity[:Z, mode] = across[mode](forces[:Z, mode])
                velocity[Z, mode] = along[mode](forces[Z, mode])
            return velocity

        return solve


def towards_fixed_end(end: float, slabs: int) -> Floats:
    """Stations from 0 to a fixed `end`, where the soil shears and the slabs are thinnest."""
    return end * (1.0 - np.linspace(1.0, 0.0, slabs + 1) ** 2)


def _along_z(lengths: Floats) -> tuple[Floats, Floats]:
    """From values at the slabs' ends and middles, to values and derivatives on the planes."""
    values = np.zeros((2 * len(lengths), 2 * len(lengths) + 1))
    slopes = np.zeros_like(values)
    derivatives = np.c_[4.0 * ALONG - 3.0, 4.0 - 8.0 * ALONG, 4.0 * ALONG - 1.0]
    for slab, length in enumerate(lengths):
        block = slice(2 * slab, 2 * slab + 2), slice(2 * slab, 2 * slab + 3)
        values[block] = edge_shape(ALONG).T
        slopes[block] = derivatives / length
    return values, slopes


def _modes(values: Floats, slopes: Floats, widths: Floats, first_free: int) -> Floats:
    """Shapes along z whose values are orthogonal, and whose derivatives are orthonormal.

    The last node is fixed, and so are those before `first_free`. Each of the latter leaves a
    column of zeros at the end, so that all three components have as many modes.
    """
    free = slice(first_free, -1)
    mass = (values.T * widths) @ values
    stiffness = (slopes.T * widths) @ slopes
    _, vectors = linalg.eigh(mass[free, free], stiffness[free, free])
    modes = np.zeros((len(mass), len(widths)))
    modes[free, : len(vectors)] = vectors
    return modes
