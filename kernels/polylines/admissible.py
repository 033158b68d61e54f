"""Turn trial polylines into slip surfaces, and reject those that no slide could follow.

A surface is admissible if it is underground and above the hard stratum, if no piece is steeper
than the limits here, and if it is concave upward except where it meets or follows a bed.
"""

import math

from slopecal.kernels.geometry.edges import segment_at
from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Flags, Floats, X, Y
from slopecal.kernels.polylines.layout import (
    ALONG,
    BED,
    FREE,
    HARD_STRATUM,
    Terrain,
    Trials,
    level_of,
    rows_of,
)

# A passive wedge is never steeper than 45 degrees. The other limits keep the equations of the
# slices away from their poles.
STEEPEST_EXIT = math.radians(45.0)
STEEPEST_ENTRY = math.radians(80.0)
SHARPEST_BEND = math.radians(65.0)
SHARPEST_HUMP = math.radians(45.0)  # a bend the other way, which only a bed can give
SHORTEST_PIECE = 0.003  # as a share of the distance between the ends

_SLACK = 1e-6  # radians, so that a trial exactly on a limit is within it
_ON_BED = 10.0  # an end within this many tolerances of a bed is on it


@inner
def chord_length(vertices: Floats, count: int) -> float:
    """The distance between a trial's ends, which is the scale of its moves."""
    last = count - 1
    return math.hypot(vertices[last, X] - vertices[0, X], vertices[last, Y] - vertices[0, Y])


@inner
def _place_end(terrain: Terrain, vertices: Floats, end: int, neighbour: int) -> None:
    """Put an end on the ground, or at the foot of the crack. It may lie on its neighbour's bed."""
    vertex = vertices[end]
    limits = terrain.end_limits[min(end, 1)]
    vertex[ALONG] = min(max(vertex[ALONG], limits[0]), limits[1])
    k = segment_at(terrain.distance, vertex[ALONG])
    share = (vertex[ALONG] - terrain.distance[k]) / (terrain.distance[k + 1] - terrain.distance[k])
    for axis in (X, Y):
        vertex[axis] = (1.0 - share) * terrain.ground[k, axis] + share * terrain.ground[k + 1, axis]
    if end > 0:
        vertex[Y] -= terrain.crack_depth

    vertex[BED] = FREE
    bed = int(vertices[neighbour, BED])
    if bed != FREE:
        gap = vertex[Y] - level_of(terrain.beds[rows_of(terrain, bed)], vertex[X])
        if abs(gap) < _ON_BED * terrain.tolerance:
            vertex[BED] = bed


@inner
def _press_down(vertices: Floats, count: int) -> None:
    """Lower the free vertices onto their lower hull, as a string drawn tight beneath them would.

    It is exact, so that a trial that is settled again does not move.
    """
    start = 0
    while start < count - 2:
        end, least_slope = start + 1, math.inf
        for k in range(start + 1, count):
            run = vertices[k, X] - vertices[start, X]
            if run <= 0.0:
                return  # it doubles back, and will be rejected
            slope = (vertices[k, Y] - vertices[start, Y]) / run
            if slope < least_slope:
                end, least_slope = k, slope
            if vertices[k, BED] != FREE:
                break
        for k in range(start + 1, end):
            vertices[k, Y] = vertices[start, Y] + least_slope * (
                vertices[k, X] - vertices[start, X]
            )
        start = end


@inner
def settle(terrain: Terrain, vertices: Floats, count: int) -> None:
    """After a move, put a trial back on the ground and its beds, and make it concave again."""
    for k in range(1, count - 1):
        vertex = vertices[k]
        if (
            vertex[Y] < level_of(terrain.beds[rows_of(terrain, HARD_STRATUM)], vertex[X])
            and vertex[BED] == FREE
        ):
            vertex[BED] = HARD_STRATUM
        if vertex[BED] != FREE:
            bed = terrain.beds[rows_of(terrain, int(vertex[BED]))]
            vertex[X] = min(max(vertex[X], bed[0, X]), bed[-1, X])
            vertex[Y] = level_of(bed, vertex[X])
    _place_end(terrain, vertices, 0, 1)
    _place_end(terrain, vertices, count - 1, count - 2)
    _press_down(vertices, count)


@inner
def _follow_beds(terrain: Terrain, vertices: Floats, count: int, surface: Floats) -> int:
    """Write a trial's slip surface, with the folds of the beds that it follows.

    Returns its number of points, or 0 if it doubles back or has too short a piece.
    """
    shortest = SHORTEST_PIECE * chord_length(vertices, count)
    points = 0
    for k in range(count - 1):
        start, end = vertices[k], vertices[k + 1]
        if end[X] <= start[X] or math.hypot(end[X] - start[X], end[Y] - start[Y]) < shortest:
            return 0
        surface[points, X], surface[points, Y] = start[X], start[Y]
        points += 1
        if start[BED] == FREE or start[BED] != end[BED]:
            continue
        for fold in terrain.beds[rows_of(terrain, int(start[BED]))]:
            inside = start[X] + terrain.tolerance < fold[X] < end[X] - terrain.tolerance
            if inside and points + count - k <= len(surface):
                surface[points, X], surface[points, Y] = fold[X], fold[Y]
                points += 1
    for k in range(points, len(surface)):
        surface[k, X], surface[k, Y] = vertices[count - 1, X], vertices[count - 1, Y]
    return points + 1


@inner
def _has_gentle_angles(surface: Floats) -> bool:
    before = 0.0
    for k in range(len(surface) - 1):
        angle = math.atan2(surface[k + 1, Y] - surface[k, Y], surface[k + 1, X] - surface[k, X])
        if not -STEEPEST_EXIT - _SLACK < angle < STEEPEST_ENTRY:
            return False
        if k and not -SHARPEST_HUMP < angle - before < SHARPEST_BEND:
            return False
        before = angle
    return True


@inner
def _gaps(line: Floats, surface: Floats, margin: float) -> tuple[float, float]:
    """The least and the greatest height of a line above a surface, away from the surface's ends.

    Both are at a vertex of one or the other. With no vertex, they are infinite.
    """
    left, right = surface[0, X] + margin, surface[-1, X] - margin
    least, greatest = math.inf, -math.inf
    for k in range(1, len(surface) - 1):
        gap = level_of(line, surface[k, X]) - surface[k, Y]
        least, greatest = min(least, gap), max(greatest, gap)
    for k in range(segment_at(line[:, X], left), segment_at(line[:, X], right) + 1):
        if left < line[k, X] < right:
            gap = line[k, Y] - level_of(surface, line[k, X])
            least, greatest = min(least, gap), max(greatest, gap)
    return least, greatest


@inner
def _lies_in_the_soil(terrain: Terrain, surface: Floats) -> bool:
    tolerance = terrain.tolerance
    shallowest, deepest = _gaps(terrain.ground, surface, tolerance)
    if shallowest <= tolerance or max(deepest, terrain.crack_depth) < terrain.least_depth:
        return False
    # An end on a vertical face must lead into the soil, and not out into the air.
    for x in (surface[0, X] + 2.0 * tolerance, surface[-1, X] - 2.0 * tolerance):
        depth = level_of(terrain.ground, x) - level_of(surface, x)
        if depth < -0.1 * tolerance or max(depth, deepest) > terrain.greatest_depth:
            return False
    stratum = terrain.beds[rows_of(terrain, HARD_STRATUM)]
    if surface[-1, Y] < level_of(stratum, surface[-1, X]) - _ON_BED * tolerance:
        return False
    return _gaps(stratum, surface, tolerance)[1] < _ON_BED * tolerance


@kernel
def trace_surfaces(terrain: Terrain, trials: Trials, surfaces: Floats, admitted: Flags) -> None:
    """Settle each trial, write its slip surface, and say whether that is admissible.

    `surfaces` is (trials, points, 2). A surface with fewer points repeats its last one.
    """
    for trial in range(len(trials.counts)):
        vertices, count = trials.vertices[trial], trials.counts[trial]
        settle(terrain, vertices, count)
        points = _follow_beds(terrain, vertices, count, surfaces[trial])
        surface = surfaces[trial, :points]
        admitted[trial] = (
            points > 1
            and chord_length(vertices, count) > terrain.least_width
            and _has_gentle_angles(surface)
            and _lies_in_the_soil(terrain, surface)
        )
