"""Where slip surfaces cut reinforcement, and what a unit force there does to the mass.

A bar is one layer of reinforcement, and a tie is a bar where a surface cuts it. A tie pulls the
mass towards the bar's anchored part, which is the part below the surface: either along the bar
(axial) or along the surface (tangent). A bar that sliding would shorten carries nothing, and nor
does one that only crosses the tension crack.

A tie loads the slice whose base it crosses. On the edge between two, it loads the one above the
bar. So a sheet on a boundary between layers acts in the upper soil, where its pull-out is taken.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS, XC, YC
from slopecal.kernels.layout import TIE_COLUMNS, TIE_ROW_COLUMNS, Flags, Floats, Ints, Strips, X, Y
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import cross
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.strength import law_key
from slopecal.stability.slices.arrays import first_edges, owner_of_each
from slopecal.stability.slices.overburden import (
    STEPS,
    integral_over_anchorage,
    integrate_overburden,
)
from slopecal.stability.slices.water.groundwater import Groundwater

TOUCHING = 1e-3  # of the section's tolerance: a surface this near a bar only touches it
_ON_EDGE = 3.0  # times the section's tolerance: a cut this near a slice's edge is on it
_SOIL_COLUMNS = [layout.COHESION, layout.FRICTION]

#: The `first_tie`, `ties`, `tie_rows` and `tie_stress` of `Slices`.
TieArrays = tuple[Ints, Floats, Ints, Floats]


class _Cuts(NamedTuple):
    """The points at which surfaces cut bars in tension."""

    edge: Ints  # the left edge of the slice whose base is cut, among all the surfaces' edges
    bar: Ints
    distance: Floats  # from the bar's start
    end_anchored: Flags  # whether the anchored part is towards the bar's end, not its start


class Ties:
    """The bars of one section, from the lowest up, ready to be cut by slip surfaces.

    Attributes
    ----------
    ends : ndarray
        The (x, y) of each bar's start and end in the section's frame, with shape (bars, 2, 2).
    """

    def __init__(self, parameters: Parameters, strips: Strips, side: int) -> None:
        slope = parameters.slope
        bars = lay_bars(slope)
        self.ends = np.array([bar.ends for bar in bars]).reshape(-1, 2, 2) * [side, 1.0]
        self._start, end = self.ends.swapaxes(0, 1)
        run = end - self._start
        self._length = np.hypot(*run.T)
        self._direction = run / self._length[:, None]
        self._tolerance = TOUCHING * strips.constants[layout.TOLERANCE]
        self._on_edge = _ON_EDGE * strips.constants[layout.TOLERANCE]
        to_left = self._direction[:, ::-1] * [-1.0, 1.0]
        self._upward = np.where(self._direction[:, X, None] < 0.0, -to_left, to_left)

        entries = [slope.reinforcement[bar.entry] for bar in bars]
        self._anchorage_length = np.array([entry.anchorage_length or 0.0 for entry in entries])
        self._is_tangent = np.array([entry.direction == "tangent" for entry in entries], bool)
        self._has_bond = np.array([entry.interaction is not None for entry in entries], bool)

        self._rows = np.zeros((len(bars), TIE_ROW_COLUMNS), np.int64)
        self._overburden = np.zeros((len(bars), STEPS + 1, len(parameters.products)))
        names = slope.names("reinforcement")
        for index, bar in enumerate(bars):
            row = self._rows[index]
            row[layout.STRENGTH] = parameters.row(f"{names[bar.entry]}.strength")
            row[layout.INTERACTION] = parameters.row(f"{names[bar.entry]}.interaction")
            row[layout.PASSIVE] = entries[index].mode == "passive"
            row[layout.BAR] = index
            if self._has_bond[index]:
                self._prepare_bond(
                    index, strips, parameters, f"reinforcement[{bar.entry + 1}].interaction"
                )

    def _prepare_bond(self, bar: int, strips: Strips, parameters: Parameters, key: str) -> None:
        """Store what the pull-out law needs: the stress along a bar, and the rows of its soil."""
        slope = parameters.slope
        water = Groundwater(parameters)
        integral, layers = integrate_overburden(strips, water, self.ends[bar], self._length[bar])
        layer = max(layers, default=0)
        is_field = strips.grids[layer].any()
        has_gradient = not np.isnan(strips.layer_datum[layer])
        if len(layers) > 1 or is_field or has_gradient:
            raise InputError(
                "needs the bar to lie in one soil with no gradient or random field; use "
                "anchorage_length instead",
                key,
            )
        soil = slope.layers[layer]
        other = law_key(soil) or ("above_water" if soil.above_water else None)
        if other:
            raise InputError(
                f"needs a soil of one cohesion and friction, and this bar's has {other}; use "
                "anchorage_length instead",
                key,
            )
        self._rows[bar, _SOIL_COLUMNS] = strips.layer_rows[layer, _SOIL_COLUMNS]
        self._overburden[bar] = integral

    def cut(self, first: Ints, edges: Floats, circles: Floats) -> TieArrays:
        """The ties of some surfaces.

        Parameters
        ----------
        first : ndarray
            The offsets of the surfaces' slices.
        edges : ndarray
            The (x, y) at which each edge of a slice meets its surface.
        circles : ndarray
            A circle's row for each surface, with an infinite radius for a polyline.
        """
        if not len(self.ends):
            no_stress = self._overburden[:, 0]
            return np.zeros_like(first), np.zeros((0, TIE_COLUMNS)), self._rows.copy(), no_stress
        first_edge = first_edges(first)
        if np.isfinite(circles[:, RADIUS]).all():
            cuts = self._cuts_by_arcs(first_edge, edges, circles)
        else:
            cuts = self._cuts_by_polylines(first_edge, edges)
        bar = cuts.bar
        surface = np.searchsorted(first_edge, cuts.edge, "right") - 1
        host = self._edge_above(cuts, edges).clip(first_edge[surface], first_edge[surface + 1] - 2)
        cuts = cuts._replace(edge=host)
        first_tie = np.searchsorted(surface, np.arange(len(first)))
        anchored = _anchored_length(self._length[bar], cuts.distance, cuts.end_anchored)

        ties = self._unit_forces(cuts, edges, circles[surface])
        ties[:, layout.ANCHORED_SHARE] = anchored / np.maximum(
            self._anchorage_length[bar], anchored
        )
        ties[:, layout.BOND_LENGTH] = np.where(self._has_bond[bar], 2.0 * anchored, 0.0)  # 2 faces
        rows = self._rows[bar]
        rows[:, layout.HOST] = cuts.edge - first_edge[surface]
        share = np.minimum(anchored / self._length[bar], 1.0)
        integral = integral_over_anchorage(self._overburden, bar, share, cuts.end_anchored)
        return first_tie, ties, rows, integral / anchored[:, None]

    def on_arcs(self, circles: Floats) -> tuple[Flags, Floats, Flags]:
        """Where circles cut the bars. Each result has shape (circles, bars).

        The true arc is used, so that the slicing does not decide whether a bar's end is cut.

        Returns
        -------
        is_cut : ndarray
            Whether the circle cuts the bar, in tension.
        distance : ndarray
            How far the cut is from the bar's start.
        end_anchored : ndarray
            Whether the anchored part is towards the bar's end, not its start.
        """
        x0, y0 = self._start.T
        cos, sin = self._direction.T
        xc, yc, radius, x_exit, x_entry = circles.T[:, :, None]
        # The centre's position along the bar, and to the left of it.
        along = (xc - x0) * cos + (yc - y0) * sin
        offset = (yc - y0) * cos - (xc - x0) * sin
        # A bar's line meets a circle twice. Sliding stretches it at one of the two: where it
        # leaves the circle with the centre on its left.
        half_chord = np.sqrt(np.maximum(radius**2 - offset**2, 0.0))
        distance = along + np.copysign(half_chord, offset)
        end_anchored = offset > 0.0
        is_cut = (radius - np.abs(offset) > self._tolerance) & (y0 + distance * sin < yc)
        # A surface that starts or ends on a bar does not cut it.
        x = x0 + distance * cos
        is_cut &= (x > x_exit + self._tolerance) & (x < x_entry - self._tolerance)
        is_cut &= self._is_anchored(self._length, distance, end_anchored)
        return is_cut, distance, end_anchored

    def _cuts_by_arcs(self, first_edge: Ints, edges: Floats, circles: Floats) -> _Cuts:
        is_cut, distance, end_anchored = self.on_arcs(circles)
        surface, bar = np.nonzero(is_cut)
        distance = distance[is_cut]
        x = self._start[bar, X] + distance * self._direction[bar, X]
        edge = edge_before(edges[:, X], first_edge, surface, x)
        return _Cuts(edge, bar, distance, end_anchored[is_cut])

    def _cuts_by_polylines(self, first_edge: Ints, edges: Floats) -> _Cuts:
        height = self._height_above_bars(edges)
        # A surface that starts or ends on a bar, or only touches it, does not cut it.
        above = height > -self._tolerance
        last = first_edge[1:] - 1
        ends_on_bar = np.abs(height[last]) < self._tolerance
        above[last] = np.where(ends_on_bar, above[last - 1], above[last])
        crosses = above[:-1] != above[1:]
        crosses[last[:-1]] = False  # there is no base from one surface's end to the next's start
        edge, bar = np.nonzero(crosses)

        base = edges[edge + 1] - edges[edge]
        direction = self._direction[bar]
        share = height[edge, bar] / (height[edge, bar] - height[edge + 1, bar])
        point = edges[edge] + np.clip(share, 0.0, 1.0)[:, None] * base
        distance = ((point - self._start[bar]) * direction).sum(axis=1)
        end_anchored = cross(direction, base) > 0.0
        # The mass slides down its base, so it stretches a bar whose anchored part is up the base.
        up_the_base = (direction * base).sum(axis=1)
        stretched = np.where(end_anchored, up_the_base, -up_the_base) > 0.0
        keep = stretched & self._is_anchored(self._length[bar], distance, end_anchored)
        return _Cuts(edge[keep], bar[keep], distance[keep], end_anchored[keep])

    def _height_above_bars(self, points: Floats) -> Floats:
        """The distance of each point above each bar's line, with shape (points, bars)."""
        upward = self._upward
        height = np.outer(points[:, X], upward[:, X]) + np.outer(points[:, Y], upward[:, Y])
        height -= (self._start * upward).sum(axis=1)
        return height

    def _edge_above(self, cuts: _Cuts, edges: Floats) -> Ints:
        """`cuts.edge`, moved on by a slice wherever the base only just reaches up to the bar."""
        base_ends = edges[[cuts.edge, cuts.edge + 1]]
        left, right = ((base_ends - self._start[cuts.bar]) * self._upward[cuts.bar]).sum(axis=2)
        only_reaches = np.abs(np.maximum(left, right)) < self._on_edge
        only_reaches &= np.minimum(left, right) < -self._tolerance
        return cuts.edge + only_reaches * np.where(right > left, 1, -1)

    def _is_anchored(self, length: Floats, distance: Floats, end_anchored: Flags) -> Flags:
        """Whether a cut is on its bar, and leaves some of it in the ground behind."""
        anchored = _anchored_length(length, distance, end_anchored)
        return (anchored > self._tolerance) & (anchored <= length + self._tolerance)

    def _unit_forces(self, cuts: _Cuts, edges: Floats, circles: Floats) -> Floats:
        """Rows of `Slices.ties`, holding the loads and driving terms of a unit pull at each cut."""
        direction = self._direction[cuts.bar]
        point = self._start[cuts.bar] + cuts.distance[:, None] * direction
        base = edges[cuts.edge + 1] - edges[cuts.edge]
        tangent = base / np.hypot(*base.T)[:, None]
        axial = np.where(cuts.end_anchored[:, None], direction, -direction)
        pull = np.where(self._is_tangent[cuts.bar, None], tangent, axial)
        return unit_forces(point, pull, cuts.edge, edges, circles)


def unit_forces(point: Floats, pull: Floats, edge: Ints, edges: Floats, circles: Floats) -> Floats:
    """Rows of `Slices.ties` for a unit `pull` at each `point`, on the base after its `edge`."""
    base = edges[edge + 1] - edges[edge]
    vertical = -pull[:, Y]  # downward
    horizontal = -pull[:, X]  # in the direction of sliding
    base_middle = edges[edge] + 0.5 * base
    dx, dy = (point - base_middle).T
    x, y = point.T
    moment = vertical * (x - circles[:, XC]) + horizontal * (circles[:, YC] - y)

    ties = np.zeros((len(point), TIE_COLUMNS))
    ties[:, layout.TIE_VERTICAL] = vertical
    ties[:, layout.TIE_HORIZONTAL] = horizontal
    ties[:, layout.COUPLE] = horizontal * dy - vertical * dx
    ties[:, layout.MOMENT_DRIVE] = moment / circles[:, RADIUS]
    ties[:, layout.FORCE_DRIVE] = vertical * base[:, Y] / base[:, X] + horizontal
    return ties


def _anchored_length(length: Floats, distance: Floats, end_anchored: Flags) -> Floats:
    return np.where(end_anchored, length - distance, distance)


def edge_before(edge_x: Floats, first_edge: Ints, surface: Ints, x: Floats) -> Ints:
    """The left edge of the slice that holds each `x` on its `surface`."""
    # Shifting each surface clear of the one before lets a single sorted search serve them all.
    shift = 2.0 * np.ptp(edge_x) if len(edge_x) else 0.0
    shifted_edges = edge_x + shift * owner_of_each(first_edge)
    edge = np.searchsorted(shifted_edges, x + shift * surface) - 1
    last_edge = first_edge[surface + 1] - 1
    return np.clip(edge, first_edge[surface], last_edge - 1)
