"""slopecal calibrate."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import FAILURE, columns, command, note, number
from slopecal.cli.progress import progress_bar
from slopecal.cli.status import status_lines, status_warnings

if TYPE_CHECKING:
    from slopecal.calibration.results.store import Calibration
    from slopecal.calibration.sweeps.sweep import Sweep

_INTERRUPTED = 130  # as shells report Ctrl-C
_MOST_ROWS, _MOST_COLUMNS, _MOST_DRAWING = 12, 7, 16
#: The table shows the case nearest the report's.
_USUAL = {"slope_angle": 21.8, "height": 25.0, "bias": 1.0, "load_factor": 1.0}


def calibrate(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file (TOML).")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for the results; a run there resumes."),
    ] = None,
    jobs: options.Jobs = -1,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask cluster: tcp://HOST:8786."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count the cells and estimate the time.")
    ] = False,
    report: options.Report = None,
    json: options.Json = False,
) -> None:
    """Calibrate resistance factors over a sweep, or resume one; write Parquet and design charts."""
    with _resumable(), command(json) as reply:
        from slopecal.calibration.results.store import FACTORS
        from slopecal.calibration.runner import status
        from slopecal.files.sweep_file import load_sweep
        from slopecal.stability.model.inputs import InputError

        model = load_sweep(sweep)
        if dry_run:
            plan = status.dry_run(model, out, jobs=jobs)
            busy = [f"{out} is in use by {plan.running}."] if plan.running else []
            reply.give(asdict(plan), status_lines(plan), [*busy, *status_warnings(plan)])
            return
        if out is None:
            raise InputError("is missing; name a folder for the results", "--out")
        found, reused = _run(model, out, jobs, scheduler)
        charts, rows = _draw(found, out / "charts", jobs), found.rows
        lines = [
            *factor_lines(found),
            f"{len(rows):,} factors: {out / FACTORS}",
            f"Charts: {out / 'charts'}",
        ]
        data = {"rows": len(rows), "cells": model.cells, "cells_reused": reused, "factors": rows}
        reply.give(data | {"files": [out / FACTORS, *charts]}, lines, factor_warnings(found))
        reply.report(found, report)
        if found.missing:
            note(
                f"Error: {found.missing:,} grid points failed; see {out / 'failures.jsonl'}. "
                "The same command tries them again."
            )
            raise typer.Exit(FAILURE)


def _run(sweep: "Sweep", out: Path, jobs: int, scheduler: str | None) -> tuple["Calibration", int]:
    """The result, and how many cells the folder already held."""
    from slopecal.calibration.runner import run

    reused: list[int] = []
    with progress_bar("cells") as bar:

        def progress(done: int, total: int) -> None:
            if not reused:
                reused.append(done)
                if done:
                    note(f"Resuming: {done:,} of {total:,} cells are already in {out}")
            bar(done, total)

        found = run.calibrate(sweep, out, jobs=jobs, scheduler=scheduler, progress=progress)
    return found, reused[0]


def _draw(found: "Calibration", folder: Path, jobs: int) -> list[Path]:
    """On the workers that are still up, since the charts cost as much as a short sweep."""
    from slopecal.calibration.runner.workers import processes, worker_count
    from slopecal.plots.figures import draw

    with processes(min(worker_count(jobs), _MOST_DRAWING)):
        return draw(found, folder)


@contextmanager
def _resumable() -> Iterator[None]:
    from slopecal.calibration.results.errors import RunError

    resume = "Finished cells are kept: run the same command to resume."
    try:
        yield
    except KeyboardInterrupt:
        note(f"Stopped. {resume}")
        raise typer.Exit(_INTERRUPTED) from None
    except RunError as error:
        note(f"Error: {error}. {resume}")
        raise typer.Exit(FAILURE) from None


def factor_lines(found: "Calibration") -> Iterator[str]:
    """psi by COV, for each lambda and target of one case."""
    from slopecal.plots.figures import chart_axes

    every = [row for row in found.rows if row["status"] != "failed"]
    rows, held = every, []
    for axis in (
        "slope_angle",
        "height",
        "depth_ratio",
        "ru",
        "friction_variable",
        *chart_axes(found),
    ):
        values = list(dict.fromkeys(row[axis] for row in rows))
        value = min(
            values, key=lambda v: abs(v - _USUAL.get(axis, 0.0)) if isinstance(v, float) else 0.0
        )
        rows = [row for row in rows if row[axis] == value]
        if value is not None:
            held.append(f"{axis} {value:.4g}" if isinstance(value, float) else f"{axis} {value}")
    covs = sorted({row["cov"] for row in rows})
    stride = -(-len(covs) // _MOST_COLUMNS)
    covs, table = covs[stride - 1 :: stride], dict[tuple[Any, float], dict[float, str]]()
    for row in rows:
        table.setdefault((row["lambda_cphi"], row["target_pf"]), {})[row["cov"]] = number(
            row["psi"]
        )
    yield f"Resistance factor psi ({rows[0]['method']}; {', '.join(held)})"
    yield from columns(
        ["lambda", "pf", *(f"COV {cov:.3g}" for cov in covs)],
        [
            [number(ratio, "g"), f"{pf:g}", *(psi.get(cov, "-") for cov in covs)]
            for (ratio, pf), psi in table.items()
        ][:_MOST_ROWS],
    )
    gaps = [abs(r["psi"] - r["psi_quadrature"]) for r in every if r["psi"] and r["psi_quadrature"]]
    if gaps:
        yield f"Sampling and quadrature differ by at most {max(gaps):.4f}."


def factor_warnings(found: "Calibration") -> Iterator[str]:
    rows = found.rows
    lacking = Counter(
        (r["status"], r["note"].partition(";")[0]) for r in rows if r["status"] != "ok"
    )
    for (status, why), count in lacking.most_common(6):
        reason = f"({status.replace('_', ' ')}): {why}"
        yield f"{count:,} of {len(rows):,} grid points have no factor {reason}."
    for sign, what in (
        ("Bishop's", "use Bishop's F for samples that the method cannot solve"),
        ("overstated", "had a search that missed in its audit"),
        ("Refining", "had too coarse a grid of circles"),
    ):
        if count := sum(sign in row["note"] for row in rows):
            yield f"{count:,} grid points {what}; see the note column."
    if unsolved := max(row["unsolved"] or 0 for row in rows):
        yield f"Up to {unsolved:,} samples a cell could not be solved, and count as failures."
