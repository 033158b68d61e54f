"""What is kept of a stream of responses: a few sums, whatever the number of samples."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import count, pairwise, takewhile
from typing import Any

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint
from slopecal.reliability.estimators.intervals import Proportion
from slopecal.reliability.estimators.limit_state import Response


class Tally:
    """The moments of the finite values, the labels of the failures, and what must be reported."""

    def __init__(self, threshold: float) -> None:
        self.threshold = threshold
        self.n = self.unsolved = self.infinite = 0
        self.notes: Counter[str] = Counter()
        self._labels: defaultdict[int, float] = defaultdict(float)
        self._weight = self._mean = self._squares = 0.0

    def add(self, response: Response) -> None:
        """Take in a chunk."""
        values, weights = response.values, response.weights
        self.n += values.size
        self.notes.update({reason: int(n) for reason, n in response.notes.items() if n})
        if response.labels is not None:
            failed = values < self.threshold
            labels, which = np.unique(response.labels[failed], return_inverse=True)
            shares = np.bincount(which, None if weights is None else weights[failed])
            for label, share in zip(labels.tolist(), shares.tolist(), strict=True):
                self._labels[label] += share
        finite = np.isfinite(values)
        if not finite.all():
            self.unsolved += int(np.isnan(values).sum())
            self.infinite += int(np.isinf(values).sum())
            values, weights = values[finite], None if weights is None else weights[finite]
        self._add_moments(values, weights)

    def _add_moments(self, values: np.ndarray, weights: np.ndarray | None) -> None:
        # Squares are taken about each chunk's own mean, so a large mean costs no digits.
        weight = values.size if weights is None else float(weights.sum())
        if weight == 0:
            return
        mean = float(np.average(values, weights=weights))
        shift, total = mean - self._mean, self._weight + weight
        self._squares += weight * float(np.average((values - mean) ** 2, weights=weights))
        self._squares += shift * shift * self._weight * weight / total
        self._mean += shift * weight / total
        self._weight = total

    def summary(self) -> dict[str, Any]:
        """The fields of an `Estimate` that do not depend on how pf was found."""
        finite, total = self.n - self.unsolved - self.infinite, sum(self._labels.values())
        variance = self._squares / (self._weight or 1) * finite / max(finite - 1, 1)
        ranked = sorted(self._labels.items(), key=lambda item: (-item[1], item[0]))
        return {
            "mean": self._mean if self._weight else None,
            "sd": math.sqrt(variance) if self._weight and finite > 1 else None,
            "unsolved": self.unsolved,
            "notes": dict(self.notes),
            "label_shares": {label: share / total for label, share in ranked if share},
        }

    def warnings(self) -> Iterator[str]:
        """What the reader must know about samples without a finite value."""
        if self.unsolved:
            yield findings.unsolved_samples(self.unsolved, self.n)
        if self.infinite:
            yield findings.infinite_samples(self.infinite, self.n)


class Progress:
    """pf and its interval as samples arrive, with unsolved ones counted both ways."""

    def __init__(self, threshold: float, proportion: Callable[[], Proportion]) -> None:
        self._threshold = threshold
        self.surely, self.possibly = proportion(), proportion()
        self._history: list[Checkpoint] = []

    def add(self, response: Response) -> None:
        """Take in a chunk, pausing at each mark to note the estimate."""
        start, size = self.surely.n, response.values.size
        reached = takewhile(lambda n: n <= start + size, _marks())
        marks = [n - start for n in reached if n > start]
        for first, last in pairwise(sorted({0, *marks, size})):
            values = response.values[first:last]
            weights = None if response.weights is None else response.weights[first:last]
            self.surely.add(values < self._threshold, weights)
            self.possibly.add(~(values >= self._threshold), weights)
            if last in marks:
                self._history.append(self.now())

    def now(self) -> Checkpoint:
        """The estimate so far."""
        low, high = self.possibly.interval()
        if self.surely.hits != self.possibly.hits:
            low = min(low, self.surely.interval()[0])
        return Checkpoint(self.possibly.n, self.possibly.p, low, high)

    def history(self) -> tuple[Checkpoint, ...]:
        """The estimate at each mark, and last of all now."""
        return *(point for point in self._history if point.n < self.surely.n), self.now()


def _marks() -> Iterator[int]:
    """128, 192, 256, 384, ...: about evenly spaced on a logarithmic axis."""
    return (factor << power for power in count(6) for factor in (2, 3))
