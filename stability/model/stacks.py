"""Lay out reinforcement: each entry of the model becomes one or more straight bars."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import crossings, highest_at
from slopecal.stability.model.reinforcement import MOST_BARS, Reinforcement

_NEAR = 1e-3  # of a bar's length: the rounding of a point that was meant to be on the face


@dataclass(frozen=True)
class Bar:
    """One layer of reinforcement: its two ends, and the index of the entry that it came from."""

    ends: Floats
    entry: int


def lay_stacks(entries: Sequence[Reinforcement], geometry: Geometry) -> list[Bar]:
    """Every bar of the slope, from the lowest up."""
    if sum(entry.count for entry in entries) > MOST_BARS:
        raise InputError(f"has more than {MOST_BARS} layers in all; use fewer", "reinforcement")
    ground, bars = np.array(geometry.profile), []
    for i, entry in enumerate(entries):
        try:
            bars += [Bar(ends, i) for ends in _stack(entry, ground)]
        except InputError as error:
            raise error.within(f"reinforcement[{i + 1}]") from None
    return sorted(bars, key=lambda bar: bar.ends[:, 1].mean())


def _cover(ground: Floats, points: Floats) -> Floats:
    """Depth of soil over each point; negative in the air, and beyond the section."""
    return np.nan_to_num(highest_at(ground, points[..., 0]) - points[..., 1], nan=-1.0)


def _stack(entry: Reinforcement, ground: Floats) -> list[Floats]:
    start = np.array(entry.start)
    if entry.length is not None:
        both = start + np.array([[entry.length, 0.0], [-entry.length, 0.0]])
        end = both[_cover(ground, 0.5 * (both + start)).argmax()]
    else:
        end = np.array(entry.end)
    stack = [np.array([start, end])]
    for rise in _gaps(entry):
        stack.append(_next_up(stack[-1], rise, ground, len(stack) + 1))
    along = np.linspace(0.0, 1.0, 21)[:, None]
    for ends in stack:
        if not np.any(_cover(ground, ends[0] + along * (ends[1] - ends[0])) >= 0.0):
            raise InputError("lies wholly outside the soil; check start and end")
    return [_in_soil(ends, ground) for ends in stack]


def _gaps(entry: Reinforcement) -> Floats:
    """The rise from each layer of a stack to the next."""
    lowest, highest = np.broadcast_to(entry.spacing or 0.0, 2)
    return np.linspace(lowest, highest, entry.count - 1)


def _in_soil(ends: Floats, ground: Floats) -> Floats:
    """Cut off what sticks out, since air grips nothing, and put an end near the face on it."""
    run, side, off = ends[1] - ends[0], np.diff(ground, axis=0), ground[:-1] - ends[0]
    cross = run[0] * side[:, 1] - run[1] * side[:, 0]
    cross[cross == 0.0] = np.nan
    on_bar = (off[:, 0] * side[:, 1] - off[:, 1] * side[:, 0]) / cross
    on_ground = (off[:, 0] * run[1] - off[:, 1] * run[0]) / cross
    meets = on_bar[(np.abs(on_ground - 0.5) < 0.5 + 1e-9) & (np.abs(on_bar - 0.5) < 0.5 + _NEAR)]
    in_air = highest_at(ground, ends[:, 0]) < ends[:, 1]
    first, last = meets.min(initial=np.inf), meets.max(initial=-np.inf)
    first = first if first < (1.0 - _NEAR if in_air[0] else _NEAR) else 0.0
    last = last if last > (_NEAR if in_air[1] else 1.0 - _NEAR) else 1.0
    return ends[0] + np.outer([first, last], run) if first < last else ends


def _next_up(ends: Floats, spacing: float, ground: Floats, number: int) -> Floats:
    """The bar `spacing` higher, moved sideways as far as the face moves."""
    x, y = ends[0]
    below, above = crossings(ground, y), crossings(ground, y + spacing)
    if not len(above):
        raise InputError(
            f"layer {number}, at y = {y + spacing:g}, misses the face; reduce count or spacing",
            "count",
        )
    face = below[np.abs(below - x).argmin()] if len(below) else x
    return ends + np.array([above[np.abs(above - face).argmin()] - face, spacing])
