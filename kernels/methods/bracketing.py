"""The safeguarded solver, for lanes that Newton's method loses.

At a fixed interslice angle, force equilibrium gives F and leaves a moment over. The angle is
scanned outward from its usual value until that moment changes sign, and the change is bisected.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import PENDING, SOLVED, START_RATIO, Lanes, Slices, Work
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.simplified import LARGEST

_LEAST_ANGLE, _GREATEST_ANGLE = math.radians(-35.0), math.radians(85.0)
_LEAST_SHARE = 0.8  # of Bishop's F on a circle, or Janbu's on a polyline
_SCAN_STEP = math.radians(5.0)
_BISECTIONS = 26
_IDLE, _SCANNING, _BRACKETED = range(3)  # Lanes.phase


@inlined
def is_admissible(lanes: Lanes, j: int) -> bool:
    """The equations have false roots beside their poles: shear turned backward, F far too low."""
    angle = (lanes.ratio[j] > math.tan(_LEAST_ANGLE)) & (lanes.ratio[j] < math.tan(_GREATEST_ANGLE))
    return angle & (lanes.factor[j] > _LEAST_SHARE * lanes.simplified[j])


@inner
def _force_step(lanes: Lanes, j: int) -> bool:
    """One bracketed Newton step on F. Returns whether the lane needs another."""
    f, last = lanes.factor[j], lanes.last_factor[j]
    if not lanes.m_alpha[j] > 0.0:
        if f < last:
            lanes.low[j] = f
        else:
            lanes.high[j] = f
        lanes.factor[j] = 0.5 * (f + last)
        return abs(f - last) > 1e-3 * f  # false too where there is no valid F to go back to
    step, lanes.last_factor[j] = -lanes.force[j] / lanes.force_df[j], f
    if abs(step) < 1e-5 * f:
        lanes.factor[j] = f + step
        lanes.left_over[j] = lanes.moment[j] + step * lanes.moment_df[j]
        return False
    if lanes.force[j] > 0.0:
        lanes.low[j] = f
    else:
        lanes.high[j] = f
    low, high = lanes.low[j], lanes.high[j]
    lanes.factor[j] = f + step if low < f + step < high else min(0.5 * (low + high), 8.0 * f)
    return 1e-3 * lanes.simplified[j] < f < LARGEST and high - low > 1e-4 * f


@inner
def _balance(
    slices: Slices, s: int, half_sine: bool, work: Work, lo: int, hi: int, phase: int
) -> None:
    """Force equilibrium at each lane's lambda. `left_over` is the moment, or NaN with no such F."""
    lanes = work.lanes[0]
    for j in range(lo, hi):
        if lanes.phase[j] == phase:
            lanes.factor[j], lanes.low[j], lanes.high[j] = lanes.simplified[j], 0.0, math.inf
            lanes.last_factor[j] = lanes.left_over[j] = math.nan
            lanes.phase[j] = -phase  # negative while it iterates
    for _ in range(20):
        residuals(slices, s, half_sine, work, lo, hi)
        busy = False
        for j in range(lo, hi):
            if lanes.phase[j] < 0 and not _force_step(lanes, j):
                lanes.phase[j] = phase
            busy |= lanes.phase[j] < 0
        if not busy:
            return
    for j in range(lo, hi):
        lanes.phase[j] = abs(lanes.phase[j])


@inner
def _scan(slices: Slices, s: int, half_sine: bool, work: Work, lo: int, hi: int) -> bool:
    """Try angles on alternate sides of the start. Returns whether any lane found a sign change."""
    lanes, origin, found = work.lanes[0], math.atan(slices.per_surface[s, START_RATIO]), False
    for k in range(1, 2 * int(math.pi / _SCAN_STEP)):
        step = _SCAN_STEP if k % 2 else -_SCAN_STEP
        angle, scanning = origin + (k // 2) * step, 0
        if not _LEAST_ANGLE - _SCAN_STEP < angle < _GREATEST_ANGLE + 0.5 * _SCAN_STEP:
            continue
        ratio = math.tan(angle)
        for j in range(lo, hi):
            if lanes.phase[j] == _SCANNING:
                lanes.ratio[j], scanning = ratio, scanning + 1
        if not scanning:
            break
        _balance(slices, s, half_sine, work, lo, hi, _SCANNING)
        for j in range(lo, hi):
            moment, before = lanes.left_over[j], lanes.above[j] if k % 2 else lanes.below[j]
            plausible = lanes.factor[j] > 0.5 * _LEAST_SHARE * lanes.simplified[j]
            if lanes.phase[j] == _SCANNING and moment * before <= 0.0 and plausible:
                lanes.near[j], lanes.far[j], lanes.near_moment[j] = angle - step, angle, before
                lanes.phase[j], found = _BRACKETED, True
            lanes.above[j] = moment if k % 2 else lanes.above[j]
            lanes.below[j] = moment if k == 1 or not k % 2 else lanes.below[j]
    return found


@inner
def _bisect(slices: Slices, s: int, half_sine: bool, work: Work, lo: int, hi: int) -> None:
    lanes = work.lanes[0]
    for _ in range(_BISECTIONS):
        for j in range(lo, hi):
            if lanes.phase[j] == _BRACKETED:
                lanes.ratio[j] = math.tan(0.5 * (lanes.near[j] + lanes.far[j]))
        _balance(slices, s, half_sine, work, lo, hi, _BRACKETED)
        for j in range(lo, hi):
            middle = 0.5 * (lanes.near[j] + lanes.far[j])
            if lanes.left_over[j] * lanes.near_moment[j] > 0.0:
                lanes.near[j] = middle
            else:
                lanes.far[j] = middle
    for j in range(lo, hi):
        vanishes = abs(lanes.left_over[j]) <= 1e-3 * abs(lanes.near_moment[j])  # not so at a pole
        if lanes.phase[j] == _BRACKETED and vanishes and is_admissible(lanes, j):
            lanes.status[j] = SOLVED


@inner
def bracket_lost_lanes(
    slices: Slices, s: int, half_sine: bool, work: Work, n: int, lost: int
) -> int:
    """Search the `lost` lanes that are still pending. Returns how many have no solution."""
    lanes, width, left = work.lanes[0], n if 8 * lost > n else 1, 0
    for j in range(n):
        lanes.phase[j] = _SCANNING if lanes.status[j] == PENDING else _IDLE
        lanes.above[j] = lanes.below[j] = math.nan
    for lo in range(0, n, width):
        if (width > 1 or lanes.phase[lo]) and _scan(slices, s, half_sine, work, lo, lo + width):
            _bisect(slices, s, half_sine, work, lo, lo + width)
    for j in range(n):
        left += lanes.status[j] == PENDING
    return left
