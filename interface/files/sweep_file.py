"""Read sweep files."""

from pathlib import Path, PureWindowsPath
from typing import Any

from slopecal.calibration.sweeps.cautions import warn_about
from slopecal.calibration.sweeps.sweep import Sweep, SweepGrid, SweepSoil
from slopecal.files.paths import naming
from slopecal.files.slope_file import load_slope
from slopecal.files.toml import check_headings, read_toml
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

MOST_SLOPE_FILES = 1000


def load_sweep(path: Path | str) -> Sweep:
    """Read a sweep file, and any slope files that it names.

    Parameters
    ----------
    path : Path or str
        A TOML file whose keys are the arguments of `Sweep`. Slope files are named by `slope_file`
        under ``[grid]``, relative to this file's folder.

    Returns
    -------
    Sweep
        The sweep, checked and ready for `calibrate`.

    Raises
    ------
    InputError
        If a file cannot be read or is faulty. The message names the file and the key.

    Warns
    -----
    InputWarning
        If a value is allowed but is probably a slip or has no effect, or if a file is not Unicode.
    """
    with naming(path):
        tables = read_toml(Path(path))
        _check_layout(tables)
        grid = tables.get("grid")
        if isinstance(grid, dict) and "slope_file" in grid:
            tables["slopes"] = _load_slopes(grid.pop("slope_file"), Path(path).parent)
        sweep = Sweep(**tables)
        warn_about(sweep)
    return sweep


def _check_layout(tables: dict[str, Any]) -> None:
    if "geometry" in tables:
        raise InputError("is a slope file; give a sweep file, which has a [grid]")
    if "slopes" in tables:
        raise InputError("unknown key; name slope files with slope_file under [grid]", "slopes")
    check_headings(
        tables,
        {
            "": Sweep.model_fields.keys() - {"grid", "soil", "slopes"},
            "grid": {*SweepGrid.model_fields, "slope_file"},
            "soil": SweepSoil.model_fields,
        },
    )


def _load_slopes(slope_file: Any, folder: Path) -> dict[str, Slope]:
    """The slopes that `slope_file` names. Either kind of slash separates folders."""
    names = slope_file if isinstance(slope_file, list) else [slope_file]
    are_names = all(isinstance(name, str) and "\0" not in name for name in names)
    if not (are_names and 0 < len(names) <= MOST_SLOPE_FILES):
        problem = f"must be a file's name, or a list of up to {MOST_SLOPE_FILES:,}"
        raise InputError(problem, "grid.slope_file")
    return {name: load_slope(folder / PureWindowsPath(name).as_posix()) for name in names}
