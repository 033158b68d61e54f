"""The order in which cells go to the workers, so that each strength curve is made only once.

Making a simple slope's curve costs as much as a hundred cells that look it up. So one worker makes
it, and it then travels with each of those cells. A cell that comes without it makes the same curve
itself.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from slopecal.calibration.runner.tasks import Outcome, Task

if TYPE_CHECKING:
    from slopecal.calibration.psi.curve import Curve, CurveKey

#: This many groups are open for each worker, so that curves are ready before they are needed.
_OPEN_GROUPS_PER_WORKER = 2


@dataclass(eq=False)
class _Group:
    """The unsent cells that use one curve, or that share none."""

    curve_key: "CurveKey | None"
    tasks: deque[Task]
    curve: "Curve | None" = None
    awaits_curve: bool = False


class Feed:
    """The tasks to send to the workers, and a record of those that have not come back.

    joblib iterates over it on one thread, while `receive` is called on the main one.

    Parameters
    ----------
    tasks : sequence of Task
        The cells to compute.
    workers : int
        The number of workers.
    share_curves : bool
        Whether to make each curve in a task of its own, and send it with its cells.

    Attributes
    ----------
    under_way : dict of str to None
        The keys of the cells that are with the workers, in the order sent.
    """

    def __init__(self, tasks: Sequence[Task], workers: int, share_curves: bool) -> None:
        by_curve: dict[CurveKey | None, deque[Task]] = defaultdict(deque)
        for task in tasks:
            by_curve[task.curve_key if share_curves else None].append(task)
        self._unopened = deque(_Group(key, cells) for key, cells in by_curve.items())
        self._most_open = _OPEN_GROUPS_PER_WORKER * workers
        #: The groups whose curves are being made, by the key of the task that makes each.
        self._awaiting_curves: dict[str, _Group] = {}
        self._curve_seconds = 0.0
        self.under_way: dict[str, None] = {}

    def __iter__(self) -> Iterator[Task | None]:
        """The tasks. None tells a worker to pause, because every open group awaits its curve.

        joblib asks for tasks ahead of need, and must not be kept waiting.
        """
        open_groups: list[_Group] = []
        while self._unopened or open_groups:
            while self._unopened and len(open_groups) < self._most_open:
                group = self._unopened.popleft()
                open_groups.append(group)
                if group.curve_key and len(group.tasks) > 1:
                    yield self._curve_task(group)
            ready = next((group for group in open_groups if not group.awaits_curve), None)
            if ready is None:
                yield None
                continue
            task = replace(ready.tasks.popleft(), curve=ready.curve)
            if not ready.tasks:
                open_groups.remove(ready)
            self.under_way[task.key] = None
            yield task

    def receive(self, outcome: Outcome) -> Outcome | None:
        """Take what a worker sent back. Returns it if it is a cell's, and otherwise None.

        The time spent on curves is added to that of the next cell, so that it is stored too.
        """
        if outcome.key in self.under_way:
            del self.under_way[outcome.key]
            seconds = self._curve_seconds + outcome.seconds
            self._curve_seconds = 0.0
            return replace(outcome, seconds=seconds)
        if outcome.key in self._awaiting_curves:
            group = self._awaiting_curves.pop(outcome.key)
            group.curve = outcome.curve
            group.awaits_curve = False  # last, since the other thread may then send its cells
            self._curve_seconds += outcome.seconds
        return None

    def _curve_task(self, group: _Group) -> Task:
        """The task that makes a group's curve. The group waits until it comes back."""
        key = f"the curve of {group.curve_key}"
        group.awaits_curve = True
        self._awaiting_curves[key] = group
        return replace(group.tasks[0], key=key, targets=())
