import numpy as np
import pytest

from slopecal.kernels.random.tangent import tangent


def test_the_vector_tangent_is_numpys():
    angles = np.linspace(-89, 89, 6000).reshape(3, -1)[:, ::-1]
    assert tangent(angles) == pytest.approx(np.tan(np.radians(angles)), rel=1e-13)
