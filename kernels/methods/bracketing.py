"""A slow but sure solver for F and lambda, for the lanes in which Newton's method fails.

At a fixed interslice angle, atan(lambda), force equilibrium gives F and leaves a moment
unbalanced. The angle is scanned outward from its usual value until that moment changes sign, and
the change is then bisected. The functions work on the lanes from `start` to `stop`.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import PENDING, SOLVED, START_RATIO, Slices
from slopecal.kernels.methods.residuals import residuals
from slopecal.kernels.methods.simplified import LANES_PER_STRAGGLER, LARGEST_FACTOR
from slopecal.kernels.methods.workspace import Lanes, Work

# The limits of an admissible solution.
_LEAST_ANGLE, _GREATEST_ANGLE = math.radians(-35.0), math.radians(85.0)
LEAST_SHARE = 0.8  # of Bishop's F on a circle, or of Janbu's on a polyline

# The search for the angle.
_SCAN_STEP = math.radians(5.0)
_BISECTIONS = 26  # these narrow one step of the scan to about 1e-9 radians
_MOMENT_VANISHES = 1e-3  # at a root the moment falls below this share of its first value

# The search for F at one angle. The tolerances are shares of F.
_FORCE_PASSES = 20
_STEP_TOLERANCE = 1e-5  # a Newton step this short has found F
_BRACKET_TOLERANCE = 1e-4  # a bracket this narrow, with no such step, holds no root
_RETREAT_TOLERANCE = 1e-3  # this near to the last valid F, stepping back has failed
_HOPELESS_SHARE = 1e-3  # of the simplified F: the search gives up below it
_MOST_GROWTH = 8.0  # of F in one bisection, since a bracket starts with no upper end

# Values of the lanes' `phase`. It is negated while a lane's F is being sought.
_IDLE, _SCANNING, _BRACKETED = range(3)


@inlined
def is_admissible(lanes: Lanes, j: int) -> bool:
    """Whether a lane's F and lambda are physically reasonable.

    The equations have false roots beside their poles, with the interslice shear turned backward
    or with F far too low.
    """
    ratio = lanes.ratio[j]
    angle_in_range = (ratio > math.tan(_LEAST_ANGLE)) & (ratio < math.tan(_GREATEST_ANGLE))
    return angle_in_range & (lanes.factor[j] > LEAST_SHARE * lanes.simplified[j])


@inner
def _force_step(lanes: Lanes, j: int) -> bool:
    """Take one bracketed Newton step on F. Returns whether the lane needs another."""
    f = lanes.factor[j]
    last_valid = lanes.last_factor[j]
    if not lanes.m_alpha[j] > 0.0:  # go half-way back
        if f < last_valid:
            lanes.low[j] = f
        else:
            lanes.high[j] = f
        lanes.factor[j] = 0.5 * (f + last_valid)
        return abs(f - last_valid) > _RETREAT_TOLERANCE * f  # false for NaN: no F was valid yet

    step = -lanes.force[j] / lanes.force_df[j]
    lanes.last_factor[j] = f
    if abs(step) < _STEP_TOLERANCE * f:
        lanes.factor[j] = f + step
        lanes.unbalanced[j] = lanes.moment[j] + step * lanes.moment_df[j]
        return False

    if lanes.force[j] > 0.0:
        lanes.low[j] = f
    else:
        lanes.high[j] = f
    low, high = lanes.low[j], lanes.high[j]
    if low < f + step < high:
        lanes.factor[j] = f + step
    else:
        lanes.factor[j] = min(0.5 * (low + high), _MOST_GROWTH * f)
    in_range = _HOPELESS_SHARE * lanes.simplified[j] < f < LARGEST_FACTOR
    return in_range and high - low > _BRACKET_TOLERANCE * f


@inner
def _balance_forces(
    slices: Slices, surface: int, half_sine: bool, work: Work, start: int, stop: int, phase: int
) -> None:
    """For the lanes in one `phase`, find the F that balances the forces at their own lambda.

    This sets `unbalanced` to the moment at that F, or to NaN if there is no such F.
    """
    lanes = work.lanes[0]
    for j in range(start, stop):
        if lanes.phase[j] == phase:
            lanes.factor[j] = lanes.simplified[j]
            lanes.low[j], lanes.high[j] = 0.0, math.inf
            lanes.last_factor[j] = lanes.unbalanced[j] = math.nan
            lanes.phase[j] = -phase
    for _ in range(_FORCE_PASSES):
        residuals(slices, surface, half_sine, work, start, stop)
        unfinished = False
        for j in range(start, stop):
            if lanes.phase[j] < 0 and not _force_step(lanes, j):
                lanes.phase[j] = phase
            unfinished |= lanes.phase[j] < 0
        if not unfinished:
            return
    for j in range(start, stop):
        lanes.phase[j] = abs(lanes.phase[j])


@inner
def _scan_angles(
    slices: Slices, surface: int, half_sine: bool, work: Work, start: int, stop: int
) -> bool:
    """Bracket a change in the moment's sign. Returns whether that succeeded in any lane.

    The first trial is the starting angle. Later ones lie below and above it in turn, ever further.
    """
    lanes = work.lanes[0]
    first_angle = math.atan(slices.per_surface[surface, START_RATIO])
    any_bracketed = False
    for trial in range(1, 2 * int(math.pi / _SCAN_STEP)):
        upward = trial % 2 == 1
        step = _SCAN_STEP if upward else -_SCAN_STEP
        angle = first_angle + (trial // 2) * step
        if not _LEAST_ANGLE - _SCAN_STEP < angle < _GREATEST_ANGLE + 0.5 * _SCAN_STEP:
            continue
        ratio = math.tan(angle)
        scanning = 0
        for j in range(start, stop):
            if lanes.phase[j] == _SCANNING:
                lanes.ratio[j] = ratio
                scanning += 1
        if not scanning:
            break

        _balance_forces(slices, surface, half_sine, work, start, stop, _SCANNING)
        for j in range(start, stop):
            moment = lanes.unbalanced[j]
            previous = lanes.moment_above[j] if upward else lanes.moment_below[j]
            # Only the root need be admissible, so the bracket's end has a looser limit.
            plausible = lanes.factor[j] > 0.5 * LEAST_SHARE * lanes.simplified[j]
            if lanes.phase[j] == _SCANNING and moment * previous <= 0.0 and plausible:
                lanes.near_angle[j], lanes.far_angle[j] = angle - step, angle
                lanes.near_moment[j] = previous
                lanes.phase[j] = _BRACKETED
                any_bracketed = True
            lanes.moment_above[j] = moment if upward else lanes.moment_above[j]
            lanes.moment_below[j] = moment if trial == 1 or not upward else lanes.moment_below[j]
    return any_bracketed


@inner
def _bisect_angles(
    slices: Slices, surface: int, half_sine: bool, work: Work, start: int, stop: int
) -> None:
    """Narrow each bracket, and mark its lane as solved if it held an admissible root."""
    lanes = work.lanes[0]
    for _ in range(_BISECTIONS):
        for j in range(start, stop):
            if lanes.phase[j] == _BRACKETED:
                lanes.ratio[j] = math.tan(0.5 * (lanes.near_angle[j] + lanes.far_angle[j]))
        _balance_forces(slices, surface, half_sine, work, start, stop, _BRACKETED)
        for j in range(start, stop):
            middle = 0.5 * (lanes.near_angle[j] + lanes.far_angle[j])
            if lanes.unbalanced[j] * lanes.near_moment[j] > 0.0:
                lanes.near_angle[j] = middle
            else:
                lanes.far_angle[j] = middle
    for j in range(start, stop):
        # The moment changes sign at a pole too, but does not vanish there.
        vanishes = abs(lanes.unbalanced[j]) <= _MOMENT_VANISHES * abs(lanes.near_moment[j])
        if lanes.phase[j] == _BRACKETED and vanishes and is_admissible(lanes, j):
            lanes.status[j] = SOLVED


@inner
def solve_by_bracketing(
    slices: Slices, surface: int, half_sine: bool, work: Work, n_lanes: int, pending: int
) -> int:
    """Solve the lanes that are still pending, `pending` in number. Returns how many remain."""
    lanes = work.lanes[0]
    at_once = n_lanes if LANES_PER_STRAGGLER * pending > n_lanes else 1
    for j in range(n_lanes):
        lanes.phase[j] = _SCANNING if lanes.status[j] == PENDING else _IDLE
        lanes.moment_above[j] = lanes.moment_below[j] = math.nan
    for start in range(0, n_lanes, at_once):
        stop = start + at_once
        has_work = at_once > 1 or lanes.phase[start] != _IDLE
        if has_work and _scan_angles(slices, surface, half_sine, work, start, stop):
            _bisect_angles(slices, surface, half_sine, work, start, stop)
    remaining = 0
    for j in range(n_lanes):
        remaining += lanes.status[j] == PENDING
    return remaining
