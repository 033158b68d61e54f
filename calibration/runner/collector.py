"""Gather the outcomes of a run's cells into its factors table, and save them as they come."""

import pyarrow as pa

from slopecal.calibration.psi.notes import note_columns
from slopecal.calibration.results.errors import RunError
from slopecal.calibration.results.folder import Folder
from slopecal.calibration.results.rows import FinishedRows, StoredSweep, row_keys
from slopecal.calibration.results.store import (
    FAILED,
    SCHEMA,
    Calibration,
    make_calibration,
    versions,
)
from slopecal.calibration.runner.tasks import Outcome, Task
from slopecal.stability.model.inputs import InputError

#: Cells quicker than this share a part file, so it is the most finished work that a kill can lose.
UNSAVED_SECONDS = 0.25


class Collector:
    """The rows of one run. They are also written to `folder`, if there is one.

    Attributes
    ----------
    finished : FinishedRows
        The rows that the folder already held, and those saved since.
    """

    def __init__(self, sweep: StoredSweep, folder: Folder | None) -> None:
        self.finished = folder.finished if folder else FinishedRows(SCHEMA)
        self._sweep = sweep
        self._folder = folder
        self._unsaved: list[Outcome] = []
        self._failures: list[tuple[Task, Outcome]] = []

    def add(self, task: Task, outcome: Outcome) -> None:
        """Take a task's final outcome."""
        if outcome.reason:
            self._failures.append((task, outcome))
            return
        self._unsaved.append(outcome)
        if _total_seconds(self._unsaved) >= UNSAVED_SECONDS:
            self.save()

    def log_failure(self, cell: str | None, reason: str, details: str) -> None:
        """Log a failed attempt, if there is a folder to log it in."""
        if self._folder:
            self._folder.log_failure(cell, reason, details)

    def save(self) -> None:
        """Save the rows that have come since the last save."""
        outcomes = self._unsaved
        self._unsaved = []
        rows = [row for outcome in outcomes for row in outcome.rows]
        if not rows:
            return
        keys = [(outcome.key, row["target_pf"]) for outcome in outcomes for row in outcome.rows]
        table = pa.Table.from_pylist(rows, SCHEMA)
        if self._folder:
            self._folder.write_rows(table, keys, _total_seconds(outcomes))
        self.finished.add(table, keys)

    def finish(self) -> Calibration:
        """The whole table, which is also written to the folder. Raises if every cell failed."""
        keys = row_keys(self._sweep)
        if not any(key in self.finished for key in keys):
            _, first_failure = self._failures[0]
            error = InputError if first_failure.bad_input else RunError
            raise error(first_failure.reason)
        for task, outcome in self._failures:
            self._add_failed_rows(task, outcome.reason)
        library_versions = self._folder.versions if self._folder else versions()
        calibration = make_calibration(self.finished.select(keys), self._sweep, library_versions)
        if self._folder:
            self._folder.write_factors(calibration)
        return calibration

    def _add_failed_rows(self, task: Task, reason: str) -> None:
        """They go in the table but in no part, so that the next run tries the cell again."""
        columns = {
            **task.point,
            "slope_angle": task.point["slope"],
            "method": task.sweep.method,
            "samples": task.sweep.samples,
            "status": FAILED,
            **note_columns([reason]),
        }
        rows = [columns | {"target_pf": pf} for pf in task.targets]
        keys = [(task.key, pf) for pf in task.targets]
        self.finished.add(pa.Table.from_pylist(rows, SCHEMA), keys)


def _total_seconds(outcomes: list[Outcome]) -> float:
    return sum(outcome.seconds for outcome in outcomes)
