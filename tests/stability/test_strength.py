"""Laws of strength and drawdown in a whole analysis: closed forms, the slice table and refusals."""

import math

import numpy as np
import plain_strength as plain
import pytest
from slopes import METHODS, reinforced_fill, simple

from slopecal import (
    InputError,
    Layer,
    RandomVariable,
    Slope,
    analyze,
    caquot_taylor,
    embankment_reliability,
    probability_of_failure,
)
from slopecal.files.slope_file import slope_from_tables
from slopecal.stability.model.weak_cases import weak_inputs
from slopecal.stability.other_shapes import is_one_uniform_soil

CIRCLE = (6.0, 20.0, 22.0)
POLYLINE = [[-2, 0], [4, -2], [16, 2], [25, 10]]
POWER = {"a": 1.8, "b": 0.75}
CLAY = {"ratio": 0.35, "exponent": 0.8, "pop": 30}
UNDRAINED = {"intercept": 15, "angle": 16, "kind": "kc1"}
FIELD = {"mean": 1, "cov": 0.2, "autocorrelation": {"horizontal": 40, "vertical": 10}}
BARS = [
    {"start": [3, 2], "length": 22, "strength": 60, "mode": "active"},
    {"start": [9, 6], "length": 20, "strength": 60, "mode": "passive"},
]


def level(y):
    return {"piezometric_line": [[-60, y], [90, y]]}


def soil(**keys):
    return simple(depth=5, **keys)


def dam(after=2, **keys):
    strength = {"cohesion": 4, "friction_angle": 34, "undrained_envelope": UNDRAINED} | keys
    return soil(**strength).replace(water=level(9), drawdown=level(after))


def factor(slope, method="bishop", **options):
    return analyze(slope, method, **options or {"circle": CIRCLE}).factor_of_safety


@pytest.mark.parametrize("method", METHODS)
def test_a_straight_law_is_mohr_coulomb_with_bars_too(method):
    def with_strength(**keys):
        return reinforced_fill(BARS, layers=[{"unit_weight": 19, **keys}])

    expected = factor(with_strength(cohesion=4, tan_phi=0.5), method)
    for law in ({"envelope": [[0, 4], [100, 54]]}, {"power_curve": {"a": 0.5, "b": 1, "d": 8}}):
        assert factor(with_strength(**law), method) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ["janbu", "spencer", "morgenstern-price"])
def test_a_slab_on_a_power_curve_is_an_infinite_slope(method):
    ground = [[0, 0], [0, 2], [1000, 502], [1000.001, 500]]
    slope = Slope(
        units="si",
        geometry={"ground": [[-10, 0], *ground, [1010, 500]], "base": -5},
        layers=[{"unit_weight": 20, "power_curve": POWER}],
    )
    found = analyze(slope, method, polyline=[[0, 0], [1000, 500]])
    normal, shear = 40 * 0.8, 40 * 0.4
    expected = plain.power_curve(normal, **POWER) / shear
    assert found.factor_of_safety == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_the_slice_table_has_each_base_on_its_curve(method):
    slope = reinforced_fill(BARS, layers=[{"unit_weight": 19, "power_curve": POWER}])
    found = analyze(slope, method, circle=CIRCLE)
    table = found.slices
    stress = table["effective_normal"] / table["base_length"]
    strength = (
        table["shear"] / table["base_length"] * found.factor_of_safety / (found.janbu_f0 or 1)
    )
    assert table["tangent_stress"] == pytest.approx(stress, abs=0.02)
    assert strength == pytest.approx([plain.power_curve(s, **POWER) for s in stress], abs=0.02)


@pytest.mark.parametrize(
    "keys",
    [
        {"cohesion": 8, "friction_angle": 20, "cohesion_gradient": 1, "cohesion_datum": 5},
        {"hoek_brown": {"ucs": 8000, "mb": 0.2, "s": 1e-4, "a": 0.55}},
        {"shansep": CLAY | {"minimum": 25}, "above_water": {"power_curve": POWER}},
    ],
)
def test_a_strength_factor_multiplies_f(keys):
    plain_f, factored_f = (
        factor(soil(**keys, strength_factor=k).replace(water=level(3)), "janbu", polyline=POLYLINE)
        for k in (None, 0.7)
    )
    assert factored_f == pytest.approx(0.7 * plain_f, rel=1e-5)


def test_normally_consolidated_clay_under_water_has_a_strength_that_grows_with_depth():
    ground = {"geometry": {"ground": [[-30, 0], [30, 0]], "base": -20}, "water": level(4)}
    load = {"line_loads": [{"x": 5, "force": 200}], "seismic": {"kh": 0.05}}
    by_law = soil(shansep={"ratio": 0.3}).replace(**ground, **load)
    gradient = {"cohesion": 0, "cohesion_gradient": 0.3 * (20 - 9.81), "cohesion_datum": 0}
    by_depth = soil(**gradient).replace(**ground, **load)
    assert factor(by_law, circle=(0, 4, 9)) == pytest.approx(factor(by_depth, circle=(0, 4, 9)))


@pytest.mark.parametrize("side", [1, -1])
def test_past_stress_sets_the_yield_stress_where_it_is_known(side):
    corners = [[side * x, y, 100 + 2 * x] for x in (-10, 15) for y in (-5, 10)]
    ground = sorted([side * x, y] for x, y in [[-30, 0], [0, 0], [20, 10], [60, 10]])
    slope = soil(shansep=CLAY | {"past_stress": corners})
    slope = slope.replace(geometry={"ground": ground, "base": -5})
    table = analyze(slope, "bishop", circle=(side * 6, 20, 22)).slices
    x, stress = side * table["x"], table["vertical_stress"]
    yield_stress = np.maximum(stress, np.where(x < 15, 100 + 2 * x, 0) + 30)
    assert table["cohesion"] == pytest.approx(0.35 * stress * (yield_stress / stress) ** 0.8)


@pytest.mark.parametrize("above", [{"cohesion": 2, "friction_angle": 30}, {"power_curve": POWER}])
def test_a_strength_above_the_water_is_a_layer_split_there(above):
    below = {"cohesion": 30, "cohesion_gradient": 1, "cohesion_datum": 8}
    one = soil(**below, above_water=above).replace(water=level(3))
    layers = [{"unit_weight": 20, **above}, {"unit_weight": 20, "top": 3, **below}]
    assert factor(one) == pytest.approx(factor(one.replace(layers=layers)), rel=1e-9)


def test_a_drawdown_in_soil_that_drains_is_the_second_water():
    found = analyze(dam(undrained_envelope=None), circle=CIRCLE, slices=400)
    steady = [dam().replace(drawdown=None, water=level(y)) for y in (9, 2)]
    before, after = (factor(slope, "spencer", circle=CIRCLE, slices=400) for slope in steady)
    assert found.drawdown_stages == pytest.approx((before, after, after), rel=1e-4)
    assert "every_layer_drains" in found.warning_codes


def test_the_slice_table_of_a_drawdown_is_in_equilibrium_at_its_f():
    found = analyze(dam(), circle=CIRCLE)
    table = found.slices
    assert found.factor_of_safety == min(found.drawdown_stages[1:]) < found.drawdown_stages[0]
    assert table["interslice_normal"][-1] == pytest.approx(0, abs=1e-6 * table["weight"].sum())
    is_undrained = table["friction_angle"] == 0
    assert 0 < is_undrained.sum() < len(is_undrained)
    assert table["cohesion"][is_undrained] == pytest.approx(
        table["undrained_strength"][is_undrained]
    )
    assert table["pore_pressure"].max() == pytest.approx(9.81 * 4, rel=0.01)


def test_an_r_envelope_is_its_kc1_twin():
    sin, cos = math.sin(math.radians(14)), math.cos(math.radians(14))
    m = math.cos(math.radians(34)) / (1 - sin)
    kc1 = {"intercept": m * 12 * cos, "angle": math.degrees(math.atan(m * sin)), "kind": "kc1"}
    r = {"intercept": 12, "angle": 14, "kind": "r"}
    first, second = (factor(dam(undrained_envelope=e, strength_factor=0.8)) for e in (kc1, r))
    assert first == pytest.approx(second)


def test_a_surface_that_fails_before_the_drawdown_has_failed():
    found = analyze(dam(cohesion=0, friction_angle=14), "bishop", circle=CIRCLE)
    assert found.factor_of_safety == min(found.drawdown_stages) <= found.drawdown_stages[0] < 1
    assert "fails_before_drawdown" in found.warning_codes


def test_a_curved_shell_drains_beside_an_undrained_core():
    def with_shell(**strength):
        shell = {"name": "shell", "unit_weight": 20, **strength}
        return dam().replace(layers=[shell, dam().layers[0].replace(top=4)])

    line = with_shell(envelope=[[0, 5], [100, 75]])
    assert factor(line) == pytest.approx(factor(with_shell(cohesion=5, tan_phi=0.7)), rel=1e-6)


def test_a_search_of_any_shape_judges_m_alpha_by_the_tangents():
    options = {"noncircular": True, "slices": 12}
    straight = soil(envelope=[[0, 5], [100, 65]]).replace(search={"circles": 200})
    twin = straight.replace(layers=soil(cohesion=5, tan_phi=0.6).layers)
    assert factor(straight, "janbu", **options) == pytest.approx(
        factor(twin, "janbu", **options), rel=2e-3
    )


def test_other_shapes_are_sought_where_strength_varies_and_with_each_law_weak():
    assert is_one_uniform_soil(soil(power_curve=POWER))
    assert not is_one_uniform_soil(soil(shansep=CLAY))
    assert not is_one_uniform_soil(soil(cohesion=30, above_water={"cohesion": 9}))
    gsi, disturbance = (RandomVariable(mean=mean, cov=0.1) for mean in (40, 0.4))
    rock = soil(hoek_brown={"ucs": 8000, "mi": 5, "gsi": gsi, "disturbance": disturbance})
    weak = {"soil.hoek_brown.gsi": 30, "soil.hoek_brown.disturbance": 0.5}
    assert weak_inputs(rock) == {"soil": pytest.approx(weak)}
    assert not is_one_uniform_soil(
        rock.replace(layers=[*rock.layers, rock.layers[0].replace(name="b", top=2)])
    )


def test_a_slope_with_laws_survives_being_stored():
    slope = soil(
        shansep=CLAY | {"pop": RandomVariable(mean=30, cov=0.2)},
        above_water={"envelope": [[0, 0], [9, 5]]},
    )
    assert slope_from_tables(slope.model_dump(exclude_none=True)).model_dump() == slope.model_dump()


@pytest.mark.parametrize(
    ("slope", "code"),
    [
        (lambda: soil(hoek_brown={"ucs": 30, "gsi": 45, "mi": 10}), "unusual_ucs"),
        (lambda: soil(cohesion=30, above_water={"cohesion": 20}), "all_above_water"),
        (lambda: dam().replace(drawdown=None), "key_unused"),
        (lambda: dam(saturated_unit_weight=21), "undrained_layer_lightens"),
        (
            lambda: dam().replace(drawdown={"piezometric_line": [[0, 2], [9, 2]]}),
            "short_drawdown_line",
        ),
    ],
)
def test_likely_slips_are_warned_of(slope, code):
    assert code in analyze(slope(), "bishop", circle=CIRCLE).warning_codes
    assert code not in analyze(dam(), "bishop", circle=CIRCLE).warning_codes


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"power_curve": POWER, "shansep": CLAY}, "shansep"),
        ({"power_curve": POWER, "cohesion": 3}, "cohesion"),
        ({"power_curve": POWER, "residual_cohesion": 0}, "residual_cohesion"),
        ({"shansep": CLAY, "cohesion_gradient": 1, "top": 2}, "cohesion_gradient"),
        ({"shansep": CLAY, "undrained_envelope": UNDRAINED}, "undrained_envelope"),
        ({"cohesion": 9, "residual_cohesion": 2, "above_water": {"cohesion": 3}}, "above_water"),
        ({"cohesion": 9, "above_water": {}}, "above_water"),
        ({"envelope": [[0, 0], [0, 5]]}, "envelope"),
        ({"envelope": [[0, 9], [5, 5]]}, "envelope"),
        ({"power_curve": {"a": 1, "b": 1.2}}, "power_curve.b"),
        ({"hoek_brown": {"ucs": 9e3, "gsi": 40}}, "hoek_brown.mi"),
        ({"hoek_brown": {"ucs": 9e3, "gsi": 40, "mi": 5, "mb": 1}}, "hoek_brown"),
        ({"shansep": CLAY | {"ocr": 2}}, "shansep.ocr"),
        ({"shansep": {"ratio": 0.3, "pop": 9}}, "shansep.exponent"),
        ({"shansep": CLAY | {"past_stress": [[k, k, 9] for k in range(3)]}}, "shansep.past_stress"),
    ],
)
def test_a_layer_is_refused_at_its_key(keys, key):
    with pytest.raises(InputError) as refusal:
        Layer(unit_weight=20, **keys)
    assert refusal.value.key == key


def _pulling_out():
    bars = [BARS[0] | {"interaction": 0.7}]
    return factor(reinforced_fill(bars, layers=[{"unit_weight": 19, "power_curve": POWER}]))


def _softening_dam():
    layer = dam().layers[0].replace(residual_cohesion=0, residual_friction_angle=20)
    return dam().replace(layers=[layer], softening={"residual_factor": "progressive"})


def _sampled(**keys):
    return probability_of_failure(soil(**keys), "mc", "bishop", circle=CIRCLE, samples=100, jobs=1)


@pytest.mark.parametrize(
    ("action", "key"),
    [
        (_pulling_out, "reinforcement[1].interaction"),
        (_softening_dam, "drawdown"),
        (lambda: dam().replace(water={}), "water.piezometric_line"),
        (lambda: caquot_taylor(soil(shansep=CLAY)), "layers[1].shansep"),
        (
            lambda: embankment_reliability(dam().replace(embankment={"length": 100})),
            "layers[1].undrained_envelope",
        ),
        (
            lambda: _sampled(power_curve={"a": RandomVariable(**FIELD), "b": 0.8}),
            "soil.power_curve.a",
        ),
        (
            lambda: _sampled(cohesion=9, above_water={"cohesion": RandomVariable(**FIELD)}),
            "soil.above_water.cohesion",
        ),
    ],
)
def test_a_combination_is_refused_by_name(action, key):
    with pytest.raises(InputError) as refusal:
        action()
    assert refusal.value.key == key
