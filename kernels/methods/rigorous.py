"""Spencer's and Morgenstern & Price's methods: force and moment equilibrium, for F and lambda.

Newton's method starts from Bishop's F (Janbu's on a polyline), and from a lambda near the bases'
mean inclination. A lane in which it fails goes on to `bracketing`. `half_sine` is true for
Morgenstern & Price's method, and false for Spencer's.
"""

import math

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    BY_BISHOP,
    BY_JANBU,
    CEILING,
    COUPLE,
    DETERMINATE,
    FRICTION,
    IS_CIRCLE,
    IS_TRIAL,
    LEAST_RATIO,
    NO_ROOT,
    PASSIVE,
    PENDING,
    SOLVED,
    START_RATIO,
    TAN,
    Slices,
)
from slopecal.kernels.methods.binding import bind_base_forces, evaluate_total, unsigned_range
from slopecal.kernels.methods.bracketing import is_admissible, solve_by_bracketing
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.simplified import (
    LANES_PER_STRAGGLER,
    TIGHT_TOLERANCE,
    solve_simplified,
)
from slopecal.kernels.methods.workspace import EXTREME_COUNT, Lanes, Work

_ROUGH_TOLERANCE = 0.3  # one of Halley's steps this long already gives a start within about 0.1 %
_ROUGH_MARGIN = 1.02  # well beyond the error of that start
# A last Newton step leaves an error of its square, and F hardly depends on an error in lambda.
_FACTOR_TOLERANCE, _RATIO_TOLERANCE = 1e-4, 1e-3
_LONGEST_STEP = 0.25  # as a share of F, and of 1 + |lambda|
_NEWTON_PASSES = 12
_PARALLEL = 1e-9  # bases whose tan(alpha) differ by less than this lie in one plane


@inner
def _newton_step(lanes: Lanes, start: int, stop: int) -> int:
    """Take a damped Newton step on F and lambda. Returns how many lanes are pending.

    A lane whose last step made some m-alpha negative goes half-way back instead.
    """
    pending = 0
    for j in unsigned_range(start, stop):
        f, ratio = lanes.factor[j], lanes.ratio[j]
        force, moment = lanes.force[j], lanes.moment[j]
        jacobian = lanes.force_df[j] * lanes.moment_dl[j] - lanes.force_dl[j] * lanes.moment_df[j]
        f_step = (lanes.force_dl[j] * moment - lanes.moment_dl[j] * force) / jacobian
        ratio_step = (lanes.moment_df[j] * force - lanes.force_df[j] * moment) / jacobian
        size = max(abs(f_step) / f, abs(ratio_step) / (1.0 + abs(ratio)))
        valid = (lanes.m_alpha[j] > 0.0) & (size < math.inf)
        damping = min(1.0, _LONGEST_STEP / size)

        was_pending = lanes.status[j] == PENDING
        converged = (size < _RATIO_TOLERANCE) & (abs(f_step) < _FACTOR_TOLERANCE * f)
        done = valid & converged & is_admissible(lanes, j)
        new_f = f + damping * f_step if valid else 0.5 * (f + lanes.last_factor[j])
        new_ratio = ratio + damping * ratio_step if valid else 0.5 * (ratio + lanes.last_ratio[j])

        lanes.last_factor[j] = f if valid else lanes.last_factor[j]
        lanes.last_ratio[j] = ratio if valid else lanes.last_ratio[j]
        lanes.factor[j] = new_f if was_pending else f
        lanes.ratio[j] = new_ratio if was_pending else ratio
        lanes.status[j] = SOLVED if was_pending & done else lanes.status[j]
        pending += was_pending & (not done)
    return pending


@inner
def _is_determinate(slices: Slices, surface: int, work: Work, j: int) -> bool:
    """Whether the interslice forces cannot affect F in lane j.

    That is so on a circle with no friction, and on a plane with one friction angle.
    """
    first = slices.first[surface]
    is_circle = slices.per_surface[surface, IS_CIRCLE] != 0.0
    required_tan_phi = 0.0 if is_circle else work.values[work.row_of[0, FRICTION], j]
    for k in range(work.extremes[EXTREME_COUNT]):
        i = work.extremes[k + 1]
        bent = abs(slices.table[first + i, TAN] - slices.table[first, TAN]) > _PARALLEL
        if work.values[work.row_of[i, FRICTION], j] != required_tan_phi or (bent and not is_circle):
            return False
    return True


@inner
def _start_from_simplified(
    slices: Slices, surface: int, need_ratio: bool, work: Work, n_lanes: int
) -> int:
    """Make the simplified solution each lane's first trial. Returns how many lanes are pending."""
    lanes = work.lanes[0]
    ratio = slices.per_surface[surface, START_RATIO]
    pending = 0
    for j in range(n_lanes):
        f = lanes.factor[j]
        goes_on = (lanes.status[j] == SOLVED) & (f > 0.0)  # F = 0 is final: the soil cannot stand
        lanes.status[j] = PENDING if goes_on else lanes.status[j]
        lanes.ratio[j] = ratio if goes_on else math.nan
        lanes.simplified[j] = lanes.last_factor[j] = f
        lanes.last_ratio[j] = 0.0
        pending += goes_on
    if need_ratio:
        for j in range(n_lanes):
            has_start = (lanes.start_factor[j] > 0.0) & (not math.isnan(lanes.start_ratio[j]))
            resumes = has_start & (lanes.status[j] == PENDING)
            lanes.factor[j] = lanes.start_factor[j] if resumes else lanes.factor[j]
            lanes.ratio[j] = lanes.start_ratio[j] if resumes else lanes.ratio[j]
        return pending
    for j in range(n_lanes):
        if lanes.status[j] == PENDING and _is_determinate(slices, surface, work, j):
            lanes.status[j] = DETERMINATE
            lanes.ratio[j] = math.nan
            pending -= 1
    return pending


@inner
def _solve_by_newton(
    slices: Slices, surface: int, half_sine: bool, work: Work, n_lanes: int, pending: int
) -> int:
    """Iterate in all lanes, then in the last few one at a time. Returns how many remain pending."""
    lanes = work.lanes[0]
    passes = 0
    while LANES_PER_STRAGGLER * pending > n_lanes and passes < _NEWTON_PASSES:
        residuals(slices, surface, half_sine, work, 0, n_lanes)
        pending = _newton_step(lanes, 0, n_lanes)
        passes += 1
    if not pending:
        return 0

    remaining = 0
    for j in range(n_lanes):
        for _ in range(_NEWTON_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            residuals(slices, surface, half_sine, work, j, j + 1)
            _newton_step(lanes, j, j + 1)
        remaining += lanes.status[j] == PENDING
    return remaining


@inner
def fall_back_to_simplified(slices: Slices, surface: int, work: Work, n_lanes: int) -> None:
    """Settle the lanes for which no lambda exists, as happens behind steep cohesive faces.

    Leaving such surfaces out would overstate a search's F, by a tenth and more. So the F of
    horizontal interslice forces stands in, under its own status: Bishop's on a circle, and Janbu's
    on a polyline.
    """
    lanes = work.lanes[0]
    is_circle = slices.per_surface[surface, IS_CIRCLE] != 0.0
    # The simplified solver overwrites every lane, so keep the results in two fields now free.
    saved_status, saved_factor = lanes.phase, lanes.last_factor
    for j in range(n_lanes):
        saved_status[j] = lanes.status[j]
        saved_factor[j] = lanes.factor[j]
    solve_simplified(slices, surface, is_circle, TIGHT_TOLERANCE, work, n_lanes)
    for j in range(n_lanes):
        if saved_status[j] != PENDING:
            lanes.status[j] = saved_status[j]
            lanes.factor[j] = saved_factor[j]
            continue
        lanes.ratio[j] = math.nan
        if lanes.status[j] == SOLVED and _is_determinate(slices, surface, work, j):
            lanes.status[j] = DETERMINATE
        elif lanes.status[j] == SOLVED:
            lanes.status[j] = BY_BISHOP if is_circle else BY_JANBU
        else:
            lanes.status[j] = NO_ROOT
            lanes.factor[j] = math.nan


@inner
def _may_be_below_ceiling(slices: Slices, surface: int, lanes: Lanes, n_lanes: int) -> bool:
    """Whether any pending lane is worth bracketing, which costs some thirty solutions."""
    ceiling = _ROUGH_MARGIN * slices.per_surface[surface, CEILING]
    is_below = False
    for j in range(n_lanes):
        is_below |= lanes.status[j] == PENDING and lanes.simplified[j] < ceiling
    return is_below


@inner
def _reject_low_ratios(least: float, lanes: Lanes, n_lanes: int) -> int:
    """Make the lanes whose lambda is below `least` pending again. Returns how many they are."""
    rejected = 0
    for j in range(n_lanes):
        is_low = (lanes.status[j] == SOLVED) & (lanes.ratio[j] < least)
        lanes.status[j] = PENDING if is_low else lanes.status[j]
        rejected += is_low
    return rejected


@inner
def _reject_unfair_stand_ins(
    slices: Slices, surface: int, half_sine: bool, work: Work, n_lanes: int
) -> None:
    """Take Janbu's F back from the lanes whose moments call for a positive lambda.

    On a slick seam the root is lost near lambda = 0, and Janbu's F is close to that of the surfaces
    around. But a steep exit hides a root at a high lambda behind a pole of m-alpha. Janbu's F is
    then up to a tenth too low, and a search would steepen its exit to get it.
    """
    lanes = work.lanes[0]
    for j in range(n_lanes):
        lanes.ratio[j] = 0.0 if lanes.status[j] == BY_JANBU else lanes.ratio[j]
    residuals(slices, surface, half_sine, work, 0, n_lanes)
    for j in range(n_lanes):
        if lanes.status[j] == BY_JANBU:
            lanes.ratio[j] = math.nan
            if lanes.moment[j] > 0.0:
                lanes.status[j] = NO_ROOT
                lanes.factor[j] = math.nan


@inner
def solve_rigorous(
    slices: Slices, surface: int, half_sine: bool, need_ratio: bool, work: Work, n_lanes: int
) -> None:
    """After `bind`, set each wanted lane's F, lambda and status.

    Without `need_ratio`, lambda is not sought where it cannot affect F.
    """
    lanes = work.lanes[0]
    is_circle = slices.per_surface[surface, IS_CIRCLE] != 0.0
    # Where F is determinate the simplified equation has one pole, so a rough step is exact,
    # unless passive ties add a second pole.
    tolerance = _ROUGH_TOLERANCE
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        if slices.tie_rows[tie, PASSIVE]:
            tolerance = TIGHT_TOLERANCE
    solve_simplified(slices, surface, is_circle, tolerance, work, n_lanes)
    pending = _start_from_simplified(slices, surface, need_ratio, work, n_lanes)
    if not pending:
        return

    bind_base_forces(slices, surface, work, n_lanes)
    evaluate_total(slices, surface, COUPLE, lanes.couple, work, n_lanes)
    pending = _solve_by_newton(slices, surface, half_sine, work, n_lanes, pending)
    if pending and _may_be_below_ceiling(slices, surface, lanes, n_lanes):
        pending = solve_by_bracketing(slices, surface, half_sine, work, n_lanes, pending)
    if slices.per_surface[surface, LEAST_RATIO] > -math.inf:
        pending += _reject_low_ratios(slices.per_surface[surface, LEAST_RATIO], lanes, n_lanes)
    if pending:
        fall_back_to_simplified(slices, surface, work, n_lanes)
        if slices.per_surface[surface, IS_TRIAL]:
            _reject_unfair_stand_ins(slices, surface, half_sine, work, n_lanes)
