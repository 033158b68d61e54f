"""The nearest stress that a Mohr-Coulomb soil can carry, at every Gauss point.

Stresses are effective, and tension is positive. With principal stresses s1 >= s2 >= s3, the soil
can carry ``(s1 - s3) / 2 + (s1 + s3) / 2 sin(phi) <= c cos(phi)``. That set is a cone, and Tresca's
prism where phi is 0. "Nearest" is in the sum of the squares of a tensor's components, so what is
taken off a stress is normal to the cone: it is the direction of associated flow.

A tensor field has shape (2, 2, points) in plane strain and (3, 3, points) in three dimensions. A
trial stress need not be symmetric. The stress that comes of it is.
"""

import math

from slopecal.kernels.jit import inlined, kernel
from slopecal.kernels.layout import Floats

# Rows of `cone`.
SINE = 0  # sin(phi)
INTERCEPT = 1  # c cos(phi)

# Rows of `flow`.
EXCESS = 0  # the plastic multiplier: s1 - s3 of what was taken off, unless it went to the apex
PRESSURE = 1  # -(s1 + s3) / 2 of the stress that is left

_EQUAL = 1e-9  # of the spread of the principal stresses: two that are this near are equal


@kernel
def yield_in_plane(trial: Floats, cone: Floats, stress: Floats, flow: Floats) -> None:
    """Fill `stress` and `flow` in plane strain, where s2 is the stress out of the plane."""
    for point in range(trial.shape[2]):
        sine, intercept = cone[SINE, point], cone[INTERCEPT, point]
        centre = 0.5 * (trial[0, 0, point] + trial[1, 1, point])  # of Mohr's circle
        half_difference = 0.5 * (trial[0, 0, point] - trial[1, 1, point])
        shear = 0.5 * (trial[0, 1, point] + trial[1, 0, point])
        radius = math.sqrt(half_difference * half_difference + shear * shear)

        step = max(radius + centre * sine - intercept, 0.0) / (1.0 + sine * sine)
        if step > radius and sine > 0.0:  # past the apex
            step = (centre - intercept / sine) / sine
        centre -= step * sine
        kept = 1.0 - step / radius if step < radius else 0.0

        stress[0, 0, point] = centre + kept * half_difference
        stress[1, 1, point] = centre - kept * half_difference
        stress[0, 1, point] = stress[1, 0, point] = kept * shear
        flow[EXCESS, point] = 2.0 * step
        flow[PRESSURE, point] = -centre


@inlined
def _principal_values(
    xx: float, yy: float, zz: float, xy: float, yz: float, zx: float
) -> tuple[float, float, float]:
    """s1, s2 and s3 of a symmetric tensor whose trace is 0, from its Lode angle."""
    size = math.sqrt((xx * xx + yy * yy + zz * zz + 2.0 * (xy * xy + yz * yz + zx * zx)) / 6.0)
    cube = size * size * size
    if cube == 0.0:
        return 0.0, 0.0, 0.0
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * zx) + zx * (xy * yz - yy * zx)
    cosine = math.cos(math.acos(min(max(0.5 * determinant / cube, -1.0), 1.0)) / 3.0)
    major = 2.0 * size * cosine
    minor = -size * (cosine + math.sqrt(3.0 * max(1.0 - cosine * cosine, 0.0)))
    return major, -major - minor, minor


@inlined
def _nearest_principal(
    s1: float, s2: float, s3: float, sine: float, intercept: float
) -> tuple[float, float, float, float]:
    """The nearest principal stresses within the cone, and the plastic multiplier."""
    n1, n2, n3 = 1.0 + sine, 0.0, sine - 1.0  # normal to the face of s1 and s3
    step = max(n1 * s1 + n3 * s3 - 2.0 * intercept, 0.0) / (n1 * n1 + n3 * n3)
    to_upper_edge, to_lower_edge = (s1 - s2) / n1, (s3 - s2) / n3
    if step > min(to_upper_edge, to_lower_edge):
        # Two principal stresses meet on the way, and go on together to an edge.
        if to_upper_edge < to_lower_edge:
            s1 = s2 = 0.5 * (s1 + s2)
            n1 = n2 = 0.5 * n1
        else:
            s2 = s3 = 0.5 * (s2 + s3)
            n2 = n3 = 0.5 * n3
        step = (n1 * s1 + n2 * s2 + n3 * s3 - 2.0 * intercept) / (n1 * n1 + n2 * n2 + n3 * n3)
        if s1 - step * n1 < s3 - step * n3 and sine > 0.0:
            apex = intercept / sine
            return apex, apex, apex, (s1 + s2 + s3 - 3.0 * apex) / sine
    return s1 - step * n1, s2 - step * n2, s3 - step * n3, 2.0 * step


@kernel
def yield_in_solid(trial: Floats, cone: Floats, stress: Floats, flow: Floats) -> None:
    """Fill `stress` and `flow` in three dimensions."""
    for point in range(trial.shape[2]):
        mean = (trial[0, 0, point] + trial[1, 1, point] + trial[2, 2, point]) / 3.0
        xx, yy, zz = trial[0, 0, point] - mean, trial[1, 1, point] - mean, trial[2, 2, point] - mean
        xy = 0.5 * (trial[0, 1, point] + trial[1, 0, point])
        yz = 0.5 * (trial[1, 2, point] + trial[2, 1, point])
        zx = 0.5 * (trial[2, 0, point] + trial[0, 2, point])
        d1, d2, d3 = _principal_values(xx, yy, zz, xy, yz, zx)
        s1, s2, s3, excess = _nearest_principal(
            mean + d1, mean + d2, mean + d3, cone[SINE, point], cone[INTERCEPT, point]
        )

        # The principal directions stay, so the stress is a + b D + c D^2 in the trial's deviator
        # D: the parabola through (d1, s1), (d2, s2) and (d3, s3). No eigenvector is needed.
        least_gap = _EQUAL * (d1 - d3)
        upper_slope = (s1 - s2) / (d1 - d2) if d1 - d2 > least_gap else 0.0
        lower_slope = (s2 - s3) / (d2 - d3) if d2 - d3 > least_gap else 0.0
        c = (upper_slope - lower_slope) / (d1 - d3) if d1 > d3 else 0.0
        b = upper_slope - c * (d1 + d2)
        a = s2 - (b + c * d2) * d2
        stress[0, 0, point] = a + b * xx + c * (xx * xx + xy * xy + zx * zx)
        stress[1, 1, point] = a + b * yy + c * (xy * xy + yy * yy + yz * yz)
        stress[2, 2, point] = a + b * zz + c * (zx * zx + yz * yz + zz * zz)
        stress[0, 1, point] = stress[1, 0, point] = b * xy + c * (xy * (xx + yy) + zx * yz)
        stress[1, 2, point] = stress[2, 1, point] = b * yz + c * (yz * (yy + zz) + xy * zx)
        stress[2, 0, point] = stress[0, 2, point] = b * zx + c * (zx * (zz + xx) + yz * xy)
        flow[EXCESS, point] = excess
        flow[PRESSURE, point] = -0.5 * (s1 + s3)
