"""Search where F has cliffs: it jumps each time a circle clears the end of another bar.

So a reinforced slope has a local minimum at the foot of each cliff, and they lie close together.
"""

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.mode_numbers import is_composite
from slopecal.stability.search.refine import Objective, refine
from slopecal.stability.slices.section import Section

_EXITS, _ENTRIES = np.linspace(-0.04, 0.04, 5), np.linspace(-0.12, 0.12, 41)  # shares of the span
_NEAREST, _CREASES, _RESTARTS = 3, 3, 2
_GAIN = 2e-4  # share of F


def unlike_cuts(section: Section, circles: Floats, factor: Floats, most: int) -> Ints:
    """The best circle of each set of bars cut, for the `most` best sets."""
    order = np.argsort(factor, kind="stable")[: min(np.isfinite(factor).sum(), 100 * most)]
    cuts = np.packbits(section.ties.on_arcs(circles[order])[0], axis=1)
    return order[np.sort(np.unique(cuts, axis=0, return_index=True)[1])[:most]]


def starts_of_each_kind(section: Section, circles: Floats, factor: Floats, most: int) -> list[int]:
    """`unlike_cuts` for composite and internal circles apart, lest one crowd the other out."""
    composite = is_composite(section, circles)
    kinds = (np.where(own, factor, np.inf) for own in (composite, ~composite))
    return [k for own in kinds for k in unlike_cuts(section, circles, own, most).tolist()]


def refine_over_jumps(
    family: CircleFamily, positions: Floats, factor: Floats, objective: Objective, group: Ints
) -> tuple[Floats, Floats]:
    """As `refine`; then the best of each group scans past the cliffs around it, and goes on."""
    positions, factor = refine(family, positions, factor, objective, group)
    order = np.argsort(factor, kind="stable")
    best = order[np.unique(group[order], return_index=True)[1]]
    for _ in range(_RESTARTS):
        moved = [k for k in best if _scan(family, positions, factor, objective, k)]
        if not moved:
            break
        best = np.array(moved)
        positions[best], factor[best] = refine(
            family, positions[best], factor[best], _for_starts(objective, best), group[best]
        )
    return positions, factor


def _for_starts(objective: Objective, starts: Ints) -> Objective:
    return lambda circles, start: objective(circles, starts[start])


def _scan(
    family: CircleFamily, positions: Floats, factor: Floats, objective: Objective, k: int
) -> bool:
    """Move start k to the lowest of many places near it, if that is lower."""
    if not np.isfinite(factor[k]):
        return False
    (s0, s1, d), features = positions[k], family.features
    exits = np.r_[s0 + (s1 - s0) * _EXITS, features[np.argsort(abs(features - s0))[:_NEAREST]]]
    ends = np.stack(np.meshgrid(exits, s1 + (s1 - s0) * _ENTRIES), axis=-1).reshape(-1, 2)
    ends = np.clip(ends, family.bounds[0, :2], family.bounds[1, :2])
    low, high, creases = family.limits(ends)
    nearest = np.take_along_axis(creases, np.argsort(abs(creases - d))[:, :_CREASES], axis=1)
    depths = np.c_[np.broadcast_to([d, 1.0], (len(ends), 2)), nearest]
    pair, level = np.nonzero(~np.isnan(depths + low[:, None]))
    if not len(pair):
        return False
    near = np.c_[ends[pair], depths[pair, level]]
    circles = family.circles(near, (low[pair], high[pair]))
    found = np.fmin(objective(circles, np.full(len(near), k)), np.inf)
    if not found.min() < factor[k] * (1.0 - _GAIN):
        return False
    positions[k], factor[k] = near[found.argmin()], found.min()
    return True
