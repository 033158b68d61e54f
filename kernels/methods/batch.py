"""Solve a batch of samples on a set of surfaces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import (
    BISHOP,
    JANBU,
    JANBU_F0,
    LANES,
    MORGENSTERN_PRICE,
    ORDINARY,
    SPENCER,
    Floats,
    Ints,
    Slices,
    Work,
    workspace,
)
from slopecal.kernels.methods.binding import bind, load_block
from slopecal.kernels.methods.ordinary import solve_ordinary
from slopecal.kernels.methods.rigorous import solve_rigorous
from slopecal.kernels.methods.simplified import TIGHT, solve_simplified


class Solutions(NamedTuple):
    """Arrays of (surfaces, samples). F is infinite with NO_DRIVE and NaN with NO_ROOT."""

    factor: Floats
    status: NDArray[np.int8]
    ratio: Floats | None  # lambda, when asked for


def rigorous_flag(method: int, need_ratio: bool = False) -> bool | None:
    """None for a simplified method: Numba then leaves the rigorous solver uncompiled."""
    return need_ratio if method in (SPENCER, MORGENSTERN_PRICE) else None


@inner
def solve_block(
    slices: Slices, s: int, method: int, need_ratio: bool | None, work: Work, n: int
) -> None:
    """Solve the wanted lanes on surface s, after `bind`."""
    if need_ratio is not None:
        solve_rigorous(slices, s, method == MORGENSTERN_PRICE, need_ratio, work, n)
    elif method == ORDINARY:
        solve_ordinary(slices, s, work, n)
    else:
        solve_simplified(slices, s, method == BISHOP, TIGHT, work, n)
        for j in range(n if method == JANBU else 0):
            work.lanes[0].factor[j] *= slices.per_surface[s, JANBU_F0]


@kernel
def _solve_jobs(
    slices: Slices,
    values: Floats,
    jobs: Ints,
    method: int,
    need_ratio: bool | None,
    work: Work,
    factor: Floats,
    status: NDArray[np.int8],
    ratio: Floats,
) -> None:
    """A job is (first surface, end surface, first sample, samples, first output column)."""
    lanes = work.lanes[0]
    for j in range(LANES):
        lanes.wanted[j] = 1
    for job in jobs:
        n, column = job[3], job[4]
        load_block(values, job[2], n, work)
        for s in range(job[0], job[1]):
            bind(slices, s, work, n)
            solve_block(slices, s, method, need_ratio, work, n)
            out, code = factor[s, column:], status[s, column:]
            for j in range(n):
                out[j], code[j] = lanes.factor[j], lanes.status[j]
            for j in range(n if len(ratio) else 0):
                ratio[s, column + j] = lanes.ratio[j]


def _run(
    slices: Slices, values: Floats, jobs: Ints, columns: int, method: int, need_ratio: bool
) -> Solutions:
    values = np.ascontiguousarray(values, np.float64)
    shape, flag = (len(slices.per_surface), columns), rigorous_flag(method, need_ratio)
    factor, status = np.empty(shape), np.empty(shape, np.int8)
    ratio = np.empty(shape if flag else (0, 0))
    work = workspace(slices, len(values), columns)
    _solve_jobs(slices, values, jobs, method, flag, work, factor, status, ratio)
    return Solutions(factor, status, ratio if flag else None)


def solve(slices: Slices, values: Floats, method: int, need_ratio: bool = False) -> Solutions:
    """The factor of safety of every sample (a column of `values`) on every surface."""
    samples = values.shape[1]
    starts = np.arange(0, samples, LANES)
    jobs = np.zeros((len(starts), 5), np.int64)
    jobs[:, 1], jobs[:, 3] = len(slices.per_surface), np.minimum(samples - starts, LANES)
    jobs[:, 2] = jobs[:, 4] = starts
    return _run(slices, values, jobs, samples, method, need_ratio)


def solve_paired(
    slices: Slices, values: Floats, sample: Ints, method: int, need_ratio: bool = False
) -> Solutions:
    """Solve surface s for the one sample `sample[s]`. The results have one column."""
    starts = np.flatnonzero(np.concatenate([[True], sample[1:] != sample[:-1]]))[: len(sample)]
    jobs = np.zeros((len(starts), 5), np.int64)
    jobs[:, 0], jobs[:-1, 1], jobs[-1:, 1] = starts, starts[1:], len(sample)
    jobs[:, 2], jobs[:, 3] = sample[starts], 1
    return _run(slices, values, jobs, 1, method, need_ratio)


@kernel
def _bind_first(slices: Slices, values: Floats, work: Work) -> None:
    load_block(values, 0, 1, work)
    bind(slices, 0, work, 1)


def tie_forces(slices: Slices, values: Floats) -> Floats:
    """The force in each tie of the first surface, for the first sample."""
    if not slices.first_tie[1]:
        return np.empty(0)
    work = workspace(slices, len(values), 1)
    _bind_first(slices, np.ascontiguousarray(values, np.float64), work)
    return work.x[::-1, 0][: slices.first_tie[1]].copy()
