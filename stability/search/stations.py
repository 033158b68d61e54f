"""Stations: the points along the ground at which the grid's circles begin and end.

They crowd on faces and near loads, thin out over level ground, and include every feature.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.search.circles import CircleFamily

_EVEN_POINTS = 201  # at which the ground's steepness is sampled
_FACE = 0.2  # ground with this share of the greatest steepness counts as a face
_STEEPNESS_WEIGHT = 0.5  # a vertical face gets this much more than a gentle one
# How far from a face a critical circle is likely to end: the greater of these.
_REACH_PER_RELIEF = 0.8
_REACH_PER_THICKNESS = 0.6  # from the highest ground to the hard stratum
_AROUND_CORNERS = np.linspace(-3, 3, 13)  # more sampling points, in reaches from each corner
_CROWDED = 0.4  # a station this share of a spacing from a feature gives way to it


class StationDensity(NamedTuple):
    """How closely stations should stand: a relative `weight` between successive `distances`."""

    distances: Floats
    weight: Floats


def station_density(family: CircleFamily) -> StationDensity:
    """A density that is highest on faces, and falls away with distance from a face or a load."""
    coarse = np.union1d(np.linspace(0.0, family.distance[-1], _EVEN_POINTS), family.corners)
    x, y = family.point(coarse)
    length = np.maximum(np.hypot(np.diff(x), np.diff(y)), 1e-300)
    steepness = np.abs(np.diff(y)) / length  # the sine of the inclination
    on_face = steepness > _FACE * steepness.max()
    face_points = np.r_[coarse[:-1][on_face], _middles(coarse)[on_face], coarse[1:][on_face]]
    attractors = np.sort(np.r_[face_points, family.along(family.load_x)])
    if not len(attractors):
        return StationDensity(coarse, np.ones(len(steepness)))

    thickness = y.max() - family.section.floor
    reach = max(_REACH_PER_RELIEF * family.relief, _REACH_PER_THICKNESS * thickness)
    # Sample more finely near the corners, so that a short slope in a wide section gets its share.
    near_corners = np.add.outer(family.corners, reach * _AROUND_CORNERS)
    fine = np.union1d(coarse, np.clip(near_corners, 0.0, coarse[-1]))
    middles = _middles(fine)
    steepness = steepness[np.clip(np.searchsorted(coarse, middles) - 1, 0, len(steepness) - 1)]
    away = _to_nearest(attractors, middles)
    away[steepness > _FACE * steepness.max()] = 0.0
    return StationDensity(fine, (1.0 + _STEEPNESS_WEIGHT * steepness) / (1.0 + away / reach) ** 2)


def lay_stations(
    family: CircleFamily, density: StationDensity, first: float, last: float, count: int
) -> Floats:
    """About `count` distances from `first` to `last`, in order, and every feature between them."""
    distances = density.distances
    # The stations are evenly spaced in the integral of the density.
    integral = np.r_[0.0, np.cumsum(density.weight * np.diff(distances))]
    start, stop = np.interp([first, last], distances, integral)
    even = np.linspace(start, stop, count)
    features = family.features[(family.features >= first) & (family.features <= last)]
    if len(features):
        spacing = even[1] - even[0]
        to_feature = np.abs(even[:, None] - np.interp(features, distances, integral)).min(axis=1)
        even = even[to_feature > _CROWDED * spacing]
    inner = np.clip(np.interp(even[1:-1], integral, distances), first, last)
    return np.unique(np.r_[first, inner, features, last])


def _middles(distances: Floats) -> Floats:
    return 0.5 * (distances[:-1] + distances[1:])


def _to_nearest(targets: Floats, distances: Floats) -> Floats:
    """How far each distance is from the nearest of the sorted `targets`."""
    after = np.clip(np.searchsorted(targets, distances), 1, len(targets) - 1)
    return np.minimum(abs(distances - targets[after - 1]), abs(distances - targets[after]))
