"""Reinforcement in every method, against the plain solver and against limits."""

import numpy as np
import plain_bars
import plain_solver as plain
import pytest
from slopes import FILL_GROUND, METHODS, busy, reinforced_fill

from slopecal import Slope, analyze
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.per_sample.audit import brute_force
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import Section

CIRCLE = (3.0, 19.0, 20.0)
# Cut near its end, cut, inclined, cut near its end, and too short to be reached.
ENDS = [([1.5, 1], [12.5, 1]), ([4.5, 3], [24, 3]), ([9, 6], [26, 2]), ([12, 8], [21, 8])]
ENDS += [([13.5, 9], [17, 9])]


def bars(**keys):
    return [{"start": a, "end": b, "strength": 45} | keys for a, b in ENDS]


def plain_factor(slope, given, method, found):
    ends = found.surface.exit[0], found.surface.entry[0]
    slices = plain.slice_circle(slope, CIRCLE, ends, count=300, points=4)
    ties = plain_bars.pulls(slices, np.array(CIRCLE), ends, given)
    f0 = found.janbu_f0 or 1.0
    return f0 * plain_bars.factor(slices, ties, method, CIRCLE, found.factor_of_safety / f0), ties


@pytest.mark.parametrize("direction", ["axial", "tangent"])
@pytest.mark.parametrize("mode", ["active", "passive"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_matches_the_plain_solver_on_both_sides(method, mode, direction):
    given = bars(mode=mode, direction=direction, anchorage_length=2.0)
    found = analyze(reinforced_fill(given), method, circle=CIRCLE, slices=400)
    expected, ties = plain_factor(reinforced_fill(given), given, method, found)
    assert found.factor_of_safety == pytest.approx(expected, rel=4e-4)
    forces = sorted(np.hypot(*tie[2]) for tie in ties)
    assert sorted(bar.force for bar in found.reinforcement) == pytest.approx(forces)
    assert len(forces) == 4 and forces[1] < 45 == pytest.approx(forces[2])
    backwards = [bar | {"start": bar["end"], "end": bar["start"]} for bar in given]
    for twin in (given, backwards):
        mirrored = analyze(
            reinforced_fill(twin, True), method, circle=(-3.0, 19.0, 20.0), slices=400
        )
        assert mirrored.factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-9)


@pytest.mark.parametrize("mode", ["active", "passive"])
@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_pull_out_follows_the_sampled_soil(method, mode):
    water = {"piezometric_line": [[-30, 0], [0, 0], [15, 4], [60, 4]]}
    means = {"unit_weight": 19, "cohesion": 6, "friction_angle": 28}
    soil = {key: {"mean": mean, "cov": 0.15} for key, mean in means.items()}
    given = bars(mode=mode, strength=150)
    interaction = {"interaction": {"mean": 0.4, "cov": 0.1}}
    model = RandomSlope(reinforced_fill([b | interaction for b in given], soil=soil, water=water))
    located = locate(model.sections(method, 400), model.mean, CIRCLE)
    solver = model.on_surface(located.section, located.shape)
    for gamma, c, phi, ci in [(17, 2, 22, 0.3), (22, 9, 33, 0.5)]:

        def bond(x, y, gamma=gamma, c=c, phi=phi, ci=ci):
            head = np.maximum(np.interp(x, *np.array(water["piezometric_line"]).T) - y, 0)
            stress = gamma * (np.interp(x, *np.array(FILL_GROUND).T) - y) - 9.81 * head
            return 2 * ci * (stress * np.tan(np.radians(phi)) + c)

        drawn = dict(zip(means, (gamma, c, phi), strict=True))
        inputs = {f"fill.{key}": np.array([value], float) for key, value in drawn.items()}
        inputs |= {f"reinforcement{i}.interaction": np.array([ci]) for i in range(1, 6)}
        twin = reinforced_fill([b | {"interaction": ci} for b in given], soil=drawn, water=water)
        found = analyze(twin, method, circle=CIRCLE, slices=400)
        expected, ties = plain_factor(twin, [b | {"bond": bond} for b in given], method, found)
        assert model.respond(solver, inputs).values[0] == pytest.approx(expected, rel=4e-4)
        assert {np.hypot(*tie[2]) < 149 for tie in ties} == {True, False}  # both limits act


@pytest.mark.parametrize("method", METHODS)
def test_zero_strength_gives_the_unreinforced_factor(method):
    bare = analyze(reinforced_fill([]), method, circle=CIRCLE).factor_of_safety
    for mode in ("active", "passive"):
        found = analyze(reinforced_fill(bars(strength=0, mode=mode)), method, circle=CIRCLE)
        assert found.factor_of_safety == pytest.approx(bare, rel=1e-7)
    searched = [
        analyze(reinforced_fill(b), method).factor_of_safety for b in ([], bars(strength=0))
    ]
    assert searched[1] == pytest.approx(searched[0], rel=2e-4)


@pytest.mark.parametrize("method", ["spencer", "janbu"])
def test_a_polyline_along_a_circle_gets_its_forces(method):
    slope = reinforced_fill(bars(anchorage_length=2.0))
    arc = analyze(slope, method, circle=CIRCLE, slices=200)
    line = analyze(slope, method, polyline=arc.surface.points, slices=200)
    assert line.factor_of_safety == pytest.approx(arc.factor_of_safety, rel=2e-3)
    assert [b.level for b in line.reinforcement] == [b.level for b in arc.reinforcement]


def test_whether_a_bar_is_cut_does_not_depend_on_the_slices():
    x = CIRCLE[0] + np.sqrt(CIRCLE[2] ** 2 - 16**2)
    for beyond, cut in ((1e-4, 1), (-1e-4, 0)):
        slope = reinforced_fill([{"start": [4.5, 3], "end": [x + beyond, 3], "strength": 45}])
        for slices in (6, 50, 500):
            assert len(analyze(slope, "bishop", circle=CIRCLE, slices=slices).reinforcement) == cut


def test_a_bar_that_sliding_would_shorten_carries_nothing():
    slope = reinforced_fill([{"start": [-10, -0.5], "end": [0, -0.5], "strength": 45}])
    assert analyze(slope, "bishop", circle=CIRCLE).reinforcement == ()


def test_pull_out_takes_the_weight_of_every_soil_above_less_ru():
    bar = {"start": [4.5, 3], "end": [24, 3], "strength": 1e4, "interaction": 0.5}
    cap = {"name": "cap", "unit_weight": 15, "cohesion": 40}
    sand = {"name": "sand", "top": 6, "unit_weight": 20, "tan_phi": 0.6, "ru": 0.25}
    (cut,) = analyze(
        reinforced_fill([bar], layers=[cap, sand]), "bishop", circle=CIRCLE
    ).reinforcement
    assert cut.force == pytest.approx(
        2 * 0.5 * (4 * 15 + 3 * 20) * 0.75 * 0.6 * (24 - 15), rel=1e-3
    )


def test_air_gives_no_anchorage():
    bar = {"start": [-4, 2], "end": [40, 2], "strength": 100, "anchorage_length": 20}
    slope = Slope(
        units="si",
        geometry={"ground": [[-20, 0], [0, 0], [8, 4], [16, 4], [24, 0], [44, 0]], "base": -3},
        layers=[{"unit_weight": 20, "cohesion": 30}],
        reinforcement=[bar],
    )
    assert lay_bars(slope)[0].ends == pytest.approx(np.array([[4, 2], [20, 2]]))
    (cut,) = analyze(slope, "bishop", circle=(2, 8, 10)).reinforcement
    assert cut.force == pytest.approx(100 * (20 - 10) / 20)


@pytest.mark.parametrize("direction", ["axial", "tangent"])
@pytest.mark.parametrize("mode", ["active", "passive"])
def test_pruned_search_equals_brute_force_with_random_reinforcement(mode, direction):
    common = {"mode": mode, "direction": direction, "strength": {"mean": 60, "cov": 0.4}}
    grid = {"start": [4, 2], "length": 16, "count": 4, "spacing": [1.2, 2.4]}
    nail = {"start": [2, 1], "end": [28, -5], "anchorage_length": 4}
    strip = {"start": [18, 7.5], "length": 14, "interaction": {"mean": 0.3, "cov": 0.3}}
    given = [bar | common for bar in (grid, nail, strip)]
    model = RandomSlope(busy(random=True, reinforcement=given, search={"circles": 600}))
    lowest_factor = LowestFactor(model.sections("bishop"), model.mean)
    values = model.at(1.3 * np.random.default_rng(1).standard_normal((model.joint.dimension, 1500)))
    assert lowest_factor.lowest(values).factor == pytest.approx(
        brute_force(lowest_factor, values), rel=1e-7
    )


def test_no_surfaces_cut_no_bars():
    section = Section(Parameters(reinforced_fill(bars())), 1, "bishop", 50)
    assert len(section.cut(np.empty((0, 5))).ties) == 0
