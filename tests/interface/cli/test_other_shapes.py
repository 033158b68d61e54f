"""What the commands show where other shapes are lower than circles."""

import json

import pytest
from slopes import CASES
from typer.main import get_command
from typer.testing import CliRunner

from slopecal import analyze, load_slope
from slopecal.cli import app
from slopecal.plots.section import analysis_figure

SEARCHING = "analyze reliability study check calibrate modes reinforce embankment"


@pytest.fixture
def seams(tmp_path):
    text = (CASES / "any_shape" / "two_seams.toml").read_text("utf-8")
    path = tmp_path / "seams.toml"
    path.write_text(f"{text}\n[search]\ncircles = 400\n", "utf-8")
    return path


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("name", SEARCHING.split())
def test_every_command_that_searches_takes_circles_only(name):
    assert ["--circles-only"] in [option.opts for option in get_command(app).commands[name].params]


def test_analyze_gives_and_draws_both_surfaces(seams):
    found = json.loads(run("analyze", seams, "--method", "bishop", "--json"))
    assert found["noncircular_factor_of_safety"] == pytest.approx(1.168, rel=0.02)
    assert ("circle" in found["surface"], "polyline" in found["other_shapes"]["surface"]) == (
        True,
        True,
    )
    alone = json.loads(run("analyze", seams, "--method", "bishop", "--json", "--circles-only"))
    assert alone["noncircular_factor_of_safety"] is alone["other_shapes"] is None
    _, labels = (
        analysis_figure(analyze(load_slope(seams), "bishop")).axes[0].get_legend_handles_labels()
    )
    assert {"Lowest circle", "Non-circular surface"} <= {text.split(",")[0] for text in labels}
    _, lead, *_ = run("analyze", seams, "--method", "bishop").splitlines()
    assert f"any shape: {found['noncircular_factor_of_safety']:.3f}" in lead


def test_reliability_leads_with_the_pf_of_any_shape(seams, tmp_path):
    page, out = tmp_path / "page.html", tmp_path / "out"
    quick = "--method", "bishop", "--via", "sobol", "--samples", 4096, "--jobs", 1
    text = run("reliability", seams, *quick, "--out", out, "--report", page)
    stored = json.loads((out / "result.json").read_bytes())
    any_shape = stored["noncircular"]
    assert (stored["shapes"], any_shape["shapes"]) == ("circles", "any")
    assert stored["noncircular_pf"] == any_shape["pf"] == pytest.approx(0.1377, rel=0.1)
    assert {"high_seam", "low_seam"} <= {g["deepest_layer"] for g in any_shape["failure_groups"]}
    lead = f"of the slope, on surfaces of any shape: {any_shape['pf']:.3g}"
    assert lead in text.splitlines()[1]
    assert lead in page.read_text("utf-8")
    assert any(text.startswith("On circles alone: No sample") for text in stored["warnings"])
    for plot in ("distribution", "convergence", "sensitivity"):
        assert "any shape" in (out / f"{plot}.svg").read_text("utf-8")


def test_a_study_shows_the_pf_of_any_shape(seams, tmp_path):
    options = "--vary", "upper.cohesion", "--values", 12, "--samples", 2000, "--method", "bishop"
    header, row, *_ = run("study", seams, *options, "--jobs", 1, "--out", tmp_path).splitlines()
    assert header.split("  ")[1] == "pf, any shape"
    assert float(row.split()[1]) == pytest.approx(0.1377, rel=0.2)


def test_the_stored_result_has_the_warnings_about_its_input(seams, tmp_path):
    seams.write_bytes(seams.read_bytes().replace(b"Benched", b"B\xe9nched"))
    options = "--circle", 5, 25, 25.5, "--via", "fosm", "--out", tmp_path, "--json"
    shown = json.loads(run("reliability", seams, *options))
    stored = json.loads((tmp_path / "result.json").read_bytes())
    assert stored["warning_codes"][0] == "file_not_utf8"
    assert stored["warning_codes"] == shown["warning_codes"]


def test_the_text_outlines_a_long_polyline_and_says_each_warning_once(seams):
    text = run("analyze", seams, "--method", "bishop", "--yield")
    assert text.count("polyline from x = ") == text.count("vertices)") == 2
    assert text.count("Tension acts on") == 1
