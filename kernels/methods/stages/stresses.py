"""The effective normal stress on each base, in each lane's solution.

The interslice force E is carried up from the toe by the equations of `residuals`, here divided by
F. Then the normal force is N0 - dE sin(alpha) + dX cos(alpha). Bishop's and Janbu's methods have
lambda = 0, and the ordinary method has no E.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    COHESION,
    COS,
    FRICTION,
    HOST,
    JANBU_F0,
    LENGTH,
    MORGENSTERN_PRICE,
    ORDINARY,
    PASSIVE,
    SHAPE,
    SIN,
    TIE_HORIZONTAL,
    TIE_VERTICAL,
    Floats,
    Laws,
    Slices,
)
from slopecal.kernels.methods.binding import tie_force_row
from slopecal.kernels.methods.stages.scratch import STRESS, Scratch, own_row
from slopecal.kernels.methods.stages.tangents import move_tangent
from slopecal.kernels.methods.workspace import BASE_NORMAL, BASE_SHEAR, Lanes, Work
from slopecal.kernels.strength.columns import ENVELOPE, LAW

_LEAST_FACTOR = 1e-9  # in place of zero, as a divisor
# A constant choice, as in `terms`. A slice is *alone* if its stress does not depend on the thrust
# from its neighbours, and it has no tie and no load that varies.
_ALONE, _ANY_SLICE = True, False


@inner
def find_stresses(
    slices: Slices,
    laws: Laws,
    surface: int,
    method: int,
    solutions: int,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """After `bind_base_forces` and a solution, set each base's STRESS row, and move any tangent.

    This also sets each lane's `resistance` and `misfit`. The stage has had `solutions` so far.
    """
    state = scratch.lanes[0]
    correction = slices.per_surface[surface, JANBU_F0]
    for j in range(n_lanes):
        is_zero = state.factor[j] < _LEAST_FACTOR
        state.per_factor[j] = correction / (_LEAST_FACTOR if is_zero else state.factor[j])
        state.lean[j] = 0.0 if math.isnan(state.ratio[j]) else state.ratio[j]
        state.thrust[j] = state.resistance[j] = state.misfit[j] = 0.0

    first = slices.first[surface]
    has_thrust = method != ORDINARY
    may_be_alone = method != MORGENSTERN_PRICE and slices.loads.shape[2] == 1
    left_shape = 0.0
    for i in range(slices.first[surface + 1] - first):
        base = slices.table[first + i]
        has_ties = _gather_ties(slices, surface, i, work, state, n_lanes)
        if may_be_alone and not has_ties:
            _balance_slice(base, i, left_shape, has_thrust, _ALONE, work, state, n_lanes)
        else:
            _balance_slice(base, i, left_shape, has_thrust, _ANY_SLICE, work, state, n_lanes)
        left_shape = base[SHAPE]
        if has_ties:
            for j in range(n_lanes):
                state.tie_normal[j] = state.tie_shear[j] = 0.0
        if laws.soils[laws.soil[first + i], LAW] >= ENVELOPE:
            move_tangent(slices, laws, first + i, i, solutions, work, scratch, n_lanes)
        else:
            stress = work.values[own_row(scratch, i, STRESS)]
            for j in range(n_lanes):
                stress[j] = state.stress[j]


@inlined
def _gather_ties(
    slices: Slices, surface: int, i: int, work: Work, state: Lanes, n_lanes: int
) -> bool:
    """Add the ties that cross base i to `tie_normal` and `tie_shear`. Returns whether any does."""
    base = slices.table[slices.first[surface] + i]
    has_ties = False
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        if slices.tie_rows[tie, HOST] != i:
            continue
        has_ties = True
        v, h = slices.ties[tie, TIE_VERTICAL], slices.ties[tie, TIE_HORIZONTAL]
        across, along = v * base[COS] - h * base[SIN], v * base[SIN] + h * base[COS]
        passive = slices.tie_rows[tie, PASSIVE]
        force = work.values[tie_force_row(slices, surface, tie, work)]
        for j in range(n_lanes):
            pull = force[j] * (state.per_factor[j] if passive else 1.0)
            state.tie_normal[j] += across * pull
            state.tie_shear[j] += along * pull
    return has_ties


@inlined
def _balance_slice(
    base: Floats,
    i: int,
    left_shape: float,
    has_thrust: bool,
    is_alone: bool,
    work: Work,
    state: Lanes,
    n_lanes: int,
) -> None:
    """Set each lane's `stress` on base i, and unless `is_alone` carry its `thrust` across it."""
    sin, cos, shape = base[SIN], base[COS], base[SHAPE]
    per_length = 1.0 / base[LENGTH]
    c_scale = work.scale[i, COHESION]
    normal_scale, shear_scale = work.scale[i, BASE_NORMAL], work.scale[i, BASE_SHEAR]
    c = work.values[work.row_of[i, COHESION]]
    tan_phi = work.values[work.row_of[i, FRICTION]]
    normal = work.values[work.row_of[i, BASE_NORMAL]]
    shear = work.values[work.row_of[i, BASE_SHEAR]]
    for j in range(n_lanes):
        n0 = normal_scale if is_alone else normal_scale * normal[j] + state.tie_normal[j]
        t0 = shear_scale if is_alone else shear_scale * shear[j] + state.tie_shear[j]
        cohesion = c_scale * c[j]
        mobilised = tan_phi[j] * state.per_factor[j]
        a, b = cos + mobilised * sin, sin - mobilised * cos
        lean = state.lean[j] * shape
        surplus = cohesion * state.per_factor[j] + n0 * mobilised - t0
        force = n0
        if not is_alone:
            dx_at_same_thrust = state.lean[j] * (shape - left_shape) * state.thrust[j]
            surplus -= b * dx_at_same_thrust
            force += dx_at_same_thrust * cos
        de = surplus / (a + lean * b) if has_thrust else 0.0
        force += de * (lean * cos - sin)
        if not is_alone:
            state.thrust[j] += de
        state.stress[j] = force * per_length
        state.resistance[j] += abs(cohesion + force * tan_phi[j])
