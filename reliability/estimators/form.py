"""The first-order reliability method (FORM): design points from several starts, and their pf."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.design_search import REACH, checked_start, search
from slopecal.reliability.estimators.estimate import (
    DesignPoint,
    Estimate,
    not_converged,
    pf_from_beta,
)
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import Margin
from slopecal.reliability.variables.marginals import LARGEST_SCORE
from slopecal.stability.model.inputs import InputError

_EXTRA_STARTS = 10
#: Design points closer than this, in u, are one.
_SAME_POINT = 0.1
#: A difference in beta too small to matter.
_SLACK = 0.01
#: Other design points are warned of when they raise pf by this factor.
_MATERIAL = 1.1


def find_design_points(
    limit_state: LimitState, starts: Iterable[ArrayLike] = ()
) -> tuple[DesignPoint, ...]:
    """The outcome of every search, converged or not: from the origin, `starts` and along rays.

    Rays from the origin look for failure that the design points found so far do not explain, and
    a new search starts from each such place. No finite search can promise to find every mode.
    """
    margin = Margin(limit_state)
    given = [checked_start(margin, start, "starts") for start in starts]
    points = [search(margin, start) for start in (np.zeros(margin.dimension), *given)]
    if not math.isnan(margin.at_origin):
        _search_along_rays(margin, points)
    nearest = min((abs(p.beta) for p in points if p.converged), default=0.0)
    if margin.nearest_past < nearest - _SLACK:
        reason = (
            f"the function crosses its threshold within {margin.nearest_past:.2f} of the origin, "
            "where no search could converge (is there a jump?)"
        )
        points = [replace(p, converged=False, reason=reason) for p in points]
    if margin.sign < 0:
        # The medians fail, so these are ways out of failure, and only the nearest gives beta.
        points = [p for p in points if not p.converged or p.beta == -nearest]
    # The searches share their work, so the first point carries the counts for all.
    return (
        replace(points[0], evaluations=margin.evaluations, unsolved=margin.unsolved),
        *(replace(p, evaluations=0, unsolved=0) for p in points[1:]),
    )


def _search_along_rays(margin: Margin, points: list[DesignPoint]) -> None:
    nearest = min((abs(p.beta) for p in points if p.converged), default=0.0)
    tried: list[np.ndarray] = []
    for crossing in margin.crossings(min(max(REACH, 2 * nearest), LARGEST_SCORE)):
        direction = crossing / np.linalg.norm(crossing)
        explained = any(
            p.converged and margin.sign * (p.alpha @ crossing - p.beta) > -_SLACK for p in points
        )
        if len(tried) < _EXTRA_STARTS and not explained and all(direction @ t < 0.9 for t in tried):
            tried.append(direction)
            points.append(search(margin, crossing))
    if tried and not points[0].converged and points[0].iterations == 0:
        del points[0]  # the origin had no gradient to follow, and the rays have stood in for it


def form_estimate(limit_state: LimitState, design_points: Iterable[DesignPoint]) -> Estimate:
    """pf = Phi(-beta) at the lowest of `design_points`, with a warning if the others matter.

    The points may come from different functions of the same joint distribution, such as one for
    each slip surface; failure is then failure of any of them.
    """
    result = with_union(gather("form", limit_state, design_points))
    if result.converged and result.design_points[0].on_kink:
        warning = findings.design_point_on_kink()
        return replace(result, warnings=(*result.warnings, warning))
    return result


def with_union(result: Estimate) -> Estimate:
    """A first-order estimate, with what its other design points add."""
    if len(result.design_points) < 2 or not result.pf:
        return result
    union = _union(result.design_points)
    warnings = result.warnings
    if union > _MATERIAL * result.pf:
        warnings += (findings.several_design_points(len(result.design_points), result.pf, union),)
    return replace(result, pf_union=union, warnings=warnings)


def gather(via: str, limit_state: LimitState, design_points: Iterable[DesignPoint]) -> Estimate:
    """The first-order estimate from the distinct, converged points, or why there is none."""
    points = _checked(limit_state, design_points)
    distinct: list[DesignPoint] = []
    for point in sorted((p for p in points if p.converged), key=lambda p: p.beta):
        if all(np.linalg.norm(point.u - kept.u) > _SAME_POINT for kept in distinct):
            distinct.append(point)
    lost = [p for p in points if not p.converged]
    evaluations, unsolved = sum(p.evaluations for p in points), sum(p.unsolved for p in points)
    warnings = limit_state.joint.warnings
    if unsolved:
        warnings += (findings.unsolved_search_points(unsolved, evaluations),)
    reason = _objection(limit_state.threshold, distinct, lost)
    if reason:
        result = not_converged(via, reason, warnings)
        return replace(result, evaluations=evaluations, unsolved=unsolved)
    if lost:
        warnings += (
            findings.design_searches_not_converged(len(lost), len(points), lost[0].reason),
        )
    lowest = distinct[0]
    return Estimate(
        via,
        pf_from_beta(lowest.beta),
        beta=lowest.beta,
        evaluations=evaluations,
        unsolved=unsolved,
        warnings=warnings,
        notes=lowest.notes,
        design_points=tuple(distinct),
        importance=lowest.importance,
    )


def _checked(limit_state: LimitState, design_points: Iterable[DesignPoint]) -> list[DesignPoint]:
    limit_state.require_random()
    points, shape = list(design_points), (limit_state.joint.dimension,)
    if not points or not all(isinstance(p, DesignPoint) and p.u.shape == shape for p in points):
        raise InputError(
            "must be one or more results of design_point, for the same joint distribution",
            "design_points",
        )
    return points


def _objection(threshold: float, found: list[DesignPoint], lost: list[DesignPoint]) -> str:
    """Why the lowest point found cannot stand, if it cannot."""
    if not found:
        return lost[0].reason
    beta = found[0].beta
    for point in lost:
        fails = point.response < threshold
        if point.beta >= 0 and fails and point.beta < beta - _SLACK:
            return f"a search that did not converge met failure nearer than beta = {beta:.3f}"
        if point.beta < 0 <= beta:
            return "a search did not converge on a function that fails at the medians"
    return ""


def _union(points: Sequence[DesignPoint]) -> float:
    """Ditlevsen's upper bound on the union of the points' tangent half-spaces."""
    total = pf_from_beta(points[0].beta)
    for i, point in enumerate(points[1:], 1):
        total += max(pf_from_beta(point.beta) - max(_both(point, p) for p in points[:i]), 0.0)
    return min(total, 1.0)


def _both(a: DesignPoint, b: DesignPoint) -> float:
    """The probability of two half-spaces at once: the bivariate normal, as an integral on rho."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    end = math.asin(min(max(float(a.alpha @ b.alpha), -1.0), 1.0))
    angle = end * (nodes + 1) / 2
    exponent = (a.beta**2 + b.beta**2 - 2 * a.beta * b.beta * np.sin(angle)) / np.cos(angle) ** 2
    integral = end / 2 * float(weights @ np.exp(-exponent / 2)) / (2 * math.pi)
    return max(pf_from_beta(a.beta) * pf_from_beta(b.beta) + integral, 0.0)
