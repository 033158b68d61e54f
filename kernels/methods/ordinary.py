"""The ordinary method of slices (Fellenius), which ignores the forces between them."""

import math

from slopecal.kernels.jit import inner
from slopecal.kernels.layout import (
    ARM,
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
)
from slopecal.kernels.methods.binding import bind_base_forces, evaluate_total, tie_force_row
from slopecal.kernels.methods.simplified import LARGEST_FACTOR
from slopecal.kernels.methods.workspace import BASE_NORMAL, Work


@inner
def solve_ordinary(slices: Slices, surface: int, work: Work, n_lanes: int) -> None:
    """After `bind`, set each lane's status and its F = sum[c l + N0 tan(phi)] / D.

    N0 = V cos(alpha) - H sin(alpha) - u l, and D is the driving moment over the radius. A passive
    tie acts with its force over F, which makes this the quadratic D F^2 - a F - b = 0. The lanes'
    `resistance` gathers a, and their `decline` gathers b.
    """
    lanes = work.lanes[0]
    values = work.values
    first = slices.first[surface]
    bind_base_forces(slices, surface, work, n_lanes)
    evaluate_total(slices, surface, MOMENT_DRIVE, lanes.drive, work, n_lanes)
    for j in range(n_lanes):
        lanes.resistance[j] = lanes.decline[j] = 0.0

    for i in range(slices.first[surface + 1] - first):
        arm = slices.table[first + i, ARM]
        c_scale = arm * work.scale[i, COHESION]
        normal_scale = arm * work.scale[i, BASE_NORMAL]
        c = values[work.row_of[i, COHESION]]
        tan_phi = values[work.row_of[i, FRICTION]]
        normal = values[work.row_of[i, BASE_NORMAL]]
        for j in range(n_lanes):
            lanes.resistance[j] += c_scale * c[j] + normal_scale * normal[j] * tan_phi[j]

    # A tie presses on its base, which adds friction: to a if it is active, and to b if passive.
    # Its own moment is already in D if it is active, and goes to a if it is passive.
    for tie in range(slices.first_tie[surface], slices.first_tie[surface + 1]):
        host = slices.tie_rows[tie, HOST]
        unit = slices.ties[tie]
        base = slices.table[first + host]
        passive = slices.tie_rows[tie, PASSIVE]
        pressing = base[ARM] * (unit[TIE_VERTICAL] * base[COS] - unit[TIE_HORIZONTAL] * base[SIN])
        force = values[tie_force_row(slices, surface, tie, work)]
        tan_phi = values[work.row_of[host, FRICTION]]
        for j in range(n_lanes):
            lanes.resistance[j] += force[j] * (
                -unit[MOMENT_DRIVE] if passive else pressing * tan_phi[j]
            )
            lanes.decline[j] += passive * force[j] * pressing * tan_phi[j]

    for j in range(n_lanes):
        a, b = lanes.resistance[j], lanes.decline[j]
        drive = lanes.drive[j]
        f = (a + math.sqrt(max(a * a + 4.0 * drive * b, 0.0))) / (2.0 * drive)
        driven = (drive > 0.0) & (f < LARGEST_FACTOR)
        lanes.factor[j] = max(f, 0.0) if driven else math.inf
        lanes.status[j] = SOLVED if driven else NO_DRIVE
