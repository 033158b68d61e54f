"""Where slip surfaces cut reinforcement, and what a unit force there does to the mass.

A cut bar pulls the mass towards its anchored part, the part below the surface: along the bar
(axial) or along the surface (tangent). A bar that sliding would shorten carries nothing, and nor
does one that only crosses the tension crack.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS, XC, YC
from slopecal.kernels.layout import Flags, Floats, Ints, Strips
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters

_STATIONS = 64  # along a bar, for the stress that grips it

#: Each cut in tension: the edge before it, the bar, how far along the bar, and whether the part
#: beyond that is the anchored one.
_Cuts = tuple[Ints, Ints, Floats, Flags]


class Ties:
    """The bars of one section, from the lowest up."""

    def __init__(self, parameters: Parameters, strips: Strips, side: int) -> None:
        slope, bars = parameters.slope, lay_bars(parameters.slope)
        self.ends = np.array([bar.ends for bar in bars]).reshape(-1, 2, 2) * [side, 1.0]
        run = self.ends[:, 1] - self.ends[:, 0]
        self._length = np.hypot(*run.T)
        self._along = run / self._length[:, None]
        self._slack = 1e-3 * strips.constants[layout.TOLERANCE]
        entries = [slope.reinforcement[bar.entry] for bar in bars]
        self._anchorage = np.array([entry.anchorage_length or 0.0 for entry in entries])
        self._tangent = np.array([entry.direction == "tangent" for entry in entries], bool)
        self._grips = np.array([entry.interaction is not None for entry in entries], bool)
        self._rows = np.zeros((len(bars), 7), np.int64)
        self._stress = np.zeros((len(bars), _STATIONS + 1, len(parameters.products)))
        for i, (bar, entry) in enumerate(zip(bars, entries, strict=True)):
            name = slope.names("reinforcement")[bar.entry]
            self._rows[i, layout.STRENGTH] = parameters.row(f"{name}.strength")
            self._rows[i, layout.INTERACTION] = parameters.row(f"{name}.interaction")
            self._rows[i, [layout.PASSIVE, layout.BAR]] = entry.mode == "passive", i
            if self._grips[i]:
                self._grip(i, parameters, strips, f"reinforcement[{bar.entry + 1}].interaction")

    def _grip(self, i: int, parameters: Parameters, strips: Strips, key: str) -> None:
        """Tabulate the integral of effective vertical stress along bar i, and note its soil."""
        share = (np.arange(_STATIONS) + 0.5)[:, None] / _STATIONS
        points = self.ends[i, 0] + share * (self.ends[i, 1] - self.ends[i, 0])
        layers, stress = np.full(_STATIONS, -1), np.zeros_like(self._stress[i, 1:])
        strip = np.searchsorted(strips.x, points[:, 0]) - 1
        for k in set(strip.tolist()) - {-1, len(strips.water)}:
            own = strip == k
            layers[own], stress[own] = _effective_stress(strips, k, *points[own].T)
        soils = set(layers.tolist()) - {-1}
        layer = max(soils, default=0)
        varies = strips.grids[layer].any() or not np.isnan(strips.layer_datum[layer])
        if len(soils) > 1 or varies:
            raise InputError(
                "needs the bar to lie in one soil with no gradient or random field; use "
                "anchorage_length instead",
                key,
            )
        self._rows[i, :2] = strips.layer_rows[layer, :2]
        self._stress[i, 1:] = np.cumsum(stress, axis=0) * self._length[i] / _STATIONS

    def cut(self, first: Ints, edges: Floats, circles: Floats) -> tuple[Ints, Floats, Ints, Floats]:
        """The tie arrays of `Slices`, for surfaces with these edges."""
        if not len(self.ends):
            none = np.zeros((0, 7))
            return np.zeros_like(first), none, none.astype(np.int64), self._stress[:, 0]
        start = first + np.arange(len(first))
        circular = np.isfinite(circles[:, RADIUS]).all()
        edge, bar, reach, forward = (
            self._across_arcs(start, edges, circles) if circular else self._across(start, edges)
        )
        point = self.ends[bar, 0] + reach[:, None] * self._along[bar]
        outward = np.where(forward[:, None], self._along[bar], -self._along[bar])
        anchored = np.where(forward, self._length[bar] - reach, reach)
        surface = np.searchsorted(start, edge, "right") - 1
        base = edges[edge + 1] - edges[edge]
        uphill = base / np.hypot(*base.T)[:, None]
        pull = np.where(self._tangent[bar, None], uphill, outward)
        ties = _unit_effects(point, pull, edges[edge] + 0.5 * base, uphill, circles[surface])
        ties[:, layout.ANCHORED_SHARE] = anchored / np.maximum(self._anchorage[bar], anchored)
        ties[:, layout.BOND_LENGTH] = 2.0 * anchored * self._grips[bar]
        rows = self._rows[bar]
        rows[:, layout.HOST] = edge - start[surface]
        stress = self._mean_stress(bar, anchored, forward)
        return np.searchsorted(surface, np.arange(len(first))), ties, rows, stress

    def on_arcs(self, circles: Floats) -> tuple[Flags, Floats, Flags]:
        """By circle and bar: whether it is cut in tension, how far along, and anchored which way.

        The true arc is used, so that the slicing does not decide whether a bar's end is hit.
        """
        (x0, y0), (ax, ay) = self.ends[:, 0].T, self._along.T
        xc, yc, radius, x_exit, x_entry = circles.T[:, :, None]
        off = (yc - y0) * ax - (xc - x0) * ay
        # A bar's line meets a circle twice. Sliding stretches it at one of the two: where it
        # leaves the circle with the centre on its left.
        half = np.sqrt(np.maximum(radius**2 - off**2, 0.0))
        reach = (xc - x0) * ax + (yc - y0) * ay + np.copysign(half, off)
        x, forward = x0 + reach * ax, off > 0.0
        cuts = (radius - np.abs(off) > self._slack) & (y0 + reach * ay < yc)
        # A surface that starts or ends on a bar does not cut it.
        cuts &= (x > x_exit + self._slack) & (x < x_entry - self._slack)
        return cuts & self._holds(reach, forward), reach, forward

    def _across_arcs(self, start: Ints, edges: Floats, circles: Floats) -> _Cuts:
        cuts, reach, forward = self.on_arcs(circles)
        surface, bar = np.nonzero(cuts)
        x = self.ends[bar, 0, 0] + reach[cuts] * self._along[bar, 0]
        return _edge_before(edges[:, 0], start, surface, x), bar, reach[cuts], forward[cuts]

    def _across(self, start: Ints, edges: Floats) -> _Cuts:
        """Cuts by straight bases."""
        normal = self._along[:, ::-1] * [-1.0, 1.0] * np.where(self._along[:, :1] < 0.0, -1, 1)
        height = np.outer(edges[:, 0], normal[:, 0]) + np.outer(edges[:, 1], normal[:, 1])
        height -= (self.ends[:, 0] * normal).sum(axis=1)
        # A surface that starts or ends on a bar, or only touches it, does not cut it.
        over = height > -self._slack
        last = start[1:] - 1
        over[last] = np.where(np.abs(height[last]) < self._slack, over[last - 1], over[last])
        cuts = over[:-1] != over[1:]
        cuts[last[:-1]] = False
        edge, bar = np.nonzero(cuts)
        base, along = edges[edge + 1] - edges[edge], self._along[bar]
        share = height[edge, bar] / (height[edge, bar] - height[edge + 1, bar])
        point = edges[edge] + np.clip(share, 0.0, 1.0)[:, None] * base
        reach = ((point - self.ends[bar, 0]) * along).sum(axis=1)
        forward = base[:, 1] * along[:, 0] - base[:, 0] * along[:, 1] > 0.0
        stretched = np.where(forward, 1.0, -1.0) * (along * base).sum(axis=1) > 0.0
        keep = stretched & self._holds(reach, forward, bar)
        return edge[keep], bar[keep], reach[keep], forward[keep]

    def _holds(self, reach: Floats, forward: Flags, bar: Ints | slice = slice(None)) -> Flags:
        """Whether a cut is on the bar, with some of it left in the ground behind."""
        length = self._length[bar]
        anchored = np.where(forward, length - reach, reach)
        return (anchored > self._slack) & (anchored <= length + self._slack)

    def _mean_stress(self, bar: Ints, anchored: Floats, forward: Flags) -> Floats:
        share = np.minimum(anchored / self._length[bar], 1.0)
        position = np.where(forward, 1.0 - share, share) * _STATIONS
        k = np.minimum(position.astype(int), _STATIONS - 1)
        before, after = self._stress[bar, k], self._stress[bar, k + 1]
        to_cut = before + (position - k)[:, None] * (after - before)
        return (
            np.where(forward[:, None], self._stress[bar, -1] - to_cut, to_cut) / anchored[:, None]
        )


def _edge_before(edges: Floats, start: Ints, surface: Ints, x: Floats) -> Ints:
    """The edge that begins the slice holding each x, by one search through all the surfaces."""
    stride = 2.0 * np.ptp(edges) if len(edges) else 0.0
    keys = edges + stride * np.repeat(np.arange(len(start) - 1), np.diff(start))
    edge = np.searchsorted(keys, x + stride * surface) - 1
    return np.clip(edge, start[surface], start[surface + 1] - 2)


def _unit_effects(
    point: Floats, pull: Floats, middle: Floats, uphill: Floats, circles: Floats
) -> Floats:
    ties = np.zeros((len(point), 7))
    v, h = -pull[:, 1], -pull[:, 0]
    dx, dy = (point - middle).T
    ties[:, layout.TIE_VERTICAL], ties[:, layout.TIE_HORIZONTAL] = v, h
    ties[:, layout.COUPLE] = h * dy - v * dx
    moment = v * (point[:, 0] - circles[:, XC]) + h * (circles[:, YC] - point[:, 1])
    ties[:, layout.MOMENT_DRIVE] = moment / circles[:, RADIUS]
    ties[:, layout.FORCE_DRIVE] = v * uphill[:, 1] / uphill[:, 0] + h
    return ties


def _effective_stress(strips: Strips, k: int, x: Floats, y: Floats) -> tuple[Ints, Floats]:
    """The layer at points of strip k (-1 in the air), and the effective weight above them."""
    zones, across = (
        slice(*strips.first_zone[k : k + 2]),
        np.array([np.ones_like(x), x - strips.x[k]]),
    )
    tops, kinds = strips.zone_top[zones] @ across, strips.zone_kind[zones]
    above = (tops > y + 1e-3 * strips.constants[layout.TOLERANCE]).sum(axis=0)
    if not above.any():
        return np.full(len(x), -1), np.zeros((len(x), strips.weight.shape[2]))
    layer, weight = kinds[above - 1] // 2, strips.weight[kinds]
    thickness = -np.diff(np.r_[np.maximum(tops, y), [y]], axis=0)
    effective = weight[:, layout.UNIT_WEIGHT, None] - weight[:, layout.RU_WEIGHT + layer]
    stress = (thickness[:, :, None] * effective).sum(axis=0)
    head = np.maximum(np.minimum(strips.water[k] @ across, tops[0]) - y, 0.0)
    stress[:, 0] -= (
        strips.constants[layout.WATER_WEIGHT] * head * (strips.layer_rows[layer, 3] != 0)
    )
    return np.where(above, layer, -1), stress
