"""calibrate, status, chart and export, as they are typed."""

import csv
import errno
import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from small_sweeps import SLOPE_FILE, small, snapshot, sweep_file
from typer.testing import CliRunner

import slopecal
from slopecal import Sweep, calibrate, export_factors, load_factors, load_slope
from slopecal.calibration.psi import factors
from slopecal.calibration.results import store
from slopecal.calibration.sweeps import cell, sweep
from slopecal.cli import app
from slopecal.plots.charts import design_charts

ONE_CURVE = {"lambda_cphi": 10, "target_pf": 0.1}


def run(*words, status=0):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


@pytest.fixture
def typed(tmp_path):
    return "calibrate", sweep_file(tmp_path, ONE_CURVE), "--out", tmp_path / "out", "--jobs", 1


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr(design_charts, "plan_charts", lambda *_: [])


def test_plan_run_and_resume(tmp_path, typed, no_charts):
    out = tmp_path / "out"
    assert re.search(r"3 to compute: about \d+ s on 1 worker", run(*typed, "--dry-run").stdout)
    assert "does not exist" in run("status", out, status=2).stderr
    assert "--out" in run(*typed[:2], status=2).stderr
    first = run(*typed, "--json")
    assert "3 of 3 cells done" in first.stderr
    again = run(*typed, "--json")
    assert "Resuming: 3 of 3" in again.stderr
    first, again = json.loads(first.stdout), json.loads(again.stdout)
    assert (first["rows"], first["cells_reused"], again["cells_reused"]) == (3, 0, 3)
    assert first["factors"] == again["factors"]
    assert run("status", out).stdout == "Finished\n3 of 3 cells done (3 of 3 rows)\n"


def test_an_unfinished_folder_can_be_seen_charted_and_exported(tmp_path):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        calibrate(small(ONE_CURVE), tmp_path, jobs=1, progress=stop)
    assert "to resume\n2 of 3 cells done" in run("status", tmp_path).stdout
    assert json.loads(run("status", tmp_path, "--json").stdout)["rows_done"] == 2
    assert "unfinished" in run("chart", tmp_path).stdout
    assert (tmp_path / "charts" / "design_pf_0.1.png").is_file()
    assert re.search("Wrote 2 rows.*\nWarning: .*unfinished", run("export", tmp_path).stdout)
    assert ".csv or .xlsx" in run("export", tmp_path, "--out", "a.xls", status=2).stderr


def test_a_failed_cell_and_a_full_disk_exit_with_1(tmp_path, typed, no_charts, monkeypatch):
    real = cell.calibrate_cell
    monkeypatch.setattr(
        cell,
        "calibrate_cell",
        lambda s, at, *more: 1 / 0 if at["cov"] == 0.1 else real(s, at, *more),
    )
    done = run(*typed, status=1)
    assert "COV 0.3" in done.stdout
    assert "failures.jsonl" in done.stderr
    assert "ZeroDivisionError" in run("status", tmp_path / "out").stdout
    status = json.loads(run("status", tmp_path / "out", "--json").stdout)
    assert status["warning_codes"] == ["cell_failed"]

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert re.search("the disk is full.*to resume", run(*typed, status=1).stderr)


def test_exports_keep_numbers_exact_and_text_as_text(tmp_path):
    (tmp_path / "cut.toml").write_text(SLOPE_FILE, "utf-8")
    name, cut = "=1+1 Süd", load_slope(tmp_path / "cut.toml")
    model = Sweep(
        title="=2+2\a", units="si", samples=500, slopes={name: cut}, grid={"target_pf": 0.1}
    )
    (row,) = (found := calibrate(model.replace(method="bishop"), jobs=1)).rows
    with export_factors(found, tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        (read,) = csv.DictReader(file)
    assert (read["slope_file"], float(read["psi"]), read["ru"]) == (f"'{name}", row["psi"], "")
    book = openpyxl.load_workbook(export_factors(found, tmp_path / "a.xlsx"))
    cells = {head.value: value for head, value in book.worksheets[0].columns}
    about = {key.value: value for key, value in book["about"].rows}
    assert list(cells) == list(row)
    assert cells["psi"].value == pytest.approx(row["psi"], rel=1e-15)
    assert (cells["slope_file"].value, cells["slope_file"].data_type) == (name, "s")
    assert (about["title"].value, about["title"].data_type) == ("=2+2 ", "s")


def test_two_workers_write_nothing_into_the_install(tmp_path):
    site = tmp_path / "site" / "slopecal"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(slopecal.__file__).parent, site, ignore=ignore)
    for name in ("calibration", "reliability", "stability", "kernels", "examples"):
        source = Path(importlib.import_module(f"slopecal.{name}").__file__).parent
        shutil.copytree(source, site / name, ignore=ignore, dirs_exist_ok=True)
    before, words = snapshot(site), [sweep_file(tmp_path, ONE_CURVE), "--out", "out", "--jobs", "2"]
    env = os.environ | {"PYTHONPATH": str(site.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    code = "import slopecal.cli as c; print(c.__file__); c.main()"
    command = [sys.executable, "-c", code, "calibrate", *words]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(site))
    assert snapshot(site) == before
    assert load_factors(tmp_path / "out").rows == calibrate(small(ONE_CURVE), jobs=1).rows
    assert (tmp_path / "out" / "charts" / "design_pf_0.1.svg").is_file()


def test_the_manual_names_every_key_column_and_status():
    page = (Path(__file__).parents[3] / "docs" / "sweeps.md").read_text("utf-8")
    keys, _, results = page.partition("### Columns")
    models = (sweep.Sweep, sweep.SweepGrid, sweep.SweepSoil)
    wanted = {key for model in models for key in model.model_fields} - {"grid", "soil", "slopes"}
    assert wanted <= set(re.findall(r"^\| `(\w+)`", keys, re.MULTILINE))
    statuses = ("OK", "UNATTAINABLE", "TOO_FEW", "UNSOLVED", "NO_FACTOR_NEEDED")
    wanted = {*store.SCHEMA.names, store.FAILED, *(getattr(factors, name) for name in statuses)}
    assert wanted <= set(re.findall(r"`(\w+)`", results))
