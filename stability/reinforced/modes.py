"""The failure modes of a reinforced slope, and the critical circle of each."""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.jumps import refine_over_jumps, unlike_cuts
from slopecal.stability.search.minima import Minimum, factors, lay_grids
from slopecal.stability.search.mode_numbers import COMPOSITE, mode_numbers
from slopecal.stability.slices.section import Section

CIRCLES = 12_000
_STARTS_A_MODE, _MOST_STARTS = 3, 10  # for one internal mode, and for any other search


def require_reinforced(slope: object) -> Slope:
    slope = require_slope(slope)
    if not slope.reinforcement:
        raise InputError("is missing; add a [[reinforcement]] table", "reinforcement")
    return slope


def with_strengths(parameters: Parameters, times: Floats) -> Floats:
    """The kernels' rows at the means, with every rupture strength multiplied by each of `times`."""
    names = [f"{name}.strength" for name in parameters.slope.names("reinforcement")]
    return parameters.values({name: parameters.means[name] * times for name in names})


class ModeSearch:
    """Searches that each keep to some of the modes, run together on one grid.

    `each` and `kinds` are ready-made values for `lowest`'s `wanted`: a row for every mode, and a
    row for the composite mode followed by one for all the internal modes.
    """

    def __init__(self, sections: Sequence[Section], circles: int = CIRCLES) -> None:
        self._grids = [
            (f, grid, mode_numbers(f.section, grid.circles))
            for f, grid in lay_grids(sections, circles)
        ]
        self.each = np.eye(len(sections[0].ties.ends) + 1, dtype=bool)
        self.kinds = np.array([self.each[COMPOSITE], ~self.each[COMPOSITE]])

    def has(self, wanted: Flags) -> bool:
        """Whether any circle of the grid is in one of these modes."""
        return any(wanted[modes].any() for _, _, modes in self._grids)

    def lowest(self, values: Floats, wanted: Flags) -> list[Minimum | None]:
        """For each column of `values`, the critical circle of the modes in that row of `wanted`.

        None where no circle of those modes is driven.
        """
        best: list[Minimum | None] = [None] * len(wanted)
        for family, grid, modes in self._grids:
            owner, circle = np.nonzero(wanted[:, modes])
            factor = factors(family.section, grid.circles[circle], values, owner)
            start = _starts(family.section, grid.circles[circle], factor, owner, wanted)
            positions, owner = grid.positions[circle[start]], owner[start]
            found = _refine(
                family, positions, factor[start], values[:, owner], wanted[owner], owner
            )
            for k, minimum in zip(owner, found, strict=True):
                if (rival := best[k]) is None or minimum.factor < rival.factor:
                    best[k] = minimum
        return best


def _starts(section: Section, circles: Floats, factor: Floats, owner: Ints, wanted: Flags) -> Ints:
    """Where each search starts, among the circles that it owns."""
    starts = []
    for k, modes in enumerate(wanted):
        own = np.flatnonzero(owner == k)
        most = _STARTS_A_MODE if modes.sum() == 1 and not modes[COMPOSITE] else _MOST_STARTS
        starts.append(own[unlike_cuts(section, circles[own], factor[own], most)])
    return np.concatenate(starts)


def _refine(
    family: CircleFamily,
    positions: Floats,
    factor: Floats,
    values: Floats,
    wanted: Flags,
    group: Ints,
) -> list[Minimum]:
    """Refine each place for its own column of `values`, within its own row of `wanted`."""
    if not len(positions):
        return []

    def objective(circles: Floats, start: Ints) -> Floats:
        found = np.full(len(circles), np.inf)
        own = wanted[start, mode_numbers(family.section, circles)]
        found[own] = factors(family.section, circles[own], values, start[own])
        return found

    positions, factor = refine_over_jumps(family, positions, factor, objective, group)
    found = zip(factor.tolist(), family.circles(positions), positions, strict=True)
    return [Minimum(f, circle, family, position) for f, circle, position in found]
