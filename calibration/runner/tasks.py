"""What a worker is given, what it does, and what it hands back.

A worker imports this before it can ignore Ctrl-C, so the heavy imports wait until they are needed.
"""

import contextlib
import contextvars
import functools
import math
import os
import signal
import threading
import time
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slopecal.calibration.psi.curve import Curve
    from slopecal.calibration.sweeps.sweep import Sweep

_REST_SECONDS = 0.02


@dataclass(frozen=True)
class Task:
    """One cell, and those of its targets that are still wanted. With none, only its curve is."""

    key: str
    sweep: "Sweep"
    point: Mapping[str, Any]
    targets: tuple[float, ...]
    curve: "Curve | None" = None

    @property
    def slope(self) -> tuple[Any, ...] | None:
        """The arguments of the `strength_curve` that the cell looks up, if it is of that kind."""
        from slopecal.calibration.sweeps.cell import curve_arguments

        return curve_arguments(self.sweep, self.point)

    def with_samples(self, samples: int) -> "Task":
        """A trial of this cell, with targets that so few samples can reach."""
        targets = tuple({max(pf, min(20 / samples, 0.5)): None for pf in self.targets or (0.5,)})
        return replace(
            self, sweep=self.sweep.model_copy(update={"samples": samples}), targets=targets
        )


@dataclass(frozen=True)
class Outcome:
    """A cell's rows, or the reason that it has none. Bad input would fail again."""

    key: str
    rows: tuple[dict[str, Any], ...] = ()
    seconds: float = 0.0
    reason: str = ""
    details: str = ""
    bad_input: bool = False
    curve: "Curve | None" = None


def compute(task: Task | None) -> Outcome:
    """Do a task on one thread, or rest. A failure comes back as a value, and spoils no other."""
    from slopecal.stability.model.inputs import InputError

    if task is None:
        time.sleep(_REST_SECONDS)
        return Outcome("")
    with _thread_pools().limit(limits=1):
        start = time.perf_counter()
        try:
            outcome = contextvars.copy_context().run(_work, task)
        except InputError as error:
            return Outcome(task.key, reason=str(error), bad_input=True)
        except Exception as error:
            reason = f"{type(error).__name__}: {error}".removesuffix(": ")
            return Outcome(task.key, reason=reason, details=traceback.format_exc())
    return replace(outcome, seconds=time.perf_counter() - start)


def _work(task: Task) -> Outcome:
    from slopecal.calibration.psi.curve import KNOWN, strength_curve
    from slopecal.calibration.sweeps.cell import calibrate_cell

    if task.slope and not task.targets:
        return Outcome(task.key, curve=strength_curve(*task.slope))
    if task.slope and task.curve:
        KNOWN.set((task.slope, task.curve))
    return Outcome(task.key, tuple(calibrate_cell(task.sweep, task.point, task.targets)))


@functools.cache
def _thread_pools() -> Any:
    """Threads in BLAS would crowd the other workers, and could change a sum's last digit."""
    import scipy.linalg  # noqa: F401 - it brings a BLAS of its own
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def compile_kernels(tasks: Iterable[Task]) -> None:
    """Fill this machine's kernel cache for these cells, once, so that workers only load from it.

    Without a writable cache there is nothing to share, and each worker compiles for itself.
    """
    from filelock import FileLock

    from slopecal.kernels.jit import cache_folder

    for kind, task in {_kind(task): task for task in tasks}.items():
        ready = cache_folder() / f"{kind}.ready"
        with contextlib.suppress(OSError):
            if not ready.exists():
                cache_folder().mkdir(parents=True, exist_ok=True)
                with FileLock(cache_folder() / "compiling.lock"):
                    if not ready.exists() and compute(task.with_samples(2048)).rows:
                        ready.touch()


def _kind(task: Task) -> str:
    """Cells of one kind call the same kernels."""
    sweep, point = task.sweep, task.point
    traits = (
        sweep.slopes,
        task.slope,
        point["load_factor"] != 1.0,
        point["lambda_cphi"] == math.inf,
    )
    return f"{sweep.method}-{sweep.surface}-{''.join(str(int(bool(t))) for t in traits)}"


def serve(parent: int) -> None:
    """Start a local worker: leave Ctrl-C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
