"""Local workers: the same numbers, one thread each, and cells that fail or kill."""

import json
import os
from concurrent.futures import BrokenExecutor

import pytest
from small_sweeps import expected, small

from slopecal import InputError, InputWarning, RunError, calibrate, load_factors, sweep_status
from slopecal.calibration.psi import curve
from slopecal.calibration.runner import tasks, workers
from slopecal.calibration.runner.run import pending_tasks
from slopecal.calibration.sweeps import cell
from slopecal.kernels import jit


def failures(out):
    return [json.loads(line) for line in (out / "failures.jsonl").read_text("utf-8").splitlines()]


def test_one_and_two_workers_write_the_same_bytes(tmp_path):
    sweep = small({"slope": [25, 35], "friction_variable": ["angle", "tan_phi"], "cov": 0.2})
    for jobs in (1, 2):
        calibrate(sweep, tmp_path / str(jobs), jobs=jobs)
    one, two = ((tmp_path / name / "factors.parquet").read_bytes() for name in "12")
    assert one == two


def test_workers_have_one_thread_compile_nothing_and_search_a_slope_once(monkeypatch, tmp_path):
    def watched(task):
        from numba.core import event
        from threadpoolctl import threadpool_info

        before = curve._tabulate.cache_info().misses
        with event.install_recorder("numba:compile") as compiled:
            outcome = tasks.compute(task)
        seen = {
            "searches": curve._tabulate.cache_info().misses - before,
            "compiled": len(compiled.buffer),
            "threads": max((pool["num_threads"] for pool in threadpool_info()), default=1),
            "pid": os.getpid(),
        }
        (tmp_path / os.urandom(8).hex()).write_text(json.dumps(seen), "utf-8")
        return outcome

    monkeypatch.setattr(workers, "compute", watched)
    calibrate(small({"slope": [21, 22, 23]}), jobs=2)
    seen = [json.loads(file.read_text("utf-8")) for file in tmp_path.iterdir()]
    assert sum(each["searches"] for each in seen) == 3
    assert {(each["compiled"], each["threads"]) for each in seen} == {(0, 1)}
    assert os.getpid() not in {each["pid"] for each in seen}


def test_kernels_are_compiled_here_once_and_only_if_workers_can_share_them(
    tmp_path, monkeypatch, computed
):
    cells = pending_tasks(small(), ())
    (tmp_path / "file").touch()
    for cache, trials in ((tmp_path / "file" / "no", 0), (tmp_path, 1), (tmp_path, 1)):
        monkeypatch.setattr(jit, "cache_folder", lambda cache=cache: cache)
        with workers.local_pool(2, cells):
            assert len(computed) == trials


def failing(monkeypatch, error, times):
    """Cells at COV 0.2 raise `error`, `times` times in all."""
    real, left = cell.calibrate_cell, iter(range(times))

    def faulty(sweep, point, targets, circles_only):
        if point["cov"] == 0.2 and next(left, None) is not None:
            raise error
        return real(sweep, point, targets, circles_only)

    monkeypatch.setattr(cell, "calibrate_cell", faulty)


def test_a_cell_that_fails_twice_is_recorded_and_retried(tmp_path, computed, monkeypatch):
    failing(monkeypatch, MemoryError(), 4)
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert [entry["reason"] for entry in failures(tmp_path)] == ["MemoryError"] * 4
    assert len(computed) == 6
    assert not sweep_status(tmp_path).failures


@pytest.mark.parametrize(("error", "tries"), [(KeyError("why"), 3), (InputError("why"), 1)])
def test_a_cell_that_always_fails_spoils_no_other(tmp_path, computed, monkeypatch, error, tries):
    failing(monkeypatch, error, 2 * tries)
    found = calibrate(small(), tmp_path, jobs=1)
    for row, right in zip(found.rows, expected(), strict=True):
        if row["cov"] == 0.2:
            assert (row["status"], row["psi"], "why" in row["note"]) == ("failed", None, True)
        else:
            assert row == right
    assert (found.missing, len(failures(tmp_path))) == (4, 2 * tries)
    assert len(sweep_status(tmp_path).failures) == 2
    with pytest.warns(InputWarning, match="lacks 4"):
        assert load_factors(tmp_path).rows == found.rows
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    assert len(computed) == 6


def test_input_that_no_cell_can_use_is_an_error_and_leaves_the_folder_free(tmp_path):
    with pytest.raises(InputError, match="too many"):
        calibrate(small(slices=5000), tmp_path, jobs=1)
    assert calibrate(small(), tmp_path, jobs=1).rows == expected()
    with pytest.raises(InputError, match=r"correlation|rho"):
        calibrate(small({"lambda_cphi": 10, "correlation": -0.999}), tmp_path, jobs=1)


def test_the_cell_that_kills_its_worker_is_the_only_one_lost(tmp_path, monkeypatch):
    def deadly(task):
        import psutil

        if task and task.targets and task.point["cov"] == 0.1:
            psutil.Process().kill()
        return tasks.compute(task)

    monkeypatch.setattr(workers, "compute", deadly)
    rows = calibrate(small({"lambda_cphi": 10}), tmp_path, jobs=2).rows
    assert [row["status"] for row in rows[:2]] == ["failed"] * 2
    assert rows[2:] == expected()[8:]
    blamed = [entry for entry in failures(tmp_path) if '"cov": 0.1' in (entry["cell"] or "")]
    assert len(blamed) == workers.ATTEMPTS
    assert all("worker died" in entry["reason"] for entry in blamed)


def test_a_run_whose_workers_always_die_gives_up(tmp_path, monkeypatch):
    def broken(feed, pool):
        raise BrokenExecutor
        yield

    monkeypatch.setattr(workers, "_run_feed", broken)
    with pytest.raises(RunError, match="10 times in a row"):
        calibrate(small(), tmp_path, jobs=1)


@pytest.mark.parametrize("jobs", [0, 1.5, True, "2"])
def test_jobs_must_be_a_count(jobs):
    with pytest.raises(InputError, match="jobs"):
        calibrate(small(), jobs=jobs)
