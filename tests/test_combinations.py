"""Keys of a slope that are tested apart elsewhere, used together."""

import pytest
from seamed_slopes import seamed

from slopecal import InputError, RandomVariable, Slope, analyze, probability_of_failure
from slopecal.calibration.checks.reshape import reshaped
from slopecal.calibration.psi.factoring import factored
from slopecal.reliability.slopes.varying import vary
from slopecal.stability.other_shapes import look_at_other_shapes
from slopecal.stability.per_sample import sliced_circles

GROUND = [[0, 0], [20, 0], [36, 8], [60, 8]]
CIRCLE = (26, 14, 18)
POINTS = [[x, y, 90 - 5 * y] for x in (0, 60) for y in (-8, 8)]
SILT = {"unit_weight": 19, "cohesion": 6, "friction_angle": 30}


def bank(soil=SILT, base=-8, **tables):
    return Slope(units="si", geometry={"ground": GROUND, "base": base}, layers=[soil], **tables)


def test_a_sloping_base_below_the_circle_leaves_the_pressure_on_piles_alone():
    piles = [{"top": [26, 3], "bottom": [26, -7], "spacing": 3, "diameter": 0.5, "mode": "active"}]
    level, sloping = (
        analyze(bank(base=base, piles=piles), "bishop", circle=CIRCLE).piles[0].force
        for base in (-8, [[0, -9], [60, -7.5]])
    )
    assert sloping == pytest.approx(level, rel=1e-6)


@pytest.mark.parametrize("key", ["shansep", "above_water.shansep"])
def test_past_stresses_cannot_be_reshaped(key):
    clay = {"shansep": {"ratio": 0.3, "exponent": 0.8, "past_stress": POINTS}}
    soil = {"unit_weight": 19} | clay if key == "shansep" else SILT | {"above_water": clay}
    with pytest.raises(InputError, match=rf"layers\[1\]\.{key}\.past_stress"):
        reshaped(bank(soil), angle=35)


def test_a_field_of_pore_pressures_has_no_rise_to_vary():
    with pytest.raises(InputError, match="has no rise"):
        vary(bank(water={"pore_pressures": POINTS}), "water.pore_pressures.rise", 1.0)


def welling_up(head, cohesion=3):
    """Before and through a drawdown: water lifts a small slide at the toe, until it is gone."""
    field = [[x, y, 9.81 * (head + 0.05 * x - y)] for x in (-5, 65) for y in (-10, 10)]
    before = bank(
        SILT | {"cohesion": cohesion, "friction_angle": 38},
        water={"piezometric_line": [[0, 0], [20, 0], [60, 4]], "pore_pressures": field},
        search={"circles": 300},
    )
    return before, before.replace(drawdown={"piezometric_line": [[0, -5], [60, -5]]})


def test_a_search_finds_what_fails_before_a_drawdown():
    before, both = (analyze(slope, "bishop", circles_only=True) for slope in welling_up(0.3))
    assert both.factor_of_safety == pytest.approx(before.factor_of_safety, rel=0.01)
    assert "fails_before_drawdown" in both.warning_codes


def test_samples_that_fail_before_a_drawdown_are_counted():
    before, both = (
        probability_of_failure(slope, "sobol", "bishop", circles_only=True, samples=2048, jobs=1)
        for slope in welling_up(0.1, RandomVariable(mean=3, cov=0.05))
    )
    assert before.pf > 0.01
    assert both.pf == pytest.approx(before.pf, rel=0.1)
    assert "less_safe_before_drawdown" in both.warning_codes


def test_the_look_takes_factored_strengths_that_no_file_could_hold():
    clay = {"top": -1, "unit_weight": 18, "cohesion": 30, "friction_angle": 30}
    slope = bank().replace(layers=[SILT, clay])
    heavy = factored(slope, 4.0, 1.0, load=4.0)
    with pytest.raises(InputError, match="heavier"):
        heavy.replace()
    assert look_at_other_shapes(heavy, "spencer") is None


def test_a_search_of_any_shape_that_is_refused_leaves_the_pf_of_the_circle(monkeypatch):
    monkeypatch.setattr(sliced_circles, "MOST_STORED_SLICES", 1000)
    slope = seamed("james_bay").replace(search={"circles": 300})
    found = probability_of_failure(slope, "form", "bishop")
    assert found.pf == probability_of_failure(slope, "form", "bishop", circles_only=True).pf
    assert found.noncircular_pf is None
    assert found.warning_codes[:2] == ("no_noncircular_pf", "noncircular_lower")
