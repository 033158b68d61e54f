"""The design point of each way that a slope can fail, each on its own surface of lowest beta."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import Margin
from slopecal.reliability.estimators.multistart import explains
from slopecal.reliability.estimators.rays import RAY_LENGTH, ray_crossings
from slopecal.reliability.slopes.alternation import Alternation, FormResult
from slopecal.reliability.slopes.failure_groups import FailureSurface, failure_surface
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.ways_to_fail import (
    TRIAL_ALLOWANCE,
    Start,
    add_polylines_of_weak_layers,
    negligible_beta,
    rated_circles,
    weak_layer_starts,
)
from slopecal.stability.search.minima import Minimum

_CLEARLY_FAILED = 1.0 - 1e-3  # an F that is not FORM's own error
_CLEARLY_STANDING = 1.0 + 1e-3
_MOST_RESTARTS = 10

# The first starts are only the likeliest. `further_modes` finds whatever they leave out.
_MOST_STARTS = 10
_MOST_STARTS_AT_MEANS = 4
_MOST_STARTS_WITH_FIELDS = 3  # FORM is slow over a field's many dimensions
_TOO_STRONG = 3.0  # a minimum with this many times the lowest F is no first start
_SAME_START_OVERLAP = 0.5
_MOST_FURTHER_STARTS = 200
_MOST_FURTHER_STARTS_WITH_FIELDS = 16
_SAME_MODE_COSINE = 0.99  # of the angle between two design points


@dataclass(frozen=True)
class Mode(FormResult):
    """A design point, the surface that it lies on, and that surface's solver and limit state."""

    surface: Minimum
    solver: Solver
    limit_state: LimitState


def form_with_solver(
    model: RandomSlope, surface: Minimum, solver: Solver, start: Floats | None
) -> Mode:
    """FORM with the `solver` of one fixed surface, from the standard normals `start`."""
    limit_state = model.limit_state(solver)
    return Mode(design_point(limit_state, start), surface, solver, limit_state)


def form_on_surface(model: RandomSlope, surface: Minimum, start: Floats | None = None) -> Mode:
    """FORM on one fixed surface, by its own section's method."""
    return form_with_solver(model, surface, model.on_surface(surface.section, surface.shape), start)


class _LocalAlternation(Alternation[Minimum, Mode]):
    """Searches only near the current surface, so that each start keeps to its own mode."""

    def __init__(self, search: SlopeSearch, start: Floats | None) -> None:
        self._model = search.model
        self._lowest_factor = search.lowest_factor
        self._start = start

    def form(self, surface: Minimum, previous: Mode | None) -> Mode:
        return form_on_surface(self._model, surface, previous.point.u if previous else self._start)

    def search(self, results: Mapping[int, Mode]) -> list[Minimum | None]:
        return [self._lower_surface(mode) for mode in results.values()]

    def _lower_surface(self, mode: Mode) -> Minimum | None:
        values = self._model.at(mode.point.u[:, None])
        (refined,) = self._lowest_factor.refined(values, [mode.surface])
        own_factor, _, _ = mode.solver(values)
        is_lower = refined.factor < own_factor[0] * (1.0 - self._lowest_factor.least_gain)
        return refined if is_lower else None


def find_modes(search: SlopeSearch, places: float = 1.0) -> list[Mode]:
    """The distinct modes: converged ones first, by rising beta. Their surfaces join the search.

    `places` is how many times over a mode may count, as it does along an embankment.
    """
    modes = [_follow(search, start) for start in _first_starts(search)]
    modes += further_modes(search, modes, places)
    distinct: list[Mode] = []
    for mode in sorted(_with_missed_modes(search, modes), key=_rank):
        if not any(same_direction(mode.point, other.point) for other in distinct):
            distinct.append(mode)
    search.lowest_factor.add([mode.surface for mode in distinct])
    return [mode for mode in distinct if can_fail(mode)] or distinct


def further_modes(search: SlopeSearch, known: Sequence[Mode], places: float = 1.0) -> list[Mode]:
    """The modes that the `known` ones leave out, from every other way that the slope can fail.

    A start is passed over only if it adds nothing to pf, or if its design point lies where a known
    mode has already failed, so that the samples about that mode reach it.
    """
    modes = list(known)
    if any(point.beta < 0.0 for point in _converged(modes)):
        return []  # the medians fail, so it is survival that is rare
    reach = _reach(modes, places)
    add_polylines_of_weak_layers(search, _converged(modes), reach)
    starts = [*weak_layer_starts(search), *rated_circles(search, reach)]
    most = _MOST_FURTHER_STARTS_WITH_FIELDS if search.model.joint.grids else _MOST_FURTHER_STARTS
    search.starts_left_out = max(len(starts) - most, 0)
    for start in starts[:most]:
        trial = form_on_surface(search.model, start.surface, start.u)
        if _may_add_to_pf(trial, modes, places):
            u = trial.point.u if trial.point.converged else start.u
            modes.append(_follow(search, Start(start.surface, u)))
    return modes[len(known) :]


def can_fail(mode: Mode) -> bool:
    """False for a surface that stood wherever FORM went, and stands along every ray as well."""
    point = mode.point
    if point.converged or not point.response > _CLEARLY_STANDING:
        return True
    margin = Margin(mode.limit_state)
    onward = RAY_LENGTH * point.u / (np.linalg.norm(point.u) or 1.0)
    fails_onward = margin.sign < 0.0 or not margin.at(onward) > 0.0
    return fails_onward or len(ray_crossings(margin, RAY_LENGTH)) > 0


def _follow(search: SlopeSearch, start: Start) -> Mode:
    return _LocalAlternation(search, start.u).follow(start.surface)


def _converged(modes: Sequence[Mode]) -> list[DesignPoint]:
    return [mode.point for mode in modes if mode.point.converged]


def _reach(modes: Sequence[Mode], places: float) -> float:
    """The beta within which another mode could add to the pf of these."""
    betas = [point.beta for point in _converged(modes)]
    return negligible_beta(min(betas), places) if betas else RAY_LENGTH


def _may_add_to_pf(trial: Mode, modes: Sequence[Mode], places: float) -> bool:
    point = trial.point
    reach = TRIAL_ALLOWANCE * _reach(modes, places)
    if not point.converged:
        return point.beta < reach and can_fail(trial)
    return point.beta < reach and not any(explains(own, point.u) for own in _converged(modes))


def _with_missed_modes(search: SlopeSearch, modes: list[Mode]) -> list[Mode]:
    """Start again from any surface that has already failed at the lowest design point.

    If that leads to no lower beta, the lowest mode is returned alone, as not converged.
    """
    for _ in range(_MOST_RESTARTS):
        lowest = min(modes, key=_rank)
        failed = _failed_surface(search, lowest.point) if lowest.point.converged else None
        if failed is None:
            return modes
        missed = _follow(search, Start(failed, lowest.point.u))
        if not _rank(missed) < _rank(lowest):
            break
        modes = [*modes, missed]
    return [lowest.rejected("another circle has already failed at the design point")]


def _failed_surface(search: SlopeSearch, point: DesignPoint) -> Minimum | None:
    """The whole slope's critical surface at a design point, if its F is clearly below 1."""
    inputs = search.model.joint.transform(point.u[:, None])
    response = search.model.respond(search, inputs)
    failed_below = min(_CLEARLY_FAILED, 1.0 - 3.0 * search.lowest_factor.least_gain)
    if response.labels is not None and response.values[0] < failed_below:
        return search.lowest_factor.minimum(response.labels[0])
    return None


def _rank(mode: Mode) -> tuple[bool, float]:
    return not mode.point.converged, mode.point.beta


def same_direction(first: DesignPoint, second: DesignPoint) -> bool:
    """Whether two design points lie one way from the origin, so that the nearer covers both."""
    if not (first.converged and second.converged):
        return False
    return float(first.alpha @ second.alpha) > _SAME_MODE_COSINE


def _first_starts(search: SlopeSearch) -> list[Start]:
    """The local minima of F at the means, then the critical surfaces of samples near failure."""
    minima = search.lowest_factor.minima_at_means[:_MOST_STARTS_AT_MEANS]
    too_strong = _TOO_STRONG * max(minima[0].factor, 1.0)
    starts = [Start(minimum, None) for minimum in minima if minimum.factor < too_strong]
    likely = [Start(minimum, None) for minimum in search.lowest_factor.likely_modes]
    if search.model.joint.grids:
        return starts[:_MOST_STARTS_WITH_FIELDS] + likely
    return starts + likely + _starts_near_failure(search, most=_MOST_STARTS - len(starts))


def _starts_near_failure(search: SlopeSearch, most: int) -> list[Start]:
    """The critical surfaces of the pilots near failure: likeliest first, and no two alike."""
    pilots = search.near_failure
    pilots = pilots[:, np.argsort((pilots**2).sum(axis=0))]
    _, _, numbers = search(search.model.at(pilots))
    starts: list[Start] = []
    taken: list[FailureSurface] = []
    for number, u in zip(numbers, pilots.T, strict=True):
        if len(starts) == most:
            break
        if number < 0:  # no surface solves this sample
            continue
        candidate = failure_surface(search.lowest_factor, number)
        if not any(other.resembles(candidate, _SAME_START_OVERLAP) for other in taken):
            starts.append(Start(candidate.surface, u))
            taken.append(candidate)
    return starts
