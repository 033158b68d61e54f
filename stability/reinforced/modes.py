"""The critical circle of each failure mode of a reinforced slope.

`search/mode_numbers.py` defines the modes.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import Grid
from slopecal.stability.search.jumps import best_of_each_cut, refine_over_jumps
from slopecal.stability.search.minima import Minimum, factors, lay_grids, minima_at
from slopecal.stability.search.mode_numbers import COMPOSITE, mode_numbers
from slopecal.stability.slices.section import Section

CIRCLES = 12_000  # more than a plain search has, since the modes share them
_STARTS_FOR_ONE_INTERNAL_MODE = 3
_STARTS_FOR_ANY_OTHER_SEARCH = 10


def require_reinforced(slope: object) -> Slope:
    """The argument, if it is a slope with reinforcement."""
    slope = require_slope(slope)
    if not slope.reinforcement:
        raise InputError("is missing; add a [[reinforcement]] table", "reinforcement")
    return slope


def with_strengths(parameters: Parameters, times: Floats) -> Floats:
    """The kernels' values at the means: a column for each multiple of the rupture strengths."""
    names = [f"{name}.strength" for name in parameters.slope.names("reinforcement")]
    return parameters.values({name: parameters.means[name] * times for name in names})


class ModeSearch:
    """Many searches on one grid, each of which keeps to some of the modes.

    A set of modes is a row of flags, indexed by mode number.

    Attributes
    ----------
    each : ndarray of bool, shape (modes, modes)
        A set for each mode alone.
    kinds : ndarray of bool, shape (2, modes)
        The composite mode, and then all the internal modes together.
    """

    def __init__(self, sections: Sequence[Section], circles: int = CIRCLES) -> None:
        self._grids = [
            (family, grid, mode_numbers(family.section, grid.circles))
            for family, grid in lay_grids(sections, circles)
        ]
        bars = len(sections[0].ties.ends)
        self.each = np.eye(bars + 1, dtype=bool)
        self.kinds = np.array([self.each[COMPOSITE], ~self.each[COMPOSITE]])

    def has(self, wanted: Flags) -> bool:
        """Whether any circle of the grid is in this set of modes."""
        return any(wanted[modes].any() for _, _, modes in self._grids)

    def lowest(self, values: Floats, wanted: Flags) -> list[Minimum | None]:
        """Run a search for each column of `values`, within the same-numbered row of `wanted`.

        Returns each search's critical circle, or None where no circle of its modes is driven.
        """
        best: list[Minimum | None] = [None] * len(wanted)
        for family, grid, modes in self._grids:
            searches, minima = _search_grid(family, grid, modes, values, wanted)
            for search, minimum in zip(searches, minima, strict=True):
                best_so_far = best[search]
                if best_so_far is None or minimum.factor < best_so_far.factor:
                    best[search] = minimum
        return best


def _search_grid(
    family: CircleFamily, grid: Grid, modes: Ints, values: Floats, wanted: Flags
) -> tuple[Ints, list[Minimum]]:
    """Run every search on one side's grid. Returns the search of each minimum, and the minima."""
    section = family.section
    # A trial is one search on one circle of its modes.
    search_of_trial, circle_of_trial = np.nonzero(wanted[:, modes])
    circles = grid.circles[circle_of_trial]
    factor = factors(section, circles, values, search_of_trial)
    starts = _choose_starts(section, circles, factor, search_of_trial, wanted)
    searches = search_of_trial[starts]
    if not len(starts):
        return searches, []

    def objective(circles: Floats, start: Ints) -> Floats:
        search = searches[start]
        allowed = wanted[search, mode_numbers(section, circles)]
        factor = np.full(len(circles), np.inf)
        factor[allowed] = factors(section, circles[allowed], values, search[allowed])
        return factor

    positions = grid.positions[circle_of_trial[starts]]
    positions, factor = refine_over_jumps(family, positions, factor[starts], objective, searches)
    return searches, minima_at(family, positions, factor)


def _choose_starts(
    section: Section, circles: Floats, factor: Floats, search_of_trial: Ints, wanted: Flags
) -> Ints:
    """The indices of the trials to refine: a few of each search's lowest."""
    starts = []
    for search, modes in enumerate(wanted):
        trials = np.flatnonzero(search_of_trial == search)
        is_one_internal = modes.sum() == 1 and not modes[COMPOSITE]
        most = _STARTS_FOR_ONE_INTERNAL_MODE if is_one_internal else _STARTS_FOR_ANY_OTHER_SEARCH
        starts.append(trials[best_of_each_cut(section, circles[trials], factor[trials], most)])
    return np.concatenate(starts)
