"""Refine many starting circles at once, by Hooke and Jeeves' pattern search.

At each *poll*, a start tries its 26 neighbours in (exit, entry, depth), and moves to the best if
that is lower. Its step shrinks when it gains little. It also tries the circles that touch the
nearest layer top or bar, because F has a kink along those on which a plain pattern would stall.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.search.circles import (
    DEPTH,
    ENDS,
    ENTRY,
    EXIT,
    POSITION_COLUMNS,
    CircleFamily,
)

#: F for circles (NaN where unsolved), given the index of the start that each belongs to.
Objective = Callable[[Floats, Ints], Floats]

# A step is a share of the distance between the ends, and of the range of depths.
_FIRST_STEP = 0.08
_LAST_STEP = 4e-4
_SHRINKAGE = 0.35  # of the step, after a poll that gains too little
_LEAST_GAIN = 1e-3  # share of F for each unit of step
_MOMENTUM = 0.7  # the share of one pattern move that carries over to the next
_MOST_POLLS = 80
_SNAP = 0.45  # steps; under a half, so that two neighbours cannot snap to one feature
_KINK_REACH = 2  # steps
_SAME_MINIMUM = 0.03  # starts further apart than this may be bound for different minima

# A poll tries these moves of (exit, entry), and last of all the pattern move.
_END_MOVES = np.array(list(product((-1.0, 0.0, 1.0), repeat=2)))
_UNMOVED = 4  # the row (0, 0)
_PATTERN_MOVE = -1
# It tries each of those at four depths.
_DEPTHS_TRIED = 4
_SHALLOWER, _SAME_DEPTH, _DEEPER, _ON_KINK = range(_DEPTHS_TRIED)
_DEPTH_MOVES = np.array([-1.0, 0.0, 1.0])


def nan_as_inf(factor: Floats) -> Floats:
    """A copy in which an unsolved F is infinite, so that it is never taken for the lowest."""
    return np.fmin(factor, np.inf)


def refine(
    family: CircleFamily, positions: Floats, factor: Floats, objective: Objective, group: Ints
) -> tuple[Floats, Floats]:
    """Move each start down to a local minimum of F.

    Parameters
    ----------
    family : CircleFamily
        The circles to search among.
    positions : ndarray, shape (starts, 3)
        Where to start.
    factor : ndarray, shape (starts,)
        F there.
    objective : Objective
        The function to minimise.
    group : ndarray of int, shape (starts,)
        Equal for starts that minimise the same function. Of two such that meet, the worse stops.

    Returns
    -------
    positions, factor : ndarray
        Where each start ended, and its F, which is infinite if nothing was solved.
    """
    positions = positions.copy()
    factor = nan_as_inf(factor)
    step = np.full(len(positions), _FIRST_STEP)
    pattern = np.zeros_like(positions)
    for _ in range(_MOST_POLLS):
        step[_overtaken(positions, factor, step, group)] = 0.0
        active = np.flatnonzero(step > _LAST_STEP)
        if not len(active):
            break
        candidates, circles = _candidates(family, positions[active], step[active], pattern[active])
        best, lowest = _best_candidates(candidates, circles, objective, active)
        better = lowest < factor[active]
        gained = lowest < factor[active] * (1.0 - _LEAST_GAIN * step[active])
        # The pattern move repeats the recent moves, and so gathers speed along a valley.
        move = np.where(better[:, None], best - positions[active], 0.0)
        pattern[active] = np.where(gained[:, None], move + _MOMENTUM * pattern[active], 0.0)
        positions[active[better]] = best[better]
        factor[active[better]] = lowest[better]
        step[active[~gained]] *= _SHRINKAGE
    return positions, factor


def _overtaken(positions: Floats, factor: Floats, step: Floats, group: Ints) -> Flags:
    """Which starts have come within a step of a better one of their group."""
    scale = np.ones_like(positions)
    scale[:, ENDS] = (positions[:, ENTRY] - positions[:, EXIT])[:, None]
    apart = (np.abs(positions[:, None] - positions) / scale[:, None]).max(axis=2)
    rank = np.argsort(np.argsort(factor, kind="stable"))
    is_close = apart < np.minimum(step, _SAME_MINIMUM)[:, None]
    is_better = rank < rank[:, None]
    return (is_close & is_better & (group == group[:, None])).any(axis=1)


def _candidates(
    family: CircleFamily, positions: Floats, step: Floats, pattern: Floats
) -> tuple[Floats, Floats]:
    """The positions to try, of shape (starts, candidates, 3), and their circles in one list."""
    ends = _candidate_ends(family, positions, step, pattern)
    starts, moves, _ = ends.shape
    limits = family.limits(ends.reshape(-1, 2))
    kinks = limits.kinks.reshape(starts, moves, -1)
    depths = _candidate_depths(positions[:, DEPTH], step, pattern[:, DEPTH], kinks)
    candidates = np.concatenate(
        [ends.repeat(_DEPTHS_TRIED, axis=1), depths.reshape(starts, -1, 1)], axis=2
    )
    _drop_repeats(candidates.reshape(starts, moves, _DEPTHS_TRIED, -1), positions)
    half_angles = limits.shallowest.repeat(_DEPTHS_TRIED), limits.deepest.repeat(_DEPTHS_TRIED)
    return candidates, family.circles(candidates.reshape(-1, POSITION_COLUMNS), half_angles)


def _drop_repeats(candidates: Floats, positions: Floats) -> None:
    """Give a NaN depth to each start's own position, and to a pattern move that is no move."""
    pattern_move = candidates[:, _PATTERN_MOVE]
    pattern_move[(pattern_move == candidates[:, _UNMOVED]).all(axis=2), DEPTH] = np.nan
    centre = candidates[:, _UNMOVED, _SAME_DEPTH]
    centre[(centre == positions).all(axis=1), DEPTH] = np.nan


def _candidate_ends(
    family: CircleFamily, positions: Floats, step: Floats, pattern: Floats
) -> Floats:
    """The pairs of (exit, entry) to try, of shape (starts, moves, 2)."""
    stride = (step * (positions[:, ENTRY] - positions[:, EXIT]))[:, None, None]
    moves = np.concatenate([stride * _END_MOVES, pattern[:, None, ENDS]], axis=1)
    ends = _snap(positions[:, None, ENDS] + moves, family.features, _SNAP * stride)
    return family.clip_ends(ends)


def _snap(distances: Floats, features: Floats, reach: Floats) -> Floats:
    """Move each distance onto the nearest feature, if that is within reach."""
    nearest = features[np.searchsorted(0.5 * (features[:-1] + features[1:]), distances)]
    return np.where(np.abs(nearest - distances) < reach, nearest, distances)


def _candidate_depths(depth: Floats, step: Floats, pattern: Floats, kinks: Floats) -> Floats:
    """The depths to try, of shape (starts, moves, 4); NaN where there is nothing new to try."""
    starts, moves, lines = kinks.shape
    depths = np.empty((starts, moves, _DEPTHS_TRIED))
    depths[..., :_ON_KINK] = (depth[:, None] + step[:, None] * _DEPTH_MOVES)[:, None]
    depths[:, _PATTERN_MOVE, :_ON_KINK] += pattern[:, None]
    depths[..., _ON_KINK] = _along_nearest_kink(depth, step, kinks) if lines else np.nan
    depths = depths.clip(0, 1)
    # A depth that was clipped onto its neighbour would be solved twice.
    for column in (_SHALLOWER, _DEEPER):
        depths[..., column][depths[..., column] == depths[..., _SAME_DEPTH]] = np.nan
    return depths


def _along_nearest_kink(depth: Floats, step: Floats, kinks: Floats) -> Floats:
    """For each start and move, the depth of the kink nearest the start; NaN if none is near."""
    gap = np.nan_to_num(np.abs(kinks[:, _UNMOVED] - depth[:, None]), nan=np.inf)
    nearest = kinks[np.arange(len(depth)), :, gap.argmin(axis=1)]
    is_near = gap.min(axis=1) < _KINK_REACH * step
    return np.where(is_near[:, None], nearest, np.nan)


def _best_candidates(
    candidates: Floats, circles: Floats, objective: Objective, starts: Ints
) -> tuple[Floats, Floats]:
    """Solve the candidates. Returns the position and the F of each start's lowest."""
    per_start = candidates.shape[1]
    admissible = np.flatnonzero(~np.isnan(circles[:, RADIUS]))
    factor = np.full((len(starts), per_start), np.inf)
    solved = objective(circles[admissible], starts[admissible // per_start])
    factor.flat[admissible] = nan_as_inf(solved)
    lowest = np.arange(len(starts)), factor.argmin(axis=1)
    return candidates[lowest], factor[lowest]
