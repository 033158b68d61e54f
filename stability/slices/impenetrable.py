"""The impenetrable zones of a section, and whether slip surfaces keep out of them.

A surface may pass over such a zone or under it. One that lies above a surface moves with the
sliding mass, and adds its weight. A tension crack may not cut one.

Everything here is in the section's frame.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.geometry.arcs import STAYS_ABOVE, STAYS_BELOW, touch_angles
from slopecal.kernels.layout import Flags, Floats, Ints, X, Y
from slopecal.stability.slices.strips import BOTTOM_CORNERS, TOP_CORNERS

_CLEARANCE = 1e-9  # share of a half-angle
# In units of the section's tolerance:
_INSET = 0.25  # of a zone's sides, so that a surface may end at its corner
_ON_TOP = 1e-3  # slicing puts a base that is this near a zone's top in the zone
_LIFT = 2.0  # enough to put a line in the soil beside a zone


class Body(NamedTuple):
    """An unbroken part of an impenetrable layer, which any vertical line meets at most once.

    Attributes
    ----------
    layer : int
        The layer's number.
    top, bottom : ndarray, shape (strips, 2 ends, 2 coordinates)
        Its outline, as segments from left to right.
    """

    layer: int
    top: Floats
    bottom: Floats


class BlockedAngles(NamedTuple):
    """For each chord and body, the half-angles between which the chord's arcs cut the body."""

    over: Floats
    under: Floats

    def cut_by(self, half_angle: Floats) -> Flags:
        """Which bodies each chord's arc cuts."""
        return (self.over < half_angle[:, None]) & (half_angle[:, None] < self.under)

    def shallower(self, half_angle: Floats) -> Floats:
        """The deepest clear arc that is no deeper than each of these."""
        while (cut := self.cut_by(half_angle)).any():
            half_angle = np.where(cut, self.over, half_angle[:, None]).min(axis=1)
        return half_angle

    def deeper(self, half_angle: Floats) -> Floats:
        """The shallowest clear arc that is no shallower than each of these."""
        while (cut := self.cut_by(half_angle)).any():
            half_angle = np.where(cut, self.under, half_angle[:, None]).max(axis=1)
        return half_angle

    def nearest(self, half_angle: Floats) -> Floats:
        """The nearest clear arc to each of these."""
        shallower, deeper = self.shallower(half_angle), self.deeper(half_angle)
        return np.where(half_angle - shallower <= deeper - half_angle, shallower, deeper)


class Impenetrable:
    """A section's impenetrable zones.

    Parameters
    ----------
    corners, layer : ndarray
        All the zones of the section, from `strips.outlines`.
    is_hard : sequence of bool
        Whether each layer is impenetrable.
    tolerance : float
        Lengths below this are rounding error.

    Attributes
    ----------
    bodies : list of Body
        The zones, joined up.
    layers_over_soil : list of int
        The impenetrable layers that have soil beneath them, and so may be part of a sliding mass.
    """

    def __init__(
        self, corners: Floats, layer: Ints, is_hard: Sequence[bool], tolerance: float
    ) -> None:
        hard = np.array(is_hard)[layer]
        self.bodies = _bodies(corners[hard], layer[hard], tolerance)
        in_one_strip = np.diff(corners[:, 0, X]) == 0.0
        self.layers_over_soil = np.unique(layer[:-1][in_one_strip & hard[:-1] & ~hard[1:]]).tolist()
        self._tolerance = tolerance
        lines = [line for body in self.bodies for line in (body.top, body.bottom)]
        self._segments = _inset(np.concatenate([np.empty((0, 2, 2)), *lines]), _INSET * tolerance)
        self._first_segment = np.cumsum([0, *map(len, lines)])

    def blocked_angles(self, ends: Floats) -> BlockedAngles:
        """The arcs that cut each body. `ends` are rows of (x, y) at the exit, then at the entry."""
        angles = np.empty((len(ends), 2 * len(self.bodies), 2))
        touch_angles(np.ascontiguousarray(ends), self._segments, self._first_segment, angles)
        over = angles[:, 0::2, STAYS_ABOVE] * (1.0 - _CLEARANCE)
        under = angles[:, 1::2, STAYS_BELOW] * (1.0 + _CLEARANCE)
        return BlockedAngles(over, under)

    def cut_by_cracks(self, entries: Floats) -> Flags:
        """Which bodies lie straight above each (x, y), where a surface ends in a crack."""
        x, y = entries.T
        cut = np.zeros((len(entries), len(self.bodies)), bool)
        for number, body in enumerate(self.bodies):
            top_x, top_y = body.top.reshape(-1, 2).T
            within = (x > top_x[0] + self._tolerance) & (x < top_x[-1] - self._tolerance)
            cut[:, number] = within & (np.interp(x, top_x, top_y) > y + self._tolerance)
        return cut

    def cut_by_polylines(self, lines: Floats) -> Flags:
        """Which bodies each polyline cuts, as (surfaces, bodies). It may repeat its last point."""
        cut = np.zeros((len(lines), len(self.bodies)), bool)
        for number, body in enumerate(self.bodies):
            surface, _, _, _ = self._cuts(body, lines)
            cut[surface, number] = True
        return cut

    def moved_clear(self, line: Floats, most: float) -> Floats:
        """The polyline, with each piece that cuts a body by at most `most` moved out of it."""
        lift, drop = np.zeros((2, len(line)))
        for body in self.bodies:
            _, piece, to_top, to_bottom = self._cuts(body, line[None])
            goes_over = to_top <= np.minimum(to_bottom, most)
            goes_under = ~goes_over & (to_bottom <= most)
            spare = _LIFT * self._tolerance
            for vertex in (piece, piece + 1):
                np.maximum.at(lift, vertex[goes_over], to_top[goes_over] + spare)
                np.maximum.at(drop, vertex[goes_under], to_bottom[goes_under] + spare)
        return np.c_[line[:, X], line[:, Y] + lift - drop]

    def _cuts(self, body: Body, lines: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """For each cut of a body's strip by a piece of a polyline: the surface, the piece, and how
        far that must rise, or else fall, to clear it."""
        surface, piece = np.nonzero(np.diff(lines[..., X]) > 0.0)
        pieces = np.stack([lines[surface, piece], lines[surface, piece + 1]], axis=1)
        first = np.searchsorted(body.top[:, 1, X], pieces[:, 0, X], "right")
        count = np.searchsorted(body.top[:, 0, X], pieces[:, 1, X]) - first

        # From here on there is an entry for each pair of a piece and a strip that it spans.
        pair = np.repeat(np.arange(len(pieces)), count)
        strip = first[pair] + np.arange(len(pair)) - (count.cumsum() - count)[pair]
        x = np.clip(pieces[pair, :, X], body.top[strip, :1, X], body.top[strip, 1:, X])
        y = _levels(pieces[pair], x)
        to_top = _levels(body.top[strip], x) - y
        to_bottom = (y - _levels(body.bottom[strip], x)).max(axis=1)
        on_top = _ON_TOP * self._tolerance
        cuts = (to_top.max(axis=1) > on_top) | (to_top.min(axis=1) > -on_top)
        cuts &= (to_bottom > 0.5 * on_top) & (x[:, 1] - x[:, 0] > _INSET * self._tolerance)
        return surface[pair][cuts], piece[pair][cuts], to_top.max(axis=1)[cuts], to_bottom[cuts]


def _levels(segments: Floats, x: Floats) -> Floats:
    """Each segment's level at its own row of `x`."""
    start, run = segments[:, 0], segments[:, 1] - segments[:, 0]
    return start[:, Y, None] + (x - start[:, X, None]) * (run[:, Y] / run[:, X])[:, None]


def _inset(segments: Floats, by: float) -> Floats:
    x = segments[..., X] + [by, -by]
    return np.ascontiguousarray(np.stack([x, _levels(segments, x)], axis=-1))


def _bodies(corners: Floats, layer: Ints, tolerance: float) -> list[Body]:
    """Chain zones, which are in order of x, wherever one adjoins another of its layer."""
    tops, bottoms = corners[:, TOP_CORNERS], corners[:, BOTTOM_CORNERS]

    def adjoins(left: int, right: int) -> bool:
        if layer[left] != layer[right] or tops[left, 1, X] != tops[right, 0, X]:
            return False
        top = min(tops[left, 1, Y], tops[right, 0, Y])
        return bool(top - max(bottoms[left, 1, Y], bottoms[right, 0, Y]) > tolerance)

    chains: list[list[int]] = []
    for zone in range(len(layer)):
        if (tops[zone, :, Y] - bottoms[zone, :, Y]).max() <= tolerance:
            continue
        for chain in chains:
            if adjoins(chain[-1], zone):
                chain.append(zone)
                break
        else:
            chains.append([zone])
    return [Body(int(layer[chain[0]]), tops[chain], bottoms[chain]) for chain in chains]
