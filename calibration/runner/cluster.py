"""Run cells on a Dask cluster, through joblib's backend. Rows come back over the network."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client
from joblib import parallel_config
from joblib._dask import DaskDistributedBackend

from slopecal.calibration.results.errors import RunError
from slopecal.calibration.results.store import versions
from slopecal.calibration.runner.tasks import Outcome, Task, compile_kernels, compute
from slopecal.calibration.runner.workers import Pool, Record
from slopecal.stability.model.inputs import InputError

#: Seconds to wait for the scheduler to answer, and for a cluster without workers to get one.
CONNECT_SECONDS, WORKER_SECONDS = 10.0, 120.0
_SAME_EVERYWHERE = ("slopecal", "numpy", "scipy", "numba")


@contextmanager
def cluster_pool(address: str, record: Record) -> Iterator[Pool]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`, and give "
            "its address as tcp://HOST:8786",
            "scheduler",
        ) from None
    backend, stop = _Backend(client=client), threading.Event()
    try:
        threads = _check_workers(client, address)
        threading.Thread(target=backend.watch, args=(stop, record), daemon=True).start()
        with parallel_config(backend):
            # A long queue keeps busy any workers that join later.
            yield Pool(threads, partial(_compute_there, versions()), max(4 * threads, 16))
    finally:
        stop.set()
        with suppress(Exception):
            client.close(timeout=2)


def _check_workers(client: Client, address: str) -> int:
    """The number of threads in the cluster, once its workers are known to be fit."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise RunError(_no_workers(address)) from None
    for worker, theirs in client.run(_their_versions(), on_error="return").items():
        if isinstance(theirs, OSError):  # it has just died
            continue
        if problem := _mismatch(versions(), theirs if isinstance(theirs, dict) else {}):
            raise InputError(f"the worker {worker} {problem}", "scheduler")
    return max(sum(client.nthreads().values()), 1)


def _their_versions() -> Callable[[], dict[str, str]]:
    def ask() -> dict[str, str]:  # a local function travels whole, and needs no slopecal there
        from importlib.metadata import version

        return {name: version(name) for name in _SAME_EVERYWHERE}

    return ask


def _mismatch(ours: dict[str, str], theirs: dict[str, str]) -> str | None:
    for name in _SAME_EVERYWHERE:
        if theirs.get(name) != ours[name]:
            has = f"{name} {theirs[name]}" if name in theirs else f"no {name}"
            return f"has {has}; install {name} {ours[name]} there, as here"
    return None


def _no_workers(address: str) -> str:
    return (
        f"the cluster has had no workers for {WORKER_SECONDS:g} s; start some with "
        f"`dask worker {address} --nworkers -1 --nthreads 1`"
    )


def _compute_there(ours: dict[str, str], task: Task | None) -> Outcome:
    if task is None:
        return compute(task)
    if problem := _mismatch(ours, versions()):  # it joined after the check
        return Outcome(task.key, reason=f"a worker {problem}")
    compile_kernels([task])
    return compute(task)


class _Backend(DaskDistributedBackend):
    """joblib's backend, which alone would wait for ever on a task or a cluster that is lost."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client)
        self._owed: dict[object, Callable[[Any], None]] = {}
        self._lost: RunError | None = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        return 2  # given 1, as on a cluster of one thread, joblib would run the cells here

    def submit(self, func: Any, callback: Any = None) -> Any:
        ((_, (task,), _),) = func.items
        self._owed[func] = callback

        def settle(result: Any) -> None:
            if isinstance(result, BaseException):  # cancelled, or it killed its workers
                result = [
                    Outcome(task.key if task else "", reason=f"{type(result).__name__}: {result}")
                ]
            if self._owed.pop(func, None):
                callback(self._lost or result)

        future = super().submit(func, lambda _: None)
        future.add_done_callback(lambda done: settle(done.exception() or done.result()))
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, RunError):
            raise out
        return super().retrieve_result_callback(out)

    def watch(self, stop: threading.Event, record: Record) -> None:
        """Log workers that leave, whose cells Dask moves. End the run if the cluster is gone."""
        address, known, manned = self.client.scheduler.address, set[str](), time.monotonic()
        while not stop.is_set():
            if self._lost is None:
                try:
                    workers = set(self.client.nthreads(callback_timeout=WORKER_SECONDS))
                except Exception:
                    self._lost = RunError(f"the scheduler at {address} is gone; start it again")
                    continue
                for worker in known - workers:
                    record(None, f"the worker {worker} died or left", "")
                known, manned = workers, time.monotonic() if workers else manned
                if time.monotonic() - manned > WORKER_SECONDS:
                    self._lost = RunError(_no_workers(address))
            else:
                with suppress(KeyError):
                    self._owed.popitem()[1](self._lost)
            stop.wait(0.5)
