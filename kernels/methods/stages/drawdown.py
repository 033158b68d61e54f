"""The strengths of a rapid drawdown's later stages (Duncan, Wright & Wong 1990).

1. BEFORE: the drained strengths, with the first water, give the stresses of consolidation.
2. UNDRAINED: those set a fixed strength on each base that does not drain. The water is the second.
3. DRAINED_IF_WEAKER: such a base takes c' and phi' again where, at the stress of stage 2, they are
   weaker.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import COHESION, DEPTH, FRICTION, GRADIENT, NO_ROOT, Laws, Slices
from slopecal.kernels.methods.binding import clear
from slopecal.kernels.methods.stages.scratch import STRESS, Scratch, own_row
from slopecal.kernels.methods.workspace import Lanes, Work
from slopecal.kernels.strength.columns import (
    CONSOLIDATION_STRESS,
    FIRST_ROW,
    INTERCEPT,
    IS_UNDRAINED,
    TAN_PSI,
    UNDRAINED_STRENGTH,
)
from slopecal.kernels.strength.undrained import strength_after_drawdown


@inlined
def _load_drained(
    slices: Slices, index: int, i: int, work: Work, state: Lanes, n_lanes: int
) -> None:
    """Set the lanes' `drained_cohesion` and `drained_secant`, unless base i - 1 has the same."""
    rows, depth = slices.rows[index], slices.table[index, DEPTH]
    before = index - 1 if i else index
    is_new_soil = i == 0 or rows[COHESION] != slices.rows[before, COHESION]
    if is_new_soil or depth > 0.0 or slices.table[before, DEPTH] > 0.0:
        c, gradient = work.values[rows[COHESION]], work.values[rows[GRADIENT]]
        for j in range(n_lanes):
            state.drained_cohesion[j] = max(c[j] + depth * gradient[j], 0.0)
    if is_new_soil or rows[FRICTION] != slices.rows[before, FRICTION]:
        tan_phi = work.values[rows[FRICTION]]
        for j in range(n_lanes):
            state.drained_secant[j] = math.sqrt(1.0 + tan_phi[j] * tan_phi[j])


@inner
def set_undrained(
    slices: Slices, laws: Laws, surface: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """Set the strengths of stage 2 from the stresses of stage 1, and want the lanes it solved."""
    state = scratch.lanes[0]
    first = slices.first[surface]
    for i in range(slices.first[surface + 1] - first):
        soil = laws.soils[laws.soil[first + i]]
        if not soil[IS_UNDRAINED]:
            continue
        _load_drained(slices, first + i, i, work, state, n_lanes)
        tan_phi = work.values[slices.rows[first + i, FRICTION]]
        intercept = work.values[soil[FIRST_ROW] + INTERCEPT]
        tan_psi = work.values[soil[FIRST_ROW] + TAN_PSI]
        stress = work.values[own_row(scratch, i, STRESS)]
        su = work.values[own_row(scratch, i, COHESION)]
        for j in range(n_lanes):
            c, sec = state.drained_cohesion[j], state.drained_secant[j]
            su[j] = strength_after_drawdown(
                stress[j], state.factor[j], c, tan_phi[j], sec, intercept[j], tan_psi[j]
            )
        clear(work.values[own_row(scratch, i, FRICTION)], n_lanes)
        if len(scratch.details.bases):
            scratch.details.bases[first + i, CONSOLIDATION_STRESS] = stress[0]
            scratch.details.bases[first + i, UNDRAINED_STRENGTH] = su[0]
    for j in range(n_lanes):
        work.lanes[0].wanted[j] = state.status[j] != NO_ROOT


@inner
def drain_where_weaker(
    slices: Slices, laws: Laws, surface: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """Set the strengths of stage 3 from the stresses of stage 2, and want the lanes that change."""
    state = scratch.lanes[0]
    first = slices.first[surface]
    for j in range(n_lanes):
        state.misfit[j] = 0.0
    for i in range(slices.first[surface + 1] - first):
        if not laws.soils[laws.soil[first + i], IS_UNDRAINED]:
            continue
        _load_drained(slices, first + i, i, work, state, n_lanes)
        drained_friction = work.values[slices.rows[first + i, FRICTION]]
        stress = work.values[own_row(scratch, i, STRESS)]
        c = work.values[own_row(scratch, i, COHESION)]  # it holds the undrained strength
        tan_phi = work.values[own_row(scratch, i, FRICTION)]
        for j in range(n_lanes):
            drained_c, drained_tan_phi = state.drained_cohesion[j], drained_friction[j]
            excess = c[j] - (drained_c + stress[j] * drained_tan_phi)
            is_weaker = excess > 0.0
            state.misfit[j] += excess if is_weaker else 0.0
            c[j] = drained_c if is_weaker else c[j]
            tan_phi[j] = drained_tan_phi if is_weaker else 0.0
    for j in range(n_lanes):
        work.lanes[0].wanted[j] = state.misfit[j] > 0.0
