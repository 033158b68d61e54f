"""The base of every input object, and the one error that bad input raises."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError


class InputError(ValueError):
    """Input that cannot be used. `key` locates it, as in ``layers[2].cohesion`` (from 1)."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem = problem
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem

    def within(self, outer: str) -> "InputError":
        """The same error, seen from the table that holds its key."""
        return InputError(self.problem, ".".join(part for part in (outer, self.key) if part))


class InputWarning(UserWarning):
    """Input that was read, on an assumption that the user should know of."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not one of `choices`."""
    choices = list(choices)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(choices)}"


def choose(word: str, choices: Iterable[str], key: str) -> str:
    """`word` in lower case, if it is one of `choices`."""
    choices = list(choices)
    if not isinstance(word, str) or word.lower() not in choices:
        raise InputError(f"{word!r} is not known; {suggest(str(word), choices)}", key)
    return word.lower()


def not_bool(value: Any) -> Any:
    """Refuse true and false, which would otherwise pass for 1 and 0."""
    if isinstance(value, bool):
        raise InputError("must be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(not_bool), Field(allow_inf_nan=False)]
Count = Annotated[int, BeforeValidator(not_bool)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
#: Put on a Literal to accept its words in any letter case.
AnyCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)


class Input(BaseModel):
    """A frozen, checked input object. Any fault in it raises one `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _first_fault(error, type(self)) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**kept | changes)


def _first_fault(error: ValidationError, model: type[BaseModel]) -> InputError:
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    fault = min(error.errors(), key=lambda f: f["type"] != "extra_forbidden")
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])[1:]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.within(key)
    if fault["type"] == "extra_forbidden":
        return InputError(f"unknown key; {suggest(key, model.model_fields)}", key)
    if fault["type"] == "missing":
        return InputError("is missing; add it", key)
    wanted = {"tuple_type": "must be a list", "model_type": "must be a table of keys"}.get(
        fault["type"], fault["msg"].replace("Input should", "must").replace("Tuple should", "must")
    )
    given = repr(fault["input"])
    given = given if len(given) <= 60 else given[:57] + "..."
    return InputError(f"{wanted.split(' after validation')[0]}; got {given}", key)
