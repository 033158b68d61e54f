"""A given circle or polyline is fitted to the slope, or refused with its cause."""

import numpy as np
import pytest
from drawn_slopes import SOIL, drawn
from slopes import busy, case, simple

from slopecal import InputError, analyze


@pytest.mark.parametrize(
    "slope", [simple(90, depth=5, cohesion=40), case("acads_1b"), case("loukidis_dry"), busy()]
)
def test_the_printed_circle_gives_the_same_f_again(slope):
    found = analyze(slope)
    circle = np.round([found.surface.xc, found.surface.yc, found.surface.radius], 3)
    assert analyze(slope, circle=circle).factor_of_safety == pytest.approx(
        found.factor_of_safety, rel=1e-3
    )


@pytest.mark.parametrize(("angle", "c"), [(25, 0), (35, 0.01), (70, 1)])
def test_a_flat_circle_that_runs_on_under_level_ground_can_be_given_back(angle, c):
    slope = simple(angle, cohesion=c, friction_angle=35)
    found = analyze(slope, "bishop")
    again = analyze(
        slope, "bishop", circle=(found.surface.xc, found.surface.yc, found.surface.radius)
    )
    assert again.factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-5)


def test_a_polyline_may_overshoot_the_ground_or_run_either_way():
    slope, line = simple(depth=5, **SOIL), [(-2, 0), (4, -2), (16, 1), (25, 10)]
    expected = analyze(slope, polyline=line).factor_of_safety
    longer = [(-5, 1), *line[1:3], (27, 12)]
    assert analyze(slope, polyline=longer[::-1]).factor_of_safety == pytest.approx(
        expected, rel=1e-9
    )


def test_a_polyline_stops_at_the_crack_however_it_is_drawn():
    slope = simple(depth=5, **SOIL).replace(tension_crack={"depth": 2, "water_depth": 2})
    start = [(-2, 0), (4, -2), (16, 1)]
    endings = ([(25, 10)], [(23, 8)], [(23, 8), (23, 10)])
    found = [analyze(slope, polyline=start + ending).factor_of_safety for ending in endings]
    assert found == pytest.approx([found[0]] * 3, rel=1e-9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"circle": (0, 50, 5)}, "misses the slope"),
        ({"circle": (500, 0, 5)}, "misses the slope"),
        ({"circle": (10, 20, 33)}, "below the hard stratum"),
        ({"circle": (40, 5, 6)}, "overhang"),
        ({"circle": (-15, 3, 5)}, "nothing drives"),
        ({"circle": (20, 100, 102)}, "leaves the section"),
        ({"circle": (0, 10, -1)}, "radius"),
        ({"circle": (0, np.nan, 1)}, "finite"),
        ({"polyline": [(0, 0), (10, -2), (8, 0), (25, 10)]}, "doubles back"),
        ({"polyline": [(0, 0), (10, -2), (20, 5)]}, "extend it to the ground"),
        ({"polyline": [(-5, 0), (-3, -1), (5, 6), (15, 3), (25, 10)]}, "comes out of the ground"),
        ({"polyline": [(0, 0), (10, -12), (30, 10)]}, "below the hard stratum"),
        ({"polyline": [(0, 0), (10, -1), (25, 10)], "method": "bishop"}, "need a circle"),
        ({"noncircular": True, "method": "ordinary"}, "need a circle"),
        ({"method": "spenser"}, "did you mean 'spencer'"),
        ({"slices": 1}, "slices"),
    ],
)
def test_a_bad_request_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        analyze(drawn([[-30, 0], [0, 0], [20, 10], [60, 10]]), **options)
