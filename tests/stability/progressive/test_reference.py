"""The slope of Metya, Bhattacharya & Chowdhury, against an independent solver's values."""

import numpy as np
import pytest

from slopecal import analyze, parametric_study, probability_of_failure


def at(slope, factor):
    return slope.replace(softening={"residual_factor": factor})


def correlated(slope, rho):
    return slope.replace(correlations=[pair.replace(rho=rho) for pair in slope.correlations])


@pytest.fixture(scope="module")
def peak_circle(metya):
    circle = analyze(at(metya, 0), "bishop").surface
    return circle.xc, circle.yc, circle.radius


@pytest.mark.parametrize(("factor", "f", "beta"), [(0, 1.652, 4.218), (1, 0.819, -2.462)])
def test_peak_and_residual(metya, factor, f, beta):
    found = probability_of_failure(at(metya, factor), "form", "bishop")
    assert found.at_means.factor_of_safety == pytest.approx(f, rel=0.005)
    assert found.beta == pytest.approx(beta, abs=0.03)


def test_the_papers_factor_on_the_peak_circle(metya, peak_circle):
    found = probability_of_failure(at(metya, 0.392), "form", "bishop", circle=peak_circle)
    assert found.at_means.factor_of_safety == pytest.approx(1.329, rel=0.005)
    assert found.beta == pytest.approx(3.346, abs=0.03)


def test_a_random_factor_matters_most(metya, peak_circle):
    found = probability_of_failure(metya, "form", "bishop", circle=peak_circle)
    assert found.beta == pytest.approx(2.654, abs=0.03)
    importance = found.design_points[0].importance
    assert max(importance, key=importance.get) == "softening.residual_factor"


def test_beta_falls_with_the_correlation_of_peak_and_residual(metya, peak_circle):
    betas = [
        probability_of_failure(correlated(metya, rho), "form", "bishop", circle=peak_circle).beta
        for rho in (0, 0.25, 0.5, 0.75, 1)
    ]
    assert np.all(np.diff(betas) < 0)
    assert betas[-1] == pytest.approx(2.232, abs=0.03)


def test_every_estimator_agrees_with_sampling_and_a_search(metya):
    slope = metya.replace(search={"circles": 800})
    options = {"method": "bishop", "slices": 25, "jobs": 1}
    sampled = probability_of_failure(slope, "sobol", samples=2**17, **options)
    assert sampled.pf >= sampled.critical_surface.pf
    fixed, options = sampled.critical_surface, options | {"surface": "critical", "samples": 50_000}
    for via in ("mc", "lhs", "importance", "subset", "form", "sorm"):
        found = probability_of_failure(slope, via, **options)
        assert found.beta == pytest.approx(fixed.beta, abs=0.1), via
    for via in ("fosm", "pem"):  # their beta assumes that F is normal
        found = probability_of_failure(slope, via, **options)
        assert (found.mean, found.sd) == pytest.approx((fixed.mean, fixed.sd), rel=0.02), via


def test_a_study_of_the_factor(metya, peak_circle):
    study = parametric_study(
        at(metya, 0.5),
        "softening.residual_factor",
        [0, 0.392],
        via="form",
        method="bishop",
        circle=peak_circle,
    )
    assert [row["beta"] for row in study.rows] == pytest.approx([4.218, 3.346], abs=0.03)
