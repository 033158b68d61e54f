"""Circular arcs through two given points.

The arcs below one chord are nested, and ordered by their half-angle theta at the centre: 0 is the
chord itself. A point below the chord lies on exactly one of them, so every limit on a slip circle
(the ground, the hard stratum, a layer's top, a least depth) is a limit on theta.
"""

import math

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Floats, Ints

_NEAR_END = 1e-7  # of the half-chord


@inner
def _to_chord(ends: Floats, x: float, y: float) -> tuple[float, float]:
    """A point's place along the chord and below it, where the ends are at -1 and 1."""
    hx, hy = 0.5 * (ends[2] - ends[0]), 0.5 * (ends[3] - ends[1])
    x, y, scale = x - ends[0] - hx, y - ends[1] - hy, 1.0 / (hx * hx + hy * hy)
    return (x * hx + y * hy) * scale, (x * hy - y * hx) * scale


@inner
def _through(u: float, v: float) -> float:
    """cot(theta) of the arc through a point below the chord."""
    return (1.0 - u * u - v * v) / (2.0 * v)


@inner
def _touch_segment(ends: Floats, a: Floats, b: Floats) -> tuple[float, float]:
    """cot(theta) of the first and last arcs to meet the part of a segment between the ends."""
    x0, x1 = max(a[0], ends[0]), min(b[0], ends[2])
    if x1 <= x0:
        return -math.inf, math.inf
    slope = (b[1] - a[1]) / (b[0] - a[0])
    u0, v0 = _to_chord(ends, x0, a[1] + slope * (x0 - a[0]))
    u1, v1 = _to_chord(ends, x1, a[1] + slope * (x1 - a[0]))
    du, dv = u1 - u0, v1 - v0
    first, last = -math.inf, math.inf
    for side in range(2):
        u, v = (u1, v1) if side else (u0, v0)
        if abs(abs(u) - 1.0) + abs(v) < _NEAR_END:
            # The segment leaves an end of the chord, so the arc's tangent there is what touches.
            down, inward = (-dv, -du * -u) if side else (dv, du * -u)
            first = max(first, inward / down if down > 0.0 else math.inf)
        elif v <= 0.0:
            first = math.inf
        else:
            first, last = max(first, _through(u, v)), min(last, _through(u, v))
    # Tangency: with k = cot(theta), the centre is k above the chord and the radius sqrt(1 + k^2).
    norm = math.sqrt(du * du + dv * dv)
    nu, nv = -dv / norm, du / norm
    offset = nu * u0 + nv * v0
    if offset > abs(nu) + _NEAR_END:
        k = (1.0 - offset * offset) / (offset * nv + math.sqrt(offset * offset - nu * nu))
        radius = math.sqrt(1.0 + k * k)
        along = ((radius * nu - u0) * du + (radius * nv - k - v0) * dv) / (norm * norm)
        if 0.0 < along < 1.0:
            first = max(first, k)
    return first, last


@kernel
def touch_angles(ends: Floats, segments: Floats, first: Ints, out: Floats) -> None:
    """For each chord (x0, y0, x1, y1) and line, the half-angles at which arcs meet the line.

    Line b is ``segments[first[b]:first[b + 1]]``, each of two points. ``out[chord, b, 0]`` is the
    deepest arc that stays above all of it: 0 if it reaches the chord, pi if it is not in the way.
    ``out[chord, b, 1]`` is the shallowest arc that stays below all of its vertices.
    """
    for c in range(len(ends)):
        for b in range(len(first) - 1):
            above, below = -math.inf, math.inf
            for k in range(first[b], first[b + 1]):
                meets, clears = _touch_segment(ends[c], segments[k, 0], segments[k, 1])
                above, below = max(above, meets), min(below, clears)
            out[c, b, 0], out[c, b, 1] = math.atan2(1.0, above), math.atan2(1.0, below)
