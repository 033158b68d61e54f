"""Run cells on a Dask cluster, through joblib's backend. Rows come back over the network."""

import sys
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
from slopecal.calibration.runner import findings
from slopecal.calibration.runner.compiling import compile_kernels
from slopecal.calibration.runner.tasks import Outcome, Task, compute
from slopecal.calibration.runner.workers import FailureLog, Pool
from slopecal.stability.model.inputs import InputError

#: How long to wait for the scheduler to answer.
CONNECT_SECONDS = 10.0
#: How long to wait for a cluster without workers to get one.
WORKER_SECONDS = 120.0

_CLOSE_SECONDS = 2
_POLL_SECONDS = 0.5
# A long queue keeps busy any workers that join later.
_QUEUED_PER_THREAD = 4
_SHORTEST_QUEUE = 16
#: The packages whose versions on every worker must match those here.
_MUST_MATCH = ("slopecal", "numpy", "scipy", "numba")


@contextmanager
def cluster_pool(address: str, log_failure: FailureLog) -> Iterator[Pool]:
    """The workers of the Dask scheduler at `address`."""
    client = _connect(address)
    backend = _Backend(client=client)
    stop = threading.Event()
    try:
        _wait_for_a_worker(client, address)
        _check_python(client)
        _check_versions(client)
        threads = max(sum(client.nthreads().values()), 1)
        queue_length = max(_QUEUED_PER_THREAD * threads, _SHORTEST_QUEUE)
        threading.Thread(target=backend.watch, args=(stop, log_failure), daemon=True).start()
        with parallel_config(backend):
            yield Pool(threads, partial(_compute_on_worker, versions()), queue_length)
    except RunError as error:
        if backend.cluster_error:  # no cell is to blame, so those under way stay pending
            log_failure(None, str(error), "")
        raise
    finally:
        stop.set()
        with suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`, and give "
            "its address as tcp://HOST:8786",
            "scheduler",
        ) from None


def _wait_for_a_worker(client: Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise _no_workers_error(address) from None


def _no_workers_error(address: str) -> RunError:
    return RunError(
        f"the cluster has had no workers for {WORKER_SECONDS:g} s; start some with "
        f"`dask worker {address} --nworkers -1 --nthreads 1`"
    )


def _scheduler_gone_error(address: str) -> RunError:
    return RunError(f"the scheduler at {address} is gone; start it again")


def _check_python(client: Client) -> None:
    """Refuse a worker on another Python, which cannot run the functions that are sent to it."""
    ours = f"{sys.version_info.major}.{sys.version_info.minor}"
    for worker, about in client.get_versions()["workers"].items():
        theirs = ".".join(about["host"]["python"].split(".")[:2])
        if theirs != ours:
            mismatch = findings.worker_version_differs(
                f"the worker {worker}", "Python", theirs, ours
            )
            raise InputError(mismatch, "scheduler")


def _check_versions(client: Client) -> None:
    """Refuse a cluster in which any worker has other versions than ours."""

    # A local function is sent whole, so it runs even on a worker that lacks slopecal.
    def installed_versions() -> dict[str, str]:
        from importlib import import_module
        from importlib.metadata import distributions
        from importlib.util import find_spec

        found = ((name, next(iter(distributions(name=name)), None)) for name in _MUST_MATCH)
        installed = {name: package.version for name, package in found if package is not None}
        if find_spec("slopecal"):  # that of the running code, as in `versions`
            installed["slopecal"] = import_module("slopecal").__version__
        return installed

    for worker, answer in client.run(installed_versions, on_error="return").items():
        if isinstance(answer, OSError):  # the worker has just died
            continue
        if isinstance(answer, BaseException):
            problem = f"the worker {worker} could not list its versions ({answer!r}); see its log"
            raise InputError(problem, "scheduler")
        mismatch = _version_mismatch(f"the worker {worker}", versions(), answer)
        if mismatch:
            raise InputError(mismatch, "scheduler")


def _version_mismatch(worker: str, ours: dict[str, str], theirs: dict[str, str]) -> str | None:
    for name in _MUST_MATCH:
        if theirs.get(name) != ours[name]:
            return findings.worker_version_differs(worker, name, theirs.get(name), ours[name])
    return None


def _compute_on_worker(client_versions: dict[str, str], task: Task | None) -> Outcome:
    """`compute`, on a worker that may have joined since the versions were checked."""
    if task is not None:
        mismatch = _version_mismatch("a worker", client_versions, versions())
        if mismatch:
            return Outcome(task.key, reason=mismatch)
        compile_kernels([task])
    return compute(task)


class _Backend(DaskDistributedBackend):
    """joblib's Dask backend, changed so that it never waits for ever on a lost task or cluster."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client)
        self._address: str = client.scheduler.address
        #: joblib's callback for each batch that has had no answer yet.
        self._unanswered: dict[object, Callable[[Any], None]] = {}
        #: Set once the cluster is lost. It is then the answer to every batch.
        self.cluster_error: RunError | None = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        return 2  # given 1, as on a cluster of one thread, joblib would run the cells here

    def submit(self, func: Any, callback: Any = None) -> Any:
        """Send a batch of one task. `callback` is called once, whatever becomes of it."""
        (call,) = func.items
        _function, (task,), _keywords = call
        self._unanswered[func] = callback

        def answer(future: Any) -> None:
            result = future.exception() or future.result()
            if isinstance(result, BaseException) and self.client.status != "running":
                # Dask cancels every task on losing its scheduler, sooner than `watch` can notice.
                self.cluster_error = _scheduler_gone_error(self._address)
            elif isinstance(result, BaseException):  # it was cancelled, or it killed its workers
                reason = findings.cell_lost_on_cluster(type(result).__name__, str(result))
                result = [Outcome(task.key if task else "", reason=reason)]
            if self._unanswered.pop(func, None):
                callback(self.cluster_error or result)

        future = super().submit(func, lambda _: None)
        future.add_done_callback(answer)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, RunError):
            raise out
        return super().retrieve_result_callback(out)

    def watch(self, stop: threading.Event, log_failure: FailureLog) -> None:
        """Until `stop` is set, watch the cluster, and end the run if it is lost."""
        self.cluster_error = self._wait_for_loss(stop, log_failure)
        while not stop.is_set():
            with suppress(KeyError):  # no batch is waiting
                _, callback = self._unanswered.popitem()
                callback(self.cluster_error)
            stop.wait(_POLL_SECONDS)

    def _wait_for_loss(self, stop: threading.Event, log_failure: FailureLog) -> RunError | None:
        """The error once the scheduler or all its workers are gone, or None if `stop` comes first.

        A worker that leaves is only logged, because Dask moves its cells to the others.
        """
        known_workers: set[str] = set()
        last_had_workers = time.monotonic()
        while not stop.is_set():
            try:
                workers = set(self.client.nthreads(callback_timeout=WORKER_SECONDS))
            except Exception:
                return _scheduler_gone_error(self._address)
            for worker in known_workers - workers:
                log_failure(None, f"the worker {worker} died or left", "")
            known_workers = workers
            if workers:
                last_had_workers = time.monotonic()
            elif time.monotonic() - last_had_workers > WORKER_SECONDS:
                return _no_workers_error(self._address)
            stop.wait(_POLL_SECONDS)
        return None
