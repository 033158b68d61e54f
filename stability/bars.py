"""Lay out reinforcement: each entry of the model becomes one or more straight bars."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.inputs import InputError
from slopecal.stability.lines import crossings, highest_at
from slopecal.stability.model import MOST_BARS, Reinforcement, Slope


@dataclass(frozen=True)
class Bar:
    """One layer of reinforcement: its two ends, and the index of the entry that it came from."""

    ends: Floats
    entry: int


def lay_bars(slope: Slope) -> list[Bar]:
    """Every bar of the slope, from the lowest up."""
    if sum(entry.count for entry in slope.reinforcement) > MOST_BARS:
        raise InputError(f"has more than {MOST_BARS} layers in all; use fewer", "reinforcement")
    ground, bars = np.array(slope.geometry.profile), []
    for i, entry in enumerate(slope.reinforcement):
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
    for _ in range(entry.count - 1):
        stack.append(_next_up(stack[-1], entry.spacing or 0.0, ground, len(stack) + 1))
    along = np.linspace(0.0, 1.0, 21)[:, None]
    for ends in stack:
        if not np.any(_cover(ground, ends[0] + along * (ends[1] - ends[0])) >= 0.0):
            raise InputError("lies wholly outside the soil; check start and end")
    return stack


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
