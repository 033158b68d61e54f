"""Numbers as people type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from slopecal.stability.model.inputs import InputError

#: A workbook's cell is a float if it was stored as a number.
Cell = str | float

_ABSENT = re.compile(
    r"[-\u2010-\u2015\u2212.?*/]+|#?n[/.]?[adtrp]\.?|nan|null|none|missing|tb[acd]|pending"
    r"|no (data|result|test|recovery)|not (tested|measured|available|applicable|determined)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"([<>\u2264\u2265]=?)?\s*([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*(.*)")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_absent(cell: Cell) -> bool:
    """Whether a cell says that there is no result."""
    return isinstance(cell, str) and bool(_ABSENT.fullmatch(cell))


def split_number(text: str) -> tuple[str, str, str] | None:
    """A limit's sign, the digits, and what follows them."""
    text = _SPACED_THOUSANDS.sub("", text[:100].replace("\N{MINUS SIGN}", "-").lstrip("'"))
    match = _NUMBER.fullmatch(text)
    return (match[1] or "", match[2], match[3]) if match else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool((parts := split_number(cell)) and not parts[2])


@dataclass(frozen=True)
class Notation:
    """The decimal marks that a table is seen to use, which settle what 1,250 and 1.250 mean."""

    marks: frozenset[str] = frozenset(".")

    @classmethod
    def of(cls, cells: Iterable[Cell], semicolons: bool) -> Self:
        seen: set[str] = set()
        for cell in set(cells):
            parts = split_number(cell) if isinstance(cell, str) else None
            if parts and not _EITHER.fullmatch(parts[1]):
                seen.update(m for m in ".," if m in parts[1] and _FORMS[m].fullmatch(parts[1]))
        return cls(frozenset(seen or ("" if semicolons else "?")))

    def read(self, digits: str) -> float:
        if either := _EITHER.fullmatch(digits):
            return self._settle(digits, either[1])
        for mark, grouping in (".,", ",."):
            if _FORMS[mark].fullmatch(digits):
                return float(digits.replace(grouping, "").replace(mark, "."))
        raise InputError("is not a number; correct it or clear the cell")

    def _settle(self, digits: str, mark: str) -> float:
        decimal, whole = float(digits.replace(",", ".")), float(digits.replace(mark, ""))
        # "?" is a table with no evidence and no semicolons, where a point is a decimal point.
        if self.marks == {mark} or (mark == "." and self.marks == {"?"}):
            return decimal
        if mark == "," and self.marks == {"."}:
            return whole
        raise InputError(f"may be {decimal:g} or {whole:g}; write {digits}0 or {whole:g}")
