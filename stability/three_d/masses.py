"""Sliding masses of finite width, as the rings and weights that the column kernels read.

A mass is a cylinder with two ends. A planar end is a vertical plane that shears at
c + K0 sigma_v' tan(phi), at right angles to the radius. An ellipsoidal end
narrows as r^2 = R^2 - (R^2 - r0^2) (z / e)^2, until it leaves the ground at r0 and z = e.
"""

from collections.abc import Callable

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import (
    ARM,
    DEPTH,
    EFFECTIVE,
    FRICTION,
    LAYER,
    LENGTH,
    MOMENT_DRIVE,
    SEC,
    TAN,
    Flags,
    Floats,
    Ints,
    Slices,
)
from slopecal.kernels.methods.columns import solve_masses
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.section import Section
from slopecal.stability.three_d.ends import (
    Columns,
    base_columns,
    mass_depth,
    plane_columns,
    ring_columns,
)

_RINGS, _LAYERED_RINGS = 8, 24  # in an ellipsoidal end; a layer's top puts a kink in its moments


def _inputs(parameters: Parameters, layer: str, *endings: str) -> list[str]:
    parts = (name.rpartition(".") for name in parameters.means)
    return ["".join(p) for p in parts if p[0] == layer and p[2].endswith(endings)]


def band_weights(edges: Floats, spacing: float, points: int) -> Floats:
    """The integral of each control point's linear hat between successive `edges` (last axis)."""
    t = np.clip(edges[..., None] / spacing - np.arange(points), -1.0, 1.0)
    weights = spacing * np.diff(t - 0.5 * t * np.abs(t), axis=-2)
    return np.where(weights > 1e-12 * spacing, weights, 0.0)


class Masses:
    """Cuts and solves the masses of one embankment. Ends' lengths are ignored for planar ends."""

    def __init__(self, parameters: Parameters, embankment: Embankment) -> None:
        self.planar, self._k0 = embankment.ends == "planar", embankment.k0
        self._mean = parameters.values()[:, 0]

        def can_be(layer: str, sign: float, *endings: str) -> bool:
            names = _inputs(parameters, layer, *endings)
            return any(n in parameters.varying or sign * parameters.means[n] > 0 for n in names)

        layers = parameters.layers
        self._rough = np.array([can_be(n, 1.0, "friction_angle", "tan_phi") for n in layers])
        self._linear = ~np.array([can_be(n, -1.0, "cohesion_gradient") for n in layers])
        self._friction = np.array([parameters.row(f"{n}.tan_phi") for n in layers])
        self._sided = self._rough & self.planar
        self.row_count = len(self._mean) + int(self._sided.sum())
        # Gauss points crowded towards the tip, where a ring's arc shrinks as a square root.
        v, w = np.polynomial.legendre.leggauss(_LAYERED_RINGS if len(layers) > 1 else _RINGS)
        self._along = np.sin(0.25 * np.pi * (v + 1.0))
        shares = w * np.sqrt(1.0 - self._along**2)
        self._edges = np.r_[0.0, shares.cumsum() / shares.sum()]

    def rows(self, values: Floats) -> Floats:
        """`values`, followed by K0 tan(phi) of each layer that has friction on a planar end."""
        if not self._sided.any():
            return values
        tan = values[self._friction[self._sided]]
        k0 = 1.0 - tan / np.sqrt(1.0 + tan * tan) if self._k0 is None else self._k0  # Jaky
        return np.concatenate([values, k0 * tan])

    def shortest_end(self, section: Section, circles: Floats) -> Floats:
        """An ellipsoidal end is at least as long as its mass is deep.

        With no shear between columns, a steeper side would lose its friction.
        """
        return np.zeros(len(circles)) if self.planar else mass_depth(section, circles)

    def cut(self, section: Section, circles: Floats, lengths: Floats) -> Slices:
        """For each circle: its cylinder, then the rings of an end of each of its `lengths`."""
        slices, count = section.cut(circles), len(circles)
        each = 2 if self.planar else 1 + lengths.shape[1] * len(self._along)
        first, cylinder = each * np.arange(count), base_columns(slices)
        parts = [cylinder._replace(ring=first[cylinder.ring])]
        drive = np.zeros((count * each, slices.loads.shape[2]))
        drive[first] = slices.totals[:, MOMENT_DRIVE]
        if self.planar:
            end = plane_columns(section, circles, slices, self._mean[: drive.shape[1]])
            sided = len(self._mean) + self._sided.cumsum() - 1
            end.rows[:, FRICTION] = np.where(self._sided, sided, self._friction)[end.rows[:, LAYER]]
            parts.append(end._replace(ring=first[end.ring] + 1))
        else:
            parts += self._ellipsoids(section, circles, lengths, first, drive)
        columns = Columns(*map(np.concatenate, zip(*parts, strict=True)))
        layer = columns.rows[:, LAYER]
        upright = self.planar & (columns.ring % each == 1)
        return _pack(slices, columns, self._linear[layer] & (upright | ~self._rough[layer]), drive)

    def _ellipsoids(
        self, section: Section, circles: Floats, lengths: Floats, first: Ints, drive: Floats
    ) -> list[Columns]:
        """The rings of each length of end. Fills in their drives."""
        radius, along, parts = circles[:, RADIUS, None], self._along, []
        span = radius**2 - (radius - mass_depth(section, circles)[:, None]) ** 2
        radii = np.sqrt(radius**2 - span * along**2)
        columns, moments = ring_columns(section, circles, radii)
        arm = (radii / radius).ravel()
        for k, length in enumerate(lengths.T):
            ring = (first[:, None] + 1 + k * len(along) + np.arange(len(along))).ravel()
            stretch = np.hypot(1.0, span * along / (length[:, None] * radii))
            parts.append(columns.stretched(ring, arm, stretch.ravel()))
            drive[ring] = moments * arm[:, None]
        return parts

    def end_weights(self, lengths: Floats, spacing: float, points: int, start: Floats) -> Floats:
        """(lengths, rings, points), for ends that run on from a cylinder's end at `start`."""
        if self.planar:
            return np.eye(points)[np.rint(start / spacing).astype(int)][:, None]
        return band_weights(start[:, None] + np.outer(lengths, self._edges), spacing, points)

    def weights(self, width: float, lengths: Floats, points: int) -> Floats:
        """(lengths, rings, points), for control points that divide the whole `width` evenly."""
        spacing, lengths = width / (points - 1), lengths * (not self.planar)
        cylinder = band_weights(np.c_[lengths, width - lengths], spacing, points)
        right = self.end_weights(lengths, spacing, points, width - lengths)
        return np.concatenate([cylinder, right + right[..., ::-1]], axis=1)

    def solver(
        self, section: Section, circle: Floats, width: float, length: float, points: int
    ) -> Callable[[Floats], Floats]:
        """F of one mass, cut once, for each sample of (rows, samples, points)."""
        lengths = np.array([length])
        slices = self.cut(section, circle[None], lengths[None])
        weights, first = self.weights(width, lengths, points), np.zeros(1, np.int64)
        return lambda values: solve_masses(
            slices, values, weights, first, np.arange(values.shape[1])
        )

    def factors(
        self,
        section: Section,
        circles: Floats,
        width: float,
        lengths: Floats,
        values: Floats,
        pairs: tuple[Ints, Ints],
    ) -> Floats:
        """F for `pairs` of (circle, sample). Infinite where an end is too short for its circle.

        `values` is (rows, samples, points), from `rows`. `lengths` has one entry, or one a circle.
        """
        own = np.broadcast_to(lengths, len(circles))
        slices = self.cut(section, circles, own[:, None])
        found = solve_masses(slices, values, self.weights(width, lengths, values.shape[2]), *pairs)
        fits = own >= (1.0 - 1e-9) * self.shortest_end(section, circles)
        return np.where(fits[pairs[0]], found, np.inf)


def _pack(like: Slices, columns: Columns, linear: Flags, drive: Floats) -> Slices:
    """Columns as slices. A ring's terms that are `linear` in one layer's strength become one."""
    # The kernels want a slice in every ring, even in one that misses the soil.
    empty = np.flatnonzero(np.bincount(columns.ring, minlength=len(drive)) == 0)
    if len(empty):
        blank = (np.zeros((len(empty), *part.shape[1:]), part.dtype) for part in columns[1:])
        columns = Columns._make(map(np.concatenate, zip(columns, (empty, *blank), strict=True)))
        linear = np.r_[linear, np.ones(len(empty), bool)]
    layer, count = columns.rows[:, LAYER], len(linear)
    own = np.where(linear, layer, layer.max() + 1 + np.arange(count))
    key = columns.ring * (own.max() + 1) + own
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    lead = order[starts]

    def summed(quantity: Floats) -> Floats:
        return np.add.reduceat(quantity[order], starts)

    table = np.zeros((len(lead), like.table.shape[1]))
    table[:, [ARM, SEC]], table[:, LENGTH] = 1.0, summed(columns.length)
    table[:, TAN] = np.where(linear, 0.0, columns.tan)[lead]
    table[:, DEPTH] = summed(columns.length * columns.depth) / np.maximum(table[:, LENGTH], 1e-300)
    loads, totals = (np.zeros((n, *like.loads.shape[1:])) for n in (len(lead), len(drive)))
    loads[:, EFFECTIVE], totals[:, MOMENT_DRIVE] = summed(columns.effective), drive
    return like._replace(
        first=np.searchsorted(columns.ring[lead], np.arange(len(drive) + 1)),
        table=table,
        rows=columns.rows[lead],
        loads=loads,
        totals=totals,
        per_surface=like.per_surface.repeat(len(drive) // len(like.per_surface), axis=0),
        first_tie=np.zeros(len(drive) + 1, np.int64),
    )
