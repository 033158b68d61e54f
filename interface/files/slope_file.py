"""Read slope files."""

from pathlib import Path, PureWindowsPath
from typing import Any

from slopecal.files.toml import check_headings, naming, read_toml
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

#: A table with any of these keys describes a distribution.
_DISTRIBUTION_KEYS = {"mean", "cov", "sd", "distribution", "autocorrelation", "nominal"}


def load_slope(path: Path | str) -> Slope:
    """Read a slope file.

    Parameters
    ----------
    path : Path or str
        A TOML file whose keys are the arguments of `Slope`. A value written as
        ``{ mean = 9, cov = 0.2 }`` becomes a `RandomVariable`. A file of pore pressures is named
        relative to this one, and the slope holds its points.

    Returns
    -------
    Slope
        The slope, checked.

    Raises
    ------
    InputError
        If the file cannot be read or is faulty. The message names the file and the key.

    Warns
    -----
    InputWarning
        If the file is not Unicode, and was read as Windows-1252.

    Examples
    --------
    >>> from slopecal import load_slope, write_example
    >>> (path,) = write_example("loehr_slope")
    >>> slope = load_slope(path)
    >>> slope.units, slope.geometry.height
    ('us', 30.0)
    """
    with naming(path):
        tables = read_toml(Path(path))
        if "grid" in tables:
            raise InputError("is a sweep file, for `slopecal calibrate`; give a slope file")
        check_headings(tables, {"": ("title", "units", "model_error")})
        return slope_from_tables(_with_field_read(tables, Path(path).parent))


def _with_field_read(tables: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The tables with the points of any file that `water.pore_pressures` names, in its place."""
    water = tables.get("water")
    if not isinstance(water, dict) or not isinstance(water.get("pore_pressures"), str):
        return tables
    from slopecal.files.seepage.reader import load_pore_pressures  # slow to import

    name = water["pore_pressures"]
    # The rest is checked first, since the file is read in the slope's units.
    rest = {key: value for key, value in water.items() if key != "pore_pressures"}
    slope = slope_from_tables(tables | {"water": rest})
    try:
        if not name.strip() or "\0" in name:
            raise InputError("must be a list of [x, y, u] points, or a file's name")
        file = folder / PureWindowsPath(name).as_posix()
        points = load_pore_pressures(file, slope.units, slope.water_unit_weight)
    except InputError as error:
        raise InputError(str(error), "water.pore_pressures") from None
    return tables | {"water": rest | {"pore_pressures": points}}


def slope_from_tables(tables: dict[str, Any]) -> Slope:
    """A slope from plain tables, as a file or `Slope.model_dump` gives them."""
    return Slope(**{key: _with_variables(value, key) for key, value in tables.items()})


def _with_variables(value: Any, key: str) -> Any:
    """Turn each table that describes a distribution into a `RandomVariable`.

    `key` is where `value` stands in the file, as in ``layers[2].cohesion``.
    """
    if isinstance(value, list | tuple):
        return [_with_variables(item, f"{key}[{number}]") for number, item in enumerate(value, 1)]
    if not isinstance(value, dict):
        return value
    # At the top level only model_error is a quantity. The rest are tables such as a layer.
    is_quantity = "." in key or key == "model_error"
    if is_quantity and _DISTRIBUTION_KEYS & value.keys():
        try:
            return RandomVariable(**value)
        except InputError as error:
            raise error.within(key) from None
    return {name: _with_variables(item, f"{key}.{name}") for name, item in value.items()}
