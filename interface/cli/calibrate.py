"""`slopecal calibrate`: run or resume a sweep."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import findings, options
from slopecal.cli.factor_summary import factor_lines, factor_warnings
from slopecal.cli.options import option
from slopecal.cli.output import EXIT_FAILURE, EXIT_INTERRUPTED, Reply, command, note
from slopecal.cli.progress import progress_bar
from slopecal.cli.status import status_lines, status_warnings

if TYPE_CHECKING:
    from slopecal.calibration.results.store import Calibration
    from slopecal.calibration.sweeps.sweep import Sweep

_MOST_DRAWING_WORKERS = 16


def calibrate(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file (TOML).")],
    out: Annotated[
        Path | None, option("DIR", "The folder for the results; a run there resumes.")
    ] = None,
    jobs: options.Jobs = -1,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on a Dask cluster: tcp://HOST:8786.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count the cells and estimate the time.")
    ] = False,
    circles_only: options.CirclesOnly = False,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Calibrate resistance factors over a sweep, or resume one; write Parquet and design charts."""
    with _advising_to_resume(), command(as_json) as reply:
        from slopecal.files.sweep_file import load_sweep
        from slopecal.stability.model.inputs import InputError

        model = load_sweep(sweep)
        if dry_run:
            _show_plan(reply, model, out, jobs, circles_only)
            return
        if out is None:
            raise InputError("is missing; name a folder for the results", "--out")
        calibration, cells_reused = _run(model, out, jobs, scheduler, circles_only)
        charts = _draw_charts(calibration, out / "charts", jobs)
        _show_factors(reply, calibration, model.cells, cells_reused, out, charts)
        reply.write_report(calibration, report)
        if calibration.missing:
            note(
                f"Error: {calibration.missing:,} grid points failed; see {out / 'failures.jsonl'}. "
                "The same command tries them again."
            )
            raise typer.Exit(EXIT_FAILURE)


def _show_plan(
    reply: Reply, sweep: "Sweep", out: Path | None, jobs: int, circles_only: bool
) -> None:
    from slopecal.calibration.runner.status import dry_run

    plan = dry_run(sweep, out, jobs=jobs, circles_only=circles_only)
    in_use = [findings.sweep_folder_in_use(str(out), plan.running)] if plan.running else []
    reply.show(asdict(plan), status_lines(plan), [*in_use, *status_warnings(plan)])


def _run(
    sweep: "Sweep", out: Path, jobs: int, scheduler: str | None, circles_only: bool
) -> tuple["Calibration", int]:
    """The sweep's result, and the number of its cells that were in the folder already."""
    from slopecal.calibration.runner import run

    cells_reused: int | None = None
    with progress_bar("cells") as update_bar:

        def progress(done: int, total: int) -> None:
            nonlocal cells_reused
            if cells_reused is None:  # the first call comes before any cell is computed
                cells_reused = done
                if done:
                    note(f"Resuming: {done:,} of {total:,} cells are already in {out}")
            update_bar(done, total)

        calibration = run.calibrate(
            sweep, out, jobs=jobs, scheduler=scheduler, progress=progress, circles_only=circles_only
        )
    return calibration, cells_reused or 0


def _draw_charts(calibration: "Calibration", folder: Path, jobs: int) -> list[Path]:
    """Draw on the sweep's worker processes, since the charts take as long as a short sweep."""
    from slopecal.calibration.runner.workers import processes, worker_count
    from slopecal.plots.figures import draw

    with processes(min(worker_count(jobs), _MOST_DRAWING_WORKERS)):
        return draw(calibration, folder)


def _show_factors(
    reply: Reply,
    calibration: "Calibration",
    cells: int,
    cells_reused: int,
    out: Path,
    charts: list[Path],
) -> None:
    from slopecal.calibration.results.store import FACTORS

    rows = calibration.rows
    data = {
        "rows": len(rows),
        "cells": cells,
        "cells_reused": cells_reused,
        "factors": rows,
        "files": [out / FACTORS, *charts],
    }
    lines = [
        *factor_lines(calibration),
        f"{len(rows):,} factors: {out / FACTORS}",
        f"Charts: {out / 'charts'}",
    ]
    reply.show(data, lines, factor_warnings(rows))


@contextmanager
def _advising_to_resume() -> Iterator[None]:
    """End an interrupted or broken run with a message that its work is not lost."""
    from slopecal.calibration.results.errors import RunError

    advice = "Finished cells are kept: run the same command to resume."
    try:
        yield
    except KeyboardInterrupt:
        note(f"Stopped. {advice}")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    except RunError as error:
        note(f"Error: {error}. {advice}")
        raise typer.Exit(EXIT_FAILURE) from None
