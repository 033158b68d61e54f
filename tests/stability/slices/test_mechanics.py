"""Pore pressure by ru, sheets and polylines on boundaries, and circles that overhang."""

import numpy as np
import pytest
from seamed_slopes import REFERENCES, seamed
from slopes import case, simple

from slopecal import RandomVariable, analyze
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.section import Section
from slopecal.stability.three_d.ends import plane_columns

WEDGE = [(-3, 0), (4, -2), (16, 1), (26, 8)]


def with_soil(slope, **changes):
    return slope.replace(layers=[slope.layers[0].replace(**changes)])


def test_ru_under_a_pond_adds_the_ponds_pressure():
    found = analyze(case("faults/drowned_bank"), "bishop")
    assert found.factor_of_safety == pytest.approx(2.327, abs=0.005)
    assert "ru_replaces_line" in found.warning_codes


@pytest.mark.parametrize("surface", [{"circle": (5, 18, 20)}, {"polyline": WEDGE}])
def test_a_hydrostatic_ru_under_a_pond_is_the_piezometric_line(surface):
    bank = case("faults/drowned_bank")
    by_ru, by_line = (analyze(with_soil(bank, ru=ru), **surface) for ru in (9.81 / 20, None))
    assert by_ru.slices["pore_pressure"] == pytest.approx(by_line.slices["pore_pressure"])


def test_so_it_is_for_pull_out_and_on_the_end_of_a_mass():
    grid = {"start": [5, 2], "end": [25, 2], "strength": 500, "interaction": 0.7}
    bank = case("faults/drowned_bank").replace(reinforcement=[grid])
    circle = np.array([[5.0, 18.0, 20.0, -3.7178, 22.3205]])
    stresses = []
    for ru in (9.81 / 20, None):
        section = Section(Parameters(with_soil(bank, ru=ru)), 1, "bishop", 50)
        slices = section.cut(circle)
        end = plane_columns(section, circle, slices, np.ones(1))
        stresses.append([slices.tie_stress.item(), end.effective.sum()])
    assert stresses[0] == pytest.approx(stresses[1])


def test_a_constant_ru_of_zero_leaves_the_line_on():
    found = analyze(case("faults/ru_zero"), "bishop")
    assert found.factor_of_safety == pytest.approx(1.811, abs=0.005)
    assert "zero_ru_ignored" in found.warning_codes


def test_an_uncertain_ru_governs_even_if_its_mean_is_zero():
    slope = with_soil(case("faults/ru_zero"), ru=RandomVariable(mean=0, sd=0.1))
    found = analyze(slope, circle=(8, 20, 22))
    assert not found.slices["pore_pressure"].any()
    assert "ru_replaces_line" in found.warning_codes


def test_ru_above_the_line_draws_no_warning():
    slope = case("faults/ru_zero")
    soil = slope.layers[0]
    layers = [soil.replace(ru=0.2), soil.replace(name="lower", top=7.5, ru=None)]
    assert "ru_replaces_line" not in analyze(slope.replace(layers=layers)).warning_codes


@pytest.mark.parametrize(
    "surface",
    [
        {"circle": (14, 7, 9.9)},
        {"polyline": [(6, 0), (10, -2.5), (17, -2.5), (22, 1), (25, 5)]},
        {"polyline": [(6, 0), (10, -2.5), (17, -2.5), (21, 0), (25, 5)]},
    ],
)
def test_a_sheet_on_a_boundary_acts_in_the_upper_soil(surface):
    slope = case("faults/sheet_on_boundary")

    def factor(level):
        sheet = slope.reinforcement[0].replace(start=(10.1, level), end=(30, level))
        return analyze(slope.replace(reinforcement=[sheet]), **surface).factor_of_safety

    assert factor(0) == pytest.approx(factor(0.001), rel=1e-3)
    assert factor(0) != pytest.approx(factor(-0.001), rel=3e-3)


@pytest.mark.parametrize("crack", [None, {"depth": 1}])
def test_a_circle_that_would_overhang_ends_in_a_crack(crack):
    slope = case("faults/low_centre").replace(tension_crack=crack)
    found = analyze(slope, "bishop", circle=(1, 8, 9))
    assert found.factor_of_safety == pytest.approx(1.3176, abs=0.002)
    assert found.surface.entry == pytest.approx((10, 8))
    assert "circle_ends_in_crack" in found.warning_codes


def test_of_several_masses_the_lowest_is_taken_unless_the_limits_pick_another():
    ditch, circle = case("faults/ditch"), (13.832310674187035, 6.0, 7.119452584538216)
    found = analyze(ditch, "bishop", circle=circle)
    assert found.factor_of_safety == pytest.approx(0.744, abs=0.001)
    assert "several_masses" in found.warning_codes
    other = analyze(ditch.replace(search={"entry": [15, 25]}), "bishop", circle=circle)
    assert other.factor_of_safety == pytest.approx(1.806, abs=0.002)


@pytest.mark.parametrize("name", REFERENCES)
def test_a_rounded_polyline_along_a_seam_stays_in_it(name):
    points = [point.split(",") for point in REFERENCES[name]["polyline"].split()]
    found = analyze(seamed(name), polyline=np.array(points, float))
    assert found.factor_of_safety == pytest.approx(REFERENCES[name]["factor_of_safety"], rel=0.01)


@pytest.mark.parametrize("weak_on_top", [True, False])
@pytest.mark.parametrize("offset", [-0.0004, 0, 0.0004])
def test_a_piece_on_a_boundary_takes_the_weaker_side(weak_on_top, offset):
    weak, strong = ({"name": f"c{c}", "unit_weight": 20, "cohesion": c} for c in (30, 90))
    upper, lower = (weak, strong) if weak_on_top else (strong, weak)
    slope = simple(depth=6, cohesion=1).replace(layers=[upper, lower | {"top": -2}])

    def along(level):
        return analyze(slope, "janbu", polyline=[(-4, 0), (0, level), (14, level), (28, 10)])

    found = along(-2 + offset)
    clear_of_it = along(-1.998 if weak_on_top else -2.002)
    assert found.factor_of_safety == pytest.approx(clear_of_it.factor_of_safety, rel=1e-3)
    was_in_strong = (offset > 0) != weak_on_top
    assert ("polyline_on_boundary" in found.warning_codes) == was_in_strong


def test_a_datum_without_cohesion_does_not_change_janbus_correction():
    sand = simple(depth=5, cohesion=0, friction_angle=35)
    with_datum = with_soil(sand, cohesion_gradient=0, cohesion_datum=5)
    plain, other = (analyze(s, "janbu", circle=(5, 18, 20)) for s in (sand, with_datum))
    assert other.janbu_f0 == plain.janbu_f0


@pytest.mark.parametrize("offset", [-0.0004, 0.0004])
@pytest.mark.parametrize(("tan_phi", "weaker"), [(0.1, "curved"), (2.0, "clay")])
def test_a_curved_envelope_is_compared_at_the_stress_on_the_boundary(offset, tan_phi, weaker):
    curved = {"name": "curved", "unit_weight": 20, "envelope": [[0, 0], [500, 500 * tan_phi]]}
    clay = {"name": "clay", "top": -2, "unit_weight": 20, "cohesion": 40}
    slope = simple(depth=6, cohesion=1).replace(layers=[curved, clay])
    line = [(-4, 0), (0, -2 + offset), (14, -2 + offset), (28, 10)]
    slices = analyze(slope, "janbu", polyline=line).slices
    assert set(slices["layer"][(slices["x"] > 1) & (slices["x"] < 13)]) == {weaker}
