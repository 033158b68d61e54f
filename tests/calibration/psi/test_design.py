"""The factor at which each sample fails, and the warnings of a design."""

import numpy as np
import pytest
from slopes import simple

from slopecal import RandomVariable
from slopecal.calibration.psi.design import design_for
from slopecal.stability.findings import codes_of

COHESION = RandomVariable(mean=9, cov=0.3, distribution="lognormal")


def test_screening_samples_leaves_the_lowest_factors_as_they_are():
    soil = {"cohesion": COHESION, "friction_angle": RandomVariable(mean=28, cov=0.2)}
    design = design_for(simple(**soil), "bishop", None, "critical")
    inputs = design.model.joint.transform(np.random.default_rng(0).standard_normal((2, 4000)))
    every, screened = (np.sort(design.psi_of_samples(inputs, np.inf, k)[0]) for k in (None, 90))
    assert np.isfinite(every).all() and np.isinf(screened[400:]).all()
    assert screened[:90] == pytest.approx(every[:90], rel=1e-6)


def test_a_progressive_residual_factor_is_fixed_with_a_coded_warning():
    slope = simple(cohesion=COHESION, friction_angle=28)
    layer = slope.layers[0].replace(residual_cohesion=4, residual_friction_angle=22)
    slope = slope.replace(
        layers=[layer], softening={"residual_factor": "progressive"}, search={"circles": 60}
    )
    design = design_for(slope, "bishop", 10, "critical")
    assert 0 <= design.model.slope.softening.residual_factor <= 1
    assert codes_of(design.warnings) == ("residual_factor_fixed_at_failure",)
