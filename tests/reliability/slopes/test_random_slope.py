"""The model error."""

import math

import pytest
from random_slopes import CLAY, clay_beta

from slopecal import (
    RandomVariable,
    probability_of_failure,
)


def test_model_error_multiplies_f():
    slope = CLAY.replace(model_error=RandomVariable(mean=1, cov=0.15, distribution="lognormal"))
    found = probability_of_failure(slope, "form", "bishop")
    assert found.beta == pytest.approx(clay_beta(variance=math.log1p(0.15**2)), abs=1e-3)
