"""Warnings about a solution and about where a search ended, and their codes."""

import pytest
from drawn_slopes import SOIL, drawn, warns
from slopes import simple

from slopecal import analyze
from slopecal.stability.findings import codes_of
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.search.cautions import about_position
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import both_sides

CUT_SHORT = [[-9, 0], [0, 0], [20, 10], [20.5, 10]]


def test_warnings_come_only_when_due():
    assert analyze(simple(depth=10, cohesion=2, friction_angle=30)).warnings == ()
    assert warns(analyze(drawn(CUT_SHORT)), "edge of the model")
    clay = simple(depth=10, cohesion=40)
    assert warns(analyze(clay), "Tension")
    assert not warns(analyze(clay.replace(tension_crack={"depth": 4})), "Tension")
    assert warns(
        analyze(simple(depth=20, cohesion=5, friction_angle=45), "bishop", circle=(10, 10, 25)),
        "m-alpha",
    )
    short = simple(**SOIL).replace(water={"piezometric_line": [[0, 0], [10, 2]]})
    assert warns(analyze(short), "piezometric line runs only")


@pytest.mark.parametrize(
    ("code", "slope", "options"),
    [
        ("tension", simple(depth=10, cohesion=40), {}),
        ("on_hard_stratum", simple(depth=10, cohesion=40), {}),
        ("thin_surface", simple(cohesion=0, friction_angle=35), {}),
        ("on_min_depth", simple(**SOIL).replace(search={"min_depth": 8}), {}),
        ("end_on_search_limit", simple(**SOIL).replace(search={"entry": [28, 35]}), {}),
        ("end_on_model_edge", drawn(CUT_SHORT), {}),
        (
            "no_interslice_solution",
            simple(60, cohesion=40, friction_angle=5),
            {"method": "spencer"},
        ),
        ("ordinary_with_pore_pressure", simple(ru=0.2, **SOIL), {"method": "ordinary"}),
        ("low_m_alpha", simple(depth=20, cohesion=5, friction_angle=45), {"circle": (10, 10, 25)}),
    ],
)
def test_a_warning_has_its_code(code, slope, options):
    codes = analyze(slope, **{"method": "bishop"} | options).warning_codes
    assert code in codes
    assert "other" not in codes


def test_the_subject_changes_only_how_a_warning_names_the_surface():
    parameters = Parameters(drawn(CUT_SHORT))
    minimum = locate(both_sides(parameters, "bishop"), parameters.values()).minima[0]
    usual = about_position(minimum)
    renamed = about_position(minimum, "A failure surface")
    assert usual
    assert renamed == [text.replace("The critical surface", "A failure surface") for text in usual]
    assert codes_of(renamed) == codes_of(usual)
