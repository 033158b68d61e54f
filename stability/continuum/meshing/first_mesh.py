"""The first mesh of a section, before anything is known of how it fails."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slopecal.kernels.layout import Floats, Ints, X, Y
from slopecal.stability.continuum.limits import check_triangles
from slopecal.stability.continuum.meshing.boundaries import boundaries
from slopecal.stability.continuum.meshing.mesh import Mesh
from slopecal.stability.continuum.meshing.spacing import Spacing, divide_lines, inner_points
from slopecal.stability.continuum.meshing.triangulation import triangulate
from slopecal.stability.continuum.region import OUTSIDE, Region
from slopecal.stability.model.lines import corners, highest_at
from slopecal.stability.slices.arrays import layer_of
from slopecal.stability.slices.strips import TOP_CORNERS

_MOST_FACES = 40  # of the ground, that get their own spacing
_ACROSS_FACE = 5.0  # elements in the height of a face, or under a load
_ALONG_GROUND = 60.0  # a long, flat face gets no more elements along it than this
_ACROSS_OUTCROP = 3
_FINEST = 0.02  # of the usual spacing
_LEVEL = 0.02  # ground that is flatter than this starts no slide of its own


def first_mesh(region: Region, coarseness: float = 1.0) -> Mesh:
    """A mesh of some hundreds of triangles. `coarseness` multiplies their size."""
    keep = np.r_[region.ground[[0, -1]], _on_ground(region, region.load_ranges.ravel())]
    lines = boundaries(region.corners, region.strips.zone_kind, keep, region.tolerance)
    check_triangles(len(lines))

    # The origin is a corner of the section, so that the mesh is the same wherever that lies.
    origin = lines.min(axis=(0, 1))
    foci, sizes = _foci(region)
    unit = coarseness * sizes.max()
    spacing = Spacing((foci - origin) / unit, sizes / sizes.max())
    points, edges = divide_lines((lines - origin) / unit, spacing)
    check_triangles(len(points))
    points, triangles = triangulate(np.r_[points, inner_points(points, edges, spacing)], edges)

    framed = Mesh(points * unit + origin, triangles, np.zeros(len(triangles), np.int64))
    kinds = _kinds(region, framed, edges)
    used, triangles = np.unique(triangles[kinds != OUTSIDE], return_inverse=True)
    check_triangles(triangles.size // 3)
    return Mesh(framed.vertices[used], triangles.reshape(-1, 3), kinds[kinds != OUTSIDE])


def _on_ground(region: Region, x: Floats) -> Floats:
    x = np.clip(x, *region.ground[[0, -1], X])
    return np.c_[x, highest_at(region.ground, x)]


def _foci(region: Region) -> tuple[Floats, Floats]:
    """Points on the ground's faces, outcrops and edges of loads, and the spacing at each."""
    ground = region.ground[corners(region.ground, _MOST_FACES)]
    relief = float(np.ptp(ground[:, Y]))
    faces = [face for face in pairwise(ground) if _slopes(*face)]
    foci, sizes = [], []
    if faces:
        usual = max(relief / _ACROSS_FACE, sum(math.dist(*face) for face in faces) / _ALONG_GROUND)
    else:
        usual = max(region.height / _ACROSS_FACE, np.ptp(ground[:, X]) / _ALONG_GROUND)
        faces = list(pairwise(ground))
    for start, end in faces:
        length = math.dist(start, end)
        size = np.clip(length / _ACROSS_FACE, 0.3 * usual, usual)
        count = math.ceil(length / size) + 1
        foci.append(np.linspace(start, end, count))
        sizes.append(np.full(count, size))
    for left, right in region.load_ranges:
        foci.append(_on_ground(region, np.array([left, right])))
        sizes.append(np.full(2, np.clip((right - left) / _ACROSS_FACE, 0.1 * usual, usual)))
    for start, end in _outcrops(region, shorter_than=_ACROSS_OUTCROP * usual):
        foci.append(np.linspace(start, end, _ACROSS_OUTCROP + 1))
        size = max(math.dist(start, end) / _ACROSS_OUTCROP, _FINEST * usual)
        sizes.append(np.full(_ACROSS_OUTCROP + 1, size))
    return np.concatenate(foci), np.concatenate(sizes)


def _outcrops(region: Region, shorter_than: float) -> list[tuple[Floats, Floats]]:
    """The two ends of each short stretch of sloping ground that is in one layer.

    A weak seam can fail on its own where it meets the face, and larger elements would not show it.
    """
    top_zones = region.strips.first_zone[:-1]
    left, right = (region.corners[top_zones, corner] for corner in TOP_CORNERS)
    layers = layer_of(region.strips.zone_kind[top_zones])
    first = np.flatnonzero(np.diff(layers, prepend=-1))
    last = np.r_[first[1:], len(layers)] - 1
    short = [
        (start, end)
        for start, end in zip(left[first], right[last], strict=True)
        if math.dist(start, end) < shorter_than and _slopes(start, end)
    ]
    return short[:_MOST_FACES]


def _slopes(start: Floats, end: Floats) -> bool:
    return bool(abs(end[Y] - start[Y]) > _LEVEL * (end[X] - start[X]))


def _kinds(region: Region, mesh: Mesh, walls: Ints) -> Ints:
    """Each triangle's kind of zone: that of most of the area within the same `walls`.

    A thinned line is not quite where the zones have it, so a small triangle cannot go by its own
    centre.
    """
    count = len(mesh.triangles)
    key = np.array([len(mesh.vertices), 1])
    is_open = ~np.isin(mesh.edges @ key, np.sort(walls, axis=1) @ key)
    triangle, side = np.nonzero(is_open[mesh.sides])
    touches = coo_array((np.ones(len(side)), (triangle, mesh.sides[triangle, side])))
    touches.resize(count, len(mesh.edges))
    _, part = connected_components(touches @ touches.T, directed=False)
    kinds, kind = np.unique(
        region.kind_at(mesh.vertices[mesh.triangles].mean(axis=1)), return_inverse=True
    )
    area_of_kind = coo_array((mesh.areas, (part, kind))).toarray()
    return kinds[area_of_kind.argmax(axis=1)][part]
