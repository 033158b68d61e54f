"""Bishop's and Janbu's simplified methods, which have no interslice shear.

Bishop (moments about the centre) and Janbu (horizontal forces) are one equation,

    g(F) = sum[ w (c l + (V - u b) tan(phi) / cos(alpha)) / (F + tan(phi) tan(alpha)) ] - D = 0,

with w the lever arm over the radius and D the driving moment over the radius, or with
w = 1 / cos(alpha) and D = sum[V tan(alpha) + H]. Above the floor at which some m-alpha vanishes,
g falls with F, so it has at most one root. Halley's method is exact for one term. From the root
of a condensed g it usually needs one pass over the slices, and from the mean's F two.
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
    Lanes,
    Slices,
    Work,
)
from slopecal.kernels.methods.binding import bind_total, span
from slopecal.kernels.methods.condensing import condense, sum_condensed
from slopecal.kernels.methods.terms import sum_terms

TIGHT = 1e-3  # a last step of this share of F - floor leaves an error of its cube
LARGEST = 1e6  # above this F, the drive is rounding error
_SMALLEST = 1e-9
MOST_PASSES = 120


@inlined
def prepare(slices: Slices, s: int, by_moments: bool, work: Work, n: int) -> None:
    """Set each lane's drive D, and the floor of F below which some m-alpha is not positive."""
    lanes = work.lanes[0]
    bind_total(slices, s, MOMENT_DRIVE if by_moments else FORCE_DRIVE, lanes.drive, work, n)
    for j in range(n):
        lanes.floor[j] = 0.0
    for g in range(work.guards[0]):
        i = work.guards[g + 1]
        tan, t = slices.table[slices.first[s] + i, TAN], work.x[work.at[i, FRICTION]]
        if tan < 0.0:
            for j in range(n):
                lanes.floor[j] = max(lanes.floor[j], -tan * t[j])


@inlined
def _halley(lanes: Lanes, j: int) -> float:
    g, slope = lanes.force[j] - lanes.drive[j], lanes.force_df[j]
    return g * slope / (slope * slope - g * lanes.force_dl[j])


@inlined
def _approach(lanes: Lanes, tolerance: float, n: int) -> int:
    """Halley's step on the condensed g, where it is sound. Returns how many lanes it settles."""
    settled = 0
    for j in range(n):
        f, step = lanes.factor[j], _halley(lanes, j)
        sound = (f + step > 1.05 * lanes.floor[j] + _SMALLEST) & (f + step < LARGEST)
        done = sound & (abs(step) < tolerance * (f - lanes.floor[j])) & (lanes.status[j] == PENDING)
        lanes.factor[j] = f + step if sound else f
        lanes.status[j] = SOLVED if done else lanes.status[j]
        settled += done
    return settled


@inner
def halley_step(lanes: Lanes, tolerance: float, lo: int, hi: int) -> int:
    """Halley's step, kept inside a bracket that shrinks. Returns how many lanes are pending."""
    pending = 0
    for j in span(lo, hi):
        f, floor, step = lanes.factor[j], lanes.floor[j], _halley(lanes, j)
        g = lanes.force[j] - lanes.drive[j]
        low = f if g > 0.0 else lanes.low[j]
        high = lanes.high[j] if g > 0.0 else f
        done = abs(step) < tolerance * (f - floor)
        inside = (f + step > low) & (f + step < high)
        new = f + step if done | inside else min(0.5 * (low + high), 4.0 * f)
        status = SOLVED if done else PENDING
        # The bracket has closed on the floor: with no floor the soil cannot stand at any F.
        closed = (high - floor < _SMALLEST * (1.0 + floor)) | (lanes.force[j] == 0.0)
        status = (NO_ROOT if floor > 0.0 else SOLVED) if closed else status
        new = (math.nan if floor > 0.0 else 0.0) if closed else new
        status = NO_DRIVE if new > LARGEST else status
        new = math.inf if new > LARGEST else new
        live = lanes.status[j] == PENDING
        lanes.low[j], lanes.high[j] = low, high
        lanes.factor[j] = new if live else f
        lanes.status[j] = status if live else lanes.status[j]
        pending += live & (status == PENDING)
    return pending


@inlined
def start_lanes(slices: Slices, s: int, lanes: Lanes, n: int) -> int:
    start, pending = slices.per_surface[s, START_FACTOR], 0
    for j in range(n):
        driven, wanted = lanes.drive[j] > 0.0, lanes.wanted[j] != 0
        lanes.status[j] = (PENDING if driven else NO_DRIVE) if wanted else SKIPPED
        lanes.factor[j] = max(start, 1.5 * lanes.floor[j]) if driven else math.inf
        lanes.low[j], lanes.high[j] = lanes.floor[j], math.inf
        pending += driven & wanted
    return pending


@inner
def solve_simplified(
    slices: Slices, s: int, by_moments: bool, tolerance: float, work: Work, n: int
) -> None:
    """Bishop's or Janbu's F (without f0) and a status for each wanted lane, after `bind`."""
    lanes = work.lanes[0]
    prepare(slices, s, by_moments, work, n)
    pending, passes = start_lanes(slices, s, lanes, n), 0
    nodes = condense(slices, s, by_moments, work) if pending else 0
    for last in range(2 if nodes else 0):
        sum_condensed(slices, s, by_moments, nodes, work, n)
        # A rough answer is only a start for another method, so the stand-in's root will do.
        pending -= _approach(lanes, tolerance if last and tolerance > TIGHT else 0.0, n)
    while 8 * pending > n and passes < MOST_PASSES:
        sum_terms(slices, s, by_moments, work, 0, n)
        pending, passes = halley_step(lanes, tolerance, 0, n), passes + 1
    for j in range(n if pending else 0):  # stragglers are cheaper one at a time
        for _ in range(MOST_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            sum_terms(slices, s, by_moments, work, j, j + 1)
            halley_step(lanes, tolerance, j, j + 1)
        if lanes.status[j] == PENDING:
            lanes.status[j], lanes.factor[j] = NO_ROOT, math.nan
