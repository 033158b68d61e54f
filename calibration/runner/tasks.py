"""What a worker is given, what it does, and what it hands back.

The calibration itself is imported only when it is needed, so that `sweep_status` starts quickly.
"""

import contextvars
import functools
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from slopecal.calibration.runner import findings
from slopecal.calibration.sweeps.sweep import Sweep
from slopecal.stability.model.inputs import InputError

if TYPE_CHECKING:
    from slopecal.calibration.psi.curve import Curve, CurveKey

#: How long a worker waits when there is no task for it yet.
_PAUSE_SECONDS = 0.02
#: A trial's targets are raised until this many of its samples are expected to fail.
_FAILURES_IN_A_TRIAL = 20
_GREATEST_TARGET = 0.5


@dataclass(frozen=True)
class Task:
    """One cell to compute.

    Attributes
    ----------
    key : str
        The cell's key, which its `Outcome` repeats.
    sweep : Sweep
        The settings and the cell's slope, from `Sweep.for_slope`.
    point : mapping
        The cell's value on each axis.
    targets : tuple of float
        The target pfs that still lack a row. With none, the task is to make the strength curve.
    curve : Curve or None
        The cell's strength curve, if another task has made it.
    circles_only : bool
        Whether to skip the look at other shapes.
    """

    key: str
    sweep: Sweep
    point: Mapping[str, Any]
    targets: tuple[float, ...]
    curve: "Curve | None" = None
    circles_only: bool = False

    @property
    def curve_key(self) -> "CurveKey | None":
        """The key of the strength curve that the cell uses, if it uses one."""
        from slopecal.calibration.sweeps.inputs import curve_key

        return curve_key(self.sweep, self.point)

    def as_trial(self, samples: int) -> "Task":
        """This cell with fewer samples, and with targets that so few can reach."""
        least_target = min(_FAILURES_IN_A_TRIAL / samples, _GREATEST_TARGET)
        targets = [max(pf, least_target) for pf in self.targets or (_GREATEST_TARGET,)]
        sweep = self.sweep.model_copy(update={"samples": samples})
        return replace(self, sweep=sweep, targets=tuple(dict.fromkeys(targets)))


@dataclass(frozen=True)
class Outcome:
    """What came of a task.

    Attributes
    ----------
    key : str
        The task's key.
    rows : tuple of dict
        A row of the factors table for each target.
    seconds : float
        The time that the task took.
    reason : str
        Why it failed. Empty if it did not.
    details : str
        More about the failure, such as a traceback.
    bad_input : bool
        Whether the input is at fault, so that another attempt would fail too.
    curve : Curve or None
        The strength curve, if making it was the task.
    """

    key: str
    rows: tuple[dict[str, Any], ...] = ()
    seconds: float = 0.0
    reason: str = ""
    details: str = ""
    bad_input: bool = False
    curve: "Curve | None" = None


def compute(task: Task | None) -> Outcome:
    """Do a task on one thread, or pause briefly if there is none.

    An error comes back in the outcome, so that it stops no other task.
    """
    if task is None:
        time.sleep(_PAUSE_SECONDS)
        return Outcome("")
    # Threads in BLAS would crowd the other workers, and could change the last digit of a sum.
    with _thread_pools().limit(limits=1):
        start = time.perf_counter()
        try:
            # In a context of its own, so that a received curve does not outlast the task.
            outcome = contextvars.copy_context().run(_do, task)
        except InputError as error:
            return Outcome(task.key, reason=str(error), bad_input=True)
        except Exception as error:
            reason = findings.cell_raised_error(type(error).__name__, str(error))
            return Outcome(task.key, reason=reason, details=traceback.format_exc())
    return replace(outcome, seconds=time.perf_counter() - start)


def _do(task: Task) -> Outcome:
    from slopecal.calibration.psi.curve import RECEIVED_CURVE, strength_curve
    from slopecal.calibration.sweeps.cell import calibrate_cell

    curve_key = task.curve_key
    if curve_key and not task.targets:
        return Outcome(task.key, curve=strength_curve(curve_key))
    if curve_key and task.curve:
        RECEIVED_CURVE.set((curve_key, task.curve))
    rows = calibrate_cell(task.sweep, task.point, task.targets, task.circles_only)
    return Outcome(task.key, rows=tuple(rows))


@functools.cache
def _thread_pools() -> Any:
    """The controller of the thread pools of NumPy's and SciPy's libraries."""
    import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, which must be loaded first
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
