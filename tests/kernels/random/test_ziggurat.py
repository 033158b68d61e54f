"""The kernel's normals against NumPy's own."""

import numpy as np
import pytest

from slopecal.kernels.random import ziggurat


def rng(seed=7):
    return np.random.Generator(np.random.SFC64(seed))


@pytest.mark.parametrize("seed", [0, 7])
def test_the_normals_are_numpys_to_the_last_digit(seed):
    layers = ziggurat._checked_layers()
    assert layers is not None
    shape = (3, 2**17)
    ours = ziggurat._draw(rng(seed), shape, layers)
    assert np.abs(ours).max() > layers.tail_start
    assert np.array_equal(ours, rng(seed).standard_normal(shape))


def test_numpy_draws_them_itself_if_the_tables_do_not_match(monkeypatch):
    from numba.np.random import _constants as tables

    monkeypatch.setattr(tables, "wi_double", tables.wi_double * 1.001)
    monkeypatch.setattr(ziggurat, "_checked_layers", ziggurat._checked_layers.__wrapped__)
    shape = (1, 2**17)
    assert np.array_equal(ziggurat.standard_normals(rng(), shape), rng().standard_normal(shape))
