"""The probability that a slope fails."""

from statistics import NormalDist

import numpy as np
import pytest
from random_slopes import CLAY, TWO_MODES, clay_beta, field
from slopes import simple

from slopecal import (
    InputError,
    RandomVariable,
    analyze,
    parametric_study,
    probability_of_failure,
)
from slopecal.reliability.slopes.varying import vary


@pytest.mark.parametrize("surface", ["search", "critical"])
@pytest.mark.parametrize("via", ["mc", "lhs", "sobol", "importance", "subset"])
def test_samplers_find_a_closed_form(via, surface):
    found = probability_of_failure(CLAY, via, "bishop", surface=surface, samples=40_000, seed=1)
    low, high = found.pf_interval
    assert abs(found.pf - NormalDist().cdf(-clay_beta())) < high - low  # four standard errors
    assert (found.scope, found.unsolved) == (surface, 0)


@pytest.mark.parametrize("surface", ["search", "critical"])
@pytest.mark.parametrize("via", ["form", "sorm", "fosm"])
def test_approximations_are_exact_for_it(via, surface):
    found = probability_of_failure(CLAY, via, surface=surface)
    assert (found.beta_lognormal if via == "fosm" else found.beta) == pytest.approx(
        clay_beta(), abs=2e-3
    )


@pytest.mark.parametrize("via", ["sobol", "importance", "subset"])
def test_the_slope_fails_twice_as_often_as_its_critical_surface(via):
    found = probability_of_failure(TWO_MODES, via, "bishop", samples=60_000)
    assert 0.017 < found.pf < 0.0215
    assert 0.008 < found.critical_surface.pf < 0.0108
    shares = {group.deepest_layer: group.share for group in found.failure_groups}
    assert shares == pytest.approx({"fill": 0.5, "clay": 0.5}, abs=0.07)


def test_form_finds_each_mode_and_the_circle_of_lowest_beta():
    found = probability_of_failure(TWO_MODES, "form", "bishop", surface="search")
    assert len(found.design_points) == 2
    assert found.beta < found.critical_surface.beta - 0.03
    at_design_point = TWO_MODES
    for name, value in found.design_points[0].values.items():
        at_design_point = vary(at_design_point, name, value)
    assert analyze(at_design_point, "bishop").factor_of_safety == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize("via", ["fosm", "pem"])
def test_moments_never_put_the_slope_below_its_critical_surface(via):
    found = probability_of_failure(TWO_MODES, via, "bishop", surface="search")
    assert found.pf >= found.critical_surface.pf


def test_threads_change_nothing():
    one, two = (
        probability_of_failure(TWO_MODES, method="bishop", samples=300_000, jobs=n) for n in (1, 2)
    )
    assert (one.pf, one.mean, one.sd, one.label_shares) == (
        two.pf,
        two.mean,
        two.sd,
        two.label_shares,
    )


def test_every_sample_reaches_the_sink_with_the_circle_that_gives_its_f():
    chunks = []
    found = probability_of_failure(
        TWO_MODES, method="bishop", samples=5000, on_samples=chunks.append
    )
    (columns,) = chunks
    assert np.mean(columns["factor_of_safety"] < 1) == found.pf
    assert found.digest.probability[found.digest.edges[1:] <= 1].sum() == pytest.approx(found.pf)
    for j in (0, 1, 4999):
        slope = TWO_MODES
        for name in ("fill.cohesion", "fill.tan_phi", "clay.cohesion"):
            slope = vary(slope, name, columns[name][j])
        again = analyze(slope, "bishop", circle=[columns[key][j] for key in ("xc", "yc", "radius")])
        assert again.factor_of_safety == pytest.approx(columns["factor_of_safety"][j], rel=1e-4)


def test_floors_are_counted_and_no_failure_is_a_bound():
    wide = simple(cohesion=RandomVariable(mean=1, sd=1), friction_angle=45)
    found = probability_of_failure(wide, surface="critical", samples=10_000)
    assert found.notes["soil.cohesion raised to 0"] == pytest.approx(1587, rel=0.1)
    assert (found.status, found.beta) == ("no failures", None)
    assert 0 < found.pf_interval[1] < 4e-4


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: probability_of_failure(simple(cohesion=40)), "nothing is random"),
        (lambda: probability_of_failure(CLAY, "monte"), "via"),
        (lambda: probability_of_failure(CLAY, samples=0), "samples"),
        (
            lambda: probability_of_failure(CLAY, surface="search", circle=(5, 20, 20)),
            "keeps no one surface",
        ),
        (
            lambda: probability_of_failure(vary(field(9, 9), "soil.cohesion.vertical", 1e-4)),
            "cells",
        ),
        (
            lambda: probability_of_failure(
                CLAY.replace(correlations=[{"between": ["soil.cohesoin", "soil.ru"], "rho": 0.5}])
            ),
            "did you mean 'soil.cohesion'",
        ),
        (lambda: parametric_study(CLAY, "soyl.cohesion", [1]), "did you mean 'soil'"),
        (lambda: parametric_study(CLAY, "soil.cohesion", [40, -1]), "soil.cohesion = -1"),
    ],
)
def test_a_bad_request_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(("right", "warned"), [(27, True), (60, False)])
def test_failures_held_back_by_the_side_of_the_model_are_reported(right, warned):
    slope = CLAY.replace(geometry={"ground": [[-30, 0], [0, 0], [20, 10], [right, 10]], "base": -4})
    found = probability_of_failure(slope, method="bishop", samples=5000)
    assert any("end at the edge of the model" in w for w in found.warnings) == warned


def test_the_summary_is_short_and_every_warning_has_a_code():
    result = probability_of_failure(CLAY, method="bishop", samples=2000)
    summary = repr(result)
    assert "Failure of: the whole slope" in summary
    assert f"F at the means: {result.at_means.factor_of_safety:.3f}" in summary
    assert f"pf: {result.pf:.3g}" in summary
    assert len(summary.splitlines()) < 20
    assert "Samples kept: 2,000" in repr(result.digest)
    assert result.warning_codes and "other" not in result.warning_codes
