"""Input that a job ignores, or that is probably a mistake, is named in its result."""

import pytest
from embankments import clay, run
from reinforced_slopes import small
from slopes import case

from slopecal import (
    Embankment,
    RandomVariable,
    failure_modes,
    parametric_study,
    probability_of_failure,
)
from slopecal.reliability.slopes.varying import vary

FORM = {"via": "form", "method": "bishop"}


def test_the_pf_of_a_cross_section_says_that_it_ignores_the_length():
    dyke = case("faults/dyke_2km").replace(search={"circles": 300})
    assert "pf_of_one_section" in probability_of_failure(dyke, **FORM).warning_codes
    study = parametric_study(dyke, "clay.cohesion", [24], **FORM)
    assert "pf_of_one_section" in study.warning_codes
    section = probability_of_failure(dyke.replace(embankment=None), **FORM)
    assert "pf_of_one_section" not in section.warning_codes


def test_a_model_error_of_zero_is_varied_from_zero():
    slope = case("faults/zero_multiplier")
    assert vary(slope, "model_error.rise", 0.5).model_error == 0.5
    assert vary(slope.replace(model_error=None), "model_error.rise", 0.5).model_error == 1.5


def test_cautions_about_the_input_reach_embankments_and_modes():
    assert "unusual_unit_weight" in run(clay(soil={"unit_weight": 40})).warning_codes
    slope = small(strength=20)
    heavy = slope.replace(layers=[slope.layers[0].replace(unit_weight=40, tan_phi=0.7)])
    assert "unusual_unit_weight" in failure_modes(heavy, "bishop", circles_only=True).warning_codes


def test_an_input_s_name_keeps_its_case():
    found = run(clay(soil={"ru": RandomVariable(mean=0, cov=0.2)}))
    assert any(warning.startswith("soil.ru has") for warning in found.warnings)


def test_ends_that_are_not_given_draw_a_warning_and_the_ellipsoidal_beta():
    found = run(clay().replace(embankment=Embankment(length=200)))
    assert found.warning_codes[0] == "planar_ends_by_default"
    assert found.beta_ellipsoidal == pytest.approx(run(clay(ends="ellipsoidal")).beta)
    planar = run(clay(ends="planar"))
    assert (planar.beta, planar.beta_ellipsoidal) == (found.beta, None)
    assert "planar_ends_by_default" not in planar.warning_codes
    too_short = run(clay().replace(embankment=Embankment(length=8)))
    assert (too_short.warning_codes[0], too_short.beta_ellipsoidal) == (
        found.warning_codes[0],
        None,
    )
