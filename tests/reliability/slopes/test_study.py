"""Parametric studies."""

import math

import pytest
from random_slopes import CLAY, clay_beta
from slopes import simple

from slopecal import (
    parametric_study,
)


def test_a_study_varies_a_mean_a_cov_or_the_geometry():
    by_mean = parametric_study(CLAY, "soil.cohesion", [45, 90], via="form", method="bishop").rows
    assert by_mean[1]["factor_of_safety"] == pytest.approx(
        2 * by_mean[0]["factor_of_safety"], rel=1e-4
    )
    assert by_mean[1]["beta"] - by_mean[0]["beta"] == pytest.approx(
        math.log(2) / math.sqrt(math.log1p(0.04)), abs=1e-3
    )
    by_cov = parametric_study(CLAY, "soil.cohesion.cov", [0, 0.2], via="form", method="bishop").rows
    assert [row["beta"] for row in by_cov] == [None, pytest.approx(clay_beta(), abs=1e-3)]
    by_slope = parametric_study(
        simple(cohesion=0, friction_angle=45), "geometry.slope", ["2H:1V", 45]
    )
    assert [row["factor_of_safety"] for row in by_slope.rows] == pytest.approx([2, 1], rel=1e-3)


def test_a_study_shows_a_line_a_value_and_keeps_the_codes_of_its_warnings():
    study = parametric_study(CLAY, "soil.cohesion", [45, 90], via="form", method="bishop")
    assert f"soil.cohesion = 90: F {study.points[1].factor_of_safety:.3f}, beta" in repr(study)
    by_code = dict(zip(study.warning_codes, study.warnings, strict=True))
    assert by_code["pf_of_one_surface"].startswith("This pf")
    assert by_code["on_hard_stratum"].startswith("At 45: ")
    assert by_code["on_hard_stratum"].endswith(" Likewise at 90.")
