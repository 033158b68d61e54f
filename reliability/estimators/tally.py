"""What is kept of a stream of responses: a few sums, whatever the number of samples."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint
from slopecal.reliability.estimators.intervals import Proportion
from slopecal.reliability.estimators.limit_state import Response, counted_notes

_FIRST_CHECKPOINT = 128


class Tally:
    """The parts of an `Estimate` that do not depend on how pf is found.

    Attributes
    ----------
    n : int
        The number of samples so far.
    unsolved, infinite : int
        How many of them were NaN, and how many were infinite.
    notes : Counter
        The responses' notes, summed.
    """

    def __init__(self, threshold: float) -> None:
        self._threshold = threshold
        self.n = 0
        self.unsolved = 0
        self.infinite = 0
        self.notes: Counter[str] = Counter()
        self._failures_by_label: defaultdict[int, float] = defaultdict(float)
        # These three are over the finite values. Without weights, each value weighs 1.
        self._total_weight = 0.0
        self._mean = 0.0
        self._squared_deviations = 0.0

    def add(self, response: Response) -> None:
        """Count one chunk of samples."""
        values, weights = response.values, response.weights
        self.n += values.size
        self.notes.update(counted_notes(response))
        if response.labels is not None:
            failed = values < self._threshold
            self._add_failures(response.labels[failed], _select(weights, failed))
        finite = np.isfinite(values)
        if finite.all():
            self._add_moments(values, weights)
        else:
            self.unsolved += int(np.isnan(values).sum())
            self.infinite += int(np.isinf(values).sum())
            self._add_moments(values[finite], _select(weights, finite))

    def _add_failures(self, labels: np.ndarray, weights: np.ndarray | None) -> None:
        distinct, index = np.unique(labels, return_inverse=True)
        totals = np.bincount(index, weights)
        for label, total in zip(distinct.tolist(), totals.tolist(), strict=True):
            self._failures_by_label[label] += total

    def _add_moments(self, values: np.ndarray, weights: np.ndarray | None) -> None:
        """Pool a chunk's mean and variance with those so far (Chan, Golub and LeVeque 1979).

        Deviations are taken from the chunk's own mean, so a large mean costs no digits.
        """
        chunk_weight = values.size if weights is None else float(weights.sum())
        if chunk_weight == 0:
            return
        chunk_mean = float(np.average(values, weights=weights))
        chunk_variance = float(np.average((values - chunk_mean) ** 2, weights=weights))
        shift = chunk_mean - self._mean
        new_total = self._total_weight + chunk_weight
        self._squared_deviations += chunk_weight * chunk_variance
        self._squared_deviations += shift * shift * self._total_weight * chunk_weight / new_total
        self._mean += shift * chunk_weight / new_total
        self._total_weight = new_total

    @property
    def mean(self) -> float | None:
        """The mean of the finite values, if there are any."""
        return self._mean if self._total_weight else None

    @property
    def sd(self) -> float | None:
        """The sample standard deviation of the finite values, if there are two or more."""
        finite = self.n - self.unsolved - self.infinite
        if not self._total_weight or finite < 2:
            return None
        return math.sqrt(self._squared_deviations / self._total_weight * finite / (finite - 1))

    @property
    def label_shares(self) -> dict[int, float]:
        """The share of the solved failures that carries each label, largest first."""
        failures = self._failures_by_label
        total = sum(failures.values())
        ranked = sorted(failures, key=lambda label: (-failures[label], label))
        return {label: failures[label] / total for label in ranked if failures[label]}

    def warnings(self) -> Iterator[str]:
        """The warnings about samples without a finite value."""
        if self.unsolved:
            yield findings.unsolved_samples(self.unsolved, self.n)
        if self.infinite:
            yield findings.infinite_samples(self.infinite, self.n)


class RunningPf:
    """pf and its interval, as samples arrive.

    An unsolved sample may or may not have failed, so two proportions are kept.

    Attributes
    ----------
    failed : Proportion
        The samples that were solved, and failed. They set the low end of the interval.
    failed_or_unsolved : Proportion
        Those and the unsolved ones. They give pf, and the high end.
    """

    def __init__(self, threshold: float, new_proportion: Callable[[], Proportion]) -> None:
        self._threshold = threshold
        self.failed = new_proportion()
        self.failed_or_unsolved = new_proportion()
        self._history: list[Checkpoint] = []

    def add(self, response: Response) -> None:
        """Count one chunk of samples, and record any checkpoints that fall within it."""
        before = self.failed.n
        size = response.values.size
        stops = [n - before for n in _checkpoint_counts(before + size) if n > before]
        for start, stop in pairwise(sorted({0, *stops, size})):
            part = slice(start, stop)
            values = response.values[part]
            weights = _select(response.weights, part)
            self.failed.add(values < self._threshold, weights)
            safe = values >= self._threshold  # false for NaN
            self.failed_or_unsolved.add(~safe, weights)
            if stop in stops:
                self._history.append(self.checkpoint())

    def checkpoint(self) -> Checkpoint:
        """The estimate so far."""
        low, high = self.failed_or_unsolved.interval()
        if self.failed.hits != self.failed_or_unsolved.hits:
            low_if_unsolved_are_safe, _ = self.failed.interval()
            low = min(low, low_if_unsolved_are_safe)
        return Checkpoint(self.failed_or_unsolved.n, self.failed_or_unsolved.p, low, high)

    def history(self) -> tuple[Checkpoint, ...]:
        """The recorded checkpoints, ending with the estimate so far."""
        earlier = [checkpoint for checkpoint in self._history if checkpoint.n < self.failed.n]
        return (*earlier, self.checkpoint())


def _checkpoint_counts(most: int) -> Iterator[int]:
    """128, 192, 256, 384, ... up to `most`: about evenly spaced on a logarithmic axis."""
    power_of_two = _FIRST_CHECKPOINT
    while power_of_two <= most:
        yield power_of_two
        halfway_to_next = power_of_two * 3 // 2
        if halfway_to_next <= most:
            yield halfway_to_next
        power_of_two *= 2


def _select(weights: np.ndarray | None, which: np.ndarray | slice) -> np.ndarray | None:
    return None if weights is None else weights[which]
