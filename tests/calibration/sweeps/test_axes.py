"""The axes beyond the report's: against closed forms, or by sampling the slope that psi designs."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr
from slopes import simple

from slopecal import RandomVariable, Slope, Sweep, analyze, calibrate, probability_of_failure

PF = 0.02
Z = NormalDist().inv_cdf(PF)
NORMAL = {"cohesion": "normal", "friction": "normal", "unit_weight": 20}


def rows(grid, **settings):
    if "slopes" not in settings:
        grid = {"slope": "2H:1V", "height": 10} | grid
    settings = {"method": "bishop", "samples": 2**16, "soil": {"unit_weight": 20}} | settings
    return calibrate(
        Sweep(units="si", grid={"target_pf": PF} | grid, **settings), jobs=1, circles_only=True
    ).rows


def lognormal_psi(cov):
    spread = math.sqrt(math.log1p(cov**2))
    return math.exp(spread * Z - spread**2 / 2)


def lognormal(mean, cov):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal")


def pf_of_design(factored, true, slices=None):
    """Find the strength k at which `factored(k)` has F = 1, and sample `true(k)` afresh."""
    options = {"slices": slices, "circles_only": True}

    def margin(k):
        return analyze(factored(k), "bishop", **options).factor_of_safety - 1

    k = brentq(margin, 0.2, 6, rtol=1e-4)
    return probability_of_failure(
        true(k), "sobol", "bishop", samples=2**16, seed=7, jobs=1, **options
    ).pf


def test_bias_and_each_cov_where_one_strength_acts_alone():
    grid = {"lambda_cphi": [0, math.inf], "bias": [0.8, 1.3], "correlation": [0, -0.5]}
    found = rows(grid | {"cov_cohesion": [0.1, 0.4], "cov_friction": [0.05, 0.2]})
    assert len(found) == 32
    for row in found:
        alone = (
            1 + Z * row["cov_friction"]
            if row["lambda_cphi"]
            else lognormal_psi(row["cov_cohesion"])
        )
        assert row["psi"] == pytest.approx(row["bias"] * alone, abs=1e-3)
        assert row["psi_quadrature"] == pytest.approx(row["bias"] * alone, abs=1e-4)


def test_fully_correlated_strengths_act_as_one():
    grid = {"lambda_cphi": 4, "cov": 0.2, "correlation": [-1, -0.5, 0, 0.5, 1]}
    found = rows(grid, soil=NORMAL)
    assert found[-1]["psi"] == pytest.approx(1 + Z * 0.2, abs=1e-3)
    assert np.all(np.diff([row["psi"] for row in found]) < 0)
    for row in found:
        assert row["psi"] == pytest.approx(row["psi_quadrature"], abs=2e-3)


def test_unit_weight_and_its_load_factor_have_closed_forms():
    grid = {"lambda_cphi": [0, math.inf], "cov": 0.15, "ru": 0.2}
    for row in rows(grid | {"unit_weight_cov": [0, 0.1], "load_factor": [1, 1.2]}, soil=NORMAL):
        v = row["unit_weight_cov"]
        # Undrained, failure is c / gamma below a level; a dry or ru slope of sand ignores gamma.
        ratio = brentq(lambda q, v=v: (q - 1) / math.hypot(0.15, q * v) - Z, 0.1, 1)
        exact = 1 + Z * 0.15 if row["lambda_cphi"] else ratio * row["load_factor"]
        assert row["psi"] == pytest.approx(exact, abs=1.5e-3)


def test_random_ru_on_an_infinite_slope():
    (row,) = rows({"lambda_cphi": math.inf, "cov": 0.1, "ru": 0.25, "ru_cov": 0.25})
    z = np.linspace(-7, 7, 2801)
    ru, weight = np.maximum(0.25 * (1 + 0.25 * z), 0), np.exp(-(z**2) / 2)
    strength_ratio = (1 - ru / 0.8) / (1 - 0.25 / 0.8)  # cos^2 of 2H:1V is 0.8

    def pf(psi):
        return np.average(ndtr((psi / strength_ratio - 1) / 0.1), weights=weight)

    assert row["psi"] == pytest.approx(brentq(lambda psi: pf(psi) - PF, 0.1, 1), abs=2e-3)


AXES = {
    "covs, correlation and bias": {"cov_cohesion": 0.4, "correlation": -0.5, "bias": 0.85},
    "the angle with bias": {"friction_variable": "angle", "bias": 1.2, "correlation": 0.4},
    "surcharge": {"surcharge": 80, "cov_cohesion": 0.4},
    "weight": {"unit_weight_cov": 0.15, "load_factor": 1.3, "ru": 0.2},
    "all": {"surcharge": 60, "unit_weight_cov": 0.1, "load_factor": 1.2, "ru": 0.2, "ru_cov": 0.3},
}


@pytest.mark.parametrize(
    ("case", "separate"),
    [*((c, False) for c in AXES if c != "all"), ("the angle with bias", True), ("all", True)],
)
def test_a_slope_designed_with_the_factors_has_the_target_pf(case, separate):
    at = {"cov_cohesion": 0.25, "cov_friction": 0.12, "lambda_cphi": 5} | AXES[case]
    (row,) = rows(at, separate_factors=separate)
    on_c, on_tan = (row[k if separate else "psi"] for k in ("psi_cohesion", "psi_friction"))
    assert (on_c != on_tan) == separate
    loads = [{"x": [20, 60], "pressure": row["surcharge"]}] if row["surcharge"] else []

    def factored(k):
        weight = 20 * row["load_factor"]
        soil = {"cohesion": on_c * k * 20, "tan_phi": on_tan * k * 0.5, "ru": row["ru"]}
        return simple(unit_weight=weight, **soil).replace(surcharges=loads)

    def true(k):
        k, key = k * row["bias"], "friction_angle" if "friction_variable" in at else "tan_phi"
        friction = k * 0.5 if key == "tan_phi" else math.degrees(math.atan(k * 0.5))
        slope = simple(
            unit_weight=RandomVariable(mean=20, cov=row["unit_weight_cov"]),
            cohesion=lognormal(k * 20, row["cov_cohesion"]),
            ru=RandomVariable(mean=row["ru"], cov=row["ru_cov"]),
            **{key: RandomVariable(mean=friction, cov=0.12)},
        )
        pair = {"between": ["soil.cohesion", f"soil.{key}"], "rho": row["correlation"]}
        return slope.replace(surcharges=loads, correlations=[pair])

    assert pf_of_design(factored, true) == pytest.approx(PF, rel=0.05)


@pytest.mark.parametrize(
    "soil",
    [
        {"cohesion": 10, "cohesion_gradient": 3, "cohesion_datum": 10},
        {"cohesion": 0, "cohesion_gradient": 4, "cohesion_datum": 12},
        {"cohesion": 40, "residual_cohesion": 20},
        {"friction_angle": 30, "residual_friction_angle": 20},
    ],
)
def test_a_cov_belongs_to_all_of_a_strength_in_a_slope_file(soil):
    softening = {"residual_factor": 0.5} if any("residual" in key for key in soil) else None
    slope = Slope(
        units="si",
        geometry={"height": 10, "slope": 30, "depth": 3},
        layers=[{"unit_weight": 18} | soil],
        softening=softening,
    )
    (row,) = rows({"cov": 0.25}, slopes={"a.toml": slope})
    exact = lognormal_psi(0.25) if "cohesion" in soil else 1 + Z * 0.25
    assert row["psi"] == pytest.approx(exact, abs=1e-3)


def layered(k=1.0, covs=(0.3, 0.1, 0.2), rho=-0.3, weight=0.0):
    """Fill on clay under a water table. Its two unit weights rise and fall together."""
    fill = {
        "name": "fill",
        "unit_weight": RandomVariable(mean=19, cov=weight),
        "saturated_unit_weight": RandomVariable(mean=21, cov=weight),
        "cohesion": lognormal(6 * k, covs[0]),
        "tan_phi": RandomVariable(mean=0.6 * k, cov=covs[1]),
    }
    clay = {"name": "clay", "top": 0, "cohesion": lognormal(45 * k, covs[2])}
    clay["unit_weight"] = RandomVariable(mean=18, cov=weight)
    return Slope(
        units="si",
        geometry={"height": 10, "slope": "2H:1V", "depth": 5},
        layers=[fill, clay],
        water={"piezometric_line": [[-60, 0], [0, 0], [20, 5], [80, 5]]},
        correlations=[
            {"between": ["fill.cohesion", "fill.tan_phi"], "rho": rho},
            {"between": ["fill.unit_weight", "fill.saturated_unit_weight"], "rho": 1},
        ],
    )


@pytest.mark.parametrize(
    ("grid", "becomes"),
    [
        ({}, {}),
        ({"cov": 0.15, "unit_weight_cov": 0.12}, {"covs": (0.15,) * 3, "weight": 0.12}),
        ({"cov_friction": 0.2, "correlation": 0.6}, {"covs": (0.3, 0.2, 0.2), "rho": 0.6}),
    ],
)
def test_a_slope_file_keeps_what_the_grid_does_not_set(grid, becomes):
    (row,) = rows(grid, slopes={"a.toml": layered(2.5)})
    pf = pf_of_design(lambda k: layered(k * row["psi"]), lambda k: layered(k, **becomes))
    assert pf == pytest.approx(PF, rel=0.05)


def reinforced(c=1.0, tan=1.0, bars=1.0, **law):
    stack = {"start": [0.5, 0.5], "length": 12, "count": 10, "spacing": 1.0} | law
    soil = {"cohesion": lognormal(3 * c, 0.2), "tan_phi": RandomVariable(mean=0.45 * tan, cov=0.1)}
    return simple(45, **soil).replace(
        reinforcement=[stack | {"strength": lognormal(18 * bars, 0.25)}],
        search={"circles": 1500, "min_depth": 1.0},
    )


@pytest.mark.parametrize(
    ("law", "separate"), [({}, False), ({"mode": "passive", "interaction": 0.7}, True)]
)
def test_reinforcement_gets_a_factor_beside_the_soil(law, separate):
    (row,) = rows({}, slopes={"a.toml": reinforced(**law)}, separate_factors=separate, slices=16)
    c, tan, bars = (row[f"psi_{key}"] for key in ("cohesion", "friction", "reinforcement"))
    assert (c != tan) == separate
    assert lognormal_psi(0.25) < bars < 0.9 and row["psi"] < tan < 1
    for factors in ((c, tan, bars), (row["psi"], row["psi"], 1.0)):
        pf = pf_of_design(
            lambda k, f=factors: reinforced(k * f[0], k * f[1], f[2], **law),
            lambda k: reinforced(k, k, **law),
            slices=16,
        )
        assert pf == pytest.approx(PF, rel=0.06)


def test_separate_factors_follow_each_strengths_own_scatter():
    grid = {"lambda_cphi": [0, 5, math.inf], "cov_cohesion": 0.5, "cov_friction": 0.05}
    clay, mixed, sand = rows(grid, separate_factors=True)
    assert (clay["psi_cohesion"], clay["psi_friction"]) == (pytest.approx(clay["psi"]), None)
    assert (sand["psi_cohesion"], sand["psi_friction"]) == (None, pytest.approx(sand["psi"]))
    assert mixed["psi_cohesion"] < mixed["psi"] < mixed["psi_friction"] < 1


def test_with_nothing_uncertain_psi_is_the_bias():
    found = rows({"lambda_cphi": 5, "cov": 0, "bias": 0.9, "correlation": 0.5})
    assert found[0]["psi"] == pytest.approx(0.9)


def test_samples_whose_angle_meets_its_cap_are_still_solved():
    grid = {"lambda_cphi": math.inf, "cov": 0.3, "friction_variable": "angle", "target_pf": 0.01}
    (row,) = rows(grid, samples=200_000, seed=1)
    assert row["unsolved"] == 0
    assert row["psi"] == pytest.approx(row["psi_quadrature"], abs=1e-3)
