"""Which layer lies where: polygons, their gaps, and a sloping hard stratum."""

import numpy as np
import pytest
from matplotlib.path import Path
from zoned_slopes import CLAY, DEEP_CIRCLE, FILL, GROUND, HOOK, ROCK, box, patchwork, zoned

from slopecal import Geometry, InputError, analyze
from slopecal.stability.slices.cautions import input_cautions
from slopecal.stability.slices.strips import zone_outlines


def areas(slope):
    corners, layer = zone_outlines(slope)
    thickness = (corners[:, :2, 1] - corners[:, 2:, 1]).mean(axis=1)
    return np.bincount(layer, thickness * np.ptp(corners[..., 0], axis=1), len(slope.layers))


def codes(slope):
    return [warning.code for warning in input_cautions(slope)]


@pytest.mark.parametrize("seed", range(4))
def test_a_point_belongs_to_the_last_layer_that_holds_it(seed):
    rng = np.random.default_rng(seed)
    layers = [FILL]
    for _ in range(4):  # stars, which are concave and overlap each other
        turn = (np.arange(9) + rng.random(9)) * 2 * np.pi / 9
        star = rng.uniform(3, 18, (9, 1)) * np.c_[np.cos(turn), 0.5 * np.sin(turn)]
        star = (star + rng.uniform([-10, -5], [40, 5]))[:: rng.choice([-1, 1])]
        layers.append(CLAY | {"name": None, "polygon": star.tolist()})
    layers.insert(3, CLAY | {"top": -3})
    base = [[-30, -12], [10, -4], [10, -9], [60, -2]]
    slope = zoned(*layers, base=base, water={"piezometric_line": [[-30, -1], [60, 6]]})

    points = rng.uniform([-30, -12], [60, 10], (1500, 2))
    x, y = points.T
    expected = np.zeros(len(points), int)
    for number, layer in enumerate(slope.layers[1:], 1):
        expected[Path(layer.polygon).contains_points(points) if layer.polygon else y < -3] = number
    expected[(y > np.interp(x, *np.array(GROUND).T)) | (y < np.interp(x, *np.array(base).T))] = -1
    found = np.full(len(points), -1)
    for corners, layer in zip(*zone_outlines(slope), strict=True):
        found[Path(corners).contains_points(points)] = layer
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("polygon", [HOOK, HOOK[::-1], [*HOOK, HOOK[0]], HOOK[3:] + HOOK[:3]])
def test_the_winding_and_the_first_point_do_not_matter(polygon):
    x, y = np.array(HOOK).T
    shoelace = 0.5 * abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))
    assert areas(zoned(FILL, CLAY | {"polygon": polygon}))[1] == pytest.approx(shoelace)


def test_forty_rounded_zones_give_the_exact_ones_factor():
    exact, rounded = (zoned(*patchwork(decimals)) for decimals in (12, 2))
    assert areas(rounded).sum() == pytest.approx(90 * 10 + 100 + 400)
    factors = [analyze(s, "bishop", circle=DEEP_CIRCLE).factor_of_safety for s in (exact, rounded)]
    assert factors[1] == pytest.approx(factors[0], rel=1e-3)


def test_a_film_of_an_earlier_layer_is_no_seam():
    slope = zoned(CLAY | {"cohesion": 1}, *patchwork(2))
    corners, layer = zone_outlines(slope)
    assert np.ptp(corners[layer == 0, :, 0], axis=1).max(initial=0.0) < 0.02


@pytest.mark.parametrize("seam", [{"polygon": box(-30, 60, -2.005, -2)}, {"top": -2}])
def test_a_seam_that_is_drawn_thin_is_kept(seam):
    below = FILL | {"name": "below", "polygon": box(-30, 60, -10, -2.005)}
    assert areas(zoned(FILL, CLAY | seam, below))[1] == pytest.approx(90 * 0.005)


def test_upright_hairlines_take_the_layers_beside_them():
    slope = zoned(
        FILL | {"polygon": box(-29.995, 10, -3, 20)},
        ROCK | {"polygon": box(-29.995, 10, -10, -3)},
        CLAY | {"polygon": box(10.004, 60, -10, 20)},
    )
    assert areas(slope) == pytest.approx([145, 280, 975], abs=0.1)


def test_the_first_layer_may_have_a_top_below_a_polygon():
    slope = zoned(CLAY | {"top": 0}, FILL | {"polygon": [[0, 0], [20, 10], [60, 10], [60, 0]]})
    assert areas(slope) == pytest.approx([900, 500])
    assert not codes(slope)


def test_a_top_that_runs_into_the_hard_stratum_keeps_its_soil():
    slope = zoned(FILL, CLAY | {"top": [[20, -5], [60, -45]]})
    assert areas(slope)[1] == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([FILL, CLAY | {"polygon": [[0, 0], [4, 0], [0, -3], [4, -3]]}], r"2\].polygon: crosses"),
        ([FILL, CLAY | {"polygon": [[0, 0], [1, 1], [3, 3], [3, -1], [0, 2]]}], "crosses itself"),
        ([FILL, CLAY | {"polygon": [[0, 0], [1, 1], [2, 2]]}], "has no area"),
        ([FILL, CLAY | {"polygon": [[0, 0], [0, 1], [0, 2]]}], "has no area"),
        ([FILL, CLAY | {"polygon": [[0, 0], [1, 1], [0, 0]]}], "three different points"),
        ([FILL, CLAY | {"polygon": []}], "three different points"),
        ([FILL, CLAY | {"polygon": HOOK, "top": 0}], "top or polygon, not both"),
        ([FILL | {"polygon": box(-30, 60, -9, 10)}], r"none holds the soil at \(.*, -9.5\)"),
        ([FILL | {"polygon": box(-30, 59.9, -10, 10)}], r"none holds the soil at \(59.95, 0\)"),
        ([ROCK], "all impenetrable"),
    ],
)
def test_bad_layers_get_one_clear_error(layers, message):
    with pytest.raises(InputError, match=message):
        zoned(*layers)


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ([[-20, -5], [60, -5]], "extend it under all the ground"),
        ([[-30, -5], [0, 0.5], [60, -5]], "above the ground at x = 0"),
        (GROUND, "leaves no soil"),
    ],
)
def test_a_bad_base_is_refused(base, message):
    with pytest.raises(InputError, match=f"base: .*{message}"):
        Geometry(ground=GROUND, base=base)


def test_the_floor_is_the_lowest_level_under_the_ground():
    assert Geometry(ground=GROUND, base=[[-40, -11], [60, -1]]).floor == pytest.approx(-10)


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([CLAY | {"polygon": box(0, 9, 20, 30)}], ["polygon_outside_soil"]),
        ([CLAY | {"polygon": box(0, 9, -5, -3)}, ROCK | {"top": -1}], ["layer_hidden"]),
        ([CLAY | {"polygon": box(0, 9, -9, -1)}, ROCK | {"top": -2}], ["polygon_mostly_hidden"]),
        ([CLAY | {"polygon": box(0, 9, -9, -1)}, ROCK | {"polygon": box(0, 9, -9, -2)}], []),
        ([ROCK | {"top": -5, "cohesion": 500}], ["key_unused"]),
    ],
)
def test_warnings_about_zones(layers, expected):
    assert codes(zoned(FILL, *layers)) == expected
