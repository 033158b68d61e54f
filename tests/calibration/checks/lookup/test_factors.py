"""psi read from a sweep's table."""

import math
from dataclasses import replace
from statistics import NormalDist

import pytest
from slopes import case, simple

from slopecal import InputError, RandomVariable, Sweep, calibrate, check_design
from slopecal.calibration.checks.lookup.factors import from_sweep
from slopecal.calibration.checks.request import Request
from slopecal.stability.findings import codes_of

Z = NormalDist().inv_cdf


def sweep(out=None, **grid):
    grid = {"slope": "2H:1V", "height": 10, "target_pf": [0.1, 0.01]} | grid
    separate = grid.pop("separate", False)
    model = Sweep(units="si", method="bishop", samples=2**16, grid=grid, separate_factors=separate)
    return calibrate(model, out, jobs=1)


@pytest.fixture(scope="module")
def table():
    return sweep(lambda_cphi=[0, 2, 10, 50, math.inf], cov=[0.1, 0.2, 0.3])


def soil(ratio, cov, cov_friction=None, **more):
    c, tan = (0, 0.6) if ratio == math.inf else (40, 0) if ratio == 0 else (100 / ratio, 0.5)
    return simple(
        cohesion=RandomVariable(mean=c, cov=cov, distribution="lognormal"),
        tan_phi=RandomVariable(mean=tan, cov=cov_friction or cov),
        **more,
    )


def read(table, slope, pf=0.01, **more):
    return from_sweep(slope, Request(factors=table, pf=pf, **more))


def test_a_grid_point_is_its_own_row(table):
    for row in table.rows:
        found = read(table, soil(row["lambda_cphi"], row["cov"]), row["target_pf"])
        assert (found.psi, found.warnings) == (row["psi"], ())


def test_sand_is_linear_in_cov_and_in_beta(table):
    assert read(table, soil(math.inf, 0.17), 0.03).psi == pytest.approx(
        1 + Z(0.03) * 0.17, abs=1e-3
    )


@pytest.mark.parametrize(("ratio", "cov"), [(0.5, 0.25), (5, 0.15), (15, 0.2), (200, 0.12)])
def test_between_rows_it_is_a_little_below_a_calibration_there(table, ratio, cov):
    (row,) = sweep(lambda_cphi=ratio, cov=cov, target_pf=0.01).rows
    # A chord lies under psi in lambda, and a little over it in a lognormal's COV.
    assert -0.03 < read(table, soil(ratio, cov)).psi - row["psi"] < 0.005


def test_it_refuses_to_extrapolate(table):
    narrow = sweep(lambda_cphi=[2, 10], cov=[0.2, 0.6], target_pf=0.01)
    for found, slope, asked, message in (
        (table, soil(10, 0.31), {}, "cov 0.31, outside the sweep's 0.1 to 0.3"),
        (table, soil(10, 0.09), {}, "cov 0.09, outside"),
        (table, soil(10, 0.2), {"pf": 0.001}, "target_pf 0.001, outside"),
        (table, soil(10, 0.2), {"pf": None}, "the sweep has 0.01, 0.1"),
        (table, soil(10, 0.2), {"bias": 0.9}, "bias 0.9, outside the sweep's only 1"),
        (table, soil(10, 0.2), {"separate": True}, "separate_factors = true"),
        (table, simple(cohesion=40), {}, "no strength has a COV"),
        (narrow, soil(11, 0.2), {}, "lambda_cphi 11, outside"),
        (narrow, soil(0, 0.2), {}, "lambda_cphi 0, outside"),
        (sweep(lambda_cphi=math.inf, cov=[0.3, 0.6]), soil(math.inf, 0.4), {}, "unattainable"),
        (replace(table, table=table.table[:15]), soil(10, 0.25), {}, "lacks a cell"),
    ):
        with pytest.raises(InputError, match=message):
            read(found, slope, **asked)


def test_the_larger_cov_and_the_weakest_layer_govern(table):
    assert read(table, soil(10, 0.1, 0.3)).psi == read(table, soil(10, 0.3)).psi
    assert read(table, simple(cohesion=40), cov=0.2).psi == read(table, soil(0, 0.2)).psi
    found = read(table, case("two_modes"))
    assert found.psi == pytest.approx(read(table, soil(20.38, 0.3)).psi, abs=1e-3)
    assert "(fill)" in found.description and any("several layers" in w for w in found.warnings)


def test_what_the_sweep_does_not_match_is_said(table):
    slope = simple(35, cohesion=RandomVariable(mean=9, cov=0.2), friction_angle=25, ru=0.3)
    said = " ".join(read(table, slope).warnings)
    for words in ("slope_angle 35", "ru 0.3", "normal cohesion", 'friction_variable = "angle"'):
        assert words in said
    assert set(codes_of(read(table, slope).warnings)) == {
        "lookup_nearest_value",
        "lookup_distribution_differs",
        "lookup_friction_differs",
    }


@pytest.mark.parametrize("covs", [("cov_cohesion", "cov_friction"), ("cov", "cov_friction")])
def test_the_extra_axes_pick_their_own_rows(covs):
    grid = dict(zip(covs, ([0.2, 0.4], [0.05, 0.1]), strict=True))
    found = sweep(lambda_cphi=5, ru=[0, 0.3], bias=0.9, target_pf=0.01, separate=True, **grid)
    for row in found.rows:
        slope = soil(5, row[covs[0]], row[covs[1]], ru=row["ru"])
        basis = read(found, slope, None, separate=True)
        assert (basis.psi, basis.bias) == (row["psi"], 0.9)
        assert basis.factors.cohesion == row["psi_cohesion"]
        assert read(found, slope).factors.cohesion == row["psi"]


def test_a_sweep_over_slope_files_serves_those_slopes(tmp_path):
    slopes = {"a.toml": soil(0, 0.2), "b.toml": soil(0, 0.3, height=8)}
    model = Sweep(units="si", method="bishop", samples=9000, grid={"target_pf": 0.1}, slopes=slopes)
    rows = calibrate(model, tmp_path, jobs=1, circles_only=True).rows
    found = check_design(slopes["b.toml"], factors=tmp_path, method="bishop", samples=2000, jobs=1)
    assert (found.psi, found.source, found.target_pf) == (rows[1]["psi"], "sweep", 0.1)
    assert not any("differs" in warning for warning in found.warnings)
    with pytest.raises(InputError, match="not one of them"):
        check_design(soil(0, 0.2, height=5), factors=tmp_path / "factors.parquet")
