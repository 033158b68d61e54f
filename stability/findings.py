"""Findings: what a result warns its reader of.

A finding is a stable code and some values. Its sentence is made from those values in one place, a
function marked `@finding` in the `findings.py` of the folder that raises it. Programs, ours
included, tell findings apart by code and never by their words. `docs/troubleshooting.md` explains
every code.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, ParamSpec, Self

Values = ParamSpec("Values")

#: The code of a plain sentence from a caller, such as a note from a user's own limit state.
OTHER = "other"
#: Every kind of finding whose module has been imported, by code.
KINDS: dict[str, "FindingKind[...]"] = {}


class Finding(str):
    """A warning's sentence, with its `code` and the `values` that it was made from."""

    code: str
    values: Mapping[str, Any]

    def __new__(cls, text: str, code: str = OTHER, values: Mapping[str, Any] | None = None) -> Self:
        self = super().__new__(cls, text)
        self.code = code
        self.values = dict(values or {})
        return self


class FindingKind(Generic[Values]):
    """One kind of finding. Call it with its values to get a `Finding`."""

    def __init__(self, wording: Callable[Values, str]) -> None:
        self.code = wording.__name__
        self._wording = wording
        self._signature = inspect.signature(wording)
        functools.update_wrapper(self, wording)

    def __call__(self, *args: Values.args, **kwargs: Values.kwargs) -> Finding:
        values = self._signature.bind(*args, **kwargs).arguments
        return Finding(self._wording(*args, **kwargs), self.code, values)

    def matches(self, warning: str) -> bool:
        """Whether a warning is of this kind."""
        return code_of(warning) == self.code


def finding(wording: Callable[Values, str]) -> FindingKind[Values]:
    """Declare a kind of finding. The function's name is its code, which no release may change."""
    kind = FindingKind(wording)
    earlier = KINDS.setdefault(kind.code, kind)
    if earlier.__module__ != kind.__module__:
        raise ValueError(f"the code {kind.code} is already declared in {earlier.__module__}")
    return kind


def code_of(warning: str) -> str:
    """A warning's code."""
    return warning.code if isinstance(warning, Finding) else OTHER


def codes_of(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings' codes, in the same order."""
    return tuple(map(code_of, warnings))


def reworded(warning: str, text: str) -> Finding:
    """The same finding in a longer text, as when one result passes on another's warning."""
    if isinstance(warning, Finding):
        return Finding(text, warning.code, warning.values)
    return Finding(text)


def as_clause(warning: str) -> Finding:
    """The same finding without its full stop, to stand in a list of notes."""
    return reworded(warning, warning.rstrip("."))


def without_repeats(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings in order, each once."""
    return tuple(dict.fromkeys(warnings))
