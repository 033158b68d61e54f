"""Read slope files."""

from pathlib import Path
from typing import Any

from slopecal.files.toml import check_headings, naming, read_toml
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

#: A table with any of these keys describes a distribution.
_DISTRIBUTION_KEYS = {"mean", "cov", "sd", "distribution", "autocorrelation"}


def load_slope(path: Path | str) -> Slope:
    """Read a slope file.

    Parameters
    ----------
    path : Path or str
        A TOML file whose keys are the arguments of `Slope`. A value written as
        ``{ mean = 9, cov = 0.2 }`` becomes a `RandomVariable`.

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
        return slope_from_tables(tables)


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
