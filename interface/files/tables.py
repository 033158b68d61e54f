"""Write tables as Parquet, CSV or a workbook."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.results.parts import write_atomically
from slopecal.files.paths import check_suffix, writing
from slopecal.stability.model.inputs import InputError

TABLE_SUFFIXES = (".csv", ".parquet", ".xlsx")
#: The most rows that a workbook's sheet can have, headings included.
_SHEET_ROWS = 2**20
#: Rows become Python objects this many at a time, to bound the memory used.
_BATCH_ROWS = 10_000
# The widths of a workbook's columns, in characters.
_LEAST_COLUMN_WIDTH = 11
_ABOUT_KEY_WIDTH = 28
#: A spreadsheet runs text that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(
    table: pa.Table | Mapping[str, Any], path: Path | str, about: Mapping[str, Any] | None = None
) -> Path:
    """Write a table, or named columns, in the format that the suffix names.

    A workbook lists `about` on a second sheet.
    """
    path = Path(path)
    table = pa.table(table)
    suffix = check_suffix(path, TABLE_SUFFIXES)
    if suffix == ".xlsx" and len(table) >= _SHEET_ROWS:
        raise InputError(f"cannot hold {len(table):,} rows; write .csv instead", str(path))
    with writing(path):
        if suffix == ".xlsx":
            content = _as_workbook(table, about or {})
        elif suffix == ".csv":
            content = _as_csv(table)
        else:
            content = _as_parquet(table)
        write_atomically(path, content)
    return path


def _rows(table: pa.Table) -> Iterator[Iterable[Any]]:
    """The headings, and then each row of values."""
    yield table.column_names
    for batch in table.to_batches(_BATCH_ROWS):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _as_workbook(table: pa.Table, about: Mapping[str, Any]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("slopecal")
    sheet.freeze_panes = "A2"
    for number, name in enumerate(table.column_names, 1):
        width = max(len(name) + 2, _LEAST_COLUMN_WIDTH)
        sheet.column_dimensions[get_column_letter(number)].width = width
    _append_rows(sheet, _rows(table))
    if about:
        about_sheet = book.create_sheet("about")
        about_sheet.column_dimensions["A"].width = _ABOUT_KEY_WIDTH
        _append_rows(about_sheet, about.items())
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _append_rows(sheet: Any, rows: Iterable[Iterable[Any]]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def as_cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):  # a workbook has no such numbers
            value = None if math.isnan(value) else str(value)
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"  # text, even if it starts like a formula
        return cell

    for row in rows:
        sheet.append(list(map(as_cell, row)))


def _as_parquet(table: pa.Table) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(table, buffer)
    return buffer.getvalue()


def _as_csv(table: pa.Table) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_escape_formula, row) for row in _rows(table))
    text = buffer.getvalue()
    # Excel recognises UTF-8 only by its byte order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _escape_formula(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
