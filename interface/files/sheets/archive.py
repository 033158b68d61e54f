"""Look inside an xlsx or ods file for what python-calamine does not tell.

The library gives an error such as #DIV/0! as an empty cell, and cannot say whether a formula was
ever calculated. It also lays out every cell up to a sheet's farthest, and ends the process if they
do not fit in memory, so the size must be known before it starts.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from slopecal.files.sheets.numbers import UNCOMPUTED
from slopecal.stability.model.inputs import InputError

MOST_UNPACKED_MEGABYTES = 200
#: Counting the empty ones, from A1 to the last row and column of each sheet.
MOST_CELLS = 20_000_000

#: What stands for each error or uncalculated formula, by row and then by column, from 0.
FaultyCells = dict[int, dict[int, str]]

_CELL_NAME = re.compile(r"([A-Z]+)(\d+)")


class _Filled(NamedTuple):
    """A cell that is not empty, and the text that stands for it if it is faulty."""

    sheet: str
    row: int
    column: int
    fault: str = ""


def inspect_archive(content: bytes) -> dict[str, FaultyCells]:
    """The faulty cells of each sheet. Raises `InputError` if the workbook is too large."""
    archive = ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MEGABYTES * 1_000_000:
        raise InputError(f"unpacks to over the limit of {MOST_UNPACKED_MEGABYTES} MB; split it")
    is_ods = "content.xml" in archive.namelist()
    faulty: dict[str, FaultyCells] = defaultdict(lambda: defaultdict(dict))
    heights: dict[str, int] = defaultdict(int)
    widths: dict[str, int] = defaultdict(int)
    spanned = 0
    for sheet, row, column, fault in _ods_cells(archive) if is_ods else _xlsx_cells(archive):
        spanned -= heights[sheet] * widths[sheet]
        heights[sheet] = max(heights[sheet], row + 1)
        widths[sheet] = max(widths[sheet], column + 1)
        spanned += heights[sheet] * widths[sheet]
        if spanned > MOST_CELLS:
            raise InputError(
                f"spans more than the limit of {MOST_CELLS:,} cells; split it, or clear the cells "
                f"of sheet {sheet!r} out at row {heights[sheet]:,} and column {widths[sheet]:,}"
            )
        if fault:
            faulty[sheet][row][column] = fault
    return faulty


def _attributes(element: Element) -> dict[str, str]:
    """An element's attributes, without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _row_elements(xml: IO[bytes], *tags: str) -> Iterator[Element]:
    """Each element with one of these tags as it ends. It is then emptied, to save memory."""
    for _, element in iterparse(xml):
        if element.tag.rpartition("}")[2] in tags:
            yield element
            element.clear()


# xlsx (ECMA-376, part 1, section 18)


def _xlsx_cells(archive: ZipFile) -> Iterator[_Filled]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    workbook = fromstring(archive.read(parts["xl/workbook.xml"]))
    links = fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    awaits_calculation = any(
        settings.get("fullCalcOnLoad") in ("1", "true")
        for settings in workbook.findall("{*}calcPr")
    )
    for sheet in map(_attributes, workbook.findall("{*}sheets/{*}sheet")):
        if sheet.get("id"):
            part = posixpath.join("/xl", targets[sheet["id"]].removeprefix("xl/")).lstrip("/")
            xml = archive.open(parts[part.lower()])
            yield from _xlsx_sheet_cells(sheet["name"], xml, awaits_calculation)


def _xlsx_sheet_cells(sheet: str, xml: IO[bytes], awaits_calculation: bool) -> Iterator[_Filled]:
    """A program that cannot calculate saves a formula with no value or, as XlsxWriter does, with 0.

    The second asks for a calculation on loading. Its zeros are believed only in a column where
    another formula has some other value.
    """
    zeros = []
    calculated_columns = set()
    for row, column, cell in _xlsx_positions(xml):
        value = cell.findtext("{*}v")
        if cell.get("t") == "e":
            yield _Filled(sheet, row, column, value or "#VALUE!")
        elif cell.find("{*}f") is None:
            yield _Filled(sheet, row, column)
        elif not value and cell.get("t") not in ("str", "inlineStr"):  # these may give empty text
            yield _Filled(sheet, row, column, UNCOMPUTED)
        elif value == "0" and awaits_calculation:
            zeros.append((row, column))
        else:
            calculated_columns.add(column)
            yield _Filled(sheet, row, column)
    for row, column in zeros:
        yield _Filled(sheet, row, column, "" if column in calculated_columns else UNCOMPUTED)


def _xlsx_positions(xml: IO[bytes]) -> Iterator[tuple[int, int, Element]]:
    """The row and column of each cell that holds something. One with no name follows the last."""
    row = -1
    for cells in _row_elements(xml, "row"):
        row = int(cells.get("r", row + 2)) - 1
        column = -1
        for cell in cells:
            name = _CELL_NAME.fullmatch(cell.get("r", "").upper())
            column = _column_index(name[1]) if name else column + 1
            if len(cell):
                yield int(name[2]) - 1 if name else row, column, cell


def _column_index(letters: str) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


# ods (OpenDocument 1.3, part 3, section 9)


def _ods_cells(archive: ZipFile) -> Iterator[_Filled]:
    """Of a block of repeated cells, only the last is given, which shows its size and its fault."""
    row = -1
    cells: list[tuple[int, int, str]] = []
    for element in _row_elements(archive.open("content.xml"), "table-row", "table"):
        attributes = _attributes(element)
        if element.tag.endswith("}table"):
            yield from (_Filled(attributes["name"], *cell) for cell in cells)
            row, cells = -1, []
            continue
        row += int(attributes.get("number-rows-repeated", 1))
        column = -1
        for cell in element:
            about = _attributes(cell)
            column += int(about.get("number-columns-repeated", 1))
            if about.get("value-type") == "error":
                cells.append((row, column, "".join(cell.itertext()) or "#VALUE!"))
            elif "value-type" in about or len(cell):
                cells.append((row, column, ""))
            elif "formula" in about:
                cells.append((row, column, UNCOMPUTED))
