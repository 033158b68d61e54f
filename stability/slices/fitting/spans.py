"""What fitting a circle and fitting a polyline share. `key` is the argument that an error names."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError
from slopecal.stability.slices.section import Section

#: A given surface has been rounded, so it may miss the toe or the hard stratum by this share of
#: its size. The distance is called its `allowance`.
ROUNDING = 3e-4
_LARGEST_NUMBER = 1e9
#: The x of the two ends of a sliding mass.
Span = tuple[float, float]


class Fit(NamedTuple):
    """A surface with its two ends, and any warnings about it."""

    shape: Floats
    warnings: list[str]


def finite_numbers(given: object) -> Floats | None:
    """A new array, or None unless it is all finite numbers of ordinary size."""
    try:
        array = np.array(given, float)
    except (TypeError, ValueError):
        return None
    return array if np.all(abs(array) < _LARGEST_NUMBER) else None


def underground_spans(x: Floats, depth: Floats, narrowest: float, key: str) -> list[Span]:
    """The spans between successive `x` in which the surface's `depth` is positive."""
    spans = [
        (left, right)
        for (left, right), span_depth in zip(pairwise(x), depth, strict=True)
        if span_depth > 0 and right - left > narrowest
    ]
    if not spans:
        raise InputError("misses the slope: it does not pass below the ground", key)
    return spans


def crack_line(section: Section) -> Floats:
    """The line on which the foot of a tension crack lies."""
    return section.ground - [0, section.crack_depth]
