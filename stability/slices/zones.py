"""Divide a cross-section into vertical strips, and each strip into zones.

No boundary bends or crosses another within a strip. A zone is the part of a strip that is in one
layer, and on one side of the piezometric line.

The boundaries are numbered: line 0 is the ground, line n is the top of layer n (counting from 0,
so the ground is the first layer's top), and the last is the piezometric line. Where some layers are
polygons, line n is the top of the nth layer down in each strip, whichever layer that is: see
`slopecal.stability.model.strata`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints, X
from slopecal.stability.model.geometry import stratum_line
from slopecal.stability.model.lines import level_at, level_line, mirrored
from slopecal.stability.model.polygons import distinct_x
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strata import find_strata, has_polygons
from slopecal.stability.model.water import lifted_line
from slopecal.stability.slices.arrays import owner_of_each, zone_kind

_GROUND = 0
_WATER = -1
_NO_WATER = (-1e300, 0.0)  # a level line far below everything


class Zones(NamedTuple):
    """The fields of `Strips` that depend on the geometry alone."""

    x: Floats
    first_zone: Ints
    zone_top: Floats
    zone_kind: Ints
    water: Floats


def find_zones(slope: Slope, side: int, tolerance: float) -> Zones:
    """The strips and zones of a slope, mirrored if `side` is -1."""
    lines = [mirrored(line, side) for line in _boundaries(slope)]
    stratum = mirrored(stratum_line(slope.geometry), side)
    loads = side * _load_positions(slope)
    x = _strip_sides([*lines, stratum], loads, slope.geometry.floor, tolerance)
    left, right = _levels_at_sides([*lines, stratum], x)
    straight_lines = np.stack([left, (right - left) / np.diff(x)], axis=-1)  # (lines, strips, 2)
    straight_lines, stratum_top = straight_lines[:-1], straight_lines[-1]
    layers = _layers_under_lines(slope, side * 0.5 * (x[:-1] + x[1:]))

    offsets = [0]
    zones: list[tuple[int, int]] = []
    for (*levels, floor), layer_under in zip(
        (0.5 * (left + right)).T.tolist(), layers, strict=True
    ):
        zones += _zones_of_strip(levels, layer_under, floor, tolerance)
        offsets.append(len(zones))
    first_zone = np.array(offsets, np.int64)
    top_line = np.array([line for line, _ in zones], np.int64)
    zone_top = straight_lines[top_line, owner_of_each(first_zone)]
    if isinstance(slope.geometry.base, tuple):
        zone_top = np.r_[zone_top, stratum_top]
    return Zones(
        x=x,
        first_zone=first_zone,
        zone_top=zone_top,
        zone_kind=np.array([kind for _, kind in zones], np.int64),
        water=np.where(np.isnan(straight_lines[_WATER]), _NO_WATER, straight_lines[_WATER]),
    )


def _boundaries(slope: Slope) -> list[Floats]:
    """The numbered lines, in the user's frame. An absent piezometric line has levels of NaN."""
    ground = np.array(slope.geometry.profile)
    lines = [ground]
    tops = [layer.top for layer in slope.layers[1:]]
    if has_polygons(slope.layers):
        lines += find_strata(slope.geometry, slope.layers).lines()
        tops = []
    for given in [*tops, lifted_line(slope.water)]:
        if isinstance(given, tuple):
            lines.append(np.array(given))
        else:
            lines.append(level_line(ground, math.nan if given is None else given))
    return lines


def _layers_under_lines(slope: Slope, x: Floats) -> Sequence[Sequence[int]]:
    """At each of the user's `x`, the layer whose top each line is."""
    if has_polygons(slope.layers):
        return find_strata(slope.geometry, slope.layers).layers_at(x).tolist()
    return [range(len(slope.layers))] * len(x)


def _load_positions(slope: Slope) -> Floats:
    """The user's x of each line load, and of each end of a surcharge."""
    surcharge_ends = [x for surcharge in slope.surcharges for x in surcharge.x]
    return np.array(surcharge_ends + [load.x for load in slope.line_loads])


def _strip_sides(lines: list[Floats], loads: Floats, floor: float, tolerance: float) -> Floats:
    """The x of every vertex, load, and crossing of two lines within the soil."""
    vertices = np.concatenate([loads, *(line[:, X] for line in lines)])
    left, right = lines[_GROUND][[0, -1], X]
    x = distinct_x(vertices, left, right, tolerance)
    crossings = _crossings_in_soil(lines, x, floor, tolerance)
    return distinct_x(np.concatenate([x, *crossings]), left, right, tolerance)


def _crossings_in_soil(
    lines: list[Floats], x: Floats, floor: float, tolerance: float
) -> list[Floats]:
    """For each line, where it crosses an earlier one. All are straight between the given `x`."""
    left, right = _levels_at_sides(lines, x)
    gain = right - left
    width = np.diff(x)
    crossings = []
    for line in range(len(lines)):
        gap_left = left[line] - left[:line]
        gap_right = right[line] - right[:line]
        clear_at_sides = np.minimum(abs(gap_left), abs(gap_right)) > tolerance
        crosses = (gap_left * gap_right < 0) & clear_at_sides
        _, strip = np.nonzero(crosses)
        share = gap_left[crosses] / (gap_left[crosses] - gap_right[crosses])
        y = left[line, strip] + share * gain[line, strip]
        ground = left[_GROUND, strip] + share * gain[_GROUND, strip]
        in_soil = (y <= ground + tolerance) & (y >= floor - tolerance)
        crossings.append((x[strip] + share * width[strip])[in_soil])
    return crossings


def _levels_at_sides(lines: list[Floats], x: Floats) -> tuple[Floats, Floats]:
    """The levels at each strip's left and right, as (lines, strips). NaN where a line is absent."""
    # Extrapolated from two inner points, since a vertex may lie just inside a side.
    inner = x[:-1] + np.diff(x) * [[0.4], [0.6]]
    near, far = np.array([level_at(line, inner) for line in lines]).swapaxes(0, 1)
    return 3.0 * near - 2.0 * far, 3.0 * far - 2.0 * near


def _zones_of_strip(
    levels: list[float], layer_under: Sequence[int], floor: float, tolerance: float
) -> list[tuple[int, int]]:
    """Each zone's (top line, kind), from the top down. `levels` are the lines' at mid-strip."""
    layers = [(line, layer_under[own]) for line, own in _layers_of_strip(levels, floor, tolerance)]
    bottoms = [levels[line] for line, _ in layers[1:]] + [floor]
    zones = []
    for (line, layer), bottom in zip(layers, bottoms, strict=True):
        wet_at_top = levels[_WATER] >= levels[line] - tolerance
        zones.append((line, zone_kind(layer, wet_at_top)))
        if not wet_at_top and levels[_WATER] > bottom + tolerance:
            zones.append((_WATER, zone_kind(layer, wet=True)))
    return zones


def _layers_of_strip(levels: list[float], floor: float, tolerance: float) -> list[tuple[int, int]]:
    """Each layer that has some thickness in a strip, from the top down.

    It is given as the line that bounds it above, which may be the ground, and its own line.
    """
    layers = []
    bottom = -math.inf
    # A later layer hides the earlier ones wherever its top is above theirs, so work upward.
    for layer in reversed(range(len(levels) - 1)):
        if math.isnan(levels[layer]):
            continue
        is_buried = levels[layer] < levels[_GROUND] - tolerance
        line = layer if is_buried else _GROUND
        above_floor = not is_buried or levels[line] > floor + tolerance
        if above_floor and levels[line] > bottom + tolerance:
            layers.append((line, layer))
            bottom = levels[line]
    return layers[::-1]
