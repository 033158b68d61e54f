"""A CSV file or a workbook as rows of cells."""

import csv
import io
import itertools
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from slopecal.files.lab.headings import heading, role, unit_of
from slopecal.files.lab.ledger import UNCOMPUTED, Ledger
from slopecal.files.lab.numbers import Cell, is_number, split_number, text_of
from slopecal.stability.model.inputs import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 500
MOST_UNPACKED_MEGABYTES = 200
#: Headings must stand within this many rows that are not empty.
HEAD_ROWS = 100
_SHEET_ROWS = 1_048_576


class Row(NamedTuple):
    """A row that is not empty, and its number as the user sees it."""

    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        return text_of(self.cell(column))


@dataclass(frozen=True)
class Sheet:
    """A CSV file has a `delimiter`, and a workbook's sheet a `name`."""

    rows: list[Row]
    name: str = ""
    delimiter: str = ""

    def place(self, row: Row) -> str:
        return f"sheet {self.name!r} row {row.number}" if self.name else f"line {row.number}"


def is_quantity(cell: Cell) -> bool:
    """Whether a cell is a number, with or without a unit."""
    parts = split_number(text_of(cell))
    return bool(parts and (not parts[2] or unit_of(parts[2])))


def header_score(row: Row) -> int:
    """How many headings a row holds; 0 unless they include a result, and no number."""
    if any(map(is_quantity, row.cells)):
        return 0
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
    roles = [found[0] for text in texts if (found := role(text))]
    results = sum(bool(heading(text)) for text in texts)
    is_long = "value" in roles and ("property" in roles or "test" in roles)
    return len(roles) + results if results or is_long else 0


def csv_sheet(text: str) -> Sheet:
    """Split with the delimiter under which the most headings are understood."""

    def merit(delimiter: str) -> tuple[int, int]:
        head = list(itertools.islice(_csv_rows(text, delimiter), HEAD_ROWS))
        score = max(map(header_score, head), default=0)
        return score, 0 if score else sum(len(row.cells) for row in head)

    delimiter = max("\t;,|", key=merit)  # a lone column is not split at its decimal commas
    return Sheet(_limited(_csv_rows(text, delimiter)), delimiter=delimiter)


def _csv_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if tidy := [_tidy(cell) for cell in cells] if any(map(str.strip, cells)) else []:
                if any("\n" in c and c.count(delimiter) >= max(len(cells), 3) for c in cells):
                    raise csv.Error
                yield Row(line, tidy)
            line = reader.line_num + 1
    except csv.Error:
        problem = "has a quote that is not closed, or a very long cell; correct it"
        raise InputError(problem, f"line {line}") from None


def _tidy(text: str) -> Cell:
    return " ".join(text.replace("\ufeff", "").replace("\u200b", "").split())


def _limited(rows: Iterator[Row]) -> list[Row]:
    kept: list[Row] = []
    for row in rows:
        if len(kept) == MOST_ROWS:
            raise InputError(f"has more than the limit of {MOST_ROWS:,} rows; split it")
        if any(cell != "" for cell in row.cells[MOST_COLUMNS:]):
            raise InputError(f"has more than the limit of {MOST_COLUMNS} columns; remove some")
        del row.cells[MOST_COLUMNS:]
        kept.append(row)
    return kept


def check_widths(sheet: Sheet, header: Row, rows: list[Row], ledger: Ledger) -> None:
    """In a CSV file, a stray delimiter moves values into the wrong columns."""
    if not sheet.delimiter or not rows:
        return
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    width = len(header.cells)
    for row in rows:
        if any(row.cells[width:]) or len(row.cells) > max(width, usual):
            raise InputError(
                f"has {len(row.cells)} cells under {width} headings; write decimals with a point, "
                f"and put text that holds {sheet.delimiter!r} in quotes",
                sheet.place(row),
            )
        if len(row.cells) < width and any(map(is_number, row.cells)):
            ledger.note("Rows with fewer cells than headings, read from the left", sheet.place(row))


def workbook_sheets(content: bytes, ledger: Ledger) -> list[Sheet]:
    """The visible sheets, with formulas at the values that were saved with them."""
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MOST_UNPACKED_MEGABYTES * 1_000_000:
            raise InputError(f"unpacks to over the limit of {MOST_UNPACKED_MEGABYTES} MB; split it")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
                for saved in (True, False)
            )
            sheets = []
            for page, twin in zip(values.worksheets, formulas.worksheets, strict=True):
                if page.sheet_state == "visible":
                    sheets.append(Sheet(_limited(_page_rows(page, twin)), page.title))
                else:
                    ledger.unused.append(f"sheet {page.title!r} (hidden)")
            return sheets
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever zipfile, zlib and the XML parser raise
        raise InputError("is damaged, or not an xlsx workbook; save it as xlsx or CSV") from None


def _page_rows(page: Any, twin: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs record them wrongly
    twin.reset_dimensions()
    pairs = itertools.islice(zip(page.iter_rows(), twin.iter_rows(), strict=True), _SHEET_ROWS)
    for number, (saved, typed) in enumerate(pairs, 1):
        cells = [_page_cell(*pair) for pair in zip(saved, typed, strict=True)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, cells)


def _page_cell(saved: Any, typed: Any) -> Cell:
    if saved.value is None:
        # A formula that gave empty text is saved with the type "str".
        return UNCOMPUTED if typed.data_type == "f" and saved.data_type != "str" else ""
    return float(saved.value) if type(saved.value) in (int, float) else _tidy(str(saved.value))
