"""slopecal status."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import options
from slopecal.cli.output import command
from slopecal.cli.progress import duration

if TYPE_CHECKING:
    from slopecal.calibration.runner.status import SweepStatus

_FAILURES_SHOWN = 5


def status(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a sweep.")],
    json: options.Json = False,
) -> None:
    """Show how far a sweep has got, while it runs or after it has stopped."""
    with command(json, compiles=False) as reply:
        from slopecal.calibration.runner.status import sweep_status

        found = sweep_status(folder)
        if found.running:
            state = f"Running: {found.running}"
        elif found.cells_done == found.cells:
            state = "Finished"
        else:
            state = "Stopped: run the same `slopecal calibrate` command to resume"
        reply.give(asdict(found), [state, *status_lines(found)], status_warnings(found))


def status_lines(found: "SweepStatus") -> Iterator[str]:
    yield (
        f"{found.cells_done:,} of {found.cells:,} cells done "
        f"({found.rows_done:,} of {found.rows:,} rows)"
    )
    if found.seconds_left:
        workers = f"{found.workers} worker{'s' * (found.workers > 1)}"
        left = found.cells - found.cells_done
        yield f"{left:,} to compute: about {duration(found.seconds_left)} on {workers}"


def status_warnings(found: "SweepStatus") -> Iterator[str]:
    for cell, reason in list(found.failures.items())[:_FAILURES_SHOWN]:
        yield f"The cell {cell} failed: {reason}"
    if (more := len(found.failures) - _FAILURES_SHOWN) > 0:
        yield f"{more:,} more cells failed; see failures.jsonl."
    for file in found.damaged:
        yield f"{file} is damaged; the next run replaces it."
