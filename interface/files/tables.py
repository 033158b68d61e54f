"""Write tables as Parquet, CSV or a workbook."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.calibration.results.parts import write_atomically
from slopecal.stability.model.inputs import InputError

TABLE_SUFFIXES = (".csv", ".parquet", ".xlsx")
_SHEET_ROWS = 2**20
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Make the folder of `path`, and turn a failure to write inside into one clear error."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        remedy = "close it if it is open, or choose another folder"
        raise InputError(
            f"cannot be written ({error.strerror or error}); {remedy}", str(path)
        ) from None


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"must end in {' or '.join(suffixes)}", str(path))
    return path.suffix.lower()


def write_table(
    table: pa.Table | Mapping[str, Any], path: Path | str, about: Mapping[str, Any] | None = None
) -> Path:
    """Write a table, or named columns, in the format that the suffix names.

    A workbook lists `about` on a second sheet.
    """
    path, table = Path(path), pa.table(table)
    suffix = check_suffix(path, TABLE_SUFFIXES)
    if suffix == ".xlsx" and len(table) >= _SHEET_ROWS:
        raise InputError(f"cannot hold {len(table):,} rows; write .csv instead", str(path))
    with writing(path):
        if suffix == ".xlsx":
            content = _workbook(table, about or {})
        else:
            content = _csv(table) if suffix == ".csv" else _parquet(table)
        write_atomically(path, content)
    return path


def _rows(table: pa.Table) -> Iterator[Iterable[Any]]:
    yield table.column_names
    for batch in table.to_batches(10_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _workbook(table: pa.Table, about: Mapping[str, Any]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book, buffer = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("slopecal")
    sheet.freeze_panes = "A2"
    for i, name in enumerate(table.column_names, 1):
        sheet.column_dimensions[get_column_letter(i)].width = max(len(name) + 2, 11)

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):  # a workbook has no such numbers
            value = None if math.isnan(value) else str(value)
        if isinstance(value, str):
            value = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            value.data_type = "s"  # text, even if it starts like a formula
        return value

    for row in _rows(table):
        sheet.append(list(map(cell, row)))
    if about:
        notes = book.create_sheet("about")
        notes.column_dimensions["A"].width = 28
        for row in about.items():
            notes.append(list(map(cell, row)))
    book.save(buffer)
    return buffer.getvalue()


def _parquet(table: pa.Table) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(table, buffer)
    return buffer.getvalue()


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if risky else value


def _csv(table: pa.Table) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_as_text, row) for row in _rows(table))
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark
