"""Choose the edges of the slices along slip surfaces.

A surface has a *break* on every side of a strip, and wherever it crosses a zone's top. An edge
falls on every break, so that each slice has a straight top, straight boundaries and one soil at
its base. The pieces between breaks share the slices by length. A piece always gets a slice, so a
surface may get more than were asked for.
"""

import math

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import LINE_SLOPE, LINE_START, TOLERANCE, Floats, Ints, Strips, X, Y

# A circle's columns.
XC, YC, RADIUS = 0, 1, 2
X_EXIT = 3  # where the slip surface comes out, at the toe end
X_ENTRY = 4  # where it goes in, at the crest end
CIRCLE_COLUMNS = 5

# Rounding at exactly a half would let rounding error decide how a symmetric surface is sliced.
_NEARLY_HALF = 0.4999
_PARALLEL = 1e-9  # two lines whose slopes differ by less than this do not cross


@inner
def segment_at(sides: Floats, x: float) -> int:
    """The strip or segment between these `sides` that holds x.

    It is the one on the right if x is on a side, and the nearest if x is outside them all.
    """
    low, high = 0, len(sides) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if sides[middle] <= x:
            low = middle
        else:
            high = middle
    return low


@inner
def insert_break(breaks: Floats, count: int, x: float, end: float, tolerance: float) -> int:
    """Add x to the sorted ``breaks[:count]``, and return their new count.

    x is left out if it is not between the first break and `end`, or if it would make a sliver.
    """
    if not breaks[0] + tolerance < x < end - tolerance:
        return count
    position = count
    while breaks[position - 1] > x:
        position -= 1
    if x - breaks[position - 1] <= tolerance:
        return count
    if position < count and breaks[position] - x <= tolerance:
        return count
    for k in range(count, position, -1):
        breaks[k] = breaks[k - 1]
    breaks[position] = x
    return count + 1


@inner
def _slices_within(distance: float, total: float, slices: int) -> int:
    """How many of a surface's slices belong in the first `distance` of its `total` length."""
    return int(slices * distance / total + _NEARLY_HALF)


@inner
def _circle_breaks(strips: Strips, circle: Floats, breaks: Floats) -> int:
    """Fill `breaks` with x of a circle's ends and breaks. Returns the number of pieces."""
    xc, yc, radius = circle[XC], circle[YC], circle[RADIUS]
    end = circle[X_ENTRY]
    tolerance = strips.constants[TOLERANCE]
    breaks[0] = circle[X_EXIT]
    count = 1
    for strip in range(segment_at(strips.x, breaks[0]), segment_at(strips.x, end) + 1):
        count = insert_break(breaks, count, strips.x[strip], end, tolerance)
        for zone in range(strips.first_zone[strip] + 1, strips.first_zone[strip + 1]):
            # From the centre, the zone's top is dy = height + slope dx. Solve dx^2 + dy^2 = R^2.
            slope = strips.zone_top[zone, LINE_SLOPE]
            height = strips.zone_top[zone, LINE_START] + slope * (xc - strips.x[strip]) - yc
            discriminant = (1.0 + slope * slope) * radius * radius - height * height
            roots = 2 if discriminant > 0.0 else 0
            for root in range(roots):
                sign = 2 * root - 1
                dx = (sign * math.sqrt(discriminant) - slope * height) / (1.0 + slope * slope)
                in_strip = strips.x[strip] < xc + dx < strips.x[strip + 1]
                if in_strip and height + slope * dx < 0.0:
                    count = insert_break(breaks, count, xc + dx, end, tolerance)
    breaks[count] = end
    return count


@inner
def _inclination(circle: Floats, x: float) -> float:
    """alpha of a circle's lower arc at x, in radians."""
    sin = (x - circle[XC]) / circle[RADIUS]
    return math.asin(min(max(sin, -1.0), 1.0))


@kernel
def circle_edges(
    strips: Strips, circles: Floats, slices: int, breaks: Floats, first: Ints, edges: Floats
) -> None:
    """Find the points at which the slices' edges meet each circle.

    Parameters
    ----------
    strips : Strips
        The section.
    circles : (surfaces, CIRCLE_COLUMNS) float
        The slip circles.
    slices : int
        How many slices a surface should have.
    breaks : float array
        Scratch space, long enough for one surface's breaks and ends.
    first : (surfaces + 1,) int
        Receives `Slices.first`.
    edges : (enough, 2) float
        Receives the points. A surface has one more edge than it has slices, so surface s owns
        ``edges[first[s] + s : first[s + 1] + s + 1]``.
    """
    first[0] = 0
    edge = 0
    for surface in range(len(circles)):
        circle = circles[surface]
        xc, yc, radius = circle[XC], circle[YC], circle[RADIUS]
        pieces = _circle_breaks(strips, circle, breaks)
        exit_angle = _inclination(circle, breaks[0])
        whole_angle = _inclination(circle, breaks[pieces]) - exit_angle
        angle = exit_angle
        for piece in range(pieces):
            next_angle = _inclination(circle, breaks[piece + 1])
            slices_to_end = _slices_within(next_angle - exit_angle, whole_angle, slices)
            slices_to_start = _slices_within(angle - exit_angle, whole_angle, slices)
            count = max(slices_to_end - slices_to_start, 1)
            # Rotating the radius from edge to edge saves a sine and a cosine for each slice.
            step = (next_angle - angle) / count
            sin, cos = math.sin(step), math.cos(step)
            dx, dy = breaks[piece] - xc, -radius * math.cos(angle)
            for _ in range(count):
                edges[edge, X], edges[edge, Y] = xc + dx, yc + dy
                dx, dy = dx * cos - dy * sin, dx * sin + dy * cos
                edge += 1
            angle = next_angle
        edges[edge, X], edges[edge, Y] = breaks[pieces], yc - radius * math.cos(angle)
        edge += 1
        first[surface + 1] = edge - surface - 1


@inner
def _segment_breaks(strips: Strips, start: Floats, end: Floats, breaks: Floats) -> int:
    """As `_circle_breaks`, for the straight segment between two points."""
    slope = (end[Y] - start[Y]) / (end[X] - start[X])
    tolerance = strips.constants[TOLERANCE]
    breaks[0] = start[X]
    count = 1
    for strip in range(segment_at(strips.x, start[X]), segment_at(strips.x, end[X]) + 1):
        left = strips.x[strip]
        count = insert_break(breaks, count, left, end[X], tolerance)
        for zone in range(strips.first_zone[strip] + 1, strips.first_zone[strip + 1]):
            relative_slope = slope - strips.zone_top[zone, LINE_SLOPE]
            if abs(relative_slope) > _PARALLEL:
                gap = strips.zone_top[zone, LINE_START] - start[Y] - slope * (left - start[X])
                x = left + gap / relative_slope
                if left < x < strips.x[strip + 1]:
                    count = insert_break(breaks, count, x, end[X], tolerance)
    breaks[count] = end[X]
    return count


@kernel
def polyline_edges(
    strips: Strips, lines: Floats, slices: int, breaks: Floats, first: Ints, edges: Floats
) -> None:
    """As `circle_edges`, for polylines of shape (surfaces, points, 2) with x rising.

    A polyline with fewer points repeats its last one.
    """
    first[0] = 0
    edge = 0
    for surface in range(len(lines)):
        line = lines[surface]
        total = 0.0
        for k in range(len(line) - 1):
            total += math.hypot(line[k + 1, X] - line[k, X], line[k + 1, Y] - line[k, Y])
        distance = 0.0
        for k in range(len(line) - 1):
            start, end = line[k], line[k + 1]
            if end[X] == start[X]:
                break
            slope = (end[Y] - start[Y]) / (end[X] - start[X])
            for piece in range(_segment_breaks(strips, start, end, breaks)):
                width = breaks[piece + 1] - breaks[piece]
                next_distance = distance + width * math.hypot(1.0, slope)
                slices_to_end = _slices_within(next_distance, total, slices)
                slices_to_start = _slices_within(distance, total, slices)
                count = max(slices_to_end - slices_to_start, 1)
                for i in range(count):
                    edges[edge, X] = breaks[piece] + width * i / count
                    edges[edge, Y] = start[Y] + slope * (edges[edge, X] - start[X])
                    edge += 1
                distance = next_distance
        edges[edge, X], edges[edge, Y] = line[-1, X], line[-1, Y]
        edge += 1
        first[surface + 1] = edge - surface - 1
