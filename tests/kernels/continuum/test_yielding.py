"""The return to the yield surface, against a general optimiser on the principal stresses."""

import itertools

import numpy as np
import pytest
from scipy.optimize import nnls

from slopecal.kernels.continuum.yielding import EXCESS, yield_in_plane, yield_in_solid


def plain_return(trial, sine, intercept):
    """The nearest stress behind all of the cone's faces, and the sum of their multipliers."""
    values, vectors = np.linalg.eigh(0.5 * (trial + trial.T))
    unit = np.eye(len(values))
    pairs = itertools.permutations(range(len(values)), 2)
    normals = np.array([0.5 * ((1 + sine) * unit[i] - (1 - sine) * unit[j]) for i, j in pairs])
    # Lawson & Hanson's least-distance programme.
    matrix = np.r_[-normals.T, [normals @ values - intercept]]
    weights, _ = nnls(matrix, np.eye(len(matrix))[-1])
    multipliers = weights / (1.0 - matrix[-1] @ weights)
    return (vectors * (values - multipliers @ normals)) @ vectors.T, multipliers.sum()


@pytest.mark.parametrize("sine", [0.0, 0.3, 0.8])
@pytest.mark.parametrize(("size", "kernel"), [(2, yield_in_plane), (3, yield_in_solid)])
def test_the_stress_is_the_nearest_that_the_soil_can_carry(size, kernel, sine):
    rng = np.random.default_rng(size)
    trials = rng.normal(size=(300, size, size)) + np.eye(size) * rng.normal(0, 2, (300, 1, 1))
    turn, _ = np.linalg.qr(rng.normal(size=(size, size)))
    for index, principal in enumerate(
        [(0, 0, 0), (5, 5, 5), (3, -1, -1), (2, 2, -4), (-9, -9, -9)]
    ):
        trials[2 * index] = np.diag(principal[:size])
        trials[2 * index + 1] = turn @ trials[2 * index] @ turn.T
    trial = np.ascontiguousarray(trials.transpose(1, 2, 0))
    stress, flow = np.empty_like(trial), np.empty((2, 300))
    kernel(trial, np.array([[sine] * 300, [0.7] * 300]), stress, flow)

    expected, multipliers = zip(*(plain_return(each, sine, 0.7) for each in trials), strict=True)
    assert stress.transpose(2, 0, 1) == pytest.approx(np.array(expected), abs=1e-6)
    assert flow[EXCESS] == pytest.approx(multipliers, abs=1e-6)
    assert 0 < np.count_nonzero(flow[EXCESS]) < 300
