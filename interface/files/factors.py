"""Export a sweep's factors for a spreadsheet."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from slopecal.calibration.results.reading import load_factors
from slopecal.calibration.results.store import Calibration
from slopecal.files.paths import check_suffix
from slopecal.files.tables import write_table


def export_factors(factors: Calibration | Path | str, path: Path | str) -> Path:
    """Write a sweep's table of factors as CSV or as a workbook.

    Parameters
    ----------
    factors : Calibration, Path or str
        A sweep's result, or its folder.
    path : Path or str
        The file to write or replace, ending in .csv or .xlsx. A workbook has a second sheet that
        says how the factors were made.

    Returns
    -------
    Path
        The file written.

    Raises
    ------
    InputError
        If `path` has another suffix or cannot be written, or if the folder holds no results.
    """
    check_suffix(Path(path), (".csv", ".xlsx"))
    calibration = factors if isinstance(factors, Calibration) else load_factors(factors)
    about = {
        **calibration.sweep,
        "missing_rows": calibration.missing,
        "versions": calibration.versions,
    }
    return write_table(calibration.table, path, about=dict(_flattened(about)))


def _flattened(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value in nested tables, under a dotted key and in a form that fits one cell."""
    for key, value in tables.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list) or key == "seed":  # a spreadsheet keeps only 15 digits
            yield prefix + key, json.dumps(value, ensure_ascii=False)
        else:
            yield prefix + key, value
