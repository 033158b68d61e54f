"""`slopecal status`: how far a sweep has got."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from slopecal.cli import findings, options
from slopecal.cli.output import command
from slopecal.cli.progress import duration
from slopecal.stability.findings import Finding

if TYPE_CHECKING:
    from slopecal.calibration.runner.status import SweepStatus

_MOST_FAILURES = 5


def status(folder: options.SweepFolder, as_json: options.Json = False) -> None:
    """Show how far a sweep has got, while it runs or after it has stopped."""
    with command(as_json, compiles=False) as reply:
        from slopecal.calibration.runner.status import sweep_status

        state = sweep_status(folder)
        reply.show(asdict(state), [_headline(state), *status_lines(state)], status_warnings(state))


def _headline(state: "SweepStatus") -> str:
    if state.running:
        return f"Running: {state.running}"
    if state.cells_done == state.cells:
        return "Finished"
    return "Stopped: run the same `slopecal calibrate` command to resume"


def status_lines(state: "SweepStatus") -> Iterator[str]:
    """What is done, and how long the rest should take."""
    yield (
        f"{state.cells_done:,} of {state.cells:,} cells done "
        f"({state.rows_done:,} of {state.rows:,} rows)"
    )
    if state.seconds_left:
        cells_left = state.cells - state.cells_done
        workers = f"{state.workers} {'workers' if state.workers > 1 else 'worker'}"
        yield f"{cells_left:,} to compute: about {duration(state.seconds_left)} on {workers}"


def status_warnings(state: "SweepStatus") -> Iterator[Finding]:
    """The cells that failed, and the files that are damaged."""
    failures = list(state.failures.items())
    for cell, reason in failures[:_MOST_FAILURES]:
        yield findings.cell_failed(cell, reason)
    if len(failures) > _MOST_FAILURES:
        yield findings.more_cells_failed(len(failures) - _MOST_FAILURES)
    for file in state.damaged:
        yield findings.sweep_file_damaged(str(file))
