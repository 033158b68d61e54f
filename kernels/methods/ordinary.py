"""The ordinary method of slices, which ignores the forces between them."""

import math

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    ARM,
    BASE_NORMAL,
    COHESION,
    COS,
    FRICTION,
    HOST,
    MOMENT_DRIVE,
    NO_DRIVE,
    PASSIVE,
    SIN,
    SOLVED,
    TIE_HORIZONTAL,
    TIE_VERTICAL,
    Slices,
    Work,
)
from slopecal.kernels.methods.binding import bind_base_forces, bind_total, tie_row
from slopecal.kernels.methods.simplified import LARGEST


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
