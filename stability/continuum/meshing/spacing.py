"""The points of a first mesh: close together where a slide can start, and sparser away from it."""

import math

import numpy as np
from scipy.spatial import KDTree

from slopecal.kernels.layout import Floats, Ints, X, Y

_GROWTH = 0.3  # the gain in spacing for a unit of distance from the nearest focus
_CLEARANCE = 0.4  # of the spacing: a point nearer than this to a line would make a sliver
_QUARTERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


class Spacing:
    """The wanted length of an element's side at any point. It is `sizes` at the points `foci`."""

    def __init__(self, foci: Floats, sizes: Floats) -> None:
        # Foci of about one size share a tree, since the nearest of them then decides.
        octave = np.floor(np.log2(sizes / sizes.min()))
        groups = [octave == each for each in np.unique(octave)]
        self._groups = [(KDTree(foci[group]), sizes[group]) for group in groups]
        self.least = float(sizes.min())

    def __call__(self, points: Floats) -> Floats:
        wanted = np.full(len(points), np.inf)
        for tree, sizes in self._groups:
            distance, nearest = tree.query(points)
            wanted = np.minimum(wanted, sizes[nearest] + _GROWTH * distance)
        return wanted


def divide_lines(lines: Floats, spacing: Spacing) -> tuple[Floats, Ints]:
    """Points along the lines, and the pairs of them that must be edges."""
    finished = []
    while len(lines):
        start, end = lines[:, 0], lines[:, 1]
        is_long = np.hypot(*(end - start).T) > 1.2 * spacing(0.5 * (start + end))
        finished.append(lines[~is_long])
        start, end = start[is_long], end[is_long]
        cut = _round_point(start, end)
        lines = np.r_[np.stack([start, cut], axis=1), np.stack([cut, end], axis=1)]
    points, index = np.unique(np.concatenate(finished).reshape(-1, 2), axis=0, return_inverse=True)
    return points, index.reshape(-1, 2)


def _round_point(start: Floats, end: Floats) -> Floats:
    """A point near each line's middle whose x (or y, if it is steep) is a round binary number.

    The two faces of a thin seam then get points opposite each other.
    """
    run = end - start
    axis = np.where(abs(run[:, X]) >= 0.5 * abs(run[:, Y]), X, Y)
    origin, span = start[np.arange(len(run)), axis], run[np.arange(len(run)), axis]
    step = 2.0 ** np.floor(np.log2(0.5 * abs(span)))
    cut = np.round((origin + 0.5 * span) / step) * step
    return start + run * ((cut - origin) / span)[:, None]


def inner_points(points: Floats, edges: Ints, spacing: Spacing) -> Floats:
    """The corners and centres of a quadtree's squares around the `edges`, less those near one."""
    low, high = points.min(axis=0), points.max(axis=0)
    half = 2.0 ** math.ceil(math.log2(abs(points).max()))
    centres = np.zeros((1, 2))
    found = []
    while len(centres):
        is_large = 2.0 * half > 1.6 * spacing(centres)
        found += [centres[~is_large], (centres[~is_large, None] + half * _QUARTERS).reshape(-1, 2)]
        half *= 0.5
        centres = (centres[is_large, None] + half * _QUARTERS).reshape(-1, 2)
        centres = centres[((centres + half > low) & (centres - half < high)).all(axis=1)]
    inner = np.unique(np.concatenate(found), axis=0)
    inner = inner[((inner > low) & (inner < high)).all(axis=1)]
    return inner[_distance_to_edges(inner, points[edges]) > _CLEARANCE * spacing(inner)]


def _distance_to_edges(points: Floats, edges: Floats) -> Floats:
    distance = np.full(len(points), np.inf)
    for start, end in edges:
        run = end - start
        share = np.clip((points - start) @ run / (run @ run), 0.0, 1.0)
        distance = np.minimum(distance, np.hypot(*(points - start - share[:, None] * run).T))
    return distance
