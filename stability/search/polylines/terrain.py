"""A section as the search for polylines sees it: its ground, its limits and its beds."""

import functools

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.layout import Terrain
from slopecal.stability.model.lines import lowest_at
from slopecal.stability.search.circles import ENDS, CircleFamily
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.strips import BOTTOM_CORNERS, TOP_CORNERS, outlines

_LIFT = 2.0  # times the section's tolerance: enough to put a bed in the soil above its line
_LEAST_DEPTH = 1e-3  # share of the relief
_LEAST_WIDTH = 0.01  # share of the relief
_LEAST_COVER = 0.02  # share of a pile's length: under less soil, its head is at the ground
_MOST_BARS = 6  # a stack's layers are much alike, so a few serve as beds for them all
_STRAIGHT = 1e-9  # a smaller change of gradient is not a fold
_JOINED = 10.0  # times the section's tolerance: two ends that are this near are one point


@functools.lru_cache(maxsize=8)
def terrain_of(family: CircleFamily) -> Terrain:
    """The terrain of a family's section, within the same limits as its circles."""
    section = family.section
    lift = [0.0, _LIFT * section.tolerance]
    beds = [
        bed + lift for bed in (*_layer_beds(section), *_bar_beds(section), *_pile_beds(section))
    ]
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
    """The hard stratum, then each unbroken stretch of a layer's bottom or top, without repeats.

    Impenetrable zones that rest on the hard stratum count as part of it.
    """
    corners, layer = outlines(section.strips, section.floor)
    first_zone = section.strips.first_zone
    is_hard = np.array([bool(own.impenetrable) for own in section.slope.layers])[layer]
    bottoms = corners[:, BOTTOM_CORNERS]
    # A slide passes just under an impenetrable zone, so that bed is lowered and not lifted.
    bottoms[is_hard, :, Y] -= 2.0 * _LIFT * section.tolerance

    zone = np.arange(len(layer))
    deepest_soil = np.maximum.reduceat(np.where(is_hard, -1, zone), first_zone[:-1])
    has_soil = (deepest_soil >= 0)[:, None, None]
    stratum = np.where(has_soil, bottoms[deepest_soil], corners[first_zone[:-1]][:, TOP_CORNERS])
    layer_below = np.roll(layer, -1)
    is_boundary = (zone < deepest_soil.repeat(np.diff(first_zone))) & (layer_below != layer)
    is_boundary &= ~(is_hard & np.roll(is_hard, -1))

    beds = [_with_steps(stratum, section.tolerance)]
    for owner, bounds in ((layer, is_boundary), (layer_below, is_boundary & ~is_hard)):
        for number in np.unique(owner[bounds]):
            for bed in _join(bottoms[bounds & (owner == number)], section.tolerance):
                if not any(np.array_equal(bed, earlier) for earlier in beds):
                    beds.append(bed)
    return beds


def _with_steps(segments: Floats, tolerance: float) -> Floats:
    """One line from a segment in each strip. A bed cannot be vertical, so its steps lean a hair."""
    points = segments.copy()
    rise = points[1:, 0, Y] - points[:-1, 1, Y]
    is_step = np.abs(rise) > _JOINED * tolerance
    points[:-1, 1, X] -= 0.25 * tolerance * (is_step & (rise > 0.0))
    points[1:, 0, X] += 0.25 * tolerance * (is_step & (rise < 0.0))
    is_kept = np.c_[np.ones(len(points), bool), np.r_[is_step, True]]
    return _without_straight_points(points[is_kept])


def _join(segments: Floats, tolerance: float) -> list[Floats]:
    """Join segments, which are in order of x, into lines wherever one goes on from another."""
    lines: list[list[list[float]]] = []
    for start, end in segments.tolist():
        for line in lines:
            x, y = line[-1]
            if x <= start[X] and start[X] - x + abs(y - start[Y]) <= _JOINED * tolerance:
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


def _pile_beds(section: Section) -> list[Floats]:
    """A level line just under each pile's tip, and one over a buried head. F jumps at both."""
    beds = []
    left, right = section.ground[[0, -1], X]
    under_the_tip = 2.0 * _LIFT * section.tolerance  # every bed is then lifted by half of this
    for head, tip in section.piles.ends:
        length = head[Y] - tip[Y]
        for (x, y), below in ((head, 0.0), (tip, under_the_tip)):
            is_buried = lowest_at(section.ground, x) - y > _LEAST_COVER * length
            if is_buried and y - below > section.floor:
                span = np.clip([x - length, x + length], left, right)
                beds.append(np.c_[span, [y - below] * 2])
    return beds
