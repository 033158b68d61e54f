"""Sweep files."""

import warnings
from pathlib import Path, PureWindowsPath
from typing import Any

from slopecal.calibration.sweeps.grid import SweepGrid
from slopecal.calibration.sweeps.sweep import Sweep, SweepSoil, cautions
from slopecal.files.slope_file import load_slope
from slopecal.files.toml import check_places, naming, read_toml
from slopecal.stability.model.inputs import InputError, InputWarning
from slopecal.stability.model.slope import Slope

MOST_SLOPE_FILES = 1000


def load_sweep(path: Path | str) -> Sweep:
    """Read a sweep file, and any slope files that it names, which lie relative to it."""
    with naming(path):
        tables = read_toml(Path(path))
        if "geometry" in tables:
            raise InputError("is a slope file; give a sweep file, which has a [grid]")
        if "slopes" in tables:
            raise InputError("unknown key; name slope files with slope_file under [grid]", "slopes")
        check_places(
            tables,
            {
                "": Sweep.model_fields.keys() - {"grid", "soil", "slopes"},
                "grid": {*SweepGrid.model_fields, "slope_file"},
                "soil": SweepSoil.model_fields,
            },
        )
        grid = tables.get("grid")
        if isinstance(grid, dict) and "slope_file" in grid:
            tables["slopes"] = _slopes(grid.pop("slope_file"), Path(path).parent)
        sweep = Sweep(**tables)
    for caution in cautions(sweep):
        warnings.warn(caution, InputWarning, stacklevel=2)
    return sweep


def _slopes(names: Any, folder: Path) -> dict[str, Slope]:
    names = names if isinstance(names, list) else [names]
    if not 0 < len(names) <= MOST_SLOPE_FILES or not all(
        isinstance(n, str) and "\0" not in n for n in names
    ):
        wanted = f"must be a file's name, or a list of up to {MOST_SLOPE_FILES:,}"
        raise InputError(wanted, "grid.slope_file")
    return {name: load_slope(folder / PureWindowsPath(name).as_posix()) for name in names}
