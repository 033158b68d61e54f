"""Whether a mass fails anywhere along an embankment, at any width.

A mass has F below a level exactly when its g(level) is negative (see `columns`). Call g(level) the
*margin*. It is the sum of the margins of the left end, the cylinder and the right end, and the
cylinder's is an integral along its length. So the lowest margin of all masses is a least sum over
a run of control points, which Kadane's algorithm finds in one sweep.
"""

import math

import numpy as np

from slopecal.kernels.jit import inner, kernel
from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.binding import bind, clear, load_block
from slopecal.kernels.methods.simplified import set_drive_and_floor
from slopecal.kernels.methods.terms import sum_resistance
from slopecal.kernels.methods.workspace import Work, workspace

# Rows of a scan's outcome.
FIRST_FAILURE = 0  # the first control point by which a whole mass has failed
NOT_A_NUMBER = 1  # 1 if a margin of the cylinder was NaN
LOCKED = 2  # 1 if some m-alpha of the cylinder was not positive, so that it could not fail there
OUTCOME_ROWS = 3

_CYLINDER = 0  # its surface; the rings of the ends follow
_LEFTWARD, _RIGHTWARD = -1, 1  # the way that an end runs from the cylinder


def scan(
    slices: Slices, values: Floats, level: Floats, spacing: float, ends: Floats, outcome: Ints
) -> None:
    """Try one circle at every position and width, in time proportional to the length.

    Parameters
    ----------
    slices : Slices
        The cylinder, and then the rings of each shape of end.
    values : (rows, points, samples) float
        The samples at each control point. There must be no more samples than LANES.
    level : (samples,) float
        The F below which each sample fails.
    spacing : float
        The distance between control points.
    ends : (shapes, rings, offsets) float
        Each ring's weights at the control points, counted outward from the cylinder.
    outcome : (OUTCOME_ROWS, samples) int
        Updated in place, so that it keeps what earlier circles found. Before the first circle,
        set FIRST_FAILURE to the number of points, and the other rows to 0.
    """
    rows = len(values)
    samples = len(level)
    end_spans = np.array([np.flatnonzero(shape.any(axis=0))[-1] for shape in ends], np.int64)
    flat_values = np.ascontiguousarray(values, np.float64).reshape(rows, -1)
    history = max(ends.shape[2], 2)  # the cylinder itself needs this point and the one before
    margins = np.zeros((len(slices.per_surface), history, samples))
    least = np.zeros((history, samples))
    end_margin = np.zeros(samples)
    work = workspace(slices, rows, samples)
    _scan(
        slices,
        flat_values,
        level,
        float(spacing),
        ends,
        end_spans,
        work,
        margins,
        least,
        end_margin,
        outcome,
    )


@kernel
def _scan(
    slices: Slices,
    values: Floats,
    level: Floats,
    spacing: float,
    ends: Floats,
    end_spans: Ints,
    work: Work,
    margins: Floats,
    least: Floats,
    end_margin: Floats,
    outcome: Ints,
) -> None:
    """Sweep the control points from left to right, with the samples in the lanes.

    Only the latest points are remembered: point p is at ``p % history``.

    Parameters
    ----------
    values : (rows, points * samples) float
        The samples.
    end_spans : (shapes,) int
        How many spacings each shape of end covers.
    margins : (surfaces, history, samples) float
        Scratch space for each ring's margin per unit length.
    least : (history, samples) float
        Scratch space for the lowest margin of any left end and cylinder that stop at a point.
    end_margin : (samples,) float
        Scratch space for the margin of one end.
    """
    n_lanes = len(level)
    history = len(least)
    first_failure = outcome[FIRST_FAILURE]
    for j in range(n_lanes):
        work.lanes[0].factor[j] = level[j]
    for point in range(values.shape[1] // n_lanes):
        here = point % history
        before = (point + history - 1) % history
        load_block(values, point * n_lanes, n_lanes, work)
        for surface in range(len(margins)):
            _set_ring_margin(slices, surface, work, margins[surface, here], outcome)

        # Lengthen the weakest cylinder so far, by the trapezium rule.
        least_here, least_before = least[here], least[before]
        margin_here, margin_before = margins[_CYLINDER, here], margins[_CYLINDER, before]
        for j in range(n_lanes):
            if point > 0:
                least_here[j] = least_before[j] + 0.5 * spacing * (
                    margin_here[j] + margin_before[j]
                )
            else:
                least_here[j] = math.inf

        # Or begin a new cylinder here, after a left end.
        for shape in range(len(end_spans)):
            if point >= end_spans[shape]:
                clear(end_margin, n_lanes)
                _add_end(end_margin, margins, ends, shape, point, _LEFTWARD)
                for j in range(n_lanes):
                    least_here[j] = min(least_here[j], end_margin[j])

        # Complete a mass, with a right end whose tip is here.
        for shape in range(len(end_spans)):
            if point >= end_spans[shape]:
                joint = point - end_spans[shape]
                least_at_joint = least[joint % history]
                clear(end_margin, n_lanes)
                _add_end(end_margin, margins, ends, shape, joint, _RIGHTWARD)
                for j in range(n_lanes):
                    fails = least_at_joint[j] + end_margin[j] < 0.0
                    first_failure[j] = min(first_failure[j], point) if fails else first_failure[j]


@inner
def _set_ring_margin(slices: Slices, surface: int, work: Work, out: Floats, outcome: Ints) -> None:
    """Set `out` to a ring's resistance less its drive, at the level in each lane's `factor`.

    Any root lies above the floor of F. So at a level below the floor, the margin is infinite.
    """
    lanes = work.lanes[0]
    n_lanes = len(out)
    bind(slices, surface, work, n_lanes)
    set_drive_and_floor(slices, surface, True, work, n_lanes)
    sum_resistance(slices, surface, work, n_lanes)
    for j in range(n_lanes):
        below_floor = lanes.factor[j] <= lanes.floor[j]
        out[j] = math.inf if below_floor else lanes.resistance[j] - lanes.drive[j]
    if surface == _CYLINDER:
        not_a_number, locked = outcome[NOT_A_NUMBER], outcome[LOCKED]
        for j in range(n_lanes):
            not_a_number[j] |= math.isnan(out[j])
            locked[j] |= lanes.factor[j] <= lanes.floor[j]


@inner
def _add_end(
    out: Floats, margins: Floats, ends: Floats, shape: int, joint: int, direction: int
) -> None:
    """Add to `out` the margin of an end that meets the cylinder at the control point `joint`."""
    rings = ends.shape[1]
    history = margins.shape[1]
    for ring in range(rings):
        surface = _CYLINDER + 1 + shape * rings + ring
        for offset in range(ends.shape[2]):
            weight = ends[shape, ring, offset]
            if weight > 0.0:
                margin = margins[surface, (joint + direction * offset) % history]
                for j in range(len(out)):
                    out[j] += weight * margin[j]
