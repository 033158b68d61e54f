"""A real Dask scheduler and workers, each a process of its own on the loopback interface."""

import json
import socket
import subprocess
import sys

import pytest
from small_sweeps import expected, small, wait_until

from slopecal import InputError, RunError, calibrate, sweep_status

distributed = pytest.importorskip("distributed")

from slopecal.calibration.runner import cluster, tasks  # noqa: E402


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self.start(
            *("dask_scheduler", "--port", "0", "--scheduler-file", str(file))
        )
        wait_until(lambda: file.exists() and file.read_text("utf-8").rstrip().endswith("}"))
        self.address = json.loads(file.read_text("utf-8"))["address"]

    def start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, **quiet))
        return self.processes[-1]

    def add_workers(self, count):
        arguments = (self.address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        workers = [self.start("dask_worker", *arguments) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers


@pytest.fixture
def dask(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


def kill_at(cells, process):
    return lambda done, total: done == cells and process.kill()


def test_two_workers_with_one_killed_midway_give_the_local_factors(dask, tmp_path, computed):
    sweep = small({"cov": [k / 100 for k in range(5, 35)]})
    victim, _ = dask.add_workers(2)
    found = calibrate(sweep, tmp_path, scheduler=dask.address, progress=kill_at(10, victim))
    assert victim.poll() is not None
    assert not computed
    assert "died or left" in (tmp_path / "failures.jsonl").read_text("utf-8")
    assert not list(dask.folder.rglob("*.parquet"))
    assert found.rows == calibrate(sweep, jobs=1).rows


def test_a_cluster_of_one_thread_that_fails_in_every_way(dask, tmp_path, computed, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(RunError, match="no workers"):
        patch.setattr(cluster, "WORKER_SECONDS", 0.2)
        calibrate(small(), tmp_path, scheduler=dask.address)
    dask.add_workers(1)

    ours = cluster.versions()
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"install slopecal 9\.0"):
        patch.setattr(cluster, "versions", lambda: ours | {"slopecal": "9.0"})
        calibrate(small(), tmp_path, scheduler=dask.address)

    other_python = {"workers": {"w": {"host": {"python": "3.9.1.final.0"}}}}
    both_pythons = r"has Python 3\.9; install Python 3\.1"
    with monkeypatch.context() as patch, pytest.raises(InputError, match=both_pythons):
        patch.setattr(distributed.Client, "get_versions", lambda _: other_python)
        calibrate(small(), tmp_path, scheduler=dask.address)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"versions \(TypeError"):
        patch.setattr(cluster, "_MUST_MATCH", None)  # so that the worker's probe raises
        calibrate(small(), tmp_path, scheduler=dask.address)

    def unsendable(_, task):  # Dask itself reports the error, as it does for a killed worker
        outcome = tasks.compute(task)
        if task and task.point["cov"] == 0.3:
            raise SystemError("lost")
        return outcome

    with monkeypatch.context() as patch:
        patch.setattr(cluster, "_compute_on_worker", unsendable)
        assert calibrate(small(), tmp_path, scheduler=dask.address).missing == 4
    assert calibrate(small(), tmp_path, scheduler=dask.address).rows == expected()

    wider = small({"cov": [k / 100 for k in range(5, 35)]})
    (tmp_path / "failures.jsonl").unlink()
    with pytest.raises(RunError, match="is gone"):
        calibrate(wider, tmp_path, scheduler=dask.address, progress=kill_at(8, dask.scheduler))
    assert 8 <= sweep_status(tmp_path).cells_done < 60
    (entry,) = map(json.loads, (tmp_path / "failures.jsonl").read_text("utf-8").splitlines())
    assert entry["cell"] is None and "is gone" in entry["reason"]
    assert not computed


def test_a_run_ends_when_its_last_worker_is_gone(dask, tmp_path, monkeypatch):
    (worker,) = dask.add_workers(1)
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 2.0)
    sweep = small({"cov": [k / 100 for k in range(5, 35)]})
    with pytest.raises(RunError, match="no workers"):
        calibrate(sweep, tmp_path, scheduler=dask.address, progress=kill_at(2, worker))


def test_an_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed, pytest.raises(InputError, match="no Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        calibrate(small(), scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
