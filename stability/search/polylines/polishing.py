"""Improve trial polylines by seeded random moves, many trials and moves at a time.

Each *poll* proposes some moves of every trial, slices and solves them all, and keeps each trial's
best. Python only passes the arrays from one kernel to the next.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from slopecal.kernels.layout import CEILING, IS_TRIAL, Floats, Ints, Slices, X
from slopecal.kernels.polylines.admissible import trace_surfaces
from slopecal.kernels.polylines.building import add_vertices
from slopecal.kernels.polylines.choosing import keep_best_moves, reject_unsound
from slopecal.kernels.polylines.layout import ALONG, Terrain, Trials, blank_trials
from slopecal.kernels.polylines.moves import DRAWS_PER_MOVE, REMEMBERED, propose_moves
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import Minimum, batches
from slopecal.stability.search.polylines.seeds import as_trials
from slopecal.stability.search.polylines.terrain import terrain_of
from slopecal.stability.slices.section import Section

_MOVES = 20  # of each trial, in a poll
_LAST_STEP = 3e-4  # share of the distance between the ends


def polish(
    starts: Sequence[Minimum],
    values: Floats,
    sample: Sequence[int],
    polls: int,
    first_step: float,
    finer: bool = False,
) -> list[Minimum]:
    """The polyline reached from each start, a circle or a polyline, for its own `sample`.

    `sample` gives each start's column of `values`. `first_step` is the size of the first moves, as
    a share of the distance between the ends. With `finer`, the starts first get more vertices. F is
    infinite where no sound polyline was reached.
    """
    reached = list(starts)
    for family in dict.fromkeys(start.family for start in starts):
        own = [k for k, start in enumerate(starts) if start.family is family]
        trials = as_trials([starts[k] for k in own])
        own_sample = np.array([sample[k] for k in own], np.int64)
        if finer:
            trials = _with_more_vertices(family, trials)
        factors = _descend(family, trials, values, own_sample, polls, first_step)
        for k, minimum in zip(own, as_minima(family, trials, factors), strict=True):
            reached[k] = minimum
    return reached


def sound_factors(
    family: CircleFamily, trials: Trials, values: Floats, sample: Ints, ceiling: Floats
) -> Floats:
    """Each trial's F for its own `sample`; infinite if it is not admissible, or not soundly solved.

    An F above a trial's `ceiling` is of no interest, so it may be a rough one.
    """
    factors = np.full(len(trials.counts), np.inf)
    for some, slices in _sliced(family, trials):
        slices.per_surface[:, CEILING] = ceiling[some]
        factors[some] = _solve_soundly(family.section, slices, values, sample[some])
    return factors


def rough_factors(family: CircleFamily, trials: Trials, values: Floats) -> Floats:
    """As `sound_factors`, for every sample and with a ceiling of zero: (samples, trials).

    No time then goes on trials whose Spencer root is hard to find.
    """
    factors = np.full((values.shape[1], len(trials.counts)), np.inf)
    for some, slices in _sliced(family, trials):
        slices.per_surface[:, CEILING] = 0.0
        for sample, own in enumerate(factors):
            own[some] = _solve_soundly(family.section, slices, values, np.full(len(some), sample))
    return factors


def _sliced(family: CircleFamily, trials: Trials) -> Iterator[tuple[Ints, Slices]]:
    """The numbers of the admissible trials, and their slices, a batch at a time."""
    section = family.section
    surfaces, admitted = _trace(terrain_of(family), trials)
    if family.punching:
        admitted = admitted[family.punching.missing_area(surfaces[admitted]) <= 0.0]
    if section.impenetrable:
        blocked = section.impenetrable.cut_by_polylines(surfaces[admitted])
        blocked |= section.impenetrable.cut_by_cracks(surfaces[admitted, -1])
        admitted = admitted[~blocked.any(axis=1)]
    for batch in batches(section, len(admitted)):
        slices = section.cut(surfaces[admitted[batch]])
        slices.per_surface[:, IS_TRIAL] = 1.0
        yield admitted[batch], slices


def _solve_soundly(section: Section, slices: Slices, values: Floats, sample: Ints) -> Floats:
    solved = section.solve(slices, values, sample, need_ratio=True)
    factor = solved.factor.ravel()
    reject_unsound(slices, values, sample, solved, factor)
    return factor


def as_minima(family: CircleFamily, trials: Trials, factors: Floats) -> list[Minimum]:
    """A `Minimum` for each trial and its F."""
    surfaces, _ = _trace(terrain_of(family), trials)
    minima = []
    for vertices, count, surface, factor in zip(*trials, surfaces, factors.tolist(), strict=True):
        is_new_point = np.r_[True, np.diff(surface[:, X]) != 0.0]
        position = np.array([vertices[0, ALONG], vertices[count - 1, ALONG], np.nan])
        minima.append(
            Minimum(factor, surface[is_new_point], family, position, vertices[:count].copy())
        )
    return minima


def _trace(terrain: Terrain, trials: Trials) -> tuple[Floats, Ints]:
    """Every trial's slip surface, and the numbers of those that are admissible."""
    folds = len(terrain.beds) - 2 * (len(terrain.first_of_bed) - 1)
    surfaces = np.zeros((len(trials.counts), trials.counts.max() + folds, 2))
    admitted = np.empty(len(surfaces), bool)
    trace_surfaces(terrain, trials, surfaces, admitted)
    return surfaces, np.flatnonzero(admitted)


def _with_more_vertices(family: CircleFamily, trials: Trials) -> Trials:
    finer = blank_trials(len(trials.counts))
    add_vertices(terrain_of(family), trials, finer)
    return finer


def _descend(
    family: CircleFamily, trials: Trials, values: Floats, sample: Ints, polls: int, step: float
) -> Floats:
    """Improve the trials in place, and return their F."""
    terrain = terrain_of(family)
    values = np.ascontiguousarray(values)
    count = len(sample)
    factors = sound_factors(family, trials, values, sample, np.full(count, np.inf))
    steps = np.full(count, step)
    memory = np.zeros((count, REMEMBERED, *trials.vertices.shape[1:]))
    room = blank_trials(count * _MOVES)
    for draws in np.random.default_rng(0).random((polls, _MOVES, DRAWS_PER_MOVE)):
        live = np.flatnonzero(steps > _LAST_STEP)
        if not len(live):
            break
        moved = Trials(room.vertices[: len(live) * _MOVES], room.counts[: len(live) * _MOVES])
        propose_moves(terrain, trials, live, steps, memory, draws, moved)
        parent = live.repeat(_MOVES)
        moved_factors = sound_factors(family, moved, values, sample[parent], factors[parent])
        keep_best_moves(trials, factors, live, steps, memory, moved, moved_factors)
    # `as_minima` settles each trial once more. That seldom shifts one, but F must then follow it.
    settled = Trials(trials.vertices.copy(), trials.counts)
    _trace(terrain, settled)
    if np.array_equal(settled.vertices, trials.vertices):
        return factors
    final = Trials(trials.vertices.copy(), trials.counts)
    return sound_factors(family, final, values, sample, np.full(count, np.inf))
