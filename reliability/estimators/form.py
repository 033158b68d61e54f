"""The first-order reliability method (FORM): pf = Phi(-beta), from design points already found."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.design_search import NEGLIGIBLE_BETA
from slopecal.reliability.estimators.estimate import (
    DesignPoint,
    Estimate,
    not_converged,
    pf_from_beta,
)
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.stability.model.inputs import InputError

#: Design points closer than this, in u, are the same one.
_SAME_POINT_DISTANCE = 0.1
#: Other design points are warned of when they raise pf by more than this factor.
_NOTABLE_UNION_RATIO = 1.1
_GAUSS_POINTS = 48


def form_estimate(limit_state: LimitState, design_points: Iterable[DesignPoint]) -> Estimate:
    """pf = Phi(-beta) at the lowest of `design_points`, with a warning if the others matter.

    The points may come from different functions of the same joint distribution, such as one for
    each slip surface. Failure is then the failure of any of them.
    """
    result = with_union(first_order_estimate("form", limit_state, design_points))
    if result.converged and result.design_points[0].on_kink:
        return replace(result, warnings=(*result.warnings, findings.design_point_on_kink()))
    return result


def first_order_estimate(
    via: str, limit_state: LimitState, design_points: Iterable[DesignPoint]
) -> Estimate:
    """The estimate at the lowest point that converged, or one with no pf that says why.

    FORM, SORM and importance sampling all begin here; `via` names the one that is asking.
    """
    points = _checked_points(limit_state, design_points)
    converged = _distinct_by_beta([point for point in points if point.converged])
    unconverged = [point for point in points if not point.converged]
    evaluations = sum(point.evaluations for point in points)
    unsolved = sum(point.unsolved for point in points)

    warnings = limit_state.joint.warnings
    if unsolved:
        warnings += (findings.unsolved_search_points(unsolved, evaluations),)
    reason = _reason_for_no_pf(limit_state.threshold, converged, unconverged)
    if reason:
        result = not_converged(via, reason, warnings)
        return replace(result, evaluations=evaluations, unsolved=unsolved)
    if unconverged:
        reason = unconverged[0].reason
        warnings += (findings.design_searches_not_converged(len(unconverged), len(points), reason),)

    lowest = converged[0]
    return Estimate(
        via,
        pf_from_beta(lowest.beta),
        beta=lowest.beta,
        evaluations=evaluations,
        unsolved=unsolved,
        warnings=warnings,
        notes=lowest.notes,
        design_points=tuple(converged),
        importance=lowest.importance,
    )


def with_union(result: Estimate) -> Estimate:
    """Add `pf_union` to a first-order estimate of several design points, and warn if it is high."""
    points = result.design_points
    if len(points) < 2 or not result.pf:
        return result
    pf_union = _union_bound(points)
    warnings = result.warnings
    if pf_union > _NOTABLE_UNION_RATIO * result.pf:
        warnings += (findings.several_design_points(len(points), result.pf, pf_union),)
    return replace(result, pf_union=pf_union, warnings=warnings)


def _checked_points(
    limit_state: LimitState, design_points: Iterable[DesignPoint]
) -> list[DesignPoint]:
    limit_state.require_random()
    points = list(design_points)
    shape = (limit_state.joint.dimension,)
    all_fit = all(isinstance(point, DesignPoint) and point.u.shape == shape for point in points)
    if not points or not all_fit:
        raise InputError(
            "must be one or more results of design_point, for the same joint distribution",
            "design_points",
        )
    return points


def _distinct_by_beta(points: Sequence[DesignPoint]) -> list[DesignPoint]:
    """The points without repeats, lowest beta first."""
    distinct: list[DesignPoint] = []
    for point in sorted(points, key=lambda point: point.beta):
        if all(np.linalg.norm(point.u - kept.u) > _SAME_POINT_DISTANCE for kept in distinct):
            distinct.append(point)
    return distinct


def _reason_for_no_pf(
    threshold: float, converged: Sequence[DesignPoint], unconverged: Sequence[DesignPoint]
) -> str:
    """Why the lowest converged point cannot be trusted to give pf, or an empty string."""
    if not converged:
        return unconverged[0].reason
    beta = converged[0].beta
    for point in unconverged:
        ended_in_failure = point.response < threshold
        if ended_in_failure and 0 <= point.beta < beta - NEGLIGIBLE_BETA:
            return f"a search that did not converge met failure nearer than beta = {beta:.3f}"
        if point.beta < 0 <= beta:
            return "a search did not converge on a function that fails at the medians"
    return ""


def _union_bound(points: Sequence[DesignPoint]) -> float:
    """The upper bound of Ditlevsen (1979) on failure beyond any of the points' tangent planes.

    It is P_1 + the sum over i > 1 of (P_i - the largest P_ij with j < i), where P_i is the
    probability beyond plane i, and P_ij is that beyond both i and j.
    """
    total = pf_from_beta(points[0].beta)
    for i, point in enumerate(points[1:], 1):
        overlap = max(_probability_of_both(point, earlier) for earlier in points[:i])
        total += max(pf_from_beta(point.beta) - overlap, 0.0)
    return min(total, 1.0)


def _probability_of_both(first: DesignPoint, second: DesignPoint) -> float:
    """The probability beyond two tangent planes, whose correlation is rho = alpha_1 . alpha_2.

    This is the bivariate normal: Phi(-b1) Phi(-b2) plus the integral, over t from 0 to asin(rho),
    of exp(-(b1^2 + b2^2 - 2 b1 b2 sin t) / (2 cos^2 t)) / (2 pi).
    """
    b1, b2 = first.beta, second.beta
    rho = min(max(float(first.alpha @ second.alpha), -1.0), 1.0)
    upper_limit = math.asin(rho)
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    t = upper_limit * (nodes + 1) / 2
    exponent = (b1**2 + b2**2 - 2 * b1 * b2 * np.sin(t)) / np.cos(t) ** 2
    integral = upper_limit / 2 * float(weights @ np.exp(-exponent / 2)) / (2 * math.pi)
    return max(pf_from_beta(b1) * pf_from_beta(b2) + integral, 0.0)
