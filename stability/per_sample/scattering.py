"""Fill the gaps of the grid where a random field needs it.

In a field, a circle that was refined for one sample is of little use to the next. More is gained,
and far sooner, from many circles scattered about the pilots' critical ones.
"""

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import Floats
from slopecal.kernels.screening.pruning import update_best
from slopecal.stability.per_sample.lowest_factor import LowestFactor, usable_samples
from slopecal.stability.search.circles import DEPTH, ENDS, ENTRY, EXIT, CircleFamily
from slopecal.stability.search.minima import Minimum, minima_at

_TRIED_FOR_A_PILOT = 2
_MOST_KEPT = 256
# The standard deviations of the scatter: about a step of the grid.
_END_SCATTER = 0.04  # share of the distance between the ends
_DEPTH_SCATTER = 0.06  # share of the range of depths


def scatter_pool(search: LowestFactor, pilots: Floats, rng: np.random.Generator) -> None:
    """Add to the pool those of some scattered circles that do most to lower the pilots' F."""
    best = search.lowest(pilots)
    usable = usable_samples(best)
    critical = [search.minimum(number) for number in best.surface[usable].tolist()]
    tried: list[Minimum] = []
    before = best.factor.copy()
    best.surface[:] = -1
    for family in dict.fromkeys(circle.family for circle in critical):
        own = np.array([circle.position for circle in critical if circle.family is family])
        positions = _scattered(search, family, own.repeat(_TRIED_FOR_A_PILOT, axis=0), rng)
        candidates = search.trial_circles(family, positions, first_number=len(tried))
        update_best(candidates, pilots, search.method, best, usable)
        tried += minima_at(family, positions, np.full(len(positions), np.nan))

    lowered = np.flatnonzero(best.surface >= 0)
    gains = np.bincount(best.surface[lowered], 1.0 - best.factor[lowered] / before[lowered])
    most_useful = np.argsort(-gains, kind="stable")[:_MOST_KEPT]
    search.add([tried[k] for k in most_useful.tolist() if gains[k] > 0.0])


def _scattered(
    search: LowestFactor, family: CircleFamily, positions: Floats, rng: np.random.Generator
) -> Floats:
    """Positions near these, less any whose circle does not fit or may not be used."""
    steps = rng.standard_normal(positions.shape)
    span = positions[:, ENTRY] - positions[:, EXIT]
    steps[:, ENDS] *= _END_SCATTER * span[:, None]
    steps[:, DEPTH] *= _DEPTH_SCATTER
    moved = positions + steps
    moved[:, ENDS] = family.clip_ends(moved[:, ENDS])
    moved[:, DEPTH] = moved[:, DEPTH].clip(0.0, 1.0)
    circles = family.circles(moved)
    kept = np.flatnonzero(~np.isnan(circles[:, RADIUS]))
    if search.admit and len(kept):
        kept = kept[search.admit(family.section, circles[kept])]
    return moved[kept]
