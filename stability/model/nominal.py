"""Nominal values: what a deterministic analysis takes in place of a random variable's mean.

`float(variable)` is always the mean. A job that is deterministic first asks for `at_nominal`, in
which each variable that has a nominal value is that plain number.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from slopecal.stability.model.inputs import Input, InputError

NOMINAL_LABEL = "Nominal values, in place of the means"

_Table = TypeVar("_Table", bound=Input)


def nominal_of(value: object) -> float | None:
    """An input's nominal value; None if it is a plain number, or has none."""
    return getattr(value, "nominal", None)


def nominal_text(values: Mapping[str, float]) -> str:
    """Nominal values by name, as results list them."""
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def at_nominal(table: _Table) -> _Table:
    """A slope, or one of its tables, with each nominal value in place of its random variable.

    The copy is not checked: a slope whose strengths were factored may be outside the limits.
    """
    return _replaced(table, nominal_of, "", is_checked=False)


def at_means(table: _Table) -> _Table:
    """The same without any nominal value, so that a deterministic analysis takes the means."""
    return _replaced(table, lambda own: own.model_copy(update={"nominal": None}), "", False)


def check_nominal_values(table: Input) -> None:
    """Refuse a nominal value that would be refused if it stood there as a plain number."""
    try:
        _replaced(table, nominal_of, "", is_checked=True)
    except InputError as error:
        raise InputError(f"with the nominal values, {error.problem}", error.key) from None


def _replaced(value: Any, change: Callable[[Any], Any], key: str, is_checked: bool) -> Any:
    """`value`, at `key`, with each variable in it that has a nominal value changed."""
    if nominal_of(value) is not None:
        return change(value)
    if isinstance(value, tuple) and any(isinstance(item, Input) for item in value[:2]):
        items = [
            _replaced(item, change, f"{key}[{number}]", is_checked)
            for number, item in enumerate(value, 1)
        ]
        return value if all(a is b for a, b in zip(items, value, strict=True)) else tuple(items)
    if not isinstance(value, Input):
        return value
    changes = {}
    for name, old in value:
        new = _replaced(old, change, f"{key}.{name}".lstrip("."), is_checked)
        if new is not old:
            changes[name] = new
    if not changes:
        return value
    try:
        return value.replace(**changes) if is_checked else value.model_copy(update=changes)
    except InputError as error:
        raise error.within(key) from None
