"""Find the tables on a sheet, among its titles, notes and repeated headings."""

from collections.abc import Iterator
from itertools import pairwise

from slopecal.files.lab import findings
from slopecal.files.lab.columns import SHEAR_RESULTS, Table, assign_columns, record_columns
from slopecal.files.lab.headings import VALUE_ROLE, parse_heading, parse_role
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.phrases import parse_phrase, unit_of
from slopecal.files.sheets.numbers import Cell, is_absent, is_number, split_number, text_of
from slopecal.files.sheets.sheet import SURE_HEADER, Row, Sheet


def find_tables(sheet: Sheet, strata: str | None, ledger: Ledger) -> Iterator[Table]:
    """The tables that hold results. Each row of headings starts a new one."""
    starts = _header_indices(sheet)
    if not starts:
        return
    for row in sheet.rows[: starts[0]]:
        if sum(map(is_number, row.cells)) > 1:
            ledger.skip(findings.skipped_rows_above_headings(), sheet.position(row))
    for start, end in pairwise([*starts, len(sheet.rows)]):
        header, *body = sheet.rows[start:end]
        sheet.check_widths(header, body)
        for row in body if sheet.delimiter else []:
            if len(row.cells) < len(header.cells) and any(map(is_number, row.cells)):
                ledger.note(findings.short_rows(), sheet.position(row))
        table = _table(sheet, start, end, is_first=start == starts[0])
        assign_columns(table, strata, ledger)
        if table.rows and (table.results or table.is_long):
            record_columns(table, ledger)
            yield table


def count_headings(row: Row) -> int:
    """How many of a row's cells are known headings.

    It is 0 if the row holds a number, or if nothing in it would head a result.
    """
    if any(map(_is_measurement, row.cells)):
        return 0
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
    texts = [text for text in texts if not (text[0] == "[" and text[-1] == "]")]  # units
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


def _header_indices(sheet: Sheet) -> list[int]:
    """Which of the rows are rows of headings."""
    rows = sheet.rows
    first = sheet.header_index(count_headings)
    if first is None:
        return []
    below = range(first + 1, len(rows))
    later = [index for index in below if count_headings(rows[index]) >= SURE_HEADER]
    if _has_value_heading(rows[first]):
        # Every row of a long table names a result, as headings do. Only headings say "value".
        later = [index for index in later if _has_value_heading(rows[index])]
    return [first, *later]


def _has_value_heading(row: Row) -> bool:
    roles = (parse_role(str(cell)) for cell in row.cells)
    return any(role and role.name == "value" for role in roles)


def _table(sheet: Sheet, start: int, end: int, is_first: bool) -> Table:
    """The table in `sheet.rows[start:end]`, with its whole headings and its title."""
    header, *body = sheet.rows[start:end]
    width = max(len(row.cells) for row in [header, *body])
    table = Table(sheet, header, body, [header.text(column) for column in range(width)])
    title_rows = []
    if start > 0 and not any(map(is_number, sheet.rows[start - 1].cells)):
        above = sheet.rows[start - 1]
        title_rows = [above]
        _join_row_above(table, above)
    if is_first:
        title_rows = sheet.rows[:start]
    table.title = " ".join([sheet.name, *(str(cell) for row in title_rows for cell in row.cells)])
    _join_units_row(table)
    return table


def _join_row_above(table: Table, above: Row) -> None:
    """Join headings in two tiers: "Residual" over "c" and "phi", or "Stratum" over nothing."""
    spanning = ""  # a word such as "Residual", which applies until the next text in its row
    for column, lower in enumerate(table.headings):
        upper = above.text(column)
        if upper:
            spanning = "" if parse_phrase(upper).other_words else upper
        if not lower:
            if upper and (parse_role(upper) or parse_heading(upper)) and table.texts(column):
                table.headings[column] = upper
            continue
        heading = parse_heading(lower)
        if heading is None:
            continue
        takes_a_kind = heading.quantity in SHEAR_RESULTS and heading.qualifiers <= {"effective"}
        if upper and parse_heading(upper) and parse_heading(f"{upper} {lower}"):
            table.headings[column] = f"{upper} {lower}"
        elif spanning and takes_a_kind and parse_heading(f"{spanning} {lower}"):
            table.headings[column] = f"{spanning} {lower}"


def _join_units_row(table: Table) -> None:
    """If the first row under the headings gives their units, move it into them."""
    if not table.rows or not _is_units_row(table, table.rows[0]):
        return
    units = table.rows.pop(0)
    for column, heading in enumerate(table.headings):
        unit = units.text(column).strip("()[]")
        if heading and unit and not is_absent(unit):
            table.headings[column] = f"{heading} ({unit})"


def _is_units_row(table: Table, row: Row) -> bool:
    texts = [row.text(column) for column in range(len(table.headings))]
    if not any(map(unit_of, texts)) or any(map(is_number, row.cells)):
        return False
    # A long table's first result has a unit and no number too, if its value is text.
    names_a_result = any(map(parse_heading, texts))
    is_long = VALUE_ROLE in map(parse_role, table.headings)
    return not (names_a_result and is_long)
