"""One pass over the terms of g (see `simplified`), at each lane's trial F.

A slice's term is a strength over m, where m = F + tan(phi) tan(alpha). Its derivatives by F are
then the same term over further powers of m. The functions that take `start` and `stop` work on
those lanes only. `by_moments` is true for Bishop's method, and false for Janbu's.
"""

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    ARM,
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
)
from slopecal.kernels.methods.binding import tie_force_row, unsigned_range
from slopecal.kernels.methods.workspace import BASE_EFFECTIVE, Work

#: What all lanes share of a term: tan(alpha), the coefficients of c and of (V - u b) tan(phi), and
#: the slice whose rows of `Work.values` hold those.
Term = tuple[float, float, float, int]

# Choices that are passed as constants, so that each gets a loop of its own with no test inside.
LOADS_FIXED, LOADS_MAY_VARY = True, False
WITH_DERIVATIVES, NO_DERIVATIVES = True, False


@inner
def sum_terms(
    slices: Slices, surface: int, by_moments: bool, work: Work, start: int, stop: int
) -> None:
    """Set each lane's `resistance`, `decline` and `curvature`."""
    start_sums(slices, surface, by_moments, work, start, stop)
    w_column = ARM if by_moments else SEC
    if stop - start == 1:  # told that there is one lane, the compiler drops the loop over lanes
        _add_slices(
            slices, surface, w_column, LOADS_MAY_VARY, WITH_DERIVATIVES, work, start, start + 1
        )
    elif slices.loads.shape[2] == 1:
        _add_slices(slices, surface, w_column, LOADS_FIXED, WITH_DERIVATIVES, work, start, stop)
    else:
        _add_slices(slices, surface, w_column, LOADS_MAY_VARY, WITH_DERIVATIVES, work, start, stop)


@inner
def sum_resistance(slices: Slices, surface: int, work: Work, n_lanes: int) -> None:
    """Set only each lane's `resistance`, by Bishop's method. This takes half as long."""
    start_sums(slices, surface, True, work, 0, n_lanes)
    if slices.loads.shape[2] == 1:
        _add_slices(slices, surface, ARM, LOADS_FIXED, NO_DERIVATIVES, work, 0, n_lanes)
    else:
        _add_slices(slices, surface, ARM, LOADS_MAY_VARY, NO_DERIVATIVES, work, 0, n_lanes)


@inlined
def start_sums(
    slices: Slices, surface: int, by_moments: bool, work: Work, start: int, stop: int
) -> None:
    """Set the three sums to the ties' terms, ready for the slices' terms to be added."""
    lanes = work.lanes[0]
    for j in unsigned_range(start, stop):
        lanes.resistance[j] = lanes.decline[j] = lanes.curvature[j] = 0.0
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        _add_tie(slices, surface, tie, by_moments, work, start, stop)


@inlined
def slice_term(base: Floats, w: float, work: Work, i: int) -> Term:
    """The term of slice i, from its row of `Slices.table` and its weight w in g."""
    scale = work.scale[i]
    return base[TAN], w * scale[COHESION], w * scale[BASE_EFFECTIVE] * base[SEC], i


@inlined
def _add_slices(
    slices: Slices,
    surface: int,
    w_column: int,
    fixed_loads: bool,
    derivatives: bool,
    work: Work,
    start: int,
    stop: int,
) -> None:
    """Add every slice's term to the sums. `w_column` is the column of `Slices.table` with w."""
    bases = slices.table[slices.first[surface] : slices.first[surface + 1]]
    for i in range(0, len(bases), 2):
        partner = min(i + 1, len(bases) - 1)
        partner_counts = partner - i  # 0 for an odd slice out, which is paired with itself
        first = slice_term(bases[i], bases[i, w_column], work, i)
        second = slice_term(
            bases[partner], bases[partner, w_column] * partner_counts, work, partner
        )
        add_pair(first, second, fixed_loads, derivatives, work, start, stop)


@inlined
def add_pair(
    first: Term,
    second: Term,
    fixed_loads: bool,
    derivatives: bool,
    work: Work,
    start: int,
    stop: int,
) -> None:
    """Add two terms to the sums. Taking two at a time halves the reading and writing of the sums.

    With `fixed_loads`, V - u b is wholly in a term's coefficient, and its row need not be read.
    """
    lanes = work.lanes[0]
    values, row_of = work.values, work.row_of
    tan0, c_scale0, load_scale0, i0 = first
    tan1, c_scale1, load_scale1, i1 = second
    c0 = values[row_of[i0, COHESION]]
    effective0 = values[row_of[i0, BASE_EFFECTIVE]]
    tan_phi0 = values[row_of[i0, FRICTION]]
    c1 = values[row_of[i1, COHESION]]
    effective1 = values[row_of[i1, BASE_EFFECTIVE]]
    tan_phi1 = values[row_of[i1, FRICTION]]
    for j in unsigned_range(start, stop):
        m0 = lanes.factor[j] + tan_phi0[j] * tan0
        m1 = lanes.factor[j] + tan_phi1[j] * tan1
        cohesion0 = c_scale0 * c0[j]
        load0 = load_scale0 if fixed_loads else load_scale0 * effective0[j]
        strength0 = cohesion0 + load0 * tan_phi0[j]
        cohesion1 = c_scale1 * c1[j]
        load1 = load_scale1 if fixed_loads else load_scale1 * effective1[j]
        strength1 = cohesion1 + load1 * tan_phi1[j]
        if not derivatives:
            lanes.resistance[j] += (strength0 * m1 + strength1 * m0) / (m0 * m1)  # one division
            continue
        per_m0, per_m1 = 1.0 / m0, 1.0 / m1
        term0, term1 = strength0 * per_m0, strength1 * per_m1
        decline0, decline1 = term0 * per_m0, term1 * per_m1
        lanes.resistance[j] += term0 + term1
        lanes.decline[j] += decline0 + decline1
        lanes.curvature[j] += decline0 * per_m0 + decline1 * per_m1


@inlined
def tie_term(
    slices: Slices, surface: int, tie: int, by_moments: bool
) -> tuple[float, float, float]:
    """What a unit force in a tie does to g.

    Returns
    -------
    pressing : float
        The coefficient of tan(phi) / m: the force's vertical part presses on the base.
    tan : float
        tan(alpha) of that base.
    restraint : float
        What the force takes off the drive D.
    """
    base = slices.table[slices.first[surface] + slices.tie_rows[tie, HOST]]
    w = base[ARM] if by_moments else base[SEC]
    restraint = -slices.ties[tie, MOMENT_DRIVE if by_moments else FORCE_DRIVE]
    pressing = w * base[SEC] * slices.ties[tie, TIE_VERTICAL]
    return pressing, base[TAN], restraint


@inner
def _add_tie(
    slices: Slices, surface: int, tie: int, by_moments: bool, work: Work, start: int, stop: int
) -> None:
    """Add a tie's term to the sums.

    An active tie's restraint is already in D, so it adds only friction. A passive tie adds both,
    with its force divided by F.
    """
    lanes = work.lanes[0]
    passive = slices.tie_rows[tie, PASSIVE]
    pressing, tan, restraint = tie_term(slices, surface, tie, by_moments)
    if not passive and pressing == 0.0:
        return
    force = work.values[tie_force_row(slices, surface, tie, work)]
    tan_phi = work.values[work.row_of[slices.tie_rows[tie, HOST], FRICTION]]
    for j in unsigned_range(start, stop):
        per_m = 1.0 / (lanes.factor[j] + tan_phi[j] * tan)
        per_f = passive / lanes.factor[j]  # 0 for an active tie, whose force does not depend on F
        friction = pressing * force[j] * tan_phi[j] * per_m * (per_f if passive else 1.0)
        direct = restraint * force[j] * per_f
        lanes.resistance[j] += friction + direct
        lanes.decline[j] += friction * (per_m + per_f) + direct * per_f
        lanes.curvature[j] += (
            friction * (per_m * per_m + per_m * per_f + per_f * per_f) + direct * per_f * per_f
        )
