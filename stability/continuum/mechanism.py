"""How a slope moves at collapse, in the user's frame."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats, Ints, X, Y
from slopecal.stability.continuum.extruded import Extruded
from slopecal.stability.continuum.plane import POINTS
from slopecal.stability.continuum.refinement import Stage
from slopecal.stability.model.lines import highest_at
from slopecal.stability.slices.arrays import layer_of

_TURNED_OVER = [0, 2, 1, 5, 4, 3]  # the nodes of a mirrored triangle, anticlockwise again
_MAIN_PART = 0.9  # of the dissipation


@dataclass(frozen=True, eq=False, repr=False)
class Mechanism:
    """The mesh, and the movement and the shear on it.

    In three dimensions it is the half with z >= 0, and the other half is its mirror image. In
    plane strain there is one station, at z = 0, and one slab.

    Attributes
    ----------
    nodes : ndarray, shape (nodes, 2)
        x and y, in m or ft.
    triangles : ndarray, shape (triangles, 6)
        The corner nodes, anticlockwise, and then those in the middles of the sides.
    layers : ndarray, shape (triangles,)
        The layer of each triangle, from 0.
    stations : ndarray
        The z of the slabs' ends, in m or ft.
    velocity : ndarray, shape (stations, nodes, 3)
        Along x, y and z. The greatest speed is 1.
    shear : ndarray, shape (slabs, triangles)
        The rate of plastic shear strain at that speed, per m or per ft.
    dissipation : ndarray, shape (slabs, triangles)
        Each element's share of the work of cohesion and friction.
    """

    nodes: Floats
    triangles: Ints
    layers: Ints
    stations: Floats
    velocity: Floats
    shear: Floats
    dissipation: Floats


def centroids(mechanism: Mechanism) -> Floats:
    """The x and y of each triangle's centroid."""
    return mechanism.nodes[mechanism.triangles[:, :3]].mean(axis=1)


def slide_depth(mechanism: Mechanism, ground: Floats) -> float:
    """The depth below the `ground` within which 90 % of the work is dissipated."""
    x, y = centroids(mechanism).T
    shares = mechanism.dissipation.sum(axis=0)
    if not shares.any():
        return 0.0
    depths = highest_at(ground, x) - y
    return float(np.quantile(depths, _MAIN_PART, weights=shares, method="inverted_cdf"))


def slide_width(mechanism: Mechanism) -> float:
    """The width about z = 0 that holds 90 % of the dissipation, in three dimensions."""
    within = np.r_[0.0, mechanism.dissipation.sum(axis=1).cumsum()]
    return 2.0 * float(np.interp(_MAIN_PART, within, mechanism.stations))


def mechanism_of(stage: Stage) -> Mechanism:
    """The mechanism of a collapse."""
    space, limit, side = stage.body.space, stage.limit, stage.body.region.side
    mesh = space.section.mesh
    if isinstance(space, Extruded):
        stations, moving = space.stations, space.at_stations(limit.velocity)
    else:
        stations, moving = np.zeros(1), limit.velocity[:, None]
    velocity = np.zeros((len(stations), len(mesh.nodes), 3))
    velocity[:, space.section.free, : space.dimensions] = moving.transpose(1, 2, 0)
    velocity[..., X] *= side
    speed = np.linalg.norm(velocity, axis=-1).max()

    by_element = len(mesh.triangles), POINTS, max(len(stations) - 1, 1), -1
    dissipation = limit.dissipation.reshape(by_element).sum(axis=(1, 3)).T
    return Mechanism(
        nodes=np.c_[side * mesh.nodes[:, X], mesh.nodes[:, Y]],
        triangles=mesh.elements if side > 0 else mesh.elements[:, _TURNED_OVER],
        layers=layer_of(mesh.kinds),
        stations=stations,
        velocity=velocity / speed,
        shear=limit.shear.reshape(by_element).mean(axis=(1, 3)).T / speed,
        dissipation=dissipation / (dissipation.sum() or 1.0),
    )
