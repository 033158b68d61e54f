"""Spread cells over joblib's workers, and try again those that fail or whose worker dies."""

import os
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from joblib import Parallel, cpu_count, delayed, parallel_config

from slopecal.calibration.results.errors import RunError
from slopecal.calibration.runner.feed import Feed
from slopecal.calibration.runner.tasks import (
    Outcome,
    Task,
    compile_kernels,
    compute,
    serve,
)
from slopecal.stability.model.inputs import InputError

ATTEMPTS = 3
_MOST_DEATHS_IN_A_ROW = 10
_DIED = "a worker died, perhaps for want of memory"

#: Takes a cell's key (or None), a reason, and details.
Record = Callable[[str | None, str, str], None]


@dataclass(frozen=True)
class Pool:
    """The joblib backend in force: its workers, what they call, and how many cells to queue."""

    workers: int
    work: Callable[[Task | None], Outcome]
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
    if workers > 1:
        compile_kernels(tasks)
        workers = min(workers, max(len(tasks), 2))  # a lone cell still must not kill this process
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
    waiting = [
        {task.key: task for task in tasks},
        *(dict[str, Task]() for _ in range(ATTEMPTS - 1)),
    ]
    deaths = 0  # since a cell last came back
    for attempt, queue in enumerate(waiting, 1):
        last = attempt == ATTEMPTS

        def settle(outcome: Outcome, attempt: int = attempt) -> Iterator[Outcome]:
            task = waiting[attempt - 1].pop(outcome.key)
            if outcome.reason:
                record(outcome.key, outcome.reason, outcome.details)
            if outcome.reason and attempt < ATTEMPTS and not outcome.bad_input:
                waiting[attempt][task.key] = task
            else:
                yield outcome

        while queue:
            batch = [next(iter(queue.values()))] if last else list(queue.values())
            # If it is a shared search that kills, no cell is blamed until each makes its own.
            feed = Feed(batch, pool.workers, share=deaths < 2)
            try:
                with closing(_attempt(feed, pool)) as outcomes:
                    for outcome in outcomes:
                        deaths = 0
                        yield from settle(outcome)
            except BrokenExecutor as error:
                for key in list(feed.out):
                    yield from settle(Outcome(key, reason=_DIED, details=str(error)))
                if not feed.out:
                    record(None, _DIED, str(error))
                if (deaths := deaths + (not last)) == _MOST_DEATHS_IN_A_ROW:
                    raise RunError(f"{_DIED}, {deaths} times in a row; use fewer --jobs") from None


def _attempt(feed: Feed, pool: Pool) -> Generator[Outcome, None, None]:
    """The outcomes of a feed's cells. Raises `BrokenExecutor` if a local worker dies."""
    parallel = Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch=pool.queued)
    outcomes = parallel(delayed(pool.work)(task) for task in feed)
    try:
        yield from filter(None, map(feed.receive, outcomes))
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on the tasks that it cancels
            outcomes.close()
