"""A random water level, against slicing afresh and against solving every surface."""

import numpy as np
import pytest
from scipy.optimize import brentq
from slopes import METHODS
from wet_slopes import AQUIFER, CIRCLE, REFERENCE, ROAD, wet

from slopecal import analyze, parametric_study, probability_of_failure
from slopecal.calibration.psi.factoring import scale_inputs
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.varying import vary
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.weak_cases import weak_inputs
from slopecal.stability.per_sample.audit import brute_force
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.water.query import pore_pressure_at

RISE = {"mean": 0, "sd": 0.6}
POLYLINE = [(-8, 0), (-2, -3.5), (14, -3.5), (28, 10)]
RANDOM_FILL = {
    "saturated_unit_weight": {"mean": 21, "sd": 1},
    "friction_angle": {"mean": 30, "sd": 2},
}
SUCTION = {"suction_angle": {"mean": 15, "sd": 2}, "max_suction": 30}
LEVEL = {"piezometric_line": [[-30, 3], [60, 3]]}
SLOPES = {
    "the water table": wet({"rise": RISE}),
    "a skewed flood": wet(LEVEL | {"rise": {"mean": 1, "cov": 0.4, "distribution": "gamma"}}),
    "weights, kh and ru": wet(
        {"rise": RISE},
        RANDOM_FILL,
        {"ru": {"mean": 0.3, "sd": 0.03}},
        seismic={"kh": {"mean": 0.05, "sd": 0.005}},
    ),
    "suction": wet({"rise": RISE, "phreatic": True}, RANDOM_FILL | SUCTION),
    "a limit on suction": wet(fill=SUCTION | {"max_suction": {"mean": 20, "sd": 4}}),
    "a named line": wet({"lines": [AQUIFER | {"rise": RISE}]}, clay={"water": "aquifer"}),
    "two levels": wet({"rise": RISE, "lines": [AQUIFER | REFERENCE | {"rise": RISE}]}),
    "a load": wet(
        {"rise": RISE},
        surcharges=[
            ROAD | {"pressure": {"mean": 20, "sd": 2}, "consolidation": {"mean": 0.5, "sd": 0.05}}
        ],
    ),
    "pull-out": wet(
        {"rise": RISE},
        reinforcement=[{"start": [2, 1], "length": 21, "strength": 9000, "interaction": 0.8}],
    ),
    "shansep": wet(LEVEL | {"rise": RISE}, layers=[{"unit_weight": 19, "shansep": {"ratio": 0.4}}]),
}


def fixed_at(slope, inputs, sample):
    """The slope with each random input replaced by its value in one sample."""
    for name, samples in inputs.items():
        slope = vary(vary(slope, f"{name}.sd", 0.0), name, float(samples[sample]))
    return slope


def sampled_and_afresh(slope, method, scores, **surface):
    model = RandomSlope(slope)
    signs = np.random.default_rng(1).uniform(-0.5, 0.5, (model.joint.dimension, len(scores)))
    signs[-1] = 1  # a rise comes last but for kh
    if "water.rise" in model.joint.random_names:
        signs[model.joint.random_names.index("water.rise")] = 1
    inputs = model.joint.transform(signs * scores)
    chosen = locate(model.sections(method, 100), model.mean, **surface)
    sampled, _, _ = model.on_surface(chosen.section, chosen.shape)(model.values(inputs)[0])
    afresh = [
        analyze(fixed_at(slope, inputs, j), method, slices=100, **surface).factor_of_safety
        for j in range(len(scores))
    ]
    return sampled, afresh


@pytest.mark.parametrize("name", SLOPES)
def test_samples_against_slicing_afresh(name):
    scores = np.array([-4.2, -1.9, -0.6, 0, 0.4, 1.1, 2.3, 3.6, 4.7])
    sampled, afresh = sampled_and_afresh(SLOPES[name], "bishop", scores, circle=CIRCLE)
    assert sampled == pytest.approx(afresh, rel=2e-3)
    assert np.ptp(afresh) > 0.01


@pytest.mark.parametrize("method", METHODS)
def test_every_method_far_into_both_tails(method):
    surface = {"circle": CIRCLE} if method in ("bishop", "ordinary") else {"polyline": POLYLINE}
    scores = np.array([-7.5, -5.2, 0.8, 2.2, 5.3, 6.4, 7.7])
    sampled, afresh = sampled_and_afresh(SLOPES["the water table"], method, scores, **surface)
    assert sampled == pytest.approx(afresh, rel=3e-3)


def test_the_point_query_follows_two_random_levels():
    slope = SLOPES["two levels"]
    model = RandomSlope(slope)
    inputs = {"water.rise": np.array([-1.3, 0.9]), "aquifer.rise": np.array([1.2, -1.4])}
    points = [(30, -1), (10, -2.5), (-5, -6), (-5, -3)]
    forms = pore_pressure_at(model.parameters, points)
    found = forms @ model.values(inputs)[0][: forms.shape[1]]
    for j in range(2):
        afresh = pore_pressure_at(Parameters(fixed_at(slope, inputs, j)), points)[:, 0]
        assert found[:, j] == pytest.approx(afresh, abs=0.1)


@pytest.mark.parametrize("name", ["the water table", "suction", "two levels"])
def test_the_pruned_search_equals_solving_every_circle(name):
    slope = vary(SLOPES[name], "clay.cohesion.cov", 0.3).replace(search={"circles": 300})
    model = RandomSlope(slope)
    search = LowestFactor(model.sections("bishop", 15), model.mean)
    values = model.at(1.5 * np.random.default_rng(0).standard_normal((model.joint.dimension, 3000)))
    best = search.lowest(values)
    assert best.factor == pytest.approx(brute_force(search, values), rel=1e-8)
    circle = search.minimum(best.surface[0])
    own = solve(circle.section.cut(circle.shape[None]), values[:, :1], search.method)
    assert own.factor[0, 0] == pytest.approx(best.factor[0], rel=1e-8)


RISING_HEAD = wet({"lines": [AQUIFER | {"rise": {"mean": 0, "sd": 1}}]}, clay={"water": "aquifer"})


@pytest.mark.parametrize("via", ["mc", "form", "sorm", "importance", "subset"])
def test_pf_is_that_of_the_level_at_which_the_slope_fails(via):
    def margin(rise):
        slope = vary(RISING_HEAD, "aquifer.rise", rise)
        return 0.8 * analyze(slope, "bishop", circle=CIRCLE).factor_of_safety - 1

    slope = RISING_HEAD.replace(model_error=0.8)
    found = probability_of_failure(slope, via, "bishop", circle=CIRCLE, samples=20_000, jobs=1)
    assert found.beta == pytest.approx(brentq(margin, -5, 5), abs=0.05)
    assert "raised_to_zero" not in found.warning_codes


def test_a_high_level_is_a_weak_case():
    assert weak_inputs(SLOPES["the water table"]) == {"water.rise": {"water.rise": 1.5}}


def test_a_study_of_the_rise_is_one_of_the_lifted_line():
    slope = wet(clay={"friction_angle": {"mean": 22, "sd": 4}})
    options = {"via": "form", "method": "bishop", "circle": CIRCLE}
    by_key, by_line = (
        [
            point.reliability.beta
            for point in parametric_study(slope, name, [-1, 2], **options).points
        ]
        for name in ("water.rise", "water.piezometric_line.rise")
    )
    assert by_key == pytest.approx(by_line, rel=1e-9)
    assert by_key[0] > by_key[1]


def test_a_line_may_share_its_name_with_a_layer():
    slope = wet({"lines": [AQUIFER | {"name": "clay"}]}, clay={"water": "clay"})
    varied = vary(vary(slope, "clay.rise.sd", 0.3), "clay.rise", 2)
    assert (varied.water.lines[0].rise.mean, varied.water.lines[0].rise.sd) == (2, 0.3)
    assert vary(slope, "clay.top.rise", 1).layers[1].top == -0.5


def test_surfaces_of_any_shape_follow_the_level_in_every_sample():
    slope = wet(
        {"lines": [AQUIFER | REFERENCE | {"rise": {"mean": 0, "sd": 0.2}}]}, search={"circles": 200}
    )
    options = {"surface": "search", "slices": 12, "jobs": 1, "noncircular": True}
    found = probability_of_failure(slope, "fosm", "janbu", **options)
    low, high = (
        analyze(vary(slope, "aquifer.rise", rise), "janbu", noncircular=True, slices=12)
        for rise in (0.5, -0.5)
    )
    gradient = high.factor_of_safety - low.factor_of_safety
    assert found.sd == pytest.approx(0.2 * gradient, rel=0.15)


def test_the_look_at_other_shapes_tries_a_high_level():
    seam = {"name": "seam", "top": -3, "unit_weight": 18, "cohesion": 5, "friction_angle": 30}
    layers = [
        {"unit_weight": 18, "cohesion": 10, "friction_angle": 25},
        seam | {"water": "aquifer"},
    ]
    line = {"name": "aquifer", "points": [[-30, -3], [60, -3]], "rise": {"mean": 0, "sd": 3}}
    geometry = {"ground": wet().geometry.ground, "base": -3.5}
    slope = wet({"lines": [line], "piezometric_line": None}, layers=layers, geometry=geometry)
    found = analyze(slope, "spencer", slices=20)
    assert found.other_shapes.weak == ("aquifer.rise",)
    assert "With aquifer.rise high" in found.warnings[0]
    high = vary(slope, "aquifer.rise", 7.5)
    afresh = analyze(high, polyline=found.other_shapes.surface.vertices, slices=20)
    assert found.other_shapes.surface_factor == pytest.approx(afresh.factor_of_safety, rel=1e-3)


def test_a_scale_on_strength_multiplies_every_sample_with_suction():
    fill = {"friction_angle": None, "tan_phi": {"mean": 0.6, "cov": 0.1}, "suction_angle": 15}
    model = RandomSlope(wet({"rise": RISE}, fill))
    chosen = locate(model.sections("bishop"), model.mean, CIRCLE)
    solver = model.on_surface(chosen.section, chosen.shape)
    inputs = model.joint.transform(np.random.default_rng(0).standard_normal((2, 20)))
    scaled = scale_inputs(inputs, model.parameters.means, 0.7)
    factors, scaled_factors = (model.respond(solver, each).values for each in (inputs, scaled))
    assert scaled_factors == pytest.approx(0.7 * factors, rel=1e-5)
