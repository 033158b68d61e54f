"""The order of the solutions on one surface.

A *stage* is one state of the ground: a drawdown has three, progressive softening two, and anything
else one. A stage with curved envelopes is solved again and again, until the stress at which each
tangent was taken is the stress of the solution.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    COHESION,
    FRICTION,
    JANBU_F0,
    LENGTH,
    NO_ROOT,
    PENDING,
    SKIPPED,
    Laws,
    Slices,
)
from slopecal.kernels.methods.binding import bind, bind_base_forces, clear
from slopecal.kernels.methods.block import solve_block
from slopecal.kernels.methods.rigorous import fall_back_to_simplified
from slopecal.kernels.methods.stages.drawdown import drain_where_weaker, set_undrained
from slopecal.kernels.methods.stages.scratch import STRESS, Scratch, own_row
from slopecal.kernels.methods.stages.shansep import set_shansep
from slopecal.kernels.methods.stages.softening import blend_surface, soften_overstressed
from slopecal.kernels.methods.stages.stresses import find_stresses
from slopecal.kernels.methods.stages.tangents import set_first_tangent
from slopecal.kernels.methods.workspace import EXTREME_COUNT, Lanes, Work
from slopecal.kernels.strength.columns import (
    BEFORE,
    BLENDED,
    DRAINED_IF_WEAKER,
    DRAWDOWN,
    ENVELOPE,
    FINAL_COHESION,
    FINAL_FRICTION,
    FINAL_STRESS,
    IS_UNDRAINED,
    LAW,
    MOST_STAGES,
    PROGRESSIVE,
    SHANSEP,
    SOFTENS,
    UNDRAINED,
)

# The misfit between the lines and their curves, as a share of the surface's strength.
_SETTLED = 1e-6
# While the lines are tangents each solution squares the misfit, so after this one more is enough.
_CLOSE = 3e-4
_MOST_SOLUTIONS_TO_BE_CLOSE = 3
_ACCEPTABLE = 1e-4  # after the last solution; a lane with more has no root
_MOST_SOLUTIONS = 60
# A lane that is still unsettled gains and loses its lambda by turns, so it is taken to have none.
_MOST_RIGOROUS_SOLUTIONS = 25


@inner
def solve_in_stages(
    slices: Slices,
    after: Slices,
    laws: Laws,
    surface: int,
    method: int,
    need_ratio: bool | None,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """In place of `bind` and `solve_block`, set the F, lambda and status of every lane.

    `after` is the same slices after any drawdown. With curves or a drawdown, a rigorous method must
    have `need_ratio`, since lambda moves the stresses even where it cannot move F.
    """
    lanes, state = work.lanes[0], scratch.lanes[0]
    is_drawdown = laws.procedure == DRAWDOWN
    has_curves = _has_curves(slices, laws, surface)
    for stage in range(MOST_STAGES):
        current = after if is_drawdown and stage != BEFORE else slices
        if not _begin_stage(current, laws, surface, stage, has_curves, work, scratch, n_lanes):
            break
        sets_next_stage = is_drawdown and stage != DRAINED_IF_WEAKER
        for solutions in range(1, _MOST_SOLUTIONS + 1):
            solve_block(current, surface, method, need_ratio, work, n_lanes)
            if need_ratio is not None and solutions > _MOST_RIGOROUS_SOLUTIONS:
                for j in range(n_lanes):
                    lanes.status[j] = PENDING if lanes.wanted[j] else SKIPPED
                fall_back_to_simplified(current, surface, work, n_lanes)
            _keep_solution(slices.per_surface[surface, JANBU_F0], lanes, state, n_lanes)
            is_unchecked = has_curves and _drop_close_lanes(lanes, state, n_lanes) > 0
            if is_unchecked or sets_next_stage or (has_curves and len(scratch.details.bases) > 0):
                find_stresses(current, laws, surface, method, solutions, work, scratch, n_lanes)
            if not is_unchecked or not _want_unsettled(solutions, lanes, state, n_lanes):
                break
        _end_stage(current, laws, surface, stage, has_curves, work, scratch, n_lanes)
    for j in range(n_lanes):
        lanes.factor[j], lanes.ratio[j] = state.final_factor[j], state.final_ratio[j]
        lanes.status[j] = state.final_status[j]


@inlined
def _has_curves(slices: Slices, laws: Laws, surface: int) -> bool:
    has_curves = False
    for index in range(slices.first[surface], slices.first[surface + 1]):
        has_curves |= laws.soils[laws.soil[index], LAW] >= ENVELOPE
    return has_curves


@inner
def _begin_stage(
    slices: Slices,
    laws: Laws,
    surface: int,
    stage: int,
    has_curves: bool,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> bool:
    """Set a stage's strengths and wanted lanes. Returns whether it has any lane to solve."""
    lanes = work.lanes[0]
    is_drawdown, is_progressive = laws.procedure == DRAWDOWN, laws.procedure == PROGRESSIVE
    has_new_loads = stage == 0 or (is_drawdown and stage == UNDRAINED)
    if has_new_loads:
        for j in range(n_lanes):
            lanes.wanted[j] = 1
            lanes.start_factor[j] = 0.0
        bind(slices, surface, work, n_lanes)
        if has_curves or is_drawdown or is_progressive:
            bind_base_forces(slices, surface, work, n_lanes)
        _bind_laws(slices, laws, surface, stage == 0, work, scratch, n_lanes)

    if is_drawdown and stage == UNDRAINED:
        set_undrained(slices, laws, surface, work, scratch, n_lanes)
        _use_own_rows(slices, laws, surface, IS_UNDRAINED, work, scratch)
    elif is_drawdown and stage == DRAINED_IF_WEAKER:
        drain_where_weaker(slices, laws, surface, work, scratch, n_lanes)
        clear(lanes.start_factor, n_lanes)  # stage 2's F is a worse start than Bishop's
    elif is_progressive and stage == 0:
        soften_overstressed(slices, laws, surface, work, scratch, n_lanes)
        _use_own_rows(slices, laws, surface, SOFTENS, work, scratch)
    elif is_progressive and stage == BLENDED:
        blend_surface(slices, laws, surface, work, scratch, n_lanes)
    elif stage > 0:
        return False
    if has_curves or is_progressive or stage == DRAINED_IF_WEAKER:
        _make_all_extreme(slices, surface, work)
    wanted = 0
    for j in range(n_lanes):
        wanted += lanes.wanted[j]
    return wanted > 0


@inlined
def _bind_laws(
    slices: Slices,
    laws: Laws,
    surface: int,
    is_first_stage: bool,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """After `bind`, set the bases that have a law. A later stage starts from the last tangents."""
    first = slices.first[surface]
    for i in range(slices.first[surface + 1] - first):
        law = laws.soils[laws.soil[first + i], LAW]
        if law == SHANSEP:
            set_shansep(slices, laws, first + i, i, work, scratch, n_lanes)
        elif law >= ENVELOPE:
            if is_first_stage:
                set_first_tangent(slices, laws, first + i, i, work, scratch, n_lanes)
            _point_at_own_rows(i, work, scratch)


@inlined
def _point_at_own_rows(i: int, work: Work, scratch: Scratch) -> None:
    work.row_of[i, COHESION] = own_row(scratch, i, COHESION)
    work.row_of[i, FRICTION] = own_row(scratch, i, FRICTION)


@inlined
def _use_own_rows(
    slices: Slices, laws: Laws, surface: int, column: int, work: Work, scratch: Scratch
) -> None:
    """Point at their own rows the bases whose soil has a 1 in this column of `Laws.soils`."""
    first = slices.first[surface]
    for i in range(slices.first[surface + 1] - first):
        if laws.soils[laws.soil[first + i], column]:
            _point_at_own_rows(i, work, scratch)


@inlined
def _make_all_extreme(slices: Slices, surface: int, work: Work) -> None:
    """With a friction of its own on each base, m-alpha can be least on any of them."""
    count = slices.first[surface + 1] - slices.first[surface]
    work.extremes[EXTREME_COUNT] = count
    for i in range(count):
        work.extremes[i + 1] = i


@inlined
def _keep_solution(janbu_f0: float, lanes: Lanes, state: Lanes, n_lanes: int) -> None:
    """Save the wanted lanes' solution, and make it the start of the next."""
    for j in range(n_lanes):
        wanted = lanes.wanted[j] != 0
        state.factor[j] = lanes.factor[j] if wanted else state.factor[j]
        state.ratio[j] = lanes.ratio[j] if wanted else state.ratio[j]
        state.status[j] = lanes.status[j] if wanted else state.status[j]
        lanes.start_factor[j] = state.factor[j] / janbu_f0 if state.factor[j] < math.inf else 0.0
        lanes.start_ratio[j] = state.ratio[j]


@inlined
def _drop_close_lanes(lanes: Lanes, state: Lanes, n_lanes: int) -> int:
    """Want no more of the lanes that were close before this solution. Returns how many remain."""
    count = 0
    for j in range(n_lanes):
        lanes.wanted[j] = 0 if state.is_close[j] else lanes.wanted[j]
        state.is_close[j] = 0
        count += lanes.wanted[j]
    return count


@inlined
def _want_unsettled(solutions: int, lanes: Lanes, state: Lanes, n_lanes: int) -> int:
    """Leave wanted only the lanes whose lines were too far off. Returns how many they are."""
    is_early = solutions <= _MOST_SOLUTIONS_TO_BE_CLOSE
    is_last = solutions == _MOST_SOLUTIONS
    tolerance = _ACCEPTABLE if is_last else _SETTLED
    count = 0
    for j in range(n_lanes):
        is_off = (state.misfit[j] > tolerance * state.resistance[j]) & (state.factor[j] < math.inf)
        is_off &= lanes.wanted[j] != 0
        lanes.wanted[j] = is_off
        state.is_close[j] = is_off & is_early & (state.misfit[j] < _CLOSE * state.resistance[j])
        state.status[j] = NO_ROOT if is_last & is_off else state.status[j]
        state.factor[j] = math.nan if is_last & is_off else state.factor[j]
        count += is_off
    return count


@inlined
def _governs(factor: float, so_far: float, stage: int) -> bool:
    """Whether a later stage of a drawdown gives F, in place of the F of the stages `so_far`.

    F is the lower of stages 2 and 3, and unknown if either is. But a mass that fails before the
    drawdown has failed, whatever follows.
    """
    has_stood = so_far >= 1.0
    return (factor < so_far) | (has_stood & (math.isnan(factor) | (stage == UNDRAINED)))


@inner
def _end_stage(
    slices: Slices,
    laws: Laws,
    surface: int,
    stage: int,
    has_curves: bool,
    work: Work,
    scratch: Scratch,
    n_lanes: int,
) -> None:
    """Make the stage's solution the final one, in the lanes where it governs."""
    state = scratch.lanes[0]
    always = laws.procedure != DRAWDOWN or stage == BEFORE
    if len(scratch.details.stages):
        scratch.details.stages[surface, stage] = state.factor[0]
        scratch.details.ratios[surface, stage] = state.ratio[0]
        if always or _governs(state.factor[0], state.final_factor[0], stage):
            _record_bases(slices, surface, has_curves, work, scratch)
    for j in range(n_lanes):
        governs = always | _governs(state.factor[j], state.final_factor[j], stage)
        state.final_factor[j] = state.factor[j] if governs else state.final_factor[j]
        state.final_ratio[j] = state.ratio[j] if governs else state.final_ratio[j]
        state.final_status[j] = state.status[j] if governs else state.final_status[j]


@inlined
def _record_bases(
    slices: Slices, surface: int, has_curves: bool, work: Work, scratch: Scratch
) -> None:
    first = slices.first[surface]
    for i in range(slices.first[surface + 1] - first):
        out = scratch.details.bases[first + i]
        cohesion = work.scale[i, COHESION] * work.values[work.row_of[i, COHESION], 0]
        out[FINAL_COHESION] = cohesion / slices.table[first + i, LENGTH]
        out[FINAL_FRICTION] = work.values[work.row_of[i, FRICTION], 0]
        if has_curves:
            out[FINAL_STRESS] = work.values[own_row(scratch, i, STRESS)][0]
