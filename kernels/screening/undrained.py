"""A circle in soil without friction, whose F needs no iteration.

With phi = 0, moments about the centre alone give F = sum[c l arm] / D, whatever the forces between
the slices. So every method but Janbu's has this F. In a field of undrained strength it takes a
twentieth of the time of a general solution, which makes it cheaper than any test.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ARM,
    COHESION,
    DEPTH,
    FRICTION,
    IS_CIRCLE,
    LENGTH,
    MOMENT_DRIVE,
    NO_DRIVE,
    SOLVED,
    Flags,
    Slices,
)
from slopecal.kernels.methods.binding import add_form, clear, unsigned_range
from slopecal.kernels.methods.simplified import LARGEST_FACTOR
from slopecal.kernels.methods.workspace import Work

_TERMS_AT_ONCE = 4  # so that the lanes' sums are read and written less often


@inner
def solve_if_undrained(
    slices: Slices, surface: int, is_zero: Flags, work: Work, n_lanes: int
) -> bool:
    """Set each lane's F and status, unless the surface needs a general solver. Returns which.

    `is_zero` says which rows of `work.values` are zero in every lane.
    """
    has_ties = slices.first_tie[surface + 1] > slices.first_tie[surface]
    if has_ties or not slices.per_surface[surface, IS_CIRCLE]:
        return False
    terms = _gather_terms(slices, surface, is_zero, work)
    if not terms:
        return False
    _sum_terms(terms, work, n_lanes)

    lanes = work.lanes[0]
    clear(lanes.drive, n_lanes)
    add_form(lanes.drive, slices.totals[surface, MOMENT_DRIVE], 1.0, work.values, n_lanes)
    for j in range(n_lanes):
        factor = lanes.resistance[j] / lanes.drive[j]
        driven = (lanes.drive[j] > 0.0) & (factor < LARGEST_FACTOR)
        lanes.factor[j] = factor if driven else math.inf
        lanes.status[j] = SOLVED if driven else NO_DRIVE
    return True


@inlined
def _gather_terms(slices: Slices, surface: int, is_zero: Flags, work: Work) -> int:
    """List the row of c and the sum of l arm for each run of bases in one soil or cell.

    Returns how many there are, or 0 if a base has friction or a gradient of c.
    """
    term = -1
    row = -1
    weight = 0.0
    for i in unsigned_range(slices.first[surface], slices.first[surface + 1]):
        if not is_zero[slices.rows[i, FRICTION]] or slices.table[i, DEPTH] > 0.0:
            return 0
        is_new = slices.rows[i, COHESION] != row
        row = slices.rows[i, COHESION]
        term += is_new
        weight = (0.0 if is_new else weight) + slices.table[i, ARM] * slices.table[i, LENGTH]
        work.row_of[term, COHESION] = row
        work.scale[term, COHESION] = weight
    return term + 1


@inlined
def _sum_terms(terms: int, work: Work, n_lanes: int) -> None:
    """Set each lane's `resistance` to the sum of those terms."""
    lanes = work.lanes[0]
    values, row_of, scale = work.values, work.row_of, work.scale
    clear(lanes.resistance, n_lanes)
    odd_terms = terms % _TERMS_AT_ONCE
    for k in range(odd_terms):
        weight, c = scale[k, COHESION], values[row_of[k, COHESION]]
        for j in range(n_lanes):
            lanes.resistance[j] += weight * c[j]
    for k in range(odd_terms, terms, _TERMS_AT_ONCE):
        w0, c0 = scale[k, COHESION], values[row_of[k, COHESION]]
        w1, c1 = scale[k + 1, COHESION], values[row_of[k + 1, COHESION]]
        w2, c2 = scale[k + 2, COHESION], values[row_of[k + 2, COHESION]]
        w3, c3 = scale[k + 3, COHESION], values[row_of[k + 3, COHESION]]
        for j in range(n_lanes):
            lanes.resistance[j] += w0 * c0[j] + w1 * c1[j] + w2 * c2[j] + w3 * c3[j]
