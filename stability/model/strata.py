"""Which layer lies where, in a section that has polygons.

The section is cut into vertical strips, and each strip gets a list of its layers from the ground
down, as the log of a borehole would give them. A layer may appear in it more than once.

Rounded coordinates leave hairline gaps between outlines that were meant to meet. Such a gap is
empty, or shows a film of some earlier layer, which a search would take for a seam. Both are mended.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints, X
from slopecal.stability.model.geometry import Geometry, Points, hairline, rounding, stratum_line
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.lines import level_line, segments
from slopecal.stability.model.polygons import SortedStrip, polygon_edges, sorted_strips

NO_LAYER = -1
_GROUND, _STRATUM = -2, -3  # these own edges, as the layers do
_WIDEST_GAP = 2.0  # hairlines: a steep gap is cut into several narrow strips
_STRAIGHT = 1e-3  # of the rounding error: a smaller bend is none

#: A layer's `top` and its `polygon`.
_Place = tuple[float | Points | None, Points | None]


class Strata(NamedTuple):
    """The layers of each strip, from the ground down, in the user's frame.

    Attributes
    ----------
    x : (strips + 1,) float
        The strips' sides.
    layer : (most layers in a strip, strips) int
        Each layer's number, and `NO_LAYER` after a strip's last.
    top : (most layers in a strip, strips, 2) float
        The level of its top at the strip's left and right, or NaN.
    taken : (layers, layers) float
        The area of soil within the first layer's place that belongs to the second.
    """

    x: Floats
    layer: Ints
    top: Floats
    taken: Floats

    def lines(self) -> list[Floats]:
        """The top of every strip's second layer as one line with steps, then the third's, etc."""
        x = self.x.repeat(2)[1:-1]
        return [np.c_[x, levels.ravel()] for levels in self.top[1:]]

    def layers_at(self, x: Floats) -> Ints:
        """The layers under each x, as (points, most layers in a strip)."""
        return self.layer[:, np.searchsorted(self.x[1:-1], x)].T


class _Piece(NamedTuple):
    """A layer in one strip, with the levels at the strip's left and right."""

    layer: int
    top: Floats
    bottom: Floats


class _Log(NamedTuple):
    """A strip's sides, and its pieces from the ground down."""

    left: float
    right: float
    pieces: list[_Piece]

    @property
    def gaps(self) -> list[_Piece]:
        return [piece for piece in self.pieces if piece.layer == NO_LAYER]


def has_polygons(layers: Sequence[Layer]) -> bool:
    """Whether any layer is a polygon, so that the order of the list is not that of depth."""
    return any(layer.polygon for layer in layers)


def find_strata(geometry: Geometry, layers: Sequence[Layer]) -> Strata:
    """The strata of a section. Raises an `InputError` if some soil is in no layer."""
    return _strata(geometry, tuple((layer.top, layer.polygon) for layer in layers))


@functools.lru_cache(maxsize=8)
def _strata(geometry: Geometry, places: tuple[_Place, ...]) -> Strata:
    logger = _Logger(geometry, places)
    left, right = geometry.profile[0][X], geometry.profile[-1][X]
    logs = [
        logger.log(strip) for strip in sorted_strips(logger.edges, left, right, logger.tolerance)
    ]
    logs = _filled_from_sides(logs, logger.hairline, logger.tolerance)
    logs = _merged(logs, _STRAIGHT * logger.tolerance)

    layer = np.full((max(len(log.pieces) for log in logs), len(logs)), NO_LAYER)
    top = np.full((*layer.shape, 2), np.nan)
    for strip, log in enumerate(logs):
        for rank, piece in enumerate(log.pieces):
            layer[rank, strip] = piece.layer
            top[rank, strip] = piece.top
    return Strata(np.array([left, *(log.right for log in logs)]), layer, top, logger.taken)


class _Logger:
    """Lists the layers of strips, by going down through the edges of all the outlines."""

    def __init__(self, geometry: Geometry, places: Sequence[_Place]) -> None:
        ground = np.array(geometry.profile)
        edges = {_GROUND: segments(ground), _STRATUM: segments(stratum_line(geometry))}
        for number, (top, polygon) in enumerate(places):
            if polygon:
                edges[number] = polygon_edges(polygon)
            elif top is not None:
                line = np.array(top) if isinstance(top, tuple) else level_line(ground, top)
                edges[number] = segments(line)
        self.edges = np.concatenate(list(edges.values()))
        self.hairline = hairline(geometry)
        self.tolerance = rounding(geometry)
        self.taken = np.zeros((len(places), len(places)))
        self._owner = np.repeat(list(edges), [len(own) for own in edges.values()])
        self._polygons = {number for number, (_, polygon) in enumerate(places) if polygon}
        self._everywhere = set(range(len(places))) - set(edges)

    def log(self, strip: SortedStrip) -> _Log:
        """A strip's layers, with its thin gaps mended."""
        owners = self._owner[strip.edges].tolist()
        levels = strip.levels
        ground, stratum = owners.index(_GROUND), owners.index(_STRATUM)
        thickness = (-np.diff(levels.mean(axis=1))).tolist()
        inside = set(self._everywhere)
        pieces, gaps = [], []
        for k, owner in enumerate(owners[:stratum]):
            if owner != _GROUND:
                inside ^= {owner}
            if k < ground or thickness[k] <= self.tolerance:
                continue
            layer = max(inside, default=NO_LAYER)
            self.taken[list(inside), layer] += thickness[k] * (strip.right - strip.left)
            piece = _Piece(layer, levels[k], levels[k + 1])
            if self._is_hairline_gap(strip, owners, k, layer):
                gaps.append(piece)
            else:
                pieces.append(piece)
        pieces = pieces or gaps or [_Piece(NO_LAYER, levels[ground], levels[stratum])]
        return _Log(strip.left, strip.right, _closed_up(pieces, levels[ground], levels[stratum]))

    def _is_hairline_gap(self, strip: SortedStrip, owners: list[int], k: int, layer: int) -> bool:
        """Whether what lies under edge k is thin, and was not drawn so."""
        if not self._is_thin(strip, k, k + 1):
            return False
        if layer == NO_LAYER:
            return True
        own_above = [edge for edge in range(k + 1) if owners[edge] == layer]
        if layer in self._polygons:
            return not self._is_thin(strip, own_above[-1], owners.index(layer, k + 1))
        if own_above and self._is_thin(strip, own_above[-1], k + 1):
            return False
        near = [owner for edge, owner in enumerate(owners) if self._is_thin(strip, k, edge)]
        return not self._polygons.isdisjoint(near)

    def _is_thin(self, strip: SortedStrip, one: int, other: int) -> bool:
        """Whether two edges are within a hairline, measured square to the flatter."""
        (left, right), (other_left, other_right) = strip.levels[[one, other]].tolist()
        gradient = min(abs(right - left), abs(other_right - other_left)) / (
            strip.right - strip.left
        )
        gap = max(abs(left - other_left), abs(right - other_right))
        return gap <= self.hairline * math.hypot(1.0, gradient)


def _closed_up(pieces: list[_Piece], top: Floats, bottom: Floats) -> list[_Piece]:
    """Pieces that fill all from `top` to `bottom`: each reaches down to the next other layer."""
    firsts = [p for k, p in enumerate(pieces) if k == 0 or p.layer != pieces[k - 1].layer]
    levels = [top, *(piece.top for piece in firsts[1:]), bottom]
    return [_Piece(piece.layer, levels[k], levels[k + 1]) for k, piece in enumerate(firsts)]


def _filled_from_sides(logs: list[_Log], hairline: float, tolerance: float) -> list[_Log]:
    """Fill each narrow, upright gap with the layers beside it, and refuse any wider one."""
    whole = np.flatnonzero([not log.gaps for log in logs])
    filled = list(logs)
    for number, log in enumerate(logs):
        if not log.gaps:
            continue
        after = int(np.searchsorted(whole, number))
        first = whole[after - 1] + 1 if after else 0
        stop = whole[after] if after < len(whole) else len(logs)
        if (
            not len(whole)
            or _width_of_tall_gaps(logs[first:stop], hairline) > _WIDEST_GAP * hairline
        ):
            raise _uncovered(logs[first:stop])
        # At a vertical face, the gap belongs to the higher side.
        beside = [(logs[first - 1], 1)] if first else []
        beside += [(logs[stop], 0)] if stop < len(logs) else []
        neighbour, side = max(beside, key=lambda pair: pair[0].pieces[0].top[pair[1]])
        pieces = [part for p in log.pieces for part in _filling(p, neighbour, side, tolerance)]
        filled[number] = log._replace(
            pieces=_closed_up(pieces, log.pieces[0].top, log.pieces[-1].bottom)
        )
    return filled


def _width_of_tall_gaps(logs: list[_Log], hairline: float) -> float:
    """Where the hard stratum crops out, a strip has no soil, and needs no layer."""
    return sum(
        log.right - log.left
        for log in logs
        if any((gap.top - gap.bottom).max() > hairline for gap in log.gaps)
    )


def _filling(piece: _Piece, neighbour: _Log, side: int, tolerance: float) -> list[_Piece]:
    """The piece itself; or for a gap, the layers at the same levels on one `side` of a strip."""
    if piece.layer != NO_LAYER:
        return [piece]
    boundaries = [np.inf, *(other.top[side] for other in neighbour.pieces[1:]), -np.inf]
    levels = np.clip(np.array(boundaries)[:, None], piece.bottom, piece.top)
    parts = [_Piece(p.layer, levels[k], levels[k + 1]) for k, p in enumerate(neighbour.pieces)]
    return [part for part in parts if (part.top - part.bottom).max() > tolerance] or parts[:1]


def _uncovered(logs: list[_Log]) -> InputError:
    """The error for these strips, which names the middle of their largest gap."""
    _, x, y = max(
        (
            (log.right - log.left) * (gap.top - gap.bottom).mean(),
            0.5 * (log.left + log.right),
            0.5 * (gap.top + gap.bottom).mean(),
        )
        for log in logs
        for gap in log.gaps
    )
    return InputError(
        f"none holds the soil at ({x:g}, {y:g}); extend a polygon, or list first a layer with no "
        "top or polygon, which fills what the others leave",
        "layers",
    )


def _merged(logs: list[_Log], tolerance: float) -> list[_Log]:
    """Join strips between which nothing changes, since each side costs a surface a slice."""
    merged = [logs[0]]
    for log in logs[1:]:
        last = merged[-1]
        if _goes_straight_on(last, log, tolerance):
            pieces = [
                _Piece(a.layer, np.r_[a.top[0], b.top[1]], np.r_[a.bottom[0], b.bottom[1]])
                for a, b in zip(last.pieces, log.pieces, strict=True)
            ]
            merged[-1] = _Log(last.left, log.right, pieces)
        else:
            merged.append(log)
    return merged


def _goes_straight_on(before: _Log, after: _Log, tolerance: float) -> bool:
    if [piece.layer for piece in before.pieces] != [piece.layer for piece in after.pieces]:
        return False
    start, joint = np.array([piece.top for piece in before.pieces]).T
    next_joint, end = np.array([piece.top for piece in after.pieces]).T
    straight = start + (end - start) * (before.right - before.left) / (after.right - before.left)
    return bool(np.abs([joint - straight, next_joint - straight]).max() <= tolerance)
