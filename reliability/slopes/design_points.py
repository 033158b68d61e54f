"""The design point of each way that a slope can fail, each on its own circle of lowest beta."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes.alternation import Alternation, FormResult
from slopecal.reliability.slopes.failure_groups import FailureCircle, failure_circle
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.search.minima import Minimum

_CLEARLY_FAILED = 1.0 - 1e-3  # an F that is not FORM's own error
_MOST_RESTARTS = 10

_MOST_STARTS = 10
_MOST_STARTS_AT_MEANS = 4
_MOST_STARTS_WITH_FIELDS = 3  # FORM is slow over a field's many dimensions
_TOO_STRONG = 3.0  # a minimum with this many times the lowest F is no way to fail
_SAME_START_OVERLAP = 0.5
_SAME_MODE_COSINE = 0.99  # of the angle between two design points


@dataclass(frozen=True)
class Mode(FormResult):
    """A design point, the circle that it lies on, and that circle's solver and limit state."""

    circle: Minimum
    solver: Solver
    limit_state: LimitState


class _Start(NamedTuple):
    """A circle to start from, and the standard normals to start FORM at (None for the origin)."""

    circle: Minimum
    u: Floats | None


def form_on_circle(
    model: RandomSlope, circle: Minimum, solver: Solver, start: Floats | None
) -> Mode:
    """FORM with the `solver` of one fixed circle, from the standard normals `start`."""
    limit_state = model.limit_state(solver)
    return Mode(design_point(limit_state, start), circle, solver, limit_state)


class _LocalAlternation(Alternation[Minimum, Mode]):
    """Searches only near the current circle, so that each start keeps to its own mode."""

    def __init__(self, search: SlopeSearch, start: Floats | None) -> None:
        self._model = search.model
        self._lowest_factor = search.lowest_factor
        self._start = start

    def form(self, surface: Minimum, previous: Mode | None) -> Mode:
        solver = self._model.on_surface(surface.section, surface.shape)
        start = previous.point.u if previous else self._start
        return form_on_circle(self._model, surface, solver, start)

    def search(self, results: Mapping[int, Mode]) -> list[Minimum | None]:
        return [self._lower_circle(mode) for mode in results.values()]

    def _lower_circle(self, mode: Mode) -> Minimum | None:
        values = self._model.at(mode.point.u[:, None])
        (refined,) = self._lowest_factor.refined(values, [mode.circle])
        own_factor, _, _ = mode.solver(values)
        is_lower = refined.factor < own_factor[0] * (1.0 - self._lowest_factor.least_gain)
        return refined if is_lower else None


def find_modes(search: SlopeSearch) -> list[Mode]:
    """The distinct modes: converged ones first, by rising beta. Their circles join the search."""
    modes = [_LocalAlternation(search, start.u).follow(start.circle) for start in _starts(search)]
    distinct: list[Mode] = []
    for mode in sorted(_with_missed_modes(search, modes), key=_rank):
        if not any(_same_point(mode.point, other.point) for other in distinct):
            distinct.append(mode)
    search.lowest_factor.add([mode.circle for mode in distinct])
    return distinct


def _with_missed_modes(search: SlopeSearch, modes: list[Mode]) -> list[Mode]:
    """Start again from any circle that has already failed at the lowest design point.

    If that leads to no lower beta, the lowest mode is returned alone, as not converged.
    """
    for _ in range(_MOST_RESTARTS):
        lowest = min(modes, key=_rank)
        failed = _failed_circle(search, lowest.point) if lowest.point.converged else None
        if failed is None:
            break
        missed = _LocalAlternation(search, lowest.point.u).follow(failed)
        if not _rank(missed) < _rank(lowest):
            return [lowest.rejected("another circle has already failed at the design point")]
        modes = [*modes, missed]
    return modes


def _failed_circle(search: SlopeSearch, point: DesignPoint) -> Minimum | None:
    """The whole slope's critical circle at a design point, if its F is clearly below 1."""
    inputs = search.model.joint.transform(point.u[:, None])
    response = search.model.respond(search, inputs)
    failed_below = min(_CLEARLY_FAILED, 1.0 - 3.0 * search.lowest_factor.least_gain)
    if response.labels is not None and response.values[0] < failed_below:
        return search.lowest_factor.minimum(response.labels[0])
    return None


def _rank(mode: Mode) -> tuple[bool, float]:
    return not mode.point.converged, mode.point.beta


def _same_point(first: DesignPoint, second: DesignPoint) -> bool:
    if not (first.converged and second.converged):
        return False
    return float(first.alpha @ second.alpha) > _SAME_MODE_COSINE


def _starts(search: SlopeSearch) -> list[_Start]:
    """The local minima of F at the means, then the critical circles of samples near failure."""
    minima = search.lowest_factor.minima_at_means[:_MOST_STARTS_AT_MEANS]
    too_strong = _TOO_STRONG * max(minima[0].factor, 1.0)
    starts = [_Start(minimum, None) for minimum in minima if minimum.factor < too_strong]
    likely = [_Start(minimum, None) for minimum in search.lowest_factor.likely_modes]
    if search.model.joint.grids:
        return starts[:_MOST_STARTS_WITH_FIELDS] + likely
    return starts + likely + _starts_near_failure(search, most=_MOST_STARTS - len(starts))


def _starts_near_failure(search: SlopeSearch, most: int) -> list[_Start]:
    """The critical circles of the pilot samples near failure: likeliest first, and no two alike."""
    pilots = search.near_failure
    pilots = pilots[:, np.argsort((pilots**2).sum(axis=0))]
    _, _, numbers = search(search.model.at(pilots))
    starts: list[_Start] = []
    taken: list[FailureCircle] = []
    for number, u in zip(numbers, pilots.T, strict=True):
        if len(starts) == most:
            break
        if number < 0:  # no circle solves this sample
            continue
        candidate = failure_circle(search.lowest_factor, number)
        if not any(other.resembles(candidate, _SAME_START_OVERLAP) for other in taken):
            starts.append(_Start(candidate.circle, u))
            taken.append(candidate)
    return starts
