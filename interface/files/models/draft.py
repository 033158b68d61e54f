"""A slope on its way from another program's file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from slopecal.files.models import findings
from slopecal.files.names import unused_name
from slopecal.stability.model.strength import LAW_KEYS
from slopecal.stability.results import printable, shown

Table = dict[str, Any]
Points = list[tuple[float, float]]

_LONGEST_NAME = 100
_LONGEST_REMARK = 500
#: A water line cannot have the first two, and the last is an input of its own.
_TAKEN_NAMES = ("water", "none", "model_error")
_STRENGTH_KEYS = ("cohesion", "impenetrable", *LAW_KEYS)


@dataclass(frozen=True, kw_only=True)
class StoredResult:
    """A result that a file holds, and ours on the same surface.

    It is not comparable if it belongs to other values than those imported; `note` then says so.
    """

    label: str
    quantity: str = "factor_of_safety"
    method: str
    circle: Sequence[float] | None = None
    polyline: Points | None = None
    stored: float
    ours: float | None = None
    is_comparable: bool = True
    note: str = ""


def comparison_text(result: StoredResult) -> str:
    """The stored value and ours, in words."""
    symbol = "beta" if result.quantity == "beta" else "F"
    text = f"stored {symbol} {result.stored:.3f}, ours {shown(result.ours)}"
    return f"{text} ({result.note})" if result.note else text


@dataclass
class Draft:
    """The tables of a slope file, with all that must be said about them."""

    source: str
    tables: Table = field(default_factory=dict)
    choices: list[str] = field(default_factory=list)
    stored_results: list[StoredResult] = field(default_factory=list)
    _warnings: dict[str, None] = field(default_factory=dict)
    _left_out: dict[str, None] = field(default_factory=dict)
    _names: set[str] = field(default_factory=lambda: set(_TAKEN_NAMES))

    @property
    def not_imported(self) -> list[str]:
        return list(self._left_out)

    @property
    def warnings(self) -> list[str]:
        return [*map(findings.not_imported, self._left_out), *self._warnings]

    @property
    def unfinished_layers(self) -> list[str]:
        """The names of the layers that have no strength."""
        layers = self.tables["layers"]
        return [layer["name"] for layer in layers if layer.keys().isdisjoint(_STRENGTH_KEYS)]

    def leave_out(self, what: str) -> None:
        """Record something that changes the answer, and that the tables do not state."""
        self._left_out[one_line(what, _LONGEST_REMARK)] = None

    def guess(self, what: str) -> None:
        """Record a reading of the format that no stored result has confirmed."""
        self.warn(findings.import_guessed(one_line(what, _LONGEST_REMARK)))

    def adjust(self, what: str) -> None:
        """Record a repair, or a close approximation."""
        self.warn(findings.import_adjusted(one_line(what, _LONGEST_REMARK)))

    def warn(self, warning: str) -> None:
        self._warnings[warning] = None

    def add(self, table: str, entry: Table) -> None:
        """Add an entry to a list of tables, such as "surcharges"."""
        self.tables.setdefault(table, []).append(entry)

    def new_name(self, wanted: str, fallback: str) -> str:
        """A name that no other entry has. A dot would read as the start of a key."""
        stem = one_line(wanted, _LONGEST_NAME).replace(".", "_") or fallback
        name = unused_name(stem, self._names)
        self._names.add(name)
        return name


def one_line(text: str, longest: int = _LONGEST_NAME) -> str:
    """Text from a file, made short and free of control characters."""
    return printable(text[:longest]).strip()
