"""A COV on the grid changes the spread of a slope file's inputs, and nothing else about them."""

import math
from statistics import NormalDist

import pytest
from slopes import simple

from slopecal import InputError, InputWarning, RandomVariable, Sweep, calibrate
from slopecal.calibration.results import store
from slopecal.calibration.sweeps.cautions import cautions
from slopecal.calibration.sweeps.inputs import cell_slope
from slopecal.stability.findings import codes_of

NORMAL_CLAY = simple(depth=4, cohesion=RandomVariable(mean=40, cov=0.3))
REPLACED = ("sweep_replaces_distribution",)


def sweep_of(slope, grid, **settings):
    settings = {
        "units": "si",
        "method": "bishop",
        "surface": "critical",
        "samples": 2**14,
    } | settings
    return Sweep(slopes={"a.toml": slope}, grid={"target_pf": 0.01} | grid, **settings)


def layer_in(sweep):
    return cell_slope(sweep, next(sweep.points())).layers[0]


def test_a_normal_strength_stays_normal():
    (row,) = calibrate(sweep_of(NORMAL_CLAY, {"cov": 0.3}), jobs=1).rows
    assert row["psi"] == pytest.approx(1 + NormalDist().inv_cdf(0.01) * 0.3, abs=2e-3)


@pytest.mark.parametrize("key", ["cohesion", "friction_angle", "tan_phi", "unit_weight"])
@pytest.mark.parametrize(
    "shape",
    [
        {"distribution": "normal", "min": 1, "max": 8},
        {"distribution": "lognormal", "autocorrelation": {"horizontal": 20}},
        {"distribution": "gamma", "max": 8},
        {"distribution": "beta", "min": 2, "max": 8},
        {"distribution": "uniform"},
    ],
)
def test_only_the_spread_changes(key, shape):
    slope = simple(**{"cohesion": 5, key: RandomVariable(mean=4, cov=0.1, **shape)})
    sweep = sweep_of(slope, {"cov": 0.2, "unit_weight_cov": 0.2})
    assert getattr(layer_in(sweep), key) == RandomVariable(mean=4, cov=0.2, **shape)
    assert cautions(sweep) == []


def test_bounds_follow_friction_into_the_form_that_the_grid_names():
    slope = simple(friction_angle=RandomVariable(mean=30, sd=2, distribution="gamma", max=45))
    tan_phi = layer_in(sweep_of(slope, {"cov": 0.2, "friction_variable": "tan_phi"})).tan_phi
    assert tan_phi.distribution == "gamma"
    assert (tan_phi.mean, tan_phi.max) == pytest.approx((math.sqrt(1 / 3), 1))


def test_a_distribution_that_the_sweep_names_replaces_the_files_with_a_warning():
    sweep = sweep_of(NORMAL_CLAY, {"cov": 0.3}, soil={"cohesion": "lognormal"})
    with pytest.warns(InputWarning, match=r"a.toml: .*soil.cohesion .*\(normal\) to lognormal"):
        (row,) = calibrate(sweep, jobs=1).rows
    assert row["psi"] == pytest.approx(0.484, abs=2e-3)
    assert "lognormal" in row["note"]


def test_a_beta_that_cannot_have_the_cov_gives_way_within_its_bounds():
    beta = RandomVariable(mean=40, cov=0.05, distribution="beta", min=30, max=50)
    sweep = sweep_of(simple(cohesion=beta), {"cov": 0.3})
    cohesion = layer_in(sweep).cohesion
    assert (cohesion.distribution, cohesion.bounds) == ("lognormal", (30, 50))
    assert codes_of(cautions(sweep)) == REPLACED


def test_the_members_of_one_strength_share_a_distribution():
    gradient = RandomVariable(mean=2, cov=0.1, distribution="gamma")
    layer = NORMAL_CLAY.layers[0].replace(cohesion_gradient=gradient, cohesion_datum=10)
    sweep = sweep_of(NORMAL_CLAY.replace(layers=[layer]), {"cov": 0.2})
    assert layer_in(sweep).cohesion_gradient == RandomVariable(mean=2, cov=0.2)
    assert codes_of(cautions(sweep)) == REPLACED


def test_rows_of_another_distribution_are_never_mixed_in(tmp_path):
    sweep = sweep_of(NORMAL_CLAY, {"cov": 0.3})
    with pytest.warns(InputWarning):
        calibrate(sweep.replace(soil={"cohesion": "lognormal"}), tmp_path, jobs=1)
    with pytest.raises(InputError, match="gave the cohesion another distribution"):
        calibrate(sweep, tmp_path, jobs=1)


def test_rows_with_no_record_of_what_they_kept_serve_if_the_grid_set_no_cov(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "kept_from_files", lambda sweep: {})
        calibrate(sweep_of(NORMAL_CLAY, {}), tmp_path / "own", jobs=1)
        calibrate(sweep_of(NORMAL_CLAY, {"cov": 0.3}), tmp_path / "grid", jobs=1)
    for grid in ({}, {"cov": 0.3}, {"cov": [0.2, 0.3]}):
        assert not calibrate(sweep_of(NORMAL_CLAY, grid), tmp_path / "own", jobs=1).missing
    with pytest.raises(InputError, match="another distribution"):
        calibrate(sweep_of(NORMAL_CLAY, {"cov": 0.3}), tmp_path / "grid", jobs=1)
