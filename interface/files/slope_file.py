"""Read slope files."""

import warnings
from pathlib import Path, PureWindowsPath
from typing import Any

from slopecal.files.models import findings
from slopecal.files.models.draft import Draft
from slopecal.files.models.reader import is_model, read_model
from slopecal.files.paths import naming
from slopecal.files.toml import check_headings, read_toml
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.findings import reworded
from slopecal.stability.model.inputs import InputError, InputWarning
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
        relative to this one, and the slope holds its points. A ``.slim``, ``.sli`` or ``.stix``
        file is read as by `import_model`, and a choice may follow its name, as in
        ``dike.stix#scenario=2#stage=1``.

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
        If the file is not Unicode, and was read as Windows-1252. For another program's model, one
        for each thing that is not imported, guessed or adjusted.

    Examples
    --------
    >>> from slopecal import load_slope, write_example
    >>> (path,) = write_example("loehr_slope")
    >>> slope = load_slope(path)
    >>> slope.units, slope.geometry.height
    ('us', 30.0)
    """
    with naming(path):
        if is_model(Path(path)):
            return _load_model(Path(path))
        tables = read_toml(Path(path))
        _refuse_blank_layers(tables.get("layers"))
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


def _load_model(path: Path) -> Slope:
    draft = read_model(path)
    if draft.unfinished_layers:
        raise InputError(
            f"gives no strength that slopecal can use to {', '.join(draft.unfinished_layers)}; "
            "write a slope file with `slopecal import`, and fill in the strengths there"
        )
    slope = slope_from_draft(draft)
    if draft.choices:
        draft.warn(findings.import_chose(draft.source))
    for warning in draft.warnings:
        warnings.warn(reworded(warning, f"{path.name}: {warning}"), InputWarning, stacklevel=3)
    return slope


def slope_from_draft(draft: Draft) -> Slope:
    """The slope of another program's model."""
    try:
        return slope_from_tables(draft.tables)
    except InputError as error:
        raise InputError(f"does not make a valid slope ({error})") from None


def _refuse_blank_layers(layers: Any) -> None:
    """An imported drawing gives its layers a place, and nothing else."""
    for number, layer in enumerate(layers if isinstance(layers, list) else [], 1):
        if isinstance(layer, dict) and layer.keys() == {"name", "polygon"}:
            raise InputError(
                f"{layer['name']!r} has no weight or strength yet; fill in unit_weight, cohesion "
                "and friction_angle for each layer",
                f"layers[{number}]",
            )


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
