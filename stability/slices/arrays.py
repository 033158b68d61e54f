"""Helpers for the arrays of `slopecal.kernels.layout`, which hold many surfaces end to end.

Each such array comes with offsets, usually called `first`: item i owns ``first[i]:first[i + 1]``.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, X_EXIT, XC, YC
from slopecal.kernels.layout import LINE_SLOPE, LINE_START, Flags, Floats, Ints, Slices, Strips

# Groups of a circle's columns.
CENTRE = slice(XC, YC + 1)
CENTRE_AND_RADIUS = slice(XC, RADIUS + 1)
ENDS = slice(X_EXIT, X_ENTRY + 1)


def owner_of_each(first: Ints) -> Ints:
    """From offsets, the item that owns each entry: the surface of each slice, for example."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def entries_of(first: Ints, items: Ints) -> tuple[Ints, Ints]:
    """The entries that some items own, in their order, and the items' offsets among those."""
    counts = first[items + 1] - first[items]
    offsets = np.r_[0, counts.cumsum()]
    return np.arange(offsets[-1]) + (first[items] - offsets[:-1]).repeat(counts), offsets


def first_edges(first: Ints) -> Ints:
    """The offsets of the surfaces' edges, from those of their slices. Each has one edge more."""
    return first + np.arange(len(first))


def strip_holding(strips: Strips, x: Floats) -> Ints:
    """The strip that holds each x, or the nearest one. On a side, it is the one to the left."""
    return np.clip(np.searchsorted(strips.x, x) - 1, 0, len(strips.water) - 1)


def value_along(lines: Floats, from_left: Floats) -> Floats:
    """The values of straight lines, at distances `from_left` of their strips' left sides."""
    return lines[..., LINE_START] + lines[..., LINE_SLOPE] * from_left


def zone_kind(layer: int, wet: bool) -> int:
    """A zone's entry in `Strips.zone_kind`."""
    return 2 * layer + wet


def layer_of(kind: Ints) -> Ints:
    """The layer of each kind of zone."""
    return kind // 2


def is_wet_kind(kind: Ints) -> Flags:
    """Whether each kind of zone is below the piezometric line."""
    return kind % 2 == 1


def unfilled_slices(first: Ints, load_rows: int, ties: tuple[Ints, Floats, Ints, Floats]) -> Slices:
    """Space for `fill_slices` to fill, with the four arrays of `ties` already in place."""
    slices = int(first[-1])
    surfaces = len(first) - 1
    first_tie, unit_ties, tie_rows, tie_stress = ties
    return Slices(
        first=first,
        table=np.empty((slices, layout.TABLE_COLUMNS)),
        rows=np.empty((slices, layout.ROW_COLUMNS), np.int64),
        loads=np.empty((slices, layout.LOAD_COMPONENTS, load_rows)),
        totals=np.zeros((surfaces, layout.TOTAL_COMPONENTS, load_rows)),
        per_surface=np.empty((surfaces, layout.SURFACE_COLUMNS)),
        first_tie=first_tie,
        ties=unit_ties,
        tie_rows=tie_rows,
        tie_stress=tie_stress,
    )


def take(slices: Slices, surfaces: Ints) -> Slices:
    """A copy of some of the surfaces, in this order."""
    own, first = entries_of(slices.first, surfaces)
    ties, first_tie = entries_of(slices.first_tie, surfaces)
    laws = slices.laws and slices.laws._replace(
        soil=slices.laws.soil[own],
        table=slices.laws.table[own],
        vertical_stress=_unless_empty(slices.laws.vertical_stress, own),
        loads_after=_unless_empty(slices.laws.loads_after, own),
        totals_after=_unless_empty(slices.laws.totals_after, surfaces),
        tie_stress_after=_unless_empty(slices.laws.tie_stress_after, ties),
    )
    return Slices(
        first=first,
        table=slices.table.take(own, axis=0),
        rows=slices.rows.take(own, axis=0),
        loads=slices.loads.take(own, axis=0),
        totals=slices.totals[surfaces],
        per_surface=slices.per_surface[surfaces],
        first_tie=first_tie,
        ties=slices.ties[ties],
        tie_rows=slices.tie_rows[ties],
        tie_stress=slices.tie_stress[ties],
        laws=laws,
    )


def _unless_empty(array: Floats, rows: Ints) -> Floats:
    return array[rows] if len(array) else array


def rows_read(slices: Slices, row_count: int) -> Ints:
    """The rows of `values` that these surfaces need: in a field, only the cells that they touch."""
    is_read = np.full(row_count, bool(slices.laws))
    is_read[: slices.loads.shape[2]] = True
    is_read[slices.rows[:, : layout.STRENGTH_COLUMNS]] = True
    is_read[slices.tie_rows[:, : layout.INTERACTION + 1]] = True
    return np.flatnonzero(is_read)


def reading_only(slices: Slices, rows: Ints) -> Slices:
    """The same surfaces, for ``values[rows]`` in place of `values`. `rows` is from `rows_read`."""
    strengths, ties = slices.rows.copy(), slices.tie_rows.copy()
    for numbers in (strengths[:, : layout.STRENGTH_COLUMNS], ties[:, : layout.INTERACTION + 1]):
        numbers[:] = np.searchsorted(rows, numbers)
    return slices._replace(rows=strengths, tie_rows=ties)
