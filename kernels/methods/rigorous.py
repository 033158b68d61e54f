"""Solve force and moment equilibrium together, for F and lambda.

Newton's method runs in the lanes, from Bishop's F (Janbu's on a polyline) and the weighted base
inclination. A lane that it loses goes to a bracketing search over the interslice angle.
"""

import math

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    BY_BISHOP,
    COUPLE,
    DETERMINATE,
    FRICTION,
    IS_CIRCLE,
    NO_ROOT,
    PASSIVE,
    PENDING,
    SOLVED,
    START_RATIO,
    TAN,
    Lanes,
    Slices,
    Work,
)
from slopecal.kernels.methods.binding import bind_base_forces, bind_total, span
from slopecal.kernels.methods.bracketing import bracket_lost_lanes, is_admissible
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.simplified import TIGHT, solve_simplified

_ROUGH = 0.3  # one of Halley's steps this long already gives a start within about 0.1 %
# A last Newton step leaves an error of its square, and F hardly feels an error in lambda.
_FACTOR_TOLERANCE, _RATIO_TOLERANCE = 1e-4, 1e-3
_NEWTON_PASSES = 12


@inner
def _newton_step(lanes: Lanes, lo: int, hi: int) -> int:
    """A damped step, or half-way back if the last one left the domain. Returns lanes pending."""
    pending = 0
    for j in span(lo, hi):
        f, lam, force, moment = lanes.factor[j], lanes.ratio[j], lanes.force[j], lanes.moment[j]
        det = lanes.force_df[j] * lanes.moment_dl[j] - lanes.force_dl[j] * lanes.moment_df[j]
        df = (lanes.force_dl[j] * moment - lanes.moment_dl[j] * force) / det
        dl = (lanes.moment_df[j] * force - lanes.force_df[j] * moment) / det
        size = max(abs(df) / f, abs(dl) / (1.0 + abs(lam)))
        usable = (lanes.m_alpha[j] > 0.0) & (size < math.inf)
        damping = min(1.0, 0.25 / size)
        live = lanes.status[j] == PENDING
        close = (size < _RATIO_TOLERANCE) & (abs(df) < _FACTOR_TOLERANCE * f)
        done = usable & close & is_admissible(lanes, j)
        new_f = f + damping * df if usable else 0.5 * (f + lanes.last_factor[j])
        new_lam = lam + damping * dl if usable else 0.5 * (lam + lanes.last_ratio[j])
        lanes.last_factor[j] = f if usable else lanes.last_factor[j]
        lanes.last_ratio[j] = lam if usable else lanes.last_ratio[j]
        lanes.factor[j] = new_f if live else f
        lanes.ratio[j] = new_lam if live else lam
        lanes.status[j] = SOLVED if live & done else lanes.status[j]
        pending += live & (not done)
    return pending


@inner
def _is_determinate(slices: Slices, s: int, work: Work, j: int) -> bool:
    """Whether the interslice forces cannot affect F: a frictionless circle, or a uniform plane."""
    first, circle = slices.first[s], slices.per_surface[s, IS_CIRCLE] != 0.0
    common = 0.0 if circle else work.x[work.at[0, FRICTION], j]
    for g in range(work.guards[0]):
        i = work.guards[g + 1]
        bent = abs(slices.table[first + i, TAN] - slices.table[first, TAN]) > 1e-9
        if work.x[work.at[i, FRICTION], j] != common or (bent and not circle):
            return False
    return True


@inner
def _start(slices: Slices, s: int, need_ratio: bool, work: Work, n: int) -> int:
    """Take over from the simplified method."""
    lanes, ratio, pending = work.lanes[0], slices.per_surface[s, START_RATIO], 0
    for j in range(n):
        f, solved = lanes.factor[j], lanes.status[j] == SOLVED
        live = solved & (f > 0.0)  # F = 0 is a verdict: the soil cannot stand
        lanes.status[j] = PENDING if live else lanes.status[j]
        lanes.ratio[j] = ratio if live else math.nan
        lanes.simplified[j], lanes.last_factor[j], lanes.last_ratio[j] = f, f, 0.0
        pending += live
    for j in range(0 if need_ratio else n):
        if lanes.status[j] == PENDING and _is_determinate(slices, s, work, j):
            lanes.status[j], lanes.ratio[j], pending = DETERMINATE, math.nan, pending - 1
    return pending


@inner
def _iterate(slices: Slices, s: int, half_sine: bool, work: Work, n: int, pending: int) -> int:
    """Newton's method in all lanes, then for stragglers one at a time. Returns lanes lost."""
    lanes, passes, lost = work.lanes[0], 0, 0
    while 8 * pending > n and passes < _NEWTON_PASSES:
        residuals(slices, s, half_sine, work, 0, n)
        pending, passes = _newton_step(lanes, 0, n), passes + 1
    for j in range(n if pending else 0):
        for _ in range(_NEWTON_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            residuals(slices, s, half_sine, work, j, j + 1)
            _newton_step(lanes, j, j + 1)
        lost += lanes.status[j] == PENDING
    return lost


@inner
def _give_up(slices: Slices, s: int, work: Work, n: int) -> None:
    """Settle the lanes for which no lambda exists, as happens behind steep cohesive faces.

    Leaving such circles out would overstate a search's F, by a tenth and more. On a circle F
    depends little on the interslice forces, so Bishop's stands in, under its own status.
    """
    lanes, circle = work.lanes[0], slices.per_surface[s, IS_CIRCLE] != 0.0
    for j in range(n):
        lanes.phase[j], lanes.last_factor[j] = lanes.status[j], lanes.factor[j]
    solve_simplified(slices, s, circle, TIGHT, work, n)
    for j in range(n):
        if lanes.phase[j] != PENDING:
            lanes.status[j], lanes.factor[j] = lanes.phase[j], lanes.last_factor[j]
            continue
        lanes.ratio[j] = math.nan
        if lanes.status[j] == SOLVED and _is_determinate(slices, s, work, j):
            lanes.status[j] = DETERMINATE
        elif lanes.status[j] == SOLVED and circle:
            lanes.status[j] = BY_BISHOP
        else:
            lanes.status[j], lanes.factor[j] = NO_ROOT, math.nan


@inner
def solve_rigorous(
    slices: Slices, s: int, half_sine: bool, need_ratio: bool, work: Work, n: int
) -> None:
    """F, lambda and a status for each wanted lane, after `bind`.

    Without `need_ratio`, lambda is not sought where it cannot affect F.
    """
    lanes, circle = work.lanes[0], slices.per_surface[s, IS_CIRCLE] != 0.0
    # Where F is determinate the simplified equation has one pole, so a rough step is exact,
    # unless passive ties add a second.
    tolerance = _ROUGH
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        tolerance = TIGHT if slices.tie_rows[tie, PASSIVE] else tolerance
    solve_simplified(slices, s, circle, tolerance, work, n)
    pending = _start(slices, s, need_ratio, work, n)
    if not pending:
        return
    bind_base_forces(slices, s, work, n)
    bind_total(slices, s, COUPLE, lanes.couple, work, n)
    lost = _iterate(slices, s, half_sine, work, n, pending)
    if lost and bracket_lost_lanes(slices, s, half_sine, work, n, lost):
        _give_up(slices, s, work, n)
