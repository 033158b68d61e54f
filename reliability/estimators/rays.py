"""Starts for the search for design points: where rays from the origin cross the limit surface."""

import numpy as np

from slopecal.reliability.estimators.margin import Margin
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.variables.joint import Joint

#: How far a ray usually goes, in u. Failure beyond this has a probability of about 1e-19.
RAY_LENGTH = 9.0
_POINTS_ON_A_RAY = 24
_RANDOM_RAYS = 32
#: Ways to cut a field into patches that might be weak: how many along x, and along y.
_PATCH_LAYOUTS = ((2, 2), (4, 4), (12, 1), (1, 6))


def ray_crossings(margin: Margin, length: float) -> np.ndarray:
    """The first point with g < 0 on each ray that has one, nearest the origin first.

    The result has one row for each point: shape (points, dimension).
    """
    rays = _ray_directions(margin.limit_state.joint)
    radii = length * np.arange(1, _POINTS_ON_A_RAY + 1) / _POINTS_ON_A_RAY

    def make_points(indices: np.ndarray) -> np.ndarray:
        ray, radius = np.divmod(indices, _POINTS_ON_A_RAY)
        return rays[:, ray] * radii[radius]

    g = margin.in_chunks(rays.shape[1] * _POINTS_ON_A_RAY, make_points)
    beyond_surface = g.reshape(-1, _POINTS_ON_A_RAY) < 0
    crosses = beyond_surface.any(axis=1)
    distances = radii[beyond_surface.argmax(axis=1)][crosses]
    points = (rays[:, crosses] * distances).T
    return points[np.argsort(distances, kind="stable")]


def _ray_directions(joint: Joint) -> np.ndarray:
    """Unit directions as columns, each with its opposite."""
    each_variable = joint.shifts()
    all_together = each_variable.sum(axis=1, keepdims=True)
    random_count = _RANDOM_RAYS if joint.dimension > 1 else 0
    mixes = generator(0).standard_normal((each_variable.shape[1], random_count))
    patches = [joint.shifts(*layout) for layout in _PATCH_LAYOUTS]
    rays = np.hstack([each_variable, all_together, each_variable @ mixes, *patches])
    rays = np.unique(rays / np.linalg.norm(rays, axis=0), axis=1)
    return np.hstack([rays, -rays])
