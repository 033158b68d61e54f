"""Bishop's method of columns, for masses that turn about an axis along an embankment.

A mass is made of *rings*: its cylinder, and the cross-sections of its ends. Each ring is a surface
of `Slices`, whose terms are moments per unit length over the cylinder's radius. Strengths are
sampled at *control points* along the embankment, and the moments are linear between them. So the
mass's equation is Bishop's (see `simplified`), summed over rings and control points,

    g(F) = sum[ weight (resistance(F) - drive) ] = 0,

where a weight is the length of embankment for which one ring at one control point stands.
"""

import math

import numpy as np

from slopecal.kernels.jit import inlined, inner, kernel
from slopecal.kernels.layout import PENDING, Floats, Ints, Slices
from slopecal.kernels.methods.binding import bind, load_block
from slopecal.kernels.methods.simplified import (
    MOST_PASSES,
    TIGHT_TOLERANCE,
    halley_step,
    set_drive_and_floor,
    start_lanes,
)
from slopecal.kernels.methods.terms import sum_terms
from slopecal.kernels.methods.workspace import Lanes, Work, workspace

_MASS, _SAMPLE = range(2)  # the columns of a job


def solve_masses(
    slices: Slices, values: Floats, weights: Floats, mass: Ints, sample: Ints
) -> Floats:
    """The factor of safety of each pair of a mass and a sample.

    Parameters
    ----------
    slices : Slices
        The rings of the first mass, then those of the second, and so on.
    values : (rows, samples, points) float
        The samples at each control point. There must be no more points than LANES.
    weights : (masses, rings, points) float
        The weights in g. If the first axis has length 1, all masses share them.
    mass, sample : (pairs,) int
        The pairs to solve. The two are broadcast together.

    Returns
    -------
    (pairs,) float
        F. It is infinite where nothing drives the mass, and NaN where g has no root.
    """
    rows, _, points = values.shape
    jobs = np.stack(np.broadcast_arrays(mass, sample), axis=1).astype(np.int64)
    flat_values = np.ascontiguousarray(values, np.float64).reshape(rows, -1)
    work = workspace(slices, rows, points)
    sums = workspace(slices, 0, 0)  # only its lanes are used
    factor = np.empty(len(jobs))
    _solve_masses(slices, flat_values, np.ascontiguousarray(weights), jobs, work, sums, factor)
    return factor


@kernel
def _solve_masses(
    slices: Slices, values: Floats, weights: Floats, jobs: Ints, work: Work, sums: Work, out: Floats
) -> None:
    """Fill `out` with each job's F. `values` is (rows, samples * points)."""
    rings, points = weights.shape[1], weights.shape[2]
    for job in range(len(jobs)):
        mass, sample = jobs[job, _MASS], jobs[job, _SAMPLE]
        load_block(values, sample * points, points, work)
        own_weights = weights[min(mass, len(weights) - 1)]
        out[job] = _solve_mass(slices, mass * rings, own_weights, work, sums.lanes[0])


@inner
def _solve_mass(
    slices: Slices, first_ring: int, weights: Floats, work: Work, whole: Lanes
) -> float:
    """F of one mass. Its control points are the lanes of `work`; its sums, lane 0 of `whole`."""
    lanes = work.lanes[0]
    points = weights.shape[1]
    whole.drive[0] = whole.floor[0] = 0.0
    whole.wanted[0] = 1
    for ring in range(len(weights)):
        bind(slices, first_ring + ring, work, points)
        set_drive_and_floor(slices, first_ring + ring, True, work, points)
        whole.drive[0] += _weighted_sum(weights[ring], lanes.drive)
        for j in range(points):
            if weights[ring, j] > 0.0:
                whole.floor[0] = max(whole.floor[0], lanes.floor[j])

    start_lanes(slices, first_ring, whole, 1)
    for _ in range(MOST_PASSES):
        if whole.status[0] != PENDING:
            return whole.factor[0]
        whole.resistance[0] = whole.decline[0] = whole.curvature[0] = 0.0
        for j in range(points):
            lanes.factor[j] = whole.factor[0]
        for ring in range(len(weights)):
            bind(slices, first_ring + ring, work, points)
            sum_terms(slices, first_ring + ring, True, work, 0, points)
            whole.resistance[0] += _weighted_sum(weights[ring], lanes.resistance)
            whole.decline[0] += _weighted_sum(weights[ring], lanes.decline)
            whole.curvature[0] += _weighted_sum(weights[ring], lanes.curvature)
        halley_step(whole, TIGHT_TOLERANCE, 0, 1)
    return math.nan


@inlined
def _weighted_sum(weights: Floats, terms: Floats) -> float:
    """The sum of weights times terms. A term with no weight is left out, even if it is NaN."""
    total = 0.0
    for j in range(len(weights)):
        total += weights[j] * terms[j] if weights[j] > 0.0 else 0.0
    return total
