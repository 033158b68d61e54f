"""Findings: what a result warns its reader of.

A finding is a stable code and some values. Its sentence is made from those values in one place, a
function marked `@finding` in the `findings.py` of the folder that raises it. Programs, ours
included, tell findings apart by code and never by their words. `docs/troubleshooting.md` explains
every code.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, Generic, ParamSpec, Protocol, Self, overload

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

    def __init__(self, wording: Callable[Values, str], starts_with_name: bool) -> None:
        self.code = wording.__name__
        self.starts_with_name = starts_with_name
        self._wording = wording
        self._signature = inspect.signature(wording)
        functools.update_wrapper(self, wording)

    def __call__(self, *args: Values.args, **kwargs: Values.kwargs) -> Finding:
        values = self._signature.bind(*args, **kwargs).arguments
        return Finding(self._wording(*args, **kwargs), self.code, values)

    def matches(self, warning: str) -> bool:
        """Whether a warning is of this kind."""
        return code_of(warning) == self.code


class _Decorator(Protocol):
    def __call__(self, wording: Callable[Values, str], /) -> FindingKind[Values]: ...


@overload
def finding(wording: Callable[Values, str]) -> FindingKind[Values]: ...
@overload
def finding(*, starts_with_name: bool) -> _Decorator: ...
def finding(
    wording: Callable[Values, str] | None = None, *, starts_with_name: bool = False
) -> FindingKind[Values] | _Decorator:
    """Declare a kind of finding. The function's name is its code, which no release may change.

    Mark a clause ``@finding(starts_with_name=True)`` if it opens with a name or a symbol, such as
    ``fill.cohesion``, ``form`` or ``pf``, which `as_sentence` must not capitalise.
    """
    if wording is None:
        return functools.partial(_declare, starts_with_name=starts_with_name)
    return _declare(wording, starts_with_name)


def _declare(wording: Callable[Values, str], starts_with_name: bool) -> FindingKind[Values]:
    kind = FindingKind(wording, starts_with_name)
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


def as_sentence(clause: str) -> Finding:
    """The same finding with a full stop, and with a capital unless it starts with a name."""
    kind = KINDS.get(code_of(clause))
    if kind is not None and kind.starts_with_name:
        return reworded(clause, f"{clause}.")
    return reworded(clause, f"{clause[0].upper()}{clause[1:]}.")


def without_repeats(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings in order, each once."""
    return tuple(dict.fromkeys(warnings))


def topic_of(warning: str) -> tuple[str, ...]:
    """What a warning is about: its code, and those of its values that are not numbers."""
    if not isinstance(warning, Finding) or warning.code == OTHER:
        return OTHER, str(warning)
    words = [value for value in warning.values.values() if not isinstance(value, Real)]
    return warning.code, *map(str, words)


def not_yet_said(warnings: Iterable[str], said: Iterable[str]) -> list[str]:
    """The warnings, less those that differ only in their numbers from one that was `said`."""
    topics = set(map(topic_of, said))
    return [warning for warning in warnings if topic_of(warning) not in topics]
