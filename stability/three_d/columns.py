"""The terms of Bishop's sum for a mass of finite width, and their packing for the kernels.

Every mass is a body of revolution about the axis of its slip circle. It is made of *rings*, each a
cross-section that stands for some length along that axis: one for the cylinder, and one or more
for an end. Moments are taken about the axis, per unit length of it, and are divided by the
cylinder's radius.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Flags, Floats, Ints, Slices
from slopecal.stability.slices.arrays import owner_of_each

_TINY = 1e-300  # keeps a division by a length of zero finite


class Columns(NamedTuple):
    """Soil columns, each a term (length c + effective tan(phi)) / (F + tan tan(phi)) of the sum."""

    ring: Ints  # the ring that each belongs to
    rows: Ints  # its strength rows and its layer, as in `Slices.rows`
    length: Floats  # the length of its base, times its lever arm
    effective: Floats  # its effective weight times sec(alpha) and its lever arm, as a linear form
    tan: Floats  # tan(alpha), the inclination of its base
    depth: Floats  # below the cohesion datum

    def renumbered(self, new_ring: Ints) -> "Columns":
        """The same columns, with ring r renumbered ``new_ring[r]``."""
        return self._replace(ring=new_ring[self.ring])

    def tilted(self, weight: Floats, area_ratio: Floats) -> "Columns":
        """Weighted columns, on bases tilted across the slide to `area_ratio` times their area.

        Both arguments have an entry for each ring. A tilted column's m-alpha is
        cos(alpha) / area_ratio + sin(alpha) tan(phi) / F. So its term is that of a plane slice
        whose weight and tan(alpha) are both multiplied by the ratio.
        """
        ratio = area_ratio[self.ring]
        scale = weight[self.ring] * ratio
        return self._replace(
            length=self.length * scale,
            effective=self.effective * scale[:, None],
            tan=self.tan * ratio,
        )


def base_columns(slices: Slices) -> Columns:
    """The slices as columns, with a ring for each surface."""
    table = slices.table
    arm = table[:, layout.ARM]
    return Columns(
        ring=owner_of_each(slices.first),
        rows=slices.rows,
        length=arm * table[:, layout.LENGTH],
        effective=slices.loads[:, layout.EFFECTIVE] * (arm * table[:, layout.SEC])[:, None],
        tan=table[:, layout.TAN],
        depth=table[:, layout.DEPTH],
    )


def join_columns(parts: Sequence[Columns]) -> Columns:
    """The columns of all the parts, in order."""
    return Columns._make(map(np.concatenate, zip(*parts, strict=True)))


def pack(columns: Columns, linear: Flags, drive: Floats, cylinders: Slices) -> Slices:
    """Columns as the `Slices` that the kernels solve, with a surface for each ring.

    Parameters
    ----------
    columns : Columns
        The columns of every ring, in any order.
    linear : ndarray
        Whether each column's term is linear in its strengths. Those of one ring and one layer are
        added into a single slice, which is then quicker to solve.
    drive : ndarray
        Each ring's driving moment, with shape (rings, load rows).
    cylinders : Slices
        The slices of the masses' circles. Every mass has the same number of rings.
    """
    rings = len(drive)
    columns, linear = _fill_empty_rings(columns, linear, rings)
    order, starts = _group(columns, linear)
    leaders = order[starts]  # the first column of each group

    def summed(quantity: Floats) -> Floats:
        return np.add.reduceat(quantity[order], starts)

    length = summed(columns.length)
    table = np.zeros((len(leaders), *cylinders.table.shape[1:]))
    table[:, [layout.ARM, layout.SEC]] = 1.0  # the columns already include them
    table[:, layout.LENGTH] = length
    table[:, layout.TAN] = np.where(linear, 0.0, columns.tan)[leaders]
    table[:, layout.DEPTH] = summed(columns.length * columns.depth) / np.maximum(length, _TINY)
    loads = np.zeros((len(leaders), *cylinders.loads.shape[1:]))
    loads[:, layout.EFFECTIVE] = summed(columns.effective)
    totals = np.zeros((rings, *cylinders.totals.shape[1:]))
    totals[:, layout.MOMENT_DRIVE] = drive
    return cylinders._replace(
        first=np.searchsorted(columns.ring[leaders], np.arange(rings + 1)),
        table=table,
        rows=columns.rows[leaders],
        loads=loads,
        totals=totals,
        per_surface=cylinders.per_surface.repeat(rings // len(cylinders.per_surface), axis=0),
        first_tie=np.zeros(rings + 1, np.int64),
    )


def _fill_empty_rings(columns: Columns, linear: Flags, rings: int) -> tuple[Columns, Flags]:
    """Give a column of zeros to each ring that misses the soil, since the kernels need one."""
    empty = np.flatnonzero(np.bincount(columns.ring, minlength=rings) == 0)
    if not len(empty):
        return columns, linear
    zeros = Columns._make(np.zeros((len(empty), *part.shape[1:]), part.dtype) for part in columns)
    filled = join_columns([columns, zeros._replace(ring=empty)])
    return filled, np.r_[linear, np.ones(len(empty), bool)]


def _group(columns: Columns, linear: Flags) -> tuple[Ints, Ints]:
    """An order of the columns by ring and then by group, and where in it each group starts.

    A group is a ring's linear columns in one layer, or any other column by itself.
    """
    layer = columns.rows[:, layout.LAYER]
    by_itself = layer.max() + 1 + np.arange(len(layer))
    group = np.where(linear, layer, by_itself)
    key = columns.ring * (group.max() + 1) + group
    order = np.argsort(key, kind="stable")
    return order, np.flatnonzero(np.diff(key[order], prepend=-1))
