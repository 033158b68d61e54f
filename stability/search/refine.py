"""Pattern search from many starting circles at once.

Each start polls its 26 neighbours in (exit, entry, depth), and also the circles that touch the
nearest layer top or bar. F has a crease along those, which a plain pattern would stall on.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from slopecal.kernels.layout import Flags, Floats, Ints
from slopecal.stability.search.circles import CircleFamily

#: F for circles (NaN where unsolved), given the index of the start that each belongs to.
Objective = Callable[[Floats, Ints], Floats]

_ENDS = np.array(list(product((-1.0, 0.0, 1.0), repeat=2)))
_DEPTHS = np.array([-1.0, 0.0, 1.0])
_FIRST_STEP, _LAST_STEP = 0.08, 4e-4  # shares of the distance between the ends, and of d
_MOST_POLLS = 80


def _snap(s: Floats, features: Floats, reach: Floats) -> Floats:
    """Move each distance onto a feature that is within reach."""
    k = np.searchsorted(0.5 * (features[:-1] + features[1:]), s)
    return np.where(np.abs(features[k] - s) < reach, features[k], s)


def _poll(
    family: CircleFamily, positions: Floats, step: Floats, drift: Floats
) -> tuple[Floats, Floats]:
    """Candidates around each place, as (starts, candidates, 3), and their circles."""
    size = (step * (positions[:, 1] - positions[:, 0]))[:, None, None]
    moves = np.concatenate([size * _ENDS, drift[:, None, :2]], axis=1)
    ends = _snap(positions[:, None, :2] + moves, family.features, 0.45 * size)
    ends = np.clip(ends, family.bounds[0, :2], family.bounds[1, :2])
    low, high, touches = family.limits(ends.reshape(-1, 2))
    d = np.empty((*ends.shape[:2], 4))
    d[..., :3] = (positions[:, 2:] + step[:, None] * _DEPTHS)[:, None]
    d[:, -1, :3] += drift[:, 2:]
    d[..., 3] = np.nan
    if touches.shape[1]:
        touches = touches.reshape(*ends.shape[:2], -1)
        gap = np.nan_to_num(np.abs(touches[:, 4] - positions[:, 2:]), nan=np.inf)
        nearest = touches[np.arange(len(positions)), :, gap.argmin(axis=1)]
        d[..., 3] = np.where(gap.min(axis=1, keepdims=True) < 2 * step[:, None], nearest, np.nan)
    candidates = np.concatenate([ends.repeat(4, axis=1), d.clip(0, 1).reshape(len(d), -1, 1)], 2)
    # A depth that was clipped onto its neighbour would be solved twice.
    candidates[:, 0::4, 2][candidates[:, 0::4, 2] == candidates[:, 1::4, 2]] = np.nan
    candidates[:, 2::4, 2][candidates[:, 2::4, 2] == candidates[:, 1::4, 2]] = np.nan
    circles = family.circles(candidates.reshape(-1, 3), (low.repeat(4), high.repeat(4)))
    return candidates, circles


def _overtaken(positions: Floats, factor: Floats, step: Floats, group: Ints) -> Flags:
    """Starts that have come within a step of a better one of their group."""
    scale = np.ones_like(positions)
    scale[:, :2] = positions[:, 1:2] - positions[:, :1]
    apart = (np.abs(positions[:, None] - positions) / scale[:, None]).max(axis=2)
    rank = np.argsort(np.argsort(factor, kind="stable"))
    close = apart < np.minimum(step, 0.03)[:, None]
    return (close & (rank < rank[:, None]) & (group == group[:, None])).any(axis=1)


def refine(
    family: CircleFamily, positions: Floats, factor: Floats, objective: Objective, group: Ints
) -> tuple[Floats, Floats]:
    """Local minima, and their F, from starting places with known F.

    Starts of one `group` minimise the same function; one that another overtakes stops there.
    """
    positions, factor = positions.copy(), np.where(np.isnan(factor), np.inf, factor)
    step, drift = np.full(len(positions), _FIRST_STEP), np.zeros_like(positions)
    for _ in range(_MOST_POLLS):
        step[_overtaken(positions, factor, step, group)] = 0.0
        live = np.flatnonzero(step > _LAST_STEP)
        if not len(live):
            break
        candidates, circles = _poll(family, positions[live], step[live], drift[live])
        real = np.flatnonzero(~np.isnan(circles[:, 2]))
        found = np.full(candidates.shape[:2], np.inf)
        found.flat[real] = np.fmin(
            objective(circles[real], live[real // candidates.shape[1]]), np.inf
        )
        best = np.arange(len(live)), found.argmin(axis=1)
        better = found[best] < factor[live]
        gained = found[best] < factor[live] * (1.0 - 1e-3 * step[live])
        move = np.where(better[:, None], candidates[best] - positions[live], 0.0)
        # Hooke and Jeeves' pattern move gathers speed along a valley.
        drift[live] = np.where(gained[:, None], move + 0.7 * drift[live], 0.0)
        positions[live[better]], factor[live[better]] = (
            candidates[best][better],
            found[best][better],
        )
        step[live[~gained]] *= 0.35
    return positions, factor
