"""Keep a search away from the small slides that punch under a line load.

A line load has no width, so F falls towards zero on ever smaller surfaces under it. That is a
matter of bearing capacity, which needs the width of the footing. So a mass that carries a line load
must be heavy beside it, or else must take a good part of the slope's height with it.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.lines import level_at
from slopecal.stability.slices.arrays import strip_holding
from slopecal.stability.slices.section import Section

_WEIGHT_PER_LOAD = 4.0
_LARGEST_AREA = 0.5  # times the soil's thickness squared, so that some surfaces always remain
_SHARE_OF_HEIGHT = 0.5
# In units of a load's own length, sqrt(force / unit weight):
_REACH = 8.0  # the slope's height is taken within this distance of the load
_LEAST_DROP = 0.5  # ground with less of a drop counts as level

# The area between an arc and its chord, over the half-chord squared, for each half-angle.
_HALF_ANGLES = np.linspace(1e-3, 0.5 * np.pi, 400)
_SEGMENT_AREAS = (_HALF_ANGLES - 0.5 * np.sin(2.0 * _HALF_ANGLES)) / np.sin(_HALF_ANGLES) ** 2


class Punching:
    """The least size of a mass that carries line loads, at their mean forces.

    `ends` are rows of (x, y) at the exit and (x, y) at the entry, in the section's frame.
    """

    def __init__(self, section: Section) -> None:
        ground = section.ground
        strips = section.strips
        self._ground = ground
        self._margin = 2.0 * section.tolerance  # as in slicing, for a load on an end
        self._x = strips.load_point[:, X]
        self._largest_area = _LARGEST_AREA * (ground[:, Y].max() - section.floor) ** 2

        top_zone = strips.first_zone[strip_holding(strips, self._x)]
        weights = strips.weight[strips.zone_kind[top_zone], layout.MEAN_WEIGHT, layout.FIXED_LOADS]
        forces = np.array([float(load.force) for load in section.slope.line_loads])
        # The area of soil that weighs as much as each load.
        self._area = forces / np.maximum(weights, 1e-9)
        lengths = np.sqrt(self._area)
        heights = [
            _height_within(ground, x, _REACH * length)
            for x, length in zip(self._x, lengths, strict=True)
        ]
        self._drop = np.maximum(_SHARE_OF_HEIGHT * np.array(heights), _LEAST_DROP * lengths)

    def least_half_angle(self, ends: Floats) -> Floats:
        """The half-angle of the shallowest arc that is no punch; pi if they all are."""
        half_chord = 0.5 * np.hypot(*(ends[:, 2:] - ends[:, :2]).T)
        missing = self.missing_area(ends.reshape(-1, 2, 2))
        segment_area = missing / np.maximum(half_chord, self._margin) ** 2
        return np.interp(segment_area, _SEGMENT_AREAS, _HALF_ANGLES, left=0.0, right=np.pi)

    def missing_area(self, lines: Floats) -> Floats:
        """How much more area the mass above each polyline needs. It is a punch if this is positive.

        `lines` has shape (surfaces, points, 2).
        """
        x, y = lines[..., X], lines[..., Y]
        x_exit, x_entry = x[:, 0], x[:, -1]
        carried = x_exit[:, None] + self._margin < self._x
        carried &= self._x < x_entry[:, None] + self._margin
        drop = np.interp(x_entry, *self._ground.T) - y[:, 0]
        punching = carried & (drop[:, None] < self._drop)
        least = np.minimum(_WEIGHT_PER_LOAD * (punching @ self._area), self._largest_area)

        under_line = np.sum(0.5 * (y[:, 1:] + y[:, :-1]) * np.diff(x), axis=1)
        area = self._under_ground(x_entry) - self._under_ground(x_exit) - under_line
        return np.where(least > 0.0, least - area, -np.inf)

    def _under_ground(self, x: Floats) -> Floats:
        """The integral of the ground's level, from its left end to each x."""
        ground_x, ground_y = self._ground.T
        to_vertex = np.r_[0.0, np.cumsum(0.5 * (ground_y[1:] + ground_y[:-1]) * np.diff(ground_x))]
        k = np.maximum(np.searchsorted(ground_x, x, "right") - 1, 0)
        level = np.interp(x, ground_x, ground_y)
        return to_vertex[k] + 0.5 * (ground_y[k] + level) * (x - ground_x[k])


def _height_within(ground: Floats, x: float, reach: float) -> float:
    """From the lowest to the highest ground within `reach` of x."""
    sides = np.clip([x - reach, x + reach], ground[0, X], ground[-1, X])
    vertices = ground[np.abs(ground[:, X] - x) <= reach, Y]
    return float(np.ptp(np.r_[level_at(ground, sides), vertices]))
