"""The soil of a section as a region of the plane: its zones and its water at any point."""

from functools import cached_property

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints, X, Y
from slopecal.stability.model.lines import lowest_at, mirrored
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.arrays import strip_holding, value_along
from slopecal.stability.slices.strips import cut_strips, outlines, tolerance
from slopecal.stability.slices.water.groundwater import Groundwater
from slopecal.stability.slices.water.query import pore_pressure_at
from slopecal.stability.slices.water.rising import RisingWater, has_random_level

OUTSIDE = -1  # in place of a zone's kind

#: A line load is spread over this share of the section's height. On no width at all, any force
#: would punch into a continuum.
LINE_LOAD_WIDTH = 0.1


class Region:
    """A section, mirrored if `side` is -1. An earthquake pushes it towards its own -x.

    Attributes
    ----------
    corners : (zones, 4, 2) float
        The zones' outlines.
    height : float
        From the lowest point of the soil to the highest.
    line_load_ranges, load_ranges : (loads, 2) float
        The left and right x of each line load as it is spread, and of every load on the ground.
    """

    def __init__(self, parameters: Parameters, side: int) -> None:
        slope = parameters.slope
        self.parameters = parameters
        self.side = side
        self.strips = cut_strips(parameters, side)
        self.ground = mirrored(np.array(slope.geometry.profile), side)
        self.tolerance = tolerance(slope)
        self.corners, _ = outlines(self.strips, slope.geometry.floor)
        self.height = float(np.ptp(self.corners[..., Y]))
        self.line_load_ranges = self._spread_line_loads()
        surcharges = np.sort([side * np.array(load.x) for load in slope.surcharges]).reshape(-1, 2)
        self.load_ranges = np.r_[surcharges, self.line_load_ranges]

    def _spread_line_loads(self) -> Floats:
        """A load stops short at a vertical face, so that none of it lands at another level."""
        ground_x = self.ground[:, X]
        walls = np.r_[ground_x[0], ground_x[1:][np.diff(ground_x) == 0.0], ground_x[-1]]
        half = 0.5 * LINE_LOAD_WIDTH * self.height
        ranges = []
        for x, y in self.strips.load_point:
            # A load right at a face stands on its top.
            falls_to_right = (
                y - np.interp(x + self.tolerance, *self.ground.T) > 1e3 * self.tolerance
            )
            inside = x - self.tolerance if falls_to_right else x + self.tolerance
            after = np.clip(np.searchsorted(walls, inside), 1, len(walls) - 1)
            ranges.append((max(x - half, walls[after - 1]), min(x + half, walls[after])))
        return np.array(ranges).reshape(-1, 2)

    def kind_at(self, points: Floats) -> Ints:
        """The kind of zone at each point, or `OUTSIDE`."""
        x, y = points.T
        strip = strip_holding(self.strips, x)
        share = (x - self.strips.x[strip]) / np.diff(self.strips.x)[strip]
        first, last = self.strips.first_zone[strip], self.strips.first_zone[strip + 1] - 1
        kinds = np.full(len(points), OUTSIDE)
        for rank in range((last - first).max() + 1):
            zone = np.minimum(first + rank, last)
            top_left, top_right, bottom_right, bottom_left = self.corners[zone, :, Y].T
            bottom = bottom_left + share * (bottom_right - bottom_left)
            top = top_left + share * (top_right - top_left)
            kinds = np.where((y > bottom) & (y <= top), self.strips.zone_kind[zone], kinds)
        return np.where((x < self.strips.x[0]) | (x > self.strips.x[-1]), OUTSIDE, kinds)

    def head(self, points: Floats) -> Floats:
        """The height of the piezometric line over each point. It is negative above the line."""
        strip = strip_holding(self.strips, points[:, X])
        level = value_along(self.strips.water[strip], points[:, X] - self.strips.x[strip])
        return level - points[:, Y]

    def pore_pressure(self, points: Floats) -> Floats:
        """The pore pressure at each point, as linear forms. Suction counts as zero."""
        return pore_pressure_at(self.parameters, points * [self.side, 1.0])

    def suction(self, points: Floats, layers: Ints) -> Floats:
        """The effective stress that would give the strength that suction does, as linear forms."""
        water = Groundwater(self.parameters)
        x, y = points.T
        pressure = water.steady_pressure(self.side * x, y, layers)
        forms = np.zeros((len(points), len(self.parameters.products)))
        for here, row, stress in water.suction_stresses(pressure, layers):
            forms[here, row] = stress
        return forms

    @cached_property
    def rising(self) -> "RisingWater[Region] | None":
        """The same region at each level of the water, if that is random."""
        if not has_random_level(self.parameters):
            return None
        return RisingWater(self.parameters, lambda level: Region(level, self.side))

    def is_ground(self, start: Floats, end: Floats) -> Flags:
        """Which outer edges are free: not the base or a side. The soil is on each one's left."""
        x, y = (0.5 * (start + end)).T
        x = np.clip(x, *self.ground[[0, -1], X])
        foot = lowest_at(self.ground, x)
        for vertex_x, vertex_y in self.ground[np.isin(self.ground[:, X], self._faces())]:
            foot = np.where(abs(x - vertex_x) <= self.tolerance, np.minimum(foot, vertex_y), foot)
        is_vertical = abs(end[:, X] - start[:, X]) <= 1e-3 * self.tolerance
        return np.where(is_vertical, y > foot, end[:, X] < start[:, X])

    def _faces(self) -> Floats:
        """The x of each vertical face of the ground."""
        return self.ground[1:, X][np.diff(self.ground[:, X]) == 0.0]


def regions(parameters: Parameters) -> list[Region]:
    """The section; and its mirror image if there is an earthquake, which may push either way."""
    shakes = parameters.means.get("seismic.kh") or "seismic.kh" in parameters.varying
    sides = (1, -1) if shakes else (1,)
    return [Region(parameters, side) for side in sides]
