"""The search finds the lowest circle and each distinct minimum, within its limits."""

import numpy as np
import pytest
from drawn_slopes import SOIL, drawn, warns
from slopes import case, simple

from slopecal import InputError, analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.search.minima import factors
from slopecal.stability.slices.section import both_sides


@pytest.mark.parametrize(
    "name", ["arai_tagyo_2", "chen_shao_layers", "cannon_dam", "acads_3b", "acads_1b"]
)
def test_no_random_circle_beats_the_search(name):
    slope, rng = case(name), np.random.default_rng(0)
    parameters, lowest = Parameters(slope), np.inf
    for section in both_sides(parameters, "bishop"):
        family = CircleFamily(section)
        circles = family.circles(rng.uniform(*family.bounds, (150_000, 3)))
        circles = circles[~np.isnan(circles[:, 2])]
        found = factors(section, circles, parameters.values(), np.zeros(len(circles), int))
        lowest = min(lowest, np.nanmin(found))
    assert analyze(slope, "bishop").factor_of_safety <= lowest * (1 + 1e-4)


def test_each_distinct_minimum_is_reported_once():
    deep, shallow = analyze(case("two_modes"), "bishop").minima
    assert deep.surface.yc - deep.surface.radius == pytest.approx(-10)
    assert shallow.surface.points[:, 1].min() > -1e-6
    assert deep.factor_of_safety < shallow.factor_of_safety


def test_both_sides_of_an_embankment_are_searched():
    found = analyze(drawn([[-40, 0], [-25, 0], [0, 10], [8, 10], [23, 0], [45, 0]]), "bishop")
    steep, gentle = found.minima[:2]
    assert (steep.surface.exit[0], gentle.surface.exit[0]) == pytest.approx((23, -25), abs=0.3)
    one_side = analyze(simple("1.5H:1V", depth=10, **SOIL), "bishop")
    assert found.factor_of_safety == pytest.approx(one_side.factor_of_safety, rel=1e-3)


def test_a_small_step_in_a_wide_section_is_found():
    found = analyze(
        drawn([[-300, 0], [0, 0], [100, 20], [150, 20], [150, 24], [600, 24]]), "bishop"
    )
    alone = analyze(simple(90, height=4, depth=4, **SOIL), "bishop")
    assert found.factor_of_safety == pytest.approx(alone.factor_of_safety, rel=1e-3)


def test_a_face_circle_ends_on_a_strong_layer():
    weak = simple(45, depth=5, **SOIL)
    slope = weak.replace(layers=[*weak.layers, {"top": 4, "unit_weight": 20, "cohesion": 500}])
    upper = analyze(simple(45, height=6, **SOIL), "bishop")
    assert analyze(slope, "bishop").factor_of_safety == pytest.approx(
        upper.factor_of_safety, rel=1e-3
    )


def test_a_surveyed_profile_gives_the_f_of_its_outline():
    x = np.linspace(-30, 60, 901)
    y = np.clip(x / 2, 0, 10) + np.random.default_rng(0).normal(0, 0.005, len(x))
    outline = analyze(simple(depth=10, **SOIL), "bishop").factor_of_safety
    assert analyze(drawn(np.c_[x, y]), "bishop").factor_of_safety == pytest.approx(
        outline, rel=3e-3
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("end", "span"), [("entry", (28, 35)), ("exit", (-12, -6)), ("exit", (5, 5))]
)
def test_limits_hold_and_are_reported(sign, end, span):
    ground = [[sign * x, y] for x, y in [[-30, 0], [0, 0], [20, 10], [60, 10]]][::sign]
    low, high = sorted(sign * x for x in span)
    found = analyze(drawn(ground, search={end: [low, high]}), "bishop")
    assert low - 1e-9 <= getattr(found.surface, end)[0] <= high + 1e-9
    assert warns(found, f"search.{end}")


def test_a_least_depth_holds_and_is_reported():
    found = analyze(simple(depth=5, cohesion=0, friction_angle=35).replace(search={"min_depth": 2}))
    assert (found.slices["y_ground"] - found.slices["y_base"]).max() == pytest.approx(2, rel=0.02)
    assert warns(found, "min_depth")


def test_the_number_of_circles_is_followed():
    counts = [
        sum(analyze(simple(**SOIL).replace(search={"circles": n}), "bishop").trial_counts.values())
        for n in (500, 20_000)
    ]
    assert counts == pytest.approx([500, 20_000], rel=0.3)


def test_a_steep_cohesive_slope_is_not_overstated_by_dropping_what_spencer_cannot_solve():
    slope = simple(60, depth=5, cohesion=40, friction_angle=5)
    found = analyze(slope)
    assert found.factor_of_safety == pytest.approx(
        analyze(slope, "bishop").factor_of_safety, rel=1e-3
    )
    assert (found.solved_by, warns(found, "Bishop's")) == ("bishop", True)
    assert found.trial_counts["solved_by_bishop"] > 0


@pytest.mark.parametrize(
    ("ground", "more", "cause"),
    [
        ([[0, 0], [10, 5], [8, 8], [20, 8]], {}, "doubles back"),
        ([[0, 0], [10, 5], [20, 5]], {"base": 2}, "above the ground"),
        ([[0, 0], [20, 0]], {}, "nothing can slide"),
        (
            [[0, 0], [10, 5], [20, 5]],
            {"search": {"entry": [0, 2], "exit": [15, 20]}},
            "no circle fits",
        ),
        (
            [[0, 0], [10, 5], [20, 5]],
            {"surcharges": [{"x": [30, 40], "pressure": 5}]},
            "outside the ground",
        ),
    ],
)
def test_bad_geometry_names_its_cause(ground, more, cause):
    with pytest.raises(InputError, match=cause):
        analyze(drawn(ground, **more))
