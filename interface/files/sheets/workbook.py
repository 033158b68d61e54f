"""Read an xlsx, xls or ods workbook as sheets, with python-calamine."""

import io
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from slopecal.files.sheets.archive import FaultyCells, inspect_archive
from slopecal.files.sheets.numbers import Cell
from slopecal.files.sheets.sheet import Row, Sheet, tidy, within_limits
from slopecal.stability.model.inputs import InputError

# The bytes that start a zip archive, as xlsx and ods files are, and an older Office file.
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _OLD_OFFICE_SIGNATURE))


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The sheets, with formulas at the values that were saved with them."""
    try:
        faulty = inspect_archive(content) if content.startswith(_ZIP_SIGNATURE) else {}
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            return list(_sheets(workbook, faulty))
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("has a password; save it without one") from None
    except BaseException:  # a panic in the library's Rust is not an Exception
        raise InputError(
            "is damaged, has a password, or is not an xlsx, xls or ods workbook; save it as "
            "plain xlsx or CSV"
        ) from None


def _sheets(workbook: CalamineWorkbook, faulty: dict[str, FaultyCells]) -> Iterator[Sheet]:
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if about.visible != SheetVisibleEnum.Visible:
            yield Sheet([], name=about.name, is_hidden=True)
            continue
        values = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        rows = _rows(dict(enumerate(values)), faulty.get(about.name, {}))
        yield Sheet(within_limits(rows), name=about.name)


def _rows(values: dict[int, list], faulty: FaultyCells) -> Iterator[Row]:
    """The rows that are not empty, with each faulty cell in place of the library's value."""
    for index in sorted(values.keys() | faulty.keys()):
        cells = [_cell(value) for value in values.get(index, [])]
        for column, text in faulty.get(index, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(index + 1, cells)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return tidy(str(value)) if value != "" else ""
