"""The report's calibration, against reference factors and closed forms."""

import csv
import math
from statistics import NormalDist

import pytest
from slopes import CASES, simple

from slopecal import RandomVariable, Sweep, analyze, calibrate, probability_of_failure

KEYS = ("friction_variable", "lambda_cphi", "cov", "target_pf")


def rows(grid, **settings):
    settings = {"units": "si", "method": "bishop", "samples": 2**17} | settings
    return calibrate(Sweep(grid={"slope": "2H:1V", "height": 10} | grid, **settings), jobs=1).rows


@pytest.mark.parametrize(
    ("method", "slope", "depth"), [("spencer", "2.5H:1V", 0), ("bishop", "1.5H:1V", 1)]
)
def test_the_reference_factors(method, slope, depth):
    with (CASES / "psi.csv").open(encoding="utf-8") as file:
        reference = [row for row in csv.DictReader(file) if row["method"] == method]
    found = {}
    for friction in ("tan_phi", "angle"):
        own = [row for row in reference if row["friction_variable"] == friction]
        grid = {key: sorted({float(row[key]) for row in own}) for key in KEYS[1:]}
        grid |= {"slope": slope, "depth_ratio": depth, "friction_variable": friction}
        found |= {
            tuple(r[k] for k in KEYS): r for r in rows(grid, method=method, samples=10**6, seed=1)
        }
    assert len(reference) == len(found) == 60
    for expected in reference:
        row = found[expected[KEYS[0]], *(float(expected[key]) for key in KEYS[1:])]
        if expected["psi"]:
            assert row["psi"] == pytest.approx(float(expected["psi"]), abs=0.005)
            assert row["psi_low"] <= row["psi_quadrature"] <= row["psi_high"]
        else:
            assert (row["status"], row["psi"], row["psi_quadrature"]) == (
                "unattainable",
                None,
                None,
            )


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_one_strength_alone_has_a_closed_form(distribution):
    grid = {"lambda_cphi": [0, math.inf], "ru": 0.2, "cov": 0.25, "target_pf": [0.3, 0.02]}
    for row in rows(grid, soil={"cohesion": distribution, "friction": distribution}):
        z, spread = NormalDist().inv_cdf(row["target_pf"]), math.sqrt(math.log1p(0.25**2))
        exact = 1 + 0.25 * z if distribution == "normal" else math.exp(spread * z - spread**2 / 2)
        assert row["psi_quadrature"] == pytest.approx(exact, abs=2e-5)
        assert row["psi"] == pytest.approx(exact, abs=5e-4)


@pytest.mark.parametrize("friction", ["tan_phi", "angle"])
def test_a_slope_designed_with_psi_fails_as_often_as_the_target(friction):
    grid = {"lambda_cphi": 7, "depth_ratio": 0.5, "ru": 0.2, "cov": 0.2, "target_pf": 0.02}
    (row,) = rows(grid | {"friction_variable": friction})
    c, tan = 20 * 10 * 0.5 / 7, 0.5
    scale = 1 / (
        row["psi"]
        * analyze(simple(depth=5, cohesion=c, tan_phi=tan, ru=0.2), "bishop").factor_of_safety
    )
    key, mean = (
        ("tan_phi", scale * tan)
        if friction == "tan_phi"
        else ("friction_angle", math.degrees(math.atan(scale * tan)))
    )
    soil = {
        "cohesion": RandomVariable(mean=scale * c, cov=0.2, distribution="lognormal"),
        key: RandomVariable(mean=mean, cov=0.2),
    }
    found = probability_of_failure(simple(depth=5, ru=0.2, **soil), "sobol", "bishop", seed=9)
    assert found.pf == pytest.approx(0.02, rel=0.03)


def test_one_fixed_surface_overstates_psi():
    grid = {"lambda_cphi": 10, "cov": 0.3, "target_pf": 0.01}
    (searched,), (fixed,) = rows(grid), rows(grid, surface="critical")
    assert fixed["psi"] > searched["psi"] + 0.01


def test_the_interval_covers_the_quadrature_value_95_times_in_100():
    grid = {"lambda_cphi": 10, "cov": 0.2, "target_pf": 0.02}
    found = [rows(grid, sampler="mc", samples=4000, seed=seed)[0] for seed in range(200)]
    assert 182 <= sum(r["psi_low"] <= r["psi_quadrature"] <= r["psi_high"] for r in found) <= 198


def test_too_few_samples_and_impossible_slopes_have_a_status():
    enough, few = rows({"lambda_cphi": 10, "cov": 0.2, "target_pf": [0.1, 1e-4]}, samples=1000)
    assert (enough["status"], few["status"], few["psi"]) == ("ok", "too_few_samples", None)
    assert "100,000 samples" in few["note"]
    (vertical,) = rows({"lambda_cphi": math.inf, "slope": 90, "cov": 0.2, "target_pf": 0.1})
    assert (vertical["status"], vertical["psi"]) == ("unattainable", None)


def test_one_and_two_workers_give_identical_factors():
    grid = {
        "lambda_cphi": [0, 10],
        "slope": [20, 30],
        "cov": [0.1, 0.3],
        "target_pf": [0.1, 0.01],
        "friction_variable": ["tan_phi", "angle"],
    }
    sweep = Sweep(units="si", method="bishop", samples=20_000, seed=4, grid=grid)
    assert calibrate(sweep, jobs=1).rows == calibrate(sweep, jobs=2).rows
