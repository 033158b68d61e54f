"""Resuming, widening and narrowing; folders that are refused; damage and full disks."""

import errno
import json
import os
import shutil

import pytest
from small_sweeps import SLOPE_FILE, expected, small, snapshot

from slopecal import (
    InputError,
    InputWarning,
    RunError,
    Sweep,
    calibrate,
    dry_run,
    load_factors,
    load_slope,
    sweep_status,
)
from slopecal.calibration.results import folder
from slopecal.calibration.runner import collector
from slopecal.stability.findings import code_of


def stop_after(cells):
    def progress(done, total):
        if done == cells:
            raise KeyboardInterrupt

    return progress


def interrupt(out, cells, sweep=None):
    with pytest.raises(KeyboardInterrupt):
        calibrate(sweep or small(), out, jobs=1, progress=stop_after(cells))


@pytest.mark.parametrize("unsaved", [0.0, 1000.0])
def test_an_interrupted_sweep_resumes_to_the_same_bytes(tmp_path, computed, monkeypatch, unsaved):
    monkeypatch.setattr(collector, "UNSAVED_SECONDS", unsaved)
    interrupt(tmp_path / "a", 4)
    calls = []
    calibrate(small(), tmp_path / "a", jobs=1, progress=lambda *step: calls.append(step))
    assert len(computed) == len(set(computed)) == 6
    assert calls == [(4, 6), (5, 6), (6, 6)]
    calibrate(small(), tmp_path / "b", jobs=1)
    a, b = ((tmp_path / name / "factors.parquet").read_bytes() for name in "ab")
    assert a == b


def test_a_finished_sweep_computes_and_changes_nothing(tmp_path, computed):
    calibrate(small(), tmp_path, jobs=1)
    before = snapshot(tmp_path)
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert len(computed) == 6
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("wider", "cells", "rows"),
    [
        ({"cov": [0.3, 0.15, 0.1, 0.2]}, 2, 4),
        ({"lambda_cphi": [0, float("inf"), 10]}, 3, 6),
        ({"target_pf": [0.3, 0.1, 0.01, 0.005]}, 6, 12),
        ({"friction_variable": ["angle", "tan_phi"]}, 6, 12),
        ({"bias": [1, 1.1], "ru": 0}, 6, 12),
    ],
)
def test_widening_computes_only_what_is_new(tmp_path, computed, wider, cells, rows):
    calibrate(small(), tmp_path, jobs=1)
    computed.clear()
    found = calibrate(small(wider, title="wider"), tmp_path, jobs=1)
    assert (len(computed), sum(len(targets) for *_, targets in computed)) == (cells, rows)
    assert found.rows == load_factors(tmp_path).rows == calibrate(small(wider), jobs=1).rows


def test_a_new_target_matches_a_fresh_run_where_psi_is_found_by_iteration(tmp_path):
    grid = {"friction_variable": "angle", "lambda_cphi": 10, "cov": 0.4}
    calibrate(small(grid | {"target_pf": 0.1}, samples=150_000), tmp_path, jobs=1)
    both = small(grid | {"target_pf": [0.1, 0.02]}, samples=150_000)
    assert calibrate(both, tmp_path, jobs=1).rows == calibrate(both, jobs=1).rows


@pytest.mark.parametrize("tidied", [False, True])
def test_narrowing_loses_nothing(tmp_path, computed, tidied):
    calibrate(small(), tmp_path, jobs=1)
    if tidied:
        shutil.rmtree(tmp_path / "parts")
        (tmp_path / "slopecal.json").unlink()
    narrow = calibrate(small({"cov": 0.2, "target_pf": 0.01}), tmp_path, jobs=1)
    assert narrow.rows == [r for r in expected() if (r["cov"], r["target_pf"]) == (0.2, 0.01)]
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert len(computed) == 6


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 4}, "seed was 3 and is now 4"),
        ({"samples": 5000}, "samples was 4000 and is now 5000"),
        ({"method": "janbu"}, 'method was "bishop" and is now "janbu"'),
        ({"slices": None}, "slices was 10 and is now not set"),
        ({"soil": {"friction": "lognormal"}}, "soil.friction was"),
        ({"units": "us"}, "units was"),
    ],
)
def test_other_settings_are_refused_and_nothing_changes(tmp_path, change, reason):
    interrupt(tmp_path, 2)
    before = snapshot(tmp_path)
    for attempt in (calibrate, dry_run):
        with pytest.raises(InputError, match=reason):
            attempt(small(**change), tmp_path, jobs=1)
    assert snapshot(tmp_path) == before


def test_a_lone_factors_file_is_not_overwritten(tmp_path):
    calibrate(small(), tmp_path / "a", jobs=1)
    shutil.copy(tmp_path / "a" / "factors.parquet", tmp_path)
    with pytest.raises(InputError, match="seed was 3"):
        calibrate(small(seed=4), tmp_path, jobs=1)
    (tmp_path / "factors.parquet").write_bytes(b"someone else's")
    with pytest.raises(InputError, match="not written by slopecal"):
        calibrate(small(), tmp_path, jobs=1)
    assert (tmp_path / "factors.parquet").read_bytes() == b"someone else's"
    with pytest.raises(InputError, match="is a file"):
        calibrate(small(), tmp_path / "factors.parquet", jobs=1)


def test_other_versions(tmp_path, monkeypatch):
    interrupt(tmp_path, 2)
    ours = folder.versions()
    monkeypatch.setattr(folder, "versions", lambda: ours | {"slopecal": "9.0"})
    with pytest.raises(InputError, match=r"and this is 9\.0"):
        calibrate(small(), tmp_path, jobs=1)
    monkeypatch.setattr(folder, "versions", lambda: ours | {"scipy": "99"})
    with pytest.warns(InputWarning, match="another version of scipy"):
        assert calibrate(small(), tmp_path, jobs=1).versions["scipy"] == f"{ours['scipy']}, 99"


def test_a_slope_file_may_be_added_or_retitled_but_not_changed(tmp_path, computed):
    (tmp_path / "cut.toml").write_text(SLOPE_FILE, "utf-8")
    cut, out = load_slope(tmp_path / "cut.toml"), tmp_path / "out"
    wet = cut.replace(layers=[cut.layers[0].replace(ru=0.2)])

    def sweep(**slopes):
        return Sweep(
            units="si", method="bishop", samples=500, slopes=slopes, grid={"target_pf": 0.1}
        )

    calibrate(sweep(cut=cut), out, jobs=1)
    rows = calibrate(sweep(wet=wet, cut=cut.replace(title="New")), out, jobs=1).rows
    assert [row["slope_file"] for row in rows] == ["wet", "cut"]
    calibrate(sweep(wet=wet), out, jobs=1)
    assert len(computed) == 2
    with pytest.raises(InputError, match="slope_file cut, which has changed"):
        calibrate(sweep(cut=wet), out, jobs=1)


def flip_a_bit(content):
    return content[:40] + bytes([content[40] ^ 1]) + content[41:]


@pytest.mark.parametrize("harm", [flip_a_bit, lambda content: content[:100], lambda _: b""])
def test_a_damaged_part_costs_only_that_part(tmp_path, computed, harm):
    interrupt(tmp_path, 5)
    part = next((tmp_path / "parts").iterdir())
    part.write_bytes(harm(part.read_bytes()))
    status = sweep_status(tmp_path)
    assert (status.cells_done, status.damaged) == (4, (part,))
    with pytest.warns(InputWarning, match=part.name):
        assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert len(computed) == 7
    assert not sweep_status(tmp_path).damaged


def test_a_damaged_table_or_manifest_is_rebuilt_from_the_parts(tmp_path, computed):
    calibrate(small(), tmp_path, jobs=1)
    table = tmp_path / "factors.parquet"
    table.write_bytes(table.read_bytes()[:-20])
    with pytest.raises(InputError, match="is damaged"):
        load_factors(table)
    assert load_factors(tmp_path).rows == expected()
    (tmp_path / "slopecal.json").write_text("{", "utf-8")
    with pytest.warns(InputWarning, match=r"factors\.parquet"):
        calibrate(small(), tmp_path, jobs=1)
    assert load_factors(table).rows == expected()
    assert len(computed) == 6


@pytest.mark.parametrize("writes", [0, 3, 7])  # the manifest, a part, factors.parquet
def test_a_full_disk_costs_one_part_at_most(tmp_path, computed, monkeypatch, writes):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(RunError, match="the disk is full"):
        patch.setattr(os, "fsync", fsync)
        calibrate(small(), tmp_path, jobs=1)
    assert not list(tmp_path.rglob("*tmp"))
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert len(computed) == 6 + (writes == 3)


def test_an_unfinished_folder_gives_the_rows_of_its_latest_grid(tmp_path):
    calibrate(small({"cov": 0.1}), tmp_path, jobs=1)
    interrupt(tmp_path, 3)
    with pytest.warns(InputWarning, match="lacks 6 grid points") as caught:
        found = load_factors(tmp_path)
    assert code_of(caught[0].message.args[0]) == "sweep_unfinished"
    assert len(found.rows) == found.missing == 6
    assert all(row in expected() for row in found.rows)
    status = sweep_status(tmp_path)
    assert (status.cells, status.cells_done, status.rows, status.rows_done) == (6, 3, 12, 6)
    assert status.seconds_left > 0
    assert status.running is None


def test_a_dry_run_counts_what_is_left_and_writes_nothing(tmp_path):
    assert dry_run(small(), tmp_path / "new").cells == 6
    assert not (tmp_path / "new").exists()
    interrupt(tmp_path, 2)
    before = snapshot(tmp_path)
    plan = dry_run(small(), tmp_path, jobs=1)
    assert (plan.cells_done, plan.workers) == (2, 1)
    assert plan.seconds_left > 0
    assert snapshot(tmp_path) == before


def test_a_newer_format_is_refused(tmp_path):
    interrupt(tmp_path, 1)
    manifest = tmp_path / "slopecal.json"
    manifest.write_text(json.dumps({"format_version": 2}), "utf-8")
    for attempt in (load_factors, sweep_status, lambda out: calibrate(small(), out, jobs=1)):
        with pytest.raises(InputError, match="newer slopecal"):
            attempt(tmp_path)
