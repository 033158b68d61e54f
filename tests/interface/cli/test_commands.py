"""`analyze`, `reliability`, `study` and `example`, as a user runs them."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

import slopecal
from slopecal.cli import app
from slopecal.examples import descriptions
from slopecal.stability.findings import codes_of

AWKWARD = r"=1+1 <b>&$\frac{$ _é"
SLOPE = """
title = '{name}'
units = "si"
[geometry]
height = 10
slope = "2H:1V"
depth = 3
[[layers]]
name = '{name}'
unit_weight = 20
cohesion = {{ mean = {c}, cov = 0.3, distribution = "lognormal" }}
friction_angle = {{ mean = 20, cov = 0.15 }}
ru = 0.1
[search]
circles = 400
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write()


def write(name="soil", c=10):
    Path("s.toml").write_text(SLOPE.format(name=name, c=c), "utf-8")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def as_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_analyze_gives_what_python_gives_even_for_an_unsafe_slope():
    write(c=1)
    found, expected = as_json("analyze", "s.toml"), slopecal.analyze(slopecal.load_slope("s.toml"))
    assert found["factor_of_safety"] == expected.factor_of_safety < 1
    assert (found["method"], found["warnings"]) == ("spencer", list(expected.warnings))
    assert found["warning_codes"] == list(codes_of(expected.warnings))
    again = as_json("analyze", "s.toml", "--circle", *found["surface"]["circle"])
    assert again["factor_of_safety"] == pytest.approx(expected.factor_of_safety, rel=1e-6)
    assert f"{expected.factor_of_safety:.3f}" in run("analyze", "s.toml").stdout


def test_a_reviewer_can_recompute_f_from_the_slice_table():
    found = as_json("analyze", "s.toml", "--method", "bishop", "--slices", 400, "--table", "t.csv")
    with Path("t.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    c, phi, b, w, u, alpha = (
        np.array([float(row[key]) for row in rows])
        for key in ("cohesion", "friction_angle", "width", "weight", "pore_pressure", "base_angle")
    )
    f, t, alpha = found["factor_of_safety"], np.tan(np.radians(phi)), np.radians(alpha)
    resisting = (c * b + (w - u * b) * t) / (np.cos(alpha) + np.sin(alpha) * t / f)
    assert resisting.sum() / (w * np.sin(alpha)).sum() == pytest.approx(f, rel=1e-6)


@pytest.mark.parametrize(
    "via", ["mc", "lhs", "sobol", "fosm", "pem", "form", "sorm", "importance", "subset"]
)
def test_every_estimator_gives_the_same_keys_and_much_the_same_pf(via):
    options = "--method", "bishop", "--surface", "critical", "--samples", "2e4"
    found = as_json("reliability", "s.toml", "--via", via, *options)
    assert {"pf", "pf_interval", "beta", "mean", "sd", "unsolved", "warnings"} <= set(found)
    assert found["pf"] == pytest.approx(0.07, abs=0.02)
    assert (
        "pf of the critical surface" in run("reliability", "s.toml", "--via", via, *options).stdout
    )


def test_out_holds_every_sample_and_nothing_of_an_earlier_run():
    found = as_json("reliability", "s.toml", "--method", "bishop", "--samples", 3000, "--out", "o")
    samples = pq.read_table("o/samples.parquet")
    assert len(samples) == 3000
    assert np.mean(samples["factor_of_safety"].to_numpy() < 1) == found["pf"]
    assert {"soil.cohesion", "xc", "yc", "radius"} <= set(samples.column_names)
    assert len(list(Path("o").glob("*.png"))) == 4
    Path("o/mine.txt").write_text("kept")
    again = as_json("reliability", "s.toml", "--via", "form", "--out", "o")
    assert set(Path("o").iterdir()) == {*map(Path, again["files"]), Path("o/mine.txt")}


def test_a_samples_file_that_cannot_be_replaced_loses_nothing():
    Path("o/samples.parquet").mkdir(parents=True)  # it then refuses as an open file does on Windows
    quick = ("reliability", "s.toml", "--method", "bishop", "--circles-only", "--out", "o")
    found = as_json(*quick, "--samples", 500)
    assert len(pq.read_table("o/samples-2.parquet")) == 500
    assert Path("o/samples-2.parquet") in map(Path, found["files"])
    stored = json.loads(Path("o/result.json").read_text("utf-8"))
    assert "samples_renamed" in stored["warning_codes"]
    assert "earlier_file_remains" in as_json(*quick, "--via", "form")["warning_codes"]


def test_result_json_has_the_codes_of_its_warnings():
    write(c=60)  # so that no sample fails, which is warned of
    printed = as_json("reliability", "s.toml", "--method", "bishop", "--samples", 50, "--out", "o")
    stored = json.loads(Path("o/result.json").read_text("utf-8"))
    assert stored["warning_codes"] == printed["warning_codes"]
    assert len(stored["warning_codes"]) == len(stored["warnings"])
    assert set(stored["warning_codes"]) - {"other"}


def test_users_text_stays_text():
    write(AWKWARD)
    as_json("analyze", "s.toml", "--plot", "p.svg", "--table", "t.xlsx")
    assert ElementTree.parse("p.svg").getroot().tag.endswith("svg")  # as mathtext, it would raise
    assert "=1+1 &lt;b&gt;" in Path("p.svg").read_text("utf-8")
    cell = openpyxl.load_workbook("t.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == (AWKWARD, "s")
    as_json("analyze", "s.toml", "--table", "t.csv")
    assert Path("t.csv").read_text("utf-8-sig").splitlines()[1].split(",")[1].strip('"')[0] != "="
    assert as_json("reliability", "s.toml", "--via", "form", "--out", "o")["files"]


def test_a_study_writes_its_table_and_plot():
    options = "--vary", "soil.cohesion", "--values", "5:15:3", "--via", "form", "--out", "o"
    points = as_json("study", "s.toml", *options)["points"]
    assert [point["value"] for point in points] == [5, 10, 15]
    assert points[0]["pf"] > points[1]["pf"] > points[2]["pf"]
    assert {"study.csv", "study.png"} <= {path.name for path in Path("o").iterdir()}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", "none.toml"], "none.toml"),
        (["analyze", "s.toml", "--method", "bishp"], "did you mean 'bishop'"),
        (["analyze", "s.toml", "--circle", 0, 100, 5], "circle"),
        (["analyze", "s.toml", "--polyline", "0,0 5"], "x,y points"),
        (["analyze", "s.toml", "--polyline", "0,0 25,10", "--method", "bishop"], "need a circle"),
        (["analyze", "s.toml", "--plot", "p.docx"], "p.docx"),
        (["analyze", "s.toml", "--table", "s.toml/t.csv"], "t.csv"),
        (["reliability", "s.toml", "--samples", 0], "samples"),
        (["reliability", "s.toml", "--out", "s.toml"], "s.toml"),
        (["study", "s.toml", "--vary", "soil.cohesoin", "--values", "1"], "did you mean"),
        (["example", "two_mode"], "did you mean 'two_modes'"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, cause):
    before, result = Path("s.toml").read_bytes(), run(*arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert result.stderr.count("Error") == 1
    assert Path("s.toml").read_bytes() == before


@pytest.mark.parametrize("name", descriptions())
def test_every_example_loads(name):
    path = slopecal.write_example(name)[0]
    if name == "river_dike_flood":
        assert slopecal.load_hazard(path).values
    elif name == "zoned_dam_heads":
        assert path in slopecal.write_example("zoned_dam")
    elif path.suffix == ".csv":
        assert slopecal.site_data(path).groups
    elif "[grid]" in path.read_text("utf-8"):
        assert slopecal.load_sweep(path).samples
    else:
        slope = slopecal.load_slope(path)
        found = slopecal.analyze(slope, "bishop", circles_only=not slope.search.noncircular)
        assert found.factor_of_safety > 0.5


def test_an_example_replaces_no_edited_file():
    Path("two_modes.toml").write_text("mine")
    assert run("example", "two_modes").exit_code == 2
    assert Path("two_modes.toml").read_text() == "mine"


def python(*arguments, **variables):
    command, variables = [sys.executable, *arguments], os.environ | variables
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=True)


def test_help_loads_no_heavy_library():
    loaded = python("-X", "importtime", "-m", "slopecal", "--help").stderr
    assert "typer" in loaded
    assert [name for name in ("numba", "scipy", "matplotlib", "numpy") if name in loaded] == []


def test_the_first_run_says_that_it_compiles_and_compiles_only_what_it_needs(tmp_path):
    arguments = "-m", "slopecal", "analyze", "s.toml", "--method", "bishop", "--json"
    first, second = (python(*arguments, SLOPECAL_CACHE_DIR=str(tmp_path / "c")) for _ in range(2))
    assert "Compiling" in first.stderr
    assert (second.stderr, second.stdout) == ("", first.stdout)
    # A file's name ends in module.function.nbi.
    compiled = {path.name.split(".")[-3] for path in tmp_path.glob("c/*/*.nbi")}
    assert compiled == {"arcs", "edges", "slicing", "batch"}
