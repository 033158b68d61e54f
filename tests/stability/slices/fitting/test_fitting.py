"""Fitting a given surface to the ground."""

import pytest
from slopes import simple

from slopecal.stability.findings import codes_of
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.fitting import fit_circle, fit_polyline
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import to_user

SLOPE = simple(depth=5, cohesion=20)
WEDGE = [[0, 0], [30, 10]]  # its greatest depth is 10 / 3, below the crest


def section(**changes):
    return Section(Parameters(SLOPE.replace(**changes)), 1, "bishop", 50)


def test_a_surface_ends_at_the_foot_of_the_crack():
    line, warnings = fit_polyline(section(tension_crack={"depth": 2}), WEDGE)
    assert to_user(line, 1).entry == pytest.approx((24, 8))
    assert warnings == []


def test_a_surface_shallower_than_the_crack_has_none():
    line, warnings = fit_polyline(section(tension_crack={"depth": 4}), WEDGE)
    assert to_user(line, 1).entry == pytest.approx((30, 10))
    assert codes_of(warnings) == ("shallower_than_crack",)


def test_each_mass_of_a_circle_is_offered():
    valley = {"ground": [[-40, 2], [-4, 2], [0, 0], [20, 10], [60, 10]], "base": -5}
    fits = fit_circle(section(geometry=valley), (0, 60, 59.5))
    assert [to_user(circle, 1).entry[1] for circle, _ in fits] == pytest.approx([0.5, 10], abs=0.02)
    assert [codes_of(warnings) for _, warnings in fits] == [("several_masses",)] * 2
