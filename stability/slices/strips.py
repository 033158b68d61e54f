"""A cross-section as the slicing kernels read it: its zones, with their loads and soils.

`slopecal.kernels.layout.Strips` gives the shape of each array. Weights and loads are linear forms:
see `slopecal.stability.model.parameters`.
"""

import math

import numpy as np

from slopecal.kernels.layout import (
    LINE_SLOPE,
    LINE_START,
    SIDE,
    USES_WATER_LINE,
    Floats,
    Ints,
    Strips,
    X,
    Y,
)
from slopecal.stability.model.geometry import rounding
from slopecal.stability.model.layer import has_ru
from slopecal.stability.model.lines import highest_at
from slopecal.stability.model.parameters import SOIL_ROW_KEYS, Grid, Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.arrays import layer_of, owner_of_each, value_along
from slopecal.stability.slices.zones import find_zones

_TOP_LEFT, _TOP_RIGHT, _BOTTOM_RIGHT, _BOTTOM_LEFT = range(4)  # the corners of a zone's outline
#: The two corners of a zone's top, and those of its bottom, from left to right.
TOP_CORNERS = [_TOP_LEFT, _TOP_RIGHT]
BOTTOM_CORNERS = [_BOTTOM_LEFT, _BOTTOM_RIGHT]


def tolerance(slope: Slope) -> float:
    """Lengths below this are rounding error."""
    return rounding(slope.geometry)


def cut_strips(parameters: Parameters, side: int) -> Strips:
    """The strips of a slope, mirrored if `side` is -1."""
    slope = parameters.slope
    least_length = tolerance(slope)
    zones = find_zones(slope, side, least_length)
    load_point, load_force = _line_loads(parameters, side)
    datums = [None if layer.cohesion_gradient is None else layer.datum for layer in slope.layers]
    crack_water = slope.tension_crack.water_depth if slope.tension_crack else 0.0
    return Strips(
        **zones._asdict(),
        surcharge=_surcharges(parameters, zones.x, side),
        load_point=load_point,
        load_force=load_force,
        weight=_weights(parameters),
        layer_rows=_layer_rows(parameters),
        layer_datum=np.array(datums, float),  # None becomes NaN
        grids=_grids(parameters),
        constants=np.array([slope.water_unit_weight, crack_water, side, least_length]),
    )


def _surcharges(parameters: Parameters, x: Floats, side: int) -> Floats:
    """The total pressure on each strip, as a straight line. `x` are the strips' sides."""
    slope = parameters.slope
    pressure = np.zeros((len(x) - 1, 2, len(parameters.products)))
    user_left = side * x[:-1]
    user_middle = side * 0.5 * (x[:-1] + x[1:])
    for name, surcharge in zip(slope.names("surcharges"), slope.surcharges, strict=True):
        start, end = surcharge.x
        # A surcharge has either one pressure or two. The forms of those that it lacks are zero.
        uniform = parameters.form(f"{name}.pressure")
        at_start = uniform + parameters.form(f"{name}.pressure_left")
        at_end = uniform + parameters.form(f"{name}.pressure_right")
        gain = (at_end - at_start) / (end - start)
        loaded = (user_middle > start) & (user_middle < end)
        pressure[loaded, LINE_START] += at_start + np.outer(user_left[loaded] - start, gain)
        pressure[loaded, LINE_SLOPE] += side * gain
    return pressure


def _line_loads(parameters: Parameters, side: int) -> tuple[Floats, Floats]:
    """Each line load's (x, y), and its force downward and in the direction of sliding."""
    slope = parameters.slope
    names = slope.names("line_loads")
    point = np.zeros((len(names), 2))
    force = np.zeros((len(names), 2, len(parameters.products)))
    for index, (name, load) in enumerate(zip(names, slope.line_loads, strict=True)):
        point[index] = side * load.x, highest_at(np.array(slope.geometry.profile), load.x)
        angle = math.radians(load.angle)
        direction = [math.cos(angle), -side * math.sin(angle)]
        force[index] = np.outer(direction, parameters.form(f"{name}.force"))
    return point, force


def _weights(parameters: Parameters) -> Floats:
    """For each kind of zone: gamma, kh gamma, the mean gamma, and gamma times each layer's ru.

    kv adds to the weight alone: the horizontal force and ru's pore pressure go by the plain gamma.
    """
    with_kv = 1.0 + parameters.means.get("seismic.kv", 0.0)
    kinds = []
    for layer in parameters.layers:
        for wet in (False, True):
            gamma = parameters.weight_name(layer, wet)
            weight = parameters.form(gamma) + parameters.form("seismic.kv", gamma)
            inertia = parameters.form("seismic.kh", gamma)
            mean = parameters.form() * parameters.means[gamma] * with_kv
            pore_pressures = [parameters.form(f"{base}.ru", gamma) for base in parameters.layers]
            kinds.append([weight, inertia, mean, *pore_pressures])
    return np.array(kinds)


def _layer_rows(parameters: Parameters) -> Ints:
    """The first row of each layer's strengths, and whether the piezometric line applies in it."""
    rows = np.zeros((len(parameters.layers), USES_WATER_LINE + 1), np.int64)
    for index, name in enumerate(parameters.layers):
        rows[index, :USES_WATER_LINE] = [parameters.row(f"{name}.{key}") for key in SOIL_ROW_KEYS]
        rows[index, USES_WATER_LINE] = not has_ru(parameters.slope.layers[index])
    return rows


def _grids(parameters: Parameters) -> Floats:
    """The cells of each layer's strengths. They are all zero for one that is not a random field."""
    grids = [
        [_grid_numbers(parameters.grid_of(f"{layer}.{key}")) for key in SOIL_ROW_KEYS]
        for layer in parameters.layers
    ]
    return np.array(grids, float)


def _grid_numbers(grid: Grid | None) -> tuple[float, ...]:
    if grid is None:
        return 0, 0, 0, 0, 0, 0
    return grid.x0, grid.dx, grid.nx, grid.y0, grid.dy, grid.ny


def outlines(strips: Strips, floor: float) -> tuple[Floats, Ints]:
    """Each zone's corners, with shape (zones, 4, 2), and its layer.

    The corners are in the order top left, top right, bottom right, bottom left. `floor` is the
    level of the hard stratum; strips that stand on a sloping one hold its levels themselves.
    """
    strip = owner_of_each(strips.first_zone)
    x = np.c_[strips.x[strip], strips.x[strip + 1]]
    zone_top, stratum_top = np.split(strips.zone_top[:, None], [len(strip)])
    from_left = x - strips.x[strip, None]
    top = value_along(zone_top, from_left)
    stratum = value_along(stratum_top[strip], from_left) if len(stratum_top) else floor
    is_deepest = np.r_[strip[1:] != strip[:-1], True]
    bottom = np.where(is_deepest[:, None], stratum, np.roll(top, -1, axis=0))
    corners = np.stack([np.c_[x, x[:, ::-1]], np.c_[top, bottom[:, ::-1]]], axis=-1)
    return corners, layer_of(strips.zone_kind)


def outlines_for_user(strips: Strips, floor: float) -> tuple[Floats, Ints]:
    """`outlines` in the user's frame, from the strips of either side."""
    corners, layer = outlines(strips, floor)
    if strips.constants[SIDE] < 0:
        corners = corners[:, [_TOP_RIGHT, _TOP_LEFT, _BOTTOM_LEFT, _BOTTOM_RIGHT]] * [-1.0, 1.0]
    return corners + 0.0, layer  # adding zero turns a mirrored -0.0 into 0.0


def zone_outlines(slope: Slope) -> tuple[Floats, Ints]:
    """`outlines` of a slope, in the user's frame and from left to right."""
    return outlines(cut_strips(Parameters(slope), 1), slope.geometry.floor)


def buried_tops(corners: Floats, layer: Ints) -> list[Floats]:
    """From `outlines`: each layer's top, as segments, where another layer lies on it.

    Where that other layer is a polygon set into it, the boundary is a line of its own.
    """
    left = corners[:, _TOP_LEFT, X]
    under_another_layer = np.r_[False, (left[1:] == left[:-1]) & (layer[1:] != layer[:-1])]
    tops = corners[under_another_layer, _TOP_LEFT : _TOP_RIGHT + 1]
    owner = layer[under_another_layer]
    above = np.roll(layer, 1)[under_another_layer]
    line = owner * (layer.max() + 1) + np.where(above > owner, above, 0)
    return [tops[line == number] for number in np.unique(line)]


def vertical_boundaries(corners: Floats, layer: Ints, least_length: float) -> Floats:
    """From `outlines`: where two layers meet at the side of a strip, as segments from the top."""
    boundaries = [np.empty((0, 2, 2))]
    left_x, right_x = corners[:, _TOP_LEFT, X], corners[:, _TOP_RIGHT, X]
    for x in np.unique(left_x)[1:]:
        left, right = right_x == x, left_x == x
        top = np.minimum.outer(corners[left, _TOP_RIGHT, Y], corners[right, _TOP_LEFT, Y])
        bottom = np.maximum.outer(corners[left, _BOTTOM_RIGHT, Y], corners[right, _BOTTOM_LEFT, Y])
        meet = (top > bottom + least_length) & (layer[left, None] != layer[right])
        levels = np.c_[top[meet], bottom[meet]]
        boundaries.append(np.stack([np.full_like(levels, x), levels], axis=-1))
    return np.concatenate(boundaries)
