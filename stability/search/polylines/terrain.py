"""A section as the search for polylines sees it: its ground, its limits and its beds."""

import functools

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.layout import Terrain
from slopecal.stability.search.circles import ENDS, CircleFamily
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.strips import outlines

_LIFT = 2.0  # times the section's tolerance: enough to put a bed in the soil above its line
_LEAST_DEPTH = 1e-3  # share of the relief
_LEAST_WIDTH = 0.01  # share of the relief
_MOST_BARS = 6  # a stack's layers are much alike, so a few serve as beds for them all
_STRAIGHT = 1e-9  # a smaller change of gradient is not a fold
_BOTTOM = [3, 2]  # a zone's bottom corners, from left to right


@functools.lru_cache(maxsize=8)
def terrain_of(family: CircleFamily) -> Terrain:
    """The terrain of a family's section, within the same limits as its circles."""
    section = family.section
    lift = [0.0, _LIFT * section.tolerance]
    beds = [bed + lift for bed in (*_layer_beds(section), *_bar_beds(section))]
    return Terrain(
        ground=np.ascontiguousarray(section.ground, float),
        distance=family.distance,
        features=family.features,
        beds=np.concatenate(beds),
        first_of_bed=np.cumsum([0, *map(len, beds)]),
        end_limits=np.ascontiguousarray(family.bounds[:, ENDS].T),
        crack_depth=float(family.crack_depth),
        least_depth=max(float(section.slope.search.min_depth), _LEAST_DEPTH * family.relief),
        least_width=_LEAST_WIDTH * family.relief,
        greatest_depth=float(family.greatest_depth),
        tolerance=section.tolerance,
    )


def beds_of(terrain: Terrain) -> list[Floats]:
    """Each bed's points."""
    return np.split(terrain.beds, terrain.first_of_bed[1:-1])


def _layer_beds(section: Section) -> list[Floats]:
    """The hard stratum, then each unbroken stretch of a layer's bottom or top, without repeats."""
    corners, layer = outlines(section.strips, section.floor)
    bottoms = corners[:, _BOTTOM]
    is_deepest = np.zeros(len(layer), bool)
    is_deepest[section.strips.first_zone[1:] - 1] = True
    layer_below = np.roll(layer, -1)
    is_boundary = ~is_deepest & (layer_below != layer)

    beds = [_without_straight_points(np.r_[bottoms[is_deepest, 0], bottoms[is_deepest][-1:, 1]])]
    for owner in (layer, layer_below):
        for number in np.unique(owner[is_boundary]):
            for bed in _join(bottoms[is_boundary & (owner == number)], section.tolerance):
                if not any(np.array_equal(bed, earlier) for earlier in beds):
                    beds.append(bed)
    return beds


def _join(segments: Floats, tolerance: float) -> list[Floats]:
    """Join segments, which are in order of x, into lines wherever one goes on from another."""
    lines: list[list[list[float]]] = []
    for start, end in segments.tolist():
        for line in lines:
            x, y = line[-1]
            if abs(x - start[X]) + abs(y - start[Y]) <= 10.0 * tolerance:
                line.append(end)
                break
        else:
            lines.append([start, end])
    return [_without_straight_points(np.array(line)) for line in lines]


def _without_straight_points(line: Floats) -> Floats:
    gradient = np.diff(line[:, Y]) / np.diff(line[:, X])
    return line[np.r_[True, np.abs(np.diff(gradient)) > _STRAIGHT, True]]


def _bar_beds(section: Section) -> list[Floats]:
    """Some layers of reinforcement, the lowest among them. A slide just above one does not cut it.

    Each goes on a little past its ends, so that a surface can rise clear of the layers above.
    """
    bars = section.ties.ends
    chosen = np.unique(np.linspace(0, len(bars) - 1, min(len(bars), _MOST_BARS)).round())
    beds = []
    for bar in bars[chosen.astype(int)]:
        left, right = bar[np.argsort(bar[:, X])]
        run = right - left
        if run[X] > abs(run[Y]):
            beds.append(np.array([left - 0.5 * run, right + run]))
    return beds
