"""The reliability of slopes."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from slopes import case, simple

from slopecal import InputError, RandomVariable, analyze, parametric_study, probability_of_failure
from slopecal.kernels.layout import COHESION, X, Y
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.study import vary
from slopecal.stability.slices.fitting import fit_circle

CLAY = simple(depth=4, cohesion=RandomVariable(mean=45, cov=0.2, distribution="lognormal"))
CLAY = CLAY.replace(search={"circles": 500})
TWO_MODES = case("two_modes").replace(search={"circles": 2000})


def clay_beta(slope=CLAY, variance=0.0):
    """F is proportional to su, so it is lognormal."""
    own = math.log1p(0.2**2)
    return (math.log(analyze(slope, "bishop").factor_of_safety) - (own + variance) / 2) / math.sqrt(
        own + variance
    )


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


def test_model_error_multiplies_f():
    slope = CLAY.replace(model_error=RandomVariable(mean=1, cov=0.15, distribution="lognormal"))
    found = probability_of_failure(slope, "form", "bishop")
    assert found.beta == pytest.approx(clay_beta(variance=math.log1p(0.15**2)), abs=1e-3)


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


def field(horizontal, vertical):
    spatial = {"horizontal": horizontal, "vertical": vertical}
    su = CLAY.layers[0].cohesion.replace(distribution="normal", autocorrelation=spatial)
    return CLAY.replace(layers=[CLAY.layers[0].replace(cohesion=su)])


@pytest.mark.parametrize("distances", [(20, 2), (4, 4), (1e6, 1e6)])
def test_a_field_averages_along_the_surface(distances):
    """Undrained F is the mean of su along the arc, so its variance is a double integral."""
    found = probability_of_failure(
        field(*distances), "mc", "bishop", surface="critical", samples=8000
    )
    x, y = found.at_means.surface.points.T
    x, y = (np.interp(np.linspace(0, 60, 1000), np.arange(61), v) for v in (x, y))
    rho = np.exp(-abs(x - x[:, None]) / distances[0] - abs(y - y[:, None]) / distances[1])
    assert found.sd / found.mean == pytest.approx(0.2 * math.sqrt(rho.mean()), rel=0.04)


def test_a_slice_reads_the_cell_that_it_lies_in_on_either_facing():
    model = RandomSlope(case("cho_2010_undrained"))
    (grid,), section = model.joint.grids.values(), model.sections("bishop")[1]
    slices = section.cut(fit_circle(section, (15, 14, 13))[0][None])
    cells = slices.rows[:, COHESION] - model.parameters.row("clay.cohesion")
    x, y = (centres[cells] for centres in grid.centres())
    assert np.abs(x + slices.table[:, X]).max() <= grid.dx / 2 + 1e-9
    assert np.abs(y - slices.table[:, Y]).max() <= grid.dy / 2 + 1e-9


def test_negatively_correlated_fields_narrow_f():
    spatial = {"cov": 0.2, "autocorrelation": {"horizontal": 20, "vertical": 4}}
    slope = simple(
        cohesion=RandomVariable(mean=15, **spatial), tan_phi=RandomVariable(mean=0.25, **spatial)
    )
    variances = [
        probability_of_failure(
            slope.replace(
                correlations=[{"between": ["soil.cohesion", "soil.tan_phi"], "rho": rho}]
            ),
            method="bishop",
            surface="critical",
            samples=5000,
        ).sd
        ** 2
        for rho in (-0.7, 0.0, 0.7)
    ]
    assert variances[0] < 0.5 * variances[1]
    assert variances[0] + variances[2] == pytest.approx(2 * variances[1], rel=0.08)


def test_a_study_varies_a_mean_a_cov_or_the_geometry():
    by_mean = parametric_study(CLAY, "soil.cohesion", [45, 90], via="form", method="bishop").rows
    assert by_mean[1]["factor_of_safety"] == pytest.approx(
        2 * by_mean[0]["factor_of_safety"], rel=1e-4
    )
    assert by_mean[1]["beta"] - by_mean[0]["beta"] == pytest.approx(
        math.log(2) / math.sqrt(math.log1p(0.04)), abs=1e-3
    )
    by_cov = parametric_study(CLAY, "soil.cohesion.cov", [0, 0.2], via="form", method="bishop").rows
    assert [row["beta"] for row in by_cov] == [None, pytest.approx(clay_beta(), abs=1e-3)]
    by_slope = parametric_study(
        simple(cohesion=0, friction_angle=45), "geometry.slope", ["2H:1V", 45]
    )
    assert [row["factor_of_safety"] for row in by_slope.rows] == pytest.approx([2, 1], rel=1e-3)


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
