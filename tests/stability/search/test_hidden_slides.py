"""Slides above a tension crack, punches under a line load, and circles between bars."""

import numpy as np
import pytest
from generated_slopes import reinforced
from slopes import case, simple

from slopecal import Slope, analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.per_sample.any_shape import LowestOfAnyShape
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.slices.section import both_sides

SHAPES = [{"method": "bishop"}, {"noncircular": True}]


@pytest.mark.parametrize("options", SHAPES)
def test_a_slide_shallower_than_the_crack_is_found(options):
    cracked = case("faults/crack_hides_cover")
    found = analyze(cracked, **options)
    whole = analyze(cracked.replace(tension_crack=None), **options)
    assert 0.84 < found.factor_of_safety < 0.90
    assert found.factor_of_safety == pytest.approx(whole.factor_of_safety, rel=5e-3)
    assert "shallower_than_crack" in found.warning_codes


@pytest.mark.parametrize("options", SHAPES)
@pytest.mark.parametrize(("x", "force"), [(22, 30), (30, 100), (-5, 60)])
def test_a_punch_is_not_taken_for_the_slopes_f(options, x, force):
    loads = [{"name": "crane", "x": x, "force": force}]
    found = analyze(case("faults/crest_force").replace(line_loads=loads), **options)
    assert 2.15 < found.factor_of_safety < 2.17
    assert "crane" in found.warnings[found.warning_codes.index("bearing_not_assessed")]
    assert not {"thin_surface", "on_punching_limit"} & set(found.warning_codes)


def test_nor_does_the_look_at_other_shapes_take_it():
    slope = case("faults/crest_force")
    fill = slope.layers[0]
    layered = slope.replace(layers=[fill, fill.replace(name="firm", top=-2, cohesion=30)])
    assert analyze(layered).other_shapes is None


def test_a_heavy_load_at_the_crest_still_brings_the_face_down():
    slope = case("faults/crest_force").replace(line_loads=[{"x": 17, "force": 150}])
    found = analyze(slope, "bishop")
    assert found.factor_of_safety < 1.7
    assert "on_punching_limit" in found.warning_codes


def test_level_ground_under_a_line_load_has_an_answer_that_says_what_it_rests_on():
    level = {"ground": [[0, 0], [40, 0]], "base": -6}
    slope = case("faults/crest_force").replace(geometry=level)
    assert "on_punching_limit" in analyze(slope, "bishop").warning_codes


@pytest.mark.parametrize("search", [LowestFactor, LowestOfAnyShape])
@pytest.mark.parametrize(
    ("name", "low", "high"), [("crack_hides_cover", 0.84, 0.90), ("crest_force", 2.15, 2.17)]
)
def test_the_search_for_every_sample_keeps_the_same_rules(search, name, low, high):
    parameters = Parameters(case(f"faults/{name}").replace(search={"circles": 1000}))
    mean = parameters.values()
    lowest = search(both_sides(parameters, "spencer"), mean).lowest(mean)
    assert low < lowest.factor[0] < high


def test_a_small_slide_in_cohesive_soil_is_not_blamed_on_a_lack_of_cohesion():
    ground = [[-20, 0], [0, 0], [0, 2], [1500, 200], [1600, 200]]
    soil = {"unit_weight": 20, "cohesion": 5, "friction_angle": 30}
    step = Slope(units="si", geometry={"ground": ground, "base": -5}, layers=[soil])
    for slope, has_cohesion in ((step, True), (simple(cohesion=0, friction_angle=35), False)):
        found = analyze(slope, "bishop")
        warning = found.warnings[found.warning_codes.index("thin_surface")]
        assert ("without cohesion" not in warning) == has_cohesion


def test_the_circle_that_slips_between_four_geogrids_is_found():
    found = analyze(case("faults/four_geogrids"), "bishop", circles_only=True)
    assert found.factor_of_safety == pytest.approx(0.9049, abs=5e-4)


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_a_reinforced_slopes_search_is_as_low_as_a_dense_one(seed):
    slope = reinforced(seed)
    usual, dense = (
        analyze(slope.replace(search={"circles": count}), "bishop", circles_only=True)
        for count in (None, 40_000)
    )
    lowest = min(dense.factor_of_safety, np.nanmin(dense.trials[:, -1]))
    assert usual.factor_of_safety < 1.001 * lowest
