"""How far a sweep has got, and how long the rest will take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

from slopecal.calibration.results.folder import inspect_folder, read_failures
from slopecal.calibration.results.lock import lock_owner
from slopecal.calibration.results.reading import FolderContents, no_results_error, read_folder
from slopecal.calibration.results.rows import StoredSweep, row_keys
from slopecal.calibration.results.store import stored_sweep
from slopecal.calibration.runner.run import pending_tasks
from slopecal.calibration.runner.timing import estimate_seconds
from slopecal.calibration.runner.workers import worker_count
from slopecal.calibration.sweeps.sweep import Sweep, on_circles, require_sweep
from slopecal.stability.results import Result, SummaryRow


@dataclass(frozen=True, repr=False)
class SweepStatus(Result):
    """How much of a sweep is done. `sweep_status` and `dry_run` return one.

    Attributes
    ----------
    cells : int
        The number of cells. A cell is one value of every axis but the target pf.
    cells_done : int
        The number of cells that have all their rows.
    rows : int
        The number of rows: one for each cell and target pf.
    rows_done : int
        The number of rows that are finished.
    seconds_left : float or None
        An estimate of the time still needed, in seconds. None if there is nothing to judge by.
    workers : int
        The number of workers that the estimate is for.
    running : str or None
        A description of the process that is at work in the folder, if there is one.
    failures : mapping of str to str
        The latest reason for each unfinished cell that has failed, by its grid values as JSON.
    damaged : tuple of Path
        The files that cannot be read, which the next run will replace.
    """

    cells: int
    cells_done: int
    rows: int
    rows_done: int
    seconds_left: float | None
    workers: int
    running: str | None
    failures: Mapping[str, str]
    damaged: tuple[Path, ...]

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Cells done", f"{self.cells_done:,} of {self.cells:,}"
        yield "Rows done", f"{self.rows_done:,} of {self.rows:,}"
        if self.seconds_left:
            yield "Time left", f"about {ceil(self.seconds_left):,} s"
            yield "Workers", f"{self.workers:,}"
        if self.running:
            yield "Running", self.running
        if self.failures:
            yield "Failed cells", f"{len(self.failures):,}"
        if self.damaged:
            yield "Damaged files", f"{len(self.damaged):,}"


def sweep_status(folder: Path | str) -> SweepStatus:
    """Report how far the sweep in a result folder has got, while it runs or after it has stopped.

    Parameters
    ----------
    folder : str or Path
        A result folder of `calibrate`, or its factors.parquet.

    Returns
    -------
    SweepStatus
        Of the sweep last started there. The time left is judged from the finished cells.

    Raises
    ------
    InputError
        If the folder holds no results, or they are from a newer slopecal.
    """
    folder = Path(folder)
    if folder.is_file() and folder.suffix == ".parquet":
        folder = folder.parent
    contents = read_folder(folder)
    if contents.manifest:
        workers = contents.manifest.get("workers", 1)
        return _status(contents.manifest["sweep"], contents, folder, workers)
    if contents.factors:
        return _status(contents.factors.sweep, contents, folder, workers=1)
    raise no_results_error(folder)


def dry_run(
    sweep: Sweep, out: Path | str | None = None, *, jobs: int = -1, circles_only: bool = False
) -> SweepStatus:
    """Count the cells that `calibrate` would compute, and estimate how long it would take.

    Parameters
    ----------
    sweep : Sweep
        The grid and its settings.
    out : str or Path, optional
        A result folder. The rows that it holds count as done. Nothing is written there.
    jobs : int, default -1
        The number of worker processes to estimate for: -1 is one for every core.
    circles_only : bool, default False
        As for `calibrate`.

    Returns
    -------
    SweepStatus
        The time left comes from a few short trials on this machine, and leaves out start-up.

    Raises
    ------
    InputError
        If a trial cannot use the input, or if `out` was made with other settings.
    """
    sweep = on_circles(require_sweep(sweep)) if circles_only else require_sweep(sweep)
    stored = stored_sweep(sweep)
    most_workers = worker_count(jobs)
    folder = None if out is None else Path(out)
    contents = FolderContents()
    if folder:
        contents, _ = inspect_folder(folder, stored)
    tasks = pending_tasks(sweep, contents.finished, circles_only)
    workers = min(most_workers, len(tasks)) or 1
    seconds = estimate_seconds(tasks, workers) if tasks else 0.0
    return replace(_status(stored, contents, folder, workers), seconds_left=seconds)


def _status(
    sweep: StoredSweep, contents: FolderContents, folder: Path | None, workers: int
) -> SweepStatus:
    keys = row_keys(sweep)
    cells = len(keys) // len(sweep["grid"]["target_pf"])
    rows_left = [key for key in keys if key not in contents.finished]
    cells_left = {cell for cell, _ in rows_left}
    failures = read_failures(folder) if folder else {}
    return SweepStatus(
        cells=cells,
        cells_done=cells - len(cells_left),
        rows=len(keys),
        rows_done=len(keys) - len(rows_left),
        seconds_left=_seconds_left(contents, len(cells_left), workers),
        workers=workers,
        running=lock_owner(folder) if folder else None,
        failures={cell: reason for cell, reason in failures.items() if cell and cell in cells_left},
        damaged=tuple(contents.damaged),
    )


def _seconds_left(contents: FolderContents, cells_left: int, workers: int) -> float | None:
    """From the mean time of the cells in the folder's parts. None if none was timed."""
    if not cells_left:
        return 0.0
    cells_timed = sum(origin.get("cells", 0) for origin in contents.part_origins)
    if not cells_timed:
        return None
    seconds = sum(origin.get("seconds", 0.0) for origin in contents.part_origins)
    return seconds / cells_timed * ceil(cells_left / workers)
