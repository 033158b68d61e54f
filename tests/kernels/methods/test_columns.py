"""Sums over rings and control points. `tests/stability/three_d` tests real masses."""

import numpy as np
import pytest
from slopes import BUSY_CIRCLE, busy

from slopecal.kernels import layout
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.methods.columns import solve_masses
from slopecal.stability.model.parameters import Parameters

CIRCLES = [BUSY_CIRCLE, (4.0, 18.0, 18.5)]


@pytest.mark.parametrize("points", [1, 7, layout.LANES])
def test_a_uniform_cylinder_has_the_plane_factor(cut, points):
    parameters = Parameters(busy())
    slices, _ = cut(parameters, "bishop", CIRCLES)
    samples = parameters.values().repeat(3, axis=1)
    samples[1:] *= [0.6, 1.0, 1.7]
    mass, sample = np.indices((len(CIRCLES), 3)).reshape(2, -1)
    values = samples[:, :, None].repeat(points, axis=2)
    factor = solve_masses(slices, values, np.ones((1, 1, points)), mass, sample)
    assert factor == pytest.approx(solve(slices, samples, layout.BISHOP).factor.ravel(), rel=1e-8)


def test_a_ring_or_a_point_with_no_weight_is_ignored(cut):
    parameters = Parameters(busy())
    slices, _ = cut(parameters, "bishop", CIRCLES)
    values = parameters.values()[:, :, None] * [np.nan, 1.0]
    weights = np.array([[[0.0, 0.0], [0.0, 3.0]]])
    factor = solve_masses(slices, values, weights, np.array([0]), np.array([0]))
    second_ring = solve(slices, parameters.values(), layout.BISHOP).factor[1]
    assert factor == pytest.approx(second_ring, rel=1e-8)
