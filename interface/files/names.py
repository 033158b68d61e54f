"""Names for the entries of a slope file that is written from someone else's data."""

from collections.abc import Collection

from slopecal.stability.model.consistency.tables import RESERVED_NAMES


def unused_name(stem: str, taken: Collection[str]) -> str:
    """`stem`, with a number after it if it is taken or reserved."""
    name = stem
    number = 1
    while name in taken or name in RESERVED_NAMES:
        number += 1
        name = f"{stem} {number}"
    return name
