"""Checks and sweeps on surfaces of any shape, and checks of a given surface."""

import functools
import re
from dataclasses import replace

import pytest
from slopes import case, simple
from small_sweeps import small

from slopecal import InputError, RandomVariable, Sweep, analyze, calibrate, check_design
from slopecal.calibration.checks.lookup.factors import from_sweep
from slopecal.calibration.checks.request import Request
from slopecal.cli.factor_summary import factor_lines, factor_warnings
from slopecal.plots.charts.cases import read_cases
from slopecal.plots.figures import chart_axes
from slopecal.stability.findings import codes_of

DYKE = case("any_shape/james_bay").replace(search={"circles": 400})
ANY_SHAPE = DYKE.replace(search={"circles": 400, "noncircular": True})
QUICK = {"samples": 4096, "jobs": 1}
BLOCK = [(-150, 19), (-125, 0), (-48, 0), (-13, 31)]


@functools.cache
def default_check():
    return check_design(DYKE, pf=0.01, method="bishop", **QUICK)


def sweep_of(slope, method):
    slopes = {"dyke": slope}
    return Sweep(units="si", method=method, samples=4096, slopes=slopes, grid={"target_pf": 0.01})


def test_where_other_shapes_matter_the_verdict_is_theirs():
    check = default_check()
    assert (check.acceptable, check.shapes, check.nominal.method) == (False, "any", "spencer")
    assert check.pf == pytest.approx(0.095, rel=0.1)
    assert check.warning_codes[0] == "verdict_of_any_shape"


def test_circles_only_overrides_the_slope_and_skips_the_look():
    check = check_design(ANY_SHAPE, pf=0.01, method="bishop", circles_only=True, via="mc", **QUICK)
    assert (check.acceptable, check.shapes, check.achieved.noncircular) == (True, "circles", None)


@pytest.mark.parametrize(
    ("surface", "model_error"), [({"polyline": BLOCK}, 0.95), ({"circle": (-85, 110, 108)}, 0.75)]
)
def test_psi_on_a_given_surface_passes_just_when_its_pf_does(surface, model_error):
    weaker = DYKE.replace(model_error=model_error)
    pf = check_design(weaker, preset=1.3, **surface, **QUICK).pf
    below, above = (check_design(weaker, pf=k * pf, **surface, **QUICK) for k in (0.7, 1.3))
    assert (below.acceptable, above.acceptable) == (False, True)
    assert above.nominal.factor_of_safety == analyze(DYKE, **surface).factor_of_safety
    assert (above.achieved.scope, "checks_one_surface" in above.warning_codes) == ("given", True)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"polyline": BLOCK, "solve": "height"}, "solve"),
        ({"polyline": BLOCK, "method": "bishop"}, "method"),
        ({"polyline": BLOCK, "noncircular": True}, "only one"),
        ({"noncircular": True, "circles_only": True}, "circles_only"),
    ],
)
def test_surfaces_that_make_no_sense_are_refused(options, named):
    with pytest.raises(InputError, match=named):
        check_design(DYKE, psi=0.7, **options)


def test_a_sweep_calibrates_on_any_shape_where_the_slope_asks():
    factors = calibrate(sweep_of(ANY_SHAPE, "spencer"), jobs=1)
    (row,) = factors.rows
    assert (row["shapes"], row["psi"]) == ("any", pytest.approx(default_check().psi, rel=1e-3))
    basis = from_sweep(ANY_SHAPE, Request(factors=factors, noncircular=True))
    assert "lookup_circles_only" not in codes_of(basis.warnings)


def test_a_sweep_over_circles_marks_the_cell(tmp_path):
    factors = calibrate(sweep_of(DYKE, "bishop"), tmp_path, jobs=1)
    (row,) = factors.rows
    assert (row["shapes"], "lower_on_other_shapes" in row["note_codes"]) == ("circles", True)
    assert "grid_points_other_shapes" in codes_of(factor_warnings(factors.rows))
    assert f"{row['psi']:.3f}*" in "".join(factor_lines(factors))
    assert "other_shapes_are_lower=True" in repr(
        read_cases(factors.table, list(chart_axes(factors)))
    )
    basis = from_sweep(DYKE, Request(factors=factors, noncircular=True))
    assert "lookup_circles_only" in codes_of(basis.warnings)
    assert calibrate(sweep_of(DYKE, "bishop"), tmp_path, jobs=1, circles_only=True).rows == [row]


def test_circles_only_leaves_a_sweep_unmarked():
    (row,) = calibrate(sweep_of(ANY_SHAPE, "bishop"), jobs=1, circles_only=True).rows
    assert (row["shapes"], "lower_on_other_shapes" in row["note_codes"]) == ("circles", False)


def test_a_slope_with_no_cov_is_refused_by_a_table_that_names_no_cov_axis():
    factors = calibrate(small({"lambda_cphi": 0, "cov": 0.1}), jobs=1)
    grid = {axis: values for axis, values in factors.sweep["grid"].items() if axis != "cov"}
    factors = replace(factors, sweep={**factors.sweep, "grid": grid})
    with pytest.raises(InputError, match="no strength has a COV"):
        check_design(simple(cohesion=40), pf=0.01, factors=factors)


def test_a_calibrations_notes_keep_their_codes():
    slope = simple(cohesion=5, tan_phi=RandomVariable(mean=0.6, cov=0.4))
    check = check_design(slope, pf=0.1, method="bishop", circle=(5, 20, 20), **QUICK)
    notes = [warning for warning in check.warnings if "the calibration" in warning]
    assert codes_of(notes) == ("raised_to_zero",)


def test_samples_that_both_the_calibration_and_the_pf_count_get_one_warning():
    soil = {"cohesion": RandomVariable(mean=10, cov=0.6), "friction_angle": 25}
    check = check_design(simple(**soil), pf=0.1, method="bishop", circle=(7, 16, 16), samples=2000)
    (warning,) = [text for text in check.warnings if text.code == "raised_to_zero"]
    assert re.search(r"in \d+ of 2,000 samples, and in \d+ samples of the calibration\.$", warning)
