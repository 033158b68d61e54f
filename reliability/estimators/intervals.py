"""Running estimates of a probability, each with its 95 % interval.

All are Clopper-Pearson intervals. Where samples are not plain and independent, the number of
samples is replaced by the number of plain ones that would give the variance observed. The interval
is then the usual symmetric one with many failures, and keeps its skew with few.
"""

import numpy as np
from scipy import special

from slopecal.reliability.estimators.sampling import REPLICATES

_TAIL = 0.025


def binomial_interval(hits: float, n: float) -> tuple[float, float]:
    """The Clopper-Pearson interval for `hits` out of `n`, which need not be whole."""
    if n > 1e9 * max(hits, 1):  # the Poisson limit, where the beta inverse loses its way
        low = special.gammaincinv(hits, _TAIL) if hits > 0 else 0.0
        return float(low / n), float(special.gammainccinv(hits + 1, _TAIL) / n)
    low = special.betaincinv(hits, n - hits + 1, _TAIL) if hits > 0 else 0.0
    high = special.betaincinv(hits + 1, n - hits, 1 - _TAIL) if hits < n else 1.0
    return float(low), float(high)


def variance_interval(p: float, variance: float, groups: int) -> tuple[float, float]:
    """The interval for 0 < `p` < 1, whose `variance` comes from the scatter of `groups` values."""
    if variance <= 0 or groups < 2:
        return 0.0, 1.0
    student = special.stdtrit(groups - 1, _TAIL) / special.ndtri(_TAIL)
    n = p * (1 - p) / (variance * student**2)
    return binomial_interval(p * n, n)


class Proportion:
    """The share of independent samples in an event."""

    def __init__(self) -> None:
        self.n = 0
        self.hits = 0

    def add(self, event: np.ndarray, weights: np.ndarray | None) -> None:
        """Count the next samples of the stream."""
        self.n += event.size
        self.hits += int(np.count_nonzero(event))

    @property
    def p(self) -> float:
        """The estimate."""
        return self.hits / self.n

    def interval(self) -> tuple[float, float]:
        """Its 95 % interval."""
        return binomial_interval(self.hits, self.n)


class ReplicatedProportion(Proportion):
    """The same for stratified samples, whose error shows in the scatter of their replicates."""

    def __init__(self) -> None:
        super().__init__()
        self._counts = np.zeros(REPLICATES, dtype=np.int64)

    def add(self, event: np.ndarray, weights: np.ndarray | None) -> None:
        replicate = (np.flatnonzero(event) + self.n) % REPLICATES
        self._counts += np.bincount(replicate, minlength=REPLICATES)
        super().add(event, weights)

    def interval(self) -> tuple[float, float]:
        if self.hits in (0, self.n) or self.n < 2 * REPLICATES:
            return super().interval()
        sizes = self.n // REPLICATES + (np.arange(REPLICATES) < self.n % REPLICATES)
        scatter = REPLICATES * float(np.var(self._counts - self.p * sizes, ddof=1))
        # Whole counts can all agree by chance while the total is still out by two or three.
        least = min(self.hits * (1 - self.p), 2.0)
        return variance_interval(self.p, max(scatter, least) / self.n**2, REPLICATES)


class WeightedProportion(Proportion):
    """The mean of weight x event over independent samples, with no weight above `heaviest`.

    With `complement`, it is one minus that of the opposite event: better when that is the rare one.
    """

    def __init__(self, heaviest: float, complement: bool) -> None:
        super().__init__()
        self._heaviest, self._complement = heaviest, complement
        self._sum = self._squares = 0.0

    def add(self, event: np.ndarray, weights: np.ndarray | None) -> None:
        assert weights is not None
        rare = weights[event != self._complement]
        self._sum += float(rare.sum())
        self._squares += float(np.square(rare).sum())
        super().add(event, weights)

    @property
    def p(self) -> float:
        rare = min(self._sum / self.n, 1.0)
        return 1 - rare if self._complement else rare

    @property
    def effective_hits(self) -> float:
        """The number of equally weighted samples that the rare event's samples are worth."""
        return self._sum**2 / self._squares if self._squares else 0.0

    def interval(self) -> tuple[float, float]:
        rare = self._sum / self.n
        if rare == 0:
            low, high = 0.0, min(self._heaviest * binomial_interval(0, self.n)[1], 1.0)
        elif rare >= 1:
            low, high = 0.0, 1.0
        else:
            variance = (self._squares / self.n - rare**2) / max(self.n - 1, 1)
            low, high = variance_interval(rare, variance, self.n)
        return (1 - high, 1 - low) if self._complement else (low, high)
