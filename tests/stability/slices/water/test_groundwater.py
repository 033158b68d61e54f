"""Each form of water at a fixed level, against closed forms and the plain solver."""

import math

import numpy as np
import plain_solver
import plain_water
import pytest
from slopes import METHODS, simple
from wet_slopes import AQUIFER, CIRCLE, FORMS, GROUND, REFERENCE, ROAD, TABLE, field, seeping, wet

from slopecal import Embankment, InputError, analyze, check_design
from slopecal.calibration.checks.reshape import reshaped
from slopecal.calibration.psi.factoring import factored
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.water import lifted_line
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import both_sides
from slopecal.stability.slices.water.query import pore_pressure_at
from slopecal.stability.three_d.masses import Masses

WEDGE = [(0, 0), (10, 10)]
POND = {"piezometric_line": [[-30, 4], [60, 4]]}
STILL = field(lambda x, y: 9.81 * (4 - y))


def factor(slope, method="bishop"):
    return analyze(slope, method, circle=CIRCLE).factor_of_safety


def pressures(slope, points):
    return pore_pressure_at(Parameters(slope), points)[:, 0]


@pytest.mark.parametrize("form", FORMS)
def test_every_method_against_the_plain_solver(form):
    slope = wet(**FORMS[form])
    surface = analyze(slope, "bishop", circle=CIRCLE).surface
    slices = plain_water.slice_circle(slope, CIRCLE, (surface.exit[0], surface.entry[0]))
    expected = {
        "bishop": plain_solver.bishop(slices, CIRCLE),
        "ordinary": plain_solver.ordinary(slices, CIRCLE),
        "janbu": plain_solver.janbu(slices),
    }
    for method in METHODS:
        found = analyze(slope, method, circle=CIRCLE, slices=1000)
        if method in expected:
            uncorrected = found.factor_of_safety / (found.janbu_f0 or 1)
            assert uncorrected == pytest.approx(expected[method], rel=5e-4)
        else:
            solution = found.factor_of_safety, found.interslice_ratio
            left_over = plain_solver.imbalance(slices, *solution, method != "spencer")
            assert left_over == pytest.approx((0, 0), abs=2e-4)
    assert factor(slope) != pytest.approx(factor(wet()), rel=2e-3)


@pytest.mark.parametrize("form", FORMS)
def test_the_point_query_gives_the_slice_table(form):
    slope = wet(**FORMS[form])
    table = analyze(slope, "bishop", circle=CIRCLE).slices
    heavy = (table["weight"] + table["surface_load"]) / table["width"]
    queried = pressures(slope, np.c_[table["x"], table["y_base"]])
    assert np.minimum(queried, heavy) == pytest.approx(table["pore_pressure"], abs=1e-8)


def test_a_mirror_image_has_the_same_factor():
    def flip(points):
        return [[-x, *rest] for x, *rest in points][::-1]

    line = {"name": "aquifer", "points": flip(AQUIFER["points"]), "at": flip(REFERENCE["at"])}
    road = ROAD | {"x": [-30, -12], "pressure": [20, 40]}
    points = field(seeping)
    for water, mirrored in [
        ({"lines": [AQUIFER | REFERENCE], "phreatic": True}, {"lines": [line], "phreatic": True}),
        ({"pore_pressures": points}, {"pore_pressures": flip(points)}),
    ]:
        geometry = {"ground": flip(GROUND), "base": -8}
        image = wet(
            mirrored | {"piezometric_line": flip(TABLE)}, geometry=geometry, surcharges=[road]
        )
        found = analyze(image, "bishop", circle=(-6, 20, 24)).factor_of_safety
        assert found == pytest.approx(factor(wet(water, surcharges=[ROAD])), rel=1e-9)


def test_a_phreatic_line_on_the_face_gives_the_infinite_slope_with_seepage():
    dry = simple(20, depth=5, cohesion=0, friction_angle=40)
    slope = dry.replace(water={"piezometric_line": dry.geometry.profile, "phreatic": True})
    beta = math.radians(20)
    slab = [(2, 2 * math.tan(beta)), *((x, x * math.tan(beta) - 0.002) for x in (2.01, 24.99))]
    found = analyze(slope, "spencer", polyline=[*slab, (25, 25 * math.tan(beta))])
    expected = (1 - 9.81 / 20) * math.tan(math.radians(40)) / math.tan(beta)
    assert found.factor_of_safety == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("soil", "u", "gain", "pressure"),
    [
        ({}, -30, 0, 0),
        ({"suction_angle": 15}, -30, 30 * math.tan(math.radians(15)), 0),
        ({"suction_angle": 15, "max_suction": 12}, -30, 12 * math.tan(math.radians(15)), 0),
        ({"suction_angle": 15}, 2, 0, 2),
    ],
)
def test_a_wedge_in_a_uniform_field(soil, u, gain, pressure):
    slope = simple(90, cohesion=20, friction_angle=30, **soil)
    slope = slope.replace(water={"pore_pressures": field(lambda x, y: u)})
    found = analyze(slope, "spencer", polyline=WEDGE, slices=20)
    length, along = math.hypot(10, 10), 1000 * math.sqrt(0.5)
    strength = (20 + gain) * length + (along - pressure * length) * math.tan(math.radians(30))
    assert found.factor_of_safety == pytest.approx(strength / along, rel=1e-6)
    assert found.slices["cohesion"] == pytest.approx(20 + gain)
    assert found.slices["pore_pressure"] == pytest.approx(pressure, abs=1e-9)


def test_an_unconsolidated_load_drives_a_wedge_and_adds_only_its_share_of_friction():
    slope = simple(90, cohesion=60, friction_angle=30).replace(
        water={"piezometric_line": [(-50, 0), (0, 0), (0, 10), (50, 10)]},
        surcharges=[{"x": [0, 10], "pressure": 50, "consolidation": 0.2}],
    )
    length, along = math.hypot(10, 10), 1500 * math.sqrt(0.5)
    strength = 60 * length + (along - (9.81 * 5 + 0.8 * 50) * length) * math.tan(math.radians(30))
    found = analyze(slope, "spencer", polyline=WEDGE).factor_of_safety
    assert found == pytest.approx(strength / along, rel=1e-6)


def test_heads_are_linear_between_reference_lines():
    def line(name, head, at):
        return {"name": name, "points": [[-30, head], [60, head]], "at": [[-30, at], [60, at]]}

    lines = [line("deep", 2, -6), line("over", 7, -2), line("under", 5, -2)]
    slope = wet(POND | {"lines": lines})
    y = np.array([6, 4, 1, -1.999999, -2.000001, -4, -7])
    head = np.array([6, 4, 5.5, 7, 5, 3.5, 2])
    assert pressures(slope, np.c_[0 * y + 40, y]) == pytest.approx(9.81 * (head - y), abs=1e-4)
    # Under a pond the interpolation starts from the ground.
    under_pond = pressures(slope, [(-10, 1), (-10, 0), (-10, -1)])
    assert under_pond == pytest.approx(9.81 * np.array([3, 4, 6.5]))


BOND = {"start": [2, 1], "length": 21, "strength": 9000, "interaction": 0.8}
RESIDUAL = {"residual_cohesion": 2, "residual_friction_angle": 20}
SHANSEP = {"name": "clay", "unit_weight": 19, "shansep": {"ratio": 0.4}}


@pytest.mark.parametrize(
    "others",
    [
        {},
        {"reinforcement": [BOND]},
        {"layers": [SHANSEP]},
        {"fill": RESIDUAL, "clay": RESIDUAL, "softening": {"residual_factor": "progressive"}},
        {
            "clay": {"undrained_envelope": {"intercept": 12, "angle": 14, "kind": "kc1"}},
            "drawdown": {"piezometric_line": [[-30, 0], [60, 0]]},
        },
    ],
    ids=["plain", "pull-out", "shansep", "progressive", "drawdown"],
)
def test_still_water_is_the_same_however_it_is_given(others):
    expected = factor(wet(POND, **others))
    low = {"piezometric_line": [[-30, 1], [60, 1]], "rise": 3}
    deep = {"name": "deep", "points": POND["piezometric_line"]} | REFERENCE
    forms = [POND | {"pore_pressures": STILL}, low, POND | {"lines": [deep]}]
    if "drawdown" in others:  # a named line keeps its head through a drawdown
        assert factor(wet(forms.pop(), **others)) < 0.95 * expected
    for water in forms:
        assert factor(wet(water, **others)) == pytest.approx(expected, rel=1e-4)


def test_pull_out_takes_the_pore_pressure_of_the_field():
    def force(u):
        water = {"pore_pressures": field(lambda x, y: u), "piezometric_line": None}
        bar = BOND | {"start": [14, 7], "length": 14}
        found = analyze(wet(water, reinforcement=[bar]), "bishop", circle=CIRCLE)
        return found.reinforcement[0].force

    anchored = 28 - (6 + math.sqrt(24**2 - 13**2))
    loss = 2 * 0.8 * 10 * math.tan(math.radians(30)) * anchored
    assert force(0) - force(10) == pytest.approx(loss, rel=0.01)


@pytest.mark.parametrize("ends", ["planar", "ellipsoidal"])
def test_three_dimensional_masses_take_the_field(ends):
    def mass_factor(water, rise=None):
        parameters = Parameters(wet(water), [] if rise is None else ["water.rise"])
        mass = locate(both_sides(parameters, "bishop"), parameters.values(), CIRCLE)
        masses = Masses(parameters, Embankment(length=100, ends=ends))
        values = masses.rows(
            parameters.values({} if rise is None else {"water.rise": np.array([rise])})
        )
        values, pair = values[:, :, None].repeat(2, axis=2), np.zeros((2, 1), int)
        end = np.array([0.0 if ends == "planar" else 20.0])
        return masses.factors(mass.section, mass.shape[None], 60.0, end, values, pair)[0]

    still = mass_factor(POND)
    assert mass_factor(POND | {"pore_pressures": STILL}) == pytest.approx(still, rel=1e-6)
    assert mass_factor(POND | {"pore_pressures": field(lambda x, y: 9.81 * (5 - y))}) < 0.97 * still
    sampled = mass_factor(POND | {"rise": {"mean": 0, "sd": 1}}, rise=1.3)
    assert sampled == pytest.approx(mass_factor(POND | {"rise": 1.3}), rel=2e-3)


def test_a_resistance_factor_multiplies_the_strength_from_suction_too():
    slope = wet(**FORMS["limited suction"])
    assert factor(factored(slope, 0.7)) == pytest.approx(0.7 * factor(slope), rel=1e-7)


def test_a_steeper_slope_takes_its_lines_along_but_cannot_take_a_field():
    steeper = reshaped(wet({"lines": [AQUIFER | {"at": TABLE}]}), angle=45)
    assert steeper.water.lines[0].at == steeper.water.piezometric_line != lifted_line(wet().water)
    lowered = reshaped(wet(drawdown={"piezometric_line": TABLE}), angle=45)
    assert lowered.drawdown.piezometric_line == steeper.water.piezometric_line
    slope = wet(**FORMS["field"], search={"circles": 200})
    with pytest.raises(InputError, match=r"water\.pore_pressures"):
        check_design(slope, psi=0.8, solve="slope", method="bishop", circles_only=True)
