"""Bishop's method of columns, for masses that turn about an axis along an embankment.

A mass is made of *rings*: each is a surface of `Slices`, whose terms are moments per unit length
over the cylinder's radius. Its equation is Bishop's, summed over rings and control points,

    g(F) = sum[ weight (resistance(F) - drive) ] = 0,

so strength is sampled at the control points and the moments are linear between them.
"""

import math

import numpy as np

from slopecal.kernels.jit import inlined, inner, kernel
from slopecal.kernels.layout import PENDING, Floats, Ints, Lanes, Slices, Work, workspace
from slopecal.kernels.methods.binding import bind, clear, load_block
from slopecal.kernels.methods.simplified import (
    MOST_PASSES,
    TIGHT,
    halley_step,
    prepare,
    start_lanes,
)
from slopecal.kernels.methods.terms import sum_resistance, sum_terms

# Rows of a scan's outcome: the first control point by which a mass has failed, whether a moment
# was not a number, and whether some m-alpha of the cylinder was not positive.
FIRST_FAILURE, NOT_A_NUMBER, LOCKED = range(3)


@inlined
def _weighted(weights: Floats, terms: Floats) -> float:
    total = 0.0
    for j in range(len(weights)):
        total += weights[j] * terms[j] if weights[j] > 0.0 else 0.0
    return total


@inner
def _solve_mass(slices: Slices, first: int, weights: Floats, work: Work, whole: Lanes) -> float:
    """One mass, with its control points in the lanes and its sums in lane 0 of `whole`."""
    lanes, points = work.lanes[0], weights.shape[1]
    whole.drive[0], whole.floor[0], whole.wanted[0] = 0.0, 0.0, 1
    for ring in range(len(weights)):
        bind(slices, first + ring, work, points)
        prepare(slices, first + ring, True, work, points)
        whole.drive[0] += _weighted(weights[ring], lanes.drive)
        for j in range(points):
            if weights[ring, j] > 0.0:
                whole.floor[0] = max(whole.floor[0], lanes.floor[j])
    start_lanes(slices, first, whole, 1)
    for _ in range(MOST_PASSES):
        if whole.status[0] != PENDING:
            return whole.factor[0]
        whole.force[0] = whole.force_df[0] = whole.force_dl[0] = 0.0
        for j in range(points):
            lanes.factor[j] = whole.factor[0]
        for ring in range(len(weights)):
            bind(slices, first + ring, work, points)
            sum_terms(slices, first + ring, True, work, 0, points)
            whole.force[0] += _weighted(weights[ring], lanes.force)
            whole.force_df[0] += _weighted(weights[ring], lanes.force_df)
            whole.force_dl[0] += _weighted(weights[ring], lanes.force_dl)
        halley_step(whole, TIGHT, 0, 1)
    return math.nan


@kernel
def _solve_masses(
    slices: Slices, values: Floats, weights: Floats, jobs: Ints, work: Work, sums: Work, out: Floats
) -> None:
    rings, points = weights.shape[1], weights.shape[2]
    for k in range(len(jobs)):
        mass, sample = jobs[k, 0], jobs[k, 1]
        load_block(values, sample * points, points, work)
        own = weights[min(mass, len(weights) - 1)]
        out[k] = _solve_mass(slices, mass * rings, own, work, sums.lanes[0])


def solve_masses(
    slices: Slices, values: Floats, weights: Floats, mass: Ints, sample: Ints
) -> Floats:
    """F of each pair of a `mass` and a `sample`: infinite if undriven, NaN without a root.

    `values` is (rows, samples, points), with no more points than lanes. `weights` is
    (masses or 1, rings, points), and mass m owns the surfaces from m times rings.
    """
    jobs = np.stack(np.broadcast_arrays(mass, sample), axis=1).astype(np.int64)
    rows, out = len(values), np.empty(len(jobs))
    flat = np.ascontiguousarray(values, np.float64).reshape(rows, -1)
    work, sums = workspace(slices, rows, values.shape[2]), workspace(slices, 0, 0)
    _solve_masses(slices, flat, np.ascontiguousarray(weights), jobs, work, sums, out)
    return out


@inner
def _margin(slices: Slices, s: int, work: Work, out: Floats, outcome: Ints) -> None:
    """A ring's resistance less its drive. Below the floor of F, its mass cannot be in failure."""
    lanes, n = work.lanes[0], len(out)
    bind(slices, s, work, n)
    prepare(slices, s, True, work, n)
    sum_resistance(slices, s, work, n)
    for j in range(n):
        out[j] = math.inf if lanes.factor[j] <= lanes.floor[j] else lanes.force[j] - lanes.drive[j]
    unknown, locked = outcome[NOT_A_NUMBER], outcome[LOCKED]
    for j in range(n if s == 0 else 0):
        unknown[j] |= out[j] != out[j]
        locked[j] |= lanes.factor[j] <= lanes.floor[j]


@inner
def _add_end(
    out: Floats, margins: Floats, ends: Floats, shape: int, joint: int, outward: int
) -> None:
    """Add the margin of an end that meets the cylinder at control point `joint`."""
    rings = ends.shape[1]
    for ring in range(rings):
        for offset in range(ends.shape[2]):
            weight = ends[shape, ring, offset]
            if weight > 0.0:
                row = margins[
                    1 + shape * rings + ring, (joint + outward * offset) % len(margins[0])
                ]
                for j in range(len(out)):
                    out[j] += weight * row[j]


@kernel
def _scan(
    slices: Slices,
    values: Floats,
    level: Floats,
    spacing: float,
    ends: Floats,
    reach: Ints,
    work: Work,
    margins: Floats,
    least: Floats,
    total: Floats,
    outcome: Ints,
) -> None:
    """Kadane's method. `least` is the lowest margin of any left end and cylinder up to a point.

    `margins` and `least` are circular, and remember as many points as the longest end spans.
    """
    n, depth, first = len(level), len(least), outcome[FIRST_FAILURE]
    for j in range(n):
        work.lanes[0].factor[j] = level[j]
    for p in range(values.shape[1] // n):
        now, before = p % depth, (p + depth - 1) % depth
        load_block(values, p * n, n, work)
        for s in range(len(margins)):
            _margin(slices, s, work, margins[s, now], outcome)
        best, last, here, behind = least[now], least[before], margins[0, now], margins[0, before]
        for j in range(n):
            best[j] = last[j] + 0.5 * spacing * (here[j] + behind[j]) if p else math.inf
        for shape in range(len(reach)):
            if p >= reach[shape]:
                clear(total, n)
                _add_end(total, margins, ends, shape, p, -1)
                for j in range(n):
                    best[j] = min(best[j], total[j])
        for shape in range(len(reach)):
            if p >= reach[shape]:
                joined = least[(p - reach[shape]) % depth]
                clear(total, n)
                _add_end(total, margins, ends, shape, p - reach[shape], 1)
                for j in range(n):
                    first[j] = min(first[j], p) if joined[j] + total[j] < 0.0 else first[j]


def scan(
    slices: Slices, values: Floats, level: Floats, spacing: float, ends: Floats, outcome: Ints
) -> None:
    """Try one circle at every position and width, in time proportional to the length.

    A mass has F below `level` where its g(level) is negative, and g adds along the length.
    `values` is (rows, points, samples), with no more samples than lanes. Surface 0 is the cylinder
    and the rest are the rings of each shape of end; `ends` is (shapes, rings, points), the weights
    outward from the cylinder. `outcome` is (3, samples), and keeps what earlier circles found.
    """
    rows, n, depth = len(values), len(level), max(ends.shape[2], 2)
    reach = np.array([np.flatnonzero(shape.any(axis=0))[-1] for shape in ends], np.int64)
    flat = np.ascontiguousarray(values, np.float64).reshape(rows, -1)
    scratch = np.zeros((len(slices.per_surface), depth, n)), np.zeros((depth, n)), np.zeros(n)
    work = workspace(slices, rows, n)
    _scan(slices, flat, level, float(spacing), ends, reach, work, *scratch, outcome)
