"""The probability that any mass fails, at any position and width along the whole length."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import LANES, Floats, Ints, Slices
from slopecal.kernels.methods.scanning import FIRST_FAILURE, LOCKED, NOT_A_NUMBER, scan
from slopecal.reliability.embankments import findings
from slopecal.reliability.embankments.random_embankment import (
    MOST_POINTS,
    POINTS_PER_DISTANCE,
    Mass,
    RandomEmbankment,
    sample_count,
)
from slopecal.reliability.embankments.result import LengthPoint
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.estimators.intervals import binomial_interval
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.inputs import InputError

_OUTCOME_ROWS = (FIRST_FAILURE, NOT_A_NUMBER, LOCKED)
_BLOCK_VALUES = 2**23  # scanned at a time, to bound the memory
_ROUNDING = 1e-9  # keeps a whole number of intervals from being rounded up
_STRETCHES = 40  # the rows of the table of pf against length

_END_MULTIPLES = np.array([0.6, 1.0, 1.6])  # the lengths of end that are tried, over the design's
_MOST_POINTS_IN_END = 2000
_INTERVALS_IN_END = 4.0  # wanted in an ellipsoidal end of the critical mass
_MOST_INTERVALS_IN_MASS = 64.0  # however short its ends

# With planar ends, every fourth control point is scanned as well, to extrapolate pf to no spacing.
# The two counts of failures travel among the notes, and are taken out of them afterwards.
_THINNING = 4
_FAILED_ON_ALL = "failed on all points"
_FAILED_ON_THINNED = "failed on every fourth"
_FEWEST_TO_EXTRAPOLATE = 50  # failures


@dataclass(frozen=True)
class Sampled:
    """The outcome of sampling the whole length.

    Attributes
    ----------
    estimate : Estimate
        The whole length's pf.
    lengths : tuple of LengthPoint
        The pf of shorter stretches from its start, from the same realisations.
    spacing : float
        That of the control points.
    limiting_pf : float or None
        What pf tends to as the control points close up; None where it was not measured.
    """

    estimate: Estimate
    lengths: tuple[LengthPoint, ...]
    spacing: float
    limiting_pf: float | None


class _CutCircle(NamedTuple):
    """A circle as `scan` takes it: its columns, and the weights of each length of end."""

    slices: Slices
    end_weights: Floats


class WholeLength:
    """Scans realisations of the whole length with the circles of some masses, lowest beta first.

    Attributes
    ----------
    points : int
        The number of control points. A mass may begin and end at any of them.
    spacing : float
        The distance between them.
    """

    def __init__(self, model: RandomEmbankment, masses: Sequence[Mass]) -> None:
        self.model = model
        self.length = model.embankment.length
        wanted = model.embankment.spacing or _default_spacing(model, masses[0])
        intervals = max(math.ceil(self.length / wanted - _ROUNDING), 2)
        self.points = min(intervals + 1, MOST_POINTS)
        self.spacing = self.length / (self.points - 1)
        self._circles = [self._cut(mass) for mass in masses]
        self._extrapolates = (
            model.masses.planar and bool(model.fields) and self.points > 2 * _THINNING
        )

    def sample(self, run: Run) -> Sampled:
        """Estimate pf by Monte Carlo."""
        joint = self.model.joint(self.spacing, self.points)
        # A realisation has failed if its first failure is at any control point: below `points`.
        result = estimate(LimitState(self, joint, self.points - 0.5), "mc", **vars(run))
        notes = dict(result.notes)
        on_all = notes.pop(_FAILED_ON_ALL, 0)
        on_thinned = notes.pop(_FAILED_ON_THINNED, 0)
        return Sampled(
            estimate=replace(result, notes=notes),
            lengths=self._pf_by_length(result),
            spacing=self.spacing,
            limiting_pf=_limiting_pf(result, on_all, on_thinned),
        )

    def __call__(self, inputs: Inputs) -> Response:
        """For each realisation, the first control point by which a mass has failed.

        It is `points` if none fails, and NaN if the realisation cannot be solved.
        """
        model = self.model
        samples = sample_count(inputs)
        failure_level = 1.0 / model.plane.times_model_error(np.ones(samples), inputs)
        clipped, notes = model.plane.within_limits(inputs)
        block_size = min(max(_BLOCK_VALUES // (self.points * model.masses.row_count), 1), LANES)
        outcomes = []
        counts = Counter[str]()
        for start in range(0, samples, block_size):
            block = slice(start, start + block_size)
            level = failure_level[block]
            block_inputs = {name: value[..., block] for name, value in clipped.items()}
            values = model.values(block_inputs, (self.points, len(level)))
            outcomes.append(self._scan(values, level, step=1))
            if self._extrapolates:
                counts.update(self._compare_thinned(values, level, outcomes[-1][FIRST_FAILURE]))
        outcome = np.hstack(outcomes)
        counts[findings.m_alpha_not_positive()] = int(outcome[LOCKED].sum())
        first_failure = outcome[FIRST_FAILURE]
        unsolved = outcome[NOT_A_NUMBER] > 0
        return Response(np.where(unsolved, np.nan, first_failure), first_failure, notes | counts)

    def _cut(self, mass: Mass) -> _CutCircle:
        """Cut a mass's circle, with ends that span whole numbers of intervals."""
        masses = self.model.masses
        fewest = np.ceil(self.model.shortest_end(mass.circle) / self.spacing - _ROUNDING)
        intervals = np.maximum(np.rint(mass.end_length * _END_MULTIPLES / self.spacing), fewest)
        intervals = np.unique(np.minimum(intervals, (self.points - 1) // 2))
        longest = int(intervals[-1])
        if longest > _MOST_POINTS_IN_END:
            raise InputError(
                f"{self.spacing:.3g} puts more than {_MOST_POINTS_IN_END:,} control points in one "
                "ellipsoidal end; set a wider one",
                "embankment.spacing",
            )
        lengths = intervals * self.spacing
        weights = masses.end_weights(lengths, self.spacing, longest + 1, np.zeros_like(lengths))
        slices = masses.cut(mass.circle.section, mass.circle.shape[None], lengths[None])
        return _CutCircle(slices, weights)

    def _scan(self, values: Floats, level: Floats, step: int) -> Ints:
        """Look for F below each sample's `level` with every circle, at every `step`-th point.

        `values` is (rows, points, samples). The result is (`_OUTCOME_ROWS`, samples).
        """
        values = np.ascontiguousarray(values[:, ::step])
        outcome = np.zeros((len(_OUTCOME_ROWS), len(level)), np.int64)
        outcome[FIRST_FAILURE] = self.points
        for circle in self._circles:
            scan(circle.slices, values, level, step * self.spacing, circle.end_weights, outcome)
        return outcome

    def _compare_thinned(self, values: Floats, level: Floats, on_all: Ints) -> dict[str, int]:
        """Count failures with thinned control points and with all, over the stretch both cover."""
        on_thinned = self._scan(values, level, _THINNING)[FIRST_FAILURE]
        last = (self.points - 1) // _THINNING
        return {
            _FAILED_ON_THINNED: int(np.sum(on_thinned <= last)),
            _FAILED_ON_ALL: int(np.sum(on_all <= last * _THINNING)),
        }

    def _pf_by_length(self, result: Estimate) -> tuple[LengthPoint, ...]:
        """A stretch from the start has failed if the first failure lies within it."""
        shares = np.zeros(self.points)
        shares[list(result.label_shares)] = list(result.label_shares.values())
        failed_by_point = np.rint(solved_failures(result) * shares.cumsum())
        ends = np.unique(np.rint(np.linspace(0, self.points - 1, _STRETCHES + 1)).astype(int))
        rows = []
        for end in ends[1:].tolist():
            failed = float(failed_by_point[end])
            possibly_failed = failed + result.unsolved
            low, _ = binomial_interval(failed, result.samples)
            _, high = binomial_interval(possibly_failed, result.samples)
            length = self.length * end / (self.points - 1)
            rows.append(LengthPoint(length, possibly_failed / result.samples, low, high))
        return tuple(rows)


def solved_failures(result: Estimate) -> int:
    """How many realisations were solved, and failed."""
    return round((result.pf or 0.0) * result.samples) - result.unsolved


def _limiting_pf(result: Estimate, on_all: int, on_thinned: int) -> float | None:
    """pf at no spacing, from the failures seen with all the control points and with a quarter.

    A planar end seeks the weakest point of a rough field, so the rate of failures along the length
    falls short as the square root of the spacing. A fourfold spacing doubles that shortfall, so the
    true rate is 2 rate - thinned rate, where a rate is proportional to ln(1 - pf).
    """
    always_fails = max(on_all, on_thinned) == result.samples
    if not result.pf or on_all < _FEWEST_TO_EXTRAPOLATE or always_fails:
        return None
    rate = math.log1p(-on_all / result.samples)
    thinned_rate = math.log1p(-on_thinned / result.samples)
    return 1.0 - (1.0 - result.pf) ** (2.0 - thinned_rate / rate)


def _default_spacing(model: RandomEmbankment, critical: Mass) -> float:
    """Close enough for the fields, and for the shape of the critical mass."""
    density = POINTS_PER_DISTANCE[model.embankment.ends]
    for_mass = critical.width / density
    if critical.end_length:
        for_mass = min(for_mass, critical.end_length / _INTERVALS_IN_END)
    for_mass = max(for_mass, critical.width / _MOST_INTERVALS_IN_MASS, model.narrowest)
    return min(model.distance / density, for_mass)
