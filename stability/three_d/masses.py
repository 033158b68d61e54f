"""Sliding masses of finite width, as the rings and weights that the column kernels read.

A mass is a cylinder with two ends, and z runs along its axis.

- A planar end is a vertical plane. It shears at c + K0 sigma_v' tan(phi), at right angles to the
  radius.
- An ellipsoidal end of length e narrows as r^2 = R^2 - (R^2 - r0^2) (z / e)^2. R is the
  cylinder's radius, and the end leaves the ground at r = r0.

`columns.py` explains rings. Strengths and loads are sampled at evenly spaced control points along
z, and a ring's moments are linear between them. A ring's *weight* at a control point is the length
of the mass for which it counts with that point's values.
"""

from collections.abc import Callable

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS
from slopecal.kernels.layout import Floats, Ints, Slices
from slopecal.kernels.methods.columns import solve_masses
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.section import SLICES, Section
from slopecal.stability.three_d.columns import Columns, base_columns, join_columns, pack
from slopecal.stability.three_d.ends import mass_depth, plane_columns, ring_columns

_RINGS = 8  # in an ellipsoidal end
_LAYERED_RINGS = 24  # with several layers, since each top puts a kink in the end's moments
_NEGLIGIBLE_WEIGHT = 1e-12  # of the spacing
_ROUNDING = 1e-9  # relative


def band_weights(edges: Floats, spacing: float, points: int) -> Floats:
    """The weights of the bands between successive `edges`, as (..., bands, points).

    `edges` are distances from the first control point, along their last axis. A weight is the
    integral, over a band, of the function that is 1 at a control point and falls linearly to 0 at
    its neighbours.
    """
    t = np.clip(edges[..., None] / spacing - np.arange(points), -1.0, 1.0)
    integral = t - 0.5 * t * np.abs(t)
    weights = spacing * np.diff(integral, axis=-2)
    return np.where(weights > _NEGLIGIBLE_WEIGHT * spacing, weights, 0.0)


def _refuse_impenetrable_in_mass(parameters: Parameters) -> None:
    """The ends of a mass cut through all that lies above its slip surface."""
    zones = Section(parameters, 1, "bishop", SLICES).impenetrable
    if zones and zones.layers_over_soil:
        layer = zones.layers_over_soil[0]
        raise InputError(
            f"{parameters.layers[layer]} has soil beneath it, so the ends of a mass would have to "
            "cut it; for an embankment, give it a strength instead",
            f"layers[{layer + 1}].impenetrable",
        )


class Masses:
    """Cuts and solves the sliding masses of one embankment.

    In every method, a mass's `width` includes its ends, and `lengths` are those of ellipsoidal
    ends. Planar ends have no length, and ignore it.

    Attributes
    ----------
    planar : bool
        Whether the ends are planar, not ellipsoidal.
    row_count : int
        The number of rows that `rows` returns.
    """

    def __init__(self, parameters: Parameters, embankment: Embankment) -> None:
        _refuse_impenetrable_in_mass(parameters)
        self.planar = embankment.ends == "planar"
        self._k0 = embankment.k0
        self._mean = parameters.values()[:, 0]

        # These have an entry for each layer.
        layers = parameters.layers
        self._has_friction = np.array([_may_have_friction(parameters, name) for name in layers])
        self._weakens = np.array([_may_weaken_with_depth(parameters, name) for name in layers])
        self._friction_row = np.array([parameters.row(f"{name}.tan_phi") for name in layers])
        self._has_k0_row = self._has_friction & self.planar
        k0_row = len(self._mean) + self._has_k0_row.cumsum() - 1
        self._end_friction_row = np.where(self._has_k0_row, k0_row, self._friction_row)

        self.row_count = len(self._mean) + int(self._has_k0_row.sum())
        rings = _LAYERED_RINGS if len(layers) > 1 else _RINGS
        self._ring_positions, self._ring_edges = _ring_quadrature(rings)

    def rows(self, values: Floats) -> Floats:
        """`values`, followed by K0 tan(phi) of each layer that has friction on a planar end."""
        if not self._has_k0_row.any():
            return values
        tan_phi = values[self._friction_row[self._has_k0_row]]
        k0 = _jaky_k0(tan_phi) if self._k0 is None else self._k0
        return np.concatenate([values, k0 * tan_phi])

    def shortest_end(self, section: Section, circles: Floats) -> Floats:
        """The least length of each circle's ends: for an ellipsoid, the depth of the mass.

        With no shear between columns, a steeper side would lose its friction.
        """
        return np.zeros(len(circles)) if self.planar else mass_depth(section, circles)

    def cut(self, section: Section, circles: Floats, lengths: Floats) -> Slices:
        """The rings of each circle: its cylinder, and then an end of each of its `lengths`.

        `lengths` has shape (circles, ends). Each ring is one surface of the result.
        """
        slices = section.cut(circles)
        load_rows = slices.loads.shape[-1]
        end_rings = 1 if self.planar else lengths.shape[1] * len(self._ring_positions)
        rings_per_circle = 1 + end_rings
        cylinder_ring = rings_per_circle * np.arange(len(circles))
        drive = np.zeros((len(circles) * rings_per_circle, load_rows))
        drive[cylinder_ring] = slices.totals[:, layout.MOMENT_DRIVE]
        if self.planar:
            ends = [self._planar_end(section, circles, slices).renumbered(cylinder_ring + 1)]
        else:
            ends = self._ellipsoidal_ends(section, circles, lengths, cylinder_ring + 1, drive)
        columns = join_columns([base_columns(slices).renumbered(cylinder_ring), *ends])

        # A term is linear in the strengths if its m-alpha does not depend on them, and if its
        # cohesion cannot be stopped at zero.
        layer = columns.rows[:, layout.LAYER]
        on_planar_end = self.planar & (columns.ring % rings_per_circle == 1)
        linear = (on_planar_end | ~self._has_friction[layer]) & ~self._weakens[layer]
        return pack(columns, linear, drive, slices)

    def _planar_end(self, section: Section, circles: Floats, slices: Slices) -> Columns:
        """The columns of each circle's end, which read K0 tan(phi) in place of tan(phi)."""
        mean_loads = self._mean[: slices.loads.shape[-1]]
        end = plane_columns(section, circles, slices, mean_loads)
        end.rows[:, layout.FRICTION] = self._end_friction_row[end.rows[:, layout.LAYER]]
        return end

    def _ellipsoidal_ends(
        self, section: Section, circles: Floats, lengths: Floats, first_ring: Ints, drive: Floats
    ) -> list[Columns]:
        """The columns of each length of end. Also fills in their rings' rows of `drive`.

        Each circle's rings are numbered on from its entry of `first_ring`.
        """
        positions = self._ring_positions
        radius = circles[:, RADIUS, None]
        tip_radius = radius - mass_depth(section, circles)[:, None]
        narrowing = radius**2 - tip_radius**2
        radii = np.sqrt(radius**2 - narrowing * positions**2)
        # Ends of every length have the same radii, so the rings are sliced only once.
        columns, ring_drive = ring_columns(section, circles, radii)
        arm = (radii / radius).ravel()
        ends = []
        for index, length in enumerate(lengths.T):
            rings = first_ring[:, None] + index * len(positions) + np.arange(len(positions))
            taper = narrowing * positions / (length[:, None] * radii)  # -dr/dz
            area_ratio = np.hypot(1.0, taper)
            ends.append(columns.tilted(arm, area_ratio.ravel()).renumbered(rings.ravel()))
            drive[rings.ravel()] = ring_drive * arm[:, None]
        return ends

    def end_weights(self, lengths: Floats, spacing: float, points: int, start: Floats) -> Floats:
        """The weights of ends that run on from z = `start`, as (lengths, rings, points)."""
        if self.planar:
            nearest_point = np.rint(start / spacing).astype(int)
            return np.eye(points)[nearest_point][:, None]
        return band_weights(start[:, None] + np.outer(lengths, self._ring_edges), spacing, points)

    def weights(self, width: float, lengths: Floats, points: int) -> Floats:
        """The weights of whole masses with two like ends, as (lengths, rings, points).

        The control points divide the `width` evenly, from one tip to the other.
        """
        if self.planar:
            lengths = np.zeros_like(lengths)
        spacing = width / (points - 1)
        cylinder = band_weights(np.c_[lengths, width - lengths], spacing, points)
        right_end = self.end_weights(lengths, spacing, points, width - lengths)
        left_end = right_end[..., ::-1]
        return np.concatenate([cylinder, right_end + left_end], axis=1)

    def solver(
        self, section: Section, circle: Floats, width: float, length: float, points: int
    ) -> Callable[[Floats], Floats]:
        """Cut one mass. Returns a function from (rows, samples, points) to each sample's F."""
        lengths = np.array([length])
        slices = self.cut(section, circle[None], lengths[None])
        weights = self.weights(width, lengths, points)
        only_mass = np.zeros(1, np.int64)

        def solve(values: Floats) -> Floats:
            return solve_masses(slices, values, weights, only_mass, np.arange(values.shape[1]))

        return solve

    def factors(
        self,
        section: Section,
        circles: Floats,
        width: float,
        lengths: Floats,
        values: Floats,
        pairs: tuple[Ints, Ints],
    ) -> Floats:
        """F for `pairs` of (circle, sample). It is infinite where an end is too short.

        `values` comes from `rows`, and has shape (rows, samples, points). `lengths` has one entry
        for all the circles, or one for each.
        """
        circle, sample = pairs
        length_of_each = np.broadcast_to(lengths, len(circles))
        slices = self.cut(section, circles, length_of_each[:, None])
        weights = self.weights(width, lengths, values.shape[-1])
        factors = solve_masses(slices, values, weights, circle, sample)
        long_enough = length_of_each >= (1.0 - _ROUNDING) * self.shortest_end(section, circles)
        return np.where(long_enough[circle], factors, np.inf)


def _may_have_friction(parameters: Parameters, layer: str) -> bool:
    keys = ("friction_angle", "tan_phi", "residual_friction_angle", "residual_tan_phi")
    names = [f"{layer}.{key}" for key in keys]
    return any(name in parameters.varying or parameters.means.get(name, 0) > 0 for name in names)


def _may_weaken_with_depth(parameters: Parameters, layer: str) -> bool:
    names = [f"{layer}.cohesion_gradient", f"{layer}.residual_cohesion_gradient"]
    return any(name in parameters.varying or parameters.means.get(name, 0) < 0 for name in names)


def _jaky_k0(tan_phi: Floats) -> Floats:
    """Jaky's coefficient of earth pressure at rest, 1 - sin(phi)."""
    return 1.0 - tan_phi / np.sqrt(1.0 + tan_phi * tan_phi)


def _ring_quadrature(rings: int) -> tuple[Floats, Floats]:
    """The z / e of each ring of an ellipsoidal end, and of the edges of the bands they stand for.

    They are Gauss points crowded towards the tip, where a ring's arc shrinks as a square root.
    """
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    positions = np.sin(0.25 * np.pi * (nodes + 1.0))
    widths = weights * np.sqrt(1.0 - positions**2)
    return positions, np.r_[0.0, widths.cumsum() / widths.sum()]
