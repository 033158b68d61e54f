"""Measure what the screen of a search for every sample misses, against solving every surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import BISHOP, LANES, MORGENSTERN_PRICE, SPENCER, Floats
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.methods.bracketing import LEAST_SHARE
from slopecal.stability.per_sample.lowest_factor import LEAST_TELLING_FACTOR, LowestFactor
from slopecal.stability.search.refine import nan_as_inf

_TOLERANCE = 1e-4  # share of F
_MOST_SOLVED_AT_ONCE = 4_000_000  # surfaces times samples, to limit brute force's memory

# With these levels the screen misses nothing, and so gives brute force's answer sooner. A rigorous
# F is never taken below a share of Bishop's, of which the solver has only a rough value.
_RIGOROUS_LEVEL = 1.02 / LEAST_SHARE
_SURE_LEVELS = {BISHOP: 1.0, SPENCER: _RIGOROUS_LEVEL, MORGENSTERN_PRICE: _RIGOROUS_LEVEL}


@dataclass(frozen=True)
class Audit:
    """The screened search against every circle solved, on samples that did not set the screen.

    Attributes
    ----------
    samples : int
        How many samples were compared.
    missed : int
        In how many the screened search overstated F by more than 0.01 %.
    worst : float
        The greatest share by which it overstated any F.
    margin : float
        The share of F by which the screen was widened at the time.
    """

    samples: int
    missed: int
    worst: float
    margin: float


def brute_force(search: LowestFactor, values: Floats) -> Floats:
    """Each sample's lowest F, by solving every surface."""
    step = max(min(LANES, _MOST_SOLVED_AT_ONCE // len(search)), 1)
    lowest = []
    for start in range(0, values.shape[1], step):
        block = values[:, start : start + step]
        factors = [solve(slices, block, search.method).factor for slices in search.all_slices()]
        lowest.append(np.fmin.reduce(np.concatenate(factors)))
    return np.concatenate(lowest)


def audit(search: LowestFactor, values: Floats) -> Audit:
    """Compare the screened search of the circles in use with an exact one, on these samples."""
    if search.method in _SURE_LEVELS and not search.grid.slices.laws:
        exact = search.lowest_with_level(values, _SURE_LEVELS[search.method]).factor
    else:
        exact = brute_force(search, values)
    screened = nan_as_inf(search.lowest(values).factor)
    solved = np.isfinite(exact)
    exact = exact[solved]
    excess = (screened[solved] - exact) / np.maximum(exact, LEAST_TELLING_FACTOR)
    return Audit(
        samples=values.shape[1],
        missed=int(np.sum(excess > _TOLERANCE)),
        worst=float(np.minimum(excess, 1.0).max(initial=0.0)),
        margin=search.margin,
    )


def audit_and_widen_screen(search: LowestFactor, samples: Sequence[Floats]) -> Audit | None:
    """Audit on each set of samples in turn, and widen the screen after each that has a miss.

    Returns the first clean audit, or else the last. None if the screen is exact.
    """
    if search.method == BISHOP and search.grid.in_use.all():
        return None
    for values in samples[:-1]:
        result = audit(search, values)
        if not result.missed:
            return result
        search.widen_screen(values)
    return audit(search, samples[-1])
