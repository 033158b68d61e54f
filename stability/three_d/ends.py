"""The columns of a sliding mass: its cylinder, and its planar or ellipsoidal ends.

Every mass is a body of revolution about the axis of its circle. Moments are taken about that axis,
and divided by the cylinder's radius.
"""

import copy
from typing import NamedTuple

import numpy as np

from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, X_EXIT, XC, YC
from slopecal.kernels.layout import (
    ARM,
    COS,
    CRACK_WATER,
    DEPTH,
    EFFECTIVE,
    LENGTH,
    MOMENT_DRIVE,
    SEC,
    TAN,
    Floats,
    Ints,
    Slices,
    X,
    Y,
)
from slopecal.stability.model.lines import level_at, segments
from slopecal.stability.slices.section import Section
from slopecal.stability.slices.surfaces import arc_level

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)
_PROBE = 1e-3  # of a slice's width: too narrow to meet any boundary


class Columns(NamedTuple):
    """Terms (length c + effective tan(phi)) / (F + tan tan(phi)) of Bishop's sum, by `ring`."""

    ring: Ints
    rows: Ints
    length: Floats
    effective: Floats  # a linear form over the load rows
    tan: Floats
    depth: Floats

    def stretched(self, ring: Ints, weight: Floats, stretch: Floats) -> "Columns":
        """Renumbered, weighted, and on bases tilted across the slide to `stretch` times the area.

        A column's m-alpha is cos(alpha) / stretch + sin(alpha) tan(phi) / F, which gives the
        term of a plane slice with both its weight and its tan(alpha) multiplied by the stretch.
        """
        tilt = stretch[self.ring]
        scale = weight[self.ring] * tilt
        return self._replace(
            ring=ring[self.ring],
            length=self.length * scale,
            effective=self.effective * scale[:, None],
            tan=self.tan * tilt,
        )


def owners(slices: Slices) -> Ints:
    return np.repeat(np.arange(len(slices.per_surface)), np.diff(slices.first))


def base_columns(slices: Slices) -> Columns:
    """The slices as they are, a ring for each surface."""
    table = slices.table
    effective = slices.loads[:, EFFECTIVE] * (table[:, ARM] * table[:, SEC])[:, None]
    length = table[:, ARM] * table[:, LENGTH]
    return Columns(owners(slices), slices.rows, length, effective, table[:, TAN], table[:, DEPTH])


def _resliced(section: Section, slices: int) -> Section:
    other = copy.copy(section)
    other.slices = slices
    return other


def plane_columns(section: Section, circles: Floats, slices: Slices, mean: Floats) -> Columns:
    """A vertical end of each circle's mass: the integrals of r and of sigma_v' r over its area.

    Each zone of each slice has two Gauss points. Where water lifts the soil at the `mean` load
    rows, the end has no friction.
    """
    strips, table = section.strips, slices.table
    strip = np.clip(np.searchsorted(strips.x, table[:, X]) - 1, 0, len(strips.water) - 1)
    count = np.diff(strips.first_zone)[strip]
    p = np.repeat(np.arange(len(table)), count)
    within = np.arange(len(p)) - np.repeat(count.cumsum() - count, count)
    line = strips.zone_top[strips.first_zone[strip[p]] + within]
    top = line[:, 0] + line[:, 1] * (table[p, X] - strips.x[strip[p]])
    bottom = np.maximum(np.where(within + 1 < count[p], np.roll(top, -1), -np.inf), table[p, Y])
    cut = top > bottom
    y = (bottom[cut, None] + (top - bottom)[cut, None] * _GAUSS).ravel()
    p, height = p[cut].repeat(2), 0.5 * (top - bottom)[cut].repeat(2)
    x, width, ring = table[p, X], table[p, LENGTH] * table[p, COS], owners(slices)[p]
    # A short level base at each point has that point's soil and effective stress.
    half = _PROBE * width
    probes = _resliced(section, 1).cut(np.stack([np.c_[x - half, y], np.c_[x + half, y]], axis=1))
    k = probes.first[:-1]
    stress = probes.loads[k, EFFECTIVE] / probes.table[k, LENGTH, None]
    stress[stress @ mean < 0.0] = 0.0
    circle = circles[ring]
    moment = width * height * np.hypot(x - circle[:, XC], y - circle[:, YC]) / circle[:, RADIUS]
    effective, level = stress * moment[:, None], np.zeros(len(p))
    return Columns(ring, probes.rows[k], moment, effective, level, probes.table[k, DEPTH])


def _ground_under(section: Section, circles: Floats) -> tuple[Floats, Floats]:
    """The start and run of each piece of ground that any of the circles spans."""
    pieces = segments(section.ground)
    left = circles[:, X_EXIT].min() - section.tolerance
    right = circles[:, X_ENTRY].max() + section.tolerance
    pieces = pieces[(pieces[:, 1, 0] >= left) & (pieces[:, 0, 0] <= right)]
    return pieces[:, 0], pieces[:, 1] - pieces[:, 0]


def mass_depth(section: Section, circles: Floats) -> Floats:
    """Each mass's greatest thickness along a radius."""
    start, run = _ground_under(section, circles)
    span = circles[:, [X_EXIT, X_ENTRY], None] + section.tolerance * np.array([[-1.0], [1.0]])
    low, high = ((span - start[:, 0]) / np.maximum(run[:, 0], 1e-100)).transpose(1, 0, 2)
    to_centre = circles[:, None, :2] - start
    t = np.clip((to_centre * run).sum(axis=2) / (run**2).sum(axis=1), low, high).clip(0.0, 1.0)
    distance = np.linalg.norm(to_centre - t[..., None] * run, axis=2)
    nearest = np.where((low <= 1.0) & (high >= 0.0), distance, np.inf).min(axis=1)
    x = circles[:, XC]
    buried = (span[:, 0, 0] < x) & (x < span[:, 1, 0])
    buried &= level_at(section.ground, x) > circles[:, YC]
    return np.maximum(circles[:, RADIUS] - np.where(buried, 0.0, nearest), 0.0)


def _buried_arcs(section: Section, rings: Floats) -> tuple[Floats, Ints]:
    """The underground parts of circles, between their limits on x, and whose each is."""
    start, run = _ground_under(section, rings)
    radius, offset = rings[:, RADIUS, None], start - rings[:, None, :2]
    a, b = (run**2).sum(axis=1), (offset * run).sum(axis=2)
    square = b * b - a * ((offset**2).sum(axis=2) - radius**2)
    t = (np.sqrt(np.maximum(square, 0.0)) * np.array([-1.0, 1.0])[:, None, None] - b) / a
    real = (square > 0.0) & (np.abs(t - 0.5) < 0.5 + 1e-9)
    meets = np.hstack(list(np.where(real, start[:, 0] + t * run[:, 0], np.inf)))
    left = np.maximum(rings[:, X_EXIT, None], rings[:, XC, None] - radius)
    right = np.maximum(np.minimum(rings[:, X_ENTRY, None], rings[:, XC, None] + radius), left)
    x = np.sort(np.hstack([left, np.clip(meets, left, right), right]), axis=1)
    ring, k = np.nonzero(np.diff(x, axis=1) > 100.0 * section.tolerance)
    arcs = np.c_[rings[ring, :3], x[ring, k], x[ring, k + 1]]
    middle = arcs[:, 3:].mean(axis=1)
    buried = level_at(section.ground, middle) > arc_level(arcs.T, middle)
    return arcs[buried], ring[buried]


def ring_columns(section: Section, circles: Floats, radii: Floats) -> tuple[Columns, Floats]:
    """Smaller circles on the same centres: their columns, and their drives over their own radii.

    `radii` is (circles, rings). A tension crack keeps its place, and its water keeps its level.
    """
    whole = circles.repeat(radii.shape[1], axis=0)
    arcs, ring = _buried_arcs(section, np.c_[whole[:, :2], radii.ravel(), whole[:, 3:]])
    inner = _resliced(section, max(section.slices // 2, 4))
    inner.strips = section.strips._replace(constants=section.strips.constants.copy())
    inner.strips.constants[CRACK_WATER] = 0.0
    slices = inner.cut(arcs)
    moments = slices.totals[:, MOMENT_DRIVE]
    moments[:, 0] += _crack_thrust(section, arcs, whole[ring])
    drive = np.zeros((radii.size, moments.shape[1]))
    np.add.at(drive, ring, moments)
    columns = base_columns(slices)
    return columns._replace(ring=ring[columns.ring]), drive


def _crack_thrust(section: Section, arcs: Floats, whole: Floats) -> Floats:
    """The moment of the crack's water on each arc that reaches it, over the arc's radius."""
    strips, x = section.strips, whole[:, X_ENTRY]
    beyond = x + section.tolerance
    k = np.clip(np.searchsorted(strips.x, beyond) - 1, 0, len(strips.water) - 1)
    ground, floor = level_at(section.ground, beyond), arc_level(whole.T, x)
    pond = strips.water[k, 0] + strips.water[k, 1] * (x - strips.x[k])
    # Slicing has already put a pond's pressure on the face.
    cracked = (arcs[:, X_ENTRY] == x) & (pond <= ground) & (floor < ground - section.tolerance)
    foot = arc_level(arcs.T, x)
    head = np.maximum(floor + strips.constants[CRACK_WATER] - foot, 0.0) * cracked
    thrust = 0.5 * section.slope.water_unit_weight * head**2
    return thrust * (arcs[:, YC] - foot - head / 3.0) / arcs[:, RADIUS]
