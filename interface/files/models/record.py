"""Keys and values from a model file. A missing or unusable one is an error that names it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from slopecal.files.models.draft import one_line
from slopecal.stability.model.inputs import InputError

_LARGEST = 1e12
_MOST_ENTRIES = 1000


def damaged(problem: str) -> InputError:
    """The error for a file that its own program would not have written."""
    return InputError(f"is damaged or cut short ({one_line(problem, 200)}); save it again")


def as_number(value: Any) -> float | None:
    """A finite number of a sane size, from a number or its text; otherwise None."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    is_sane = math.isfinite(number) and abs(number) <= _LARGEST
    return number if is_sane and not isinstance(value, bool) else None


@dataclass(frozen=True)
class Record:
    """A table of a model file. `place` says where it stands, for errors."""

    values: Mapping[str, Any]
    place: str

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def number(self, key: str, default: float | None = None) -> float:
        """A number. `default` stands for an absent one, but not for one that is unreadable."""
        if default is not None and key not in self:
            return default
        number = as_number(self.values.get(key))
        if number is None:
            raise InputError(f"has no number for {key} in {one_line(self.place)}; set it")
        return number

    def has_number(self, key: str) -> bool:
        return as_number(self.values.get(key)) is not None

    def text(self, key: str) -> str:
        """A label or an identifier, or "" if it is absent."""
        value = self.values.get(key)
        if isinstance(value, dict | list):
            raise damaged(f"{key} in {self.place} is not text")
        return "" if value is None else str(value)

    def flag(self, key: str) -> bool:
        value = self.values.get(key)
        if not isinstance(value, bool | None):
            raise damaged(f"{key} in {self.place} is neither true nor false")
        return bool(value)

    def part(self, key: str) -> "Record":
        """A table inside this one, which is empty if it is absent."""
        return self._record(self.values.get(key) if key in self else {}, key)

    def parts(self, key: str, most: int = _MOST_ENTRIES) -> list["Record"]:
        """A list of tables inside this one."""
        return [self._record(item, key) for item in self.items(key, most)]

    def items(self, key: str, most: int = _MOST_ENTRIES) -> list[Any]:
        """A list, which is empty if it is absent."""
        items = self.values[key] if key in self else []
        if not isinstance(items, list):
            raise damaged(f"{key} in {self.place} is not a list")
        if len(items) > most:
            raise InputError(f"has over the limit of {most:,} {key} in {one_line(self.place)}")
        return items

    def unknown_keys(self, known: str) -> Iterator[str]:
        """The keys that hold something, other than the space-separated `known` ones."""
        names = known.split()
        for key, value in self.values.items():
            is_blank = value is False or value in (None, "", "NaN", [], {})
            if key not in names and not is_blank:
                yield key

    def _record(self, values: Any, key: str) -> "Record":
        if not isinstance(values, dict):
            raise damaged(f"{key} in {self.place} is not a table")
        return Record(values, f"{self.place}, {key}")
