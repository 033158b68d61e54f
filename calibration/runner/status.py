"""How far a sweep has got, and how long the rest will take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path
from statistics import mean
from typing import Any

from slopecal.calibration.results.folder import inspect_folder, owner, read_failures
from slopecal.calibration.results.parts import row_keys
from slopecal.calibration.results.reading import Contents, not_results, read_folder
from slopecal.calibration.results.store import resolved
from slopecal.calibration.runner.run import pending
from slopecal.calibration.runner.tasks import Task, compute
from slopecal.calibration.runner.workers import worker_count
from slopecal.calibration.sweeps.sweep import Sweep, require_sweep
from slopecal.stability.model.inputs import InputError

_FEW, _MANY = 2**13, 2**17  # samples in a trial
_TRIALS, _TRIAL_SECONDS = 6, 6.0
_GOLDEN = 0.6180339887  # its multiples fall evenly, in step with no axis of a grid


@dataclass(frozen=True)
class SweepStatus:
    """A cell is one slope and one set of variables. It has a row for each target pf.

    `seconds_left` is an estimate for `workers` workers, or None with nothing to judge by.
    `running` names the process at work in the folder. `failures` gives the latest reason for each
    unfinished cell that has failed, and `damaged` lists files that the next run will replace.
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


def sweep_status(folder: Path | str) -> SweepStatus:
    """The state of a result folder, which may be in use."""
    folder = Path(folder)
    folder = folder.parent if folder.is_file() and folder.suffix == ".parquet" else folder
    found = read_folder(folder)
    if found.manifest:
        return _status(found.manifest["sweep"], found, folder, found.manifest.get("workers", 1))
    if found.factors:
        return _status(found.factors.sweep, found, folder, 1)
    raise not_results(folder)


def dry_run(sweep: Sweep, out: Path | str | None = None, *, jobs: int = -1) -> SweepStatus:
    """What `calibrate` would have to do. Times a few short trials, and writes nothing in `out`."""
    tables, workers = resolved(require_sweep(sweep)), worker_count(jobs)
    folder = None if out is None else Path(out)
    found = inspect_folder(folder, tables)[0] if folder else Contents()
    tasks = pending(sweep, found.finished.places)
    workers = min(workers, len(tasks)) or 1
    seconds = _estimate(tasks, workers) if tasks else 0.0
    return replace(_status(tables, found, folder, workers), seconds_left=seconds)


def _status(
    sweep: Mapping[str, Any], found: Contents, folder: Path | None, workers: int
) -> SweepStatus:
    keys = row_keys(sweep)
    lacking = [key for key in keys if key not in found.finished.places]
    left, cells = {cell for cell, _ in lacking}, len(keys) // len(sweep["grid"]["target_pf"])
    timed = sum(about.get("cells", 0) for about in found.origins)
    each = sum(about.get("seconds", 0.0) for about in found.origins) / max(timed, 1)
    failures = read_failures(folder) if folder else {}
    return SweepStatus(
        cells=cells,
        cells_done=cells - len(left),
        rows=len(keys),
        rows_done=len(keys) - len(lacking),
        seconds_left=each * ceil(len(left) / workers) if timed or not left else None,
        workers=workers,
        running=owner(folder) if folder else None,
        failures={cell: why for cell, why in failures.items() if cell and cell in left},
        damaged=tuple(found.damaged),
    )


def _estimate(tasks: Sequence[Task], workers: int) -> float:
    """A search of each simple slope, and the cells, shared among the workers."""
    picks = dict.fromkeys(int(k * _GOLDEN % 1 * len(tasks)) for k in range(_TRIALS))
    trials, spent = [tasks[pick] for pick in picks], 0.0
    _load_kernels(trials[0])
    searches, cells, searched = [], [], set[Any]()
    for task in trials:
        samples = task.sweep.samples
        first, few = _seconds(task, _FEW), _seconds(task, _FEW)
        many = _seconds(task, _MANY) if samples > _FEW else few
        if many < 0.2:  # again, now that its random numbers are drawn, as most cells find them
            many = _seconds(task, _MANY)
        if task.slope and task.slope not in searched:
            searched.add(task.slope)
            searches.append(max(first - few, 0.0))
        cells.append(few + max(many - few, 0.0) * max(samples - _FEW, 0) / (_MANY - _FEW))
        if (spent := spent + first + few + many) > _TRIAL_SECONDS:
            break
    slopes = len({task.slope for task in tasks} - {None})
    search = mean(searches) if searches else 0.0
    return search * ceil(slopes / workers) + mean(cells) * ceil(len(tasks) / workers)


def _load_kernels(task: Task) -> None:
    """With other slices, so that the trials still have their searches to do."""
    slices = 9 if task.sweep.slices == 8 else 8
    compute(
        replace(task, sweep=task.sweep.model_copy(update={"slices": slices})).with_samples(2048)
    )


def _seconds(task: Task, most_samples: int) -> float:
    outcome = compute(task.with_samples(min(task.sweep.samples, most_samples)))
    if outcome.bad_input:
        raise InputError(f"{outcome.reason} (in the cell {task.key})")
    return outcome.seconds
