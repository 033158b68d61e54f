"""The one-pass field, against one chain after the other."""

import numpy as np
import pytest

from slopecal.kernels.random.markov import Scaling, correlate


@pytest.mark.parametrize("samples", [1, 37])
@pytest.mark.parametrize("scaling", [Scaling(), Scaling(3.0, 0.4, True), Scaling(-5.0, 30.0, True)])
def test_the_field_equals_the_plain_recursion(samples, scaling):
    rng = np.random.default_rng(0)
    u, weights = rng.standard_normal((5, 4, samples)), rng.random((5, 4))
    z = u * weights[:, :, None]
    for ix in range(1, 5):
        z[ix] += 0.9 * z[ix - 1]
    for iy in range(1, 4):
        z[:, iy] += 0.6 * z[:, iy - 1]
    scaled = scaling.shift + scaling.scale * z
    expected = np.exp(scaled) if scaling.exponential else scaled
    assert correlate(u, weights, 0.9, 0.6, scaling) == pytest.approx(expected, rel=1e-12, abs=0)
