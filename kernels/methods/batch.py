"""Solve many samples on many surfaces, by any method of slices. Python enters here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slopecal.kernels.jit import kernel
from slopecal.kernels.layout import LANES, START_RATIO, Floats, Ints, Laws, Slices
from slopecal.kernels.methods.binding import bind, load_block
from slopecal.kernels.methods.block import rigorous_flag, solve_block
from slopecal.kernels.methods.stages.scratch import (
    Details,
    Scratch,
    own_row_count,
    scratch_space,
)
from slopecal.kernels.methods.stages.sequence import solve_in_stages
from slopecal.kernels.methods.workspace import Work, workspace
from slopecal.kernels.strength.columns import DRAWDOWN, ENVELOPE, LAW, RATIO_BEFORE

# Columns of a job, which is one block of consecutive samples on a run of surfaces.
_FIRST_SURFACE = 0
_END_SURFACE = 1  # one past the last
_FIRST_SAMPLE = 2
_SAMPLE_COUNT = 3  # at most LANES
_FIRST_OUTPUT = 4  # the column of the results for the block's first sample
_FIRST_OUTPUT_ROW = 5  # the row of the results for the first surface
_JOB_COLUMNS = 6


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
    details : Details or None
        Where strength depends on stress and each surface has one sample, the strengths found.
    """

    factor: Floats
    status: NDArray[np.int8]
    ratio: Floats | None
    details: Details | None = None


class _Staging(NamedTuple):
    """The arguments that only `solve_in_stages` takes."""

    after: Slices
    laws: Laws
    scratch: Scratch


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
    return _run_jobs(slices, values, jobs, (len(slices.per_surface), samples), method, need_ratio)


def solve_some(slices: Slices, values: Floats, surfaces: Ints, method: int) -> Solutions:
    """As `solve`, for at most LANES samples on some of the surfaces. Each of those has a row."""
    jobs = np.zeros((len(surfaces), _JOB_COLUMNS), np.int64)
    jobs[:, _FIRST_SURFACE] = surfaces
    jobs[:, _END_SURFACE] = surfaces + 1
    jobs[:, _SAMPLE_COUNT] = values.shape[1]
    jobs[:, _FIRST_OUTPUT_ROW] = np.arange(len(surfaces))
    return _run_jobs(slices, values, jobs, (len(surfaces), values.shape[1]), method, False)


def solve_paired(
    slices: Slices, values: Floats, sample: Ints, method: int, need_ratio: bool = False
) -> Solutions:
    """As `solve`, but surface s gets only the sample ``sample[s]``. The results have one column."""
    # Neighbouring surfaces that have the same sample make one job.
    begins_job = np.concatenate([[True], sample[1:] != sample[:-1]])
    starts = np.flatnonzero(begins_job[: len(sample)])
    jobs = np.zeros((len(starts), _JOB_COLUMNS), np.int64)
    jobs[:, _FIRST_SURFACE] = jobs[:, _FIRST_OUTPUT_ROW] = starts
    jobs[:-1, _END_SURFACE] = starts[1:]
    jobs[-1:, _END_SURFACE] = len(sample)
    jobs[:, _FIRST_SAMPLE] = sample[starts]
    jobs[:, _SAMPLE_COUNT] = 1
    return _run_jobs(slices, values, jobs, (len(slices.per_surface), 1), method, need_ratio)


def tie_forces(slices: Slices, values: Floats) -> Floats:
    """The force in each tie of the first surface, for the first sample."""
    ties = slices.first_tie[1]
    if not ties:
        return np.empty(0)
    work = workspace(slices, len(values), 1)
    _bind_first_surface(slices, np.ascontiguousarray(values, np.float64), work)
    last_row_first = work.values[::-1, 0]
    return last_row_first[:ties].copy()


def _run_jobs(
    slices: Slices,
    values: Floats,
    jobs: Ints,
    shape: tuple[int, int],
    method: int,
    need_ratio: bool,
) -> Solutions:
    """Make room for results of this shape, and solve the jobs."""
    values = np.ascontiguousarray(values, np.float64)
    _, columns = shape
    factor = np.empty(shape)
    status = np.empty(shape, np.int8)
    flag = rigorous_flag(method, need_ratio)
    has_ratio = bool(flag)
    ratio = np.empty(shape if has_ratio else (0, 0))
    rows = len(values)
    staging = details = None
    if laws := slices.laws:
        slices = slices._replace(laws=None)  # so that the solvers are compiled for one type
        scratch = scratch_space(slices, rows, with_details=columns == 1)
        staging = _Staging(slices_after(slices, laws), laws, scratch)
        if laws.procedure == DRAWDOWN:
            slices = _starting_before_drawdown(slices, laws)
        details = scratch.details if columns == 1 else None
        rows += own_row_count(slices)
        needs_stresses = laws.procedure == DRAWDOWN or laws.soils[:, LAW].max() >= ENVELOPE
        flag = rigorous_flag(method, need_ratio or bool(needs_stresses))
    work = workspace(slices, rows, columns)
    _solve_jobs(slices, staging, values, jobs, method, flag, work, factor, status, ratio)
    return Solutions(factor, status, ratio if has_ratio else None, details)


def slices_after(slices: Slices, laws: Laws) -> Slices:
    """The slices with the loads of the water after a drawdown, if there is one."""
    if laws.procedure != DRAWDOWN:
        return slices
    return slices._replace(
        loads=laws.loads_after, totals=laws.totals_after, tie_stress=laws.tie_stress_after
    )


def _starting_before_drawdown(slices: Slices, laws: Laws) -> Slices:
    """The slices with their own start for lambda, which the higher water changes a great deal."""
    ratio = laws.table[slices.first[:-1], RATIO_BEFORE]
    per_surface = slices.per_surface.copy()
    np.copyto(per_surface[:, START_RATIO], ratio, where=~np.isnan(ratio))
    return slices._replace(per_surface=per_surface)


@kernel
def _solve_jobs(
    slices: Slices,
    staging: _Staging | None,
    values: Floats,
    jobs: Ints,
    method: int,
    need_ratio: bool | None,
    work: Work,
    factor: Floats,
    status: NDArray[np.int8],
    ratio: Floats,
) -> None:
    """Fill `factor` and `status`, and `ratio` unless it is empty.

    Numba compiles this apart for a `staging` of None, and leaves the stages out of that version.
    """
    lanes = work.lanes[0]
    for j in range(LANES):
        lanes.wanted[j] = 1
    loaded = -1
    for job in jobs:
        n_lanes = job[_SAMPLE_COUNT]
        column = job[_FIRST_OUTPUT]
        if job[_FIRST_SAMPLE] != loaded:
            loaded = job[_FIRST_SAMPLE]
            load_block(values, loaded, n_lanes, work)
        for surface in range(job[_FIRST_SURFACE], job[_END_SURFACE]):
            if staging is None:
                bind(slices, surface, work, n_lanes)
                solve_block(slices, surface, method, need_ratio, work, n_lanes)
            else:
                after, laws, scratch = staging
                solve_in_stages(
                    slices, after, laws, surface, method, need_ratio, work, scratch, n_lanes
                )
            row = job[_FIRST_OUTPUT_ROW] + surface - job[_FIRST_SURFACE]
            factor_out = factor[row, column:]
            status_out = status[row, column:]
            for j in range(n_lanes):
                factor_out[j], status_out[j] = lanes.factor[j], lanes.status[j]
            if len(ratio):
                for j in range(n_lanes):
                    ratio[row, column + j] = lanes.ratio[j]


@kernel
def _bind_first_surface(slices: Slices, values: Floats, work: Work) -> None:
    """`bind` the first sample to the first surface."""
    load_block(values, 0, 1, work)
    bind(slices, 0, work, 1)
