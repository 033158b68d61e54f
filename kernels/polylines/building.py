"""Complete first trial polylines with a wedge at each end, and add vertices to settled ones."""

import math

from slopecal.kernels.geometry.edges import segment_at
from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Floats, X, Y
from slopecal.kernels.polylines.admissible import SHORTEST_PIECE, chord_length, settle
from slopecal.kernels.polylines.layout import (
    ALONG,
    BED,
    FREE,
    MOST_VERTICES,
    Terrain,
    Trials,
    copy_vertices,
    level_of,
    rows_of,
)

_WORTH_HALVING = 0.06  # a piece longer than this share of the distance between the ends
_ROOM = 1.5 * SHORTEST_PIECE  # what a new vertex must leave on each side, as such a share


@inner
def _daylight(terrain: Terrain, x: float, y: float, angle: float) -> float:
    """The distance along the ground to where a ray from (x, y) first comes out.

    `angle` is anticlockwise from +x. A ray that never comes out gives the nearer end of the ground.
    """
    cos, sin = math.cos(angle), math.sin(angle)
    nearest = math.inf
    along = terrain.distance[-1] if cos > 0.0 else 0.0
    for k in range(len(terrain.ground) - 1):
        start, end = terrain.ground[k], terrain.ground[k + 1]
        run, rise = end[X] - start[X], end[Y] - start[Y]
        across = cos * rise - sin * run
        reach = ((start[X] - x) * rise - (start[Y] - y) * run) / across
        share = ((start[X] - x) * sin - (start[Y] - y) * cos) / across
        if 0.0 <= share <= 1.0 and 0.0 <= reach < nearest:
            nearest = reach
            along = (1.0 - share) * terrain.distance[k] + share * terrain.distance[k + 1]
    return along


@inner
def _drop_short_wedge(terrain: Terrain, vertices: Floats, count: int, end: int) -> int:
    """Where a bed crops out it needs no wedge: end the trial there. Returns the new count."""
    inner_end = 1 if end == 0 else count - 2
    wedge = math.hypot(
        vertices[end, X] - vertices[inner_end, X], vertices[end, Y] - vertices[inner_end, Y]
    )
    shortest = SHORTEST_PIECE * chord_length(vertices, count)
    if wedge >= shortest or count <= 3:
        return count
    k = segment_at(terrain.features, vertices[end, ALONG])
    for feature in (terrain.features[k], terrain.features[k + 1]):
        if abs(feature - vertices[end, ALONG]) < shortest:
            vertices[end, ALONG] = feature
    copy_vertices(vertices[inner_end + 1 :], count - inner_end - 1, vertices[inner_end:])
    return count - 1


@kernel
def add_wedges(terrain: Terrain, trials: Trials, exit_angles: Floats, entry_angles: Floats) -> None:
    """Set the ends of trials whose inner vertices are in place.

    Each end is where a straight wedge, rising from the nearest inner vertex at its angle to the
    horizontal, in radians, reaches the ground or the tension crack.
    """
    for trial in range(len(trials.counts)):
        vertices, count = trials.vertices[trial], trials.counts[trial]
        first, last = vertices[1], vertices[count - 2]
        vertices[0, ALONG] = _daylight(terrain, first[X], first[Y], math.pi - exit_angles[trial])
        lifted = last[Y] + terrain.crack_depth
        vertices[count - 1, ALONG] = _daylight(terrain, last[X], lifted, entry_angles[trial])
        settle(terrain, vertices, count)
        count = _drop_short_wedge(terrain, vertices, count, count - 1)
        trials.counts[trial] = _drop_short_wedge(terrain, vertices, count, 0)


@inner
def _bed_crossed(terrain: Terrain, start: Floats, end: Floats, room: float) -> float:
    """The share of the way along a piece at which it crosses a bed, nearest its middle.

    A surface bends where it enters another soil, so a vertex is of most use there. NaN if it
    crosses none further than `room`, a share too, from its ends.
    """
    best = math.nan
    for bed in range(1, len(terrain.first_of_bed) - 1):
        line = terrain.beds[rows_of(terrain, bed)]
        at_start = start[Y] - level_of(line, start[X])
        share = at_start / (at_start - end[Y] + level_of(line, end[X]))
        x = start[X] + share * (end[X] - start[X])
        crosses = room < share < 1.0 - room and line[0, X] < x < line[-1, X]
        if crosses and not abs(best - 0.5) < abs(share - 0.5):
            best = share
    return best


@inner
def _has_fold(line: Floats, left: float, right: float) -> bool:
    return segment_at(line[:, X], left) != segment_at(line[:, X], right)


@kernel
def add_vertices(terrain: Terrain, trials: Trials, finer: Trials) -> None:
    """Write each trial into `finer`, with a vertex more on each piece that could use one."""
    for trial in range(len(trials.counts)):
        vertices, count = trials.vertices[trial], trials.counts[trial]
        out = finer.vertices[trial]
        chord = chord_length(vertices, count)
        written = 0
        for k in range(count - 1):
            start, end = vertices[k], vertices[k + 1]
            copy_vertices(vertices[k:], 1, out[written:])
            written += 1
            length = math.hypot(end[X] - start[X], end[Y] - start[Y]) / chord
            bed = start[BED] if start[BED] == end[BED] else FREE
            share = math.nan
            if bed == FREE:
                share = _bed_crossed(terrain, start, end, _ROOM / length)
            can_bend = bed == FREE or _has_fold(
                terrain.beds[rows_of(terrain, int(bed))], start[X], end[X]
            )
            if math.isnan(share) and can_bend and length > _WORTH_HALVING:
                share = 0.5
            if not math.isnan(share) and written + count - k <= MOST_VERTICES:
                for axis in (X, Y):
                    out[written, axis] = start[axis] + share * (end[axis] - start[axis])
                out[written, BED] = bed
                written += 1
        copy_vertices(vertices[count - 1 :], 1, out[written:])
        finer.counts[trial] = written + 1
