"""The scale on strength that brings F to 1."""

import math

import numpy as np
import pytest
from slopes import simple

from slopecal import RandomVariable
from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.factors import sample_factors
from slopecal.calibration.psi.scaling import scale_at_limit, scale_to_failure
from slopecal.reliability.slopes.random_slope import RandomSlope


@pytest.mark.parametrize("unscaled", [0.5, 2.0])
def test_no_f_at_a_later_trial_is_unsolved(unscaled):
    assert math.isnan(scale_at_limit(lambda scale: unscaled if scale == 1 else math.nan))


def test_an_unsolved_case_leaves_the_others_alone():
    scales = scale_to_failure(lambda k, cases: np.where(cases, 4 * k, np.nan), np.array([2.0, 4.0]))
    assert scales == pytest.approx([math.nan, 0.25], nan_ok=True)


def test_a_design_with_no_scale_is_unsolved_and_not_unattainable():
    model = RandomSlope(simple(cohesion=RandomVariable(mean=40, cov=0.2)))
    design = Design(model, lambda values: (np.array([np.nan]), None, None), lambda slope: np.nan)
    (factor,) = sample_factors(design, [0.1], "sobol", 1000, 0)
    assert factor.status == "unsolved_samples"
    assert factor.columns()["note_codes"] == "unsolved_at_trial_strength"
