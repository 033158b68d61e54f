"""The loads on a mesh, as linear forms over the load rows: see `slopecal.kernels.layout`."""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.continuum.plane import POINTS, Plane
from slopecal.stability.continuum.region import Region
from slopecal.stability.slices.arrays import layer_of, strip_holding, zone_kind

#: Two Gauss points along an edge, from 0 to 1: exact for a linear pressure.
ALONG = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)


def nodal_loads(plane: Plane, region: Region) -> Floats:
    """Weight, earthquake, pond and loads on the ground, with shape (2, free nodes, load rows)."""
    # The water may be at another level than the one that the mesh follows.
    layers = layer_of(np.repeat(plane.mesh.kinds, POINTS))
    kinds = np.vectorize(zone_kind)(layers, region.head(plane.points) > 0.0)
    body = [
        -(plane.values.T @ (region.strips.weight[kinds, entry] * plane.volumes[:, None]))
        for entry in (layout.INERTIA, layout.UNIT_WEIGHT)
    ]

    on_ground = np.zeros((len(plane.mesh.nodes), 2, len(region.parameters.products)))
    start, _, end = plane.mesh.nodes[plane.ground.T]
    for share in ALONG:
        force = _force_on_edges(region, start + share * (end - start), end - start)
        for nodes, part in zip(plane.ground.T, edge_shape(share), strict=True):
            np.add.at(on_ground, nodes, 0.5 * part * force)
    _add_line_loads(plane, region, on_ground)
    return np.array(body) + on_ground[plane.free].transpose(1, 0, 2)


def _force_on_edges(region: Region, points: Floats, run: Floats) -> Floats:
    """The force on each edge if its pressures were those at `points`: (edges, 2, load rows)."""
    inward = np.c_[-run[:, Y], run[:, X]]  # as long as the edge
    outside = points - region.tolerance * inward / np.hypot(*run.T)[:, None] * [1.0, 0.0]
    pond = np.maximum(region.head(outside), 0.0) * region.strips.constants[layout.WATER_WEIGHT]
    force = (inward * pond[:, None])[..., None] * region.parameters.form()
    strip = strip_holding(region.strips, points[:, X])
    from_left = (points[:, X] - region.strips.x[strip])[:, None]
    line = region.strips.surcharge[strip]
    pressure = line[:, layout.LINE_START] + from_left * line[:, layout.LINE_SLOPE]
    force[:, Y] -= abs(run[:, X, None]) * pressure
    return force


def _add_line_loads(plane: Plane, region: Region, on_ground: Floats) -> None:
    """Spread each line load evenly over its range of x, whose ends need not be nodes."""
    start_x, _, end_x = plane.mesh.nodes[plane.ground.T, X]
    sloping = start_x - end_x > region.tolerance  # the ground runs from right to left
    start_x, end_x, edges = start_x[sloping], end_x[sloping], plane.ground[sloping]
    for (left, right), load in zip(region.line_load_ranges, region.strips.load_force, strict=True):
        force = -load[[layout.HORIZONTAL, layout.VERTICAL]]
        low, high = np.clip(left, end_x, start_x), np.clip(right, end_x, start_x)
        for along in ALONG:
            share = (low + along * (high - low) - start_x) / (end_x - start_x)
            weights = 0.5 * (high - low) / (right - left) * edge_shape(share)
            np.add.at(on_ground, edges.T, weights[..., None, None] * force)


def edge_shape(share: Floats | float) -> Floats:
    """The shape functions of an edge's start, middle and end, at a share of the way along it."""
    return np.array(
        [(1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)]
    )
