"""An analysis in three dimensions fixes a progressive residual factor, and says so."""

from drawn_slopes import CLAY_CIRCLE, softening_clay

from slopecal import analyze
from slopecal.stability.progressive.fixed_factor import fix_residual_factor


def test_the_factor_is_that_of_the_means():
    factor = analyze(softening_clay(), "bishop", circle=CLAY_CIRCLE).residual_factor
    held = fix_residual_factor(softening_clay(), "bishop", circle=CLAY_CIRCLE)
    assert held.slope.softening.residual_factor == factor
    assert f"held at {factor:.3f}" in held.notes[0]


def test_softening_soil_that_no_minimum_reaches_is_held_at_the_residual():
    sand = {"name": "sand", "unit_weight": 20, "cohesion": 2, "friction_angle": 28}
    deep = softening_clay().layers[0].replace(top=-20, cohesion=400)
    slope = softening_clay(tables={"layers": [sand, deep]})
    assert analyze(slope, "bishop").progressive.softening_length == 0
    held = fix_residual_factor(slope, "bishop")
    assert held.slope.softening.residual_factor == 1
    assert "safe limit" in held.notes[0]
    assert held.notes[0].code == "softening_soil_not_reached"
