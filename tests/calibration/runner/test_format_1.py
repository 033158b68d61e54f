"""Files of format 1, which every later release must open. Never make them again."""

import json
import math
import shutil
from pathlib import Path

import pandas
import pyarrow.parquet as pq
import pytest

from slopecal import (
    analyze,
    calibrate,
    draw,
    export_factors,
    load_factors,
    load_slope,
    load_sweep,
    sweep_status,
)
from slopecal.calibration.results import folder

KEPT = Path(__file__).with_name("format_1")
# In closed form: lognormal su at lambda 0, and 1 - z COV at infinity, where 0.5 is out of reach.
PSI = [0.6186, 0.2981, 0.5347, None]


@pytest.fixture
def results(tmp_path):
    return shutil.copytree(KEPT / "results", tmp_path / "results")


@pytest.mark.parametrize("without", [None, "factors.parquet", "slopecal.json"])
def test_the_folder_opens(results, without):
    if without:
        (results / without).unlink()
    found = load_factors(results)
    assert [row["psi"] for row in found.rows] == pytest.approx(PSI, abs=0.005)
    assert (found.missing, found.sweep["title"], sweep_status(results).cells_done) == (
        0,
        "Format 1",
        4,
    )


def test_it_charts_and_exports(results):
    assert results / "design_pf_0.01.png" in draw(load_factors(results), results)
    assert len(pandas.read_csv(export_factors(results, results / "factors.csv"))) == 4


def test_its_rows_are_recognised_as_those_of_its_sweep_file(results, computed, monkeypatch):
    before = load_factors(results)
    monkeypatch.setattr(folder, "versions", lambda: dict(before.versions))
    assert calibrate(load_sweep(KEPT / "sweep.toml"), results, jobs=1).rows == before.rows
    assert not computed


def test_the_slope_file_means_the_same():
    found = analyze(load_slope(KEPT / "slope.toml"), "bishop", circle=(30, 18, 24))
    assert found.factor_of_safety == pytest.approx(1.139, rel=0.005)


def test_pandas_opens_old_and_new_tables_alike(results, tmp_path):
    calibrate(load_sweep(KEPT / "sweep.toml"), tmp_path / "new", jobs=1)
    old, new = (pandas.read_parquet(p / "factors.parquet") for p in (results, tmp_path / "new"))
    assert new.dtypes[old.columns].equals(old.dtypes)
    assert list(new["lambda_cphi"]) == [0, 0, math.inf, math.inf]
    assert list(new["status"]) == list(old["status"]) == ["ok"] * 3 + ["unattainable"]
    metadata = pq.read_schema(tmp_path / "new" / "factors.parquet").metadata
    assert set(metadata) == {b"format_version", b"seed", b"sweep", b"versions"}
    assert json.loads(metadata[b"sweep"])["grid"]["lambda_cphi"] == [0, "inf"]


@pytest.mark.parametrize("without", ["factors.parquet", "slopecal.json"])
def test_its_notes_get_their_codes(results, without):
    (results / without).unlink()
    rows = load_factors(results).rows
    assert [row["note_codes"] for row in rows] == ["", "", "", "target_unattainable"]
    assert {row["shapes"] for row in rows} == {"circles"}
