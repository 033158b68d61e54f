"""Rows of piles: closed forms, the plain solver, the searches and what is refused."""

import math

import numpy as np
import plain_piles
import pytest
from slopes import BUSY_CIRCLE, CASES, METHODS, busy, simple

from slopecal import InputError, RandomVariable, Slope, analyze, load_slope
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.pile_pressure import ito_matsui
from slopecal.stability.search.circles import CircleFamily
from slopecal.stability.slices.section import Section

PLANE = [(0, 0), (20, 10)]
ROW = {"top": [10, 10], "bottom": [10, -5], "spacing": 2}


def wedge(**row):
    """A 45 degree face, with a row whose head is on the crest, 5 above `PLANE`."""
    return simple(45, depth=6, cohesion=5, friction_angle=20).replace(piles=[ROW | row])


@pytest.mark.parametrize("degrees", [0, 1e-3, 10, 25, 40])
def test_the_coefficients_are_those_of_the_printed_equations(degrees):
    phi = math.radians(degrees)
    expected = plain_piles.coefficients(phi, 0.8, 2.4)
    assert ito_matsui(np.tan(phi), 0.8, 2.4) == pytest.approx(expected, rel=1e-6)


def test_a_wild_sample_has_a_finite_pressure():
    assert np.isfinite(ito_matsui(np.tan(np.radians(89)), 0.999, 1.0)).all()


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "janbu"])
@pytest.mark.parametrize("mode", ["active", "passive"])
@pytest.mark.parametrize("row", [{"shear": 150}, {"diameter": 0.4}])
def test_a_planar_wedge(method, mode, row):
    a1, a2 = plain_piles.coefficients(math.radians(20), 0.4, 2)
    shear = row.get("shear", 5 * a1 * 5 + 20 * a2 * 5**2 / 2)
    found = analyze(wedge(mode=mode, **row), method, polyline=PLANE)
    f = found.factor_of_safety
    force = shear / 2 / (f if mode == "passive" else 1)
    weight, sin, cos = 1000, 1 / math.sqrt(5), 2 / math.sqrt(5)
    resisting = 5 * 10 / sin + (weight * cos + force * sin) * math.tan(math.radians(20))
    assert f == pytest.approx(resisting / (weight * sin - force * cos), rel=1e-6)
    (cut,) = found.piles
    assert (cut.level, cut.shear, cut.force) == pytest.approx((5, shear, shear / 2), rel=1e-5)
    assert found.slices["reinforcement_horizontal"].sum() == pytest.approx(-force, rel=1e-5)
    assert ("pile_at_limit_pressure" in found.warning_codes) == ("diameter" in row)


BORED = {"top": [12, 7], "bottom": [12, -9], "spacing": 4, "diameter": 0.5}
DRIVEN = {"top": [3, 1], "bottom": [3, -8], "spacing": 2, "shear": 120}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mode", ["active", "passive"])
def test_two_rows_in_wet_layers_match_the_plain_solver(method, mode):
    slope = busy(piles=[BORED | {"mode": mode}, DRIVEN])
    found = analyze(slope, method, circle=BUSY_CIRCLE, slices=300)
    ends = found.surface.exit[0], found.surface.entry[0]
    expected = plain_piles.factor_of_safety(slope, BUSY_CIRCLE, ends, method)
    assert found.factor_of_safety / (found.janbu_f0 or 1) == pytest.approx(expected, rel=2e-3)
    on_one = plain_piles.shear_on_one(slope, slope.piles[0], found.piles[0].level)
    assert found.piles[0].shear == pytest.approx(on_one, rel=1e-3)


@pytest.mark.parametrize(
    "surface", [{"circle": (4, 16, 17)}, {"polyline": [(0, 0), (9, 1), (20, 10)]}]
)
def test_a_leaning_row_beside_a_bar_acts_alike_on_a_mirrored_slope(surface):
    def found(side):
        def flip(points):
            return [(side * x, y) for x, y in points]

        (top, bottom), (start, end) = flip([(6, 6), (9, -6)]), flip([(5, 5), (25, 5)])
        slope = Slope(
            units="si",
            geometry={"ground": flip([(-20, 0), (0, 0), (10, 10), (40, 10)])[::side], "base": -8},
            layers=[{"unit_weight": 20, "cohesion": 5, "friction_angle": 20}],
            piles=[{"top": top, "bottom": bottom, "spacing": 3, "diameter": 0.5}],
            reinforcement=[{"start": start, "end": end, "strength": 30}],
        )
        if "circle" in surface:
            return analyze(slope, "janbu", circle=(side * 4, 16, 17))
        return analyze(slope, "janbu", polyline=flip(surface["polyline"]))

    left, right = found(1), found(-1)
    assert left.factor_of_safety == pytest.approx(right.factor_of_safety, rel=1e-9)
    assert [bar.force for bar in left.reinforcement] == [30]
    (cut,) = left.piles
    x = 6 + (6 - cut.level) / 4
    on_surface = 16 - math.sqrt(17**2 - (x - 4) ** 2) if "circle" in surface else x / 9
    assert cut.level == pytest.approx(on_surface)


def test_a_surface_that_passes_over_or_under_a_row_gets_nothing_from_it():
    bare = analyze(wedge(shear=0), "janbu", polyline=PLANE).factor_of_safety
    for ends in ({"top": [10, 4.9]}, {"bottom": [10, 5.1]}, {"bottom": [10, 5]}):
        found = analyze(wedge(shear=150, **ends), "janbu", polyline=PLANE)
        assert (found.factor_of_safety, found.piles) == (pytest.approx(bare), ())
    short = analyze(wedge(shear=150, bottom=[10, 4]), "janbu", polyline=PLANE)
    assert "pile_barely_anchored" in short.warning_codes


def test_at_two_diameters_the_critical_circle_of_cai_and_ugai_just_clears_the_head():
    slope = load_slope(CASES / "corpus" / "vp106_cai_ugai_piles_2d.toml")
    found = analyze(slope, "bishop", circles_only=True)
    assert (found.surface.exit, found.piles) == (pytest.approx((17.5, 5), abs=0.02), ())


def held_by(top, bottom):
    row = {"top": top, "bottom": bottom, "spacing": 1, "shear": 900}
    return simple(depth=8, cohesion=12, friction_angle=15).replace(piles=[row])


ROWS_TO_CLEAR = [([10, 5], [10, -3]), ([8, 1], [8, -8]), ([15, 7.5], [15, -8]), ([9, 5], [11, -2])]


@pytest.mark.parametrize("ends", ROWS_TO_CLEAR)
def test_the_search_beats_a_dense_scatter_of_circles(ends):
    slope = held_by(*ends)
    section = Section(Parameters(slope), 1, "bishop", 50)
    family = CircleFamily(section)
    toe = family.along(np.array(0.0))
    positions = np.random.default_rng(0).uniform([-12, 8, 0], [17, 36, 1], (20_000, 3))
    positions[:, :2] += toe
    circles = family.circles(positions[positions[:, 1] > positions[:, 0] + 1])
    circles = circles[~np.isnan(circles[:, 2])]
    lowest = np.nanmin(section.solve(section.cut(circles), section.parameters.values()).factor)
    found = analyze(slope, "bishop", circles_only=True)
    assert found.piles == ()
    assert 0.97 * lowest < found.factor_of_safety <= 1.0005 * lowest


def test_the_search_of_any_shape_passes_just_under_the_tip():
    slope = held_by(*ROWS_TO_CLEAR[0])
    found = analyze(slope, noncircular=True)
    assert found.factor_of_safety <= analyze(slope, circles_only=True).factor_of_safety
    assert np.interp(10, *np.array(found.surface.vertices).T) == pytest.approx(-3, abs=0.05)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({}, "give one of shear and diameter"),
        ({"shear": 1, "diameter": 1}, "give one of shear and diameter"),
        ({"diameter": 2}, r"piles\[1\].diameter: leaves no gap"),
        ({"shear": 1, "bottom": [10, 12]}, "bottom: must be below top"),
        ({"shear": 1, "bottom": [30, 5]}, "lean by more than 45"),
        ({"shear": 1, "top": [2, 9], "bottom": [2, 5]}, r"piles\[1\].bottom: is not in the ground"),
    ],
)
def test_a_faulty_row_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        wedge(**row)


def test_the_limit_pressure_needs_one_cohesion_and_friction():
    curved = simple(45, depth=6, power_curve={"a": 1.4, "b": 0.8})
    with pytest.raises(InputError, match=r"piles\[1\].diameter: .* soil has power_curve"):
        analyze(curved.replace(piles=[ROW | {"diameter": 0.5}]), "janbu", polyline=PLANE)
    assert analyze(curved.replace(piles=[ROW | {"shear": 50}]), "janbu", polyline=PLANE).piles


def test_only_a_slope_with_piles_has_their_key_in_its_tables():
    slope = wedge(shear=RandomVariable(mean=50, cov=0.1))
    assert slope.model_dump(exclude_none=True)["piles"][0]["shear"]["cov"] == 0.1
    assert "piles" not in slope.replace(piles=[]).model_dump()
