"""Errors that name a user's file: in reading it, in writing it, and in its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from slopecal.stability.model.inputs import InputError


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put a file's name in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        if error.key == str(path):
            raise
        raise InputError(str(error), str(path)) from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Make the folder of `path`, and turn a failure to write inside into one clear error."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        remedy = "close it if it is open, or choose another folder"
        raise InputError(
            f"cannot be written ({error.strerror or error}); {remedy}", str(path)
        ) from None


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> str:
    """The path's suffix in lower case, if it is one of `suffixes`."""
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"must end in {' or '.join(suffixes)}", str(path))
    return suffix
