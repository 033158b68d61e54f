"""Pressure heads, u over the water's unit weight, at points (x, y) of the user's frame.

A head is negative above the water, where there is suction, and NaN where nothing is known of it.
"""

import numpy as np

from slopecal.kernels.layout import Flags, Floats, X, Y
from slopecal.stability.model.geometry import Points
from slopecal.stability.model.scattered import PLACE, VALUE, ScatteredPoints, triangulated
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import lifted_points, reference_lines

_ON_OUTLINE = 1e-3  # of a field's extent: its points' coordinates may be rounded by this much


def _level(line: Floats, x: Floats) -> Floats:
    return np.interp(x, line[:, X], line[:, Y], left=np.nan, right=np.nan)


class LineHead:
    """The depth h below a line; or h cos^2(theta), if it is a phreatic surface inclined at theta.

    With flow along the line the equipotentials are normal to it, which gives that correction.
    """

    def __init__(self, points: Points, phreatic: bool | None) -> None:
        self.line = np.array(points)
        self._phreatic = phreatic
        dx, dy = np.diff(self.line, axis=0).T
        self._inner_sides = self.line[:-1, X][dx > 0.0][1:]
        self._cos_squared = (dx**2 / (dx**2 + dy**2))[dx > 0.0]

    def __call__(self, x: Floats, y: Floats) -> Floats:
        depth = _level(self.line, x) - y
        if not self._phreatic:
            return depth
        return depth * self._cos_squared[np.searchsorted(self._inner_sides, x, "right")]


class InterpolatedHead:
    """A head that is linear in y between reference lines, on each of which it is a named line's.

    The piezometric line's own head holds down to that line, or to the ground under a pond, and
    reference lines above there do not count. Below the last line its head holds. Of two lines in
    one place, the first listed holds above and the other below.
    """

    def __init__(self, slope: Slope, water_table: LineHead | None) -> None:
        self._ground = np.array(slope.geometry.profile)
        self._water_table = water_table
        self._references = [
            (np.array(line.at), LineHead(lifted_points(line), line.phreatic))
            for line in reference_lines(slope.water)
        ]

    def __call__(self, x: Floats, y: Floats) -> Floats:
        start = head = np.full(len(x), np.nan)
        if self._water_table:
            start = np.minimum(_level(self._water_table.line, x), _level(self._ground, x))
            head = self._water_table(x, y)

        # The nearest line above each point, and the nearest below it, with their heads there.
        upper, upper_head = np.where(np.isnan(start), np.inf, start), head
        lower, lower_head = np.full(len(x), -np.inf), np.full(len(x), np.nan)
        for reference, line_head in self._references:
            level, own_head = _level(reference, x), line_head(x, y)
            counts = ~np.isnan(own_head) & ~(level > start)
            is_upper = counts & (level >= y) & (level <= upper)
            is_lower = counts & (level < y) & (level > lower)
            upper = np.where(is_upper, level, upper)
            upper_head = np.where(is_upper, own_head, upper_head)
            lower = np.where(is_lower, level, lower)
            lower_head = np.where(is_lower, own_head, lower_head)

        between = np.isfinite(upper) & np.isfinite(lower) & (y < upper)
        share = np.divide(upper - y, upper - lower, out=np.zeros(len(x)), where=between)
        head = np.where(between, upper_head + share * (lower_head - upper_head), upper_head)
        return np.where(np.isnan(head), lower_head, head)


class FieldHead:
    """A field of pore pressures, linear over its triangles.

    Outside them the total head is that of the nearest point of their outline, and there is no
    suction.
    """

    def __init__(self, points: ScatteredPoints, water_weight: float) -> None:
        self._field = triangulated(points)
        self._water_weight = water_weight

    def __call__(self, x: Floats, y: Floats) -> Floats:
        head, _ = self._head_and_outside(x, y)
        return head

    def is_outside(self, x: Floats, y: Floats) -> Flags:
        """Which points lie outside the triangles by more than rounding."""
        _, outside = self._head_and_outside(x, y)
        return outside

    def _head_and_outside(self, x: Floats, y: Floats) -> tuple[Floats, Flags]:
        places = np.column_stack([x, y])
        head = self._field.within(places) / self._water_weight
        outside = np.isnan(head)
        if outside.any():
            beyond = places[outside]
            nearest = self._field.nearest_on_outline(beyond)
            continued = nearest[:, VALUE] / self._water_weight + nearest[:, Y] - beyond[:, Y]
            is_far = np.hypot(*(beyond - nearest[:, PLACE]).T) > _ON_OUTLINE * self._field.extent
            head[outside] = np.where(is_far, np.maximum(continued, 0.0), continued)
            outside[outside] = is_far
        return head, outside
