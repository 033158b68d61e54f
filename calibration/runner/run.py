"""Run a sweep: compute the cells that its folder lacks, and keep each as it finishes."""

from collections.abc import Callable, Container
from contextlib import AbstractContextManager, closing, nullcontext
from importlib.util import find_spec
from pathlib import Path

from slopecal.calibration.results.folder import open_folder
from slopecal.calibration.results.rows import RowKey, cell_key
from slopecal.calibration.results.store import Calibration, stored_sweep
from slopecal.calibration.runner.collector import Collector
from slopecal.calibration.runner.tasks import Task
from slopecal.calibration.runner.workers import (
    FailureLog,
    Pool,
    local_pool,
    run_tasks,
    worker_count,
)
from slopecal.calibration.sweeps.cautions import warn_about
from slopecal.calibration.sweeps.sweep import Sweep, on_circles, require_sweep
from slopecal.stability.model.inputs import InputError


def calibrate(
    sweep: Sweep,
    out: Path | str | None = None,
    *,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    circles_only: bool = False,
) -> Calibration:
    """Calibrate the resistance factor psi at every point of a sweep.

    Parameters
    ----------
    sweep : Sweep
        The grid and its settings. `load_sweep` reads one from a file.
    out : str or Path, optional
        A folder in which to store the rows as they finish. Rows that it already holds are not
        computed again, so a sweep can be stopped, resumed or widened. By default none are stored.
    jobs : int, default -1
        The number of worker processes: -1 is one for every core, and 1 uses this process alone.
        The result does not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, as "tcp://HOST:8786", to use in place of local processes.
    progress : callable, optional
        Called as ``progress(done, total)`` with numbers of cells: first with those that `out`
        already holds, and then after each cell.
    circles_only : bool, default False
        Search circles and nothing else. By default a slope with `Search.noncircular` is calibrated
        on any shape, and the cells of your other slopes get a note where other shapes are lower.

    Returns
    -------
    Calibration
        A row for each point of the grid. A cell that keeps failing has rows of status "failed",
        which `Calibration.missing` counts.

    Raises
    ------
    InputError
        If no cell can use the input, or if `out` is in use or was made with other settings.
    RunError
        If the run cannot go on, as with a full disk. Finished cells are kept in `out`.

    Warns
    -----
    InputWarning
        If a value in the sweep or in its slopes is probably a slip, or has no effect.

    Notes
    -----
    A design passes if F >= 1 with the strengths psi c and psi tan(phi). psi is the factor with
    which a design that just passes has the target probability of failure. Each sample fails above
    a factor of its own, and psi is the quantile of those factors at the target. This is the
    procedure of Loehr, Finley & Huaco (2005, section 5.4), without its trial and error.

    Examples
    --------
    >>> from slopecal import Sweep, calibrate
    >>> grid = {"lambda_cphi": 0, "slope": "2H:1V", "cov": [0.1, 0.2], "target_pf": 0.01}
    >>> sweep = Sweep(units="si", method="bishop", samples=20_000, grid=grid)
    >>> factors = calibrate(sweep, jobs=1)
    >>> [(row["cov"], round(row["psi"], 2)) for row in factors.rows]
    [(0.1, 0.79), (0.2, 0.62)]
    """
    sweep = on_circles(require_sweep(sweep)) if circles_only else require_sweep(sweep)
    stored = stored_sweep(sweep)
    warn_about(sweep)
    workers = worker_count(jobs)
    total = sweep.cells

    def report(cells_left: int) -> None:
        if progress:
            progress(total - cells_left, total)

    with nullcontext() if out is None else open_folder(Path(out), stored) as folder:
        collector = Collector(stored, folder)
        tasks = pending_tasks(sweep, collector.finished, circles_only)
        report(len(tasks))
        with _open_pool(tasks, workers, scheduler, collector.log_failure) as pool:
            if folder:
                folder.write_manifest(pool.workers)
            _collect(tasks, pool, collector, report)
            return collector.finish()


def pending_tasks(
    sweep: Sweep, finished: Container[RowKey], circles_only: bool = False
) -> list[Task]:
    """A task for each cell that lacks a row."""
    sweep_for_slope = {name: sweep.for_slope(name) for name in sweep.axes()["slope_file"]}
    tasks = []
    for point in sweep.points():
        key = cell_key(point)
        targets = tuple(pf for pf in sweep.grid.target_pf if (key, pf) not in finished)
        if targets:
            own_sweep = sweep_for_slope[point["slope_file"]]
            tasks.append(Task(key, own_sweep, point, targets, circles_only=circles_only))
    return tasks


def _collect(
    tasks: list[Task], pool: Pool, collector: Collector, report: Callable[[int], None]
) -> None:
    """Run the tasks, and report how many are left after each."""
    remaining = {task.key: task for task in tasks}
    try:
        with closing(run_tasks(tasks, pool, collector.log_failure)) as outcomes:
            for outcome in outcomes:
                collector.add(remaining.pop(outcome.key), outcome)
                report(len(remaining))
    finally:
        collector.save()  # also after Ctrl-C or an error


def _open_pool(
    tasks: list[Task], workers: int, scheduler: str | None, log_failure: FailureLog
) -> AbstractContextManager[Pool]:
    if scheduler is None or not tasks:
        return local_pool(workers, tasks)
    if find_spec("distributed") is None:
        raise InputError('needs Dask; install it with pip install "slopecal[dask]"', "scheduler")
    from slopecal.calibration.runner.cluster import cluster_pool

    return cluster_pool(scheduler, log_failure)
