"""Reliability and resistance factors where strength depends on stress."""

import math
from importlib.resources import files

import numpy as np
import pytest
from drawn_slopes import CLAY_CIRCLE
from slopes import simple

from slopecal import RandomVariable, analyze, check_design, load_slope, probability_of_failure
from slopecal.calibration.psi.factoring import factored
from slopecal.calibration.sweeps.distributions import COHESION, FRICTION, cell_values
from slopecal.calibration.sweeps.sweep import SweepSoil
from slopecal.plots.section import analysis_figure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.varying import vary
from slopecal.reports.inputs import slope_section
from slopecal.stability.per_sample.audit import brute_force

CIRCLE = (6.0, 20.0, 22.0)
SPREAD = math.sqrt(math.log(1.04))  # of the logarithm, at a COV of 0.2
ENVELOPE = [[0, 2], [20, 16], [60, 36], [200, 90]]


def lognormal(mean, cov=0.2, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def level(y):
    return {"piezometric_line": [[-60, y], [90, y]]}


def slope_of(name):
    strengths = {
        "envelope": {"envelope": ENVELOPE, "strength_factor": lognormal(1)},
        "power": {"power_curve": {"a": lognormal(1.3), "b": RandomVariable(mean=0.8, cov=0.05)}},
        "shansep": {
            "shansep": {"ratio": lognormal(0.3), "exponent": 0.8, "pop": lognormal(60, 0.4)},
            "above_water": {"cohesion": lognormal(12), "friction_angle": 28},
        },
        "drawdown": {
            "cohesion": lognormal(5),
            "friction_angle": RandomVariable(mean=33, cov=0.1),
            "undrained_envelope": {"intercept": lognormal(12), "angle": 16, "kind": "r"},
        },
    }
    if name == "progressive":
        slope = load_slope(files("slopecal.examples") / "softening_progressive.toml")
    else:
        slope = simple(depth=5, **strengths[name])
    if name == "drawdown":
        slope = slope.replace(water=level(9), drawdown=level(2))
    if name == "shansep":
        slope = slope.replace(water=level(2))
    return slope.replace(search={"circles": 500})


def f_of(slope):
    return analyze(slope, "bishop", circle=CIRCLE).factor_of_safety


@pytest.mark.parametrize("via", ["form", "sorm", "sobol", "importance", "subset"])
def test_a_lognormal_strength_factor_gives_a_lognormal_f(via):
    slope = slope_of("envelope")
    found = probability_of_failure(slope, via, "bishop", circle=CIRCLE, samples=8192, jobs=1)
    assert found.beta == pytest.approx(math.log(f_of(slope)) / SPREAD - SPREAD / 2, abs=0.05)


@pytest.mark.parametrize("key", ["strength_factor", "ratio"])
def test_a_field_on_a_law_is_a_field_of_cohesion(key):
    def pf(**strength):
        slope = simple(depth=5, **strength)
        found = probability_of_failure(slope, "mc", "bishop", circle=CIRCLE, samples=500, jobs=1)
        return found.mean, found.sd

    def field(mean):
        return lognormal(mean, autocorrelation={"horizontal": 40, "vertical": 10})

    if key == "ratio":  # with an exponent of 1, su is the ratio times the yield stress
        past = [[x, y, 1000] for x in (-50, 50) for y in (-50, 50)]
        law = {"shansep": {"ratio": field(0.04), "exponent": 1, "past_stress": past}}
    else:
        law = {"envelope": [[0, 40], [100, 40]], "strength_factor": field(1)}
    assert pf(**law) == pytest.approx(pf(cohesion=field(40)), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("power", "bishop"),
        ("power", "spencer"),
        ("shansep", "bishop"),
        ("drawdown", "bishop"),
        ("progressive", "bishop"),
    ],
)
def test_the_search_for_every_sample_equals_solving_every_circle(name, method):
    model = RandomSlope(slope_of(name))
    search = SlopeSearch(model, model.sections(method, 15))
    values = model.at(1.3 * np.random.default_rng(5).standard_normal((model.joint.dimension, 150)))
    found, _, _ = search(values)
    assert found == pytest.approx(brute_force(search.lowest_factor, values), rel=1e-4)
    assert search.report().audit.missed == 0


def test_weak_samples_soften_further_than_the_means_do():
    slope = slope_of("progressive")
    options = {"circle": CLAY_CIRCLE, "samples": 2**16, "jobs": 1}
    by_rule = probability_of_failure(slope, "sobol", "bishop", **options)
    held = slope.replace(softening={"residual_factor": by_rule.at_means.residual_factor})
    assert by_rule.at_means.progressive is not None
    assert by_rule.pf > 3 * probability_of_failure(held, "sobol", "bishop", **options).pf


@pytest.mark.parametrize("circle", [CLAY_CIRCLE, (14, 60, 62), (10, 70, 75)])
def test_form_finds_failure_where_f_steps_past_1(circle):
    slope, options = slope_of("progressive"), {"circle": circle, "samples": 2**20, "jobs": 1}
    form, sampled = (
        probability_of_failure(slope, v, "bishop", **options) for v in ("form", "sobol")
    )
    assert form.beta == pytest.approx(sampled.beta, abs=0.07)


@pytest.mark.parametrize("name", ["envelope", "power", "shansep", "drawdown"])
def test_psi_multiplies_the_whole_strength(name):
    slope = slope_of(name)
    weaker = factored(slope, 0.8)
    assert f_of(weaker) == pytest.approx(f_of(vary(slope, "soil.strength_factor", 0.8)))
    assert (f_of(weaker) == pytest.approx(0.8 * f_of(slope), rel=1e-5)) == (name != "drawdown")


def test_the_factor_on_cohesion_is_that_of_shansep_and_the_other_that_of_a_curve():
    clay, rock = simple(depth=5, shansep={"ratio": 0.3, "minimum": 20}), slope_of("power")
    assert f_of(factored(clay, 0.6, 0.9)) == pytest.approx(0.6 * f_of(clay))
    assert f_of(factored(rock, 0.6, 0.9)) == pytest.approx(0.9 * f_of(rock), rel=1e-5)


@pytest.mark.parametrize("name", ["power", "shansep", "drawdown"])
def test_a_design_at_its_calibrated_limit_has_the_target_pf(name):
    slope = slope_of(name)
    options = {"circle": CIRCLE, "samples": 4096, "jobs": 1}
    found = check_design(slope, pf=0.05, method="bishop", **options)
    low, high = 0.2, 5.0
    for _ in range(14):  # the multiple of the strengths at which the factored F is 1
        scale = math.sqrt(low * high)
        low, high = (scale, high) if f_of(factored(slope, scale * found.psi)) < 1 else (low, scale)
    fresh = probability_of_failure(factored(slope, scale), "sobol", "bishop", seed=7, **options)
    assert fresh.pf == pytest.approx(0.05, abs=0.006)


def test_a_sweeps_cov_goes_to_what_multiplies_the_law():
    def cell(name, key):
        return cell_values(slope_of(name).layers[0], key, SweepSoil(), {"cov": 0.35})

    assert cell("shansep", COHESION)["shansep"].ratio.spread == pytest.approx(0.35 * 0.3)
    assert cell("power", FRICTION)["strength_factor"].spread == pytest.approx(0.35)
    assert cell("shansep", FRICTION) == cell("power", COHESION) == {}


def test_a_study_reaches_into_a_law():
    slope = vary(slope_of("shansep"), "soil.above_water.cohesion.cov", 0.5)
    assert slope.layers[0].above_water.cohesion.spread == 6
    assert vary(slope, "soil.shansep.exponent", 0.9).layers[0].shansep.exponent == 0.9
    lowered = vary(slope_of("drawdown"), "drawdown.piezometric_line.rise", -1)
    assert lowered.drawdown.piezometric_line[0][1] == 1


def test_the_key_and_the_report_state_the_law():
    slope = slope_of("shansep")
    figure = analysis_figure(analyze(slope, "bishop", circle=CIRCLE))
    _, labels = figure.axes[0].get_legend_handles_labels()
    assert "SHANSEP $S$ 0.3, $m$ 0.8, POP 60 kPa\nabove the water: $c$ 12 kPa" in labels[0]
    rows = slope_section(slope).tables[0].rows
    assert ["soil.shansep.pop", "lognormal", "60", "kPa", "24", "0.4"] in rows
    assert "soil.cohesion" not in [row[0] for row in rows]
