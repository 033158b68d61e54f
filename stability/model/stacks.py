"""Lay out reinforcement: each entry of ``[[reinforcement]]`` becomes a stack of straight bars.

A bar is one layer of reinforcement. Its `ends` are a (2, 2) array: two (x, y) points.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import cross, crossings, highest_at
from slopecal.stability.model.reinforcement import MOST_BARS, Reinforcement

_NEAR = 1e-3  # of a bar's length: the rounding of a point that was meant to be on the face
_ROUNDING = 1e-9  # of a piece of ground, so that a bar cannot slip between two pieces
_TEST_POINTS = 21  # along a bar, of which one at least must be in the soil


@dataclass(frozen=True)
class Bar:
    """One layer of reinforcement: its two ends, and the index of the entry that it came from."""

    ends: Floats
    entry: int

    @property
    def level(self) -> float:
        """The y of its middle."""
        return float(self.ends[:, Y].mean())


def lay_stacks(entries: Sequence[Reinforcement], geometry: Geometry) -> list[Bar]:
    """The bars of all the entries, from the lowest up, each trimmed to the ground."""
    if sum(entry.count for entry in entries) > MOST_BARS:
        raise InputError(f"has more than {MOST_BARS} layers in all; use fewer", "reinforcement")
    ground = np.array(geometry.profile)
    bars = []
    for index, entry in enumerate(entries):
        try:
            bars += [Bar(ends, index) for ends in _lay_stack(entry, ground)]
        except InputError as error:
            raise error.within(f"reinforcement[{index + 1}]") from None
    return sorted(bars, key=lambda bar: bar.level)


def _lay_stack(entry: Reinforcement, ground: Floats) -> list[Floats]:
    """The ends of each bar of one entry."""
    stack = [_lowest_bar(entry, ground)]
    for number, gap in enumerate(_gaps(entry), 2):
        stack.append(_next_bar_up(stack[-1], gap, ground, number))
    along = np.linspace(0.0, 1.0, _TEST_POINTS)[:, None]
    for start, end in stack:
        if not np.any(cover(ground, start + along * (end - start)) >= 0.0):
            raise InputError("lies wholly outside the soil; check start and end")
    return [trimmed(ends, ground) for ends in stack]


def cover(ground: Floats, points: Floats) -> Floats:
    """The depth of soil over each point. It is negative in the air, and beyond the section."""
    return np.nan_to_num(highest_at(ground, points[..., X]) - points[..., Y], nan=-1.0)


def _lowest_bar(entry: Reinforcement, ground: Floats) -> Floats:
    """The bar as given. One given by its length runs whichever way has more soil over it."""
    if entry.length is None:
        return np.array([entry.start, entry.end])
    start = np.array(entry.start)
    possible_ends = start + np.array([[entry.length, 0.0], [-entry.length, 0.0]])
    middles = 0.5 * (possible_ends + start)
    return np.array([start, possible_ends[cover(ground, middles).argmax()]])


def _gaps(entry: Reinforcement) -> Floats:
    """The rise from each bar of a stack to the next."""
    lowest, highest = np.broadcast_to(entry.spacing or 0.0, 2)
    return np.linspace(lowest, highest, entry.count - 1)


def _next_bar_up(ends: Floats, gap: float, ground: Floats, number: int) -> Floats:
    """The bar `gap` higher, moved sideways as far as the face moves. Errors quote its `number`."""
    x, y = ends[0]
    faces_here = crossings(ground, y)
    faces_above = crossings(ground, y + gap)
    if not len(faces_above):
        raise InputError(
            f"layer {number}, at y = {y + gap:g}, misses the face; reduce count or spacing",
            "count",
        )
    face = _nearest(faces_here, x) if len(faces_here) else x
    return ends + np.array([_nearest(faces_above, face) - face, gap])


def _nearest(values: Floats, target: float) -> float:
    return values[np.abs(values - target).argmin()]


def trimmed(ends: Floats, ground: Floats) -> Floats:
    """Cut off what sticks out, since air gives no anchorage, and put an end near the face on it."""
    start, end = ends
    shares = _ground_crossings(ends, ground)
    start_in_air, end_in_air = highest_at(ground, ends[:, X]) < ends[:, Y]
    # An end in the air moves to the nearest crossing, unless that is at the other end. An end in
    # the soil moves only to a crossing right beside it.
    first = shares.min(initial=np.inf)
    if first >= (1.0 - _NEAR if start_in_air else _NEAR):
        first = 0.0
    last = shares.max(initial=-np.inf)
    if last <= (_NEAR if end_in_air else 1.0 - _NEAR):
        last = 1.0
    return start + np.outer([first, last], end - start) if first < last else ends


def _ground_crossings(ends: Floats, ground: Floats) -> Floats:
    """Where a bar meets the ground, as shares of its length from its start."""
    start, end = ends
    bar = end - start
    pieces = np.diff(ground, axis=0)
    to_pieces = ground[:-1] - start
    determinant = cross(bar, pieces)
    determinant[determinant == 0.0] = np.nan  # parallel lines do not meet
    along_bar = cross(to_pieces, pieces) / determinant
    along_piece = cross(to_pieces, bar) / determinant
    on_piece = np.abs(along_piece - 0.5) < 0.5 + _ROUNDING
    on_bar = np.abs(along_bar - 0.5) < 0.5 + _NEAR
    return along_bar[on_piece & on_bar]
