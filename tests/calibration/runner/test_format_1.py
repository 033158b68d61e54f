"""Files of format 1, which every later release must open. Never make them again."""

import json
import math
import shutil
from pathlib import Path

import pandas
import pyarrow.parquet as pq
import pytest
from small_sweeps import small

from slopecal import (
    InputError,
    InputWarning,
    __version__,
    analyze,
    calibrate,
    check_design,
    draw,
    export_factors,
    load_factors,
    load_slope,
    load_sweep,
    sweep_status,
)
from slopecal.calibration.results import findings, store

KEPT = Path(__file__).with_name("format_1")
# In closed form: lognormal su at lambda 0, and 1 - z COV at infinity, where 0.5 is out of reach.
PSI = [0.6186, 0.2981, 0.5347, None]


@pytest.fixture
def results(tmp_path):
    return shutil.copytree(KEPT / "results", tmp_path / "results")


def resumed(sweep, results):
    """What `calibrate` gives, and its one warning about the release."""
    with pytest.warns(InputWarning) as caught:
        found = calibrate(sweep, results, jobs=1)
    said = [warning.message.args[0] for warning in caught]
    (warning,) = filter(findings.rows_of_earlier_release.matches, said)
    assert not any("slopecal" in other.values.get("libraries", ()) for other in said)
    return found, warning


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


def test_its_rows_are_recognised_as_those_of_its_sweep_file(results, computed):
    before = load_factors(results)
    assert resumed(load_sweep(KEPT / "sweep.toml"), results)[0].rows == before.rows
    assert not computed


@pytest.mark.parametrize("parts_are_lost", [False, True])
def test_every_resume_warns_once_and_records_both_releases(results, computed, parts_are_lost):
    before, sweep = load_factors(results).rows, load_sweep(KEPT / "sweep.toml")
    for covs in ([0.2, 0.5, 0.1], [0.2, 0.5, 0.1, 0.15]):
        if parts_are_lost:
            shutil.rmtree(results / "parts")
        found, _ = resumed(sweep.replace(grid=sweep.grid.replace(cov=covs)), results)
        assert [row for row in found.rows if row["cov"] >= 0.2] == before
        assert load_factors(results).versions["slopecal"] == f"0.1.0, {__version__}"
    assert sorted(cov for _, cov, _ in computed) == [0.1, 0.1, 0.15, 0.15]


@pytest.mark.parametrize("version", ["0.0.9", "0.1.1", "99.0", "0.1.0, 99.0"])
def test_a_later_or_unknown_release_is_refused(tmp_path, monkeypatch, version):
    with monkeypatch.context() as patch:
        patch.setattr(store, "__version__", version)
        calibrate(small({"cov": 0.1}), tmp_path, jobs=1)
    before = load_factors(tmp_path)
    with pytest.raises(InputError, match=f"holds results of slopecal {version.split()[-1]},"):
        calibrate(small(), tmp_path, jobs=1)
    assert load_factors(tmp_path).rows == before.rows


def test_rows_whose_cov_was_of_tan_phi_are_kept_and_can_be_looked_up(tmp_path):
    results = shutil.copytree(KEPT / "own_slope", tmp_path / "results")
    slope, sweep = load_slope(results / "cut.toml"), load_sweep(results / "sweep.toml")
    old = load_factors(results).rows
    found, warning = resumed(sweep.replace(grid=sweep.grid.replace(cov=[0.2, 0.3])), results)
    assert "different distributions" in warning
    assert [row["friction_variable"] for row in found.rows] == ["tan_phi", "angle"]
    check = check_design(slope, factors=results, method="bishop", circles_only=True, via="form")
    assert check.psi == pytest.approx(old[0]["psi"])
    assert "lookup_friction_differs" in check.warning_codes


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
