"""First trials for the search, laid out so that every likely way of sliding has one near it.

They are blocks that slide along each bed, between a passive wedge and an active one; the bearing
failure under each surcharge; and the minima of the search over circles.
"""

import functools
from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.admissible import SHARPEST_BEND, STEEPEST_ENTRY, STEEPEST_EXIT
from slopecal.kernels.polylines.building import add_wedges
from slopecal.kernels.polylines.layout import ALONG, BED, Terrain, Trials, blank_trials
from slopecal.stability.model.lines import corners, highest_at, level_at, lowest_at
from slopecal.stability.search.circles import ENTRY, EXIT, CircleFamily
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.polylines.terrain import beds_of, terrain_of
from slopecal.stability.slices.surfaces import arc_points

# The angles of the passive and the active wedge: Rankine's, 45 -/+ phi / 2, for two soils. The
# flatter ones are for a wedge that is itself in weak soil.
_WEDGE_ANGLES = np.radians([(40.0, 47.0), (28.0, 58.0), (12.0, 42.0), (4.0, 54.0)])
_SPARE_BEND = np.radians(2.0)

_MOST_STATIONS = 18  # on one bed
_EVEN_STATIONS = 8
_MOST_FOLDS = 8
# A block's ends lie within about the bed's depth of a corner of the ground or the edge of a load.
_OFFSETS = np.array([0.0, -0.6, 0.5, -1.3])
_INSIDE = 100.0  # times the tolerance: keeps a station at an outcrop under the ground

# Prandtl's mechanism under a load from x = 0 to 1, without its two wedges.
_BEARING = np.array([(-0.5, -0.5), (-0.2, -0.68), (0.2, -0.68), (0.5, -0.5)])
_BEARING_ANGLES = np.radians([(40.0, 45.0), (25.0, 55.0)])
_BEARING_WIDTHS = (1.0, 0.5, 0.2)  # shares of the load's width, from its edge towards the toe

_ARC_VERTICES = 6


def seeds_by_kind(family: CircleFamily) -> list[Trials]:
    """The blocks on each bed, and then the bearing failures. Many will not be admissible."""
    # Copies, since a trial is settled in place when it is solved.
    return [Trials(seeds.vertices.copy(), seeds.counts) for seeds in _laid_seeds(family)]


@functools.lru_cache(maxsize=8)
def _laid_seeds(family: CircleFamily) -> list[Trials]:
    terrain = terrain_of(family)
    kinds = [_blocks(family, terrain, number, bed) for number, bed in enumerate(beds_of(terrain))]
    kinds.append(_bearing_failures(family, terrain))
    return [trials for trials in kinds if len(trials.counts)]


def as_trials(minima: Sequence[Minimum]) -> Trials:
    """Minima of one family as trials. A circle becomes a few of its chords."""
    trials = blank_trials(len(minima))
    for number, minimum in enumerate(minima):
        vertices = trials.vertices[number]
        if minimum.vertices is None:
            count = _ARC_VERTICES
            vertices[:count, [X, Y]] = _gentle(arc_points(minimum.shape, count))
            vertices[[0, count - 1], ALONG] = minimum.position[[EXIT, ENTRY]]
        else:
            count = len(minimum.vertices)
            vertices[:count] = minimum.vertices
        trials.counts[number] = count
    return trials


def _gentle(points: Floats) -> Floats:
    """Raise the points of an arc until neither end is steeper than a polyline may be."""
    x, y = points.T
    from_exit = y[0] - (x - x[0]) * np.tan(STEEPEST_EXIT - _SPARE_BEND)
    from_entry = y[-1] - (x[-1] - x) * np.tan(STEEPEST_ENTRY - _SPARE_BEND)
    return np.c_[x, np.maximum.reduce([y, from_exit, from_entry])]


def _blocks(family: CircleFamily, terrain: Terrain, number: int, bed: Floats) -> Trials:
    """A block between each pair of a bed's stations, with each pair of wedges."""
    x = _stations(family, bed)
    y = level_at(bed, x)
    gradient = np.diff(bed[:, Y]) / np.diff(bed[:, X])
    dip = np.arctan(gradient[np.searchsorted(bed[1:-1, X], x)])
    front, back = (np.repeat(k, len(_WEDGE_ANGLES)) for k in np.triu_indices(len(x)))
    exit_angle, entry_angle = np.resize(_WEDGE_ANGLES, (len(front), 2)).T

    trials = blank_trials(len(front))
    for vertex, station in ((1, front), (2, back)):
        trials.vertices[:, vertex, [X, Y]] = np.c_[x[station], y[station]]
        trials.vertices[:, vertex, BED] = number
    has_length = back > front
    trials.counts[:] = np.where(has_length, 4, 3)

    # The wedges must not meet the bed, or each other, at too sharp a bend.
    bend = SHARPEST_BEND - _SPARE_BEND
    entry_angle = np.clip(entry_angle, dip[back] + 0.2 * bend, dip[back] + bend)
    exit_angle = np.minimum(exit_angle, bend - np.where(has_length, dip[front], entry_angle))
    add_wedges(terrain, trials, exit_angle, entry_angle)
    return trials


def _stations(family: CircleFamily, bed: Floats) -> Floats:
    """Where blocks on a bed may begin and end: those furthest apart, from the likely places."""
    section = family.section
    margin = _INSIDE * section.tolerance
    left = max(bed[0, X], section.ground[0, X]) + margin
    right = min(bed[-1, X], section.ground[-1, X]) - margin
    marks = np.r_[family.point(family.corners[1:-1])[0], family.load_x].clip(left, right)
    depth = np.maximum(highest_at(section.ground, marks) - level_at(bed, marks), 0.0)
    bar_ends = section.support_ends[:, :, X].max(axis=1)
    likely = np.r_[
        (marks[:, None] + depth[:, None] * _OFFSETS).ravel(),
        bed[corners(bed, _MOST_FOLDS), X],
        np.quantile(bar_ends, [0.0, 0.5, 1.0]) + margin if len(bar_ends) else [],
    ].clip(left, right)
    # Between the outermost marks is where the slope is, however wide the section.
    span = np.r_[marks, 0.5 * (left + right)] if not len(marks) else marks
    even = np.r_[np.linspace(span.min(), span.max(), _EVEN_STATIONS), np.linspace(left, right, 5)]

    def buried(x: Floats) -> Floats:
        return np.unique(x[lowest_at(section.ground, x) > level_at(bed, x)])

    likely = _spread(buried(likely), np.empty(0), _MOST_STATIONS - 4, 0.03 * family.relief)
    return _spread(buried(even), likely, _MOST_STATIONS, 0.15 * family.relief)


def _spread(choices: Floats, chosen: Floats, most: int, least_gap: float) -> Floats:
    """Add to `chosen` the furthest of `choices` from those so far, again and again."""
    gaps = np.abs(choices[:, None] - chosen).min(axis=1, initial=np.inf)
    while len(chosen) < most and gaps.max(initial=0.0) > least_gap:
        furthest = choices[gaps.argmax()]
        chosen = np.r_[chosen, furthest]
        gaps = np.minimum(gaps, np.abs(choices - furthest))
    return np.sort(chosen)


def _bearing_failures(family: CircleFamily, terrain: Terrain) -> Trials:
    """Prandtl's mechanism under the whole of each surcharge, and under parts of it."""
    section = family.section
    shapes = []
    for surcharge in section.slope.surcharges:
        left, right = np.sort(section.side * np.array(surcharge.x)).clip(
            *section.ground[[0, -1], X]
        )
        for share in _BEARING_WIDTHS:
            shape = share * (right - left) * _BEARING
            shape[:, X] += left
            shape[:, Y] += lowest_at(section.ground, left)
            shapes.append(shape)

    trials = blank_trials(len(shapes) * len(_BEARING_ANGLES))
    trials.counts[:] = len(_BEARING) + 2
    if shapes:
        trials.vertices[:, 1 : len(_BEARING) + 1, [X, Y]] = np.repeat(shapes, 2, axis=0)
        exit_angle, entry_angle = np.tile(_BEARING_ANGLES, (len(shapes), 1)).T.copy()
        add_wedges(terrain, trials, exit_angle, entry_angle)
    return trials
