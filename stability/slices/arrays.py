"""Helpers for the arrays of `slopecal.kernels.layout`, which hold many surfaces end to end.

Each such array comes with offsets, usually called `first`: item i owns ``first[i]:first[i + 1]``.
"""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, X_EXIT, XC, YC
from slopecal.kernels.layout import Floats, Ints, Slices, Strips

# Groups of a circle's columns.
CENTRE = slice(XC, YC + 1)
CENTRE_AND_RADIUS = slice(XC, RADIUS + 1)
ENDS = slice(X_EXIT, X_ENTRY + 1)
CIRCLE_COLUMNS = X_ENTRY + 1

# A straight line within a strip: its value at the strip's left side, and its gain per unit x.
LINE_START, LINE_SLOPE = range(2)
# The column of Strips.layer_rows that is 1 where the piezometric line sets the pore pressure.
USES_WATER_LINE = layout.GRADIENT + 1

TIE_COLUMNS = layout.BOND_LENGTH + 1
TIE_ROW_COLUMNS = layout.BAR + 1


def owner_of_each(first: Ints) -> Ints:
    """From offsets, the item that owns each entry: the surface of each slice, for example."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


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


def unfilled_slices(first: Ints, load_rows: int, ties: tuple[Ints, Floats, Ints, Floats]) -> Slices:
    """Space for `fill_slices` to fill, with the four arrays of `ties` already in place."""
    slices = int(first[-1])
    surfaces = len(first) - 1
    first_tie, unit_ties, tie_rows, tie_stress = ties
    return Slices(
        first=first,
        table=np.empty((slices, layout.LOAD_COUPLE + 1)),
        rows=np.empty((slices, layout.LAYER + 1), np.int64),
        loads=np.empty((slices, layout.EFFECTIVE + 1, load_rows)),
        totals=np.zeros((surfaces, layout.FORCE_DRIVE + 1, load_rows)),
        per_surface=np.empty((surfaces, layout.START_RATIO + 1)),
        first_tie=first_tie,
        ties=unit_ties,
        tie_rows=tie_rows,
        tie_stress=tie_stress,
    )
