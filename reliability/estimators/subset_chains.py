"""The levels and Markov chains of subset simulation (Au and Beck 2001).

Each level keeps the tenth of its samples with the lowest values. The next level is made of Markov
chains that start from those samples and stay below the value that cut them off. A pass through all
the levels is one replicate. Replicates advance side by side, to give the function large batches.
"""

import math
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import generator

#: The states in a chain. A level keeps one sample in this many, so every level has the same size.
CHAIN_LENGTH = 10
#: Each level is about ten times less likely than the last, so this reaches pf = 1e-20.
_MOST_LEVELS = 20
#: A chain's step size is tuned toward this share of accepted proposals, from this first value
#: (Papaioannou et al. 2015).
_TARGET_ACCEPTANCE = 0.44
_FIRST_STEP_SIZE = 0.6


@dataclass
class Samples:
    """Points `u`, shape (dimension, n), with the function's `values` and `labels` at them."""

    u: np.ndarray
    values: np.ndarray
    labels: np.ndarray | None

    @property
    def ranking_values(self) -> np.ndarray:
        """The values, with unsolved samples below all others, since they count as failed."""
        return np.where(np.isnan(self.values), -np.inf, self.values)

    def take(self, which: np.ndarray | slice) -> "Samples":
        """The samples that a mask, some indices or a slice select."""
        labels = None if self.labels is None else self.labels[which]
        return Samples(self.u[:, which], self.values[which], labels)


def _concatenate(parts: Sequence[Samples]) -> Samples:
    labels = [part.labels for part in parts if part.labels is not None]
    return Samples(
        np.hstack([part.u for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate(labels) if labels else None,
    )


class Stratum(NamedTuple):
    """The `samples` that a level left behind. Their `weight` is the probability of that level."""

    samples: Samples
    weight: float


@dataclass
class Replicate:
    """One pass through the levels. Its strata make up a weighted sample of the whole distribution.

    Attributes
    ----------
    keeps_points : bool
        Whether the strata keep their u, which only an observer needs.
    strata : list of Stratum
        One for each level. The last holds the whole of its level.
    """

    keeps_points: bool
    strata: list[Stratum] = field(default_factory=list)

    def add(self, samples: Samples, weight: float) -> None:
        """Add the next level's stratum."""
        if not self.keeps_points:
            samples = replace(samples, u=np.empty(0))
        self.strata.append(Stratum(samples, weight))


#: A replicate in progress. It yields points to be evaluated, and is sent them back with values.
_Simulation = Generator[np.ndarray, Samples, None]


def simulate_together(
    limit_state: LimitState, numbers: Iterable[int], size: int, seed: int, keep_points: bool
) -> tuple[list[Replicate], list[Response]]:
    """Run some replicates to their ends, with `size` samples in each level of each.

    `numbers` choose the replicates' streams of random numbers. Returns the replicates, and the
    response to every batch of points that was evaluated.
    """
    replicates = []
    waiting: dict[_Simulation, np.ndarray] = {}  # the points that each one wants evaluated
    for number in numbers:
        replicate = Replicate(keep_points)
        simulation = _simulate(limit_state, size, generator(seed, number), replicate)
        replicates.append(replicate)
        waiting[simulation] = next(simulation)

    responses = []
    while waiting:
        u = np.hstack(list(waiting.values()))
        response = limit_state.evaluate(u)[1]  # the inputs are freed at once
        responses.append(replace(response, labels=None))
        batch = Samples(u, response.values, response.labels)
        start = 0
        for simulation, points in list(waiting.items()):
            stop = start + points.shape[1]
            try:
                waiting[simulation] = simulation.send(batch.take(slice(start, stop)))
            except StopIteration:
                del waiting[simulation]
            start = stop
    return replicates, responses


def _simulate(
    limit_state: LimitState, size: int, rng: np.random.Generator, replicate: Replicate
) -> _Simulation:
    """Fill `replicate`, level by level, until a tenth of a level's samples fail."""
    chains = size // CHAIN_LENGTH
    level = yield rng.standard_normal((limit_state.joint.dimension, size))
    level_probability = 1.0
    step_size = _FIRST_STEP_SIZE
    for _ in range(_MOST_LEVELS):
        # Cutting at the first sample left out, not at the last one kept, keeps pf unbiased.
        values = level.ranking_values
        cut = np.partition(values, chains)[chains]
        on_plateau = cut == values.min()
        if cut < limit_state.threshold or on_plateau:
            break
        kept = values < cut
        replicate.add(level.take(~kept), level_probability)
        level_probability *= float(kept.mean())
        # Ties can leave fewer samples than chains. Some then start more than one.
        starts = level.take(np.resize(rng.permutation(np.flatnonzero(kept)), chains))
        level, step_size = yield from _grow_chains(starts, cut, step_size, rng)
    replicate.add(level, level_probability)


def _grow_chains(
    starts: Samples, cut: float, step_size: float, rng: np.random.Generator
) -> Generator[np.ndarray, Samples, tuple[Samples, float]]:
    """Grow a chain below `cut` from each start. Returns all their states, and the tuned step size.

    A chain at u proposes sqrt(1 - s^2) u + s xi, where s is the step size and xi is standard
    normal. That leaves the standard normal distribution unchanged, so it works in any dimension.
    """
    chains = starts.values.size
    chain = np.arange(chains)
    states = [starts]
    for _ in range(CHAIN_LENGTH - 1):
        current = states[-1]
        xi = rng.standard_normal(current.u.shape)
        proposed = yield math.sqrt(1 - step_size**2) * current.u + step_size * xi
        accepted = proposed.ranking_values < cut
        current_then_proposed = _concatenate([current, proposed])
        states.append(current_then_proposed.take(np.where(accepted, chains + chain, chain)))
        step_size = min(step_size * math.exp((accepted.mean() - _TARGET_ACCEPTANCE) / 2), 1.0)
    return _concatenate(states), step_size
