"""An embankment's cross-section in plane strain, and the circles that a 3-D search starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.reliability.embankments.circle_search import Grids, alike
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.form import form_estimate
from slopecal.reliability.slopes.design_points import (
    Mode,
    can_fail,
    find_modes,
    form_on_surface,
    same_direction,
)
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.ways_to_fail import weak_layer_starts
from slopecal.stability.analysis import Analysis, describe
from slopecal.stability.search.circles import DEPTH, CircleFamily
from slopecal.stability.search.grid import lay_grid
from slopecal.stability.search.locating import critical, locate
from slopecal.stability.search.minima import Minimum
from slopecal.stability.slices.section import Section

_GRID_CIRCLES = 500  # for each side; few, as a mass costs far more to solve than a circle
_SLIVER_DEPTH = 0.02  # in the depth coordinate, which runs from 0 to 1


@dataclass(frozen=True)
class PlaneStrain:
    """The cross-section by Bishop's method, with no ends and no variation along the length.

    Attributes
    ----------
    at_means : Analysis
        The analysis at the means.
    beta : float or None
        FORM's; None if it did not converge.
    circles : list of Minimum
        Where the search for the critical mass starts.
    grids : Grids
        Further circles for that search to try. Empty if the user gave the circle.
    """

    at_means: Analysis
    beta: float | None
    circles: list[Minimum]
    grids: Grids


def plane_strain(
    model: RandomEmbankment, circle: Sequence[float] | None, slices: int | None
) -> PlaneStrain:
    """Analyse the cross-section on the given `circle` (xc, yc, radius), or else with a search."""
    sections = model.plane.sections("bishop", slices)
    if circle is None:
        return _with_search(model.plane, sections, model.places)
    return _on_given_circle(model.plane, sections, circle)


def _on_given_circle(
    plane: RandomSlope, sections: Sequence[Section], circle: Sequence[float]
) -> PlaneStrain:
    given = locate(sections, plane.mean, circle)
    limit_state = plane.limit_state(plane.on_surface(given.section, given.shape))
    # This circle is never moved, so it needs no F and no position among the trial circles.
    start = Minimum(np.nan, given.shape, CircleFamily(given.section), np.full(3, np.nan))
    at_means = describe(given, plane.mean, "bishop")
    return PlaneStrain(at_means, estimate(limit_state, "form").beta, [start], grids=[])


def _with_search(plane: RandomSlope, sections: Sequence[Section], places: float) -> PlaneStrain:
    search = SlopeSearch(plane, sections)
    searched = search.lowest_factor.at_means
    modes = find_modes(search, places)
    beta = form_estimate(plane.limit_state(search), [mode.point for mode in modes]).beta
    grids = []
    for trials in searched.trials:
        grid = lay_grid(trials.family, _GRID_CIRCLES)
        if len(grid.positions):
            grids.append((trials.family, grid))
    at_means = describe(critical(searched, searched.minima), plane.mean, "bishop")
    return PlaneStrain(at_means, beta, _starts(search, modes), grids)


def _starts(search: SlopeSearch, modes: Sequence[Mode]) -> list[Minimum]:
    """The circles of the modes, of each weak layer and of the minima of F, without repeats.

    None is left out for its F or its beta here, since a mode that is unlikely in one cross-section
    may govern over the length.
    """
    others = [start.surface for start in weak_layer_starts(search)]
    others += search.lowest_factor.at_means.minima
    trials = [form_on_surface(search.model, circle) for circle in others]
    starts: list[Mode] = []
    for mode in [*modes, *filter(can_fail, trials)]:
        if not any(_repeats(mode, other) for other in starts):
            starts.append(mode)
    return [mode.surface for mode in starts]


def _repeats(mode: Mode, other: Mode) -> bool:
    """Whether the same inputs fail both, on much the same circle or on slivers of one skin."""
    if not (mode.point.converged and other.point.converged):
        return alike(mode.surface, other.surface)
    are_slivers = max(mode.surface.position[DEPTH], other.surface.position[DEPTH]) < _SLIVER_DEPTH
    same_place = are_slivers or alike(mode.surface, other.surface)
    return same_place and same_direction(mode.point, other.point)
