"""Searches for design points from several starts, since a limit state may fail in several ways."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from slopecal.reliability.estimators.design_search import (
    NEGLIGIBLE_BETA,
    checked_start,
    could_not_start,
    search_from,
)
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import Margin
from slopecal.reliability.estimators.rays import RAY_LENGTH, ray_crossings
from slopecal.reliability.estimators.steps import TOOTH_DEPTH, SteppedLimitState
from slopecal.reliability.variables.marginals import LARGEST_SCORE

#: The searches from rays end once this many have found no new design point.
_MOST_FRUITLESS_SEARCHES = 10
#: Rays whose angle has a cosine of this or more (within 26 degrees) share one search.
_SAME_DIRECTION = 0.9


def find_design_points(
    limit_state: LimitState, starts: Iterable[ArrayLike] = ()
) -> tuple[DesignPoint, ...]:
    """The outcomes, converged or not, of searches from the origin, from `starts` and from rays.

    Rays from the origin look for failure that the design points found so far do not explain, and a
    new search starts from each such point. No finite search can promise to find every mode.
    """
    margin = Margin(limit_state)
    given = [checked_start(margin, start, "starts") for start in starts]
    origin = np.zeros(margin.dimension)
    points = [search_from(margin, start) for start in (origin, *given)]
    if not math.isnan(margin.at_origin):
        points = _add_searches_from_rays(margin, points)

    nearest = _nearest_distance(points)
    leeway = TOOTH_DEPTH if isinstance(limit_state, SteppedLimitState) else NEGLIGIBLE_BETA
    if margin.nearest_negative < nearest - leeway:
        reason = (
            f"the function crosses its threshold within {margin.nearest_negative:.2f} of the "
            "origin, where no search could converge (is there a jump?)"
        )
        points = [replace(point, converged=False, reason=reason) for point in points]
    if margin.sign < 0:
        # The medians fail, so these are ways out of failure, and only the nearest gives beta.
        points = [point for point in points if not point.converged or point.beta == -nearest]

    # The searches share their work, so the first point carries the counts for all.
    first, *others = points
    return (
        replace(first, evaluations=margin.evaluations, unsolved=margin.unsolved),
        *(replace(point, evaluations=0, unsolved=0) for point in others),
    )


def _nearest_distance(points: Sequence[DesignPoint]) -> float:
    """The least |beta| of the points that converged, or 0 if none did."""
    return min((abs(point.beta) for point in points if point.converged), default=0.0)


def _add_searches_from_rays(margin: Margin, earlier: Sequence[DesignPoint]) -> list[DesignPoint]:
    """The `earlier` outcomes, of which the origin's is first, and those of searches from rays."""
    points = list(earlier)
    ray_length = min(max(RAY_LENGTH, 2 * _nearest_distance(points)), LARGEST_SCORE)
    directions_tried: list[np.ndarray] = []
    fruitless = 0
    for crossing in ray_crossings(margin, ray_length):
        if fruitless == _MOST_FRUITLESS_SEARCHES:
            break
        if any(explains(point, crossing, margin.sign) for point in points):
            continue
        direction = crossing / np.linalg.norm(crossing)
        if all(direction @ tried < _SAME_DIRECTION for tried in directions_tried):
            directions_tried.append(direction)
            found = search_from(margin, crossing)
            if not found.converged or any(explains(old, found.u, margin.sign) for old in points):
                fruitless += 1
            points.append(found)
    if directions_tried and could_not_start(points[0]):
        return points[1:]  # the rays have stood in for the origin, so no search is missing
    return points


def explains(point: DesignPoint, crossing: np.ndarray, sign: float = 1.0) -> bool:
    """Whether `crossing` lies beyond the tangent plane of a design point, seen from the origin."""
    return point.converged and sign * (point.alpha @ crossing - point.beta) > -NEGLIGIBLE_BETA
