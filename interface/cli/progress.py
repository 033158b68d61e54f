"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from slopecal.cli.output import note

_SECONDS_BETWEEN_LINES = 10.0
#: The bar judges the time left from this many seconds of work, since one step can take minutes.
_PACE_WINDOW = 600
_SECONDS_IN = {"days": 86400, "h": 3600, "min": 60}


def duration(seconds: float) -> str:
    """An estimated time as rounded text, in the largest unit of which it has at least two."""
    for unit, size in _SECONDS_IN.items():
        if seconds >= 2 * size:
            decimals = 1 if seconds < 10 * size else 0
            return f"{seconds / size:,.{decimals}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


@contextmanager
def progress_bar(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the number done and the total. `noun` is what they count."""
    if not sys.stderr.isatty():
        yield _ProgressLog(noun)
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
        *columns, console=Console(stderr=True), transient=True, speed_estimate_period=_PACE_WINDOW
    ) as bar:
        task = bar.add_task(noun, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _ProgressLog:
    """Prints a line from time to time, and one at the end."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._calls = 0
        self._printed_at = time.monotonic()
        self._timed_from = self._printed_at
        self._done_untimed = 0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        self._calls += 1
        # The first step includes the start-up, so the pace is timed from the second call.
        if self._calls <= 2:
            self._timed_from = now
            self._done_untimed = done
        if done == total or now - self._printed_at > _SECONDS_BETWEEN_LINES:
            note(self._line(done, total, now))
            self._printed_at = now

    def _line(self, done: int, total: int, now: float) -> str:
        line = f"{done:,} of {total:,} {self._noun} done"
        steps_timed = done - self._done_untimed
        if steps_timed and done < total:
            seconds_per_step = (now - self._timed_from) / steps_timed
            line += f", about {duration(seconds_per_step * (total - done))} left"
        return line
