"""The probability that any mass fails, at any position and width along the whole length."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.layout import LANES, Floats, Ints, Slices
from slopecal.kernels.methods.columns import FIRST_FAILURE, LOCKED, NOT_A_NUMBER, scan
from slopecal.reliability.embankments.random_embankment import (
    MOST_POINTS,
    POINTS_A_DISTANCE,
    LongSlope,
    Mass,
)
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.intervals import binomial_interval
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.inputs import InputError

LOCKED_NOTE = "m-alpha was not positive at F = 1 on some circle, which puts its F there above 1,"
_BLOCK_VALUES = 2**23
_END_LENGTHS = np.array([0.6, 1.0, 1.6])  # over the design's
_MOST_IN_AN_END = 2000
_LENGTHS = 40
_THINNED, _ENOUGH_FAILURES = 4, 50
_WITH_ALL, _WITH_THINNED = "failed on all points", "failed on every fourth"


@dataclass(frozen=True)
class LengthPoint:
    """The probability of a failure within a stretch of this `length`, and its 95 % interval."""

    length: float
    pf: float
    low: float
    high: float


@dataclass(frozen=True)
class Sampled:
    """pf of the whole length and of stretches from its start, from the same realisations.

    `denser` is what pf tends to as the control points close up; None where it was not measured.
    """

    estimate: Estimate
    lengths: tuple[LengthPoint, ...]
    spacing: float
    denser: float | None


class WholeLength:
    """Scans realisations of the whole length with the circles of some masses, lowest beta first.

    Attributes:
        points, spacing: of the control points, which are also where a mass may begin and end.
    """

    def __init__(self, model: LongSlope, masses: Sequence[Mass]) -> None:
        self.model, self.length = model, model.embankment.length
        wanted = model.embankment.spacing or _spacing(model, masses[0])
        self.points = min(max(math.ceil(self.length / wanted - 1e-9), 2) + 1, MOST_POINTS)
        self.spacing = self.length / (self.points - 1)
        self._circles = [self._cut(mass) for mass in masses]
        self._thins = model.masses.planar and bool(model.fields) and self.points > 2 * _THINNED

    def _cut(self, mass: Mass) -> tuple[Slices, Floats]:
        masses, section, shape = self.model.masses, mass.circle.section, mass.circle.shape[None]
        least = np.ceil(masses.shortest_end(section, shape) / self.spacing - 1e-9)
        reach = np.maximum(np.rint(mass.end * _END_LENGTHS / self.spacing), least)
        reach = np.unique(np.minimum(reach, (self.points - 1) // 2))
        if reach[-1] > _MOST_IN_AN_END:
            raise InputError(
                f"{self.spacing:.3g} puts more than {_MOST_IN_AN_END:,} control points in one "
                "ellipsoidal end; set a wider one",
                "embankment.spacing",
            )
        lengths = reach * self.spacing
        ends = masses.end_weights(lengths, self.spacing, int(reach[-1]) + 1, 0.0 * lengths)
        return masses.cut(section, shape, lengths[None]), ends

    def __call__(self, inputs: Inputs) -> Response:
        """The first control point by which a mass has failed, or `points` if none has."""
        model, level = self.model, 1.0 / self.model.error(inputs)
        limited, notes = model.limited(inputs)
        size = min(max(_BLOCK_VALUES // (self.points * model.masses.row_count), 1), LANES)
        outcomes, counts = [], Counter[str]()
        for start in range(0, len(level), size):
            block = slice(start, start + size)
            shape = self.points, len(level[block])
            values = model.rows({name: v[..., block] for name, v in limited.items()}, shape)
            outcomes.append(self._scan(values, level[block], 1))
            if self._thins:
                thinned = self._scan(values, level[block], _THINNED)[FIRST_FAILURE]
                last = (self.points - 1) // _THINNED
                counts[_WITH_THINNED] += int(np.sum(thinned <= last))
                counts[_WITH_ALL] += int(np.sum(outcomes[-1][FIRST_FAILURE] <= last * _THINNED))
        outcome = np.hstack(outcomes)
        first, unknown = outcome[FIRST_FAILURE], outcome[NOT_A_NUMBER] > 0
        counts[LOCKED_NOTE] = int(outcome[LOCKED].sum())
        return Response(np.where(unknown, np.nan, first), first, notes | counts)

    def _scan(self, values: Floats, level: Floats, step: int) -> Ints:
        values, outcome = (
            np.ascontiguousarray(values[:, ::step]),
            np.zeros((3, len(level)), np.int64),
        )
        outcome[FIRST_FAILURE] = self.points
        for slices, ends in self._circles:
            scan(slices, values, level, step * self.spacing, ends, outcome)
        return outcome

    def sample(self, run: Run) -> Sampled:
        state = LimitState(self, self.model.joint(self.spacing, self.points), self.points - 0.5)
        found = estimate(state, "mc", **vars(run))
        notes = dict(found.notes)
        every, thinned = (notes.pop(key, 0) for key in (_WITH_ALL, _WITH_THINNED))
        denser = _extrapolated(found, every, thinned)
        return Sampled(replace(found, notes=notes), self._by_length(found), self.spacing, denser)

    def _by_length(self, found: Estimate) -> tuple[LengthPoint, ...]:
        n, unsolved = found.samples, found.unsolved
        solved = round((found.pf or 0.0) * n) - unsolved
        counts = np.zeros(self.points)
        counts[list(found.label_shares)] = list(found.label_shares.values())
        failed, curve = np.rint(solved * counts.cumsum()), []
        for k in np.unique(np.rint(np.linspace(0, self.points - 1, _LENGTHS + 1)).astype(int))[1:]:
            hits, length = float(failed[k]), self.length * int(k) / (self.points - 1)
            low, high = binomial_interval(hits, n)[0], binomial_interval(hits + unsolved, n)[1]
            curve.append(LengthPoint(length, (hits + unsolved) / n, low, high))
        return tuple(curve)


def _extrapolated(found: Estimate, every: int, thinned: int) -> float | None:
    """pf with no spacing, from the failures seen with `every` control point and with a quarter.

    A planar end seeks the weakest point of a rough field, so the rate of failures along the
    length errs as the root of the spacing: by as much as a fourfold spacing takes off it.
    """
    if not found.pf or every < _ENOUGH_FAILURES or max(every, thinned) == found.samples:
        return None
    rate, thinned_rate = (math.log1p(-count / found.samples) for count in (every, thinned))
    return 1.0 - (1.0 - found.pf) ** (2.0 - thinned_rate / rate)


def _spacing(model: LongSlope, mass: Mass) -> float:
    """Close enough for the fields, and for the shape of the critical mass."""
    density = POINTS_A_DISTANCE[model.embankment.ends]
    for_mass = min(mass.width / density, mass.end / 4.0 or math.inf)
    return min(model.distance / density, max(for_mass, mass.width / 64.0, model.narrowest))
