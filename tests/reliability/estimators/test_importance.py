"""Importance sampling's use of design points."""

import numpy as np
import pytest
from scipy import stats
from standard_normal import parabola, standard, two_modes, warns_of

from slopecal.reliability.estimators.dispatch import design_point, estimate, importance_sampling
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable


@pytest.mark.parametrize("beta", [0, -0.5, -5, 12])
def test_importance_sampling_resolves_the_rare_side(beta):
    result = estimate(standard(lambda u: beta - u[0], 2), "importance")
    assert result.beta == pytest.approx(beta, abs=0.015)
    assert result.pf_interval[0] < result.pf < result.pf_interval[1]


def test_importance_sampling_takes_design_points_of_other_functions():
    limit_state, exact = two_modes(1e-6)
    modes = [standard(lambda u: 4.7 - u[0], 2), standard(lambda u: 5.1 + u[1], 2)]
    result = importance_sampling(limit_state, [design_point(mode) for mode in modes])
    assert result.pf == pytest.approx(exact, rel=0.03)


def test_importance_sampling_sees_a_likely_mode_without_a_design_point():
    limit_state, exact = two_modes(0.003)
    result = importance_sampling(limit_state, [design_point(standard(lambda u: 3 - u[0], 2))])
    assert result.pf_interval[0] < exact < result.pf_interval[1]
    assert result.pf_interval[0] > 0.7 * exact


def test_importance_sampling_warns_when_a_few_weights_carry_it():
    point = design_point(standard(lambda u: 3 + u[0], 2))
    result = importance_sampling(parabola(2.7)[0], [point])
    assert warns_of(result, "rests on the equivalent of")


def test_importance_sampling_finds_both_weak_zones_of_a_field():
    su = RandomVariable(mean=20, sd=4, autocorrelation={"horizontal": 5})
    joint = Joint({"su": su}, grids={"su": FieldGrid(0, 1, 100)})
    near = np.exp(-abs(np.arange(10) - np.arange(10)[:, None]) / 5).mean()
    exact = stats.norm.sf(np.array([14, 14.3]) / (4 * near**0.5)).sum()

    def function(x):
        return np.minimum(x["su"][10:20].mean(axis=0) - 6, x["su"][70:80].mean(axis=0) - 5.7)

    result = estimate(LimitState(function, joint), "importance", samples=20_000)
    assert result.pf == pytest.approx(exact, rel=0.06)
