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
from slopecal.calibration.runner import findings
from slopecal.calibration.runner.compiling import compile_kernels
from slopecal.calibration.runner.feed import Feed
from slopecal.calibration.runner.startup import start_worker
from slopecal.calibration.runner.tasks import Outcome, Task, compute
from slopecal.stability.model.inputs import InputError

#: How many times a cell is tried in one run.
ATTEMPTS = 3
_MOST_DEATHS_IN_A_ROW = 10
#: If making a shared curve is what kills workers, no cell is ever blamed. So after this many
#: deaths in a row, each cell makes its own.
_DEATHS_TO_STOP_SHARING = 2

#: Logs a failure. It takes the cell's key (None if no cell is to blame), a reason, and details.
FailureLog = Callable[[str | None, str, str], None]


@dataclass(frozen=True)
class Pool:
    """The workers of the joblib backend that is in force.

    Attributes
    ----------
    workers : int
        How many there are.
    compute : callable
        What they call on each task.
    queue_length : int
        How many tasks are sent ahead.
    """

    workers: int
    compute: Callable[[Task | None], Outcome]
    queue_length: int


def worker_count(jobs: int | None) -> int:
    """The number of workers for `jobs`: None or -1 is one for every core, -2 all but one."""
    if jobs is None:
        jobs = -1
    is_integer = hasattr(jobs, "__index__") and not isinstance(jobs, bool)
    if not is_integer or jobs == 0:
        raise InputError(f"must be 1 or more, or -1 for every core; got {jobs!r}", "jobs")
    if jobs < 0:
        return max(cpu_count() + 1 + jobs, 1)
    # More workers than cores would only use memory. Two are always allowed, because only then do
    # the cells run outside this process.
    return min(jobs, max(cpu_count(), 2))


@contextmanager
def local_pool(workers: int, tasks: Sequence[Task]) -> Iterator[Pool]:
    """Workers on this machine: fresh processes, never forks. One worker means this process."""
    if workers > 1:
        compile_kernels(tasks)
        workers = min(workers, max(len(tasks), 2))  # a lone cell still must not kill this process
    with processes(workers):
        yield Pool(workers, compute, queue_length=2 * workers)


def processes(workers: int) -> Any:
    """The joblib settings for local workers. Calls made under equal ones share the processes."""
    return parallel_config(
        "loky",
        n_jobs=workers,
        inner_max_num_threads=1,
        initializer=start_worker,
        initargs=(os.getpid(),),
    )


def run_tasks(
    tasks: Sequence[Task], pool: Pool, log_failure: FailureLog
) -> Generator[Outcome, None, None]:
    """The final outcome of every task, in the order that they finish.

    Second attempts wait for all first ones. A dead worker brings down every cell under way, so a
    last attempt runs alone: it has all the memory, and if it dies it is the one to blame.
    """
    dispatcher = _Dispatcher(pool, log_failure)
    for attempt in range(1, ATTEMPTS + 1):
        is_last = attempt == ATTEMPTS
        to_retry = []
        with closing(dispatcher.try_each(tasks, alone=is_last)) as results:
            for task, outcome in results:
                if outcome.reason:
                    log_failure(outcome.key, outcome.reason, outcome.details)
                if outcome.reason and not outcome.bad_input and not is_last:
                    to_retry.append(task)
                else:
                    yield outcome
        tasks = to_retry


class _Dispatcher:
    """Sends tasks to a pool, and carries on when a worker dies."""

    def __init__(self, pool: Pool, log_failure: FailureLog) -> None:
        self._pool = pool
        self._log_failure = log_failure
        self._deaths_in_a_row = 0

    def try_each(
        self, tasks: Sequence[Task], alone: bool
    ) -> Generator[tuple[Task, Outcome], None, None]:
        """Each task with the outcome of one attempt. With `alone`, they run one at a time."""
        waiting = {task.key: task for task in tasks}
        while waiting:
            batch = [next(iter(waiting.values()))] if alone else list(waiting.values())
            share_curves = self._deaths_in_a_row < _DEATHS_TO_STOP_SHARING
            feed = Feed(batch, self._pool.workers, share_curves)
            try:
                with closing(_run_feed(feed, self._pool)) as outcomes:
                    for outcome in outcomes:
                        self._deaths_in_a_row = 0
                        yield waiting.pop(outcome.key), outcome
            except BrokenExecutor as error:
                reason = findings.worker_died()
                for key in list(feed.under_way):
                    yield waiting.pop(key), Outcome(key, reason=reason, details=str(error))
                if not feed.under_way:
                    self._log_failure(None, reason, str(error))
                if not alone:  # a cell that dies alone is to blame, and the pool is not
                    self._count_death()

    def _count_death(self) -> None:
        self._deaths_in_a_row += 1
        if self._deaths_in_a_row == _MOST_DEATHS_IN_A_ROW:
            problem = f"{findings.worker_died()}, {self._deaths_in_a_row} times in a row"
            raise RunError(f"{problem}; use fewer --jobs") from None


def _run_feed(feed: Feed, pool: Pool) -> Generator[Outcome, None, None]:
    """The outcomes of a feed's cells. Raises `BrokenExecutor` if a local worker dies."""
    parallel = Parallel(
        return_as="generator_unordered", batch_size=1, pre_dispatch=pool.queue_length
    )
    outcomes = parallel(delayed(pool.compute)(task) for task in feed)
    try:
        for outcome in outcomes:
            cell_outcome = feed.receive(outcome)
            if cell_outcome is not None:
                yield cell_outcome
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib warns of the tasks that it cancels
            outcomes.close()
