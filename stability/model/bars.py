"""A slope's bars, which are its single layers of reinforcement, and ways to resize them."""

import math

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.lines import highest_at
from slopecal.stability.model.reinforcement import Reinforcement
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.stacks import Bar, lay_stacks


def lay_bars(slope: Slope) -> list[Bar]:
    """Every bar of the slope, from the lowest up."""
    return lay_stacks(slope.reinforcement, slope.geometry)


def longest(slope: Slope) -> float:
    """The length of the longest bar as it was given, before any trimming to the ground."""
    return max(map(_given_length, slope.reinforcement))


def _given_length(entry: Reinforcement) -> float:
    if entry.length is not None:
        return entry.length
    assert entry.end is not None
    return math.dist(entry.start, entry.end)


def strongest(slope: Slope) -> float:
    """The greatest mean rupture strength of a bar."""
    return max(float(entry.strength) for entry in slope.reinforcement)


def lengthened(slope: Slope, times: float) -> Slope:
    """The slope with every bar `times` as long. The end nearer the ground stays where it is."""
    ground = np.array(slope.geometry.profile)
    entries = [_lengthened_entry(entry, times, ground) for entry in slope.reinforcement]
    return slope.replace(reinforcement=entries)


def _lengthened_entry(entry: Reinforcement, times: float, ground: Floats) -> Reinforcement:
    if entry.length is not None:
        return entry.replace(length=entry.length * times)
    ends = np.array([entry.start, entry.end])
    depth = highest_at(ground, ends[:, X]) - ends[:, Y]
    depth[np.isnan(depth)] = np.inf  # an end beyond the section is the buried one
    fixed = ends[depth.argmin()]
    start, end = (fixed + times * (ends - fixed)).tolist()
    return entry.replace(start=start, end=end)


def respaced(stack: Reinforcement, count: int) -> Reinforcement:
    """A stack of 2 or more with another `count`. Its lowest and highest bars do not move."""
    spacing = np.array(stack.spacing) * (stack.count - 1) / (count - 1)
    if count == 2:  # a single gap cannot be graded
        spacing = spacing.mean()
    return stack.replace(count=count, spacing=spacing.tolist())
