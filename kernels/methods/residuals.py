"""Force and moment residuals of Spencer's and Morgenstern & Price's methods, with derivatives.

The interslice shear is X = lambda f(x) E. Equilibrium of one slice, with t = tan(phi), gives

    dE a + dX b = R,    a = F cos + t sin,    b = F sin - t cos,    R = c l + t N0 - F T0,

where dE and dX are the changes across it. The force residual is E past the last slice. The moment
residual is sum[x dX - y dE] over the middles of the bases, plus the loads' couples about them.
"""

from slopecal.kernels.jit import inlined, inner
from slopecal.kernels.layout import (
    BASE_NORMAL,
    BASE_SHEAR,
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
    Work,
    X,
    Y,
)
from slopecal.kernels.methods.binding import span, tie_row


@inner
def residuals(slices: Slices, s: int, half_sine: bool, work: Work, lo: int, hi: int) -> None:
    """One pass at each lane's (F, lambda). `m_alpha` is positive where every m-alpha is."""
    lanes = work.lanes[0]
    for j in span(lo, hi):
        lanes.force[j] = lanes.force_df[j] = lanes.force_dl[j] = 0.0
        lanes.moment_df[j] = lanes.moment_dl[j] = 0.0
        lanes.moment[j], lanes.m_alpha[j] = lanes.couple[j], lanes.factor[j]
    if half_sine:
        _march(slices, s, work, lo, hi)
        return
    if slices.loads.shape[2] == 1:
        _sum_parallel(slices, s, True, work, lo, hi)
    else:
        _sum_parallel(slices, s, False, work, lo, hi)
    for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
        _add_tie(slices, s, tie, 1.0, work, lo, hi)
    for g in range(work.guards[0]):
        i = work.guards[g + 1]
        row, t = slices.table[slices.first[s] + i], work.x[work.at[i, FRICTION]]
        sin, cos = row[SIN], row[COS]
        for j in span(lo, hi):
            lam = lanes.ratio[j]
            m = lanes.factor[j] * (cos + lam * sin) + t[j] * (sin - lam * cos)
            lanes.m_alpha[j] = min(lanes.m_alpha[j], m)


@inlined
def _sum_parallel(slices: Slices, s: int, fixed: bool, work: Work, lo: int, hi: int) -> None:
    """Spencer: with f = 1 the slices uncouple, and dE = R / (a + lambda b), all over cos(alpha).

    With `fixed` loads, N0 and T0 are the same in every lane and need not be read.
    """
    lanes, x, first, last = work.lanes[0], work.x, slices.first[s], slices.first[s + 1] - 1
    for i in range(last + 1 - first):
        row = slices.table[first + i]
        tan, sec = row[TAN], row[SEC]
        px, py = row[X] - slices.table[last, X], row[Y] - slices.table[last, Y]
        of_c, of_n = sec * work.scale[i, COHESION], sec * work.scale[i, BASE_NORMAL]
        of_s = sec * work.scale[i, BASE_SHEAR]
        c, t = x[work.at[i, COHESION]], x[work.at[i, FRICTION]]
        normal, shear = x[work.at[i, BASE_NORMAL]], x[work.at[i, BASE_SHEAR]]
        for j in span(lo, hi):
            f, lam = lanes.factor[j], lanes.ratio[j]
            press, drive = (of_n, of_s) if fixed else (of_n * normal[j], of_s * shear[j])
            b = f * tan - t[j]
            q = 1.0 / (f + t[j] * tan + lam * b)
            de = (of_c * c[j] + press * t[j] - f * drive) * q
            de_df = (drive + de * (1.0 + lam * tan)) * q
            de_dl = de * b * q
            lever = lam * px - py
            lanes.force[j] += de
            lanes.force_df[j] -= de_df
            lanes.force_dl[j] -= de_dl
            lanes.moment[j] += de * lever
            lanes.moment_df[j] -= de_df * lever
            lanes.moment_dl[j] += de * px - de_dl * lever


@inner
def _march(slices: Slices, s: int, work: Work, lo: int, hi: int) -> None:
    """Morgenstern & Price: carry E from the toe, E' (a + lambda f' b) = E (a + lambda f b) + R."""
    lanes, x, first, last = work.lanes[0], work.x, slices.first[s], slices.first[s + 1] - 1
    left = 0.0
    for i in range(last + 1 - first):
        row = slices.table[first + i]
        sin, cos, right = row[SIN], row[COS], row[SHAPE]
        px, py = row[X] - slices.table[last, X], row[Y] - slices.table[last, Y]
        of_c, of_n = work.scale[i, COHESION], work.scale[i, BASE_NORMAL]
        of_s = work.scale[i, BASE_SHEAR]
        c, t = x[work.at[i, COHESION]], x[work.at[i, FRICTION]]
        normal, shear = x[work.at[i, BASE_NORMAL]], x[work.at[i, BASE_SHEAR]]
        for j in span(lo, hi):
            f, lam, drive = lanes.factor[j], lanes.ratio[j], of_s * shear[j]
            a, b = f * cos + t[j] * sin, f * sin - t[j] * cos
            a0, a1 = a + lam * left * b, a + lam * right * b
            e0, e0_df, e0_dl, q = lanes.force[j], lanes.force_df[j], lanes.force_dl[j], 1.0 / a1
            e1 = (e0 * a0 + of_c * c[j] + of_n * normal[j] * t[j] - f * drive) * q
            shaped = right * e1 - left * e0
            e1_df = (e0_df * a0 - drive - (e1 - e0) * cos - lam * shaped * sin) * q
            e1_dl = (e0_dl * a0 - shaped * b) * q
            lever0, lever1 = lam * left * px - py, lam * right * px - py
            lanes.force[j], lanes.force_df[j], lanes.force_dl[j] = e1, e1_df, e1_dl
            lanes.moment[j] += e1 * lever1 - e0 * lever0
            lanes.moment_df[j] += e1_df * lever1 - e0_df * lever0
            lanes.moment_dl[j] += e1_dl * lever1 - e0_dl * lever0 + shaped * px
            lanes.m_alpha[j] = min(lanes.m_alpha[j], min(a0, a1))
        for tie in range(slices.first_tie[s], slices.first_tie[s + 1]):
            if slices.tie_rows[tie, HOST] == i:
                _add_tie(slices, s, tie, right, work, lo, hi)
        left = right


@inner
def _add_tie(slices: Slices, s: int, tie: int, shape: float, work: Work, lo: int, hi: int) -> None:
    """A tie's part of its slice's R. A passive tie acts with its force over F."""
    lanes, host, unit = work.lanes[0], slices.tie_rows[tie, HOST], slices.ties[tie]
    row, end = slices.table[slices.first[s] + host], slices.table[slices.first[s + 1] - 1]
    sin, cos, px, py = row[SIN], row[COS], row[X] - end[X], row[Y] - end[Y]
    normal = unit[TIE_VERTICAL] * cos - unit[TIE_HORIZONTAL] * sin
    shear = unit[TIE_VERTICAL] * sin + unit[TIE_HORIZONTAL] * cos
    passive, couple = slices.tie_rows[tie, PASSIVE], unit[COUPLE]
    force, t = work.x[tie_row(slices, s, tie, work)], work.x[work.at[host, FRICTION]]
    for j in span(lo, hi):
        f, lam = lanes.factor[j], shape * lanes.ratio[j]
        u, along = passive / f, cos + lam * sin
        pull = force[j] * (u if passive else 1.0)
        q = 1.0 / (f * along + t[j] * (sin - lam * cos))
        de = pull * (normal * t[j] - f * shear) * q
        de_df = -(pull * shear + de * along) * q - de * u
        de_dl = -de * shape * (f * sin - t[j] * cos) * q
        lever, held = lam * px - py, couple * force[j] * u
        lanes.force[j] += de
        lanes.force_df[j] += de_df
        lanes.force_dl[j] += de_dl
        lanes.moment[j] += de * lever + held
        lanes.moment_df[j] += de_df * lever - held * u
        lanes.moment_dl[j] += de_dl * lever + de * shape * px
