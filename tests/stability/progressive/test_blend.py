"""A residual factor that is given: its limits, fields, gradients, samples, factors and faults."""

import math

import numpy as np
import pytest
from slopes import BUSY_CIRCLE, METHODS, busy, simple

from slopecal import InputError, Layer, RandomVariable, Softening, analyze, probability_of_failure
from slopecal.calibration.psi.design import Design, searcher
from slopecal.calibration.psi.factoring import factored
from slopecal.files.slope_file import slope_from_tables
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.per_sample.audit import brute_force
from slopecal.stability.per_sample.lowest_factor import LowestFactor

#: For the fill and the clay of `busy`; the silt does not soften.
RESIDUAL = (
    {"cohesion": 0, "friction_angle": 22},
    {},
    {"cohesion": 20, "friction_angle": 0, "cohesion_gradient": 0.5},
)
FIELD = {"horizontal": 30, "vertical": 8}


def softening(factor, random=False, **changes):
    slope = busy(random, **changes)
    layers = [
        layer.replace(
            **{
                f"residual_{key}": RandomVariable(mean=v, cov=0.3) if random and v else v
                for key, v in residual.items()
            }
        )
        for layer, residual in zip(slope.layers, RESIDUAL, strict=True)
    ]
    return slope.replace(layers=layers, softening=Softening(residual_factor=factor))


def with_strengths(strengths):
    return busy().replace(
        layers=[x.replace(**new) for x, new in zip(busy().layers, strengths, strict=True)]
    )


def one_soil(factor=0.4, **soil):
    tables = simple(cohesion=20, friction_angle=25).model_dump(exclude_none=True)
    tables["layers"][0].update({"residual_cohesion": 5, "residual_friction_angle": 15} | soil)
    return slope_from_tables(tables | {"softening": {"residual_factor": factor}})


@pytest.mark.parametrize("method", METHODS)
def test_factors_of_0_and_1_give_the_peak_and_the_residual(method):
    for factor, plain in ((0, busy()), (1, with_strengths(RESIDUAL))):
        found, expected = (
            analyze(slope.replace(search={"circles": 300}), method, slices=20)
            for slope in (softening(factor), plain)
        )
        assert found.factor_of_safety == pytest.approx(expected.factor_of_safety, rel=1e-9)
        assert found.residual_factor == factor


def test_the_blend_is_of_c_tan_phi_and_the_gradient():
    tan = 0.75 * math.tan(math.radians(30)) + 0.25 * math.tan(math.radians(22))
    fill = {"cohesion": 6, "friction_angle": None, "tan_phi": tan}
    by_hand = with_strengths([fill, {}, {"cohesion": 38.75, "cohesion_gradient": 1.625}])
    found, expected = (analyze(s, circle=BUSY_CIRCLE) for s in (softening(0.25), by_hand))
    assert found.factor_of_safety == pytest.approx(expected.factor_of_safety, rel=1e-12)
    table = found.slices
    blend = 0.75 * table["peak_cohesion"] + 0.25 * table["residual_cohesion"]
    assert table["cohesion"] == pytest.approx(blend)
    assert "peak_cohesion" not in expected.slices


def test_a_gradient_without_a_residual_one_fades_and_says_so():
    found = analyze(one_soil(1, cohesion_gradient=2, cohesion_datum=10), circle=(5, 20, 20))
    assert found.slices["cohesion"] == pytest.approx(5)
    assert any("residual_cohesion_gradient" in warning for warning in found.warnings)


def test_the_pruned_search_equals_brute_force():
    factor = RandomVariable(mean=0.4, cov=0.5, distribution="beta")
    model = RandomSlope(softening(factor, random=True, search={"circles": 500}))
    lowest_factor = LowestFactor(model.sections("bishop", 20), model.mean)
    values = model.at(1.5 * np.random.default_rng(0).standard_normal((model.joint.dimension, 8000)))
    assert lowest_factor.lowest(values).factor == pytest.approx(
        brute_force(lowest_factor, values), rel=1e-8
    )


@pytest.mark.parametrize("fields", [("cohesion",), ("residual_cohesion",), None])
def test_either_strength_or_both_may_be_a_field(fields):
    soil = {"cohesion": {"mean": 20, "cov": 0.1}, "residual_cohesion": {"mean": 5, "cov": 0.1}}
    for key in fields or soil:
        soil[key]["autocorrelation"] = FIELD
    model = RandomSlope(one_soil({"mean": 0.4, "cov": 0.3, "distribution": "beta"}, **soil))
    drawn = model.joint.transform(
        np.random.default_rng(0).standard_normal((model.joint.dimension, 3))
    )
    r = drawn["softening.residual_factor"]
    expected = (1 - r) * drawn["soil.cohesion"] + r * drawn["soil.residual_cohesion"]
    assert len(expected) > 100
    assert model.values(drawn)[0][model.parameters.rows["soil.cohesion"]] == pytest.approx(expected)


def test_a_residual_field_at_factor_1_is_that_field():
    field = {"mean": 15, "cov": 0.2, "autocorrelation": FIELD}
    plain = simple(cohesion=5, friction_angle=RandomVariable(**field))
    found, expected = (
        probability_of_failure(slope, circle=(5, 20, 20), samples=500, jobs=1)
        for slope in (one_soil(1, residual_friction_angle=field), plain)
    )
    assert (found.mean, found.sd) == pytest.approx((expected.mean, expected.sd), rel=1e-9)


def test_fields_that_cannot_be_blended_are_refused():
    peak = {"mean": 20, "cov": 0.1, "autocorrelation": FIELD}
    residual = {"mean": 5, "cov": 0.1, "autocorrelation": {"horizontal": 3}}
    with pytest.raises(InputError, match=r"soil\.residual_cohesion: .* same autocorrelation"):
        RandomSlope(one_soil(cohesion=peak, residual_cohesion=residual))


def test_samples_beyond_the_limits_are_counted():
    model = RandomSlope(one_soil({"mean": 0.5, "sd": 0.5}, residual_cohesion={"mean": 5, "sd": 9}))
    values, notes = model.values(
        {
            "softening.residual_factor": np.array([-0.5, 1.5, 1.2, 0.5]),
            "soil.residual_cohesion": np.array([5.0, 5.0, -1.0, 30.0]),
        }
    )
    assert values[model.parameters.row("soil.cohesion")] == pytest.approx([20, 5, 0, 25])
    assert notes == {
        "softening.residual_factor raised to 0": 1,
        "softening.residual_factor lowered to 1": 2,
        "soil.residual_cohesion raised to 0": 1,
        "soil.residual_cohesion was above the peak value, and used as drawn,": 1,
    }


def test_a_resistance_factor_multiplies_the_residual_strengths_too():
    whole, part = (
        analyze(slope, circle=BUSY_CIRCLE).factor_of_safety
        for slope in (softening(0.6), factored(softening(0.6), 0.7))
    )
    assert part == pytest.approx(0.7 * whole, rel=1e-6)


def test_a_calibrated_design_scales_both_strengths_and_not_the_factor(metya):
    model = RandomSlope(metya)
    section = model.sections("bishop")[0]
    solver = model.on_surface(section, np.array([14.436, 66.460, 68.009, 0.0, 68.35]))
    design = Design(model, solver, searcher("bishop", None))
    assert design.respond(model.joint.means(), 0.8).values == pytest.approx(1.25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"factor": 1.2}, "softening.residual_factor: must be between 0 and 1"),
        ({"factor": True}, "softening.residual_factor: must be a number"),
        ({"factor": "progresive"}, 'softening.residual_factor: .* or "progressive"'),
        ({"residual_cohesion": 21}, r"layers\[1\].residual_cohesion: is above the peak"),
        ({"residual_friction_angle": 26}, "residual_friction_angle: is above the peak"),
        ({"residual_friction_angle": None, "residual_tan_phi": 0.5}, "residual_tan_phi: is above"),
        ({"residual_tan_phi": 0.2}, "not both"),
        ({"residual_cohesion": None}, "residual_cohesion: is missing"),
        ({"residual_friction_angle": None}, "residual_friction_angle: is missing"),
        ({"residual_cohesion_gradient": 1}, "needs a cohesion_gradient"),
        ({"residual_cohesion": None, "residual_friction_angle": None}, "nothing to soften"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        one_soil(**changes)


def test_residual_strengths_need_a_factor():
    with pytest.raises(InputError, match=r"softening\.residual_factor: is missing, though soil"):
        one_soil().replace(softening=None)


def test_an_undrained_layer_needs_no_residual_friction():
    assert Layer(unit_weight=18, cohesion=40, residual_cohesion=10).residual_friction_angle is None
