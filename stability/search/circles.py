"""The family of admissible slip circles of a section.

A circle is a *place* (s0, s1, d): its exit and entry as distances along the ground, and a depth d
from 0 to 1 between the shallowest and deepest arcs that those ends allow. The deepest touches the
hard stratum or stands vertical at one end. So toe circles, base circles and the shallow limit all
lie on coordinate planes, where a pattern search can reach them exactly.
"""

import math

import numpy as np

from slopecal.kernels.geometry.arcs import touch_angles
from slopecal.kernels.layout import Floats
from slopecal.stability.model.lines import corners, segments
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.strips import buried_tops, outlines

#: The columns of a position, and of `CircleFamily.bounds`.
EXIT, ENTRY, DEPTH = range(3)
ENDS = slice(EXIT, ENTRY + 1)
#: The rows of `CircleFamily.bounds`.
LOWER, UPPER = range(2)

FLATTEST = math.radians(0.5)  # half-angle of the thinnest arc; F is within 0.02 % of its limit
_SHORTEST = 0.01  # chord, as a share of the relief
_GROUND, _FLOOR, _LEAST_DEPTH, _TOPS = range(4)
_KEY_VERTICES = 24


class CircleFamily:
    """Maps places to circles, within a section's geometry and its [search] limits."""

    def __init__(self, section: Section) -> None:
        self.section, ground = section, section.ground
        self.distance = np.r_[0.0, np.hypot(*np.diff(ground, axis=0).T).cumsum()]
        self.relief = float(np.ptp(ground[:, 1])) or float(ground[0, 1] - section.floor)
        limits, floor = section.slope.search, ground[[0, -1]] * [1.0, 0.0] + [0.0, section.floor]
        self.bounds = np.array([self._span(limits.exit), self._span(limits.entry), (0.0, 1.0)]).T
        lowered = segments(ground - [0.0, limits.min_depth])[: None if limits.min_depth else 0]
        self.tops = buried_tops(*outlines(section.strips, section.floor))
        lines = [
            segments(ground),
            segments(floor),
            lowered,
            *self.tops,
            *section.ties.ends[:, None],
        ]
        lines = [np.where(s[:, :1, :1] <= s[:, 1:, :1], s, s[:, ::-1]) for s in lines]
        self._segments = np.ascontiguousarray(np.concatenate(lines))
        self._first = np.cumsum([0, *map(len, lines)])
        self.corners = self.distance[corners(ground, _KEY_VERTICES)]
        self.features = self._features()

    def _span(self, limit: tuple[float, float] | None) -> tuple[float, float]:
        if limit is None:
            return 0.0, float(self.distance[-1])
        low, high = sorted(self.section.side * x for x in limit)
        return float(self.along(low, "left")), float(self.along(high, "right"))

    def along(self, x: Floats | float, side: str = "right") -> Floats:
        """The distance along the ground to x; `side` picks an end of a vertical face."""
        ground = self.section.ground[:, 0]
        if side == "right":
            return np.asarray(np.interp(x, ground, self.distance))
        return np.interp(-np.asarray(x), -ground[::-1], self.distance[::-1])

    def point(self, s: Floats) -> tuple[Floats, Floats]:
        ground = self.section.ground
        return np.interp(s, self.distance, ground[:, 0]), np.interp(s, self.distance, ground[:, 1])

    def _features(self) -> Floats:
        """Distances at which F has a kink: corners, outcrops, and the edges of loads."""
        slope, ground = self.section.slope, self.section.ground
        self.loads = [x for s in slope.surcharges for x in s.x] + [p.x for p in slope.line_loads]
        found = [self.corners, self.along(self.section.side * np.array(self.loads))]
        for ends in (line.reshape(-1, 2) for line in [*self.tops, self.section.ties.ends]):
            left, right = self.along(ends[:, 0], "left"), self.along(ends[:, 0], "right")
            s = np.minimum(left + np.abs(ends[:, 1] - self.point(left)[1]) * (right > left), right)
            found.append(s[np.abs(self.point(s)[1] - ends[:, 1]) < 1e-4 * np.ptp(ground[:, 0])])
        return np.unique(np.concatenate(found))

    def ends(self, positions: Floats) -> Floats:
        """(x, y) of the exit, then of the entry or the foot of the tension crack."""
        x, y = self.point(positions[:, :2])
        return np.stack([x[:, 0], y[:, 0], x[:, 1], y[:, 1] - self.section.crack_depth], axis=1)

    def limits(self, positions: Floats) -> tuple[Floats, Floats, Floats]:
        """The least and greatest half-angle, and each d that touches a top or bar, or clears one.

        All are NaN where no circle joins the two ends; a d is NaN where it cannot touch.
        """
        ends = self.ends(positions)
        run, rise = ends[:, 2] - ends[:, 0], ends[:, 3] - ends[:, 1]
        angles = np.empty((len(ends), len(self._first) - 1, 2))
        touch_angles(ends, self._segments, self._first, angles)
        tilt = np.arctan2(rise, run)
        low = np.maximum(angles[:, _GROUND, 1], FLATTEST)
        high = np.minimum(angles[:, _FLOOR, 0], 0.5 * np.pi - np.abs(tilt))
        if self.section.slope.search.min_depth:
            low = np.maximum(low, angles[:, _LEAST_DEPTH, 0])
        if self.section.crack_depth:  # the arc must be rising out of the crack's depth
            ahead = np.array(self.point(positions[:, 1] + self.section.tolerance))
            behind = np.array(self.point(positions[:, 1] - self.section.tolerance))
            low = np.maximum(low, np.arctan2(*(ahead - behind)[::-1]) - tilt)
        long_enough = np.hypot(run, rise) > _SHORTEST * self.relief
        low[~((low < high) & long_enough & (run > 100 * self.section.tolerance))] = np.nan
        # Just short of touching, so that rounding cannot put a sliver of base in the layer below.
        # F also drops where an arc first clears the buried end of a bar.
        clears = angles[:, _TOPS + len(self.tops) :, 1] * (1.0 + 1e-9)
        creases = np.concatenate([angles[:, _TOPS:, 0] * (1.0 - 1e-9), clears], axis=1)
        touches = (creases - low[:, None]) / (high - low)[:, None]
        touches[~((touches > 0.0) & (touches < 1.0))] = np.nan
        return low, high, touches

    def circles(self, positions: Floats, limits: tuple[Floats, Floats] | None = None) -> Floats:
        """Rows of (xc, yc, radius, x exit, x entry); the radius is NaN where there is no circle."""
        low, high = limits or self.limits(positions)[:2]
        ends, angle = self.ends(positions), low + positions[:, 2] * (high - low)
        half = 0.5 * (ends[:, 2:] - ends[:, :2])
        circles, cot = np.empty((len(ends), 5)), 1.0 / np.tan(angle)
        circles[:, 0] = ends[:, 0] + half[:, 0] - half[:, 1] * cot
        circles[:, 1] = ends[:, 1] + half[:, 1] + half[:, 0] * cot
        circles[:, 2] = np.hypot(half[:, 0], half[:, 1]) / np.sin(angle)
        circles[:, 3:] = ends[:, ::2]
        return circles
