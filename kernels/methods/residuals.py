"""Force and moment residuals of Spencer's and Morgenstern & Price's methods, with derivatives.

Between slices act a normal force E and a shear X = lambda f(x) E. Equilibrium of one slice gives

    dE a + dX b = R,

    a = F cos(alpha) + tan(phi) sin(alpha),
    b = F sin(alpha) - tan(phi) cos(alpha),
    R = c l + N0 tan(phi) - F T0,

where dE and dX are the changes across the slice, and N0 and T0 are as in `workspace`. The force
residual is E past the last slice. The moment residual is sum[x dX - y dE] over the middles of the
bases, plus the loads' couples about them; x and y are measured from the last base.

In the code `f` is F and `ratio` is lambda, and the endings `_df` and `_dl` mark derivatives by
them. The functions work on the lanes from `start` to `stop`.
"""

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    COHESION,
    COS,
    COUPLE,
    FRICTION,
    HOST,
    PASSIVE,
    SEC,
    SHAPE,
    SIN,
    TAN,
    TIE_HORIZONTAL,
    TIE_VERTICAL,
    Slices,
    X,
    Y,
)
from slopecal.kernels.methods.binding import tie_force_row, unsigned_range
from slopecal.kernels.methods.terms import LOADS_FIXED, LOADS_MAY_VARY
from slopecal.kernels.methods.workspace import BASE_NORMAL, BASE_SHEAR, EXTREME_COUNT, Work


@inner
def residuals(
    slices: Slices, surface: int, half_sine: bool, work: Work, start: int, stop: int
) -> None:
    """At each lane's F and lambda, set its `force`, `moment`, their derivatives, and `m_alpha`.

    `half_sine` is true for Morgenstern & Price's method, and false for Spencer's.
    """
    lanes = work.lanes[0]
    for j in unsigned_range(start, stop):
        lanes.force[j] = lanes.force_df[j] = lanes.force_dl[j] = 0.0
        lanes.moment_df[j] = lanes.moment_dl[j] = 0.0
        lanes.moment[j] = lanes.couple[j]
        lanes.m_alpha[j] = lanes.factor[j]
    if half_sine:
        _add_morgenstern_price(slices, surface, work, start, stop)
        return

    if slices.loads.shape[2] == 1:
        _add_spencer(slices, surface, LOADS_FIXED, work, start, stop)
    else:
        _add_spencer(slices, surface, LOADS_MAY_VARY, work, start, stop)
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        _add_tie(slices, surface, tie, 1.0, work, start, stop)

    # With interslice shear, a + lambda b takes the part of m-alpha.
    for k in range(work.extremes[EXTREME_COUNT]):
        i = work.extremes[k + 1]
        base = slices.table[slices.first[surface] + i]
        tan_phi = work.values[work.row_of[i, FRICTION]]
        sin, cos = base[SIN], base[COS]
        for j in unsigned_range(start, stop):
            ratio = lanes.ratio[j]
            m = lanes.factor[j] * (cos + ratio * sin) + tan_phi[j] * (sin - ratio * cos)
            lanes.m_alpha[j] = min(lanes.m_alpha[j], m)


@inlined
def _add_spencer(
    slices: Slices, surface: int, fixed_loads: bool, work: Work, start: int, stop: int
) -> None:
    """Add the slices by Spencer's method: f(x) = 1, so each has its own dE = R / (a + lambda b).

    Here a, b and R are all divided by cos(alpha). With `fixed_loads`, N0 and T0 are the same in
    every lane, and their rows need not be read.
    """
    lanes = work.lanes[0]
    values = work.values
    first, last = slices.first[surface], slices.first[surface + 1] - 1
    for i in range(last + 1 - first):
        base = slices.table[first + i]
        tan, sec = base[TAN], base[SEC]
        x, y = base[X] - slices.table[last, X], base[Y] - slices.table[last, Y]
        c_scale = sec * work.scale[i, COHESION]
        normal_scale = sec * work.scale[i, BASE_NORMAL]
        shear_scale = sec * work.scale[i, BASE_SHEAR]
        c = values[work.row_of[i, COHESION]]
        tan_phi = values[work.row_of[i, FRICTION]]
        normal = values[work.row_of[i, BASE_NORMAL]]
        shear = values[work.row_of[i, BASE_SHEAR]]
        for j in unsigned_range(start, stop):
            f, ratio = lanes.factor[j], lanes.ratio[j]
            n0 = normal_scale if fixed_loads else normal_scale * normal[j]
            t0 = shear_scale if fixed_loads else shear_scale * shear[j]
            b = f * tan - tan_phi[j]
            per_m = 1.0 / (f + tan_phi[j] * tan + ratio * b)
            de = (c_scale * c[j] + n0 * tan_phi[j] - f * t0) * per_m
            minus_de_df = (t0 + de * (1.0 + ratio * tan)) * per_m
            minus_de_dl = de * b * per_m
            lever = ratio * x - y
            lanes.force[j] += de
            lanes.force_df[j] -= minus_de_df
            lanes.force_dl[j] -= minus_de_dl
            lanes.moment[j] += de * lever
            lanes.moment_df[j] -= minus_de_df * lever
            lanes.moment_dl[j] += de * x - minus_de_dl * lever


@inner
def _add_morgenstern_price(slices: Slices, surface: int, work: Work, start: int, stop: int) -> None:
    """Add the slices and ties by Morgenstern & Price's method, carrying E up from the toe.

    With 0 for a slice's left edge and 1 for its right, E1 m1 = E0 m0 + R, where
    m = a + lambda f(x) b.
    """
    lanes = work.lanes[0]
    values = work.values
    first, last = slices.first[surface], slices.first[surface + 1] - 1
    shape0 = 0.0
    for i in range(last + 1 - first):
        base = slices.table[first + i]
        sin, cos = base[SIN], base[COS]
        shape1 = base[SHAPE]
        x, y = base[X] - slices.table[last, X], base[Y] - slices.table[last, Y]
        c_scale = work.scale[i, COHESION]
        normal_scale = work.scale[i, BASE_NORMAL]
        shear_scale = work.scale[i, BASE_SHEAR]
        c = values[work.row_of[i, COHESION]]
        tan_phi = values[work.row_of[i, FRICTION]]
        normal = values[work.row_of[i, BASE_NORMAL]]
        shear = values[work.row_of[i, BASE_SHEAR]]
        for j in unsigned_range(start, stop):
            f, ratio = lanes.factor[j], lanes.ratio[j]
            t0 = shear_scale * shear[j]
            a = f * cos + tan_phi[j] * sin
            b = f * sin - tan_phi[j] * cos
            m0 = a + ratio * shape0 * b
            m1 = a + ratio * shape1 * b
            e0, e0_df, e0_dl = lanes.force[j], lanes.force_df[j], lanes.force_dl[j]
            per_m1 = 1.0 / m1
            e1 = (
                e0 * m0 + c_scale * c[j] + normal_scale * normal[j] * tan_phi[j] - f * t0
            ) * per_m1
            dx_per_ratio = shape1 * e1 - shape0 * e0  # dX / lambda
            e1_df = (e0_df * m0 - t0 - (e1 - e0) * cos - ratio * dx_per_ratio * sin) * per_m1
            e1_dl = (e0_dl * m0 - dx_per_ratio * b) * per_m1
            lever0 = ratio * shape0 * x - y
            lever1 = ratio * shape1 * x - y
            lanes.force[j], lanes.force_df[j], lanes.force_dl[j] = e1, e1_df, e1_dl
            lanes.moment[j] += e1 * lever1 - e0 * lever0
            lanes.moment_df[j] += e1_df * lever1 - e0_df * lever0
            lanes.moment_dl[j] += e1_dl * lever1 - e0_dl * lever0 + dx_per_ratio * x
            lanes.m_alpha[j] = min(lanes.m_alpha[j], min(m0, m1))
        for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
            if slices.tie_rows[tie, HOST] == i:
                _add_tie(slices, surface, tie, shape1, work, start, stop)
        shape0 = shape1


@inner
def _add_tie(
    slices: Slices, surface: int, tie: int, shape: float, work: Work, start: int, stop: int
) -> None:
    """Add a tie's part of dE. `shape` is f(x) at the right edge of the slice that it crosses.

    A passive tie acts with its force over F. An active tie's couple is already in `couple`.
    """
    lanes = work.lanes[0]
    host = slices.tie_rows[tie, HOST]
    unit = slices.ties[tie]
    base = slices.table[slices.first[surface] + host]
    last_base = slices.table[slices.first[surface + 1] - 1]
    sin, cos = base[SIN], base[COS]
    x, y = base[X] - last_base[X], base[Y] - last_base[Y]
    unit_normal = unit[TIE_VERTICAL] * cos - unit[TIE_HORIZONTAL] * sin
    unit_shear = unit[TIE_VERTICAL] * sin + unit[TIE_HORIZONTAL] * cos
    passive = slices.tie_rows[tie, PASSIVE]
    unit_couple = unit[COUPLE]
    force = work.values[tie_force_row(slices, surface, tie, work)]
    tan_phi = work.values[work.row_of[host, FRICTION]]
    for j in unsigned_range(start, stop):
        f = lanes.factor[j]
        ratio = shape * lanes.ratio[j]
        per_f = passive / f  # 0 for an active tie, whose force does not depend on F
        m_df = cos + ratio * sin
        pull = force[j] * (per_f if passive else 1.0)
        per_m = 1.0 / (f * m_df + tan_phi[j] * (sin - ratio * cos))
        de = pull * (unit_normal * tan_phi[j] - f * unit_shear) * per_m
        de_df = -(pull * unit_shear + de * m_df) * per_m - de * per_f
        de_dl = -de * shape * (f * sin - tan_phi[j] * cos) * per_m
        lever = ratio * x - y
        couple = unit_couple * force[j] * per_f
        lanes.force[j] += de
        lanes.force_df[j] += de_df
        lanes.force_dl[j] += de_dl
        lanes.moment[j] += de * lever + couple
        lanes.moment_df[j] += de_df * lever - couple * per_f
        lanes.moment_dl[j] += de_dl * lever + de * shape * x
