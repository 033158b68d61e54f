"""Place slice edges along slip surfaces.

An edge falls on every side of a strip and wherever the surface crosses a zone's top, so that each
slice has a straight top, straight boundaries and one soil at its base. The pieces between are
divided by length. A piece always gets a slice, so a surface may get more than were asked for.
"""

import math

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import TOLERANCE, Floats, Ints, Strips

XC, YC, RADIUS, X_EXIT, X_ENTRY = range(5)  # a circle's columns


@inner
def strip_at(x: Floats, point: float) -> int:
    """The strip that holds `point`: the one on its right, if it lies on a side."""
    low, high = 0, len(x) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if x[middle] <= point else (low, middle)
    return low


@inner
def _insert(breaks: Floats, count: int, x: float, end: float, tolerance: float) -> int:
    """Add x to the sorted breaks, unless it is outside them or would make a sliver."""
    if not breaks[0] + tolerance < x < end - tolerance:
        return count
    at = count
    while breaks[at - 1] > x:
        at -= 1
    if x - breaks[at - 1] <= tolerance or (at < count and breaks[at] - x <= tolerance):
        return count
    for k in range(count, at, -1):
        breaks[k] = breaks[k - 1]
    breaks[at] = x
    return count + 1


@inner
def _share(done: float, total: float, slices: int) -> int:
    # The offset keeps a symmetric surface off the tie, where rounding error would decide.
    return int(slices * done / total + 0.4999)


@inner
def _circle_breaks(strips: Strips, circle: Floats, breaks: Floats) -> int:
    xc, yc, radius, end = circle[XC], circle[YC], circle[RADIUS], circle[X_ENTRY]
    tolerance, count = strips.constants[TOLERANCE], 1
    breaks[0] = circle[X_EXIT]
    for k in range(strip_at(strips.x, breaks[0]), strip_at(strips.x, end) + 1):
        count = _insert(breaks, count, strips.x[k], end, tolerance)
        for zone in range(strips.first_zone[k] + 1, strips.first_zone[k + 1]):
            slope = strips.zone_top[zone, 1]
            height = strips.zone_top[zone, 0] + slope * (xc - strips.x[k]) - yc
            square = (1.0 + slope * slope) * radius * radius - height * height
            for side in range(2 if square > 0.0 else 0):
                dx = ((2 * side - 1) * math.sqrt(square) - slope * height) / (1.0 + slope * slope)
                if strips.x[k] < xc + dx < strips.x[k + 1] and height + slope * dx < 0.0:
                    count = _insert(breaks, count, xc + dx, end, tolerance)
    breaks[count] = end
    return count


@inner
def _angle(circle: Floats, x: float) -> float:
    return math.asin(min(max((x - circle[XC]) / circle[RADIUS], -1.0), 1.0))


@kernel
def circle_edges(
    strips: Strips, circles: Floats, slices: int, breaks: Floats, first: Ints, edges: Floats
) -> None:
    """Fill `first` and `edges`, where surface s has ``first[s] + s : first[s + 1] + s + 1``."""
    at = first[0] = 0
    for s in range(len(circles)):
        circle = circles[s]
        xc, yc, radius = circle[XC], circle[YC], circle[RADIUS]
        pieces = _circle_breaks(strips, circle, breaks)
        origin = angle = _angle(circle, breaks[0])
        total = _angle(circle, breaks[pieces]) - origin
        for piece in range(pieces):
            following = _angle(circle, breaks[piece + 1])
            count = _share(following - origin, total, slices)
            count = max(count - _share(angle - origin, total, slices), 1)
            turn = (following - angle) / count
            sin, cos = math.sin(turn), math.cos(turn)
            dx, dy = breaks[piece] - xc, -radius * math.cos(angle)
            for _ in range(count):
                edges[at, 0], edges[at, 1] = xc + dx, yc + dy
                dx, dy, at = dx * cos - dy * sin, dx * sin + dy * cos, at + 1
            angle = following
        edges[at, 0], edges[at, 1] = breaks[pieces], yc - radius * math.cos(angle)
        at += 1
        first[s + 1] = at - s - 1


@inner
def _segment_breaks(strips: Strips, a: Floats, b: Floats, breaks: Floats) -> int:
    slope, tolerance, count = (b[1] - a[1]) / (b[0] - a[0]), strips.constants[TOLERANCE], 1
    breaks[0] = a[0]
    for k in range(strip_at(strips.x, a[0]), strip_at(strips.x, b[0]) + 1):
        left = strips.x[k]
        count = _insert(breaks, count, left, b[0], tolerance)
        for zone in range(strips.first_zone[k] + 1, strips.first_zone[k + 1]):
            closing = slope - strips.zone_top[zone, 1]
            if abs(closing) > 1e-9:
                x = left + (strips.zone_top[zone, 0] - a[1] - slope * (left - a[0])) / closing
                if left < x < strips.x[k + 1]:
                    count = _insert(breaks, count, x, b[0], tolerance)
    breaks[count] = b[0]
    return count


@kernel
def polyline_edges(
    strips: Strips, lines: Floats, slices: int, breaks: Floats, first: Ints, edges: Floats
) -> None:
    """As `circle_edges`, for polylines of shape (surfaces, points, 2) with x rising."""
    at = first[0] = 0
    for s in range(len(lines)):
        line, total, done = lines[s], 0.0, 0.0
        for v in range(len(line) - 1):
            total += math.hypot(line[v + 1, 0] - line[v, 0], line[v + 1, 1] - line[v, 1])
        for v in range(len(line) - 1):
            a, b = line[v], line[v + 1]
            slope = (b[1] - a[1]) / (b[0] - a[0])
            for piece in range(_segment_breaks(strips, a, b, breaks)):
                width = breaks[piece + 1] - breaks[piece]
                before, done = done, done + width * math.hypot(1.0, slope)
                count = max(_share(done, total, slices) - _share(before, total, slices), 1)
                for k in range(count):
                    edges[at, 0] = breaks[piece] + width * k / count
                    edges[at, 1] = a[1] + slope * (edges[at, 0] - a[0])
                    at += 1
        edges[at, 0], edges[at, 1] = line[-1, 0], line[-1, 1]
        at += 1
        first[s + 1] = at - s - 1
