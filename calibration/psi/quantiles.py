"""Low quantiles of values that arrive in chunks, each with a distribution-free 95 % interval.

The number of values below the pf-quantile is binomial, whatever their distribution. So the
interval lies between the two values whose ranks are that binomial's 2.5 % and 97.5 % points.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats

#: A target needs this many expected failures; fewer fix psi too loosely to design with.
LEAST_FAILURES = 10
#: Unsolved samples count as failures. Beyond this share of those expected, they would set psi.
MOST_UNSOLVED = 0.25
#: A tail may grow to this many times its size before it is trimmed, so that it is trimmed seldom.
_OVERFILL = 1.25
_ROUNDING_ERROR = 1e-6
_SURE_DEVIATIONS = 6.0  # of a binomial count, which is beyond them once in a billion


class Quantile(NamedTuple):
    """A quantile, and the ends of its 95 % interval."""

    value: float
    low: float
    high: float


class _Ranks(NamedTuple):
    """The ranks of a `Quantile`'s three values among all samples. The lowest has rank 1."""

    value: int
    low: int
    high: int


def samples_needed(pf: float) -> int:
    """The fewest samples with which a factor for this target is given."""
    return math.ceil(LEAST_FAILURES / pf - _ROUNDING_ERROR)


def _ranks(pf: float, samples: int) -> _Ranks:
    from scipy.stats import binom

    low, high = binom.ppf([0.025, 0.975], samples, pf)
    return _Ranks(round(pf * samples), low=max(int(low), 1), high=min(int(high) + 1, samples))


class LowerTail:
    """The lowest of `samples` values: only as many as the quantiles at `targets` need.

    Attributes
    ----------
    size : int
        How many values are needed.
    bound : float
        No later value above this can change a quantile.
    """

    def __init__(self, targets: Iterable[float], samples: int) -> None:
        self._ranks = {pf: _ranks(pf, samples) for pf in targets}
        highest_rank = max(
            ranks.high + MOST_UNSOLVED * pf * samples for pf, ranks in self._ranks.items()
        )
        self.size = min(math.ceil(highest_rank), samples)
        self.bound = math.inf
        self._samples = samples
        self._chunks: list[Floats] = []
        self._count = 0

    def most_among(self, count: int) -> int:
        """The most of the needed values that `count` of the samples can be expected to hold."""
        expected = self.size * count / self._samples
        return min(math.ceil(expected + _SURE_DEVIATIONS * (math.sqrt(expected) + 1.0)), self.size)

    def add(self, values: Floats) -> None:
        """Take the next chunk of values."""
        low_values = values[values <= self.bound]
        self._chunks.append(low_values)
        self._count += len(low_values)
        if self._count > _OVERFILL * self.size:
            self._trim()

    def quantiles(self, unsolved: int = 0) -> dict[float, Quantile]:
        """The quantile at each target, once all values have been added.

        `unsolved` of the values were added as the lowest of all. The high end of the interval
        treats them as the highest instead.
        """
        self._trim()
        ordered = np.sort(self._chunks[0])
        quantiles = {}
        for pf, ranks in self._ranks.items():
            either_side = ordered[ranks.value - 1 : ranks.value + 1]
            high_rank = min(ranks.high + unsolved, self.size)
            quantiles[pf] = Quantile(
                value=float(either_side.mean()),
                low=float(ordered[ranks.low - 1]),
                high=float(ordered[high_rank - 1]),
            )
        return quantiles

    def _trim(self) -> None:
        """Drop all but the `size` lowest values."""
        partitioned = np.partition(np.concatenate(self._chunks), self.size - 1)
        lowest = partitioned[: self.size].copy()  # a view would keep the rest in memory
        self._chunks = [lowest]
        self._count = self.size
        self.bound = float(lowest[-1])
