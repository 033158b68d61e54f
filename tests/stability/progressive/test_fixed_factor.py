"""Reliability analysis fixes a progressive residual factor, and says so."""

from drawn_slopes import CLAY_CIRCLE, PROGRESSIVE, softening_clay

from slopecal import analyze, probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.progressive.fixed_factor import fix_residual_factor


def test_reliability_holds_the_factor_and_says_so(metya):
    slope = metya.replace(softening=PROGRESSIVE)
    factor = analyze(slope, "bishop", circle=CLAY_CIRCLE).residual_factor
    held, typed = (
        probability_of_failure(s, "form", "bishop", circle=CLAY_CIRCLE)
        for s in (slope, slope.replace(softening={"residual_factor": factor}))
    )
    assert held.beta == typed.beta
    assert held.at_means.residual_factor == factor
    assert f"held at {factor:.3f}" in " ".join(held.warnings)
    assert "afresh for each sample" in " ".join(held.warnings)
    assert "held at" in RandomSlope(slope.replace(search={"circles": 100})).joint.warnings[0]


def test_softening_soil_that_no_minimum_reaches_is_held_at_the_residual():
    sand = {"name": "sand", "unit_weight": 20, "cohesion": 2, "friction_angle": 28}
    deep = softening_clay().layers[0].replace(top=-20, cohesion=400)
    slope = softening_clay(tables={"layers": [sand, deep]})
    assert analyze(slope, "bishop").progressive.softening_length == 0
    held = fix_residual_factor(slope, "bishop")
    assert held.slope.softening.residual_factor == 1
    assert "safe limit" in held.notes[0]
    assert held.notes[0].code == "softening_soil_not_reached"
