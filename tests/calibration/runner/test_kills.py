"""Real processes, killed outright or sent Ctrl-C."""

import os
import signal
import sys

import psutil
import pytest
from small_sweeps import expected, python, small, sweep_file, wait_until

from slopecal import InputError, calibrate, load_factors, sweep_status

#: Kills itself at the nth flush to disk: a file is then written, and not yet in its place.
DIES = """
import itertools, os, sys, psutil, slopecal
from slopecal.calibration.runner import collector
collector.UNSAVED_SECONDS = 0
count = itertools.count(1)
os.fsync = lambda _: next(count) == int(sys.argv[3]) and psutil.Process().kill()
slopecal.calibrate(slopecal.load_sweep(sys.argv[1]), sys.argv[2], jobs=1)
"""
#: The command line, with cells at COV 0.3 that never end.
STALLS = """
import signal, time
from slopecal.calibration.runner import collector, tasks, workers
from slopecal.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
def stall(task):
    if task and task.targets and task.point["cov"] == 0.3:
        time.sleep(600)
    return tasks.compute(task)
collector.UNSAVED_SECONDS = 0
workers.compute = stall
main()
"""


@pytest.mark.parametrize(("flush", "kept"), [(1, 0), (2, 0), (5, 3), (8, 6)])
def test_sigkill_while_writing_the_manifest_a_part_or_the_table(tmp_path, computed, flush, kept):
    out = tmp_path / "out"
    process = python(DIES, sweep_file(tmp_path), out, flush)
    assert "Traceback" not in process.communicate()[1]
    (unfinished,) = out.rglob("*tmp")
    unfinished.write_bytes(unfinished.read_bytes()[:50])  # as a power cut would leave it
    assert not (out / "factors.parquet").exists()
    calibrate(small(), out, jobs=1)
    assert load_factors(out).rows == expected()
    assert len(computed) == 6 - kept
    assert not list(out.rglob("*tmp"))


@pytest.fixture
def stalled(tmp_path):
    """A run on two workers, both in the midst of a cell; and its child processes."""
    out = tmp_path / "out"
    arguments = ("calibrate", sweep_file(tmp_path), "--out", out, "--jobs", 2)
    process, children = python(STALLS, *arguments, start_new_session=True), []
    try:
        wait_until(lambda: len(list(out.glob("parts/*.parquet"))) == 4)
        children = psutil.Process(process.pid).children(recursive=True)
        assert len(children) >= 2
        yield process, children
    finally:
        process.kill()
        for child in filter(alive, children):
            child.kill()
        process.communicate()


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_live_run_holds_its_folder_and_a_killed_one_leaves_nothing(tmp_path, stalled, computed):
    (process, children), out = stalled, tmp_path / "out"
    assert "process" in sweep_status(out).running
    with pytest.raises(InputError, match=r"in use by another run \(process"):
        calibrate(small(), out, jobs=1)
    process.kill()
    wait_until(lambda: not any(map(alive, children)), 30)
    assert sweep_status(out).running is None
    assert calibrate(small(), out, jobs=1).rows == expected()
    assert [cov for _, cov, _ in computed] == [0.3, 0.3]


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C in a console")
def test_ctrl_c_does_not_wait_for_cells_and_says_how_to_resume(tmp_path, stalled):
    process, children = stalled
    os.killpg(process.pid, signal.SIGINT)
    stderr = process.communicate(timeout=30)[1]
    assert process.returncode == 130
    assert "run the same command to resume" in stderr
    assert "Traceback" not in stderr
    wait_until(lambda: not any(map(alive, children)), 30)
    assert sweep_status(tmp_path / "out").cells_done == 4
