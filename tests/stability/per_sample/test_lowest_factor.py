"""The pruned search for every sample, against brute force and against whole searches."""

import numpy as np
import pytest
from slopes import METHODS, busy, case, simple

from slopecal import RandomVariable, analyze
from slopecal.kernels.layout import BISHOP
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.slopes.study import vary
from slopecal.stability.per_sample.audit import _SURE_LEVELS, audit, brute_force
from slopecal.stability.per_sample.lowest_factor import LowestFactor

WIDE = {
    "cohesion": RandomVariable(mean=30, cov=0.7),
    "friction_angle": RandomVariable(mean=15, cov=0.7),
}
ARTESIAN = {"piezometric_line": [[-30, -0.5], [0, -0.5], [10, 4.9], [22, 9.9], [60, 9.9]]}
SLOPES = {
    "two layers": case("two_modes"),
    "weights, ru, loads and kh": busy(random=True),
    "high water": busy(
        random=True, water=ARTESIAN, line_loads=[{"x": 23, "force": {"mean": 80, "cov": 0.5}}]
    ),
    "steep, with strengths at zero": simple(
        80, depth=5, ru=RandomVariable(mean=0.4, cov=0.6), **WIDE
    ),
    "two-sided": case("cannon_dam"),
    "field": case("cho_2010_undrained"),
}


def draw(model, n, spread=1.0, seed=0):
    return model.at(
        spread * np.random.default_rng(seed).standard_normal((model.joint.dimension, n))
    )


@pytest.mark.parametrize("name", SLOPES)
def test_bishop_equals_brute_force_sample_by_sample(name):
    model = RandomSlope(SLOPES[name].replace(search={"circles": 600}))
    lowest_factor = LowestFactor(model.sections("bishop", 20), model.mean)
    values = draw(model, 20_000, 1.5)
    best = lowest_factor.lowest(values)
    assert best.factor == pytest.approx(brute_force(lowest_factor, values), rel=1e-8, abs=1e-9)
    for j in range(0, 20_000, 2500):
        circle = lowest_factor.minimum(best.surface[j])
        own = solve(circle.section.cut(circle.shape[None]), values[:, j : j + 1], BISHOP)
        assert own.factor[0, 0] == pytest.approx(best.factor[j], rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_screen_for_other_methods_holds_on_fresh_samples(method):
    model = RandomSlope(busy(random=True, search={"circles": 800}))
    search = SlopeSearch(model, model.sections(method, 20))
    found = audit(search.lowest_factor, draw(model, 600))
    assert found.missed <= 6
    assert found.worst < 0.01
    assert search.report().audit.samples > 0


def test_the_audit_catches_a_screen_that_is_too_tight():
    model = RandomSlope(busy(random=True, search={"circles": 800}))
    search = SlopeSearch(model, model.sections("spencer", 20))
    search.lowest_factor.margin = -0.1
    assert audit(search.lowest_factor, draw(model, 100)).missed > 20


def test_spencer_takes_no_false_root():
    model = RandomSlope(case("cannon_dam").replace(search={"circles": 1500}))
    values = draw(model, 150)
    bishop, spencer = (
        brute_force(LowestFactor(model.sections(m), model.mean), values) for m in METHODS[:2]
    )
    assert np.all(spencer >= 0.9 * bishop)


def test_a_coarse_grid_does_not_bias_the_samples():
    slope = case("two_modes")
    model = RandomSlope(slope.replace(search={"circles": 300}))
    search = SlopeSearch(model, model.sections("bishop"))
    inputs = model.joint.transform(np.random.default_rng(3).standard_normal((3, 12)) - 0.7)
    for j, found in enumerate(model.respond(search, inputs).values):
        one = slope
        for name, values in inputs.items():
            one = vary(one, name, values[j])
        searched = analyze(one, "bishop", circles_only=True)
        assert found == pytest.approx(searched.factor_of_safety, rel=1e-3)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price"])
@pytest.mark.parametrize("name", ["two-sided", "steep, with strengths at zero"])
def test_the_audits_own_screen_misses_nothing(name, method):
    model = RandomSlope(SLOPES[name].replace(search={"circles": 300}))
    lowest_factor = LowestFactor(model.sections(method, 20), model.mean)
    values = draw(model, 100, 1.5)
    found = lowest_factor.lowest_with_level(values, _SURE_LEVELS[lowest_factor.method]).factor
    assert found == pytest.approx(brute_force(lowest_factor, values), rel=1e-5, abs=1e-9)
