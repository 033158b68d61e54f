"""Parse an AGS4 or AGS 3 file into its groups of records.

python-ags4 reads only AGS4, and gives up the whole file at one faulty line. Here a fault stays
with its group, and matters only if that group is needed.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from slopecal.files.lab import findings
from slopecal.files.lab.ledger import Ledger

#: One line of a group: the text of each field, and its "position" in the file.
Record = dict[str, str]

#: This many characters at the start of a file show whether it is AGS.
_START_INSPECTED = 20_000
#: The word that starts every line of AGS4.
_DESCRIPTOR = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)
_AGS3_GROUP = re.compile(r'^ *"?\*\*\??[A-Z]{4}\b"?[, ]*\n+ *"?\*', re.MULTILINE)
#: What starts a line of AGS 3, and the word for it in AGS4. Any other line is DATA.
_AGS3_MARKS = {"**": "GROUP", "*": "HEADING", "<UNITS>": "UNIT", "<CONT>": "CONT"}
_DEPTH = re.compile(r"-?\d*[.,]?\d+")


@dataclass
class AgsGroup:
    """One table, such as GEOL: its fields, their units, its records, and its faulty lines."""

    fields: list[str] = field(default_factory=list)
    units: Record = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)


class _Line(NamedTuple):
    descriptor: str
    text: str
    position: str


def is_ags(text: str) -> bool:
    start = text[:_START_INSPECTED]
    is_ags4 = all(re.search(rf'(?im)^ *"?{word}"? *,', start) for word in ("GROUP", "HEADING"))
    return is_ags4 or bool(_AGS3_GROUP.search(start))


def parse_groups(text: str, ledger: Ledger) -> dict[str, AgsGroup]:
    """The file's groups by name, in capitals. A group that the file lacks is given as empty."""
    is_ags3 = _AGS3_GROUP.search(text[:_START_INSPECTED])
    groups: dict[str, AgsGroup] = defaultdict(AgsGroup)
    group = None
    for line in _ags3_lines(text) if is_ags3 else _ags4_lines(text):
        if line.descriptor == "GROUP":
            name = _name(line.text.partition(",")[0])
            if name in groups:
                groups[name].faults[line.position] = "is duplicated; join the two"
            group = groups[name]
        elif group is None or not line.descriptor:
            ledger.skip(findings.skipped_non_ags_lines(), line.position)
        elif line.descriptor != "TYPE":
            _add_line(group, line, ledger)
    for group in groups.values():  # only here, since a continued cell may end in a space
        for record in group.records:
            record.update({name: cell.strip() for name, cell in record.items()})
    return groups


def depth_of(record: Record, *fields: str) -> float | None:
    """The depth in the first of `fields` that holds a number."""
    for name in fields:
        text = record.get(name, "")
        if _DEPTH.fullmatch(text):
            return float(text.replace(",", "."))
    return None


def _ags4_lines(text: str) -> Iterator[_Line]:
    for position, line in _filled_lines(text):
        start = _DESCRIPTOR.match(line)
        descriptor, rest = (start[1].upper(), line[start.end() :]) if start else ("", line)
        yield _Line(descriptor, rest.strip(), position)


def _ags3_lines(text: str) -> Iterator[_Line]:
    """The lines, with those of headings and of units joined where they wrap."""
    last = _Line("TYPE", "", "")
    for position, line in _filled_lines(text):
        start = line.lstrip('"').upper()
        descriptor = next(
            (word for mark, word in _AGS3_MARKS.items() if start.startswith(mark)), ""
        )
        wraps_headings = last.descriptor == descriptor == "HEADING"
        wraps_units = last.descriptor == "UNIT" and last.text.endswith('",') and not descriptor
        if wraps_headings or wraps_units:
            last = last._replace(text=f"{last.text.removesuffix(',')},{line}")
            continue
        if last.position:
            yield last
        last = _Line(descriptor or "DATA", line, position)
    yield last


def _filled_lines(text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip(' \t,"'):
            yield f"line {number}", line.strip()


def _name(text: str) -> str:
    """The name of a group or a field, without the marks of AGS 3, and as AGS4 has it."""
    return text.strip(' "*?').upper().replace("HOLE_ID", "LOCA_ID")


def _add_line(group: AgsGroup, line: _Line, ledger: Ledger) -> None:
    if line.descriptor == "HEADING":
        if group.fields:
            group.faults[line.position] = "has two HEADING lines; remove one"
        group.fields = [_name(cell) for cell in line.text.split(",")]
        return
    cells = _cells(line, len(group.fields), ledger)
    if not group.fields:
        group.faults[line.position] = "has no HEADING line above this one; add it"
    elif len(cells) != len(group.fields):
        problem = f"has {len(cells)} cells under {len(group.fields)} headings; correct that line"
        group.faults[line.position] = problem
    elif line.descriptor == "UNIT":
        group.units = dict(zip(group.fields, map(str.strip, cells), strict=True))
    elif line.descriptor == "DATA":
        record = dict(zip(group.fields, cells, strict=True))
        group.records.append(record | {"position": line.position})
    elif group.records:  # each cell after <CONT> is the rest of the one above
        for name, rest in zip(group.fields[1:], cells[1:], strict=True):
            group.records[-1][name] += rest


def _cells(line: _Line, width: int, ledger: Ledger) -> list[str]:
    """A line's cells. A quote that is not doubled, as in 2" gravel, is taken as text."""
    try:
        cells = next(csv.reader([line.text], strict=True, skipinitialspace=True), [])
    except csv.Error:
        cells = []
    if len(cells) == width:
        return cells
    between_quotes = re.split(r'" *, *"', line.text.removeprefix('"').removesuffix('"'))
    if len(between_quotes) == width:
        ledger.note(findings.bare_quotes(), line.position)
    return between_quotes if len(between_quotes) == width or not cells else cells
