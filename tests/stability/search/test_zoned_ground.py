"""Given surfaces and searches among polygons, impenetrable layers and sloping hard strata."""

import math

import numpy as np
import plain_solver
import pytest
from matplotlib.path import Path
from slopes import METHODS
from zoned_slopes import CLAY, DEEP_CIRCLE, FILL, GROUND, HOOK, ROCK, box, mirror, zoned

from slopecal import InputError, analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.section import Section

TOP = [[-30, -3], [10, -1], [60, 2]]
SLOPING = [[-30, -8], [0, -2], [25, 3], [60, 4]]
BOULDER = box(6, 12, -2.5, 1.5)


def factor(slope, method="bishop", **surface):
    return analyze(slope, method, **(surface or {"circles_only": True})).factor_of_safety


@pytest.mark.parametrize("method", METHODS)
def test_a_polygon_gives_what_the_same_top_does(method):
    water = {"piezometric_line": [[-30, -1], [20, 4], [60, 5]]}
    by_top = zoned(FILL, CLAY | {"top": TOP}, water=water)
    by_polygon = zoned(FILL, CLAY | {"polygon": [*TOP, [60, -10], [-30, -10]]}, water=water)
    expected = factor(by_top, method, circle=DEEP_CIRCLE)
    assert factor(by_polygon, method, circle=DEEP_CIRCLE) == pytest.approx(expected, rel=1e-10)
    if method == "bishop":
        assert factor(by_polygon) == pytest.approx(factor(by_top), rel=1e-4)


def test_an_overhanging_polygon_against_the_plain_solver():
    slope = zoned(FILL, CLAY | {"polygon": HOOK, "unit_weight": 12}, seismic={"kh": 0.1})
    circle = (8.0, 19.0, 22.0)
    found = analyze(slope, "spencer", circle=circle, slices=400)
    ends = found.surface.exit[0], found.surface.entry[0]
    expected, _ = plain_solver.rigorous(plain_solver.slice_circle(slope, circle, ends), False)
    assert found.factor_of_safety == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("bedrock", ["base", "layer"])
def test_a_wedge_on_sloping_rock_carries_a_block(bedrock):
    """F = (c L + W cos(a) tan(phi)) / (W sin(a)), with the block's weight in W."""
    plane = [[-30, 0], [0, 0], [30, 10], [60, 10]]
    block = ROCK | {"name": "block", "polygon": box(14, 17, 6, 7)}
    if bedrock == "base":
        slope = zoned(FILL, block, base=plane)
    else:
        slope = zoned(FILL, block, ROCK | {"top": plane})
    weight, angle = 20 * 50 + (24 - 20) * 3, math.atan2(10, 30)
    friction = weight * math.cos(angle) * math.tan(math.radians(22))
    expected = (12 * math.hypot(30, 10) + friction) / (weight * math.sin(angle))
    found = factor(slope, "spencer", polyline=[[0, 0], [30, 10]])
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("noncircular", [False, True])
def test_bedrock_is_the_same_however_it_is_given_and_whichever_way_it_faces(noncircular):
    slopes = [
        zoned(CLAY, base=SLOPING),
        zoned(CLAY, ROCK | {"top": SLOPING}),
        zoned(
            CLAY,
            ROCK | {"polygon": mirror([*SLOPING, [60, -20], [-30, -20]])},
            ground=mirror(GROUND),
        ),
    ]
    found = [
        analyze(s, "spencer", noncircular=noncircular, circles_only=not noncircular) for s in slopes
    ]
    factors = [result.factor_of_safety for result in found]
    assert factors == pytest.approx([factors[0]] * 3, rel=3e-3)
    assert "on_hard_stratum" in found[0].warning_codes
    assert "on_impenetrable_layer" in found[2].warning_codes


def lowest_of_random_circles(slope, polygon):
    """By centres and radii that owe nothing to the search, less those that enter the polygon."""
    rng = np.random.default_rng(0)
    x_exit, x_entry = rng.uniform([-12, 14], [14, 40], (20_000, 2)).T
    y_exit, y_entry = (np.interp(x, *np.array(GROUND).T) for x in (x_exit, x_entry))
    cot = rng.uniform(0.6, 3.0, len(x_exit))
    xc = 0.5 * (x_exit + x_entry - cot * (y_entry - y_exit))
    yc = 0.5 * (y_exit + y_entry + cot * (x_entry - x_exit))
    radius = np.hypot(xc - x_exit, yc - y_exit)
    x = np.linspace(x_exit, x_entry, 150)[1:-1]
    y = yc - np.sqrt(radius**2 - (x - xc) ** 2)
    is_bad = Path(polygon).contains_points(np.c_[x.ravel(), y.ravel()]).reshape(x.shape)
    is_bad |= (y > np.interp(x, *np.array(GROUND).T)) | (y < -10)
    circles = np.c_[xc, yc, radius, x_exit, x_entry][~is_bad.any(axis=0) & (yc > y_entry)]
    # Very strong soil stands in for the zone, so that a circle gains nothing by clipping a corner.
    strong = slope.layers[1].replace(impenetrable=None, cohesion=1e5)
    section = Section(Parameters(slope.replace(layers=[slope.layers[0], strong])), 1, "bishop", 50)
    return np.nanmin(section.solve(section.cut(circles), section.parameters.values()).factor)


@pytest.mark.parametrize("polygon", [BOULDER, box(8, 8.3, -4, 9), box(-2, 1, -10, 3), HOOK])
def test_a_search_slides_along_an_impenetrable_zone(polygon):
    slope = zoned(FILL, ROCK | {"polygon": polygon})
    circle = analyze(slope, "bishop", circles_only=True)
    assert "rock" not in circle.slices["layer"]
    assert circle.factor_of_safety <= 1.001 * lowest_of_random_circles(slope, polygon)
    rounded = np.round([circle.surface.xc, circle.surface.yc, circle.surface.radius], 3)
    assert factor(slope, circle=rounded) == pytest.approx(circle.factor_of_safety, rel=2e-3)

    any_shape = analyze(slope, "spencer", noncircular=True)
    assert "rock" not in any_shape.slices["layer"]
    assert "no_polyline_as_low" not in any_shape.warning_codes
    again = factor(slope, "spencer", polyline=any_shape.surface.points.round(3))
    assert again == pytest.approx(any_shape.factor_of_safety, rel=3e-3)


def test_no_crack_cuts_a_slab():
    slope = zoned(FILL, ROCK | {"polygon": box(19, 27, 9.5, 11)}, tension_crack={"depth": 2})
    for options in ({"circles_only": True}, {"noncircular": True}):
        x_entry, _ = analyze(slope, "janbu", **options).surface.entry
        assert not 19.01 < x_entry < 26.99
    with pytest.raises(InputError, match="ends in a crack through rock"):
        factor(slope, "janbu", polyline=[[0, 0], [12, 1], [24, 8]])


@pytest.mark.parametrize(
    "surface", [{"circle": (4, 20, 21.5)}, {"polyline": [[0, 0], [10, -1], [26, 10]]}]
)
def test_a_given_surface_is_refused_by_name(surface):
    with pytest.raises(InputError, match="passes through rock, which is impenetrable"):
        factor(zoned(FILL, ROCK | {"polygon": BOULDER}), "spencer", **surface)
    with pytest.raises(InputError, match=r"at x = .*, below the hard stratum"):
        factor(zoned(FILL, base=SLOPING), "spencer", **surface)


def test_a_rounded_surface_on_rock_shears_the_soil():
    on_rock, on_base = zoned(CLAY, ROCK | {"top": -3}), zoned(CLAY, base=-3)
    polyline = [[-6, 0], [0, -3.004], [16, -3], [30, 10]]
    for surface in ({"circle": (9, 18, 21.004)}, {"polyline": polyline}):
        expected = factor(on_base, "janbu", **surface)
        assert factor(on_rock, "janbu", **surface) == pytest.approx(expected, rel=1e-3)


def test_a_polyline_search_steps_over_a_ledge():
    ledge = [[-30, -6], [6, -6], [6, -1], [60, -1]]
    found = analyze(zoned(CLAY, base=ledge), "spencer", noncircular=True)
    x, y = found.surface.points.T
    assert np.interp(6, x, y) >= -1 - 1e-4
    assert found.factor_of_safety == pytest.approx(
        factor(zoned(CLAY, base=-1), "spencer", noncircular=True), rel=5e-3
    )
