"""Run a sweep: compute the cells that its folder lacks, and keep each as it finishes."""

from collections.abc import Callable, Container, Mapping
from contextlib import AbstractContextManager, ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pyarrow as pa

from slopecal.calibration.results.errors import RunError
from slopecal.calibration.results.folder import Folder, open_folder
from slopecal.calibration.results.parts import Finished, RowKey, cell_key, row_keys
from slopecal.calibration.results.store import (
    FAILED,
    SCHEMA,
    Calibration,
    assemble,
    resolved,
    versions,
)
from slopecal.calibration.runner.tasks import Outcome, Task
from slopecal.calibration.runner.workers import Pool, Record, local_pool, run_tasks, worker_count
from slopecal.calibration.sweeps.sweep import Sweep, require_sweep
from slopecal.stability.model.inputs import InputError

#: Cells quicker than this share a part file, so it is the most finished work that a kill can lose.
UNSAVED_SECONDS = 0.25


def calibrate(
    sweep: Sweep,
    out: Path | str | None = None,
    *,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Calibration:
    """Calibrate every point of a sweep, and store the factors in the folder `out`, if given.

    Rows that the folder already holds are not computed again. The result does not depend on
    `jobs`, the number of processes (-1 for one a core), nor on `scheduler`, the address of a Dask
    cluster to use instead. `progress` is called with the cells done and their total, first with
    those found done. A cell that keeps failing gets rows of status "failed": see
    `Calibration.missing`. Raises `RunError` if the run cannot go on.
    """
    tables, workers = resolved(require_sweep(sweep)), worker_count(jobs)
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(open_folder(Path(out), tables))
        keeper = _Keeper(folder)
        record: Record = folder.record if folder else lambda *_: None
        tasks = {task.key: task for task in pending(sweep, keeper.finished.places)}
        done, report = sweep.cells - len(tasks), progress or (lambda *_: None)
        report(done, sweep.cells)
        pool = stack.enter_context(_pool(list(tasks.values()), workers, scheduler, record))
        if folder:
            folder.begin(pool.workers)
        try:
            with closing(run_tasks(list(tasks.values()), pool, record)) as outcomes:
                for count, outcome in enumerate(outcomes, done + 1):
                    keeper.take(tasks[outcome.key], outcome)
                    report(count, sweep.cells)
        finally:
            keeper.save()
        if not any(key in keeper.finished.places for key in row_keys(tables)):
            first = keeper.failures[0][1]
            raise (InputError if first.bad_input else RunError)(first.reason)
        return keeper.result(tables)


def pending(sweep: Sweep, finished: Container[RowKey]) -> list[Task]:
    """The cells that lack a row."""
    alone, tasks = {name: sweep.for_slope(name) for name in sweep.axes()["slope_file"]}, []
    for point in sweep.points():
        key = cell_key(point)
        if targets := tuple(pf for pf in sweep.grid.target_pf if (key, pf) not in finished):
            tasks.append(Task(key, alone[point["slope_file"]], point, targets))
    return tasks


def _pool(
    tasks: list[Task], workers: int, scheduler: str | None, record: Record
) -> AbstractContextManager[Pool]:
    if scheduler is None or not tasks:
        return local_pool(workers, tasks)
    if find_spec("distributed") is None:
        raise InputError('needs Dask; install it with pip install "slopecal[dask]"', "scheduler")
    from slopecal.calibration.runner.cluster import cluster_pool

    return cluster_pool(scheduler, record)


class _Keeper:
    """Gathers outcomes into the factors table, and into the folder if there is one."""

    def __init__(self, folder: Folder | None) -> None:
        self._folder, self._unsaved = folder, list[Outcome]()
        self.finished = folder.finished if folder else Finished(SCHEMA)
        self.failures: list[tuple[Task, Outcome]] = []

    def take(self, task: Task, outcome: Outcome) -> None:
        if outcome.reason:
            self.failures.append((task, outcome))
            return
        self._unsaved.append(outcome)
        if sum(each.seconds for each in self._unsaved) >= UNSAVED_SECONDS:
            self.save()

    def save(self) -> None:
        outcomes, self._unsaved = self._unsaved, []
        keys = [(outcome.key, row["target_pf"]) for outcome in outcomes for row in outcome.rows]
        if keys:
            table = pa.Table.from_pylist([row for each in outcomes for row in each.rows], SCHEMA)
            if self._folder:
                self._folder.add(table, keys, sum(each.seconds for each in outcomes))
            self.finished.add(table, keys)

    def result(self, tables: Mapping[str, Any]) -> Calibration:
        for task, outcome in self.failures:
            row = {**task.point, "slope_angle": task.point["slope"], "method": task.sweep.method}
            row |= {"samples": task.sweep.samples, "status": FAILED, "note": outcome.reason}
            table = pa.Table.from_pylist([row | {"target_pf": pf} for pf in task.targets], SCHEMA)
            self.finished.add(table, [(task.key, pf) for pf in task.targets])
        made_by = self._folder.versions if self._folder else versions()
        calibration = assemble(self.finished.select(row_keys(tables)), tables, made_by)
        if self._folder:
            self._folder.finish(calibration)
        return calibration
