"""Where slip surfaces cut rows of piles, as ties.

A row pushes the mass horizontally, against the slide, at the point where the surface crosses it. A
given shear is one tie. Ito & Matsui's force is a tie for each layer that the pile passes through
above the surface. It has the form of a bar's pull-out, Ci L (sigma_v' tan(phi) + c), with the piles
in a unit width for Ci, A2 for tan(phi) and c A1 for c. So the kernels need know nothing of piles.
"""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import TIE_ROW_COLUMNS, Flags, Floats, Ints, Strips, X
from slopecal.stability.model.lines import cross
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.piles import lay_piles
from slopecal.stability.slices.arrays import first_edges
from slopecal.stability.slices.pile_terms import pile_terms
from slopecal.stability.slices.ties import TOUCHING, TieArrays, edge_before, unit_forces

_AGAINST_THE_SLIDE = np.array([1.0, 0.0])


class _Cuts(NamedTuple):
    """The points at which surfaces cut piles."""

    edge: Ints  # the left edge of the slice whose base is cut, among all the surfaces' edges
    pile: Ints
    distance: Floats  # from the pile's head


class PileTies:
    """The rows of piles of one section, ready to be cut by slip surfaces.

    Attributes
    ----------
    ends : ndarray
        The (x, y) of each row's head and tip in the section's frame, with shape (rows, 2, 2).
    """

    def __init__(self, parameters: Parameters, strips: Strips, side: int, bars: int) -> None:
        """`bars` is how many bars the section has. The piles are numbered after them."""
        slope = parameters.slope
        self.ends = lay_piles(slope.piles, slope.geometry) * [side, 1.0]
        self._head, tip = self.ends.swapaxes(0, 1)
        self._length = np.hypot(*(tip - self._head).T)
        self._direction = (tip - self._head) / self._length[:, None]
        self._tolerance = TOUCHING * strips.constants[layout.TOLERANCE]
        self._bars = bars
        self._terms = [
            pile_terms(parameters, strips, number, ends) for number, ends in enumerate(self.ends)
        ]

    def leaning_ends(self) -> Floats:
        """`ends`, with each head moved by a hair, since a line that limits arcs needs a width."""
        ends = self.ends.copy()
        ends[:, 0, X] += 0.01 * self._tolerance + 4.0 * np.spacing(np.abs(ends[:, 0, X]))
        return ends

    def on_arcs(self, circles: Floats) -> tuple[Flags, Floats]:
        """Whether each circle cuts each row, and how far from its head: both (circles, rows)."""
        x0, y0 = self._head.T
        cos, sin = self._direction.T
        xc, yc, radius, x_exit, x_entry = circles.T[:, :, None]
        along = (xc - x0) * cos + (yc - y0) * sin
        offset = (yc - y0) * cos - (xc - x0) * sin
        # Going down its line, a pile leaves the circle at the second of two points.
        distance = along + np.sqrt(np.maximum(radius**2 - offset**2, 0.0))
        x = x0 + distance * cos
        is_cut = (np.abs(offset) < radius) & (y0 + distance * sin < yc)
        is_cut &= (x > x_exit + self._tolerance) & (x < x_entry - self._tolerance)
        return is_cut & self._is_on_pile(self._length, distance), distance

    def passed_by(self, circles: Floats) -> Flags:
        """For each row, whether a circle cuts it, lies wholly uphill of it, or wholly downhill."""
        *_, x_exit, x_entry = circles.T[:, :, None]
        x = self._head[:, X]
        is_cut, _ = self.on_arcs(circles)
        return np.c_[is_cut, x_exit > x - self._tolerance, x_entry < x + self._tolerance]

    def cut(self, first: Ints, edges: Floats, circles: Floats) -> TieArrays:
        """As `Ties.cut`."""
        first_edge = first_edges(first)
        if np.isfinite(circles[:, RADIUS]).all():
            cuts = self._cuts_by_arcs(first_edge, edges, circles)
        else:
            cuts = self._cuts_by_polylines(first_edge, edges)
        surface = np.searchsorted(first_edge, cuts.edge, "right") - 1
        point = self._head[cuts.pile] + cuts.distance[:, None] * self._direction[cuts.pile]
        push = np.broadcast_to(_AGAINST_THE_SLIDE, point.shape)
        forces = unit_forces(point, push, cuts.edge, edges, circles[surface])

        parts = []
        for number, terms in enumerate(self._terms):
            own = np.flatnonzero(cuts.pile == number)
            for term in terms:
                acts, length, stress = term.above(cuts.distance[own])
                cut = own[acts]
                ties = forces[cut]
                ties[:, layout.ANCHORED_SHARE] = term.share
                ties[:, layout.BOND_LENGTH] = length
                rows = np.empty((len(cut), TIE_ROW_COLUMNS), np.int64)
                rows[:] = term.rows
                rows[:, layout.HOST] = cuts.edge[cut] - first_edge[surface[cut]]
                rows[:, layout.BAR] = self._bars + number
                parts.append((surface[cut], ties, rows, stress))
        return _by_surface(len(first) - 1, parts)

    def _cuts_by_arcs(self, first_edge: Ints, edges: Floats, circles: Floats) -> _Cuts:
        is_cut, distance = self.on_arcs(circles)
        surface, pile = np.nonzero(is_cut)
        distance = distance[is_cut]
        x = self._head[pile, X] + distance * self._direction[pile, X]
        return _Cuts(edge_before(edges[:, X], first_edge, surface, x), pile, distance)

    def _cuts_by_polylines(self, first_edge: Ints, edges: Floats) -> _Cuts:
        uphill = cross(self._direction, edges[:, None] - self._head)  # of each pile's line
        # A surface that starts or ends on a pile does not cut it.
        is_past = uphill > -self._tolerance
        last = first_edge[1:] - 1
        is_past[last] = np.where(uphill[last] < self._tolerance, False, is_past[last])
        crosses = ~is_past[:-1] & is_past[1:]
        crosses[last[:-1]] = False  # there is no base from one surface's end to the next's start
        edge, pile = np.nonzero(crosses)

        share = uphill[edge, pile] / (uphill[edge, pile] - uphill[edge + 1, pile])
        point = edges[edge] + share.clip(0.0, 1.0)[:, None] * (edges[edge + 1] - edges[edge])
        distance = ((point - self._head[pile]) * self._direction[pile]).sum(axis=1)
        keep = self._is_on_pile(self._length[pile], distance)
        return _Cuts(edge[keep], pile[keep], distance[keep])

    def _is_on_pile(self, length: Floats, distance: Floats) -> Flags:
        """A surface that only touches the head or the tip is clear of the pile."""
        return (distance > self._tolerance) & (distance < length - self._tolerance)


def with_piles(bars: TieArrays, piles: TieArrays) -> TieArrays:
    """The ties of both kinds, for the same surfaces."""
    surfaces = len(bars[0]) - 1
    parts = [
        (np.arange(surfaces).repeat(np.diff(first_tie)), ties, rows, stress)
        for first_tie, ties, rows, stress in (bars, piles)
    ]
    return _by_surface(surfaces, parts)


def _by_surface(surfaces: int, parts: list[tuple[Ints, Floats, Ints, Floats]]) -> TieArrays:
    """Put ties in order. Each part has the surface of each of its ties, and their three arrays."""
    surface, ties, rows, stress = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(surface, kind="stable")
    first_tie = np.searchsorted(surface[order], np.arange(surfaces + 1))
    return first_tie, ties[order], rows[order], stress[order]
