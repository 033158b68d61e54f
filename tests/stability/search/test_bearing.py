"""A bearing failure is warned of, and an ordinary slope with traffic is not."""

from pathlib import Path

import pytest
from seamed_slopes import seamed

from slopecal import (
    RandomVariable,
    Slope,
    analyze,
    check_design,
    load_slope,
    probability_of_failure,
)

ON_CIRCLE, ON_POLYLINE = "bearing_on_circle", "bearing_on_polyline"
RIVER_BANK = Path(__file__).parents[3] / "examples" / "river_bank.toml"


def bank(height, cohesion, friction_angle, **loads):
    """A 2H:1V bank, with its crest at x = 0."""
    ground = [[-30, 0], [-2 * height, 0], [0, height], [30, height]]
    layer = {"unit_weight": 19, "cohesion": cohesion, "friction_angle": friction_angle}
    return Slope(units="si", geometry={"ground": ground, "base": -4}, layers=[layer], **loads)


def codes(slope):
    return analyze(slope, "bishop", circles_only=True).warning_codes


def test_prandtls_load_is_warned_of_on_either_side_of_the_exact_answer():
    on_circles = analyze(seamed("strip_load"))
    any_shape = analyze(seamed("strip_load"), noncircular=True)
    assert any_shape.factor_of_safety < 1 < on_circles.factor_of_safety
    assert {ON_CIRCLE, ON_POLYLINE} & set(on_circles.warning_codes) == {ON_CIRCLE}
    assert {ON_CIRCLE, ON_POLYLINE} & set(any_shape.warning_codes) == {ON_POLYLINE}


def test_a_given_circle_is_not_the_slopes_answer():
    assert ON_CIRCLE not in analyze(seamed("strip_load"), circle=(0, 4, 10)).warning_codes


def test_it_reaches_reliability_and_a_check_once():
    slope = seamed("strip_load")
    clay = slope.layers[0].replace(cohesion=RandomVariable(mean=25, cov=0.2))
    slope = slope.replace(layers=[clay], search={"circles": 300})
    for result in (
        probability_of_failure(slope, method="bishop", samples=500, jobs=1),
        probability_of_failure(slope, "form", "bishop"),
        check_design(slope, psi=0.8, method="bishop", via="form"),
    ):
        assert result.warning_codes.count(ON_CIRCLE) == 1


@pytest.mark.parametrize(
    "loads",
    [
        {"surcharges": [{"x": [1, 5], "pressure": 250}]},
        {"surcharges": [{"x": [1, 5], "pressure": 120}]},  # only nearly critical
        {"line_loads": [{"x": 2, "force": 300}]},
    ],
)
def test_a_heavy_load_behind_a_crest(loads):
    assert ON_CIRCLE in codes(bank(6, 10, 30, **loads))


@pytest.mark.parametrize("height", [1.5, 3, 6])
@pytest.mark.parametrize("soil", [(5, 28), (20, 0)])
def test_traffic_on_a_crest_is_no_bearing_failure(height, soil):
    traffic = [{"x": [0.5, 10], "pressure": 20}]
    assert ON_CIRCLE not in codes(bank(height, *soil, surcharges=traffic))


def test_nor_is_the_example_with_traffic_a_barrier_and_a_river():
    assert not {ON_CIRCLE, ON_POLYLINE} & set(analyze(load_slope(RIVER_BANK)).warning_codes)


def test_an_earthquake_on_level_ground_is_not_put_down_to_a_light_load():
    light = [{"x": [0, 10], "pressure": 5}]
    assert ON_CIRCLE not in codes(
        seamed("strip_load").replace(surcharges=light, seismic={"kh": 0.2})
    )
