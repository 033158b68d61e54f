"""Search for the critical surface, where each trial is solved in stages.

That is so with progressive softening, and in a rapid drawdown. The *first stage* is the solution
with each slice at its own strength, or that before the drawdown. F jumps where it falls below 1.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.batch import Solutions
from slopecal.kernels.strength.columns import BEFORE, BY_SLICES
from slopecal.stability.model.slope import is_progressive
from slopecal.stability.search import findings
from slopecal.stability.search.locating import ChosenSurface, critical, locate
from slopecal.stability.search.minima import (
    CIRCLES,
    CircleSearch,
    Minimum,
    distinct,
    lay_grids,
    refine_starts,
    search_circles,
)
from slopecal.stability.slices.section import Section

_NOTABLY_LOWER = 0.97  # times F
_ONLY_SAMPLE = np.zeros(1, np.int64)


class _FirstStageSection(Section):
    """Gives one sample's F before a drawdown, or with each softening slice at its own strength."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        solved = super().solve(slices, values, sample, need_ratio)
        assert solved.details is not None
        stage = BEFORE if self.slope.drawdown else BY_SLICES
        return solved._replace(factor=solved.details.stages[:, [stage]])


def locate_with_first_stage(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
) -> ChosenSurface:
    """As `locate`. It also seeks circles that soften throughout, or fail before a drawdown."""
    return with_first_stage(locate(sections, values, circle, polyline, noncircular), values)


def with_first_stage(chosen: ChosenSurface, values: Floats) -> ChosenSurface:
    """A search's critical surface, or a lower circle whose first stage has F below 1.

    F jumps down onto those, so a search on F has no gradient to follow and may miss them. A search
    on F of the first stage leads to them.
    """
    slope = chosen.section.slope
    if chosen.search is None or not (is_progressive(slope) or slope.drawdown):
        return chosen
    factor = chosen.minima[0].factor
    minima = first_stage_minima(chosen.search, values)
    lower = [
        refined
        for start in minima
        if start.factor < 1.0
        for refined in refine_starts(start.family, start.position[None], values, _ONLY_SAMPLE)
        if refined.factor < factor
    ]
    if lower:
        return critical(chosen.search, distinct([*lower, *chosen.minima]))
    before = min((minimum.factor for minimum in minima), default=np.inf)
    if slope.drawdown and before < _NOTABLY_LOWER * factor:
        return replace(chosen, notes=[*chosen.notes, findings.less_safe_before_drawdown(before)])
    return chosen


def first_stage_minima(search: CircleSearch, values: Floats) -> list[Minimum]:
    """The local minima of the first stage's F, each with that F, among a search's own circles."""
    minima = []
    for family in (trials.family for trials in search.trials):
        section = family.section
        first_stage = _FirstStageSection(
            section.parameters, section.side, section.method_name, section.slices
        )
        grids = lay_grids([first_stage], CIRCLES)
        grids = [(own, grid) for own, grid in grids if own.crack_depth == family.crack_depth]
        minima += [replace(own, family=family) for own in search_circles(grids, values).minima]
    return minima
