"""A sweep's factors for a spreadsheet."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from slopecal.calibration.results.reading import load_factors
from slopecal.calibration.results.store import Calibration
from slopecal.files.tables import check_suffix, write_table


def export_factors(factors: Calibration | Path | str, path: Path | str) -> Path:
    """Write a calibration, or a result folder, as .csv or .xlsx.

    A workbook has a second sheet that says how the factors were made.
    """
    check_suffix(Path(path), (".csv", ".xlsx"))
    found = factors if isinstance(factors, Calibration) else load_factors(factors)
    about = {**found.sweep, "missing_rows": found.missing, "versions": found.versions}
    return write_table(found.table, path, about=dict(_flat(about)))


def _flat(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tables.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            text = isinstance(value, list) or key == "seed"  # a spreadsheet keeps only 15 digits
            yield prefix + key, json.dumps(value, ensure_ascii=False) if text else value
