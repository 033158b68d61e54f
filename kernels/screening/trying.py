"""Try surfaces on one block of samples, and keep each sample's lowest F.

One pass over a circle tells for which samples it could beat the lowest F so far. It is solved only
if there are some.
"""

import math
from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import JANBU, NO_DRIVE, NO_ROOT, Floats, Ints, Slices
from slopecal.kernels.methods.binding import bind
from slopecal.kernels.methods.block import solve_block
from slopecal.kernels.methods.simplified import LARGEST_FACTOR, set_drive_and_floor
from slopecal.kernels.methods.terms import sum_resistance
from slopecal.kernels.methods.workspace import Lanes, Work
from slopecal.kernels.screening.undrained import Terms, solve_undrained

_NO_SURFACE = -1


class Best(NamedTuple):
    """Each sample's critical surface so far.

    Attributes
    ----------
    factor : (samples,) float
        The lowest F, or infinity if there is none yet.
    surface : (samples,) int
        The number of the surface that gave it.
    status : (samples,) int
        The status of that solution: see `layout`.
    """

    factor: Floats
    surface: Ints
    status: Ints


def none_yet(samples: int) -> Best:
    """The `Best` of samples that have been tried on nothing."""
    surface = np.full(samples, _NO_SURFACE, np.int64)
    return Best(np.full(samples, np.inf), surface, np.full(samples, NO_ROOT, np.int64))


@inner
def load_samples(values: Floats, rows: Ints, samples: Ints, best: Best, work: Work) -> None:
    """Copy these `rows` of some `samples`, and their best so far, into the lanes.

    The samples must be in rising order.
    """
    lanes = work.lanes[0]
    n_lanes = len(samples)
    are_consecutive = samples[n_lanes - 1] - samples[0] == n_lanes - 1
    for row in rows:
        out = work.values[row]
        if are_consecutive:
            source = values[row, samples[0] :]
            for j in range(n_lanes):
                out[j] = source[j]
        else:
            source = values[row]
            for j in range(n_lanes):
                out[j] = source[np.uint64(samples[j])]
    for j in range(n_lanes):
        sample = np.uint64(samples[j])
        lanes.best_factor[j] = best.factor[sample]
        lanes.best_circle[j] = best.surface[sample]
        lanes.best_status[j] = best.status[sample]


@inner
def store_best(lanes: Lanes, samples: Ints, best: Best) -> None:
    """Copy the lanes' best back to their samples."""
    for j in range(len(samples)):
        sample = np.uint64(samples[j])
        best.factor[sample] = lanes.best_factor[j]
        best.surface[sample] = lanes.best_circle[j]
        best.status[sample] = lanes.best_status[j]


@inner
def solve_if_wanted(
    slices: Slices,
    surface: int,
    level: float,
    method: int,
    need_ratio: bool | None,
    terms: Terms,
    work: Work,
    n_lanes: int,
) -> bool:
    """Solve the lanes in which Bishop's F is below `level` times their best. Returns if any is."""
    lanes = work.lanes[0]
    for j in range(n_lanes):
        lanes.wanted[j] = 1
    if method != JANBU and terms.first[surface + 1] > terms.first[surface]:
        solve_undrained(slices, terms, surface, work, n_lanes)
        return True
    bind(slices, surface, work, n_lanes)
    if level < math.inf and not _mark_wanted(slices, surface, level, work, n_lanes):
        return False
    solve_block(slices, surface, method, need_ratio, work, n_lanes)
    return True


@inner
def _mark_wanted(slices: Slices, circle: int, level: float, work: Work, n_lanes: int) -> int:
    """Mark the lanes in which Bishop's F is below `level` times their best. Returns how many."""
    lanes = work.lanes[0]
    set_drive_and_floor(slices, circle, True, work, n_lanes)
    for j in range(n_lanes):
        lanes.factor[j] = min(lanes.best_factor[j], LARGEST_FACTOR) * level
    sum_resistance(slices, circle, work, n_lanes)
    count = 0
    for j in range(n_lanes):
        g_is_negative = lanes.resistance[j] < lanes.drive[j]
        lanes.wanted[j] = g_is_negative & (lanes.factor[j] > lanes.floor[j])
        count += lanes.wanted[j]
    return count


@inner
def keep_lower(lanes: Lanes, number: int, reach: float, n_lanes: int) -> tuple[float, bool]:
    """Make the surface just solved, whose `number` this is, the best wherever it is lower.

    Returns the mean share by which the best F fell, and whether the surface was below `reach` times
    the best in any lane.
    """
    near = undriven = 0
    for j in range(n_lanes):
        wanted = lanes.wanted[j] != 0
        near += wanted & (lanes.factor[j] < reach * lanes.best_factor[j])
        undriven += lanes.status[j] == NO_DRIVE
    if not (near or undriven):
        return 0.0, False

    fall = 0.0
    for j in range(n_lanes):
        factor, status = lanes.factor[j], lanes.status[j]
        best, best_status = lanes.best_factor[j], lanes.best_status[j]
        wanted = lanes.wanted[j] != 0
        is_lower = wanted & (factor < best)
        share = 1.0 - factor / best
        fall += share if is_lower else 0.0
        # A surface that nothing drives is an answer, where a sample has none.
        is_kept = is_lower | (wanted & (status == NO_DRIVE) & (best_status == NO_ROOT))
        best_surface = lanes.best_circle[j]
        lanes.best_factor[j] = factor if is_lower else best
        lanes.best_circle[j] = number if is_kept else best_surface
        lanes.best_status[j] = status if is_kept else best_status
    return fall / n_lanes, near > 0
