"""Put the parts of a given polyline that run along a boundary between layers in the weaker soil.

Left alone, the last digit of a coordinate would decide which soil such a part shears.
"""

from itertools import pairwise

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.lines import level_at
from slopecal.stability.slices.arrays import layer_of, strip_holding, value_along
from slopecal.stability.slices.forces import solve_surface
from slopecal.stability.slices.section import Section

# How far rounding can move a line off a boundary, in m or ft: with three decimals, and with two.
_NEAR = 1.5e-3
_NEAR_IF_COARSE = 1e-2
_LONG_ENOUGH = 10.0  # times that distance: a shorter piece may just be crossing the boundary
_INSIDE = 2.0  # times the section's tolerance: enough to put a piece within a layer


def rounding_of(given: object) -> float:
    """How far from a boundary a given polyline can be, and still be meant to lie on it."""
    points = np.array(given, float)
    return _NEAR_IF_COARSE if np.array_equal(points, points.round(2)) else _NEAR


def on_weaker_sides(
    section: Section, line: Floats, values: Floats, near: float
) -> tuple[Floats, list[int]]:
    """The line, moved by at most about `near` into the weakest soil beside it; and those layers.

    Strengths are those of the one sample in `values`. With no layers, the line has not moved.
    """
    sides = section.strips.x
    clear_of_vertices = np.abs(sides[:, None] - line[:, X]).min(axis=1) > near
    within = (sides > line[0, X]) & (sides < line[-1, X])
    x = np.union1d(line[:, X], sides[within & clear_of_vertices])
    points = np.c_[x, level_at(line, x)]
    straight_width = np.diff(line[:, X])[np.searchsorted(line[:, X], x[:-1], "right") - 1]

    level_sum, count = np.zeros((2, len(x)))
    layers = []
    for k in np.flatnonzero(straight_width > _LONG_ENOUGH * near).tolist():
        piece = points[k : k + 2]
        choices = _in_each_layer_nearby(section, piece, near)
        if len(choices) < 2:
            continue
        strengths = {
            layer: _strength(section, points, k, moved, values) for layer, moved in choices.items()
        }
        weakest = min(strengths, key=strengths.__getitem__)
        # Where two pieces go to opposite sides, the point that they share stays between them.
        level_sum[k : k + 2] += choices[weakest][:, Y]
        count[k : k + 2] += 1
        if not np.array_equal(choices[weakest], piece):
            layers.append(weakest)
    if not layers:
        return line, []
    is_along = count > 0
    points[is_along, Y] = level_sum[is_along] / count[is_along]
    moved = points[is_along | np.isin(x, line[:, X])]
    if section.impenetrable:
        moved = section.impenetrable.moved_clear(moved, 2.0 * near)
    return moved, sorted(set(layers))


def _in_each_layer_nearby(section: Section, piece: Floats, near: float) -> dict[int, Floats]:
    """By layer: a piece that lies in one strip, moved into that layer, if it is `near` enough."""
    strips = section.strips
    strip = int(strip_holding(strips, piece[:, X].mean()))
    zones = np.arange(strips.first_zone[strip], strips.first_zone[strip + 1])
    layers = layer_of(strips.zone_kind[zones])
    starts_layer = np.diff(layers, prepend=-1) != 0
    buried_tops = strips.zone_top[zones[starts_layer][1:], None]
    boundaries = [np.inf, *value_along(buried_tops, piece[:, X] - strips.x[strip]), -np.inf]

    inside = _INSIDE * section.tolerance
    choices = {}
    for layer, (top, bottom) in zip(layers[starts_layer], pairwise(boundaries), strict=True):
        levels = np.clip(piece[:, Y], bottom + inside, top - inside)
        is_near = np.abs(levels - piece[:, Y]).max() <= near + inside
        if is_near and not section.slope.layers[layer].impenetrable:
            choices[int(layer)] = np.c_[piece[:, X], levels]
    return choices


def _strength(section: Section, points: Floats, k: int, piece: Floats, values: Floats) -> float:
    """The shear that a `piece` can carry in place of piece k: c l + (V - u b) cos(alpha) tan(phi).

    The whole line is solved, since a strength that depends on stress gets its c and phi from that.
    """
    table = solve_surface(section, np.r_[points[:k], piece, points[k + 2 :]], values).table
    effective = table["weight"] + table["surface_load"] - table["pore_pressure"] * table["width"]
    normal = effective * table["width"] / table["base_length"]
    friction = normal * np.tan(np.radians(table["friction_angle"]))
    x = section.side * table["x"]
    on_piece = (x > piece[0, X]) & (x < piece[-1, X])
    return float(np.sum((table["cohesion"] * table["base_length"] + friction)[on_piece]))
