"""Read a CSV file as a sheet, whatever its delimiter."""

import csv
import io
import itertools
from collections.abc import Iterator

from slopecal.files.sheets.sheet import (
    ROWS_SEARCHED_FOR_HEADINGS,
    CountHeadings,
    Row,
    Sheet,
    tidy,
    within_limits,
)
from slopecal.stability.model.inputs import InputError

#: Of equally good ones the first is used, so a lone column is not split at its decimal commas.
_DELIMITERS = ("\t", ";", ",", "|")


def csv_sheet(text: str, count_headings: CountHeadings) -> Sheet:
    """Split with the delimiter under which the most headings are understood."""
    delimiter = max(_DELIMITERS, key=lambda delimiter: _merit(text, delimiter, count_headings))
    return Sheet(within_limits(_rows(text, delimiter)), delimiter=delimiter)


def _merit(text: str, delimiter: str, count_headings: CountHeadings) -> tuple[int, int]:
    """The most headings that a delimiter gives one row and, if that is none, its count of cells."""
    rows = list(itertools.islice(_rows(text, delimiter), ROWS_SEARCHED_FOR_HEADINGS))
    headings = max(map(count_headings, rows), default=0)
    if headings:
        return headings, 0
    return 0, sum(len(row.cells) for row in rows)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                if _has_swallowed_rows(cells, delimiter):
                    raise csv.Error
                yield Row(line, [tidy(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        problem = "has a quote that is not closed, or a very long cell; correct it"
        raise InputError(problem, f"line {line}") from None


def _has_swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell spans lines and holds a row's worth of delimiters, as after a lone quote."""
    rows_worth = max(len(cells), 3)
    return any("\n" in cell and cell.count(delimiter) >= rows_worth for cell in cells)
