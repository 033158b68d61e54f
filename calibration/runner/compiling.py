"""Compile the kernels once on a machine, so that its workers only load them from the cache."""

import contextlib
import math
from collections.abc import Iterable

from filelock import FileLock

from slopecal.calibration.runner.tasks import Task, compute
from slopecal.kernels import jit

#: Enough samples for a trial to call every kernel that its cell does.
WARM_UP_SAMPLES = 2048


def compile_kernels(tasks: Iterable[Task]) -> None:
    """Fill the kernel cache for these cells, by a short trial of one cell of each kind.

    Without a writable cache there is nothing to share, and each worker compiles for itself.
    """
    task_of_each_kind = {_kind(task): task for task in tasks}
    for kind, task in task_of_each_kind.items():
        with contextlib.suppress(OSError):
            _compile_once(kind, task)


def _compile_once(kind: str, task: Task) -> None:
    cache = jit.cache_folder()
    marker = cache / f"{kind}.ready"
    if marker.exists():
        return
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(cache / "compiling.lock"):
        if marker.exists():  # another process compiled them while this one waited
            return
        if compute(task.as_trial(WARM_UP_SAMPLES)).rows:
            marker.touch()


def _kind(task: Task) -> str:
    """A name, such as ``bishop-search-0100``, shared by cells that call the same kernels."""
    has_own_slope = bool(task.sweep.slopes)
    uses_curve = task.curve_key is not None
    has_load_factor = task.point["load_factor"] != 1.0
    is_cohesionless = task.point["lambda_cphi"] == math.inf
    traits = (has_own_slope, uses_curve, has_load_factor, is_cohesionless)
    digits = "".join("1" if trait else "0" for trait in traits)
    return f"{task.sweep.method}-{task.sweep.surface}-{digits}{_polyline_suffix(task)}"


def _polyline_suffix(task: Task) -> str:
    """Marks a cell that searches polylines, for every sample or for one look."""
    from slopecal.stability.other_shapes import is_one_uniform_soil

    slope = task.sweep.slopes.get(task.point["slope_file"])
    if slope is None or task.circles_only:
        return ""
    if slope.search.noncircular:
        return "-any"
    return "" if is_one_uniform_soil(slope) else "-look"
