"""Let the usual searches give each trial surface its own progressive residual factor."""

from collections.abc import Sequence

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.batch import Solutions
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope, with_factor
from slopecal.stability.progressive.rule import extremes, progress, solve_progressive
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
from slopecal.stability.slices.section import SLICES, Section


class _Progressive(Section):
    """F at the means, whatever the `values`, with each surface blended by its own factor."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        peak, residual = extremes(self.parameters)
        return solve_progressive(self, slices, peak, residual, need_ratio)


class _BySlices(Section):
    """F at the means with each slice at its own strength, which decides if softening spreads."""

    def solve(
        self, slices: Slices, values: Floats, sample: Ints | None = None, need_ratio: bool = False
    ) -> Solutions:
        peak, residual = extremes(self.parameters)
        return progress(self, slices, peak, residual).by_slices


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
    located = locate(sections, sections[0].parameters.values(), circle, polyline, noncircular)
    if located.found is None:
        return located
    lower = [m for m in collapses(located.found) if m.factor < located.minima[0].factor]
    return critical(located.found, distinct([*lower, *located.minima])) if lower else located


def progressive_sections(slope: Slope, method: str, slices: int | None) -> list[Section]:
    peak, count = Parameters(with_factor(slope, 0.0)), SLICES if slices is None else slices
    return [_Progressive(peak, side, method, count) for side in (1, -1)]


def collapses(found: CircleSearch) -> list[Minimum]:
    """The lowest circles that soften from end to end.

    F drops by a step onto them, so a search on F has no slope to follow and may pass them by. F by
    slices leads to them.
    """
    minima = []
    for trial in found.trials:
        own, values = trial.family.section, trial.family.section.parameters.values()
        twin = _BySlices(own.parameters, own.side, own.method_name, own.slices)
        grids = lay_grids([twin], CIRCLES)
        positions = np.array(
            [m.position for m in search_circles(grids, values).minima if m.factor < 1.0]
        )
        minima += refine_starts(trial.family, positions, values, np.zeros(len(positions), np.int64))
    return minima
