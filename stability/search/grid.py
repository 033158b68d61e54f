"""A grid of trial circles that needs no hints from the user: exits by entries by depths.

Each pair of stations has evenly spaced depths, and also the circles that touch each layer's top
and each bar. Each face and surcharge has a few more pairs, to its own scale.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import has_support
from slopecal.stability.search.circles import (
    ENDS,
    ENTRY,
    EXIT,
    LOWER,
    UPPER,
    CircleFamily,
    at_depths,
)
from slopecal.stability.search.corners import corner_positions
from slopecal.stability.search.stations import StationDensity, lay_stations, station_density
from slopecal.stability.slices.section import Section

#: The limit on pairs of stations, times the tops and bars that a circle may touch.
MOST_TRIALS = 10_000_000
_STRIPS_PER_LINE = 100  # each pair is tested against every strip too; this many cost as a line does
_MANY_BARS = 24  # with more, an exit and an entry at every bar make too many pairs

# Sharing the count out. F changes more slowly with the depth than with either end.
_FEWER_DEPTHS = 2.2  # than the cube root of the count
_FEWEST_DEPTHS = 4
_FEWEST_STATIONS = 3
_FIRST_DEPTH = 0.25  # of the spacing; refinement goes on to 0 where that is critical
_PAIRS_PER_KEPT = 1.5  # a first guess: some exits lie behind their entries

# A first grid whose size is outside this range of the count is laid once more, to the aim.
_ACCEPTED_SIZE = (1.0, 1.15)
_AIMED_SIZE = 1.05
_MOST_GROWTH = 4.0  # in stations
# Circles along many bars would otherwise use up the count, and leave the rest of the slope bare.
_LEAST_GROWTH_WITH_BARS = 0.7
_CORNER_SHARE = 0.5  # of the count: the most circles that are added between bars

_BEHIND_CREST = (0.1, 0.3, 0.6, 1.0)  # entries of a face's own toe circles, in face heights
_AROUND_LOAD = (0.1, 0.3, 1.0)  # half-widths of the circles at a surcharge's edge, in its widths


@dataclass(frozen=True)
class Grid:
    """Trial circles, a row for each.

    Attributes
    ----------
    positions : ndarray, shape (circles, 3)
        Exit, entry and depth.
    circles : ndarray, shape (circles, 5)
        xc, yc, radius, x exit and x entry.
    stations : ndarray of int, shape (circles, 2)
        The numbers of the exit's and the entry's stations, which tell what circles are neighbours.
        The own circles of a face or a surcharge share one pair of numbers that has no neighbours.
    """

    positions: Floats
    circles: Floats
    stations: Ints


class _Draft(NamedTuple):
    """A grid whose circles have not been worked out yet, since it may be laid again."""

    positions: Floats
    half_angles: tuple[Floats, Floats]
    stations: Ints


def lay_grid(family: CircleFamily, count: int) -> Grid:
    """About `count` circles; none if no circle fits."""
    depths = _even_depths(count)
    density = station_density(family)
    stations = math.sqrt(_PAIRS_PER_KEPT * count / len(depths))
    draft = _draft(family, density, stations, depths)
    size = len(draft.positions)
    smallest, largest = _ACCEPTED_SIZE
    if size and not smallest <= size / count < largest:
        least_growth = _LEAST_GROWTH_WITH_BARS if has_support(family.section.slope) else 0.0
        growth = min(max(math.sqrt(_AIMED_SIZE * count / size), least_growth), _MOST_GROWTH)
        draft = _draft(family, density, stations * growth, depths)
    grid = Grid(draft.positions, family.circles(draft.positions, draft.half_angles), draft.stations)
    if has_support(family.section.slope) and len(grid.positions):
        return _with_corners(family, grid, int(_CORNER_SHARE * count))
    return grid


def _with_corners(family: CircleFamily, grid: Grid, most: int) -> Grid:
    """The grid, and the circles between its entries that slip between two bars."""
    pairs, of_pair = np.unique(grid.positions[:, ENDS], axis=0, return_index=True)
    positions, pair = corner_positions(family, pairs, most)
    return Grid(
        np.r_[grid.positions, positions],
        np.r_[grid.circles, family.circles(positions)],
        np.r_[grid.stations, grid.stations[of_pair[pair]]],
    )


def can_slide(section: Section) -> bool:
    """Whether anything could drive a slide to this side: rising ground, a load or an earthquake."""
    rises = bool(np.any(np.diff(section.ground[:, 1]) > 0.0))
    return rises or _can_slide_on_level_ground(section)


def _can_slide_on_level_ground(section: Section) -> bool:
    slope = section.slope
    is_level = not np.ptp(section.ground[:, 1])
    return bool(slope.surcharges or slope.line_loads or (is_level and slope.seismic))


def _even_depths(count: int) -> Floats:
    depths = np.linspace(0.0, 1.0, max(round(count ** (1 / 3) / _FEWER_DEPTHS), _FEWEST_DEPTHS))
    depths[0] = _FIRST_DEPTH * depths[1]
    return depths


def _draft(
    family: CircleFamily, density: StationDensity, stations: float, depths: Floats
) -> _Draft:
    """A grid with about this many stations for each end, at these depths and at each kink in F."""
    pairs, numbers = _pairs(family, density, max(round(stations), _FEWEST_STATIONS))
    limits = family.limits(pairs)
    all_depths = np.c_[np.broadcast_to(depths, (len(pairs), len(depths))), limits.kinks]
    positions, pair = at_depths(pairs, all_depths, limits)
    return _Draft(positions, limits.half_angles(pair), numbers[pair])


def _pairs(family: CircleFamily, density: StationDensity, count: int) -> tuple[Floats, Ints]:
    """Pairs of (exit, entry) distances within the bounds, and their stations' numbers."""
    exits, entries = _exits_and_entries(family, density, count)
    _check_size(family, exits, entries)
    exit_number, entry_number = np.nonzero(exits[:, None] < entries)
    own_pairs, owner = _face_and_load_pairs(family)
    # Every second number beyond the last exit, so that none has a neighbour.
    own_numbers = np.c_[len(exits) + 1 + 2 * owner, np.zeros_like(owner)]
    lower, upper = family.bounds[:, ENDS]
    in_bounds = np.all((own_pairs >= lower) & (own_pairs <= upper), axis=1)

    pairs = np.r_[np.c_[exits[exit_number], entries[entry_number]], own_pairs[in_bounds]]
    numbers = np.r_[np.c_[exit_number, entry_number], own_numbers[in_bounds]]
    kept = _worth_trying(family, pairs)
    return pairs[kept], numbers[kept]


def _exits_and_entries(
    family: CircleFamily, density: StationDensity, count: int
) -> tuple[Floats, Floats]:
    """About `count` stations for each end."""
    section = family.section
    first_exit, first_entry = family.bounds[LOWER, ENDS]
    last_exit, last_entry = family.bounds[UPPER, ENDS]
    if not _can_slide_on_level_ground(section):
        # A slide needs some rising ground between its ends.
        rising = np.flatnonzero(np.diff(section.ground[:, 1]) > 0.0)
        first_toe = family.distance[rising[0]]
        last_crest = family.distance[rising[-1] + 1]
        last_exit = max(min(last_exit, last_crest), first_exit)
        first_entry = min(max(first_entry, first_toe), last_entry)
    exits = lay_stations(family, density, first_exit, last_exit, count)
    entries = lay_stations(family, density, first_entry, last_entry, count)

    bars = len(section.ties.ends)
    if bars > _MANY_BARS:
        thinned = entries[:: 1 + bars // _MANY_BARS]
        on_bars = np.isin(entries, family.features) & ~np.isin(entries, family.corners)
        entries = np.union1d(entries[~on_bars], thinned)
    return exits, entries


def _check_size(family: CircleFamily, exits: Floats, entries: Floats) -> None:
    """Refuse a grid that is too large, before it takes any memory."""
    section = family.section
    pairs = int(np.searchsorted(exits, entries).sum())
    lines = len(family.tops) + len(section.support_ends) + len(section.strips.x) // _STRIPS_PER_LINE
    trials = pairs * max(lines, 1)
    if trials > MOST_TRIALS:
        raise InputError(
            f"layers and bars meet the ground at {len(family.features):,} points, which makes "
            f"{trials:,} trials (the limit is {MOST_TRIALS:,}); merge or smooth some, or "
            "limit entry and exit",
            "search",
        )


def _face_and_load_pairs(family: CircleFamily) -> tuple[Floats, Ints]:
    """Pairs of ends to the scale of each face and surcharge, and which of those each belongs to.

    A face or a surcharge may be so small beside the whole slope that the stations miss it.
    """
    groups = []
    for toe, crest in pairwise(family.corners):
        _, (toe_level, crest_level) = family.point(np.array([toe, crest]))
        height = float(crest_level - toe_level)
        if height > 0.0:
            toe_circles = [(toe, crest + share * height) for share in _BEHIND_CREST]
            middle_of_face = (0.7 * toe + 0.3 * crest, 0.3 * toe + 0.7 * crest)
            groups.append([*toe_circles, middle_of_face])
    for surcharge in family.section.slope.surcharges:
        near, far = np.sort(family.along(family.section.side * np.array(surcharge.x)))
        width = min(far - near, family.relief)
        groups.append([(near - share * width, near + share * width) for share in _AROUND_LOAD])
    pairs = np.array([pair for group in groups for pair in group]).reshape(-1, 2)
    owner = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return pairs, owner


def _worth_trying(family: CircleFamily, pairs: Floats) -> Flags:
    """Whether the entry is above the exit, or higher ground or a load lies between the two."""
    if _can_slide_on_level_ground(family.section) and not len(family.load_x):
        return np.ones(len(pairs), bool)  # an earthquake drives every circle
    exits = pairs[:, EXIT]
    entries = pairs[:, ENTRY]
    x_exit, y_exit = family.point(exits)
    x_entry, y_entry = family.point(entries)
    worth_trying = y_entry > y_exit + family.section.tolerance

    higher_end = np.maximum(y_exit, y_entry)
    _, corner_levels = family.point(family.corners)
    for corner, level in zip(family.corners, corner_levels, strict=True):
        worth_trying |= (exits < corner) & (corner < entries) & (level > higher_end)
    for x in family.load_x:
        worth_trying |= (x_exit <= x) & (x <= x_entry)
    return worth_trying
