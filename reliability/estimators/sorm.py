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
from slopecal.reliability.estimators.form import first_order_estimate, with_union
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import Margin
from slopecal.stability.model.inputs import InputError, choose

#: Beyond this, the matrix of second derivatives would cost more than sampling.
MOST_DIMENSIONS = 200
#: In u. Second differences need a long step: noise of 1e-8 in the function is then 1e-5 in them.
_STEP = 0.04
#: The slope, and a check of the curvatures, use a step this many times shorter.
_SHORTER = 4
#: The curvatures from the two steps may differ by this much, plus this share, unless on a kink.
_KINK_ABSOLUTE = 0.03
_KINK_RELATIVE = 0.1
#: How far from the limit surface, in u, the design point may lie.
_SURFACE_TOLERANCE = 0.02
#: A paraboloid cannot be trusted to change the probability by more than this factor.
_LARGEST_TRUSTED_CORRECTION = 3.0


def sorm_estimate(
    limit_state: LimitState, design_points: Iterable[DesignPoint], formula: str = "hohenbichler"
) -> Estimate:
    """The second-order pf at the lowest of `design_points`, which must lie on `limit_state`.

    The side away from the origin has the probability Phi(-b) / sqrt(product of (1 + m k_i)), where
    b = |beta| and the k_i are its principal curvatures. The `formula` sets m:

    - "breitung": m = b (Breitung 1984).
    - "hohenbichler": m = phi(b) / Phi(-b), which is the same for a large b and better for a small
      one (Hohenbichler and Rackwitz 1988).
    """
    formula = choose(formula, ("hohenbichler", "breitung"), "formula")
    require_few_dimensions(limit_state)
    first_order = with_union(first_order_estimate("sorm", limit_state, design_points))
    if not first_order.converged:
        return first_order
    margin = Margin(limit_state)
    curvatures, reason = _principal_curvatures(margin, first_order.design_points[0])
    result = _no_pf(first_order, reason) if reason else _corrected(first_order, curvatures, formula)
    return replace(
        result,
        curvatures=tuple(curvatures.tolist()),
        evaluations=first_order.evaluations + margin.evaluations,
        unsolved=first_order.unsolved + margin.unsolved,
    )


def require_few_dimensions(limit_state: LimitState) -> None:
    """Refuse a problem that is too large for SORM."""
    if limit_state.joint.dimension > MOST_DIMENSIONS:
        raise InputError(
            f"sorm takes {MOST_DIMENSIONS} random dimensions at most, and this problem has "
            f"{limit_state.joint.dimension:,} (a field has one a cell); use form or importance",
            "via",
        )


def _no_pf(first_order: Estimate, reason: str) -> Estimate:
    result = not_converged("sorm", reason, first_order.warnings)
    return replace(result, design_points=first_order.design_points)


def _corrected(first_order: Estimate, curvatures: np.ndarray, formula: str) -> Estimate:
    """The first-order estimate, with its pf and beta corrected for `curvatures`."""
    first_beta = first_order.design_points[0].beta
    correction = _correction_factor(first_beta, curvatures, formula)
    p_far_side = pf_from_beta(abs(first_beta)) * correction
    if p_far_side >= 1:
        return _no_pf(first_order, "the limit surface curves too sharply toward the origin")
    warnings = first_order.warnings
    if not 1 / _LARGEST_TRUSTED_CORRECTION <= correction <= _LARGEST_TRUSTED_CORRECTION:
        warnings += (findings.large_curvature_correction(correction),)
    # If the medians fail, the far side is the safe one.
    sign = math.copysign(1, first_beta)
    pf = p_far_side if sign > 0 else 1 - p_far_side
    distance = beta_from_pf(p_far_side)
    beta = None if distance is None else sign * distance
    return replace(first_order, pf=pf, beta=beta, warnings=warnings)


def _correction_factor(beta: float, curvatures: np.ndarray, formula: str) -> float:
    """1 / sqrt(product of (1 + m k_i)), or infinity if one of those terms is not positive."""
    b = abs(beta)
    if formula == "breitung":
        m = b
    else:
        density = math.exp(-(b**2) / 2) / math.sqrt(2 * math.pi)
        m = density / pf_from_beta(b)
    terms = 1 + m * math.copysign(1, beta) * curvatures
    return math.exp(-np.log(terms).sum() / 2) if (terms > 0).all() else math.inf


def _principal_curvatures(margin: Margin, point: DesignPoint) -> tuple[np.ndarray, str]:
    """The curvatures, positive where they shrink the failure region; or none, and the reason.

    They are the eigenvalues of the function's second derivatives in the tangent plane, divided by
    its slope along the normal.
    """
    normal = point.alpha[:, None]
    basis, _ = np.linalg.qr(normal, mode="complete")
    axes = basis[:, 1:]  # of the tangent plane; the first column is the normal itself
    count = axes.shape[1]
    # A step along two axes at once gives their mixed derivative.
    rows, columns = np.triu_indices(count, 1)
    axis_pairs = axes[:, rows] + axes[:, columns]
    steps = _STEP * np.hstack([normal / _SHORTER, axes, axes / _SHORTER, axis_pairs])
    offsets = np.hstack([np.zeros_like(normal), steps, -steps])
    values = margin.sign * margin.at_each(point.u[:, None] + offsets)  # negative in failure
    if not np.isfinite(values).all():
        return np.empty(0), "the function has no value at some points around the design point"

    centre = values[0]
    forward, backward = np.split(values[1:], 2)  # each starts with the step along the normal
    slope = (backward[0] - forward[0]) / (2 * _STEP / _SHORTER)
    if slope <= 0 or abs(centre) > _SURFACE_TOLERANCE * slope:
        return np.empty(0), "the design point is not on this function's limit surface"

    second_differences = (forward + backward - 2 * centre)[1:] / (_STEP**2 * slope)
    along_axes, over_short_steps, along_pairs = np.split(second_differences, [count, 2 * count])
    # A true curvature is the same over a shorter step. A kink's is not.
    disagreement = np.abs(_SHORTER**2 * over_short_steps - along_axes)
    if (disagreement > _KINK_ABSOLUTE + _KINK_RELATIVE * np.abs(along_axes)).any():
        return np.empty(0), "the limit surface has a kink at the design point, so no curvature"

    hessian = np.diag(along_axes)
    hessian[rows, columns] = (along_pairs - along_axes[rows] - along_axes[columns]) / 2
    return np.linalg.eigvalsh(hessian, UPLO="U"), ""
