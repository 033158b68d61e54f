"""Write tables as Parquet, CSV or a workbook."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from slopecal.stability.inputs import InputError

TABLE_SUFFIXES = (".csv", ".parquet", ".xlsx")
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


def write_table(table: pa.Table | Mapping[str, Any], path: Path | str) -> Path:
    """Write a table, or named columns, in the format that the suffix names."""
    path, formats = Path(path), {".csv": _csv, ".parquet": _parquet, ".xlsx": _workbook}
    content = formats[check_suffix(path, TABLE_SUFFIXES)](pa.table(table))
    with writing(path):
        path.write_bytes(content)
    return path


def _workbook(table: pa.Table) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book, buffer = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("slopecal")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):  # a workbook has no such numbers
            value = None if math.isnan(value) else str(value)
        if isinstance(value, str):
            value = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            value.data_type = "s"  # text, even if it starts like a formula
        return value

    for row in [table.column_names, *(row.values() for row in table.to_pylist())]:
        sheet.append(list(map(cell, row)))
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
    rows = [table.column_names, *(row.values() for row in table.to_pylist())]
    csv.writer(buffer).writerows(map(_as_text, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark
