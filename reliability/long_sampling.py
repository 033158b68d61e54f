"""The probability that any mass fails, at any position and width along the whole length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopecal.kernels.columns import FIRST_FAILURE, LOCKED, NOT_A_NUMBER, scan
from slopecal.kernels.layout import LANES, Floats, Slices
from slopecal.reliability.estimate import Estimate
from slopecal.reliability.estimators import estimate
from slopecal.reliability.intervals import binomial_interval
from slopecal.reliability.joint import Inputs
from slopecal.reliability.limit_state import LimitState, Response
from slopecal.reliability.long_design import Design, DesignSearch
from slopecal.reliability.long_slope import MOST_POINTS, POINTS_A_DISTANCE, LongSlope, Mass
from slopecal.reliability.sampling import generator
from slopecal.reliability.simulation import Run

LOCKED_NOTE = "m-alpha was not positive at F = 1 on some circle, which puts its F there above 1,"
_BLOCK_VALUES = 2**23
_END_LENGTHS = np.array([0.6, 1.0, 1.6])  # over the design's
_RELEVANT = 2.0  # a mode's beta above the lowest
_PILOT_STREAM, _PILOTS = 2**32, 8
_PILOT_WIDTHS = (0.6, 1.0, 1.7)  # over the design's
_MOST_CIRCLES, _CLOSE_ENOUGH = 16, 1e-3
_LENGTHS = 40


@dataclass(frozen=True)
class LengthPoint:
    """The probability of a failure within a stretch of this `length`, and its 95 % interval."""

    length: float
    pf: float
    low: float
    high: float


def choose_masses(search: DesignSearch, modes: Sequence[Design]) -> tuple[list[Mass], float]:
    """A few circles that serve the likely failures, and the mean share by which they overstate F.

    Pilots lie about each mode's design points at several widths. Their own critical circles are
    taken greedily. They come from a stream of their own, so a run's seed does not change them.
    """
    if not search.grids or not modes[0].point.converged:
        return [mode.mass for mode in modes], 0.0
    likely = [m for m in modes if m.beta < modes[0].beta + _RELEVANT]
    unknown = [m.mass for m in modes if not m.point.converged]  # these may matter
    rng, length = generator(0, _PILOT_STREAM), search.model.embankment.length
    masses, pilots, weights = [mode.mass for mode in likely], [], []
    for mode in likely:
        circle = mode.mass.circle
        widths = np.clip(
            mode.mass.width * np.array(_PILOT_WIDTHS), search.least_width(circle), length
        )
        for design in (search.at(circle, float(width), mode) for width in np.unique(widths)):
            if design.point.converged:
                u, alpha = design.point.u[:, None], design.point.alpha
                noise = rng.standard_normal((len(u), _PILOTS))
                values = search.profile(design, u + noise - np.outer(alpha, alpha @ noise))
                masses += [
                    replace(mode.mass, circle=c) for c in search.refined(design.mass, values)
                ]
                pilots.append((design.mass, values))
                # Likelier failures weigh more, as the normal density does.
                weights += [-0.5 * max(design.beta, 0.0) ** 2] * _PILOTS
    table = np.array([_on_pilots(search.model, mass, pilots) for mass in masses])
    share = np.exp(np.array(weights) - max(weights))
    chosen, excess = _cover(table, share / share.sum(), len(likely))
    return [masses[k] for k in chosen] + unknown, excess


def _on_pilots(model: LongSlope, mass: Mass, pilots: Sequence[tuple[Mass, Floats]]) -> Floats:
    found = [model.factor(replace(like, circle=mass.circle), values) for like, values in pilots]
    return np.clip(np.fmin(np.concatenate(found), 1e6), 1e-6, None)


def _cover(factor: Floats, share: Floats, kept: int) -> tuple[list[int], float]:
    """The first `kept` rows and whichever others most lower the columns' least values."""
    excess, chosen = factor / factor.min(axis=0) - 1.0, list(range(kept))
    left = excess[chosen].min(axis=0)
    while left @ share > _CLOSE_ENOUGH and len(chosen) < _MOST_CIRCLES:
        chosen.append(int((np.minimum(excess, left) @ share).argmin()))
        left = np.minimum(left, excess[chosen[-1]])
    return chosen, float(left @ share)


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

    def _cut(self, mass: Mass) -> tuple[Slices, Floats]:
        masses, section, shape = self.model.masses, mass.circle.section, mass.circle.shape[None]
        least = np.ceil(masses.shortest_end(section, shape) / self.spacing - 1e-9)
        reach = np.maximum(np.rint(mass.end * _END_LENGTHS / self.spacing), least)
        reach = np.unique(np.minimum(reach, (self.points - 1) // 2))
        lengths = reach * self.spacing
        ends = masses.end_weights(lengths, self.spacing, int(reach[-1]) + 1, 0.0 * lengths)
        return masses.cut(section, shape, lengths[None]), ends

    def __call__(self, inputs: Inputs) -> Response:
        """The first control point by which a mass has failed, or `points` if none has."""
        model, level = self.model, 1.0 / self.model.error(inputs)
        limited, notes = model.limited(inputs)
        size = min(max(_BLOCK_VALUES // (self.points * model.masses.row_count), 1), LANES)
        outcomes = []
        for start in range(0, len(level), size):
            block = slice(start, start + size)
            shape = self.points, len(level[block])
            values = model.rows({name: v[..., block] for name, v in limited.items()}, shape)
            outcome = np.zeros((3, shape[1]), np.int64)
            outcome[FIRST_FAILURE] = self.points
            for slices, ends in self._circles:
                scan(slices, values, level[block], self.spacing, ends, outcome)
            outcomes.append(outcome)
        outcome = np.hstack(outcomes)
        first, unknown = outcome[FIRST_FAILURE], outcome[NOT_A_NUMBER] > 0
        notes[LOCKED_NOTE] = int(outcome[LOCKED].sum())
        return Response(np.where(unknown, np.nan, first), first, notes)

    def sample(self, run: Run) -> tuple[Estimate, tuple[LengthPoint, ...]]:
        """pf of the whole length, and of stretches from its start, from the same realisations."""
        state = LimitState(self, self.model.joint(self.spacing, self.points), self.points - 0.5)
        found = estimate(state, "mc", **vars(run))
        n, unsolved = found.samples, found.unsolved
        solved = round((found.pf or 0.0) * n) - unsolved
        counts = np.zeros(self.points)
        counts[list(found.label_shares)] = list(found.label_shares.values())
        failed, curve = np.rint(solved * counts.cumsum()), []
        for k in np.unique(np.rint(np.linspace(0, self.points - 1, _LENGTHS + 1)).astype(int))[1:]:
            hits, length = float(failed[k]), self.length * int(k) / (self.points - 1)
            low, high = binomial_interval(hits, n)[0], binomial_interval(hits + unsolved, n)[1]
            curve.append(LengthPoint(length, (hits + unsolved) / n, low, high))
        return found, tuple(curve)


def _spacing(model: LongSlope, mass: Mass) -> float:
    """Close enough for the fields, and for the shape of the critical mass."""
    density = POINTS_A_DISTANCE[model.embankment.ends]
    for_mass = min(mass.width / density, mass.end / 4.0 or math.inf)
    return min(model.distance / density, max(for_mass, mass.width / 64.0, model.narrowest))
