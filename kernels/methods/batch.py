"""Solve many samples on many surfaces, by any method of slices. Python enters here."""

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
)
from slopecal.kernels.methods.binding import bind, load_block
from slopecal.kernels.methods.ordinary import solve_ordinary
from slopecal.kernels.methods.rigorous import solve_rigorous
from slopecal.kernels.methods.simplified import TIGHT_TOLERANCE, solve_simplified
from slopecal.kernels.methods.workspace import Work, workspace

# Columns of a job, which is one block of consecutive samples on a run of surfaces.
_FIRST_SURFACE = 0
_END_SURFACE = 1  # one past the last
_FIRST_SAMPLE = 2
_SAMPLE_COUNT = 3  # at most LANES
_FIRST_OUTPUT = 4  # the column of the results for the block's first sample
_JOB_COLUMNS = 5


class Solutions(NamedTuple):
    """The solutions of some samples on some surfaces.

    Attributes
    ----------
    factor : (surfaces, samples) float
        F. It is infinite where the status is NO_DRIVE, and NaN where it is NO_ROOT.
    status : (surfaces, samples) int
        One of the status codes in `layout`.
    ratio : (surfaces, samples) float, or None
        lambda, if it was asked for and the method has one. It is NaN where none was found.
    """

    factor: Floats
    status: NDArray[np.int8]
    ratio: Floats | None


def solve(slices: Slices, values: Floats, method: int, need_ratio: bool = False) -> Solutions:
    """The factor of safety of every sample on every surface.

    Parameters
    ----------
    slices : Slices
        The surfaces.
    values : (rows, samples) float
        The samples: see `layout`.
    method : int
        One of the methods in `layout`.
    need_ratio : bool
        Whether to return lambda too.
    """
    samples = values.shape[1]
    starts = np.arange(0, samples, LANES)
    jobs = np.zeros((len(starts), _JOB_COLUMNS), np.int64)
    jobs[:, _END_SURFACE] = len(slices.per_surface)
    jobs[:, _FIRST_SAMPLE] = jobs[:, _FIRST_OUTPUT] = starts
    jobs[:, _SAMPLE_COUNT] = np.minimum(samples - starts, LANES)
    return _run_jobs(slices, values, jobs, samples, method, need_ratio)


def solve_paired(
    slices: Slices, values: Floats, sample: Ints, method: int, need_ratio: bool = False
) -> Solutions:
    """As `solve`, but surface s gets only the sample ``sample[s]``. The results have one column."""
    # Neighbouring surfaces that have the same sample make one job.
    begins_job = np.concatenate([[True], sample[1:] != sample[:-1]])
    starts = np.flatnonzero(begins_job[: len(sample)])
    jobs = np.zeros((len(starts), _JOB_COLUMNS), np.int64)
    jobs[:, _FIRST_SURFACE] = starts
    jobs[:-1, _END_SURFACE] = starts[1:]
    jobs[-1:, _END_SURFACE] = len(sample)
    jobs[:, _FIRST_SAMPLE] = sample[starts]
    jobs[:, _SAMPLE_COUNT] = 1
    return _run_jobs(slices, values, jobs, 1, method, need_ratio)


def tie_forces(slices: Slices, values: Floats) -> Floats:
    """The force in each tie of the first surface, for the first sample."""
    ties = slices.first_tie[1]
    if not ties:
        return np.empty(0)
    work = workspace(slices, len(values), 1)
    _bind_first_surface(slices, np.ascontiguousarray(values, np.float64), work)
    last_row_first = work.values[::-1, 0]
    return last_row_first[:ties].copy()


def rigorous_flag(method: int, need_ratio: bool = False) -> bool | None:
    """`need_ratio` as `solve_block` takes it: None unless the method is a rigorous one.

    Numba compiles a kernel apart for None, and leaves the rigorous solver out of that version.
    """
    return need_ratio if method in (SPENCER, MORGENSTERN_PRICE) else None


@inner
def solve_block(
    slices: Slices, surface: int, method: int, need_ratio: bool | None, work: Work, n_lanes: int
) -> None:
    """After `bind`, solve the wanted lanes. `need_ratio` comes from `rigorous_flag`."""
    if need_ratio is not None:
        solve_rigorous(slices, surface, method == MORGENSTERN_PRICE, need_ratio, work, n_lanes)
    elif method == ORDINARY:
        solve_ordinary(slices, surface, work, n_lanes)
    else:
        solve_simplified(slices, surface, method == BISHOP, TIGHT_TOLERANCE, work, n_lanes)
        if method == JANBU:
            for j in range(n_lanes):
                work.lanes[0].factor[j] *= slices.per_surface[surface, JANBU_F0]


def _run_jobs(
    slices: Slices, values: Floats, jobs: Ints, columns: int, method: int, need_ratio: bool
) -> Solutions:
    """Make room for results with this many columns, and solve the jobs."""
    values = np.ascontiguousarray(values, np.float64)
    flag = rigorous_flag(method, need_ratio)
    shape = (len(slices.per_surface), columns)
    factor = np.empty(shape)
    status = np.empty(shape, np.int8)
    ratio = np.empty(shape if flag else (0, 0))
    work = workspace(slices, len(values), columns)
    _solve_jobs(slices, values, jobs, method, flag, work, factor, status, ratio)
    return Solutions(factor, status, ratio if flag else None)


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
    """Fill `factor` and `status`, and `ratio` unless it is empty."""
    lanes = work.lanes[0]
    for j in range(LANES):
        lanes.wanted[j] = 1
    for job in jobs:
        n_lanes = job[_SAMPLE_COUNT]
        column = job[_FIRST_OUTPUT]
        load_block(values, job[_FIRST_SAMPLE], n_lanes, work)
        for surface in range(job[_FIRST_SURFACE], job[_END_SURFACE]):
            bind(slices, surface, work, n_lanes)
            solve_block(slices, surface, method, need_ratio, work, n_lanes)
            factor_out = factor[surface, column:]
            status_out = status[surface, column:]
            for j in range(n_lanes):
                factor_out[j], status_out[j] = lanes.factor[j], lanes.status[j]
            if len(ratio):
                for j in range(n_lanes):
                    ratio[surface, column + j] = lanes.ratio[j]


@kernel
def _bind_first_surface(slices: Slices, values: Floats, work: Work) -> None:
    """`bind` the first sample to the first surface."""
    load_block(values, 0, 1, work)
    bind(slices, 0, work, 1)
