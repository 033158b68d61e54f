"""Read a field of pore pressures from a CSV file or a workbook."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from slopecal.files.paths import naming
from slopecal.files.seepage.headings import (
    PRESSURE,
    QUANTITIES,
    TOTAL_HEAD,
    UNCLEAR,
    Heading,
    count_headings,
    read_heading,
    squeezed,
    unit_size,
)
from slopecal.files.sheets.numbers import Notation, is_absent, split_number
from slopecal.files.sheets.reader import MOST_MEGABYTES, read_sheets
from slopecal.files.sheets.sheet import SURE_HEADER, Row, Sheet
from slopecal.files.text import read_bytes
from slopecal.kernels.layout import Floats
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.scattered import ScatteredPoints, check_scattered
from slopecal.stability.model.units import WATER_UNIT_WEIGHT
from slopecal.stability.model.water import Water

_WANTED = 'x, y, and one of "u", "pressure head" and "total head"'


class _Column(NamedTuple):
    """A column with a known heading, counted from 0, and that heading as it was typed."""

    place: int
    title: str
    heading: Heading


def load_pore_pressures(
    path: Path | str, units: str, water_unit_weight: float | None = None
) -> ScatteredPoints:
    """Read a seepage program's results, as the `pore_pressures` of `Water`.

    Parameters
    ----------
    path : Path or str
        A CSV file or a workbook with a row for each point. Its headings are ``x``, ``y`` and one of
        ``u``, ``pressure head`` and ``total head``. A heading may state its unit, as in
        ``u (kPa)``. Pressure is positive in compression.
    units : {"si", "us"}
        The slope's units. Stated units are converted to them, and others are taken to be them.
    water_unit_weight : float, optional
        Turns a head into a pressure. The default is 9.81 kN/m3, or 62.4 pcf.

    Returns
    -------
    tuple of (float, float, float)
        The (x, y, u) of each point, in m and kPa, or in ft and psf.

    Raises
    ------
    InputError
        If the file cannot be read, if its headings leave any doubt about what it holds, or if a
        point lacks a number. The message names the file and the line.

    Examples
    --------
    >>> from pathlib import Path
    >>> from slopecal import load_pore_pressures
    >>> rows = ["x,y,total head (m)", "0,0,4", "10,0,5", "0,4,4"]
    >>> _ = Path("seepage.csv").write_text("\\n".join(rows))
    >>> load_pore_pressures("seepage.csv", "si", water_unit_weight=10)
    ((0.0, 0.0, 40.0), (10.0, 0.0, 50.0), (0.0, 4.0, 0.0))
    """
    units = choose(units, WATER_UNIT_WEIGHT, "units")
    water_weight = Water(unit_weight=water_unit_weight).unit_weight or WATER_UNIT_WEIGHT[units]
    with naming(path):
        sheets = read_sheets(read_bytes(Path(path), MOST_MEGABYTES), count_headings)
        sheet, header, rows = _find_table(sheets)
        columns = _choose_columns(sheet, header, rows)
        x, y, value = _read_numbers(sheet, rows, columns, _unit_sizes(columns, units)).T
        quantity = columns[-1].heading.meaning
        if quantity == TOTAL_HEAD:
            value = value - y
        pressure = value if quantity == PRESSURE else water_weight * value
        return check_scattered(np.column_stack([x, y, pressure]), "u")


def _find_table(sheets: list[Sheet]) -> tuple[Sheet, Row, list[Row]]:
    """The one sheet with known headings, that row, and the rows under it."""
    tables = []
    for sheet in sheets:
        start = sheet.header_index(count_headings)
        if start is not None and count_headings(sheet.rows[start]) >= SURE_HEADER:
            tables.append((sheet, sheet.rows[start], sheet.rows[start + 1 :]))
    if not tables:
        raise InputError(f"has no row of headings that says what it holds; add {_WANTED}")
    # A sheet of coordinates alone, such as the mesh, does not count beside one with results.
    tables = [table for table in tables if _has_results(table[1])] or tables[:1]
    if len(tables) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _, _ in tables)
        raise InputError(f"has points on several sheets ({names}); keep one, or hide the others")
    sheet, header, rows = tables[0]
    sheet.check_widths(header, rows)
    return sheet, header, rows


def _has_results(header: Row) -> bool:
    return any(column.heading.meaning in QUANTITIES for column in _known_columns(header))


def _known_columns(header: Row) -> list[_Column]:
    titles = [header.text(place) for place in range(len(header.cells))]
    return [
        _Column(place, title, heading)
        for place, title in enumerate(titles)
        if (heading := read_heading(title))
    ]


def _choose_columns(sheet: Sheet, header: Row, rows: list[Row]) -> list[_Column]:
    """The columns of x, of y and of the quantity, with any units from the row under them."""
    known = _known_columns(header)

    def the_one(*meanings: str) -> _Column:
        found = [column for column in known if column.heading.meaning in meanings]
        if len(found) > 1 and "z" in meanings:  # a plane section, written with three coordinates
            found = [c for c in found if len({row.cell(c.place) for row in rows[1:]}) > 1] or found
        if len(found) > 1:
            titles = " and ".join(repr(column.title) for column in found)
            raise InputError(f"has both {titles}; keep one", sheet.position(header))
        if not found:
            problem = f"has no column for {meanings[0]}; the headings must be {_WANTED}"
            raise InputError(problem, sheet.position(header))
        return found[0]

    meanings = {column.heading.meaning: column for column in known}
    quantity = next((quantity for quantity in QUANTITIES if quantity in meanings), PRESSURE)
    if quantity not in meanings and UNCLEAR in meanings:
        raise InputError(
            f'{meanings[UNCLEAR].title!r} does not say which it holds; call it "u", '
            '"pressure head" or "total head"',
            sheet.position(header),
        )
    columns = [the_one("x"), the_one("y", "z", "elevation"), the_one(quantity)]
    if rows and _is_text(rows[0], columns):
        columns = [_with_unit(column, rows[0].text(column.place)) for column in columns]
    return columns


def _is_text(row: Row, columns: list[_Column]) -> bool:
    """Whether a row has no number in any of the columns, as with units or a note."""
    return not any(split_number(row.text(column.place)) for column in columns)


def _with_unit(column: _Column, text: str) -> _Column:
    unit = column.heading.unit or squeezed(text)
    return column._replace(heading=column.heading._replace(unit=unit))


def _unit_sizes(columns: list[_Column], units: str) -> list[float]:
    sizes = []
    for column in columns:
        try:
            sizes.append(unit_size(column.heading, units))
        except InputError as error:
            raise error.within(f"column {column.title!r}") from None
    # Beside a converted length, a column without a unit could be in either system.
    converted = [
        column.title
        for column, size in zip(columns, sizes, strict=True)
        if size != 1.0 and column.heading.meaning != PRESSURE
    ]
    unstated = [column.title for column in columns if not column.heading.unit]
    if converted and unstated:
        raise InputError(
            f"{converted[0]!r} is not in the slope's units, and {unstated[0]!r} has no unit; "
            "state it in the heading"
        )
    return sizes


def _read_numbers(
    sheet: Sheet, rows: list[Row], columns: list[_Column], sizes: list[float]
) -> Floats:
    """A row for each point, in the slope's units."""
    rows = [row for row in rows if not _is_text(row, columns)]
    notation = sheet.notation(rows)
    numbers = [[_number(sheet, row, column, notation) for column in columns] for row in rows]
    return np.array(numbers).reshape(-1, len(columns)) * sizes


def _number(sheet: Sheet, row: Row, column: _Column, notation: Notation) -> float:
    cell = row.cell(column.place)
    try:
        if cell == "" or is_absent(cell):
            raise InputError("is missing; give it, or remove the row")
        return notation.number(cell)
    except InputError as error:
        problem = error.problem.replace("clear the cell", "remove the row")
        subject = f"{column.title} {row.text(column.place)!r:.40}" if cell else column.title
        raise InputError(f"{subject} {problem}", sheet.position(row)) from None
