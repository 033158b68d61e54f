"""The search for one design point: minimise |u| subject to g(u) <= 0.

The usual (Hasofer-Lind-Rackwitz-Fiessler) step goes to the nearest point of the tangent plane.
Alone, it zigzags for ever on a sharply curved surface or on a kink, as where a strength meets its
floor. So once a line search has cut a step short, earlier planes are kept for as long as they lie
under g, and the step goes to the nearest point that satisfies them all: a cutting-plane method.
`design_step.py` has the step itself.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from slopecal.reliability.estimators.design_step import line_search, target_of
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState, counted_notes
from slopecal.reliability.estimators.margin import DIFFERENCE_STEP, Margin, Plane
from slopecal.reliability.estimators.rays import RAY_LENGTH, ray_crossings
from slopecal.reliability.estimators.steps import SteppedLimitState, nearest_change_of_sign
from slopecal.reliability.variables.marginals import LARGEST_SCORE
from slopecal.stability.model.inputs import InputError


class _Tolerance(NamedTuple):
    """How long the next step may be, and how far off the surface a point may lie; both in u."""

    step: float
    gap: float


_TIGHT = _Tolerance(step=1e-4, gap=1e-6)
#: For a search that noise or a kink stops short of `_TIGHT`. It still fixes beta to 1e-3.
_LOOSE = _Tolerance(step=2e-2, gap=5e-4)

#: A difference in beta too small to matter.
NEGLIGIBLE_BETA = 0.01

_MOST_ITERATIONS = 120
_MOST_OLD_PLANES = 24
#: An old plane may stand this far above g, as a distance in u, and still count as under it.
_PLANE_TOLERANCE = 1e-6
#: A plane that was taken within this distance of a point is local to it.
_LOCAL_RADIUS = 20 * DIFFERENCE_STEP
#: A step shorter than this is a stall. The search gives up after more than `_MOST_STALLS` in a row.
_STALLED_STEP = 1e-6
_MOST_STALLS = 8
#: Shares of the last step to fall back to, if it ended where there is no gradient.
_RETREATS = (0.9, 0.75, 0.5, 0.25, 0.1)
#: On a smooth surface, u is parallel to the normal. A larger angle than this (radians) is a kink.
_KINK_ANGLE = 0.1

# Why a search did not converge.
_NO_VALUE_AT_MEDIANS = "the function has no value at the medians"
_NO_GRADIENT = "the search met a region where the function is flat or has no value"
_STALLED = "the search stalled: the function may be too rough, or never reach its limit"
_TOO_FAR = f"the search found no limit surface within beta = {LARGEST_SCORE:g}"
_TOO_MANY_STEPS = f"the search had not settled after {_MOST_ITERATIONS} steps"


def design_point(limit_state: LimitState, start: ArrayLike | None = None) -> DesignPoint:
    """One FORM search, from `start` in standard normal space (the origin by default).

    Check the result's `converged`. Even then it is a local design point: others may be nearer.
    """
    margin = Margin(limit_state)
    u = np.zeros(margin.dimension) if start is None else checked_start(margin, start, "start")
    point = search_from(margin, u)
    if could_not_start(point) and not math.isnan(margin.at_origin):
        crossings = ray_crossings(margin, RAY_LENGTH)
        if len(crossings):
            return search_from(margin, crossings[0])
    return point


def could_not_start(point: DesignPoint) -> bool:
    """Whether a search had no gradient to follow from its start."""
    return not point.converged and point.iterations == 0


def checked_start(margin: Margin, start: ArrayLike, key: str) -> np.ndarray:
    """`start` as a point of standard normal space. If it is not one, the error names `key`."""
    try:
        u = np.array(start, dtype=float)
    except (TypeError, ValueError):
        u = np.empty(0)
    if u.shape != (margin.dimension,) or not np.isfinite(u).all():
        raise InputError(
            f"a start must be a point in standard normal space: {margin.dimension} finite numbers",
            key,
        )
    return u


def search_from(margin: Margin, start: np.ndarray) -> DesignPoint:
    """Search from `start`. The result's counts include all earlier use of `margin`."""
    if math.isnan(margin.at_origin):
        return _describe(margin, start, None, 0, _NO_VALUE_AT_MEDIANS)
    return _Search(margin, start).run()


class _NearSolution(NamedTuple):
    """A point that met the loose tolerance."""

    u: np.ndarray
    tangent: Plane
    iteration: int


class _Search:
    """A search in progress. It stands at `u`, where the margin is `g`."""

    def __init__(self, margin: Margin, start: np.ndarray) -> None:
        self.margin = margin
        self.u = start
        self.g = margin.at(start)
        self.previous_u = np.zeros_like(start)
        self.planes: list[Plane] = []  # the newest is last
        self.keeps_old_planes = False
        self.stalls = 0
        self.near_solution: _NearSolution | None = None

    def run(self) -> DesignPoint:
        for iteration in range(_MOST_ITERATIONS):
            tangents = self.margin.tangents(self.u) or self._retreat()
            if not tangents:
                return self._give_up(iteration, _NO_GRADIENT)
            tangent = tangents[-1]
            self.planes = self._old_planes_to_keep(tangent) + tangents

            # A plane from afar can block the way where the surface does not, so only the local
            # ones can show convergence.
            local = [plane for plane in self.planes if self._is_local(plane)]
            if self._has_settled(local, _TIGHT):
                return _describe(self.margin, target_of(local).u, tangent, iteration)
            if self._has_settled(local, _LOOSE):
                self.near_solution = _NearSolution(self.u, tangent, iteration)
            keeps_stalling = self.stalls % 3 == 2  # after two stalls, then every third
            if keeps_stalling or self._has_settled(self.planes, _TIGHT):
                self.planes = local

            reason_to_stop = self._take_step()
            if reason_to_stop:
                return self._give_up(iteration, reason_to_stop)
        return self._give_up(iteration, _TOO_MANY_STEPS)

    def _retreat(self) -> list[Plane]:
        """Move back along the last step until there are tangent planes, and return them."""
        if np.array_equal(self.u, self.previous_u):
            return []
        for share in _RETREATS:
            u = self.previous_u + share * (self.u - self.previous_u)
            tangents = self.margin.tangents(u)
            if tangents:
                self.u = u
                self.g = self.margin.at(u)
                return tangents
        return []

    def _old_planes_to_keep(self, tangent: Plane) -> list[Plane]:
        """The recent planes that still lie under g."""
        if not self.keeps_old_planes:
            return []
        ceiling = self.g + _PLANE_TOLERANCE * tangent.slope
        return [plane for plane in self.planes[-_MOST_OLD_PLANES:] if plane.at(self.u) <= ceiling]

    def _is_local(self, plane: Plane) -> bool:
        return bool(np.linalg.norm(plane.taken_at - self.u) < _LOCAL_RADIUS)

    def _has_settled(self, planes: list[Plane], tolerance: _Tolerance) -> bool:
        """Whether `u` is on the limit surface, and `planes` lead no farther."""
        on_surface = abs(self.g) <= tolerance.gap * planes[-1].slope
        return on_surface and float(np.linalg.norm(target_of(planes).u - self.u)) <= tolerance.step

    def _take_step(self) -> str:
        """Move on. Returns why the search must stop, or an empty string."""
        step = line_search(self.margin, self.u, self.g, self.planes)
        if step.rejected is not None:
            self.planes = self.planes + self.margin.tangents(step.rejected)
            self.keeps_old_planes = True
        stalled = np.linalg.norm(step.u - self.u) < _STALLED_STEP
        self.stalls = self.stalls + 1 if stalled else 0
        if self.stalls > _MOST_STALLS:
            return _STALLED
        self.previous_u = self.u
        self.u, self.g = step.u, step.g
        return _TOO_FAR if np.linalg.norm(self.u) > LARGEST_SCORE else ""

    def _give_up(self, iteration: int, reason: str) -> DesignPoint:
        """Settle for the last near solution, unless the search has since come nearer the origin."""
        near = self.near_solution
        if near and np.linalg.norm(near.u) <= np.linalg.norm(self.u) + 2 * _LOOSE.gap:
            return _describe(self.margin, near.u, near.tangent, near.iteration)
        is_stepped = isinstance(self.margin.limit_state, SteppedLimitState)
        if is_stepped and (crossing := nearest_change_of_sign(self.margin, self.u)):
            return _describe(self.margin, *crossing, iteration)
        return _describe(self.margin, self.u, None, iteration, reason)


def _describe(
    margin: Margin, u: np.ndarray, tangent: Plane | None, iterations: int, reason: str = ""
) -> DesignPoint:
    """The `DesignPoint` at `u`. A search that did not converge has a `reason`, and no `tangent`."""
    inputs, response = margin.limit_state.evaluate(u[:, None])
    margin.evaluations += 1
    converged = not reason
    distance = float(np.linalg.norm(u))
    radial = margin.sign * u / (distance or 1)
    normal = radial if tangent is None else -margin.sign * tangent.gradient / tangent.slope
    # On a kink, only the direction of u is a meaningful normal. At the origin, u has no direction.
    alpha = normal if distance < DIFFERENCE_STEP else radial
    return DesignPoint(
        beta=margin.sign * distance,
        u=u,
        alpha=alpha,
        values={name: float(x[0]) if x.ndim == 1 else x[:, 0] for name, x in inputs.items()},
        importance=margin.limit_state.joint.importance(alpha) if converged else {},
        response=float(response.values[0]),
        converged=converged,
        reason=reason,
        on_kink=converged and bool(np.linalg.norm(alpha - normal) > _KINK_ANGLE),
        label=None if response.labels is None else int(response.labels[0]),
        notes=counted_notes(response),
        iterations=iterations,
        evaluations=margin.evaluations,
        unsolved=margin.unsolved,
    )
