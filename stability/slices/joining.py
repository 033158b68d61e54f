"""Put the slices of several sets of surfaces end to end."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from slopecal.kernels.layout import Ints, Slices
from slopecal.stability.slices.laws import join_laws

_PER_SLICE = ("table", "rows", "loads")  # the fields of `Slices` that take nearly all the memory
_OFFSETS = ("first", "first_tie")
_GROWTH = 1.5


def join(parts: Iterable[Slices], room: int = 0) -> Slices:
    """The surfaces of all the parts, in order. There must be at least one part.

    Each part is copied as it comes, into `room` for about so many slices. So parts that are cut one
    at a time need no more memory than the result, and fresh memory is slow to get.
    """
    large: dict[str, np.ndarray] = {}
    small: dict[str, list[np.ndarray]] = defaultdict(list)
    laws = []
    filled = 0
    for part in parts:
        needed = filled + len(part.table)
        for field in _PER_SLICE:
            own = getattr(part, field)
            if field not in large or needed > len(large[field]):
                size = room if needed <= room else int(_GROWTH * needed)
                earlier = large.get(field, own)[:filled]
                large[field] = np.empty((size, *own.shape[1:]), own.dtype)
                large[field][:filled] = earlier
            large[field][filled:needed] = own
        filled = needed
        for field in set(Slices._fields) - {"laws", *_PER_SLICE}:
            small[field].append(getattr(part, field))
        laws += [part.laws] if part.laws else []

    joined = {field: array[:filled] for field, array in large.items()}
    for field, arrays in small.items():
        joined[field] = _join_offsets(arrays) if field in _OFFSETS else np.concatenate(arrays)
    return Slices(**joined, laws=join_laws(laws))


def _join_offsets(parts: Sequence[Ints]) -> Ints:
    counts = [np.zeros(1, np.int64), *map(np.diff, parts)]
    return np.concatenate(counts).cumsum()
