"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from slopecal.cli.output import note

_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def progress_bar(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the number done and the total."""
    if not sys.stderr.isatty():
        yield _Log(noun)
        return
    from rich import progress
    from rich.console import Console

    columns = (
        noun,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        "left",
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, speed_estimate_period=600
    ) as bar:
        task = bar.add_task(noun, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Log:
    def __init__(self, noun: str) -> None:
        self._noun, self._said = noun, time.monotonic()
        self._first: tuple[float, int] | None = None

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        self._first = since, before = self._first or (now, done)
        if done == total or (done > before and now - self._said > _SECONDS_BETWEEN_LINES):
            left = timedelta(seconds=round((now - since) / max(done - before, 1) * (total - done)))
            note(
                f"{done:,} of {total:,} {self._noun} done"
                + (f", about {left} left" if done < total else "")
            )
            self._said = now
