"""CSV files and workbooks as rows of cells, on a table that is not a laboratory's."""

import io
import re
import zipfile

import openpyxl
import pytest

from slopecal.files.sheets import archive
from slopecal.files.sheets.reader import read_sheets
from slopecal.stability.model.inputs import InputError, InputWarning


def count_headings(row):
    return sum(str(cell).lower() in ("x", "y") for cell in row.cells)


def numbers(content):
    (sheet,) = read_sheets(content, count_headings)
    header, *rows = sheet.rows[sheet.header_index(count_headings) :]
    sheet.check_widths(header, rows)
    notation = sheet.notation(rows)
    return [[notation.number(cell) for cell in row.cells] for row in rows]


def xlsx(rows, replacing=(), **cells):
    """A workbook as openpyxl saves it, with some of its XML replaced."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            xml = re.sub("<v ?/>|<v></v>", "", old.read(name).decode())
            for before, after in replacing:
                xml = xml.replace(before, after)
            new.writestr(name, xml)
    return out.getvalue()


def ods(cell, row_attributes=""):
    """A workbook with the heading x over one cell."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            '<table:table table:name="A"><table:table-row>'
            '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
            f"</table:table-row><table:table-row {row_attributes}><table:table-cell {cell}/>"
            "</table:table-row></table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return out.getvalue()


SEVEN = 'office:value-type="float" office:value="7"'


@pytest.mark.parametrize(
    "content",
    [
        b"x,y\n1.5,2\n",
        b"Piezometers, March, east side\n\nX;Y\r\n1,5;2\r\n",
        "x\ty\n1,5\t2\n".encode("utf-16"),
        xlsx([["Piezometers"], [], ["x", "y"], [1.5, "2"]]),
    ],
    ids=["plain", "title and semicolons", "UTF-16", "xlsx"],
)
def test_a_table_as_saved(content):
    assert numbers(content) == [[1.5, 2]]


def test_rows_keep_their_numbers_and_cells_their_columns():
    (sheet,) = read_sheets(xlsx([], C4="x", C6=True), count_headings)
    assert sheet.rows == [(4, ["", "", "x"]), (6, ["", "", "True"])]


def test_stray_bytes_spoil_nothing_else():
    for mark in (b"", b"\xef\xbb\xbf"):
        with pytest.warns(InputWarning, match="line 2") as caught:
            (sheet,) = read_sheets(mark + "m³\n".encode() + b"45\xb0\n", count_headings)
        assert [row.cells for row in sheet.rows] == [["m³"], ["45°"]]
        assert caught[0].message.args[0].code == "stray_bytes"


def test_windows_1252_that_spells_utf8_by_chance():
    text = "Ø\N{RIGHT SINGLE QUOTATION MARK} (°)"
    with pytest.warns(InputWarning, match="not UTF-8"):
        (sheet,) = read_sheets(text.encode("cp1252"), count_headings)
    assert sheet.rows[0].cells == [text]


def test_a_zero_is_data_unless_its_formula_awaits_calculation():
    rows = [["x"], ["=1-1"], [0]]
    zero = ("1-1</f>", "1-1</f><v>0</v>")
    with pytest.raises(InputError, match="formula"):
        numbers(xlsx(rows, [zero]))
    assert numbers(xlsx(rows, [zero, ('fullCalcOnLoad="1"', "")])) == [[0], [0]]
    four = ("2+2</f>", "2+2</f><v>4</v>")
    assert numbers(xlsx([*rows, ["=2+2"]], [zero, four])) == [[0], [0], [4]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x,y\n1,5,2\n", "3 cells under 2"),
        (b"x,y\n1,<2\n", "not a number"),
        (xlsx([["x"], ["#DIV/0!"]]), "not a number"),
        (xlsx([["x"], ["=1+1"]]), "formula"),
        (ods('table:formula="of:=1+1"'), "formula"),
        (xlsx([["x"]], Z1000000=1), "limit of 20,000,000 cells.*row 1,000,000 and column 26"),
        (
            ods(
                f'{SEVEN} table:number-columns-repeated="30"', 'table:number-rows-repeated="999999"'
            ),
            "limit of 20,000,000 cells",
        ),
        (xlsx([["x"]], ZZ1=1), "limit of 500 columns"),
        (xlsx([["x"]])[:-30], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(content, message):
    with pytest.raises(InputError, match=message):
        numbers(content)


def test_repeated_rows_of_an_ods_file():
    assert numbers(ods(SEVEN, 'table:number-rows-repeated="2"')) == [[7], [7]]


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(archive, "MOST_UNPACKED_MEGABYTES", 0)
    with pytest.raises(InputError, match="unpacks to over"):
        numbers(xlsx([["x"]]))
