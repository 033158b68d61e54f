"""Spread cells over joblib's workers, and try again those that fail or whose worker dies."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from joblib import Parallel, cpu_count, delayed, parallel_config

from slopecal.calibration.tasks import Outcome, RunError, Task, compile_kernels, compute, serve
from slopecal.stability.inputs import InputError

ATTEMPTS = 3
_MOST_DEATHS_IN_A_ROW = 10
_DIED = "a worker died, perhaps for want of memory"

#: Takes a cell's key (or None), a reason, and details.
Record = Callable[[str | None, str, str], None]


@dataclass(frozen=True)
class Pool:
    """The joblib backend in force: its workers, what they call, and how many cells to queue."""

    workers: int
    work: Callable[[Task], Outcome]
    queued: int


def worker_count(jobs: int | None) -> int:
    """None or -1 is every core, -2 all but one. More workers than cores would only use memory."""
    jobs = -1 if jobs is None else jobs
    if isinstance(jobs, bool) or not hasattr(jobs, "__index__") or jobs == 0:
        raise InputError(f"must be 1 or more, or -1 for every core; got {jobs!r}", "jobs")
    return max(cpu_count() + 1 + jobs, 1) if jobs < 0 else min(jobs, max(cpu_count(), 2))


@contextmanager
def local_pool(workers: int, tasks: Sequence[Task]) -> Iterator[Pool]:
    """Fresh processes, never forks. One worker means this process."""
    if workers == 1:
        with parallel_config("sequential"):
            yield Pool(1, compute, 1)
        return
    compile_kernels(tasks)
    workers = min(workers, max(len(tasks), 2))  # joblib would run a pool of one in this process
    with processes(workers):
        yield Pool(workers, compute, 2 * workers)


def processes(workers: int) -> Any:
    """The joblib settings for local workers. Calls made under equal ones share the processes."""
    return parallel_config(
        "loky", n_jobs=workers, inner_max_num_threads=1, initializer=serve, initargs=(os.getpid(),)
    )


def run_tasks(tasks: Sequence[Task], pool: Pool, record: Record) -> Generator[Outcome, None, None]:
    """The final outcome of every task, in the order that they come.

    Second attempts wait for all first ones. A dead worker brings down every cell under way, so a
    last attempt runs alone: it has all the memory, and if it dies it is the one to blame.
    """
    by_key, deaths = {task.key: task for task in tasks}, 0
    waiting = [dict(by_key), *(dict[str, Task]() for _ in range(ATTEMPTS - 1))]
    for attempt, queue in enumerate(waiting, 1):
        last = attempt == ATTEMPTS
        while queue:
            batch = [next(iter(queue.values()))] if last else list(queue.values())
            died = False
            with closing(_attempt(batch, pool)) as outcomes:
                for outcome in outcomes:
                    del queue[outcome.key]
                    died = outcome.reason == _DIED
                    deaths = deaths if died else 0
                    if outcome.reason:
                        record(outcome.key, outcome.reason, outcome.details)
                    if outcome.reason and not (last or outcome.bad_input):
                        waiting[attempt][outcome.key] = by_key[outcome.key]
                    else:
                        yield outcome
            deaths += died and not last
            if deaths == _MOST_DEATHS_IN_A_ROW:
                raise RunError(
                    f"workers died {deaths} times in a row, perhaps for want of memory; use fewer "
                    "--jobs"
                )


def _attempt(batch: Sequence[Task], pool: Pool) -> Generator[Outcome, None, None]:
    """If a worker dies, the tasks under way fail and the others are left."""
    sent, back = list[str](), set[str]()

    def calls() -> Iterable[Any]:
        for task in batch:
            sent.append(task.key)
            yield delayed(pool.work)(task)

    parallel = Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch=pool.queued)
    outcomes = None
    try:
        for outcome in (outcomes := parallel(calls())):
            back.add(outcome.key)
            yield outcome
    except BrokenExecutor as error:
        lost = [key for key in list(sent) if key not in back]
        yield from (Outcome(key, reason=_DIED, details=str(error)) for key in lost)
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on the tasks that it cancels
            if outcomes is not None:
                outcomes.close()
