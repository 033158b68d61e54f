"""Methods without interslice shear: Bishop's simplified, Janbu's simplified, and the ordinary.

Bishop (moments about the centre) and Janbu (horizontal forces) are one equation,

    g(F) = sum[ w (c l + (V - u b) tan(phi) / cos(alpha)) / (F + tan(phi) tan(alpha)) ] - D = 0,

with w the lever arm over the radius and D the driving moment over the radius, or with
w = 1 / cos(alpha) and D = sum[V tan(alpha) + H]. Above the floor at which some m-alpha vanishes,
g falls with F, so it has at most one root. Halley's method is exact for one term, and here it
usually needs two passes.
"""

import math

from slopecal.kernels.binding import bind_base_forces, bind_total, span, tie_row
from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ARM,
    BASE_EFFECTIVE,
    BASE_NORMAL,
    COHESION,
    COS,
    FORCE_DRIVE,
    FRICTION,
    HOST,
    MOMENT_DRIVE,
    NO_DRIVE,
    NO_ROOT,
    PASSIVE,
    PENDING,
    SEC,
    SIN,
    SKIPPED,
    SOLVED,
    START_FACTOR,
    TAN,
    TIE_HORIZONTAL,
    TIE_VERTICAL,
    Floats,
    Lanes,
    Slices,
    Work,
)

TIGHT = 1e-3  # a last step of this share of F - floor leaves an error of its cube
LARGEST = 1e6  # above this F, the drive is rounding error
_SMALLEST = 1e-9
_MOST_PASSES = 120


@inner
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


@inner
def sum_terms(slices: Slices, s: int, by_moments: bool, work: Work, lo: int, hi: int) -> None:
    """One pass at each lane's F: g + D into `force`, -g' into `force_df`, g''/2 into `force_dl`."""
    lanes = work.lanes[0]
    for j in span(lo, hi):
        lanes.force[j] = lanes.force_df[j] = lanes.force_dl[j] = 0.0
    if slices.loads.shape[2] == 1:
        _add_slices(slices, s, ARM if by_moments else SEC, True, work, lo, hi)
    else:
        _add_slices(slices, s, ARM if by_moments else SEC, False, work, lo, hi)
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        _add_tie(slices, s, tie, by_moments, work, lo, hi)


@inlined
def _term(
    row: Floats, weight: float, work: Work, i: int
) -> tuple[float, float, float, Floats, Floats, Floats]:
    """tan(alpha), the factors on c and on (V - u b) tan(phi), and the lanes of those three."""
    at, scale, x = work.at[i], work.scale[i], work.x
    of_c, of_w = weight * scale[COHESION], weight * scale[BASE_EFFECTIVE] * row[SEC]
    return row[TAN], of_c, of_w, x[at[COHESION]], x[at[BASE_EFFECTIVE]], x[at[FRICTION]]


@inlined
def _add_slices(
    slices: Slices, s: int, weight: int, fixed: bool, work: Work, lo: int, hi: int
) -> None:
    """Two slices share each division, the slowest step. `fixed` loads need not be read."""
    lanes, rows = work.lanes[0], slices.table[slices.first[s] : slices.first[s + 1]]
    for i in range(0, len(rows), 2):
        k = min(i + 1, len(rows) - 1)  # an odd slice out is paired with itself, at no weight
        tan0, of_c0, of_w0, c0, w0, t0 = _term(rows[i], rows[i, weight], work, i)
        tan1, of_c1, of_w1, c1, w1, t1 = _term(rows[k], rows[k, weight] * (k - i), work, k)
        for j in span(lo, hi):
            m0, m1 = lanes.factor[j] + t0[j] * tan0, lanes.factor[j] + t1[j] * tan1
            both = 1.0 / (m0 * m1)
            q0, q1 = both * m1, both * m0
            term0 = (of_c0 * c0[j] + (of_w0 if fixed else of_w0 * w0[j]) * t0[j]) * q0
            term1 = (of_c1 * c1[j] + (of_w1 if fixed else of_w1 * w1[j]) * t1[j]) * q1
            slope0, slope1 = term0 * q0, term1 * q1
            lanes.force[j] += term0 + term1
            lanes.force_df[j] += slope0 + slope1
            lanes.force_dl[j] += slope0 * q0 + slope1 * q1


@inlined
def tie_terms(slices: Slices, s: int, tie: int, by_moments: bool) -> tuple[float, float, float]:
    """For a unit force: the factor on tan(phi) in its term, tan(alpha), and what it takes off D."""
    row = slices.table[slices.first[s] + slices.tie_rows[tie, HOST]]
    weight = row[ARM] if by_moments else row[SEC]
    relief = -slices.ties[tie, MOMENT_DRIVE if by_moments else FORCE_DRIVE]
    return weight * row[SEC] * slices.ties[tie, TIE_VERTICAL], row[TAN], relief


@inner
def _add_tie(
    slices: Slices, s: int, tie: int, by_moments: bool, work: Work, lo: int, hi: int
) -> None:
    """A tie's vertical part presses on its base. A passive tie acts with its force over F."""
    lanes, passive = work.lanes[0], slices.tie_rows[tie, PASSIVE]
    press, tan, relief = tie_terms(slices, s, tie, by_moments)
    if not passive and press == 0.0:
        return
    force = work.x[tie_row(slices, s, tie, work)]
    t = work.x[work.at[slices.tie_rows[tie, HOST], FRICTION]]
    for j in span(lo, hi):
        q = 1.0 / (lanes.factor[j] + t[j] * tan)
        u = passive / lanes.factor[j]
        term = press * force[j] * t[j] * q * (u if passive else 1.0)
        held = relief * force[j] * u
        lanes.force[j] += term + held
        lanes.force_df[j] += term * (q + u) + held * u
        lanes.force_dl[j] += term * (q * q + q * u + u * u) + held * u * u


@inner
def _step(lanes: Lanes, tolerance: float, lo: int, hi: int) -> int:
    """Halley's step, kept inside a bracket that shrinks. Returns how many lanes are pending."""
    pending = 0
    for j in span(lo, hi):
        f, floor, slope = lanes.factor[j], lanes.floor[j], lanes.force_df[j]
        g = lanes.force[j] - lanes.drive[j]
        low = f if g > 0.0 else lanes.low[j]
        high = lanes.high[j] if g > 0.0 else f
        step = g * slope / (slope * slope - g * lanes.force_dl[j])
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


@inner
def _start(slices: Slices, s: int, lanes: Lanes, n: int) -> int:
    start, pending = slices.about[s, START_FACTOR], 0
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
    pending, passes = _start(slices, s, lanes, n), 0
    while 8 * pending > n and passes < _MOST_PASSES:
        sum_terms(slices, s, by_moments, work, 0, n)
        pending, passes = _step(lanes, tolerance, 0, n), passes + 1
    for j in range(n if pending else 0):  # stragglers are cheaper one at a time
        for _ in range(_MOST_PASSES - passes):
            if lanes.status[j] != PENDING:
                break
            sum_terms(slices, s, by_moments, work, j, j + 1)
            _step(lanes, tolerance, j, j + 1)
        if lanes.status[j] == PENDING:
            lanes.status[j], lanes.factor[j] = NO_ROOT, math.nan


@inner
def solve_ordinary(slices: Slices, s: int, work: Work, n: int) -> None:
    """F = sum[c l + N0 tan(phi)] / D, with N0 = V cos(alpha) - H sin(alpha) - u l (Fellenius).

    A passive tie, T / F, makes this the quadratic D F^2 - a F - b = 0.
    """
    lanes, x, first = work.lanes[0], work.x, slices.first[s]
    bind_base_forces(slices, s, work, n)
    bind_total(slices, s, MOMENT_DRIVE, lanes.drive, work, n)
    for j in range(n):
        lanes.force[j] = lanes.force_df[j] = 0.0
    for i in range(slices.first[s + 1] - first):
        arm = slices.table[first + i, ARM]
        of_c, of_n = arm * work.scale[i, COHESION], arm * work.scale[i, BASE_NORMAL]
        c, t, normal = x[work.at[i, COHESION]], x[work.at[i, FRICTION]], x[work.at[i, BASE_NORMAL]]
        for j in range(n):
            lanes.force[j] += of_c * c[j] + of_n * normal[j] * t[j]
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        host, unit = slices.tie_rows[tie, HOST], slices.ties[tie]
        row, passive = slices.table[first + host], slices.tie_rows[tie, PASSIVE]
        press = row[ARM] * (unit[TIE_VERTICAL] * row[COS] - unit[TIE_HORIZONTAL] * row[SIN])
        force, t = x[tie_row(slices, s, tie, work)], x[work.at[host, FRICTION]]
        for j in range(n):
            lanes.force[j] += force[j] * (-unit[MOMENT_DRIVE] if passive else press * t[j])
            lanes.force_df[j] += passive * force[j] * press * t[j]
    for j in range(n):
        a, b, drive = lanes.force[j], lanes.force_df[j], lanes.drive[j]
        f = (a + math.sqrt(max(a * a + 4.0 * drive * b, 0.0))) / (2.0 * drive)
        driven = (drive > 0.0) & (f < LARGEST)
        lanes.factor[j] = max(f, 0.0) if driven else math.inf
        lanes.status[j] = SOLVED if driven else NO_DRIVE
