"""Circular arcs through two given points.

The arcs below one chord are nested, and ordered by their half-angle theta at the centre: 0 is the
chord itself. A point below the chord lies on exactly one of them, so every limit on a slip circle
(the ground, the hard stratum, a layer's top, a least depth) is a limit on theta.

The work is done in the chord's own frame: u runs along it from -1 to 1, and v is the depth below
it. There an arc's centre is cot(theta) above the chord, and its radius is sqrt(1 + cot(theta)^2).
So the shallower of two arcs has the greater cot(theta).
"""

import math

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Floats, Ints, X, Y

_LEFT_X, _LEFT_Y, _RIGHT_X, _RIGHT_Y = range(4)  # a chord's columns
_START, _END = range(2)  # a segment's two points
STAYS_ABOVE, STAYS_BELOW = range(2)  # the last axis of the result of `touch_angles`

_NEAR_END = 1e-7  # a point within this share of the half-chord from an end is at that end


@inner
def _to_chord_frame(chord: Floats, x: float, y: float) -> tuple[float, float]:
    """(u, v) of the point (x, y)."""
    half_x = 0.5 * (chord[_RIGHT_X] - chord[_LEFT_X])
    half_y = 0.5 * (chord[_RIGHT_Y] - chord[_LEFT_Y])
    dx = x - chord[_LEFT_X] - half_x
    dy = y - chord[_LEFT_Y] - half_y
    scale = 1.0 / (half_x * half_x + half_y * half_y)
    return (dx * half_x + dy * half_y) * scale, (dx * half_y - dy * half_x) * scale


@inner
def _cot_through(u: float, v: float) -> float:
    """cot(theta) of the arc through a point below the chord."""
    return (1.0 - u * u - v * v) / (2.0 * v)


@inner
def _touch_segment(chord: Floats, start: Floats, end: Floats) -> tuple[float, float]:
    """cot(theta) of the shallowest arc that meets a segment, and of the deepest through its ends.

    Only the part of the segment between the chord's ends counts.
    """
    x0, x1 = max(start[X], chord[_LEFT_X]), min(end[X], chord[_RIGHT_X])
    if x1 <= x0:
        return -math.inf, math.inf
    slope = (end[Y] - start[Y]) / (end[X] - start[X])
    u0, v0 = _to_chord_frame(chord, x0, start[Y] + slope * (x0 - start[X]))
    u1, v1 = _to_chord_frame(chord, x1, start[Y] + slope * (x1 - start[X]))
    du, dv = u1 - u0, v1 - v0

    shallowest, deepest = -math.inf, math.inf
    for at_end in range(2):
        u, v = (u1, v1) if at_end else (u0, v0)
        if abs(abs(u) - 1.0) + abs(v) < _NEAR_END:
            # The segment leaves an end of the chord, so the arc's tangent there is what touches.
            down, inward = (-dv, -du * -u) if at_end else (dv, du * -u)
            shallowest = max(shallowest, inward / down if down > 0.0 else math.inf)
        elif v <= 0.0:
            shallowest = math.inf
        else:
            shallowest = max(shallowest, _cot_through(u, v))
            deepest = min(deepest, _cot_through(u, v))

    # A still shallower arc may be tangent to the segment between its ends.
    length = math.sqrt(du * du + dv * dv)
    normal_u, normal_v = -dv / length, du / length
    distance = normal_u * u0 + normal_v * v0  # from the chord's middle to the segment's line
    if distance > abs(normal_u) + _NEAR_END:
        cot = (1.0 - distance * distance) / (
            distance * normal_v + math.sqrt(distance * distance - normal_u * normal_u)
        )
        radius = math.sqrt(1.0 + cot * cot)
        projection = (radius * normal_u - u0) * du + (radius * normal_v - cot - v0) * dv
        share_along = projection / (length * length)
        if 0.0 < share_along < 1.0:
            shallowest = max(shallowest, cot)
    return shallowest, deepest


@kernel
def touch_angles(ends: Floats, segments: Floats, first: Ints, out: Floats) -> None:
    """For each chord and each line, the half-angles at which the chord's arcs meet the line.

    Parameters
    ----------
    ends : (chords, 4) float
        x and y of each chord's left end, then of its right end.
    segments : (segments, 2, 2) float
        The left and right points of the lines' segments.
    first : (lines + 1,) int
        Line n is ``segments[first[n]:first[n + 1]]``.
    out : (chords, lines, 2) float
        Receives theta, in radians. STAYS_ABOVE is the deepest arc that stays above the whole line:
        0 if the line reaches the chord, and pi if it is not in the way. STAYS_BELOW is the
        shallowest arc that stays below all of the line's vertices.
    """
    for chord in range(len(ends)):
        for line in range(len(first) - 1):
            cot_above, cot_below = -math.inf, math.inf
            for k in range(first[line], first[line + 1]):
                shallowest, deepest = _touch_segment(
                    ends[chord], segments[k, _START], segments[k, _END]
                )
                cot_above = max(cot_above, shallowest)
                cot_below = min(cot_below, deepest)
            out[chord, line, STAYS_ABOVE] = math.atan2(1.0, cot_above)
            out[chord, line, STAYS_BELOW] = math.atan2(1.0, cot_below)
