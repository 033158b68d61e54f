"""A slope's layers of reinforcement, and ways to resize them."""

import math

import numpy as np

from slopecal.stability.model.lines import highest_at
from slopecal.stability.model.reinforcement import Reinforcement
from slopecal.stability.model.slope import (
    Slope,
)
from slopecal.stability.model.stacks import Bar, lay_stacks


def lay_bars(slope: Slope) -> list[Bar]:
    """Every bar of the slope, from the lowest up."""
    return lay_stacks(slope.reinforcement, slope.geometry)


def longest(slope: Slope) -> float:
    """The length of the longest layer, as stated."""
    return max(e.length or math.dist(e.start, e.end or e.start) for e in slope.reinforcement)


def strongest(slope: Slope) -> float:
    """The greatest mean rupture strength of a layer."""
    return max(float(entry.strength) for entry in slope.reinforcement)


def lengthened(slope: Slope, times: float) -> Slope:
    """The slope with every layer `times` as long. The end nearer the ground stays where it is."""
    ground, entries = np.array(slope.geometry.profile), []
    for entry in slope.reinforcement:
        if entry.length is not None:
            entries.append(entry.replace(length=entry.length * times))
            continue
        ends = np.array([entry.start, entry.end])
        fixed = ends[np.fmin(highest_at(ground, ends[:, 0]) - ends[:, 1], np.inf).argmin()]
        start, end = (fixed + times * (ends - fixed)).tolist()
        entries.append(entry.replace(start=start, end=end))
    return slope.replace(reinforcement=entries)


def respaced(stack: Reinforcement, count: int) -> Reinforcement:
    """A stack of 2 or more with another `count`. Its lowest and highest layers stay in place."""
    spacing = np.array(stack.spacing) * (stack.count - 1) / (count - 1)
    return stack.replace(count=count, spacing=(spacing.mean() if count == 2 else spacing).tolist())
