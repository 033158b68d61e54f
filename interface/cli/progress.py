"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from slopecal.cli.output import note

_SECONDS_BETWEEN_LINES = 10.0


def duration(seconds: float) -> str:
    """An estimated time, no more exact than it deserves."""
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.{int(seconds < 10 * size)}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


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
        self._calls, self._since, self._before = 0, self._said, 0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._calls < 2:  # the pace counts from the first step, which also bears the start-up
            self._calls, self._since, self._before = self._calls + 1, now, done
        steps, seconds = done - self._before, now - self._since
        if done == total or now - self._said > _SECONDS_BETWEEN_LINES:
            line = f"{done:,} of {total:,} {self._noun} done"
            if steps and done < total:
                line += f", about {duration(seconds / steps * (total - done))} left"
            note(line)
            self._said = now
