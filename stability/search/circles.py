"""The admissible slip circles of a section, and the three numbers that pick one.

A circle's *position* is a row (exit, entry, depth). The exit and the entry are distances along the
ground from its left end. The depth runs from 0, the shallowest arc that those two ends allow, to 1,
the deepest, which touches the hard stratum or stands vertical at one end.

So toe circles, base circles and the shallow limit each have one coordinate constant, and a pattern
search can reach them exactly, which it could not by moving a centre and a radius.

A slope with a tension crack has two families of circles. Those of one end at the crack's foot.
Those of the other are nowhere as deep as the crack, so they have none, and end on the ground.

An impenetrable zone blocks a range of depths. If that range is at either end, the depth runs over
what is left. If it is in the middle, a depth within it means the nearer circle that just clears the
zone, over or under. So a search slides along the zone.

Everything here is in the section's frame, where the mass slides to the left.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.geometry.arcs import touch_angles
from slopecal.kernels.geometry.edges import CIRCLE_COLUMNS, RADIUS, X_ENTRY, X_EXIT, XC, YC
from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.model.lines import corners, segments
from slopecal.stability.model.strata import has_polygons
from slopecal.stability.search.punching import Punching
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.strips import buried_tops, outlines, vertical_boundaries

#: The columns of a position, and of `CircleFamily.bounds`.
EXIT, ENTRY, DEPTH = range(3)
ENDS = slice(EXIT, ENTRY + 1)
#: The rows of `CircleFamily.bounds`.
LOWER, UPPER = range(2)

POSITION_COLUMNS = 3

# The half-angle of the thinnest arc. Its F is within 0.02 % of the limit for a plane.
_FLATTEST = math.radians(0.5)
_SHORTEST_CHORD = 0.01  # share of the relief
_NARROWEST = 100  # times the section's tolerance: anything narrower cannot be sliced
_MOST_CORNERS = 24  # a surveyed profile has hundreds of vertices, of which few matter
_ON_GROUND = 1e-4  # a point this share of the section's width from the ground is on it
_ROUNDING = 1e-9  # share of a half-angle
# Short of the crack's whole depth, so that a surface still has no crack once it has been rounded.
_ABOVE_CRACK = 0.99

# The lines that limit an arc, in order. The layers' tops come next, and then the bars.
_GROUND, _FLOOR, _MIN_DEPTH, _GREATEST_DEPTH, _FIRST_TOP = range(5)
# The last axis of `touch_angles`: the deepest arc above a line, and the shallowest below it.
_STAYS_ABOVE, _STAYS_BELOW = range(2)


class ArcLimits(NamedTuple):
    """The arcs that can join each of some pairs of ends.

    Attributes
    ----------
    shallowest, deepest : ndarray, shape (pairs,)
        Half-angles at the centre, in radians. `shallowest` is NaN where no arc fits.
    all_kinks : ndarray, shape (pairs, lines)
        The depths at which F has a kink or a jump: the arc passes just over and just under each
        impenetrable body, touches each layer's top, touches each bar, and passes just below each
        bar. Outside 0 to 1, that arc is not admissible.
    """

    shallowest: Floats
    deepest: Floats
    all_kinks: Floats

    @property
    def kinks(self) -> Floats:
        """`all_kinks`, with NaN for those that are not admissible."""
        return np.where((self.all_kinks > 0.0) & (self.all_kinks < 1.0), self.all_kinks, np.nan)

    def half_angles(self, pairs: Ints) -> tuple[Floats, Floats]:
        """The shallowest and deepest half-angles of these pairs."""
        return self.shallowest[pairs], self.deepest[pairs]


class CircleFamily:
    """Turns positions into circles, within a section's geometry and its [search] limits.

    With `above_crack`, they are the circles that are shallower than the tension crack.

    Attributes
    ----------
    crack_depth : float
        The depth of the crack in which these circles end, or 0.
    greatest_depth : float
        How far below the ground they may reach. It is infinite unless they are above the crack.
    punching : Punching or None
        The limit on masses that carry a line load, if there is one.
    distance : ndarray
        The distance along the ground to each of its vertices.
    relief : float
        The height of the slope, or the depth of soil under level ground. It is the search's scale.
    bounds : ndarray, shape (2, 3)
        The `LOWER` and `UPPER` limits of a position.
    tops : list of ndarray
        The buried part of each layer's top, as segments of shape (n, 2, 2).
    load_x : ndarray
        The x of each end of a surcharge, and of each line load.
    corners : ndarray
        The distances to the ground's two ends and its main vertices, in order.
    features : ndarray
        The distances at which F has a kink as an end passes, in order: the corners, the edges of
        loads, and the outcrops of layers and bars.
    """

    def __init__(self, section: Section, above_crack: bool = False) -> None:
        ground = section.ground
        limits = section.slope.search
        self.section = section
        self.crack_depth = 0.0 if above_crack else section.crack_depth
        self.greatest_depth = _ABOVE_CRACK * section.crack_depth if above_crack else np.inf
        self.punching = Punching(section) if section.slope.line_loads else None
        self.distance = np.r_[0.0, np.hypot(*np.diff(ground, axis=0).T).cumsum()]
        self.relief = float(np.ptp(ground[:, 1])) or float(ground[0, 1] - section.floor)
        self.bounds = np.array([self._range(limits.exit), self._range(limits.entry), (0.0, 1.0)]).T
        self.tops = buried_tops(*outlines(section.strips, section.floor))
        self.load_x = _load_x(section)
        self.corners = self.distance[corners(ground, _MOST_CORNERS)]
        self.features = self._features()
        lines = _limiting_lines(section, self.greatest_depth, self.tops)
        self._segments = np.ascontiguousarray(np.concatenate(lines))
        self._first_segment = np.cumsum([0, *map(len, lines)])

    def is_like(self, other: "CircleFamily") -> bool:
        """Whether a position means the same circle in both families."""
        return self.section is other.section and self.crack_depth == other.crack_depth

    def along(self, x: Floats | float, side: str = "right") -> Floats:
        """The distance along the ground to x. At a vertical face, `side` picks which end."""
        ground_x = self.section.ground[:, 0]
        if side == "right":
            return np.asarray(np.interp(x, ground_x, self.distance))
        return np.interp(-np.asarray(x), -ground_x[::-1], self.distance[::-1])

    def point(self, distance: Floats) -> tuple[Floats, Floats]:
        """The x and y of the ground at distances along it."""
        ground = self.section.ground
        x = np.interp(distance, self.distance, ground[:, 0])
        y = np.interp(distance, self.distance, ground[:, 1])
        return x, y

    def ends(self, positions: Floats) -> Floats:
        """Rows of (x, y) at the exit, then (x, y) at the entry or the foot of the tension crack."""
        x, y = self.point(positions[:, ENDS])
        entry_level = y[:, ENTRY] - self.crack_depth
        return np.stack([x[:, EXIT], y[:, EXIT], x[:, ENTRY], entry_level], axis=1)

    def clip_ends(self, pairs: Floats) -> Floats:
        """Move pairs of (exit, entry) to within the bounds."""
        return np.clip(pairs, self.bounds[LOWER, ENDS], self.bounds[UPPER, ENDS])

    def limits(self, pairs: Floats) -> ArcLimits:
        """The arcs that can join each pair of (exit, entry). Whole positions will also do."""
        section = self.section
        ends = self.ends(pairs)
        x_exit, y_exit, x_entry, y_entry = ends.T
        run = x_entry - x_exit
        rise = y_entry - y_exit
        tilt = np.arctan2(rise, run)
        angles = np.empty((len(ends), len(self._first_segment) - 1, 2))
        touch_angles(ends, self._segments, self._first_segment, angles)

        vertical_at_an_end = 0.5 * np.pi - np.abs(tilt)
        deepest = np.minimum(angles[:, _FLOOR, _STAYS_ABOVE], vertical_at_an_end)
        deepest = np.minimum(deepest, angles[:, _GREATEST_DEPTH, _STAYS_ABOVE])
        shallowest = np.maximum(angles[:, _GROUND, _STAYS_BELOW], _FLATTEST)
        if section.slope.search.min_depth:
            shallowest = np.maximum(shallowest, angles[:, _MIN_DEPTH, _STAYS_ABOVE])
        if self.punching:
            shallowest = np.maximum(shallowest, self.punching.least_half_angle(ends))
        if self.crack_depth:
            # The arc must rise to the crack's foot from below, so more steeply than the ground.
            shallowest = np.maximum(shallowest, self._ground_angle(pairs[:, ENTRY]) - tilt)

        grazing: Sequence[Floats] = ()
        if section.impenetrable:
            grazing = blocked = section.impenetrable.blocked_angles(ends)
            shallowest, deepest = blocked.deeper(shallowest), blocked.shallower(deepest)
            if self.crack_depth:
                deepest[section.impenetrable.cut_by_cracks(ends[:, 2:]).any(axis=1)] = 0.0

        fits = shallowest < deepest
        fits &= np.hypot(run, rise) > _SHORTEST_CHORD * self.relief
        fits &= run > _NARROWEST * section.tolerance
        shallowest[~fits] = np.nan
        return ArcLimits(shallowest, deepest, self._kinks(angles, grazing, shallowest, deepest))

    def circles(
        self, positions: Floats, half_angles: tuple[Floats, Floats] | None = None
    ) -> Floats:
        """Rows of (xc, yc, radius, x exit, x entry). The radius is NaN where no circle fits.

        Pass each position's shallowest and deepest `half_angles` if they are already known.
        """
        if half_angles is None:
            limits = self.limits(positions)
            half_angles = limits.shallowest, limits.deepest
        shallowest, deepest = half_angles
        half_angle = shallowest + positions[:, DEPTH] * (deepest - shallowest)
        ends = self.ends(positions)
        if self.section.impenetrable:
            half_angle = self.section.impenetrable.blocked_angles(ends).nearest(half_angle)
        cot = 1.0 / np.tan(half_angle)
        x_exit, y_exit, x_entry, y_entry = ends.T
        half_run = 0.5 * (x_entry - x_exit)
        half_rise = 0.5 * (y_entry - y_exit)

        # The centre is on the chord's perpendicular bisector, cot(half-angle) half-chords away.
        circles = np.empty((len(positions), CIRCLE_COLUMNS))
        circles[:, XC] = x_exit + half_run - half_rise * cot
        circles[:, YC] = y_exit + half_rise + half_run * cot
        circles[:, RADIUS] = np.hypot(half_run, half_rise) / np.sin(half_angle)
        circles[:, X_EXIT] = x_exit
        circles[:, X_ENTRY] = x_entry
        return circles

    def _range(self, limit: tuple[float, float] | None) -> tuple[float, float]:
        """A [search] limit on the user's x, as a range of distances along the ground."""
        if limit is None:
            return 0.0, float(self.distance[-1])
        left, right = sorted(self.section.side * x for x in limit)
        return float(self.along(left, "left")), float(self.along(right, "right"))

    def _features(self) -> Floats:
        section = self.section
        lines = [*self.tops, section.ties.ends, section.piles.ends]
        if has_polygons(section.slope.layers):
            zones = outlines(section.strips, section.floor)
            lines.append(vertical_boundaries(*zones, section.tolerance))
        outcrops = [self._outcrops(line) for line in lines]
        return np.unique(np.concatenate([self.corners, self.along(self.load_x), *outcrops]))

    def _outcrops(self, line: Floats) -> Floats:
        """The distances along the ground at which any of these segments ends on it."""
        x, y = line.reshape(-1, 2).T
        left = self.along(x, "left")
        right = self.along(x, "right")
        # The two differ only on a vertical face. There, go along the face to the point's level.
        _, left_level = self.point(left)
        along_face = np.where(right > left, np.abs(y - left_level), 0.0)
        distance = np.minimum(left + along_face, right)
        _, level = self.point(distance)
        return distance[np.abs(level - y) < _ON_GROUND * np.ptp(self.section.ground[:, 0])]

    def _ground_angle(self, distance: Floats) -> Floats:
        """The ground's inclination in radians, positive where it rises to the right."""
        x_ahead, y_ahead = self.point(distance + self.section.tolerance)
        x_behind, y_behind = self.point(distance - self.section.tolerance)
        return np.arctan2(y_ahead - y_behind, x_ahead - x_behind)

    def _kinks(
        self, angles: Floats, grazing: Sequence[Floats], shallowest: Floats, deepest: Floats
    ) -> Floats:
        """`ArcLimits.all_kinks`, from the half-angles at which arcs meet each line or body."""
        # Just short of touching, so that rounding cannot put a sliver of base in the layer below.
        touching = angles[:, _FIRST_TOP:, _STAYS_ABOVE] * (1.0 - _ROUNDING)
        # F also drops where an arc first clears the buried end of a bar.
        first_bar = _FIRST_TOP + len(self.tops)
        clearing = angles[:, first_bar:, _STAYS_BELOW] * (1.0 + _ROUNDING)
        half_angles = np.concatenate([*grazing, touching, clearing], axis=1)
        return (half_angles - shallowest[:, None]) / (deepest - shallowest)[:, None]


def at_depths(pairs: Floats, depths: Floats, limits: ArcLimits) -> tuple[Floats, Ints]:
    """The positions of each pair of ends at its own row of `depths`, and the pair of each.

    A depth that is NaN is left out, and so is a pair that no arc joins.
    """
    pair, column = np.nonzero(~np.isnan(depths + limits.shallowest[:, None]))
    return np.c_[pairs[pair], depths[pair, column]], pair


def _load_x(section: Section) -> Floats:
    surcharge_ends = [x for surcharge in section.slope.surcharges for x in surcharge.x]
    line_loads = [load.x for load in section.slope.line_loads]
    return section.side * np.array(surcharge_ends + line_loads, float)


def _limiting_lines(section: Section, greatest_depth: float, tops: list[Floats]) -> list[Floats]:
    """The segments of the ground, the hard stratum, the limits of depth, each top and each bar."""
    ground = section.ground
    depth_limits = [
        segments(ground - [0.0, depth]) if 0.0 < depth < np.inf else np.empty((0, 2, 2))
        for depth in (section.slope.search.min_depth, greatest_depth)
    ]
    bars = section.support_ends[:, None]  # a pile is touched at its head, and cleared at its tip
    lines = [segments(ground), segments(section.stratum), *depth_limits, *tops, *bars]
    return [_left_to_right(line) for line in lines]


def _left_to_right(line: Floats) -> Floats:
    """The same segments, each with its left end first."""
    in_order = line[:, 0, 0] <= line[:, 1, 0]
    return np.where(in_order[:, None, None], line, line[:, ::-1])
