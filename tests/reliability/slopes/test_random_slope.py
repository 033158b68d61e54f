"""The model error."""

import math
from importlib.resources import files

import numpy as np
import pytest
from random_slopes import CLAY, clay_beta

from slopecal import (
    RandomVariable,
    load_slope,
    probability_of_failure,
)
from slopecal.reliability.slopes.progressive import progressive_state
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.progressive.fixed_factor import fix_residual_factor


def test_model_error_multiplies_f():
    slope = CLAY.replace(model_error=RandomVariable(mean=1, cov=0.15, distribution="lognormal"))
    found = probability_of_failure(slope, "form", "bishop")
    assert found.beta == pytest.approx(clay_beta(variance=math.log1p(0.15**2)), abs=1e-3)


@pytest.mark.parametrize("error", [0.0, 0.8])
def test_a_constant_model_error_reads_the_same_with_progressive_failure(error):
    fixed = fix_residual_factor(
        load_slope(files("slopecal.examples") / "softening_progressive.toml"), "bishop"
    )

    def factors(model_error):
        model = RandomSlope(fixed.slope.replace(model_error=model_error))
        section = next(one for one in model.sections("bishop") if one.side == fixed.side)
        plain = model.limit_state(model.on_surface(section, fixed.shape))
        states = plain, progressive_state(model, section, fixed.shape)
        return np.array([state.respond(model.joint.means()).values[0] for state in states])

    assert factors(error) == pytest.approx(error * factors(None))
