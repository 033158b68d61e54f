"""The steepest slope and the greatest height that pass."""

import math

import numpy as np
import pytest
from slopes import busy, simple, transformed

from slopecal import InputError, RandomVariable, Slope, analyze, check_design
from slopecal.calibration.checks.face import Face
from slopecal.calibration.checks.reshape import reshaped


def limit(slope, solve, **options):
    options = options or {"psi": 0.7}
    return check_design(
        slope, solve=solve, method="bishop", circles_only=True, jobs=1, **options
    ).limit


@pytest.mark.parametrize("start", [10, 60])
def test_sand_stands_at_its_factored_friction_angle(start):
    found = limit(simple(start, tan_phi=0.7), "slope")
    assert -0.05 < found.value - math.degrees(math.atan(0.49)) <= 0.001
    assert found.check.acceptable


@pytest.mark.parametrize("start", [2, 30])
def test_a_vertical_cut_in_clay_has_taylors_height(start):
    found = limit(simple(90, height=start, cohesion=50), "height")
    assert found.value == pytest.approx(3.831 * 0.7 * 50 / 20, rel=3e-3)


def test_limits_that_do_not_exist_are_said():
    assert limit(simple(20, tan_phi=0.7), "height").status == "all_pass"
    assert limit(simple(40, tan_phi=0.7), "height").status == "none_pass"
    assert limit(simple(cohesion=200), "slope").status == "all_pass"


def test_the_greatest_height_for_a_target_has_that_pf_with_its_own_psi():
    soil = {"cohesion": RandomVariable(mean=15, cov=0.4, distribution="lognormal")}
    slope = simple(30, height=4, tan_phi=RandomVariable(mean=0.5, cov=0.05), **soil)
    options = {"pf": 0.05, "method": "bishop", "samples": 2**15, "jobs": 1}
    found = check_design(slope.replace(search={"circles": 1500}), solve="height", **options)
    there = found.limit.check
    assert there.psi > found.psi + 0.05  # a higher slope leans less on the uncertain cohesion
    assert there.acceptable and there.pf == pytest.approx(0.05, rel=0.04)


@pytest.mark.parametrize("solve", ["slope", "height"])
def test_a_drawn_slope_passes_at_its_limit_and_fails_just_beyond(solve):
    found, key = limit(busy(), solve, psi=0.95), "angle" if solve == "slope" else "height"
    assert 1 <= found.check.factored_factor_of_safety < 1.003
    assert getattr(Face.of(found.check.nominal.slope), key) == pytest.approx(found.value)
    beyond = reshaped(busy(), **{key: 1.01 * found.value})
    assert not check_design(beyond, psi=0.95, method="bishop", circles_only=True).acceptable
    mirrored = limit(transformed(busy(), mirror=True, shift=(300, 40)), solve, psi=0.95)
    assert mirrored.value == pytest.approx(found.value, rel=3e-3)


def test_the_drawing_moves_with_the_face():
    def slope(height, run):
        return Slope(
            units="si",
            geometry={"height": height, "slope": f"{run}H:{height}V", "depth": 3},
            layers=[
                {"unit_weight": 20, "cohesion": 5, "friction_angle": 30},
                {"top": height / 5, "unit_weight": 18, "cohesion": 60},
            ],
            water={"piezometric_line": [[-50, 0], [0, 0], [run, height / 2], [150, height / 2]]},
            surcharges=[{"x": [run + 1, run + 9], "pressure": 40}],
            line_loads=[{"x": run + 0.5, "force": 30}],
            reinforcement=[
                {"start": [run / 10, height / 10], "length": 9, "strength": 20}
                | {"count": 4, "spacing": height / 5}
            ],
        )

    for moved, typed in (
        (reshaped(slope(10, 20), angle=45), slope(10, 10)),
        (reshaped(slope(10, 20), height=15), slope(15, 30)),
    ):
        a, b = (analyze(s, "bishop", circles_only=True).factor_of_safety for s in (moved, typed))
        assert a == pytest.approx(b, rel=1e-3)


def test_both_faces_of_an_embankment_move_and_its_crest_keeps_its_width():
    def bank(ground):
        geometry = {"ground": ground, "base": -5}
        return simple(cohesion=30).replace(geometry=geometry)

    slope = bank([[-30, -0.3], [0, 0], [10, 5], [18, 5], [33, 0], [60, 0]])
    moved = reshaped(slope, height=10).geometry.ground
    expected = [[-30, -0.3], [0, 0], [20, 10], [28, 10], [58, 0], [85, 0]]
    assert np.array(moved) == pytest.approx(np.array(expected))
    with pytest.raises(InputError, match="vertical face"):
        limit(bank([[-20, 0], [0, 0], [0, 4], [20, 4]]), "slope")
