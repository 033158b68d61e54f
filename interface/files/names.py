"""Names for the entries of a slope file that is written from someone else's data."""

from collections.abc import Collection

#: A slope file has tables or values of these names, so an entry should not have them.
_RESERVED = ("seismic", "softening", "water", "none", "model_error")


def unused_name(stem: str, taken: Collection[str]) -> str:
    """`stem`, with a number after it if it is taken or reserved."""
    name = stem
    number = 1
    while name in taken or name in _RESERVED:
        number += 1
        name = f"{stem} {number}"
    return name
