"""Search for the critical surface, where each trial has its own progressive residual factor."""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.batch import Solutions
from slopecal.kernels.strength.columns import BY_SLICES
from slopecal.stability.model.slope import is_progressive
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.locating import ChosenSurface, critical, locate
from slopecal.stability.search.minima import (
    CIRCLES,
    Minimum,
    distinct,
    lay_grids,
    refine_starts,
    search_circles,
)
from slopecal.stability.slices.section import Section


class _BySlicesSection(Section):
    """Gives one sample's F with each slice at its own strength. Below 1, softening spreads."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        solved = super().solve(slices, values, sample, need_ratio)
        assert solved.details is not None
        return solved._replace(factor=solved.details.stages[:, [BY_SLICES]])


def locate_with_softening(
    sections: Sequence[Section],
    values: Floats,
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
) -> ChosenSurface:
    """As `locate`. With progressive failure, it also seeks circles that soften from end to end."""
    chosen = locate(sections, values, circle, polyline, noncircular)
    if chosen.search is None or not is_progressive(chosen.section.slope):
        return chosen
    lower = [
        minimum
        for trials in chosen.search.trials
        for minimum in _fully_softened_minima(trials.family, values)
        if minimum.factor < chosen.minima[0].factor
    ]
    if not lower:
        return chosen
    return critical(chosen.search, distinct([*lower, *chosen.minima]))


def _fully_softened_minima(family: CircleFamily, values: Floats) -> list[Minimum]:
    """The lowest circles that soften from end to end.

    F jumps down onto these, so a search on F has no gradient to follow and may miss them. They are
    where F by slices is below 1, so a search on that leads to them.
    """
    section = family.section
    by_slices = _BySlicesSection(
        section.parameters, section.side, section.method_name, section.slices
    )
    grids = lay_grids([by_slices], CIRCLES)
    grids = [(own, grid) for own, grid in grids if own.crack_depth == family.crack_depth]
    minima = search_circles(grids, values).minima
    starts = np.array([minimum.position for minimum in minima if minimum.factor < 1.0])
    return refine_starts(family, starts, values, np.zeros(len(starts), np.int64))
