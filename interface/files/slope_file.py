"""Slope files."""

from pathlib import Path
from typing import Any

from slopecal.files.toml import check_places, naming, read_toml
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

_RANDOM_KEYS = {"mean", "cov", "sd", "distribution", "autocorrelation"}


def load_slope(path: Path | str) -> Slope:
    """Read a slope file. Raises `InputError`, naming the file and the key, if it is faulty."""
    with naming(path):
        tables = read_toml(Path(path))
        if "grid" in tables:
            raise InputError("is a sweep file, for `slopecal calibrate`; give a slope file")
        check_places(tables, {"": ("title", "units", "model_error")})
        return slope_from_tables(tables)


def slope_from_tables(tables: dict[str, Any]) -> Slope:
    """A slope from plain tables, as a file or `Slope.model_dump` gives them."""
    return Slope(**{key: _with_variables(value, key) for key, value in tables.items()})


def _with_variables(value: Any, key: str) -> Any:
    """Turn each table that describes a distribution into a `RandomVariable`."""
    if isinstance(value, list | tuple):
        return [_with_variables(item, f"{key}[{i}]") for i, item in enumerate(value, 1)]
    if not isinstance(value, dict):
        return value
    is_entry = "." not in key and key != "model_error"
    if is_entry or not _RANDOM_KEYS & value.keys():
        return {name: _with_variables(item, f"{key}.{name}") for name, item in value.items()}
    try:
        return RandomVariable(**value)
    except InputError as error:
        raise error.within(key) from None
