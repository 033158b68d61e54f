"""The design codes, against slopes that are factored by hand."""

import json
import math

import pytest
from typer.testing import CliRunner

from slopecal import InputError, RandomVariable, Slope, analyze, check_design, save_slope
from slopecal.cli import app

CIRCLE = (7, 16, 20)
FILL = {"name": "fill", "unit_weight": 19, "cohesion": 10, "tan_phi": 0.6}
CLAY = {"name": "clay", "top": 0, "unit_weight": 18, "cohesion": 56}


def slope(*layers, **tables):
    geometry = {"height": 10, "slope": "2H:1V", "depth": 10}
    return Slope(units="si", geometry=geometry, layers=layers, **tables)


def factor(model):
    return analyze(model, "bishop", circle=CIRCLE).factor_of_safety


def check(model, preset="ec7-da1-c2", **options):
    return check_design(model, preset=preset, method="bishop", circle=CIRCLE, via="form", **options)


def agrees(result, by_hand):
    return result.factored_factor_of_safety == pytest.approx(factor(by_hand), rel=1e-4)


@pytest.mark.parametrize(("preset", "psi"), [("aashto", 0.75), ("AASHTO structure", 0.65)])
def test_aashto_multiplies_f(preset, psi):
    model = slope(FILL, CLAY, surcharges=[{"x": (21, 30), "pressure": 20}])
    result = check(model, preset)
    assert result.psi == psi
    assert result.factored_factor_of_safety == pytest.approx(psi * factor(model), rel=1e-4)


@pytest.mark.parametrize("preset", ["ec7-da1-c2", "ec7-da3"])
def test_the_eurocode_tells_su_from_c_and_variable_from_permanent(preset):
    def loads(on_variable):
        return {
            "surcharges": [
                {"x": (20, 23), "pressure": (10 * on_variable, 20 * on_variable)},
                {"x": (23, 30), "pressure": 30, "action": "permanent"},
            ],
            "line_loads": [{"x": 22, "force": 50 * on_variable}],
        }

    by_hand = slope(FILL | {"cohesion": 8, "tan_phi": 0.48}, CLAY | {"cohesion": 40}, **loads(1.3))
    assert agrees(check(slope(FILL, CLAY, **loads(1)), preset), by_hand)


def test_shansep_is_su_even_beside_a_drained_strength():
    def dike(ratio, cohesion, tan_phi):
        above = {"cohesion": cohesion, "tan_phi": tan_phi}
        layer = {"unit_weight": 18, "shansep": {"ratio": ratio}, "above_water": above}
        return slope(layer, water={"piezometric_line": [(-60, 0), (80, 0)]})

    assert agrees(check(dike(0.42, 10, 0.6)), dike(0.3, 8, 0.48))


def test_an_undrained_envelope_is_su():
    def dam(drained, su):
        envelope = {"intercept": 10 * su, "angle": math.degrees(math.atan(0.2 * su)), "kind": "kc1"}
        layer = FILL | {
            "cohesion": 10 * drained,
            "tan_phi": 0.6 * drained,
            "undrained_envelope": envelope,
        }
        before, after = ({"piezometric_line": [(-80, y), (100, y)]} for y in (9, 1))
        return slope(layer, water=before, drawdown=after)

    assert agrees(check(dam(1, 1)), dam(1 / 1.25, 1 / 1.4))


def test_a_favourable_variable_load_is_left_out():
    berm = {"name": "berm", "x": (-5, 0), "pressure": 40}
    result = check(slope(FILL, surcharges=[berm, {"x": (20, 30), "pressure": 10}]))
    weak = FILL | {"cohesion": 8, "tan_phi": 0.48}
    assert agrees(result, slope(weak, surcharges=[{"x": (20, 30), "pressure": 13}]))
    assert "favourable_loads_left_out" in result.warning_codes


def test_characteristic_values_are_nominal_or_the_unfavourable_fractile():
    fill = FILL | {
        "unit_weight": RandomVariable(mean=19, sd=1),
        "cohesion": RandomVariable(mean=14, sd=2, nominal=10),
        "tan_phi": RandomVariable(mean=0.6, sd=0.05),
    }
    model = slope(fill, surcharges=[{"x": (20, 30), "pressure": RandomVariable(mean=10, sd=2)}])
    for fractile, score in ((None, 1.64485), (0.5, 0.0)):
        weak = FILL | {"cohesion": 8, "tan_phi": (0.6 - 0.05 * score) / 1.25}
        loads = [{"x": (20, 30), "pressure": 1.3 * (10 + 2 * score)}]
        assert agrees(check(model, fractile=fractile), slope(weak, surcharges=loads))
    # The pf is that of the slope as it stands, under any code.
    assert check(model).pf == check(model, "aashto").pf > 0


def test_the_command_overrides_a_factor(tmp_path):
    model = slope({"unit_weight": 18, "cohesion": 56})
    file, page = save_slope(model, tmp_path / "cut.toml"), tmp_path / "cut.html"
    options = "--preset ec7-da3 --code-factor su=1.6 --method bishop --circle 7 16 20 --json"
    reply = CliRunner().invoke(app, ["check", str(file), *options.split(), "--report", str(page)])
    record = json.loads(reply.stdout)
    assert (record["psi"], record["code_factors"]["su"]) == (1 / 1.6, 1.6)
    assert record["factored_factor_of_safety"] == pytest.approx(factor(model) / 1.6)
    assert "su by 1.6" in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("preset", "options", "words"),
    [
        ("ec7-da3", {"code_factors": {"su": 0.7}}, "su divides"),
        ("aashto", {"code_factors": {"su": 1.4}}, "use one of psi"),
        ("general", {"code_factors": {"psi": 0.7}}, "design code"),
        ("aashto", {"fractile": 0.1}, "Eurocode"),
        ("ec7-da1", {}, "did you mean 'ec7-da"),
    ],
)
def test_an_option_that_does_not_suit_the_code_is_refused(preset, options, words):
    with pytest.raises(InputError, match=words):
        check(slope(FILL), preset, **options)


def test_the_eurocode_gives_f_at_the_characteristic_values(tmp_path):
    model = slope(FILL, CLAY | {"cohesion": RandomVariable(mean=56, sd=10)})
    by_hand = factor(slope(FILL, CLAY | {"cohesion": 56 - 16.449}))
    assert check(model).characteristic_factor_of_safety == pytest.approx(by_hand, rel=1e-4)
    assert check(model, "aashto").characteristic_factor_of_safety is None
    path = save_slope(model, tmp_path / "slope.toml")
    options = "--preset ec7-da3 --method bishop --circle 7 16 20 --via form"
    text = CliRunner().invoke(app, ["check", str(path), *options.split()]).stdout
    assert f"F at the characteristic values: {by_hand:.3f}" in text


@pytest.mark.parametrize(
    ("law", "others"),
    [("hoek_brown", {"ucs": 5000, "mb": 0.5, "s": 1e-4}), ("power_curve", {"b": 0.9})],
)
def test_the_characteristic_a_of_either_curve_is_on_its_weak_side(law, others):
    rock = {"unit_weight": 22, law: others | {"a": RandomVariable(mean=0.55, sd=0.03)}}
    result = check(slope(rock))
    assert result.characteristic_factor_of_safety < 0.99 * result.nominal.factor_of_safety
