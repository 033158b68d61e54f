"""Numbers as people type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from slopecal.stability.model.inputs import InputError

#: A cell is text, or a float if a workbook stored it as a number.
Cell = str | float
#: Stands in a workbook's cell for a formula that was never calculated.
UNCOMPUTED = "=formula"
NOT_A_NUMBER = "is not a number; correct it or clear the cell"
NOT_CALCULATED = (
    "is a formula with no saved value; open the workbook in a spreadsheet, recalculate and save it"
)

#: Only this many characters of a cell are read as a number.
_LONGEST_NUMBER = 100
#: Dashes, "n/a", "NT", "not tested" and the like.
_ABSENT = re.compile(
    r"[-\u2010-\u2015\u2212.?*/]+|#?n[/.]?[adtrp]\.?|nan|null|none|missing|tb[acd]|pending"
    r"|no (data|result|test|recovery)|unknown"
    r"|not (tested|measured|available|applicable|determined|known|recorded|assigned)",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<limit>[<>\u2264\u2265]=?)?\s*"
    r"(?P<digits>[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*"
    r"(?P<suffix>.*)"
)
#: The space or apostrophe in 1 250 or 1'250.
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
#: 1,250 or 1.250, whose mark may be a decimal mark or a thousands separator.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
#: The numbers that can be written with each decimal mark.
_WITH_DECIMAL_MARK = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}


class NumberParts(NamedTuple):
    """The parts of "<5.0 kPa": "<", "5.0" and "kPa". The first and last may be empty."""

    limit: str
    digits: str
    suffix: str


def text_of(cell: Cell) -> str:
    """A cell as text. A number gets the 15 figures that a spreadsheet keeps."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_absent(cell: Cell) -> bool:
    """Whether a cell says that there is no result."""
    return isinstance(cell, str) and bool(_ABSENT.fullmatch(cell))


def split_number(text: str) -> NumberParts | None:
    """The parts of a text that starts with a number or a limit."""
    text = text[:_LONGEST_NUMBER].replace("\N{MINUS SIGN}", "-").lstrip("'")
    match = _NUMBER.fullmatch(_THOUSANDS_GAP.sub("", text))
    return NumberParts._make(match.groups(default="")) if match else None


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number or a limit, with nothing after it."""
    if isinstance(cell, float):
        return True
    parts = split_number(cell)
    return parts is not None and not parts.suffix


@dataclass(frozen=True)
class Notation:
    """How a table writes its numbers, which settles what 1,250 and 1.250 mean.

    Attributes
    ----------
    decimal_marks : frozenset of str
        Those that its other numbers are seen to use.
    semicolons : bool
        Whether semicolons separate its cells, as they do where the decimal mark is a comma.
    """

    decimal_marks: frozenset[str]
    semicolons: bool

    @classmethod
    def of(cls, cells: Iterable[Cell], semicolons: bool) -> Self:
        seen = set()
        for cell in set(cells):
            parts = split_number(cell) if isinstance(cell, str) else None
            if parts is None or _AMBIGUOUS.fullmatch(parts.digits):
                continue
            for mark, form in _WITH_DECIMAL_MARK.items():
                if mark in parts.digits and form.fullmatch(parts.digits):
                    seen.add(mark)
        return cls(frozenset(seen), semicolons)

    def number(self, cell: Cell) -> float:
        """The value of a cell that should hold a number and no more. Raises `InputError` if not."""
        if isinstance(cell, float):
            return cell
        if cell == UNCOMPUTED:
            raise InputError(NOT_CALCULATED)
        parts = split_number(cell)
        if parts is None or parts.limit or parts.suffix:
            raise InputError(NOT_A_NUMBER)
        return self.read(parts.digits)

    def read(self, digits: str) -> float:
        """The value of `NumberParts.digits`. Raises `InputError` if it has none, or two."""
        ambiguous = _AMBIGUOUS.fullmatch(digits)
        if ambiguous:
            return self._read_ambiguous(digits, ambiguous["mark"])
        if _WITH_DECIMAL_MARK["."].fullmatch(digits):
            return float(digits.replace(",", ""))
        if _WITH_DECIMAL_MARK[","].fullmatch(digits):
            return float(digits.replace(".", "").replace(",", "."))
        raise InputError(NOT_A_NUMBER)

    def _read_ambiguous(self, digits: str, mark: str) -> float:
        as_decimal = float(digits.replace(",", "."))
        as_thousands = float(digits.replace(mark, ""))
        if self.decimal_marks == {mark}:
            return as_decimal
        if mark == "." and not self.decimal_marks and not self.semicolons:
            return as_decimal
        if mark == "," and self.decimal_marks == {"."}:
            return as_thousands
        raise InputError(
            f"may be {as_decimal:g} or {as_thousands:g}; write {digits}0 or {as_thousands:g}"
        )
