"""Run a sweep's cells over the cores."""

from collections.abc import Callable
from pathlib import Path

from joblib import Parallel, delayed

from slopecal.calibration.cell import calibrate_cell
from slopecal.calibration.store import Calibration, assemble, save
from slopecal.calibration.sweep import Sweep


def calibrate(
    sweep: Sweep,
    out: Path | str | None = None,
    *,
    jobs: int = -1,
    progress: Callable[[int, int], object] | None = None,
) -> Calibration:
    """Calibrate every point of a sweep, and store the factors in the folder `out`, if given.

    The result does not depend on `jobs`, the number of processes (-1 for one a core). `progress`
    is called with the cells done and their total.
    """
    points, rows = list(sweep.points()), []
    tasks = (delayed(calibrate_cell)(sweep, point, sweep.grid.target_pf) for point in points)
    for done, cell in enumerate(Parallel(jobs, return_as="generator")(tasks), 1):
        rows += cell
        if progress:
            progress(done, len(points))
    calibration = assemble(sweep, rows)
    if out is not None:
        save(calibration, Path(out))
    return calibration
