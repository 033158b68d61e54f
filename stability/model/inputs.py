"""The base of every input object, and the one error that bad input raises."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

_LONGEST_QUOTE = 60  # characters of a bad value that an error repeats
#: Our words for the faults that pydantic describes in Python's terms, by its type of error.
_REQUIREMENTS = {"tuple_type": "must be a list", "model_type": "must be a table of keys"}
#: The keys for the usual symbols. By spelling alone, an angle `phi` would be sent to `tan_phi`.
_KEYS_OF_SYMBOLS = {
    "phi": "friction_angle",
    "c": "cohesion",
    "su": "cohesion",
    "cu": "cohesion",
    "gamma": "unit_weight",
}


class InputError(ValueError):
    """Input that cannot be used.

    Parameters
    ----------
    problem : str
        What is wrong and, where there is one, the remedy.
    key : str, optional
        Where the fault is: an argument's name, or a path such as ``layers[2].cohesion``. Entries
        are counted from 1.
    """

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem = problem
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem

    def within(self, outer: str) -> "InputError":
        """The same error, with the name of the enclosing table put before its key."""
        return InputError(self.problem, ".".join(part for part in (outer, self.key) if part))


class InputWarning(UserWarning):
    """Input that was read, on an assumption that the user should know of."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not one of `choices`: the nearest one, or the whole list."""
    choices = list(choices)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(choices)}"


def choose(word: str, choices: Iterable[str], key: str) -> str:
    """`word` in lower case. Raises an `InputError` at `key` unless it is one of `choices`."""
    choices = list(choices)
    if not isinstance(word, str) or word.lower() not in choices:
        raise InputError(f"{word!r} is not known; {suggest(str(word), choices)}", key)
    return word.lower()


def not_bool(value: Any) -> Any:
    """Refuse true and false, which would otherwise pass for 1 and 0."""
    if isinstance(value, bool):
        raise InputError("must be a number, not true or false")
    return value


def _lower_case(word: Any) -> Any:
    return word.strip().lower() if isinstance(word, str) else word


Number = Annotated[float, BeforeValidator(not_bool), Field(allow_inf_nan=False)]
Count = Annotated[int, BeforeValidator(not_bool)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
#: Put on a Literal to accept its words in any letter case.
AnyCase = BeforeValidator(_lower_case)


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
    """The first of pydantic's faults, in the words of an input file."""
    faults = error.errors()
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    unknown_keys = [fault for fault in faults if fault["type"] == "extra_forbidden"]
    fault = (unknown_keys or faults)[0]
    key = _key_at(fault["loc"])
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.within(key)
    if unknown_keys:
        meant = _KEYS_OF_SYMBOLS.get(key.lower(), key)
        word = meant if meant in model.model_fields else key
        return InputError(f"unknown key; {suggest(word, model.model_fields)}", key)
    if fault["type"] == "missing":
        return InputError(f"is missing; {_how_to_add(model, key)}", key)
    if fault["type"] == "tuple_type" and isinstance(fault["input"], dict):
        return InputError(
            "must be a list; in a file, head a list of tables with [[ ]], not [ ]", key
        )
    requirement = _REQUIREMENTS.get(fault["type"]) or _as_requirement(fault["msg"])
    return InputError(f"{requirement}; got {_quoted(fault['input'])}", key)


def _how_to_add(model: type[BaseModel], key: str) -> str:
    """The remedy for a missing key. One that takes certain words has them listed."""
    field = model.model_fields.get(key)
    if field is None or get_origin(field.annotation) is not Literal:
        return "add it"
    return "add it, as " + " or ".join(f'"{word}"' for word in get_args(field.annotation))


def _key_at(location: Iterable[int | str]) -> str:
    """Turn pydantic's ``("layers", 1, "top")`` into ``layers[2].top``."""
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location]
    return "".join(parts)[1:]


def _as_requirement(message: str) -> str:
    """Turn pydantic's "Input should be ..." into "must be ..."."""
    message = message.replace("Input should", "must").replace("Tuple should", "must")
    return message.partition(" after validation")[0]


def _quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."
