"""The search for one design point: minimise |u| subject to g(u) <= 0.

The Hasofer-Lind-Rackwitz-Fiessler step goes to the nearest point of the tangent plane, and a line
search on |u|^2 / 2 + c max(g, 0) guards it. Alone, it zigzags for ever on a sharply curved surface
or a kink, as where a strength meets its floor. So once a step has been cut short, earlier planes
are kept for as long as they lie under g, and the step goes to the nearest point that satisfies
them all (a cutting-plane method).
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import STEP, Margin, Plane
from slopecal.reliability.variables.marginals import LARGEST_SCORE
from slopecal.stability.model.inputs import InputError

#: How far out rays look for a start, in u.
REACH = 9.0

_ITERATIONS = 120
_PLANES = 24
_LOCAL = 20 * STEP
_LONGEST_STEP = 4.0
_FRACTIONS = 0.5 ** np.arange(12)
# A point is accepted by its next step's length and by its distance from the surface. The loose
# pair, for a search that noise or a kink stops short of the tight one, still fixes beta to 1e-3.
_TIGHT, _LOOSE = (1e-4, 1e-6), (2e-2, 5e-4)
_KINK_ANGLE = 0.1  # radians between u and the normal, which are parallel on a smooth surface


def design_point(limit_state: LimitState, start: ArrayLike | None = None) -> DesignPoint:
    """One FORM search, from `start` in standard normal space (the origin by default).

    The result is a local design point, and only if its `converged` is true.
    """
    margin = Margin(limit_state)
    u = np.zeros(margin.dimension) if start is None else checked_start(margin, start, "start")
    point = search(margin, u)
    if not point.converged and point.iterations == 0 and not math.isnan(margin.at_origin):
        # No gradient to follow: start again from wherever a ray meets the surface.
        for crossing in margin.crossings(REACH)[:1]:
            point = search(margin, crossing)
    return point


def checked_start(margin: Margin, start: ArrayLike, key: str) -> np.ndarray:
    """`start` as a point of standard normal space."""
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


def search(margin: Margin, u: np.ndarray) -> DesignPoint:
    """Iterate from `u`. The point's counts are the margin's, so far."""
    if math.isnan(margin.at_origin):
        return _point(margin, u, None, 0, "the function has no value at the medians")
    planes: list[Plane] = []
    accepted: tuple[np.ndarray, Plane, int] | None = None
    g, previous, stalls, remember = margin.at(u), np.zeros_like(u), 0, False
    reason = f"the search had not settled after {_ITERATIONS} steps"
    for iteration in range(_ITERATIONS):
        u, g, tangents = _usable(margin, u, g, previous)
        if not tangents:
            reason = "the search met a region where the function is flat or has no value"
            break
        plane = tangents[-1]
        under = [old for old in planes[-_PLANES:] if old(u) <= g + 1e-6 * plane.slope]
        planes = (under if remember else []) + tangents
        # A plane from afar can block the way where the surface does not, so it proves nothing.
        local = [near for near in planes if np.linalg.norm(near.anchor - u) < _LOCAL]
        if _settled(local, u, g, _TIGHT):
            return _point(margin, _nearest(local)[0], plane, iteration, "")
        if _settled(local, u, g, _LOOSE):
            accepted = u, plane, iteration
        if stalls % 3 == 2 or _settled(planes, u, g, _TIGHT):
            planes = local
        moved, g, rejected = _line_search(margin, u, g, planes)
        if rejected is not None:
            planes, remember = planes + margin.tangents(rejected), True
        stalls = stalls + 1 if np.linalg.norm(moved - u) < 1e-6 else 0
        if stalls > 8:
            reason = "the search stalled: the function may be too rough, or never reach its limit"
            break
        previous, u = u, moved
        if np.linalg.norm(u) > LARGEST_SCORE:
            reason = f"the search found no limit surface within beta = {LARGEST_SCORE:g}"
            break
    if accepted is not None and np.linalg.norm(accepted[0]) <= np.linalg.norm(u) + 2 * _LOOSE[1]:
        return _point(margin, *accepted, "")
    return _point(margin, u, None, iteration, reason)


def _settled(planes: list[Plane], u: np.ndarray, g: float, within: tuple[float, float]) -> bool:
    step, gap = within
    on_surface = abs(g) <= gap * planes[-1].slope
    return on_surface and float(np.linalg.norm(_nearest(planes)[0] - u)) <= step


def _usable(
    margin: Margin, u: np.ndarray, g: float, previous: np.ndarray
) -> tuple[np.ndarray, float, list[Plane]]:
    """`u`, g and the tangent planes; from a plateau, the same for a point on the way back."""
    tangents = margin.tangents(u)
    if not tangents and not np.array_equal(u, previous):
        for fraction in (0.9, 0.75, 0.5, 0.25, 0.1):
            back = previous + fraction * (u - previous)
            if tangents := margin.tangents(back):
                return back, margin.at(back), tangents
    return u, g, tangents


def _nearest(planes: list[Plane]) -> tuple[np.ndarray, float]:
    """The point nearest the origin with every plane <= 0, and the sum of its multipliers."""
    if len(planes) > 1:
        from scipy.optimize import nnls

        # Least-distance programming, by way of non-negative least squares.
        slopes = np.array([plane.slope for plane in planes])
        system = np.array([[*-plane.gradient, plane.offset] for plane in planes]).T / slopes
        unit = np.zeros(len(system))
        unit[-1] = 1.0
        try:
            weights = nnls(system, unit, maxiter=100 * len(planes))[0]
        except RuntimeError:
            return _nearest(planes[-1:])
        residual = system @ weights - unit
        if -residual[-1] > 1e-5:  # 1 / (1 + distance^2); at 0 the planes leave no room
            return residual[:-1] / -residual[-1], float((weights / slopes).sum() / -residual[-1])
    last = planes[-1]
    multiplier = max(last.offset, 0.0) / last.slope**2
    return -multiplier * last.gradient, multiplier


def _line_search(
    margin: Margin, u: np.ndarray, g: float, planes: list[Plane]
) -> tuple[np.ndarray, float, np.ndarray | None]:
    """The longest step that lowers the merit, g there, and a longer one that did not, if any."""
    target, multiplier = _nearest(planes)
    penalty = 2 * max(multiplier, float(np.linalg.norm(u)) / planes[-1].slope)
    length = max(float(np.linalg.norm(target - u)), 1e-300)
    step = (target - u) * min(1.0, _LONGEST_STEP / length)
    trials = u[:, None] + step[:, None] * _FRACTIONS
    values = margin(trials)
    merit = (trials**2).sum(axis=0) / 2 + penalty * np.maximum(values, 0)
    better = np.isfinite(values) & (merit < u @ u / 2 + penalty * max(g, 0))
    if better[0]:
        return trials[:, 0], float(values[0]), None
    best = int(better.argmax()) if better.any() else len(_FRACTIONS)
    # The rejected point must be clear of the kink that stopped the step, to show its far side.
    clear = max(int(np.sum(length * _FRACTIONS > 4 * STEP)), 1)
    rejected = trials[:, min(best, clear) - 1]
    return (trials[:, best], float(values[best]), rejected) if better.any() else (u, g, rejected)


def _point(
    margin: Margin, u: np.ndarray, plane: Plane | None, iterations: int, reason: str
) -> DesignPoint:
    inputs, response = margin.limit_state.evaluate(u[:, None])
    margin.evaluations += 1
    distance = float(np.linalg.norm(u))
    # On a kink the direction of u is the only normal that means anything.
    alpha = margin.sign * u / (distance or 1)
    normal = alpha if plane is None else -margin.sign * plane.gradient / plane.slope
    if distance < STEP:
        alpha = normal
    return DesignPoint(
        beta=margin.sign * distance,
        u=u,
        alpha=alpha,
        values={name: float(x[0]) if x.ndim == 1 else x[:, 0] for name, x in inputs.items()},
        importance={} if reason else margin.limit_state.joint.importance(alpha),
        response=float(response.values[0]),
        converged=not reason,
        reason=reason,
        on_kink=not reason and bool(np.linalg.norm(alpha - normal) > _KINK_ANGLE),
        label=None if response.labels is None else int(response.labels[0]),
        notes={note: int(n) for note, n in response.notes.items() if n},
        iterations=iterations,
        evaluations=margin.evaluations,
        unsolved=margin.unsolved,
    )
