"""Read the sheets of a CSV file or a workbook: choose those with results, and read each table."""

import re

from slopecal.calibration.site.readings import POOLED
from slopecal.files.lab import findings
from slopecal.files.lab.columns import Table
from slopecal.files.lab.headings import parse_heading
from slopecal.files.lab.labels import Spellings
from slopecal.files.lab.ledger import UNASSIGNED, Ledger
from slopecal.files.lab.phrases import parse_phrase
from slopecal.files.lab.rows import TableReader
from slopecal.files.lab.tables import count_headings, find_tables
from slopecal.files.sheets.numbers import is_number
from slopecal.files.sheets.sheet import Row, Sheet
from slopecal.stability.model.inputs import InputError

_SUMMARY_SHEET = re.compile(r"(?i)summary|statistics|stats|design")
# How much of a file with no results is looked at, and quoted in the message.
_ROWS_INSPECTED = 20
_MOST_HEADINGS_QUOTED = 12
_LONGEST_HEADING_QUOTED = 30


def read_tables(sheets: list[Sheet], strata: str | None, ledger: Ledger) -> None:
    """Enter every result on the sheets in the ledger."""
    ledger.unused += [f"sheet {sheet.name!r} (hidden)" for sheet in sheets if sheet.is_hidden]
    sheets = [sheet for sheet in sheets if not sheet.is_hidden]
    tables_on = {sheet.name: list(find_tables(sheet, strata, ledger)) for sheet in sheets}
    if not any(tables_on.values()):
        raise InputError(_why_no_results(sheets))
    chosen = _choose_sheets(tables_on, ledger)
    tables = [table for name in chosen for table in tables_on[name]]
    has_strata = any("stratum" in table.roles for table in tables)
    spellings = Spellings()
    for table in tables:
        stratum = UNASSIGNED if has_strata else _whole_table_stratum(table, len(chosen), ledger)
        TableReader(table, stratum, spellings, ledger).read()


def _choose_sheets(tables_on: dict[str, list[Table]], ledger: Ledger) -> list[str]:
    """The names of the sheets to read. The others are recorded as not used."""
    with_results = [name for name, tables in tables_on.items() if tables]
    # A summary beside the results would count its means as samples.
    primary = [name for name in with_results if not _is_summary(tables_on[name][0])]
    chosen = primary or with_results
    for name, tables in tables_on.items():
        if name not in chosen:
            ledger.unused.append(f"sheet {name!r} ({'a summary' if tables else 'no results'})")
    return chosen


def _is_summary(table: Table) -> bool:
    return bool(_SUMMARY_SHEET.search(table.sheet.name)) and not table.names_samples


def _whole_table_stratum(table: Table, sheet_count: int, ledger: Ledger) -> str:
    """The stratum of a table, in a file that has no stratum column."""
    name = table.sheet.name
    # A sheet called "Residual", "Triaxial" or "Cohesion" is not named for a stratum.
    if sheet_count > 1 and parse_phrase(name).other_words and not parse_heading(name):
        ledger.note(findings.sheets_as_strata(), name)
        return name
    ledger.note(findings.no_stratum_column(), table.position)
    return POOLED


def _why_no_results(sheets: list[Sheet]) -> str:
    rows = [row for sheet in sheets for row in sheet.rows[:_ROWS_INSPECTED]]
    if not rows:
        return "is empty; give a table with headings and one row for each result"
    if count_headings(rows[-1]):
        return "has headings but no results under them; is it the right file?"
    likely_header = max(rows, key=_count_texts)
    columns = range(min(len(likely_header.cells), _MOST_HEADINGS_QUOTED))
    quoted = [repr(likely_header.text(column)[:_LONGEST_HEADING_QUOTED]) for column in columns]
    return (
        f"has no results under a heading that is understood (it has {', '.join(quoted)}); use "
        "cohesion, friction_angle, su, qu, unit_weight, normal_stress with shear_stress, or "
        "property with value, and put units in brackets, as in su (kPa)"
    )


def _count_texts(row: Row) -> int:
    return sum(not is_number(cell) for cell in row.cells if cell != "")
