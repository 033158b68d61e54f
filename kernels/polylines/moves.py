"""Propose neighbours of trial polylines.

Moving one vertex up or down would stall, since F has a kink wherever a vertex crosses into another
soil and the surface must stay concave. So the moves slide a vertex along a piece, bend or shift
several vertices together, and put a vertex on a bed or take it off.
"""

import math

from slopecal.kernels.geometry.edges import segment_at
from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Floats, Ints, X, Y
from slopecal.kernels.polylines.admissible import chord_length
from slopecal.kernels.polylines.layout import (
    ALONG,
    BED,
    FREE,
    Terrain,
    Trials,
    copy_vertices,
    level_of,
    rows_of,
)

# The random numbers of one move, each uniform from 0 to 1.
_KIND, _VERTEX, _SIZE, _REACH, _VARIANT = range(5)
DRAWS_PER_MOVE = 5

# A move is of the first kind whose limit is above its _KIND.
_SLIDE, _BEND, _SHIFT, _LIFT = 0.36, 0.60, 0.86, 0.94
_SIZE_RANGE = math.log(20.0)  # the largest move over the smallest
_SNAP = 0.45  # an end goes to a feature that is within this share of its move

# The displacements that a trial remembers. Its first moves repeat them, at these scales.
OTHER_GAINS = 0  # the sum of the last poll's moves that lowered F, but were not the best
DRIFT = 1  # where it has lately been heading
REMEMBERED = 2
_REPEATED = (OTHER_GAINS, OTHER_GAINS, DRIFT)
_REPEAT_SCALES = (1.0, 0.5, 1.0)
REPEATS = 3


@inner
def _move_end(terrain: Terrain, vertex: Floats, amount: float) -> None:
    """Move an end along the ground, and on to a feature if it comes near one."""
    along = vertex[ALONG] + amount
    k = segment_at(terrain.features, along)
    for feature in (terrain.features[k], terrain.features[k + 1]):
        if abs(feature - along) < _SNAP * abs(amount):
            along = feature
    vertex[ALONG] = along


@inner
def _slide(terrain: Terrain, vertices: Floats, count: int, k: int, amount: float, to: int) -> None:
    """Move vertex k along its piece to vertex `to`, so that this piece stays where it is."""
    vertex = vertices[k]
    if k == 0 or k == count - 1:
        _move_end(terrain, vertex, amount)
        return
    run, rise = vertices[to, X] - vertex[X], vertices[to, Y] - vertex[Y]
    share = amount / math.hypot(run, rise)
    vertex[X] += share * run
    vertex[Y] += share * rise


@inner
def _bend(
    terrain: Terrain, before: Floats, vertices: Floats, k: int, amount: float, reach: float
) -> None:
    """Push the vertices around k outward, square to the surface, the nearer ones the further."""
    last = len(before) - 1
    for i in range(last + 1):
        push = amount * (1.0 - abs(i - k) / reach)
        if abs(i - k) >= reach:
            continue
        if i == 0 or i == last:
            _move_end(terrain, vertices[i], push if i else -push)
            continue
        run, rise = before[i + 1, X] - before[i - 1, X], before[i + 1, Y] - before[i - 1, Y]
        length = math.hypot(run, rise)
        vertices[i, X] += push * rise / length
        vertices[i, Y] -= push * run / length


@inner
def _shift(
    terrain: Terrain, vertices: Floats, count: int, k: int, amount: float, draws: Floats
) -> None:
    """Move a whole wedge sideways, from vertex k to one end: rigidly, or leaning about k."""
    end = 0 if draws[_VARIANT] < 0.5 else count - 1
    leans = draws[_REACH] < 0.4 and k != end
    height = vertices[end, Y] - vertices[k, Y]
    for i in range(min(k, end), max(k, end) + 1):
        share = 1.0
        if leans:
            share = (vertices[i, Y] - vertices[k, Y]) / height if height > 0.0 else 0.0
        if i == 0 or i == count - 1:
            _move_end(terrain, vertices[i], share * amount)
        else:
            vertices[i, X] += share * amount


@inner
def _put_on_nearest_bed(terrain: Terrain, vertex: Floats, upward: bool) -> None:
    """Put a vertex on the next bed above it, or below."""
    nearest = math.inf
    for bed in range(len(terrain.first_of_bed) - 1):
        line = terrain.beds[rows_of(terrain, bed)]
        gap = level_of(line, vertex[X]) - vertex[Y]
        gap = gap if upward else -gap
        if line[0, X] <= vertex[X] <= line[-1, X] and terrain.tolerance < gap < nearest:
            nearest = gap
            vertex[BED] = bed


@inner
def _move_at_random(
    terrain: Terrain, before: Floats, vertices: Floats, step: float, draws: Floats
) -> None:
    """Make one move of about `step`, a length, from the trial `before`."""
    count = len(before)
    k = int(draws[_VERTEX] * count)
    signed = 2.0 * draws[_SIZE] - 1.0
    amount = math.copysign(step * math.exp(_SIZE_RANGE * (abs(signed) - 0.75)), signed)
    is_end = k == 0 or k == count - 1
    kind = draws[_KIND]
    if kind < _SLIDE or (is_end and kind >= _SHIFT):
        _slide(terrain, vertices, count, k, amount, k - 1 if draws[_VARIANT] < 0.5 else k + 1)
    elif kind < _BEND:
        _bend(terrain, before, vertices, k, 0.5 * amount, 1.0 + draws[_REACH] ** 2 * count)
    elif kind < _SHIFT:
        _shift(terrain, vertices, count, k, amount, draws)
    elif kind < _LIFT:
        vertices[k, BED] = FREE
        vertices[k, Y] += 0.5 * amount
    else:
        _put_on_nearest_bed(terrain, vertices[k], amount > 0.0)


@kernel
def propose_moves(
    terrain: Terrain,
    trials: Trials,
    live: Ints,
    steps: Floats,
    memory: Floats,
    draws: Floats,
    moved: Trials,
) -> None:
    """Fill `moved` with neighbours of the `live` trials, each trial's together.

    Parameters
    ----------
    steps : (trials,) float
        The usual size of each trial's moves, as a share of the distance between its ends.
    memory : (trials, REMEMBERED, MOST_VERTICES, VERTEX_COLUMNS) float
        The displacements that each trial remembers.
    draws : (moves, DRAWS_PER_MOVE) float
        Random numbers. All the trials use the same, so that none depends on the others.
    """
    moves = len(draws)
    for n in range(len(live)):
        trial = live[n]
        count = trials.counts[trial]
        before = trials.vertices[trial, :count]
        step = steps[trial] * chord_length(before, count)
        for move in range(moves):
            vertices = moved.vertices[n * moves + move]
            moved.counts[n * moves + move] = count
            copy_vertices(before, count, vertices)
            repeated = 0.0
            if move < REPEATS:
                for k in range(count):
                    for column in (X, Y, ALONG):
                        change = memory[trial, _REPEATED[move], k, column]
                        vertices[k, column] += _REPEAT_SCALES[move] * change
                        repeated += abs(change)
            if not repeated:
                _move_at_random(terrain, before, vertices, step, draws[move])
