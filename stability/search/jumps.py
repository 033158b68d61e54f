"""Search a slope with bars or piles, whose F jumps each time a circle clears the end of one.

There is a local minimum beside each jump, and they lie close together. So the search starts from
circles that cut different sets of bars, and looks past the jumps around the minimum that it finds.
"""

from itertools import product

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.search.circles import CircleFamily, at_depths
from slopecal.stability.search.corners import corner_positions
from slopecal.stability.search.mode_numbers import is_composite
from slopecal.stability.search.refine import Objective, nan_as_inf, refine
from slopecal.stability.slices.section import Section

_CANDIDATES_PER_START = 100  # only this many of the lowest circles are sorted by the bars cut

# A scan moves each end by these shares of the distance between the ends. The entry decides which
# bars are cleared, so it moves further, and more finely.
_EXIT_MOVES = np.linspace(-0.04, 0.04, 5)
_ENTRY_MOVES = np.linspace(-0.12, 0.12, 41)
_NEAREST_FEATURES = 3  # also tried as exits
_NEAREST_KINKS = 3  # also tried as depths
# Circles that slip between two bars have their entries solved for, so the exit moves more finely.
_CORNER_EXIT_MOVES = 0.06 * np.linspace(-1.0, 1.0, 41) * np.abs(np.linspace(-1.0, 1.0, 41))
_CORNER_ENTRY_STEP = 4
_MOST_CORNERS = 800
_MOST_SCANS = 2
_LEAST_GAIN = 2e-4  # the share of F that is worth refining again for


def best_of_each_cut(section: Section, circles: Floats, factor: Floats, most: int) -> Ints:
    """The indices of up to `most` circles, lowest F first, no two of which cut the same bars."""
    candidates = min(np.isfinite(factor).sum(), _CANDIDATES_PER_START * most)
    lowest_first = np.argsort(factor, kind="stable")[:candidates]
    lowest = circles[lowest_first]
    is_cut = np.c_[section.ties.on_arcs(lowest)[0], section.piles.passed_by(lowest)]
    _, first_of_each = np.unique(np.packbits(is_cut, axis=1), axis=0, return_index=True)
    return lowest_first[np.sort(first_of_each)[:most]]


def starts_of_each_kind(section: Section, circles: Floats, factor: Floats, most: int) -> list[int]:
    """The indices of up to `most` composite circles to start from, and as many internal ones.

    They are chosen separately, or the kind with the lower F on the grid would take every start.
    """
    if not section.slope.reinforcement:
        return best_of_each_cut(section, circles, factor, most).tolist()
    composite = is_composite(section, circles)
    starts = []
    for of_kind in (composite, ~composite):
        factor_of_kind = np.where(of_kind, factor, np.inf)
        starts += best_of_each_cut(section, circles, factor_of_kind, most).tolist()
    return starts


def refine_over_jumps(
    family: CircleFamily, positions: Floats, factor: Floats, objective: Objective, group: Ints
) -> tuple[Floats, Floats]:
    """As `refine`. Then the best start of each group scans past the jumps near it, and goes on."""
    positions, factor = refine(family, positions, factor, objective, group)
    lowest_first = np.argsort(factor, kind="stable")
    _, first_of_group = np.unique(group[lowest_first], return_index=True)
    leaders = lowest_first[first_of_group]
    for _ in range(_MOST_SCANS):
        moved = []
        for start in leaders:
            lower = _scan(family, positions[start], factor[start], objective, start)
            if lower is not None:
                positions[start], factor[start] = lower
                moved.append(start)
        if not moved:
            break
        leaders = np.array(moved)
        for_leaders = _for_starts(objective, leaders)
        positions[leaders], factor[leaders] = refine(
            family, positions[leaders], factor[leaders], for_leaders, group[leaders]
        )
    return positions, factor


def _for_starts(objective: Objective, starts: Ints) -> Objective:
    """The same objective for only some of the starts, numbered from 0."""
    return lambda circles, start: objective(circles, starts[start])


def _scan(
    family: CircleFamily, position: Floats, factor: float, objective: Objective, start: int
) -> tuple[Floats, float] | None:
    """The position and F of the lowest of many circles near one start; None if it is no lower."""
    if not np.isfinite(factor):
        return None
    positions, circles = _circles_around(family, position)
    if not len(positions):
        return None
    nearby = nan_as_inf(objective(circles, np.full(len(positions), start)))
    lowest = nearby.argmin()
    if nearby[lowest] < factor * (1.0 - _LEAST_GAIN):
        return positions[lowest], nearby[lowest]
    return None


def _circles_around(family: CircleFamily, position: Floats) -> tuple[Floats, Floats]:
    """The positions that a scan tries, and their circles."""
    exit_, entry, depth = position
    span = entry - exit_
    features = family.features[np.argsort(abs(family.features - exit_))[:_NEAREST_FEATURES]]
    exits = np.r_[exit_ + span * _EXIT_MOVES, features]
    entries = entry + span * _ENTRY_MOVES
    pairs = family.clip_ends(np.array(list(product(exits, entries))))

    limits = family.limits(pairs)
    nearest = np.argsort(abs(limits.kinks - depth))[:, :_NEAREST_KINKS]
    same_and_deepest = np.broadcast_to([depth, 1.0], (len(pairs), 2))
    depths = np.c_[same_and_deepest, np.take_along_axis(limits.kinks, nearest, axis=1)]
    positions, _ = at_depths(pairs, depths, limits)

    exits = exit_ + span * _CORNER_EXIT_MOVES
    pairs = family.clip_ends(np.array(list(product(exits, entries[::_CORNER_ENTRY_STEP]))))
    between_bars, _ = corner_positions(family, pairs, _MOST_CORNERS)
    positions = np.r_[positions, between_bars]
    return positions, family.circles(positions)
