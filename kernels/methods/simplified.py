"""Bishop's and Janbu's simplified methods, which have no interslice shear.

Bishop (moments about the centre) and Janbu (horizontal forces) are one equation,

    g(F) = sum[ w (c l + (V - u b) tan(phi) / cos(alpha)) / (F + tan(phi) tan(alpha)) ] - D = 0.

For Bishop (`by_moments`), w is the lever arm over the radius and the drive D is the driving moment
over the radius. For Janbu, w = 1 / cos(alpha) and D = sum[V tan(alpha) + H].

The *floor* is the greatest F at which some m-alpha vanishes. Above it g falls with F, so it has at
most one root. Halley's method finds that root, and is exact for a single term. It usually needs
one pass over the slices from the root of a condensed g, and two from the F at the means. Without
friction, one is enough from there too.
"""

import math

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    FORCE_DRIVE,
    FRICTION,
    MOMENT_DRIVE,
    NO_DRIVE,
    NO_ROOT,
    PENDING,
    SKIPPED,
    SOLVED,
    START_FACTOR,
    TAN,
    Slices,
)
from slopecal.kernels.methods.binding import evaluate_total, unsigned_range
from slopecal.kernels.methods.condensing import condense, sum_condensed
from slopecal.kernels.methods.terms import sum_terms
from slopecal.kernels.methods.workspace import EXTREME_COUNT, Lanes, Work

TIGHT_TOLERANCE = 1e-3  # a last step of this share of F - floor leaves an error of its cube
LARGEST_FACTOR = 1e6  # above this F, the drive is rounding error
MOST_PASSES = 120  # enough for bisection alone to close any bracket
# Once only one lane in this many is pending, it is cheaper to finish them one at a time.
LANES_PER_STRAGGLER = 8

_SMALLEST_FACTOR = 1e-9  # an F this close to the floor is on it
_START_OVER_FLOOR = 1.5  # the first trial is at least this many times the floor, where g has a pole
_CONDENSED_OVER_FLOOR = 1.05  # nearer to the pole than this, the condensed g is not trusted
_CONDENSED_PASSES = 2
_ROUNDING = 1e-14  # as a share of a sum over the slices
_MOST_GROWTH = 4.0  # of F in one bisection, since a bracket starts with no upper end


@inlined
def set_drive_and_floor(
    slices: Slices, surface: int, by_moments: bool, work: Work, n_lanes: int
) -> None:
    """After `bind`, set each lane's `drive` and `floor`."""
    lanes = work.lanes[0]
    component = MOMENT_DRIVE if by_moments else FORCE_DRIVE
    evaluate_total(slices, surface, component, lanes.drive, work, n_lanes)
    for j in range(n_lanes):
        lanes.floor[j] = 0.0
    for k in range(work.extremes[EXTREME_COUNT]):
        i = work.extremes[k + 1]
        tan = slices.table[slices.first[surface] + i, TAN]
        tan_phi = work.values[work.row_of[i, FRICTION]]
        if tan < 0.0:
            for j in range(n_lanes):
                lanes.floor[j] = max(lanes.floor[j], -tan * tan_phi[j])


@inlined
def start_lanes(slices: Slices, surface: int, lanes: Lanes, n_lanes: int) -> int:
    """Set each lane's status, first trial F and bracket. Returns how many lanes are pending."""
    usual = slices.per_surface[surface, START_FACTOR]
    pending = 0
    for j in range(n_lanes):
        guess = lanes.start_factor[j] if lanes.start_factor[j] > 0.0 else usual
        driven = lanes.drive[j] > 0.0
        wanted = lanes.wanted[j] != 0
        status = PENDING if driven else NO_DRIVE
        lanes.status[j] = status if wanted else SKIPPED
        lanes.factor[j] = max(guess, _START_OVER_FLOOR * lanes.floor[j]) if driven else math.inf
        lanes.low[j], lanes.high[j] = lanes.floor[j], math.inf
        pending += driven & wanted
    return pending


@inlined
def _halley_change(lanes: Lanes, j: int) -> float:
    """The change in F by Halley's method, -g g' / (g'^2 - g g'' / 2)."""
    g = lanes.resistance[j] - lanes.drive[j]
    decline = lanes.decline[j]
    return g * decline / (decline * decline - g * lanes.curvature[j])


@inlined
def _has_one_pole(lanes: Lanes, j: int) -> bool:
    """Whether all the terms of g have one denominator, as with phi = 0. Halley is then exact."""
    square = lanes.decline[j] * lanes.decline[j]
    return abs(lanes.resistance[j] * lanes.curvature[j] - square) < _ROUNDING * square


@inlined
def _condensed_step(lanes: Lanes, tolerance: float, n_lanes: int) -> int:
    """Take Halley's step on the condensed g, where it is safe. Returns how many lanes it solves."""
    solved = 0
    for j in range(n_lanes):
        f = lanes.factor[j]
        step = _halley_change(lanes, j)
        least = _CONDENSED_OVER_FLOOR * lanes.floor[j] + _SMALLEST_FACTOR
        safe = (f + step > least) & (f + step < LARGEST_FACTOR)
        converged = abs(step) < tolerance * (f - lanes.floor[j])
        done = safe & converged & (lanes.status[j] == PENDING)
        lanes.factor[j] = f + step if safe else f
        lanes.status[j] = SOLVED if done else lanes.status[j]
        solved += done
    return solved


@inner
def halley_step(lanes: Lanes, tolerance: float, start: int, stop: int) -> int:
    """Take Halley's step, or bisect if it would leave the bracket. Returns the lanes pending."""
    pending = 0
    for j in unsigned_range(start, stop):
        f = lanes.factor[j]
        floor = lanes.floor[j]
        step = _halley_change(lanes, j)
        g = lanes.resistance[j] - lanes.drive[j]
        low = f if g > 0.0 else lanes.low[j]
        high = lanes.high[j] if g > 0.0 else f

        converged = abs(step) < (1.0 if _has_one_pole(lanes, j) else tolerance) * (f - floor)
        inside = (f + step > low) & (f + step < high)
        new_f = f + step if converged | inside else min(0.5 * (low + high), _MOST_GROWTH * f)
        status = SOLVED if converged else PENDING

        # If the bracket closes on the floor, there is no root above it. With a floor of zero,
        # that means that the soil cannot stand at any F.
        on_floor = high - floor < _SMALLEST_FACTOR * (1.0 + floor)
        closed = on_floor | (lanes.resistance[j] == 0.0)
        status_if_closed = NO_ROOT if floor > 0.0 else SOLVED
        status = status_if_closed if closed else status
        f_if_closed = math.nan if floor > 0.0 else 0.0
        new_f = f_if_closed if closed else new_f

        status = NO_DRIVE if new_f > LARGEST_FACTOR else status
        new_f = math.inf if new_f > LARGEST_FACTOR else new_f

        was_pending = lanes.status[j] == PENDING
        lanes.low[j], lanes.high[j] = low, high
        lanes.factor[j] = new_f if was_pending else f
        lanes.status[j] = status if was_pending else lanes.status[j]
        pending += was_pending & (status == PENDING)
    return pending


@inner
def solve_simplified(
    slices: Slices, surface: int, by_moments: bool, tolerance: float, work: Work, n_lanes: int
) -> None:
    """After `bind`, set each wanted lane's status and its F: Bishop's, or Janbu's without f0.

    A lane is solved once its step is less than `tolerance` times F - floor.
    """
    lanes = work.lanes[0]
    set_drive_and_floor(slices, surface, by_moments, work, n_lanes)
    pending = start_lanes(slices, surface, lanes, n_lanes)

    nodes = condense(slices, surface, by_moments, work) if pending else 0
    condensed_passes = _CONDENSED_PASSES if nodes else 0
    for k in range(condensed_passes):
        sum_condensed(slices, surface, by_moments, nodes, work, n_lanes)
        # A rough answer is only a start for another method, so the condensed root will do.
        may_finish = k > 0 and tolerance > TIGHT_TOLERANCE
        pending -= _condensed_step(lanes, tolerance if may_finish else 0.0, n_lanes)

    passes = 0
    while LANES_PER_STRAGGLER * pending > n_lanes and passes < MOST_PASSES:
        sum_terms(slices, surface, by_moments, work, 0, n_lanes)
        pending = halley_step(lanes, tolerance, 0, n_lanes)
        passes += 1
    if not pending:
        return

    for j in range(n_lanes):
        for _ in range(MOST_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            sum_terms(slices, surface, by_moments, work, j, j + 1)
            halley_step(lanes, tolerance, j, j + 1)
        if lanes.status[j] == PENDING:
            lanes.status[j] = NO_ROOT
            lanes.factor[j] = math.nan
