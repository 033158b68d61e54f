"""Reliability and design checks with kv, piles, a Gumbel load and nominal values."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from slopes import BUSY_CIRCLE, busy, simple

from slopecal import (
    Hazard,
    InputError,
    RandomVariable,
    Sweep,
    analyze,
    calibrate,
    check_design,
    parametric_study,
    probability_of_failure,
    write_report,
)
from slopecal.calibration.checks.reshape import reshaped
from slopecal.calibration.psi.factoring import factored
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.study import _annual_failure
from slopecal.reliability.slopes.varying import vary
from slopecal.stability.per_sample.audit import brute_force

CIRCLE = (6.0, 20.0, 22.0)
ON_CIRCLE = {"method": "bishop", "circle": CIRCLE}
BORED = {"top": [12, 5], "bottom": [12, -9], "spacing": 4, "diameter": 0.5}
DRIVEN = {"top": [3, 1], "bottom": [3, -4], "spacing": 2, "shear": {"mean": 120, "cov": 0.2}}


def lognormal(mean, cov=0.2, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def f_of(slope):
    return analyze(slope, **ON_CIRCLE).factor_of_safety


def piled(mode):
    return busy(
        random=True,
        piles=[BORED | {"mode": mode}, DRIVEN | {"mode": mode}],
        seismic={"kh": 0.05, "kv": {"mean": 0, "sd": 0.1}},
        search={"circles": 400},
    )


@pytest.mark.parametrize("mode", ["active", "passive"])
def test_each_sample_has_the_f_of_the_slope_with_its_values(mode):
    model = RandomSlope(piled(mode))
    inputs = model.joint.transform(np.random.default_rng(0).normal(size=(model.joint.dimension, 4)))
    inputs["seismic.kv"] = np.array([-0.2, -0.05, 0.1, 0.2])
    surface = analyze(model.slope, "bishop", circle=BUSY_CIRCLE).surface
    shape = np.array([*BUSY_CIRCLE, surface.exit[0], surface.entry[0]])
    found = model.respond(model.on_surface(model.sections("bishop")[0], shape), inputs).values
    for sample, factor in enumerate(found):
        slope = model.slope
        for name, values in inputs.items():
            if not name.endswith(("_left", "_right")):
                slope = vary(slope, name, float(values[sample]))
        ends = [inputs["surcharge1.pressure_left"][sample], 5]
        slope = slope.replace(surcharges=[slope.surcharges[0].replace(pressure=ends)])
        assert factor == pytest.approx(
            analyze(slope, "bishop", circle=BUSY_CIRCLE).factor_of_safety
        )


@pytest.mark.parametrize("mode", ["active", "passive"])
def test_the_pruned_search_matches_solving_every_circle(mode):
    model = RandomSlope(piled(mode))
    search = SlopeSearch(model, model.sections("bishop"))
    values = model.at(1.5 * np.random.default_rng(1).normal(size=(model.joint.dimension, 600)))
    assert search(values)[0] == pytest.approx(brute_force(search.lowest_factor, values), rel=1e-6)


def test_piles_and_kv_follow_a_random_water_level():
    slope = piled("active")
    slope = slope.replace(water=slope.water.replace(rise=RandomVariable(mean=0, sd=0.5)))
    model = RandomSlope(slope)
    surface = analyze(slope, "bishop", circle=BUSY_CIRCLE).surface
    shape = np.array([*BUSY_CIRCLE, surface.exit[0], surface.entry[0]])
    inputs = {"water.rise": np.array([1.1]), "seismic.kv": np.array([0.2])}
    (found,) = model.respond(model.on_surface(model.sections("bishop")[0], shape), inputs).values
    afresh = vary(vary(slope, "water.rise", 1.1), "seismic.kv", 0.2)
    expected = analyze(afresh, "bishop", circle=BUSY_CIRCLE).factor_of_safety
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("via", ["form", "sorm", "sobol", "importance", "subset"])
def test_a_gumbel_kv_on_clay_fails_where_one_plus_kv_passes_f(via):
    slope = simple(depth=5, cohesion=42)
    kv = RandomVariable(mean=-0.05, sd=0.1, distribution="gumbel")
    found = probability_of_failure(
        slope.replace(seismic={"kv": kv}), via, samples=8192, jobs=1, **ON_CIRCLE
    )
    scale = 0.1 * math.sqrt(6) / math.pi
    pf = stats.gumbel_r(-0.05 - np.euler_gamma * scale, scale).sf(f_of(slope) - 1)
    assert found.beta == pytest.approx(stats.norm.isf(pf), abs=1e-3 if "orm" in via else 0.08)


def held_by(**row):
    piles = [{"top": [10, 5], "bottom": [10, -9], "spacing": 3} | row]
    slope = simple(depth=5, cohesion=lognormal(8), tan_phi=lognormal(0.3, 0.1))
    return slope.replace(piles=piles)


@pytest.mark.parametrize(
    "slope",
    [
        held_by(diameter=0.5),
        held_by(shear=lognormal(200), mode="passive"),
        simple(depth=5, cohesion=lognormal(50, nominal=38)),
    ],
    ids=["limit pressure", "random shear", "nominal"],
)
def test_a_design_that_just_passes_has_the_target_pf(slope):
    options = {"samples": 8192, "jobs": 1, **ON_CIRCLE}
    check = check_design(slope, pf=0.05, **options)
    low, high = 0.3, 3.0
    for _ in range(14):  # the scale on the soil's strength at which the factored F is 1
        scale = math.sqrt(low * high)
        bars = check.psi_reinforcement or 1.0
        passes = f_of(factored(slope, scale * check.psi, reinforcement=bars)) > 1
        low, high = (low, scale) if passes else (scale, high)
    found = probability_of_failure(factored(slope, scale), "sobol", **options)
    assert found.pf == pytest.approx(0.05, rel=0.12)
    assert ("psi_for_nominal_values" in check.warning_codes) == (not slope.piles)


def test_the_factor_on_reinforcement_multiplies_a_given_shear():
    check = check_design(
        held_by(shear=200), psi=0.8, psi_reinforcement=0.5, samples=64, **ON_CIRCLE
    )
    assert (check.psi_reinforcement, check.factored.piles[0].shear) == pytest.approx((0.5, 100))


def test_piles_move_with_the_face():
    (piles,) = reshaped(held_by(shear=200), height=20).piles
    assert (*piles.top, *piles.bottom) == pytest.approx((20, 10, 20, -4))


def with_nominal(**nominal):
    angle = RandomVariable(mean=28, sd=3, **nominal)
    pair = {"between": ["soil.cohesion", "soil.friction_angle"], "rho": -0.3}
    return simple(depth=5, cohesion=lognormal(6), friction_angle=angle).replace(correlations=[pair])


def test_a_deterministic_analysis_takes_the_nominal_value_and_says_so():
    found = analyze(with_nominal(nominal=23), **ON_CIRCLE)
    assert found.factor_of_safety == f_of(simple(depth=5, cohesion=6, friction_angle=23))
    assert (found.nominal_values, found.warnings) == ({"soil.friction_angle": 23}, ())
    assert found.slope == with_nominal(nominal=23)


@pytest.mark.parametrize("via", ["mc", "form", "fosm"])
def test_a_nominal_value_changes_no_probability(via):
    given, plain = (
        probability_of_failure(slope, via, samples=256, jobs=1, **ON_CIRCLE)
        for slope in (with_nominal(nominal=23), with_nominal())
    )
    assert (given.beta, given.mean) == (plain.beta, plain.mean)
    assert given.at_means.factor_of_safety == plain.at_means.factor_of_safety


def test_a_check_factors_the_nominal_value_and_its_report_shows_it(tmp_path):
    check = check_design(with_nominal(nominal=23), psi=0.7, samples=64, via="mc", **ON_CIRCLE)
    assert check.factored_factor_of_safety == pytest.approx(0.7 * f_of(with_nominal(nominal=23)))
    assert [entry.nominal for entry in check.inputs] == [6, 23]
    page = write_report(check, tmp_path / "check.html").read_text("utf-8")
    assert "soil.friction_angle = 23" in page
    assert "nominal = 23" in page


def test_a_sweep_keeps_a_nominal_strength_under_its_own_cov():
    def row(**nominal):
        slope = simple(depth=5, cohesion=lognormal(50, **nominal)).replace(search={"circles": 200})
        sweep = Sweep(
            units="si",
            method="bishop",
            surface="critical",
            samples=512,
            slopes={"a.toml": slope},
            grid={"cov": 0.3, "target_pf": 0.1},
        )
        return calibrate(sweep, jobs=1).rows[0]

    assert row(nominal=40)["psi"] == pytest.approx(row()["psi"] * 50 / 40, rel=1e-3)


def test_a_nominal_value_is_checked_as_a_number_would_be():
    with pytest.raises(InputError, match=r"layers\[1\].friction_angle: with the nominal values"):
        with_nominal(nominal=95)


def test_a_search_of_any_shape_for_every_sample_with_piles():
    slope = held_by(diameter=0.5).replace(search={"circles": 200})
    model = RandomSlope(slope)
    search = SlopeSearch(model, model.sections("janbu", 20), any_shape=True)
    values = model.at(np.random.default_rng(1).normal(size=(model.joint.dimension, 100)))
    assert search(values)[0] == pytest.approx(brute_force(search.lowest_factor, values), rel=2e-4)


def test_a_hazard_is_integrated_over_the_pf_of_any_shape():
    (point,) = parametric_study(held_by(shear=0), "seismic.kh", [0], via="form", **ON_CIRCLE).points
    on_circles = replace(point.reliability, pf=0.01)
    result = replace(on_circles, noncircular=replace(on_circles, pf=0.2))
    points = [replace(point, value=value, reliability=result) for value in (0.0, 0.1)]
    hazard = Hazard(values=[0, 0.1], annual_exceedance=[1, 0.01])
    assert _annual_failure(held_by(shear=0), "seismic.kh", hazard, points).pf == pytest.approx(0.2)
