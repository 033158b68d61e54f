"""Judge solved trial polylines, and keep the best move of each."""

import math

import numpy as np

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import COS, FRICTION, SHAPE, SIN, Floats, Ints, Slices, X, Y
from slopecal.kernels.methods.batch import Solutions
from slopecal.kernels.polylines.layout import ALONG, Trials, copy_vertices
from slopecal.kernels.polylines.moves import DRIFT, OTHER_GAINS, REPEATS
from slopecal.kernels.strength.columns import FINAL_FRICTION

#: The customary limit below which a slice's normal force is not trusted.
LEAST_M_ALPHA = 0.2
#: Below this lambda, the shear between slices would be driving the slide that it should resist.
LEAST_SOUND_RATIO = -1e-3

_DRIFT_KEPT = 0.8
# A trial's step grows when more than this share of its random moves lower F, and else shrinks.
_GAINING_SHARE = 0.12
_STEP_RESPONSE = 1.6
_LONGEST_STEP = 0.15


def reject_unsound(
    slices: Slices, values: Floats, sample: Ints, solved: Solutions, factor: Floats
) -> None:
    """Make F infinite where a surface has none, or has one that cannot be trusted.

    Given its freedom, a search would otherwise home in on the poles of the equations. `solved`
    is each surface's solution for its own `sample`.
    """
    ratio = np.zeros_like(factor) if solved.ratio is None else solved.ratio.ravel()
    if solved.details:  # each base has a tan(phi) of its own, as if it were a row of one sample
        values = np.ascontiguousarray(solved.details.bases[:, [FINAL_FRICTION]])
        rows = slices.rows.copy()
        rows[:, FRICTION] = np.arange(len(rows))
        slices, sample = slices._replace(rows=rows, laws=None), np.zeros_like(sample)
    _reject_unsound(slices, values, sample, ratio, factor)


@kernel
def _reject_unsound(
    slices: Slices, values: Floats, sample: Ints, ratio: Floats, factor: Floats
) -> None:
    """`ratio` is each surface's lambda, or NaN where its F is that of horizontal forces."""
    for surface in range(len(factor)):
        lam = 0.0 if math.isnan(ratio[surface]) else ratio[surface]
        sound = lam > LEAST_SOUND_RATIO and not math.isnan(factor[surface])
        per_factor = 1.0 / max(factor[surface], 1e-9)
        for i in range(slices.first[surface], slices.first[surface + 1]):
            row = slices.table[i]
            lean = lam * row[SHAPE]
            mobilised = values[slices.rows[i, FRICTION], sample[surface]] * per_factor
            # m-alpha with the base's inclination measured from that of the interslice forces.
            m_alpha = row[COS] + lean * row[SIN] + (row[SIN] - lean * row[COS]) * mobilised
            sound &= m_alpha * abs(m_alpha) >= LEAST_M_ALPHA**2 * (1.0 + lean * lean)
        if not sound:
            factor[surface] = math.inf


@inner
def _add_displacement(total: Floats, before: Floats, after: Floats) -> None:
    for k in range(len(before)):
        for column in (X, Y, ALONG):
            total[k, column] += after[k, column] - before[k, column]


@inner
def _scale(displacement: Floats, count: int, times: float) -> None:
    for k in range(count):
        for column in (X, Y, ALONG):
            displacement[k, column] *= times


@kernel
def keep_best_moves(
    trials: Trials,
    factors: Floats,
    live: Ints,
    steps: Floats,
    memory: Floats,
    moved: Trials,
    moved_factors: Floats,
) -> None:
    """Move each live trial to its best neighbour, if that has a lower F, and adapt its step.

    The arguments are those of `propose_moves`, with the F of the trials and of their neighbours.
    Moves of different vertices hardly interact, so the other gains are kept for the next poll.
    """
    moves = len(moved_factors) // len(live)
    for n in range(len(live)):
        trial = live[n]
        count = trials.counts[trial]
        before = trials.vertices[trial, :count]
        first = n * moves
        best = first
        for move in range(first, first + moves):
            best = move if moved_factors[move] < moved_factors[best] else best

        _scale(memory[trial, OTHER_GAINS], count, 0.0)
        _scale(memory[trial, DRIFT], count, _DRIFT_KEPT)
        gains = 0
        for move in range(first + REPEATS, first + moves):
            if moved_factors[move] < factors[trial] * (1.0 - 1e-7):
                gains += 1
                if move != best:
                    _add_displacement(memory[trial, OTHER_GAINS], before, moved.vertices[move])
        growth = math.exp(_STEP_RESPONSE * (gains / (moves - REPEATS) - _GAINING_SHARE))
        steps[trial] = min(steps[trial] * growth, _LONGEST_STEP)

        if moved_factors[best] < factors[trial]:
            _add_displacement(memory[trial, DRIFT], before, moved.vertices[best])
            copy_vertices(moved.vertices[best], count, before)
            factors[trial] = moved_factors[best]
