"""The sheets of a CSV file or a workbook, which are told apart by their content."""

from slopecal.files.sheets.delimited import csv_sheet
from slopecal.files.sheets.sheet import CountHeadings, Sheet
from slopecal.files.sheets.workbook import is_workbook, workbook_sheets
from slopecal.files.text import decode

MOST_MEGABYTES = 50


def read_sheets(
    content: bytes, count_headings: CountHeadings, encoding: str | None = None
) -> list[Sheet]:
    """The one sheet of a CSV file, or all those of an xlsx, xls or ods workbook.

    Raises `InputError` if the file is damaged or too large. `encoding` is as for `decode`.
    """
    if is_workbook(content):
        return workbook_sheets(content)
    return [csv_sheet(decode(content, encoding), count_headings)]
