"""Parse an AGS4 file into its groups of records."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from slopecal.files.lab import findings
from slopecal.files.lab.ledger import Ledger
from slopecal.stability.model.inputs import InputError

#: One line of a group: the text of each field, and its "line_number".
Record = dict[str, str]

#: This many characters at the start of a file show whether it is AGS.
_START_INSPECTED = 20_000
#: The word that starts every line of AGS4.
_DESCRIPTOR = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)
_AGS3_GROUP = re.compile(r'^"\*\*[A-Z]{4}"', re.MULTILINE)
_DEPTH = re.compile(r"-?\d*[.,]?\d+")


class AgsGroup(NamedTuple):
    """One table of an AGS4 file, such as GEOL: its UNIT line and its DATA lines."""

    units: Record
    records: list[Record]


#: Stands for a group that the file lacks.
NO_GROUP = AgsGroup({}, [])


def is_ags(text: str) -> bool:
    """Whether a text is AGS4. Raises `InputError` if it is AGS 3."""
    start = text[:_START_INSPECTED]
    if _AGS3_GROUP.search(start):
        raise InputError("is AGS 3; ask the laboratory for AGS4, or save its results as CSV")
    return all(re.search(rf'(?im)^ *"?{word}"? *,', start) for word in ("GROUP", "HEADING"))


def parse_groups(text: str, ledger: Ledger) -> dict[str, AgsGroup]:
    """The file's groups, by name. Names and fields are in capitals."""
    try:
        from python_ags4 import AGS4
    except ImportError:
        raise InputError(
            'is an AGS4 file, which needs the lab extra; run: pip install "slopecal[lab]"'
        ) from None
    logger = logging.getLogger("python_ags4")
    if not logger.handlers:  # or it prints each error that it also raises
        logger.addHandler(logging.NullHandler())
    try:
        lines = io.StringIO("".join(_tidy_lines(text, ledger)))
        tables, _, _ = AGS4.AGS4_to_dict(lines, get_line_numbers=True)
    except AGS4.AGS4Error as error:
        raise InputError(f"is not valid AGS4: {error} Correct that line.") from None
    except (KeyError, IndexError, csv.Error):
        remedy = "check that each GROUP line is followed by one HEADING line"
        raise InputError(f"is not valid AGS4; {remedy}") from None
    return {name.strip().upper(): _group(name, columns) for name, columns in tables.items()}


def position_of(record: Record) -> str:
    return f"line {record['line_number']}"


def depth_of(record: Record, *fields: str) -> float | None:
    """The depth in the first of `fields` that holds a number."""
    for field in fields:
        text = record.get(field, "")
        if _DEPTH.fullmatch(text):
            return float(text.replace(",", "."))
    return None


def _tidy_lines(text: str, ledger: Ledger) -> Iterator[str]:
    """The lines in the form that python_ags4 expects, with their numbering kept.

    The library would end a group at an empty line, and pass over a faulty one in silence. So both
    become a line that it ignores, and a faulty one is recorded.
    """
    for number, line in enumerate(text.split("\n"), 1):
        descriptor = _DESCRIPTOR.match(line)
        if descriptor:
            yield f'"{descriptor[1].upper()}",{line[descriptor.end() :].strip()}\n'
            continue
        if line.strip(' \t,"'):
            ledger.skip(findings.skipped_non_ags_lines(), f"line {number}")
        yield "-\n"


def _group(name: str, columns: dict[str, list[Any]]) -> AgsGroup:
    """A group from the library's columns, in which the field HEADING has each line's descriptor."""
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"is not valid AGS4: {name} has two HEADING lines; remove one")
    fields = [key if key == "line_number" else key.strip().upper() for key in columns]
    lines = [
        dict(zip(fields, (str(cell).strip() for cell in cells), strict=True))
        for cells in zip(*columns.values(), strict=True)
    ]
    no_units = dict.fromkeys(fields, "")
    units = next((line for line in lines if line["HEADING"] == "UNIT"), no_units)
    return AgsGroup(units, [line for line in lines if line["HEADING"] == "DATA"])
