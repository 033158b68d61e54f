"""The series, against the C library."""

import math

import numpy as np
import pytest

from slopecal.kernels import series


def test_a_power_has_ten_digits_and_a_rough_one_nearly_three():
    rng = np.random.default_rng(0)
    for x, exponent in zip(10 ** rng.uniform(-40, 40, 300), rng.uniform(-1, 1, 300), strict=True):
        assert series.power(x, exponent) == pytest.approx(x**exponent, rel=1e-10, abs=0)
        rough = series.rough_exp2(exponent * series.rough_log2(x))
        assert rough == pytest.approx(x**exponent, rel=2e-3, abs=0)


def test_exp_and_ln():
    for x in np.random.default_rng(0).uniform(-600, 600, 300):
        assert series.exp(x) == pytest.approx(math.exp(x), rel=1e-12, abs=0)
        assert series.ln(math.exp(x)) == pytest.approx(x, abs=1e-10)
