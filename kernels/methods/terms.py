"""One pass over the terms of g (see `simplified`), for a block of samples."""

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ARM,
    BASE_EFFECTIVE,
    COHESION,
    FORCE_DRIVE,
    FRICTION,
    HOST,
    MOMENT_DRIVE,
    PASSIVE,
    SEC,
    TAN,
    TIE_VERTICAL,
    Floats,
    Slices,
    Work,
)
from slopecal.kernels.methods.binding import span, tie_row

#: tan(alpha), the factors on c and on (V - u b) tan(phi), and the slice whose rows hold those.
Term = tuple[float, float, float, int]


@inner
def sum_terms(slices: Slices, s: int, by_moments: bool, work: Work, lo: int, hi: int) -> None:
    """At each lane's F: g + D into `force`, -g' into `force_df`, and g''/2 into `force_dl`."""
    start_sums(slices, s, by_moments, work, lo, hi)
    weight = ARM if by_moments else SEC
    if hi - lo == 1:  # told of the one lane, the compiler drops the cost of starting each loop
        _add_slices(slices, s, weight, False, True, work, lo, lo + 1)
    elif slices.loads.shape[2] == 1:
        _add_slices(slices, s, weight, True, True, work, lo, hi)
    else:
        _add_slices(slices, s, weight, False, True, work, lo, hi)


@inner
def sum_resistance(slices: Slices, s: int, work: Work, n: int) -> None:
    """Bishop's g + D alone, into `force`, which takes half as long."""
    start_sums(slices, s, True, work, 0, n)
    if slices.loads.shape[2] == 1:
        _add_slices(slices, s, ARM, True, False, work, 0, n)
    else:
        _add_slices(slices, s, ARM, False, False, work, 0, n)


@inlined
def start_sums(slices: Slices, s: int, by_moments: bool, work: Work, lo: int, hi: int) -> None:
    """Set the sums to the ties' terms."""
    lanes = work.lanes[0]
    for j in span(lo, hi):
        lanes.force[j] = lanes.force_df[j] = lanes.force_dl[j] = 0.0
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        _add_tie(slices, s, tie, by_moments, work, lo, hi)


@inlined
def slice_term(row: Floats, weight: float, work: Work, i: int) -> Term:
    scale = work.scale[i]
    return row[TAN], weight * scale[COHESION], weight * scale[BASE_EFFECTIVE] * row[SEC], i


@inlined
def _add_slices(
    slices: Slices, s: int, weight: int, fixed: bool, slopes: bool, work: Work, lo: int, hi: int
) -> None:
    rows = slices.table[slices.first[s] : slices.first[s + 1]]
    for i in range(0, len(rows), 2):
        k = min(i + 1, len(rows) - 1)  # an odd slice out is paired with itself, at no weight
        first = slice_term(rows[i], rows[i, weight], work, i)
        second = slice_term(rows[k], rows[k, weight] * (k - i), work, k)
        add_pair(first, second, fixed, slopes, work, lo, hi)


@inlined
def add_pair(
    first: Term, second: Term, fixed: bool, slopes: bool, work: Work, lo: int, hi: int
) -> None:
    """Two terms at a time halve the traffic in the sums. `fixed` loads need not be read."""
    lanes, x, at = work.lanes[0], work.x, work.at
    (tan0, of_c0, of_w0, i), (tan1, of_c1, of_w1, k) = first, second
    c0, w0, t0 = x[at[i, COHESION]], x[at[i, BASE_EFFECTIVE]], x[at[i, FRICTION]]
    c1, w1, t1 = x[at[k, COHESION]], x[at[k, BASE_EFFECTIVE]], x[at[k, FRICTION]]
    for j in span(lo, hi):
        m0, m1 = lanes.factor[j] + t0[j] * tan0, lanes.factor[j] + t1[j] * tan1
        top0 = of_c0 * c0[j] + (of_w0 if fixed else of_w0 * w0[j]) * t0[j]
        top1 = of_c1 * c1[j] + (of_w1 if fixed else of_w1 * w1[j]) * t1[j]
        if not slopes:
            lanes.force[j] += (top0 * m1 + top1 * m0) / (m0 * m1)
            continue
        q0, q1 = 1.0 / m0, 1.0 / m1
        term0, term1 = top0 * q0, top1 * q1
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
