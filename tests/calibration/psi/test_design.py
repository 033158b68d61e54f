"""The factor at which each sample fails, and the warnings of a design."""

import numpy as np
import pytest
from slopes import simple

from slopecal import RandomVariable
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factors import sample_factors
from slopecal.calibration.psi.of_samples import PsiOfSamples
from slopecal.reliability.slopes.findings import coarse_circle_grid
from slopecal.reliability.slopes.search import SlopeSearch

COHESION = RandomVariable(mean=9, cov=0.3, distribution="lognormal")


def test_screening_samples_leaves_the_lowest_factors_as_they_are():
    soil = {"cohesion": COHESION, "friction_angle": RandomVariable(mean=28, cov=0.2)}
    design = design_for(simple(**soil), "bishop", None, "critical")
    inputs = design.model.joint.transform(np.random.default_rng(0).standard_normal((2, 4000)))
    psi_of = PsiOfSamples(design, 4000)
    every, screened = (np.sort(psi_of(inputs, b)[0]) for b in (np.inf, psi_of.bound(inputs, 90)))
    assert np.isfinite(every).all() and np.isinf(screened[400:]).all()
    assert screened[:90] == pytest.approx(every[:90], rel=1e-6)


def test_each_samples_factor_is_where_the_progressive_rule_fails_it():
    slope = simple(cohesion=COHESION, friction_angle=28)
    layer = slope.layers[0].replace(residual_cohesion=1, residual_friction_angle=22)
    slope = slope.replace(layers=[layer], softening={"residual_factor": "progressive"})
    design = design_for(slope, "bishop", 20, "critical", circle=(4, 20, 20))
    inputs = design.model.joint.transform(np.random.default_rng(0).standard_normal((1, 50)))
    psi, _ = PsiOfSamples(design, 50)(inputs)
    assert design.model.slope.softening.residual_factor == "progressive"
    assert np.all(design.respond(inputs, 0.999 * psi).values > 1)
    assert np.all(design.respond(inputs, 1.001 * psi).values < 1)


def test_a_target_with_no_factor_still_carries_the_searchs_warnings(monkeypatch):
    monkeypatch.setattr(SlopeSearch, "warnings", lambda *_: [coarse_circle_grid(0.01)])
    slope = simple(cohesion=RandomVariable(mean=40, cov=0.6)).replace(search={"circles": 200})
    factors = sample_factors(design_for(slope, "bishop", 10, "search"), [0.2, 0.01], "mc", 2000, 0)
    assert [factor.status for factor in factors] == ["ok", "unattainable"]
    assert all("coarse_circle_grid" in factor.columns()["note_codes"] for factor in factors)
