"""A mesh of triangles, and its refinement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.lines import cross

#: The corners at the ends of each side of a triangle.
SIDES = np.array([(0, 1), (1, 2), (2, 0)])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles with straight sides, each in one kind of zone.

    Attributes
    ----------
    vertices : (vertices, 2) float
        x and y, in the frame of the section's strips.
    triangles : (triangles, 3) int
        The corners, anticlockwise.
    kinds : (triangles,) int
        As `Strips.zone_kind`.
    """

    vertices: Floats
    triangles: Ints
    kinds: Ints

    @cached_property
    def _numbered_edges(self) -> tuple[Ints, Ints]:
        ends = np.sort(self.triangles[:, SIDES], axis=-1).astype(np.int64)
        count = len(self.vertices)
        keys, number = np.unique(ends[..., 0] * count + ends[..., 1], return_inverse=True)
        return np.c_[keys // count, keys % count], number.reshape(-1, 3)

    @property
    def edges(self) -> Ints:
        """The two vertices of each edge."""
        return self._numbered_edges[0]

    @property
    def sides(self) -> Ints:
        """The three edges of each triangle, in the order of `SIDES`."""
        return self._numbered_edges[1]

    @cached_property
    def areas(self) -> Floats:
        """The area of each triangle."""
        first, second, third = self.vertices[self.triangles.T]
        return 0.5 * cross(second - first, third - first)

    @cached_property
    def nodes(self) -> Floats:
        """The vertices, and then the middle of each edge."""
        return np.r_[self.vertices, self.vertices[self.edges].mean(axis=1)]

    @cached_property
    def elements(self) -> Ints:
        """The six nodes of each triangle: its corners, and then the middles of its sides."""
        return np.c_[self.triangles, len(self.vertices) + self.sides]

    @cached_property
    def outline(self) -> Ints:
        """The start, middle and end node of each outer edge. The soil is on its left."""
        triangle, side = np.nonzero(np.bincount(self.sides.ravel())[self.sides] == 1)
        start, end = self.triangles[triangle[:, None], SIDES[side]].T
        return np.c_[start, self.elements[triangle, 3 + side], end]


def refine(mesh: Mesh, marked: Flags) -> tuple[Mesh, Ints]:
    """Cut each marked triangle into four, and its neighbours so that no vertex hangs.

    Also returns the triangle that each new one came from. A triangle is always cut through its
    longest side first, which keeps its angles from shrinking (Rivara 1984).
    """
    lengths = np.hypot(*np.diff(mesh.vertices[mesh.edges], axis=1)[:, 0].T)
    turned = (lengths[mesh.sides].argmax(axis=1)[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(mesh.triangles, turned, axis=1).T  # a to b is the longest side
    sides = np.take_along_axis(mesh.sides, turned, axis=1)

    is_cut = np.zeros(len(mesh.edges), bool)
    to_cut = sides[marked].ravel()
    while len(to_cut):
        is_cut[to_cut] = True
        to_cut = sides[is_cut[sides].any(axis=1) & ~is_cut[sides[:, 0]], 0]

    ab, bc, ca = (len(mesh.vertices) + np.cumsum(is_cut) - 1)[sides].T  # the new vertices
    cut_ab, cut_bc, cut_ca = is_cut[sides].T
    children = [
        (~cut_ab, (a, b, c)),
        (cut_ab & ~cut_bc, (ab, b, c)),
        (cut_bc, (ab, b, bc)),
        (cut_bc, (ab, bc, c)),
        (cut_ab & ~cut_ca, (a, ab, c)),
        (cut_ca, (a, ab, ca)),
        (cut_ca, (ab, c, ca)),
    ]
    triangles = np.concatenate([np.column_stack(corners)[made] for made, corners in children])
    parents = np.concatenate([np.flatnonzero(made) for made, _ in children])
    vertices = np.r_[mesh.vertices, mesh.vertices[mesh.edges[is_cut]].mean(axis=1)]
    return Mesh(vertices, triangles, mesh.kinds[parents]), parents
