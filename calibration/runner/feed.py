"""The order in which cells go to the workers, so that each slope is searched only once.

A simple slope's curve costs as much as a hundred cells that look it up. One worker makes it, and
it then travels with each of those cells. A cell that comes without it makes the same curve itself.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from slopecal.calibration.runner.tasks import Outcome, Task


class Feed:
    """Iterated on joblib's thread, while `receive` is called on the main one."""

    def __init__(self, tasks: Sequence[Task], workers: int, share: bool) -> None:
        self._groups: dict[Any, deque[Task]] = defaultdict(deque)
        for task in tasks:
            self._groups[task.slope if share else None].append(task)
        self._ahead = 2 * workers
        self._coming: set[str] = set()
        self._curves: dict[str, Any] = {}
        self._seconds = 0.0
        #: The keys of the cells that are with the workers.
        self.out: dict[str, None] = {}

    def __iter__(self) -> Iterator[Task | None]:
        """None is a short rest. joblib asks ahead of need, and must not be kept waiting."""
        later, window = deque(self._groups.items()), dict[str, deque[Task]]()
        while later or window:
            while later and len(window) < self._ahead:
                slope, tasks = later.popleft()
                window[name := f"the search of {slope}"] = tasks
                if slope and len(tasks) > 1:
                    self._coming.add(name)
                    yield replace(tasks[0], key=name, targets=())
            ready = next((name for name in window if name not in self._coming), None)
            if ready is None:
                yield None
                continue
            task = replace(window[ready].popleft(), curve=self._curves.get(ready))
            if not window[ready]:
                del window[ready]
                self._curves.pop(ready, None)
            self.out[task.key] = None
            yield task

    def receive(self, outcome: Outcome) -> Outcome | None:
        """A cell's outcome, charged with the time of any search before it; otherwise None."""
        if outcome.key in self.out:
            del self.out[outcome.key]
            seconds, self._seconds = self._seconds + outcome.seconds, 0.0
            return replace(outcome, seconds=seconds)
        if outcome.key in self._coming:
            self._curves[outcome.key] = outcome.curve
            self._coming.remove(outcome.key)
            self._seconds += outcome.seconds
        return None
