"""The text of a `.sli` file: sections that open with an unindented ``name:``."""

import re
from dataclasses import dataclass

from slopecal.files.models.draft import Points
from slopecal.files.models.record import Record, damaged
from slopecal.stability.model.inputs import InputError

_MOST_LINES = 500_000
_MOST_ENTRIES = 1000
_LONGEST_LINE = 200_000
_PAIR = re.compile(r"(?<!\S)(\w+): *(\[[^\[\]]*\]|\S+)")
#: Slide writes these in every model, and the last of them near the end.
_REQUIRED = ("material types", "vertices", "cells", "forces", "material properties")


@dataclass(frozen=True)
class Sections:
    """The lines of each section, stripped, and without the blank ones."""

    lines: dict[str, list[str]]

    def of(self, name: str) -> list[str]:
        return self.lines.get(name, [])

    def settings(self, name: str) -> Record:
        """A section with one ``key: value`` to a line."""
        pairs = (line.partition(":") for line in self.of(name))
        return Record({key.strip(): value.strip() for key, _, value in pairs}, name)

    def entries(self, name: str, most: int = _MOST_ENTRIES) -> dict[str, Record]:
        """A section whose lines are a number or a name, and then ``key: value`` pairs."""
        if len(self.of(name)) > most:
            raise InputError(f"has over the limit of {most:,} entries under {name!r}")
        entries = {}
        for line in self.of(name):
            label = line.split()[0]
            if label in entries:
                raise damaged(f"{label} stands twice under {name}")
            entries[label] = Record(dict(_PAIR.findall(line)), f"{name}, {label}")
        return entries


def text_lines(content: bytes) -> list[str]:
    """The lines of one of Slide's files, which are in a Windows code page unless saved again."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n", _MOST_LINES)


def read_sections(content: bytes) -> Sections:
    all_lines = text_lines(content)
    if len(all_lines) > _MOST_LINES or max(map(len, all_lines)) > _LONGEST_LINE:
        raise InputError("is far longer than any Slide model; is it the right file?")
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    for line in map(str.rstrip, all_lines):
        if line.endswith(":") and not line[0].isspace():
            current = sections.setdefault(line[:-1], [])
        elif line:
            current.append(line.strip())
    if "model description" not in sections:
        raise InputError("is not a Slide model (D-Settlement's files also end in .sli)")
    return Sections(sections)


def check_whole(sections: Sections) -> None:
    """Refuse a file that was cut short, which would otherwise pass for one with no loads."""
    for name in _REQUIRED:
        if name not in sections.lines:
            raise damaged(f"it has no section {name!r}")


def points_of(entry: Record, vertices: dict[str, Record]) -> Points:
    """The points that an entry lists, as in ``vertices: [9,10,11]``."""
    numbers = entry.text("vertices").strip("[]").replace(",", " ").split()
    for number in numbers:
        if number not in vertices:
            raise damaged(f"{entry.place} names the missing vertex {number}")
    return [(vertices[number].number("x"), vertices[number].number("y")) for number in numbers]
