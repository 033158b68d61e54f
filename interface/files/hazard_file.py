"""Read a hazard curve from a CSV file or a workbook."""

import re
from pathlib import Path

from slopecal.files.paths import naming
from slopecal.files.sheets.numbers import Notation
from slopecal.files.sheets.reader import MOST_MEGABYTES, read_sheets
from slopecal.files.sheets.sheet import Row, Sheet
from slopecal.files.text import read_bytes
from slopecal.reliability.hazards.hazard import Hazard
from slopecal.stability.model.inputs import InputError

_COLUMNS = ("value", "annual_exceedance")
_UNIT = re.compile(r"[(\[].*[)\]]$")


def load_hazard(path: Path | str) -> Hazard:
    """Read a hazard curve.

    Parameters
    ----------
    path : Path or str
        A CSV file or a workbook with the columns ``value`` and ``annual_exceedance``. Titles above
        the headings, a unit in brackets after one, and other columns are ignored.

    Returns
    -------
    Hazard
        The curve, checked.

    Raises
    ------
    InputError
        If the file cannot be read, lacks a column, or has a cell that is not a number.

    Examples
    --------
    >>> from slopecal import load_hazard, write_example
    >>> _, flood = write_example("river_dike")
    >>> max(load_hazard(flood).annual_exceedance)
    1.0
    """
    with naming(path):
        sheets = read_sheets(read_bytes(Path(path), MOST_MEGABYTES), _count_headings)
        tables = [
            (sheet, start)
            for sheet in sheets
            if (start := sheet.header_index(_count_headings)) is not None
            and _count_headings(sheet.rows[start]) == len(_COLUMNS)
        ]
        if not tables:
            raise InputError("needs a row with the headings value and annual_exceedance")
        if len(tables) > 1:
            names = " and ".join(repr(sheet.name) for sheet, _ in tables[:2])
            raise InputError(f"has a hazard on each of the sheets {names}; keep one")
        return _hazard_on(*tables[0])


def _heading(row: Row, column: int) -> str:
    """A cell in the form of `_COLUMNS`: "Annual exceedance (1/yr)" is ``annual_exceedance``."""
    return re.sub(r"[\s_-]+", "_", _UNIT.sub("", row.text(column).strip()).strip().lower())


def _headings(row: Row) -> list[str]:
    return [_heading(row, column) for column in range(len(row.cells))]


def _count_headings(row: Row) -> int:
    return len(set(_headings(row)).intersection(_COLUMNS))


def _hazard_on(sheet: Sheet, start: int) -> Hazard:
    header, *rows = sheet.rows[start:]
    headings = _headings(header)
    for name in _COLUMNS:
        if headings.count(name) > 1:
            raise InputError(f"has two columns of {name}; keep one", sheet.position(header))
    columns = [headings.index(name) for name in _COLUMNS]
    if re.search(r"%|per ?cent", header.text(columns[1]), re.IGNORECASE):
        raise InputError("must be a probability, as 0.01 for 1 %", _COLUMNS[1])
    sheet.check_widths(header, rows)
    notation = sheet.notation(rows)
    rows = [row for row in rows if any(row.text(column) for column in columns)]
    if len(rows) < 2:
        raise InputError("needs two or more rows of numbers under its headings")
    values, exceedance = (
        tuple(_number(sheet, row, column, name, notation) for row in rows)
        for column, name in zip(columns, _COLUMNS, strict=True)
    )
    return Hazard(values=values, annual_exceedance=exceedance)


def _number(sheet: Sheet, row: Row, column: int, name: str, notation: Notation) -> float:
    try:
        return notation.number(row.cell(column))
    except InputError as error:
        problem = f"{row.text(column)!r:.40} {error.problem}" if row.text(column) else "is empty"
        raise InputError(problem, f"{sheet.position(row)}, {name}") from None
