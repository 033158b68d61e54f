"""Search for the critical surface, giving each trial its own progressive residual factor.

The usual searches minimise whatever `Section.solve` returns, so they are run on sections that
apply the rule there.
"""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.batch import Solutions
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, with_residual_factor
from slopecal.stability.progressive.rule import (
    PEAK,
    apply_rule,
    peak_and_residual_values,
    solve_progressive,
)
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
from slopecal.stability.slices.section import SLICES, Section


class _ProgressiveSection(Section):
    """Gives F with each surface blended by its own factor: at the means, whatever the `values`."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        peak, residual = peak_and_residual_values(self.parameters)
        return solve_progressive(self, slices, peak, residual, need_ratio)


class _BySlicesSection(Section):
    """Gives F at the means with each slice at its own strength. Below 1, softening spreads."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        peak, residual = peak_and_residual_values(self.parameters)
        return apply_rule(self, slices, peak, residual).by_slices


def locate_progressive(
    slope: Slope,
    method: str,
    circle: Sequence[float] | None,
    polyline: Sequence[Sequence[float]] | None,
    noncircular: bool,
    slices: int | None,
) -> ChosenSurface:
    """As `locate`, with each surface blended by its own progressive residual factor."""
    sections = progressive_sections(slope, method, slices)
    chosen = locate(sections, sections[0].parameters.values(), circle, polyline, noncircular)
    if chosen.search is None:
        return chosen
    lower = [
        minimum
        for trials in chosen.search.trials
        for minimum in _fully_softened_minima(trials.family)
        if minimum.factor < chosen.minima[0].factor
    ]
    if not lower:
        return chosen
    return critical(chosen.search, distinct([*lower, *chosen.minima]))


def progressive_sections(slope: Slope, method: str, slices: int | None) -> list[Section]:
    """Both sides of a slope, as sections that apply the rule to every surface that they solve."""
    at_peak = Parameters(with_residual_factor(slope, PEAK))
    count = SLICES if slices is None else slices
    return [_ProgressiveSection(at_peak, side, method, count) for side in (1, -1)]


def _fully_softened_minima(family: CircleFamily) -> list[Minimum]:
    """The lowest circles that soften from end to end.

    F jumps down onto these, so a search on F has no gradient to follow and may miss them. They are
    where F by slices is below 1, so a search on that leads to them.
    """
    section = family.section
    values = section.parameters.values()
    by_slices = _BySlicesSection(
        section.parameters, section.side, section.method_name, section.slices
    )
    grids = lay_grids([by_slices], CIRCLES)
    grids = [(own, grid) for own, grid in grids if own.crack_depth == family.crack_depth]
    minima = search_circles(grids, values).minima
    starts = np.array([minimum.position for minimum in minima if minimum.factor < 1.0])
    return refine_starts(family, starts, values, np.zeros(len(starts), np.int64))
