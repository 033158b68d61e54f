"""A circle in soil without friction, whose F needs no iteration.

With phi = 0, moments about the centre alone give F = sum[c l arm] / D, whatever the forces between
the slices. So every method but Janbu's has this F. It is cheaper than any test of the circle.
"""

import math
from typing import NamedTuple

import numpy as np

from slopecal.kernels.jit import inlined, inner, kernel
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
    Floats,
    Ints,
    Slices,
)
from slopecal.kernels.methods.binding import add_form, clear, unsigned_range
from slopecal.kernels.methods.simplified import LARGEST_FACTOR
from slopecal.kernels.methods.workspace import Work

_TERMS_AT_ONCE = 4  # so that the lanes' sums are read and written less often


class Terms(NamedTuple):
    """The sum for each undrained circle, with a term for each run of bases in one soil or cell.

    Attributes
    ----------
    first : (surfaces + 1,) int
        Surface s owns the terms ``first[s]:first[s + 1]``. One that needs a solver has none.
    row : (terms,) int
        The row of `values` that holds c.
    weight : (terms,) float
        The sum of l arm over those bases.
    frictionless : (rows,) bool
        The rows of tan(phi) that the terms take to be zero.
    """

    first: Ints
    row: Ints
    weight: Floats
    frictionless: Flags

    def hold_for(self, values: Floats) -> bool:
        """Whether those rows are zero in all these samples."""
        return not values[self.frictionless].any()


def undrained_terms(slices: Slices, wanted: Flags, values: Floats) -> Terms:
    """The terms of the `wanted` surfaces that have no friction in any of these samples."""
    is_zero = values[:, 0] == 0.0
    is_zero[is_zero] = ~values[is_zero].any(axis=1)
    room = int(np.diff(slices.first)[wanted].sum()) if is_zero.any() else 0
    first = np.zeros(len(slices.first), np.int64)
    terms = Terms(first, np.empty(room, np.int64), np.empty(room), np.zeros_like(is_zero))
    if room and not slices.laws:
        _gather_terms(slices, wanted, is_zero, terms)
    return terms


@kernel
def _gather_terms(slices: Slices, wanted: Flags, is_zero: Flags, terms: Terms) -> None:
    for surface in range(len(wanted)):
        first = terms.first[surface]
        has_ties = slices.first_tie[surface + 1] > slices.first_tie[surface]
        is_plain = wanted[surface] and slices.per_surface[surface, IS_CIRCLE] > 0.0 and not has_ties
        count = _add_terms(slices, surface, is_zero, terms, first) if is_plain else 0
        terms.first[surface + 1] = first + count


@inlined
def _add_terms(slices: Slices, surface: int, is_zero: Flags, terms: Terms, first: int) -> int:
    """Write a circle's terms. Returns how many, or 0 if a base has friction or a gradient of c."""
    term = first - 1
    row = -1
    weight = 0.0
    for i in unsigned_range(slices.first[surface], slices.first[surface + 1]):
        if not is_zero[slices.rows[i, FRICTION]] or slices.table[i, DEPTH] > 0.0:
            return 0
        terms.frictionless[slices.rows[i, FRICTION]] = True
        is_new = slices.rows[i, COHESION] != row
        row = slices.rows[i, COHESION]
        term += is_new
        weight = (0.0 if is_new else weight) + slices.table[i, ARM] * slices.table[i, LENGTH]
        terms.row[term] = row
        terms.weight[term] = weight
    return term + 1 - first


@inner
def solve_undrained(slices: Slices, terms: Terms, surface: int, work: Work, n_lanes: int) -> None:
    """Set each lane's F and status, on a surface that has terms."""
    lanes = work.lanes[0]
    _sum_terms(terms, surface, work, n_lanes)
    clear(lanes.drive, n_lanes)
    add_form(lanes.drive, slices.totals[surface, MOMENT_DRIVE], 1.0, work.values, n_lanes)
    for j in range(n_lanes):
        factor = lanes.resistance[j] / lanes.drive[j]
        driven = (lanes.drive[j] > 0.0) & (factor < LARGEST_FACTOR)
        lanes.factor[j] = factor if driven else math.inf
        lanes.status[j] = SOLVED if driven else NO_DRIVE


@inlined
def _sum_terms(terms: Terms, surface: int, work: Work, n_lanes: int) -> None:
    """Set each lane's `resistance` to the sum of the surface's terms."""
    lanes = work.lanes[0]
    values, row, weight = work.values, terms.row, terms.weight
    first, stop = terms.first[surface], terms.first[surface + 1]
    first_in_fours = first + (stop - first) % _TERMS_AT_ONCE
    clear(lanes.resistance, n_lanes)
    for k in range(first, first_in_fours):
        w, c = weight[k], values[row[k]]
        for j in range(n_lanes):
            lanes.resistance[j] += w * c[j]
    for k in range(first_in_fours, stop, _TERMS_AT_ONCE):
        w0, c0 = weight[k], values[row[k]]
        w1, c1 = weight[k + 1], values[row[k + 1]]
        w2, c2 = weight[k + 2], values[row[k + 2]]
        w3, c3 = weight[k + 3], values[row[k + 3]]
        for j in range(n_lanes):
            lanes.resistance[j] += w0 * c0[j] + w1 * c1[j] + w2 * c2[j] + w3 * c3[j]
