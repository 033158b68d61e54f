"""Rows of cells, whether from a CSV file or a workbook, and the limits on their size."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from slopecal.files.sheets.numbers import Cell, Notation, text_of
from slopecal.stability.model.inputs import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 500
#: The first headings must stand within this many rows that are not empty.
ROWS_SEARCHED_FOR_HEADINGS = 100
#: A row with this many known headings is surely a header. A title may hold one by chance.
SURE_HEADER = 2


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


#: Gives how many of a row's cells are headings that its reader knows.
CountHeadings = Callable[[Row], int]


@dataclass(frozen=True)
class Sheet:
    """A CSV file, which has a `delimiter`, or one sheet of a workbook, which has a `name`.

    A hidden sheet is given no rows.
    """

    rows: list[Row]
    name: str = ""
    delimiter: str = ""
    is_hidden: bool = False

    def position(self, row: Row) -> str:
        """Where a row stands, in words for a message."""
        return f"sheet {self.name!r} row {row.number}" if self.name else f"line {row.number}"

    def header_index(self, count_headings: CountHeadings) -> int | None:
        """Which of `rows` is the first row of headings, under any titles; None if there is none."""
        counts = [count_headings(row) for row in self.rows[:ROWS_SEARCHED_FOR_HEADINGS]]
        sure = [index for index, count in enumerate(counts) if count >= SURE_HEADER]
        if sure:
            return sure[0]
        # Of the rows with one known word, the last has the heading and the others are titles.
        return max((index for index, count in enumerate(counts) if count), default=None)

    def notation(self, rows: list[Row]) -> Notation:
        """How these rows write their numbers."""
        cells = (cell for row in rows for cell in row.cells)
        return Notation.of(cells, semicolons=self.delimiter == ";")

    def check_widths(self, header: Row, rows: list[Row]) -> None:
        """Refuse a line with too many cells: a stray delimiter moves values to other columns."""
        if not (rows and self.delimiter):
            return
        width = len(header.cells)
        ((usual_width, _),) = Counter(len(row.cells) for row in rows).most_common(1)
        for row in rows:
            if any(row.cells[width:]) or len(row.cells) > max(width, usual_width):
                raise InputError(
                    f"has {len(row.cells)} cells under {width} headings; write decimals with a "
                    f"point, and put text that holds {self.delimiter!r} in quotes",
                    self.position(row),
                )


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
