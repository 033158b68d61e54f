"""Low quantiles of a stream, each with a distribution-free 95 % interval."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats

#: A target needs this many expected failures; fewer fix psi too loosely to design with.
LEAST_FAILURES = 10
#: Unsolved samples count as failures. Beyond this share of those expected, they would set psi.
MOST_UNSOLVED = 0.25


class Quantile(NamedTuple):
    value: float
    low: float
    high: float


def samples_needed(pf: float) -> int:
    return math.ceil(LEAST_FAILURES / pf - 1e-6)


def _ranks(pf: float, samples: int) -> tuple[int, int, int]:
    """Ranks from 1: the quantile's, and the order statistics that enclose it 95 % of the time."""
    from scipy.stats import binom

    low, high = binom.ppf([0.025, 0.975], samples, pf)
    return round(pf * samples), max(int(low), 1), min(int(high) + 1, samples)


class LowerTail:
    """Keeps only as many of the lowest values as the targets need."""

    def __init__(self, targets: Iterable[float], samples: int) -> None:
        self._ranks = {pf: _ranks(pf, samples) for pf in targets}
        most = max(high + MOST_UNSOLVED * pf * samples for pf, (*_, high) in self._ranks.items())
        self.keep = min(math.ceil(most), samples)
        self._parts: list[Floats] = []
        self._held = 0
        #: No later value at or above this can matter.
        self.bound = math.inf

    def add(self, values: Floats) -> None:
        self._parts.append(values[values <= self.bound])
        self._held += len(self._parts[-1])
        if self._held > 1.25 * self.keep:
            self._trim()

    def _trim(self) -> None:
        kept = np.partition(np.concatenate(self._parts), self.keep - 1)[: self.keep].copy()
        self._parts, self._held, self.bound = [kept], self.keep, float(kept[-1])

    def quantiles(self, unsolved: int = 0) -> dict[float, Quantile]:
        """`unsolved` values were added as the lowest of all; the high end takes them as highest."""
        self._trim()
        ordered = np.sort(self._parts[0])
        return {
            pf: Quantile(
                float(ordered[k - 1 : k + 1].mean()),
                float(ordered[low - 1]),
                float(ordered[min(high + unsolved, self.keep) - 1]),
            )
            for pf, (k, low, high) in self._ranks.items()
        }
