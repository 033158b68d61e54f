"""Progressive failure: the residual factor R of a slip surface, from the stresses on it.

1. A slice's base carries the shear T and the effective normal force N' of the slice's own loads,
   V downward and H towards the toe, with the water on its sides included:
   T = V sin(alpha) + H cos(alpha), and N' = V cos(alpha) - H sin(alpha) - u l.
   Bars are left out, because soil passes its peak before they stretch.
2. Where T exceeds the peak strength c l + N' tan(phi), a softening soil drops to its residual.
   The first stage, BY_SLICES, solves with each slice at its own strength.
3. The shear that those slices shed goes to the others, as far as they have strength to spare. If
   they have too little, so that F < 1 in the first stage, they all drop too.
4. R is the softened share of the base's length in softening soil. The second stage, BLENDED, has
   each strength at (1 - R) times the peak, plus R times the residual.

Metya, Bhattacharya & Chowdhury outline this model. They do not say how the stresses are found or
shared, so steps 1 and 3 are this program's own.
"""

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    BOND_LENGTH,
    COHESION,
    COS,
    DEPTH,
    FRICTION,
    GRADIENT,
    LENGTH,
    SIN,
    Floats,
    Laws,
    Slices,
)
from slopecal.kernels.methods.binding import set_tie_force, tie_force_row
from slopecal.kernels.methods.stages.scratch import OVERSTRESSED, Scratch, own_row
from slopecal.kernels.methods.workspace import BASE_NORMAL, BASE_SHEAR, Work
from slopecal.kernels.strength.columns import (
    IS_SOFTENED,
    LOCAL_SHEAR,
    LOCAL_STRENGTH,
    RESIDUAL_OFFSET,
    SIDE_WATER,
    SOFTENS,
)


@inner
def soften_overstressed(
    slices: Slices, laws: Laws, surface: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """After `bind_base_forces`, take steps 1 and 2. Each lane's `softened` is then their share."""
    state = scratch.lanes[0]
    first = slices.first[surface]
    softening_length = 0.0
    for j in range(n_lanes):
        state.softened[j] = 0.0
    for i in range(slices.first[surface + 1] - first):
        softens = laws.soils[laws.soil[first + i], SOFTENS]
        if softens or len(scratch.details.bases):
            _set_local_forces(slices, laws, first + i, i, work, scratch, n_lanes)
        if not softens:
            continue
        length = slices.table[first + i, LENGTH]
        softening_length += length
        overstressed = work.values[own_row(scratch, i, OVERSTRESSED)]
        for j in range(n_lanes):
            overstressed[j] = 1.0 if state.stress[j] > state.tau[j] else 0.0
            state.softened[j] += length * overstressed[j]
        _blend_base(slices, laws, first + i, i, overstressed, work, scratch, n_lanes)
    for j in range(n_lanes):
        share = state.softened[j] / softening_length if softening_length > 0.0 else 0.0
        state.softened[j] = min(share, 1.0)
    _blend_ties(slices, laws, surface, work, scratch, n_lanes)


@inner
def blend_surface(
    slices: Slices, laws: Laws, surface: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """After the first stage, take steps 3 and 4. The lanes are wanted if any base can soften."""
    state = scratch.lanes[0]
    first = slices.first[surface]
    for j in range(n_lanes):
        state.softened[j] = 1.0 if state.factor[j] < 1.0 else state.softened[j]
    can_soften = False
    for i in range(slices.first[surface + 1] - first):
        if not laws.soils[laws.soil[first + i], SOFTENS]:
            continue
        can_soften = True
        _blend_base(slices, laws, first + i, i, state.softened, work, scratch, n_lanes)
        if len(scratch.details.bases):
            has_dropped = (
                state.factor[0] < 1.0 or work.values[own_row(scratch, i, OVERSTRESSED)][0] > 0.0
            )
            scratch.details.bases[first + i, IS_SOFTENED] = has_dropped
    _blend_ties(slices, laws, surface, work, scratch, n_lanes)
    for j in range(n_lanes):
        work.lanes[0].wanted[j] = can_soften


@inlined
def _set_local_forces(
    slices: Slices, laws: Laws, index: int, i: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """Put T in each lane's `stress`, and the peak strength of the base, as a force, in `tau`."""
    state = scratch.lanes[0]
    base = slices.table[index]
    push = laws.table[index, SIDE_WATER]
    push_along, push_across = push * base[COS], push * base[SIN]
    c_scale = work.scale[i, COHESION]
    normal_scale, shear_scale = work.scale[i, BASE_NORMAL], work.scale[i, BASE_SHEAR]
    c = work.values[work.row_of[i, COHESION]]
    tan_phi = work.values[work.row_of[i, FRICTION]]
    normal = work.values[work.row_of[i, BASE_NORMAL]]
    shear = work.values[work.row_of[i, BASE_SHEAR]]
    for j in range(n_lanes):
        state.stress[j] = shear_scale * shear[j] + push_along
        pressing = max(normal_scale * normal[j] - push_across, 0.0)
        state.tau[j] = c_scale * c[j] + pressing * tan_phi[j]
    if len(scratch.details.bases):
        scratch.details.bases[index, LOCAL_SHEAR] = state.stress[0]
        scratch.details.bases[index, LOCAL_STRENGTH] = state.tau[0]


@inlined
def _blend(out: Floats, values: Floats, row: int, offset: int, share: Floats, n_lanes: int) -> None:
    """Set `out` to a row's peak value, moved by `share` of the way to its residual."""
    peak, residual = values[row], values[row + offset]
    for j in range(n_lanes):
        out[j] = (1.0 - share[j]) * peak[j] + share[j] * residual[j]


@inner
def _blend_base(
    slices: Slices,
    laws: Laws,
    index: int,
    i: int,
    share: Floats,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """Set a base's own c and tan(phi), each softened by `share`."""
    rows, depth = slices.rows[index], slices.table[index, DEPTH]
    offset = laws.soils[0, RESIDUAL_OFFSET]
    c = work.values[own_row(scratch, i, COHESION)]
    _blend(c, work.values, rows[COHESION], offset, share, n_lanes)
    _blend(
        work.values[own_row(scratch, i, FRICTION)],
        work.values,
        rows[FRICTION],
        offset,
        share,
        n_lanes,
    )
    if depth > 0.0:
        gradient = scratch.lanes[0].slope
        _blend(gradient, work.values, rows[GRADIENT], offset, share, n_lanes)
        for j in range(n_lanes):
            c[j] = max(c[j] + depth * gradient[j], 0.0)


@inner
def _blend_ties(
    slices: Slices, laws: Laws, surface: int, work: Work, scratch: Scratch, n_lanes: int
) -> None:
    """Work out each pull-out force again, with its soil softened by the lane's `softened`."""
    state = scratch.lanes[0]
    values = work.values
    offset = laws.soils[0, RESIDUAL_OFFSET]
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        if not slices.ties[tie, BOND_LENGTH] > 0.0:
            continue
        rows = slices.tie_rows[tie]
        c, tan_phi = values[rows[COHESION]], values[rows[FRICTION]]
        for j in range(n_lanes):
            state.saved_cohesion[j], state.saved_friction[j] = c[j], tan_phi[j]
        _blend(c, values, rows[COHESION], offset, state.softened, n_lanes)
        _blend(tan_phi, values, rows[FRICTION], offset, state.softened, n_lanes)
        force = values[tie_force_row(slices, surface, tie, work)]
        set_tie_force(slices, tie, force, values, n_lanes)
        for j in range(n_lanes):
            c[j], tan_phi[j] = state.saved_cohesion[j], state.saved_friction[j]
