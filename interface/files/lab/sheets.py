"""Rows of cells, whether from a CSV file or a workbook, and the limits on their size."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from slopecal.files.lab.headings import parse_heading, parse_role
from slopecal.files.lab.numbers import Cell, split_number, text_of
from slopecal.files.lab.phrases import unit_of
from slopecal.stability.model.inputs import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 500
MOST_UNPACKED_MEGABYTES = 200
#: The first headings must stand within this many rows that are not empty.
ROWS_SEARCHED_FOR_HEADINGS = 100


class Row(NamedTuple):
    """A row that is not empty, and its number as the user sees it."""

    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        """The cell in a column, counted from 0. It is "" if there is no such column."""
        if column is None or column >= len(self.cells):
            return ""
        return self.cells[column]

    def text(self, column: int | None) -> str:
        return text_of(self.cell(column))


@dataclass(frozen=True)
class Sheet:
    """A CSV file, which has a `delimiter`, or one sheet of a workbook, which has a `name`."""

    rows: list[Row]
    name: str = ""
    delimiter: str = ""

    def position(self, row: Row) -> str:
        """Where a row stands, in words for a message."""
        return f"sheet {self.name!r} row {row.number}" if self.name else f"line {row.number}"


def tidy(text: str) -> str:
    """A cell's text, with single spaces and without invisible characters."""
    visible = text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\N{ZERO WIDTH SPACE}", "")
    return " ".join(visible.split())


def within_limits(rows: Iterator[Row]) -> list[Row]:
    """The rows as a list. Raises `InputError` as soon as they are too many or too wide."""
    kept: list[Row] = []
    for row in rows:
        if len(kept) == MOST_ROWS:
            raise InputError(f"has more than the limit of {MOST_ROWS:,} rows; split it")
        if any(cell != "" for cell in row.cells[MOST_COLUMNS:]):
            raise InputError(f"has more than the limit of {MOST_COLUMNS} columns; remove some")
        del row.cells[MOST_COLUMNS:]
        kept.append(row)
    return kept


def count_headings(row: Row) -> int:
    """How many of a row's cells are known headings.

    It is 0 if the row holds a number, or if nothing in it would head a result.
    """
    if any(map(_is_measurement, row.cells)):
        return 0
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
    roles = [role.name for role in map(parse_role, texts) if role]
    results = [heading for heading in map(parse_heading, texts) if heading]
    heads_long_table = "value" in roles and ("property" in roles or "test" in roles)
    return len(roles) + len(results) if results or heads_long_table else 0


def _is_measurement(cell: Cell) -> bool:
    """Whether a cell is a number, with or without a unit."""
    parts = split_number(text_of(cell))
    if parts is None:
        return False
    return not parts.suffix or unit_of(parts.suffix) is not None
