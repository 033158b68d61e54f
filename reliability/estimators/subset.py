"""Subset simulation: a small pf as a product of larger conditional probabilities.

Each level keeps the tenth of its samples with the lowest values, and grows Markov chains from
them that stay below that value. Samples within a run are dependent, so the interval comes from the
scatter of independent runs. Runs advance side by side, to give the function large batches.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint, Estimate
from slopecal.reliability.estimators.intervals import binomial_interval, variance_interval
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import chunk_size, generator
from slopecal.reliability.estimators.simulation import Run, conclude, in_order
from slopecal.reliability.estimators.tally import Tally
from slopecal.stability.model.inputs import InputError

_RUNS = 20
_CHAIN = 10  # states in a chain: a level keeps one sample in this many
_LEVELS = 20
_SMALLEST_RUN, _LARGEST_RUN = 100, 5000
_ACCEPTANCE = 0.44


@dataclass
class _Level:
    """Samples that each stand for the same probability. Unsolved ones rank below all others."""

    u: np.ndarray
    values: np.ndarray
    labels: np.ndarray | None

    @property
    def ranks(self) -> np.ndarray:
        return np.where(np.isnan(self.values), -np.inf, self.values)

    def take(self, which: np.ndarray | slice) -> "_Level":
        labels = None if self.labels is None else self.labels[which]
        return _Level(self.u[:, which], self.values[which], labels)

    @staticmethod
    def joined(parts: list["_Level"]) -> "_Level":
        labels = [part.labels for part in parts if part.labels is not None]
        return _Level(
            np.hstack([part.u for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate(labels) if labels else None,
        )


@dataclass
class _Outcome:
    """One run. Its strata, the samples that each level left behind, make up a weighted sample."""

    keep_points: bool
    strata: list[tuple[_Level, float]] = field(default_factory=list)

    def add(self, level: _Level, weight: float) -> None:
        self.strata.append((level if self.keep_points else replace(level, u=np.empty(0)), weight))

    def shares(self, threshold: float) -> tuple[float, float, float]:
        """The probability of solved failures, of those and the unsolved, and of the last level."""
        last, weight = self.strata[-1]
        surely, possibly = np.mean(last.values < threshold), np.mean(last.ranks < threshold)
        return weight * float(surely), weight * float(possibly), weight


#: Yields points to evaluate, and is sent them back with their values.
_Steps = Generator[np.ndarray, _Level, None]


def subset_simulation(limit_state: LimitState, run: Run) -> Estimate:
    """pf as the mean of independent runs, which share `run.samples` samples a level."""
    if run.samples < _RUNS * _SMALLEST_RUN:
        raise InputError(
            f"subset simulation needs {_RUNS * _SMALLEST_RUN:,} samples or more; got {run.samples}",
            "samples",
        )
    full = chunk_size(limit_state.joint.width)
    size = min(run.samples // _RUNS, _LARGEST_RUN, max(full, 1000)) // _CHAIN * _CHAIN
    runs, together = run.samples // size, min(max(full // size, 1), _RUNS)
    groups = (range(first, min(first + together, runs)) for first in range(0, runs, together))
    tally, tried = Tally(limit_state.threshold), Tally(limit_state.threshold)
    shares: list[tuple[float, float, float]] = []
    history: list[Checkpoint] = []
    results = in_order(lambda group: _advance(limit_state, run, size, group), groups, run.jobs)
    with closing(results):
        for outcomes, responses in results:
            for response in responses:
                tried.add(response)
            for outcome in outcomes:
                _observe(limit_state, run, outcome, tally)
                shares.append(outcome.shares(limit_state.threshold))
                if len(shares) > 1 and (len(shares) <= _RUNS or len(shares) % _RUNS == 0):
                    history.append(_checkpoint(np.array(shares), size))
            if len(shares) >= _RUNS and run.precise(_checkpoint(np.array(shares), size)):
                break
    last = _checkpoint(np.array(shares), size)
    history = [*(point for point in history if point.n < last.n), last]
    # Moments and labels belong to the weighted strata; counts, to the points evaluated.
    result = conclude("subset", limit_state, run, tried, tuple(history), _doubts(np.array(shares)))
    weighted = tally.summary()
    return replace(result, **{key: weighted[key] for key in ("mean", "sd", "label_shares")})


def _observe(limit_state: LimitState, run: Run, outcome: _Outcome, tally: Tally) -> None:
    for level, weight in outcome.strata:
        response = Response(level.values, level.labels, weights=np.full(level.values.size, weight))
        tally.add(response)
        if run.observer is not None:
            run.observer(limit_state.joint.transform(level.u), response)


def _checkpoint(shares: np.ndarray, size: int) -> Checkpoint:
    runs, (surely, possibly, reached) = len(shares), shares.T

    def interval(estimates: np.ndarray) -> tuple[float, float]:
        p = float(estimates.mean())
        # Without chains this is plain Monte Carlo. Chains that found nothing may have followed
        # the wrong valley, so only the first level bounds pf then.
        if p == 0 or (reached == 1).all():
            return binomial_interval(round(p * runs * size), runs * size)
        return variance_interval(p, float(estimates.var(ddof=1)) / runs, runs)

    return Checkpoint(
        runs * size, float(possibly.mean()), interval(surely)[0], interval(possibly)[1]
    )


def _doubts(shares: np.ndarray) -> Iterator[str]:
    estimates = shares[:, 1]
    if estimates.any() and estimates.std(ddof=1) > estimates.mean():
        yield findings.subset_runs_disagree()


def _advance(
    limit_state: LimitState, run: Run, size: int, group: range
) -> tuple[list[_Outcome], list[Response]]:
    """Take a group of runs to their ends, evaluating all their points together."""
    outcomes = [_Outcome(run.observer is not None) for _ in group]
    runs = [
        _levels(limit_state, size, generator(run.seed, index), outcome)
        for index, outcome in zip(group, outcomes, strict=True)
    ]
    waiting, responses = {steps: next(steps) for steps in runs}, []
    while waiting:
        u = np.hstack(list(waiting.values()))
        response = limit_state.evaluate(u)[1]
        responses.append(replace(response, labels=None))
        answers, start = _Level(u, response.values, response.labels), 0
        for steps, points in list(waiting.items()):
            try:
                waiting[steps] = steps.send(answers.take(slice(start, start + points.shape[1])))
            except StopIteration:
                del waiting[steps]
            start += points.shape[1]
    return outcomes, responses


def _levels(
    limit_state: LimitState, size: int, rng: np.random.Generator, outcome: _Outcome
) -> _Steps:
    level = yield rng.standard_normal((limit_state.joint.dimension, size))
    chains, weight, stride = size // _CHAIN, 1.0, 0.6
    for _ in range(_LEVELS):
        # Cutting at the first sample left out, not the last kept, keeps the product unbiased.
        ranks = level.ranks
        cut = np.partition(ranks, chains)[chains]
        if cut < limit_state.threshold or cut == ranks.min():  # failure reached, or a plateau
            break
        kept = ranks < cut
        outcome.add(level.take(~kept), weight)
        weight *= float(kept.mean())
        states = [level.take(np.resize(rng.permutation(np.flatnonzero(kept)), chains))]
        for _ in range(_CHAIN - 1):
            # This proposal leaves the standard normal unchanged, so it works in any dimension.
            now = states[-1]
            fresh = rng.standard_normal(now.u.shape)
            proposal = yield math.sqrt(1 - stride**2) * now.u + stride * fresh
            accepted = proposal.ranks < cut
            states.append(
                _Level.joined([now, proposal]).take(np.arange(chains) + chains * accepted)
            )
            stride = min(stride * math.exp((accepted.mean() - _ACCEPTANCE) / 2), 1.0)
        level = _Level.joined(states)
    outcome.add(level, weight)
