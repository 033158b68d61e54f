"""The sweep along an embankment, against solving every mass."""

import itertools

import numpy as np
import pytest
from slopes import BUSY_CIRCLE, busy

from slopecal.kernels import layout
from slopecal.kernels.methods.columns import solve_masses
from slopecal.kernels.methods.scanning import FIRST_FAILURE, OUTCOME_ROWS, scan
from slopecal.stability.model.parameters import Parameters

POINTS, SPACING = 8, 3.0
# Two shapes of end, of one ring each: their weights at the control points from the cylinder out.
ENDS = np.array([[[2.0, 0.0, 0.0]], [[1.0, 2.0, 0.5]]])
SPANS = (0, 2)


def every_mass():
    """The weights of each mass, and the control point at its right tip."""
    for left, right in itertools.product(range(len(ENDS)), repeat=2):
        joints = range(SPANS[left], POINTS - SPANS[right])
        for start, stop in itertools.combinations_with_replacement(joints, 2):
            weights = np.zeros((1 + len(ENDS), POINTS))
            weights[0, start:stop] += SPACING / 2
            weights[0, start + 1 : stop + 1] += SPACING / 2
            for shape, joint, direction in ((left, start, -1), (right, stop, 1)):
                offsets = np.arange(SPANS[shape] + 1)
                weights[1 + shape, joint + direction * offsets] += ENDS[shape, 0, offsets]
            yield weights, stop + SPANS[right]


@pytest.mark.parametrize("samples", [12, layout.LANES])
def test_the_scan_finds_the_first_mass_to_fail(cut, samples):
    parameters = Parameters(busy())
    slices, _ = cut(parameters, "bishop", [BUSY_CIRCLE, (4, 18, 18.5), (8, 20, 17)], slices=4)
    values = parameters.values()[:, :, None] * np.ones((samples, POINTS))
    values[1:] *= np.random.default_rng(1).lognormal(0, 0.2, (samples, POINTS))
    lowest = np.full((POINTS, samples), np.inf)
    for weights, tip in every_mass():
        factor = solve_masses(slices, values, weights[None], 0, np.arange(samples))
        lowest[tip] = np.minimum(lowest[tip], factor)
    level = lowest.min(axis=0) * np.resize([0.999, 1.001, 1.1], samples)
    fails = lowest < level
    expected = np.where(fails.any(axis=0), fails.argmax(axis=0), POINTS)

    outcome = np.zeros((OUTCOME_ROWS, samples), np.int64)
    outcome[FIRST_FAILURE] = POINTS
    scan(slices, values.transpose(0, 2, 1), level, SPACING, ENDS, outcome)
    assert outcome[FIRST_FAILURE].tolist() == expected.tolist()
    assert len(set(expected)) > 3
