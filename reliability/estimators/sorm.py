"""The second-order reliability method (SORM): FORM, corrected for the surface's curvature."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import (
    DesignPoint,
    Estimate,
    beta_from_pf,
    not_converged,
    pf_from_beta,
)
from slopecal.reliability.estimators.form import gather, with_union
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import Margin
from slopecal.stability.model.inputs import InputError, choose

MOST_DIMENSIONS = 200
#: Second differences need a long step: noise of 1e-8 in the function is then about 1e-5 in them.
_STEP = 0.04
#: A correction beyond this factor is past what a paraboloid can be trusted for.
_LARGE = 3.0


def sorm_estimate(
    limit_state: LimitState, design_points: Iterable[DesignPoint], formula: str = "hohenbichler"
) -> Estimate:
    """The second-order pf at the lowest of `design_points`, which must lie on `limit_state`.

    The side away from the origin has probability Phi(-b) / sqrt(product of (1 + m k_i)), where
    b = |beta| and the k_i are its principal curvatures. `formula` "breitung" takes m = b.
    "hohenbichler" takes m = phi(b) / Phi(-b): the same for large b, and better for small.
    """
    formula = choose(formula, ("hohenbichler", "breitung"), "formula")
    require_small(limit_state)
    first = with_union(gather("sorm", limit_state, design_points))
    if not first.converged:
        return first
    point, margin = first.design_points[0], Margin(limit_state)
    curvatures, reason = _curvatures(margin, point)
    side, distance = math.copysign(1, point.beta), abs(point.beta)
    tail = pf_from_beta(distance)
    density = math.exp(-(distance**2) / 2) / math.sqrt(2 * math.pi)
    terms = 1 + (distance if formula == "breitung" else density / tail) * side * curvatures
    correction = math.exp(-np.log(terms).sum() / 2) if (terms > 0).all() else math.inf
    if not reason and tail * correction >= 1:
        reason = "the limit surface curves too sharply toward the origin"
    if reason:
        result = not_converged("sorm", reason, first.warnings)
        result = replace(result, design_points=first.design_points)
    else:
        result = _corrected(first, side, tail, correction)
    return replace(
        result,
        curvatures=tuple(curvatures.tolist()),
        evaluations=first.evaluations + margin.evaluations,
        unsolved=first.unsolved + margin.unsolved,
    )


def require_small(limit_state: LimitState) -> None:
    """Refuse a problem whose matrix of second derivatives would cost more than sampling."""
    if limit_state.joint.dimension > MOST_DIMENSIONS:
        raise InputError(
            f"sorm takes {MOST_DIMENSIONS} random dimensions at most, and this problem has "
            f"{limit_state.joint.dimension:,} (a field has one a cell); use form or importance",
            "via",
        )


def _corrected(first: Estimate, side: float, tail: float, correction: float) -> Estimate:
    far, warnings = tail * correction, first.warnings
    if not 1 / _LARGE <= correction <= _LARGE:
        warnings += (findings.large_curvature_correction(correction),)
    distance = beta_from_pf(far)
    beta = None if distance is None else side * distance
    return replace(first, pf=far if side > 0 else 1 - far, beta=beta, warnings=warnings)


def _curvatures(margin: Margin, point: DesignPoint) -> tuple[np.ndarray, str]:
    """The principal curvatures, positive where they shrink the failure region; or why not."""
    n = margin.dimension - 1
    tangents = np.linalg.qr(point.alpha[:, None], mode="complete")[0][:, 1:]
    rows, columns = np.triu_indices(n, 1)
    pairs = tangents[:, rows] + tangents[:, columns]
    steps = _STEP * np.hstack([point.alpha[:, None] / 4, tangents, tangents / 4, pairs])
    values = margin.sign * margin(point.u[:, None] + np.hstack([0 * steps[:, :1], steps, -steps]))
    if not np.isfinite(values).all():
        return np.empty(0), "the function has no value at some points around the design point"
    centre, (forward, backward) = values[0], np.split(values[1:], 2)
    slope = (backward[0] - forward[0]) / (_STEP / 2)
    if slope <= 0 or abs(centre) > 0.02 * slope:
        return np.empty(0), "the design point is not on this function's limit surface"
    bends = (forward + backward - 2 * centre)[1:] / (_STEP**2 * slope)
    diagonal, close, mixed = bends[:n], 16 * bends[n : 2 * n], bends[2 * n :]
    # A true curvature is the same over a quarter of the step; a kink's is not.
    if (np.abs(close - diagonal) > 0.03 + 0.1 * np.abs(diagonal)).any():
        return np.empty(0), "the limit surface has a kink at the design point, so no curvature"
    hessian = np.diag(diagonal)
    hessian[rows, columns] = (mixed - diagonal[rows] - diagonal[columns]) / 2
    return np.linalg.eigvalsh(hessian, UPLO="U"), ""
