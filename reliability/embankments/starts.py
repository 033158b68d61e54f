"""An embankment's cross-section in plane strain, and the circles that a 3-D search starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.reliability.embankments.design_points import alike
from slopecal.reliability.embankments.random_embankment import LongSlope
from slopecal.reliability.estimators.dispatch import estimate, form_estimate
from slopecal.reliability.slopes.design_points import find_modes
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.analysis import Analysis, describe
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.grid import Grid, lay_grid
from slopecal.stability.search.locating import critical, locate
from slopecal.stability.search.minima import Minimum

_MOST_STARTS = 6
_COARSE_GRID = 500
_FAR_ABOVE = 1.5  # times the lowest F at the means


@dataclass(frozen=True)
class PlaneStrain:
    """Bishop's analysis at the means and FORM's beta. A given circle has no `grids`."""

    at_means: Analysis
    beta: float | None
    circles: list[Minimum]
    grids: list[tuple[CircleFamily, Grid]]


def plane_strain(
    model: LongSlope, circle: Sequence[float] | None, slices: int | None
) -> PlaneStrain:
    plane = model.plane
    sections = plane.sections("bishop", slices)
    if circle is not None:
        given = locate(sections, plane.mean, circle)
        state = plane.limit_state(plane.on_surface(given.section, given.shape))
        kept = Minimum(np.nan, given.shape, CircleFamily(given.section), np.full(3, np.nan))
        at_means = describe(given, plane.mean, "bishop")
        return PlaneStrain(at_means, estimate(state, "form").beta, [kept], [])
    search = SlopeSearch(plane, sections)
    found, modes = search.lowest_factor.found, find_modes(search)
    beta = form_estimate(plane.limit_state(search), [mode.point for mode in modes]).beta
    low = [m for m in found.minima if m.factor < _FAR_ABOVE * max(found.minima[0].factor, 1.0)]
    starts: list[Minimum] = []
    for start in [*(mode.circle for mode in modes), *low]:
        if len(starts) < _MOST_STARTS and not any(alike(start, other) for other in starts):
            starts.append(start)
    grids = [(trial.family, lay_grid(trial.family, _COARSE_GRID)) for trial in found.trials]
    at_means = describe(critical(found, found.minima), plane.mean, "bishop")
    return PlaneStrain(
        at_means, beta, starts, [(f, grid) for f, grid in grids if len(grid.positions)]
    )
