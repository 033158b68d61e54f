"""Read an xlsx workbook as sheets."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.numbers import UNCOMPUTED, Cell
from slopecal.files.lab.sheets import MOST_UNPACKED_MEGABYTES, Row, Sheet, tidy, within_limits
from slopecal.stability.model.inputs import InputError

#: The most rows that the format allows. A damaged file can claim more.
_SHEET_ROWS = 2**20


def workbook_sheets(content: bytes, ledger: Ledger) -> list[Sheet]:
    """The visible sheets, with formulas at the values that were saved with them."""
    import openpyxl

    try:
        _check_unpacked_size(content)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            # Only the formulas can tell an empty cell from one whose value was never saved.
            values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=False)
            sheets = []
            for saved, typed in zip(values.worksheets, formulas.worksheets, strict=True):
                if saved.sheet_state == "visible":
                    sheets.append(Sheet(within_limits(_rows(saved, typed)), name=saved.title))
                else:
                    ledger.unused.append(f"sheet {saved.title!r} (hidden)")
            return sheets
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever zipfile, zlib and the XML parser raise
        raise InputError("is damaged, or not an xlsx workbook; save it as xlsx or CSV") from None


def _check_unpacked_size(content: bytes) -> None:
    parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if sum(part.file_size for part in parts) > MOST_UNPACKED_MEGABYTES * 1_000_000:
        raise InputError(f"unpacks to over the limit of {MOST_UNPACKED_MEGABYTES} MB; split it")


def _rows(saved_sheet: Any, typed_sheet: Any) -> Iterator[Row]:
    """The rows of one sheet, from its saved values and from its formulas as typed."""
    # Some programs record a sheet's dimensions wrongly.
    saved_sheet.reset_dimensions()
    typed_sheet.reset_dimensions()
    pairs = zip(saved_sheet.iter_rows(), typed_sheet.iter_rows(), strict=True)
    for number, (saved_row, typed_row) in enumerate(itertools.islice(pairs, _SHEET_ROWS), 1):
        cells = [_cell(saved, typed) for saved, typed in zip(saved_row, typed_row, strict=True)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, cells)


def _cell(saved: Any, typed: Any) -> Cell:
    if saved.value is None:
        is_formula = typed.data_type == "f"
        gave_empty_text = saved.data_type == "str"
        return UNCOMPUTED if is_formula and not gave_empty_text else ""
    if type(saved.value) in (int, float):  # not isinstance: TRUE is not a number
        return float(saved.value)
    return tidy(str(saved.value))
