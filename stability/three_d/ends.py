"""Cut the ends of a sliding mass into columns: a vertical plane, or the rings of an ellipsoid.

`circles` are rows of (xc, yc, radius, x of the exit, x of the entry) in the section's frame.
"""

import copy

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.geometry.edges import RADIUS, X_ENTRY, X_EXIT, XC, YC
from slopecal.kernels.layout import Floats, Ints, Slices, Strips, X
from slopecal.stability.model.lines import level_at, segments
from slopecal.stability.slices.arrays import (
    CENTRE,
    CENTRE_AND_RADIUS,
    ENDS,
    owner_of_each,
    strip_holding,
    value_along,
)
from slopecal.stability.slices.section import FEWEST_SLICES, Section
from slopecal.stability.slices.surfaces import arc_level
from slopecal.stability.three_d.columns import Columns, base_columns

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)  # the two-point rule, on 0 to 1
_PROBE_HALF_WIDTH = 1e-3  # of a slice's width: too narrow to meet any boundary
_SHORTEST_ARC = 100.0  # times the section's tolerance: a shorter arc cannot be sliced
_ROUNDING = 1e-9  # of a piece of ground, so that an arc cannot slip between two pieces
_TINY = 1e-100  # stands in for the width of a vertical face, to divide by


def plane_columns(section: Section, circles: Floats, slices: Slices, mean: Floats) -> Columns:
    """A vertical end of each circle's mass, with a ring for each circle.

    The columns add up to the integrals of r and of sigma_v' r over the end's area, where r is the
    distance from the axis. `slices` are the circles' own. Where water lifts the soil at the `mean`
    load rows, the end has no friction.
    """
    table = slices.table
    of_slice, y, height = _gauss_points(section.strips, table)
    x = table[of_slice, layout.X]
    width = table[of_slice, layout.LENGTH] * table[of_slice, layout.COS]
    ring = owner_of_each(slices.first)[of_slice]

    # Slicing a short level base at each point gives that point's soil and effective stress.
    half_width = _PROBE_HALF_WIDTH * width
    bases = np.stack([np.c_[x - half_width, y], np.c_[x + half_width, y]], axis=1)
    probes = _with_slices(section, 1).cut(bases)
    probe = probes.first[:-1]
    stress = probes.loads[probe, layout.EFFECTIVE] / probes.table[probe, layout.LENGTH, None]
    stress[stress @ mean < 0.0] = 0.0

    circle = circles[ring]
    from_axis = np.hypot(x - circle[:, XC], y - circle[:, YC])
    area_moment = width * height * from_axis / circle[:, RADIUS]
    return Columns(
        ring=ring,
        rows=probes.rows[probe],
        length=area_moment,
        effective=stress * area_moment[:, None],
        tan=np.zeros(len(ring)),
        depth=probes.table[probe, layout.DEPTH],
    )


def _gauss_points(strips: Strips, table: Floats) -> tuple[Ints, Floats, Floats]:
    """Two points in each zone of each slice: their slice, y, and share of the height."""
    strip_of_slice = strip_holding(strips, table[:, layout.X])
    zone_count = np.diff(strips.first_zone)[strip_of_slice]

    # From here on there is an entry for each pair of a slice and a zone of its strip.
    of_slice = np.repeat(np.arange(len(table)), zone_count)
    strip = strip_of_slice[of_slice]
    zones_above = np.arange(len(of_slice)) - np.repeat(zone_count.cumsum() - zone_count, zone_count)
    zone = strips.first_zone[strip] + zones_above
    top = value_along(strips.zone_top[zone], table[of_slice, layout.X] - strips.x[strip])
    has_zone_below = zones_above + 1 < zone_count[of_slice]
    next_top = np.where(has_zone_below, np.roll(top, -1), -np.inf)
    bottom = np.maximum(next_top, table[of_slice, layout.Y])

    in_mass = top > bottom
    thickness = (top - bottom)[in_mass]
    y = bottom[in_mass, None] + thickness[:, None] * _GAUSS_POINTS
    return of_slice[in_mass].repeat(2), y.ravel(), 0.5 * thickness.repeat(2)


def _with_slices(section: Section, slices: int) -> Section:
    """A copy of the section that cuts another number of slices."""
    other = copy.copy(section)
    other.slices = slices
    return other


def mass_depth(section: Section, circles: Floats) -> Floats:
    """Each mass's greatest thickness along a radius."""
    x_exit = circles[:, X_EXIT] - section.tolerance
    x_entry = circles[:, X_ENTRY] + section.tolerance
    # A piece of ground is start + t run, for t from 0 to 1. These have shape (circles, pieces).
    start, run = _ground_pieces(section, circles)
    width = np.maximum(run[:, X], _TINY)
    t_exit = (x_exit[:, None] - start[:, X]) / width
    t_entry = (x_entry[:, None] - start[:, X]) / width
    to_centre = circles[:, None, CENTRE] - start
    t_nearest = (to_centre * run).sum(axis=2) / (run**2).sum(axis=1)
    t_nearest = np.clip(t_nearest, t_exit, t_entry).clip(0.0, 1.0)
    distance = np.linalg.norm(to_centre - t_nearest[..., None] * run, axis=2)
    on_mass = (t_exit <= 1.0) & (t_entry >= 0.0)
    centre_to_ground = np.where(on_mass, distance, np.inf).min(axis=1)

    xc = circles[:, XC]
    centre_in_mass = (x_exit < xc) & (xc < x_entry)
    centre_in_mass &= level_at(section.ground, xc) > circles[:, YC]
    return np.maximum(circles[:, RADIUS] - np.where(centre_in_mass, 0.0, centre_to_ground), 0.0)


def _ground_pieces(section: Section, circles: Floats) -> tuple[Floats, Floats]:
    """The start and the run of each straight piece of ground that any of the circles spans."""
    start, end = segments(section.ground).swapaxes(0, 1)
    left = circles[:, X_EXIT].min() - section.tolerance
    right = circles[:, X_ENTRY].max() + section.tolerance
    spanned = (end[:, X] >= left) & (start[:, X] <= right)
    return start[spanned], (end - start)[spanned]


def ring_columns(section: Section, circles: Floats, radii: Floats) -> tuple[Columns, Floats]:
    """The rings of ellipsoidal ends, which are smaller circles on the same centres.

    `radii` has shape (circles, rings), and the rings are numbered in that order. Returns their
    columns and their driving moments, both over each ring's own radius.
    """
    cylinders = circles.repeat(radii.shape[1], axis=0)
    rings = cylinders.copy()
    rings[:, RADIUS] = radii.ravel()
    arcs, ring_of_arc = _underground_arcs(section, rings)

    # A ring meets the cylinder's tension crack above its foot. Slicing would measure the crack's
    # water from that point, so it is left out there, and added at its true level.
    dry_crack = _with_slices(section, max(section.slices // 2, FEWEST_SLICES))
    constants = section.strips.constants.copy()
    constants[layout.CRACK_WATER] = 0.0
    dry_crack.strips = section.strips._replace(constants=constants)
    slices = dry_crack.cut(arcs)
    arc_drive = slices.totals[:, layout.MOMENT_DRIVE]
    arc_drive[:, 0] += _crack_water_moment(section, arcs, cylinders[ring_of_arc])  # a fixed load

    drive = np.zeros((len(rings), arc_drive.shape[1]))
    np.add.at(drive, ring_of_arc, arc_drive)
    return base_columns(slices).renumbered(ring_of_arc), drive


def _underground_arcs(section: Section, rings: Floats) -> tuple[Floats, Ints]:
    """The parts of circles that are underground and between their ends, and the circle of each."""
    radius = rings[:, RADIUS, None]
    left = np.maximum(rings[:, X_EXIT, None], rings[:, XC, None] - radius)
    right = np.minimum(rings[:, X_ENTRY, None], rings[:, XC, None] + radius)
    right = np.maximum(right, left)
    crossings = np.clip(_ground_crossings(section, rings), left, right)
    x = np.sort(np.hstack([left, crossings, right]), axis=1)
    ring, piece = np.nonzero(np.diff(x, axis=1) > _SHORTEST_ARC * section.tolerance)
    arcs = np.c_[rings[ring, CENTRE_AND_RADIUS], x[ring, piece], x[ring, piece + 1]]
    middle = arcs[:, ENDS].mean(axis=1)
    underground = level_at(section.ground, middle) > arc_level(arcs.T, middle)
    return arcs[underground], ring[underground]


def _ground_crossings(section: Section, circles: Floats) -> Floats:
    """The x at which each circle meets the ground, as (circles, 2 pieces). Infinite for a miss."""
    start, run = _ground_pieces(section, circles)
    from_centre = start - circles[:, None, CENTRE]
    # The point start + t run is on the circle where a t^2 + 2 b t + c = 0.
    a = (run**2).sum(axis=1)
    b = (from_centre * run).sum(axis=2)
    c = (from_centre**2).sum(axis=2) - circles[:, RADIUS, None] ** 2
    discriminant = b * b - a * c
    root = np.sqrt(np.maximum(discriminant, 0.0))
    t = (np.array([-root, root]) - b) / a
    meets = (discriminant > 0.0) & (np.abs(t - 0.5) < 0.5 + _ROUNDING)
    first, second = np.where(meets, start[:, X] + t * run[:, X], np.inf)
    return np.hstack([first, second])


def _crack_water_moment(section: Section, arcs: Floats, cylinders: Floats) -> Floats:
    """The moment of the crack's water on each arc that reaches it, over the arc's radius."""
    strips = section.strips
    x = cylinders[:, X_ENTRY]
    just_behind = x + section.tolerance
    strip = strip_holding(strips, just_behind)
    ground = level_at(section.ground, just_behind)
    crack_foot = arc_level(cylinders.T, x)
    ends_in_crack = (arcs[:, X_ENTRY] == x) & (crack_foot < ground - section.tolerance)
    # Under a pond, slicing has already put the water's pressure on the face of the crack.
    not_ponded = value_along(strips.water[strip], x - strips.x[strip]) <= ground

    arc_end = arc_level(arcs.T, x)
    water_level = crack_foot + strips.constants[layout.CRACK_WATER]
    head = np.where(ends_in_crack & not_ponded, np.maximum(water_level - arc_end, 0.0), 0.0)
    thrust = 0.5 * section.slope.water_unit_weight * head**2
    arm = arcs[:, YC] - arc_end - head / 3.0
    return thrust * arm / arcs[:, RADIUS]
