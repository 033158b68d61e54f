"""Subset simulation: a small pf as a product of larger conditional probabilities.

`subset_chains.py` runs the simulation. Its samples depend on each other, so it is run as many
independent replicates: pf is their mean, and the interval comes from their scatter.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Checkpoint, Estimate
from slopecal.reliability.estimators.intervals import binomial_interval, variance_interval
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.sampling import chunk_size
from slopecal.reliability.estimators.simulation import Run, final_estimate, map_on_threads
from slopecal.reliability.estimators.subset_chains import CHAIN_LENGTH, Replicate, simulate_together
from slopecal.reliability.estimators.tally import Tally
from slopecal.stability.model.inputs import InputError

#: Enough for their scatter to give a fair interval.
_FEWEST_REPLICATES = 20
#: The limits on the number of samples in one level of one replicate.
_SMALLEST_LEVEL = 100
_LARGEST_LEVEL = 5000
#: A level is made smaller to fit in a chunk, but not smaller than this.
_SMALLEST_LEVEL_FOR_MEMORY = 1000
_FEWEST_SAMPLES = _FEWEST_REPLICATES * _SMALLEST_LEVEL


class _ReplicatePf(NamedTuple):
    """One replicate's estimates, and whether it went beyond its first level."""

    failed: float
    failed_or_unsolved: float
    used_chains: bool


def subset_simulation(limit_state: LimitState, run: Run) -> Estimate:
    """Estimate pf from independent replicates, which share `run.samples` samples at each level."""
    size, groups = _plan(limit_state, run.samples)

    def simulate(group: range) -> tuple[list[Replicate], list[Response]]:
        return simulate_together(limit_state, group, size, run.seed, run.observer is not None)

    evaluated = Tally(limit_state.threshold)  # every point, for the counts and notes
    weighted = Tally(limit_state.threshold)  # the strata, for the moments and labels
    pfs: list[_ReplicatePf] = []
    history: list[Checkpoint] = []
    with closing(map_on_threads(simulate, groups, run.jobs)) as results:
        for replicates, responses in results:
            for response in responses:
                evaluated.add(response)
            for replicate in replicates:
                _report_strata(limit_state, run, replicate, weighted)
                pfs.append(_pf_of(replicate, limit_state.threshold))
                if _is_checkpoint(len(pfs)):
                    history.append(_checkpoint(pfs, size))
            if len(pfs) >= _FEWEST_REPLICATES and run.is_precise_enough(_checkpoint(pfs, size)):
                break

    last = _checkpoint(pfs, size)
    earlier = [checkpoint for checkpoint in history if checkpoint.n < last.n]
    result = final_estimate("subset", limit_state, run, evaluated, (*earlier, last), _warnings(pfs))
    return replace(result, mean=weighted.mean, sd=weighted.sd, label_shares=weighted.label_shares)


def _plan(limit_state: LimitState, samples: int) -> tuple[int, Iterator[range]]:
    """The samples in one level of a replicate, and the groups of replicates that run together."""
    if samples < _FEWEST_SAMPLES:
        raise InputError(
            f"subset simulation needs {_FEWEST_SAMPLES:,} samples or more; got {samples}", "samples"
        )
    chunk = chunk_size(limit_state.joint.width)
    memory_limit = max(chunk, _SMALLEST_LEVEL_FOR_MEMORY)
    size = min(samples // _FEWEST_REPLICATES, _LARGEST_LEVEL, memory_limit)
    size -= size % CHAIN_LENGTH
    replicates = range(samples // size)
    group_size = min(max(chunk // size, 1), _FEWEST_REPLICATES)
    return size, (replicates[first : first + group_size] for first in replicates[::group_size])


def _report_strata(limit_state: LimitState, run: Run, replicate: Replicate, tally: Tally) -> None:
    """Pass a replicate's weighted samples to `tally`, and to the observer."""
    for samples, weight in replicate.strata:
        weights = np.full(samples.values.size, weight)
        response = Response(samples.values, samples.labels, weights=weights)
        tally.add(response)
        if run.observer is not None:
            run.observer(limit_state.joint.transform(samples.u), response)


def _pf_of(replicate: Replicate, threshold: float) -> _ReplicatePf:
    """The probability of the last level, times the share of it that fails."""
    last_level, probability = replicate.strata[-1]
    return _ReplicatePf(
        failed=probability * float(np.mean(last_level.values < threshold)),
        failed_or_unsolved=probability * float(np.mean(last_level.ranking_values < threshold)),
        used_chains=len(replicate.strata) > 1,
    )


def _is_checkpoint(replicates: int) -> bool:
    """The history has an entry after 2, 3, ... 20 replicates, and then after every 20."""
    return 1 < replicates <= _FEWEST_REPLICATES or replicates % _FEWEST_REPLICATES == 0


def _checkpoint(pfs: Sequence[_ReplicatePf], size: int) -> Checkpoint:
    """The mean pf of some replicates, and its interval. Each has `size` samples at a level."""
    replicates = len(pfs)
    used_chains = any(pf.used_chains for pf in pfs)

    def interval(estimates: np.ndarray) -> tuple[float, float]:
        p = float(estimates.mean())
        # Without chains this is plain Monte Carlo. Chains that found no failure may have gone the
        # wrong way, so then too only the first level bounds pf.
        if p == 0 or not used_chains:
            return binomial_interval(round(p * replicates * size), replicates * size)
        return variance_interval(p, float(estimates.var(ddof=1)) / replicates, replicates)

    failed = np.array([pf.failed for pf in pfs])
    failed_or_unsolved = np.array([pf.failed_or_unsolved for pf in pfs])
    low, _ = interval(failed)
    _, high = interval(failed_or_unsolved)
    return Checkpoint(replicates * size, float(failed_or_unsolved.mean()), low, high)


def _warnings(pfs: Sequence[_ReplicatePf]) -> Iterator[str]:
    estimates = np.array([pf.failed_or_unsolved for pf in pfs])
    if estimates.any() and estimates.std(ddof=1) > estimates.mean():
        yield findings.subset_runs_disagree()
