"""Solve force and moment equilibrium together, for F and lambda.

Newton's method runs in the lanes, from Bishop's F (Janbu's on a polyline) and the weighted base
inclination. A lane that it loses goes to a bracketing search over the interslice angle.
"""

import math

from slopecal.kernels.binding import bind_base_forces, bind_total, span
from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    COUPLE,
    DETERMINATE,
    FRICTION,
    IS_CIRCLE,
    NO_ROOT,
    PENDING,
    SOLVED,
    START_RATIO,
    TAN,
    Lanes,
    Slices,
    Work,
)
from slopecal.kernels.residuals import residuals
from slopecal.kernels.simplified import LARGEST, TIGHT, solve_simplified

_ROUGH = 0.3  # one of Halley's steps this long already gives a start within about 0.1 %
_TOLERANCE = 1e-4  # a last Newton step of this size leaves an error of its square
_NEWTON_PASSES = 12
_STEEPEST = math.radians(85.0)
_SCAN_STEP = math.radians(5.0)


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
        done = usable & (size < _TOLERANCE) & (abs(lam) < math.tan(_STEEPEST))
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
def _balance_forces(slices: Slices, s: int, half_sine: bool, work: Work, j: int) -> float:
    """Find lane j's F for force equilibrium at its lambda. Returns the moment left, or NaN."""
    lanes = work.lanes[0]
    low, high, last = 0.0, math.inf, math.nan
    for _ in range(25):
        residuals(slices, s, half_sine, work, j, j + 1)
        f = lanes.factor[j]
        if not lanes.m_alpha[j] > 0.0:
            if math.isnan(last):
                return math.nan
            low, high = (f, high) if f < last else (low, f)
            lanes.factor[j] = 0.5 * (f + last)
            continue
        step, last = -lanes.force[j] / lanes.force_df[j], f
        if abs(step) < 1e-7 * f:
            lanes.factor[j] = f + step
            return lanes.moment[j] + step * lanes.moment_df[j]
        low, high = (f, high) if lanes.force[j] > 0.0 else (low, f)
        if f > LARGEST or high - low < 1e-4 * f:
            return math.nan
        inside = low < f + step < high
        lanes.factor[j] = f + step if inside else min(0.5 * (low + high), 8.0 * f)
    return math.nan


@inner
def _moment_at(
    slices: Slices, s: int, half_sine: bool, work: Work, j: int, angle: float, start: float
) -> float:
    lanes = work.lanes[0]
    lanes.ratio[j], lanes.factor[j] = math.tan(angle), start
    return _balance_forces(slices, s, half_sine, work, j)


@inner
def _bracket(slices: Slices, s: int, half_sine: bool, work: Work, j: int, start: float) -> bool:
    """Scan the interslice angle outward from the usual start, and bisect the first sign change."""
    origin = math.atan(slices.about[s, START_RATIO])
    above = below = _moment_at(slices, s, half_sine, work, j, origin, start)
    for k in range(2, 2 * int(2.0 * _STEEPEST / _SCAN_STEP)):
        direction = 1.0 if k % 2 else -1.0
        angle = origin + direction * (k // 2) * _SCAN_STEP
        if abs(angle) > _STEEPEST:
            continue
        moment = _moment_at(slices, s, half_sine, work, j, angle, start)
        before = above if k % 2 else below
        above, below = (moment, below) if k % 2 else (above, moment)
        if not moment * before <= 0.0:
            continue
        a, b, size = angle - direction * _SCAN_STEP, angle, min(abs(moment), abs(before))
        for _ in range(28):
            middle = 0.5 * (a + b)
            moment = _moment_at(slices, s, half_sine, work, j, middle, start)
            a, b = (middle, b) if moment * before > 0.0 else (a, middle)
        if abs(moment) <= size:  # a pole changes sign too
            return True
    return False


@inner
def _is_determinate(slices: Slices, s: int, work: Work, j: int) -> bool:
    """Whether the interslice forces cannot affect F: a frictionless circle, or a uniform plane."""
    first, circle = slices.first[s], slices.about[s, IS_CIRCLE] != 0.0
    common = 0.0 if circle else work.x[work.at[0, FRICTION], j]
    for g in range(work.guards[0]):
        i = work.guards[g + 1]
        bent = abs(slices.table[first + i, TAN] - slices.table[first, TAN]) > 1e-9
        if work.x[work.at[i, FRICTION], j] != common or (bent and not circle):
            return False
    return True


@inner
def _start(slices: Slices, s: int, need_ratio: bool, work: Work, n: int) -> int:
    """Take over from the simplified method, whose F is kept in `low`."""
    lanes, ratio, pending = work.lanes[0], slices.about[s, START_RATIO], 0
    for j in range(n):
        f, solved = lanes.factor[j], lanes.status[j] == SOLVED
        live = solved & (f > 0.0)  # F = 0 is a verdict: the soil cannot stand
        lanes.status[j] = PENDING if live else lanes.status[j]
        lanes.ratio[j] = ratio if live else math.nan
        lanes.low[j], lanes.last_factor[j], lanes.last_ratio[j] = f, f, 0.0
        pending += live
    for j in range(0 if need_ratio else n):
        if lanes.status[j] == PENDING and _is_determinate(slices, s, work, j):
            lanes.status[j], lanes.ratio[j], pending = DETERMINATE, math.nan, pending - 1
    return pending


@inner
def solve_rigorous(
    slices: Slices, s: int, half_sine: bool, need_ratio: bool, work: Work, n: int
) -> None:
    """F, lambda and a status for each wanted lane, after `bind`.

    Without `need_ratio`, lambda is not sought where it cannot affect F.
    """
    lanes, circle = work.lanes[0], slices.about[s, IS_CIRCLE] != 0.0
    # Where F is determinate the simplified equation has one pole, so a rough step is exact,
    # unless passive ties add a second.
    has_ties = slices.first_tie[s + 1] > slices.first_tie[s]
    solve_simplified(slices, s, circle, TIGHT if has_ties else _ROUGH, work, n)
    pending, passes = _start(slices, s, need_ratio, work, n), 0
    if pending:
        bind_base_forces(slices, s, work, n)
        bind_total(slices, s, COUPLE, lanes.couple, work, n)
    while 8 * pending > n and passes < _NEWTON_PASSES:
        residuals(slices, s, half_sine, work, 0, n)
        pending, passes = _newton_step(lanes, 0, n), passes + 1
    for j in range(n if pending else 0):
        for _ in range(_NEWTON_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            residuals(slices, s, half_sine, work, j, j + 1)
            _newton_step(lanes, j, j + 1)
        if lanes.status[j] != PENDING:
            continue
        if _bracket(slices, s, half_sine, work, j, lanes.low[j]):
            lanes.status[j] = SOLVED
        elif _is_determinate(slices, s, work, j):
            lanes.status[j], lanes.factor[j], lanes.ratio[j] = DETERMINATE, lanes.low[j], math.nan
        else:
            lanes.status[j], lanes.factor[j], lanes.ratio[j] = NO_ROOT, math.nan, math.nan
