"""Running estimates of a probability, each with its 95 % interval.

All are the intervals of Clopper and Pearson (1934). Where samples are stratified or weighted, their
number is replaced by the number of plain samples that would give the variance observed (Korn and
Graubard 1998). The interval is then the usual symmetric one with many failures, and keeps its skew
with few.

A "hit" is a sample in the event whose probability is wanted.
"""

import numpy as np
from scipy import special

from slopecal.reliability.estimators.sampling import REPLICATES

#: The probability beyond each end of a 95 % interval.
_TAIL = 0.025
#: With more samples than this for each hit, SciPy's inverse beta is inaccurate.
_POISSON_LIMIT = 1e9
#: The replicates' whole counts can all agree by chance while their total is still out by two or
#: three. So the variance of the total is taken as at least this, or as binomial if that is less.
_LEAST_COUNT_VARIANCE = 2.0


def binomial_interval(hits: float, n: float) -> tuple[float, float]:
    """The 95 % interval of a probability, from `hits` in `n` samples. Neither need be whole."""
    if n > _POISSON_LIMIT * max(hits, 1):
        return _poisson_interval(hits, n)
    low = special.betaincinv(hits, n - hits + 1, _TAIL) if hits > 0 else 0.0
    high = special.betaincinv(hits + 1, n - hits, 1 - _TAIL) if hits < n else 1.0
    return float(low), float(high)


def _poisson_interval(hits: float, n: float) -> tuple[float, float]:
    """The limit of `binomial_interval` for a very rare event."""
    fewest = special.gammaincinv(hits, _TAIL) if hits > 0 else 0.0
    most = special.gammainccinv(hits + 1, _TAIL)
    return float(fewest / n), float(most / n)


def variance_interval(p: float, variance: float, groups: int) -> tuple[float, float]:
    """The 95 % interval of an estimate 0 < `p` < 1 that has this `variance`.

    The variance comes from the scatter of `groups` independent values, so it is itself uncertain.
    The ratio of Student's t to the normal score allows for that.
    """
    if variance <= 0 or groups < 2:
        return 0.0, 1.0
    t_over_z = special.stdtrit(groups - 1, _TAIL) / special.ndtri(_TAIL)
    equivalent_samples = p * (1 - p) / (variance * t_over_z**2)
    return binomial_interval(p * equivalent_samples, equivalent_samples)


class Proportion:
    """The share of independent samples that are in an event: `hits` out of `n`."""

    def __init__(self) -> None:
        self.n = 0
        self.hits = 0

    def add(self, in_event: np.ndarray, weights: np.ndarray | None) -> None:
        """Count the next samples, given whether each is in the event."""
        self.n += in_event.size
        self.hits += int(np.count_nonzero(in_event))

    @property
    def p(self) -> float:
        """The estimate of the event's probability."""
        return self.hits / self.n

    def interval(self) -> tuple[float, float]:
        """The 95 % interval of `p`."""
        return binomial_interval(self.hits, self.n)


class ReplicatedProportion(Proportion):
    """A proportion of stratified samples, whose error shows in the scatter of their replicates."""

    def __init__(self) -> None:
        super().__init__()
        self._hits_by_replicate = np.zeros(REPLICATES, dtype=np.int64)

    def add(self, in_event: np.ndarray, weights: np.ndarray | None) -> None:
        replicate_of_hit = (np.flatnonzero(in_event) + self.n) % REPLICATES
        self._hits_by_replicate += np.bincount(replicate_of_hit, minlength=REPLICATES)
        super().add(in_event, weights)

    def interval(self) -> tuple[float, float]:
        no_scatter_to_measure = self.hits in (0, self.n) or self.n < 2 * REPLICATES
        if no_scatter_to_measure:
            return super().interval()
        sizes = np.full(REPLICATES, self.n // REPLICATES)
        sizes[: self.n % REPLICATES] += 1
        excess_hits = self._hits_by_replicate - self.p * sizes
        observed_variance = REPLICATES * float(np.var(excess_hits, ddof=1))
        binomial_variance = self.hits * (1 - self.p)
        count_variance = max(observed_variance, min(binomial_variance, _LEAST_COUNT_VARIANCE))
        return variance_interval(self.p, count_variance / self.n**2, REPLICATES)


class WeightedProportion(Proportion):
    """A probability from independent, weighted samples: the weights of the hits, summed, over n.

    Parameters
    ----------
    largest_weight : float
        No weight is above this. It sets the interval when there are no hits.
    complement : bool
        Estimate the opposite event, and subtract from 1. That is better if it is the rare one.
    """

    def __init__(self, largest_weight: float, complement: bool) -> None:
        super().__init__()
        self._largest_weight = largest_weight
        self._complement = complement
        # Over the samples in the rare event.
        self._sum_of_weights = 0.0
        self._sum_of_squares = 0.0

    def add(self, in_event: np.ndarray, weights: np.ndarray | None) -> None:
        assert weights is not None
        rare_weights = weights[~in_event if self._complement else in_event]
        self._sum_of_weights += float(rare_weights.sum())
        self._sum_of_squares += float(np.square(rare_weights).sum())
        super().add(in_event, weights)

    @property
    def p(self) -> float:
        p_rare = min(self._sum_of_weights / self.n, 1.0)
        return 1 - p_rare if self._complement else p_rare

    @property
    def effective_hits(self) -> float:
        """The number of equally weighted samples that those in the rare event are worth."""
        return self._sum_of_weights**2 / self._sum_of_squares if self._sum_of_squares else 0.0

    def interval(self) -> tuple[float, float]:
        low, high = self._interval_of_rare_event()
        return (1 - high, 1 - low) if self._complement else (low, high)

    def _interval_of_rare_event(self) -> tuple[float, float]:
        p_rare = self._sum_of_weights / self.n
        if p_rare == 0:
            _, unweighted_high = binomial_interval(0, self.n)
            return 0.0, min(self._largest_weight * unweighted_high, 1.0)
        if p_rare >= 1:
            return 0.0, 1.0
        variance = (self._sum_of_squares / self.n - p_rare**2) / max(self.n - 1, 1)
        return variance_interval(p_rare, variance, self.n)
