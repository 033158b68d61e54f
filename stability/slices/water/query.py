"""The pore pressure and the vertical stress at any points, as linear forms over the load rows."""

from typing import NamedTuple

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import FIXED_LOADS, Floats, Ints, Strips
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.arrays import layer_of, strip_holding, value_along
from slopecal.stability.slices.strips import cut_strips
from slopecal.stability.slices.water.groundwater import Groundwater
from slopecal.stability.slices.water.rising import RisingWater, has_random_level

#: In place of the layer of a point that is not in the soil.
IN_AIR = -1

_ON_BOUNDARY = 1e-3  # of the section's tolerance: a point this near a top is in the soil above


class Stresses(NamedTuple):
    """The state at some points, without surcharges and with every rise at its mean.

    Attributes
    ----------
    layer : (points,) int
        The layer that each is in, or IN_AIR.
    vertical : (points, K) float
        The weight of the soil and of any pond above it.
    pore_pressure : (points, K) float
        u, in which suction counts as zero.
    """

    layer: Ints
    vertical: Floats
    pore_pressure: Floats


def pore_pressure_at(parameters: Parameters, points: Floats) -> Floats:
    """u at (x, y) points of the user's frame, as linear forms of shape (points, load rows).

    So ``pore_pressure_at(parameters, points) @ values[:load_rows]`` is u in every sample. It covers
    the piezometric line, named lines, a field, ru, ponds, unconsolidated loads and random rises,
    exactly as the slices do. Suction counts as zero. On the ground and above it, u is the pond's.
    """
    points = np.asarray(points, float).reshape(-1, 2)

    def at_one_level(state: Parameters) -> list[Floats]:
        water = Groundwater(state)
        layer, _, pressure = stresses_at(cut_strips(state, 1), water, points)
        in_soil = layer != IN_AIR
        x, y = points[in_soil].T
        pressure[in_soil] += water.excess_pressure(x, y, layer[in_soil])
        return [pressure]

    forms = at_one_level(parameters)
    if has_random_level(parameters):
        RisingWater(parameters, lambda state: state).complete(forms, at_one_level)
    return forms[0]


def stresses_at(strips: Strips, water: Groundwater, points: Floats) -> Stresses:
    """The stresses at (x, y) points of the strips' frame."""
    x, y = points.T
    strip = strip_holding(strips, x)
    layer = np.full(len(x), IN_AIR)
    vertical, pressure = np.zeros((2, len(x), strips.weight.shape[-1]))
    in_section = (x >= strips.x[0]) & (x <= strips.x[-1])
    for number in np.unique(strip[in_section]):
        here = in_section & (strip == number)
        layer[here], vertical[here], pressure[here] = _soil_above(strips, number, x[here], y[here])

    from_left = x - strips.x[strip]
    ground = value_along(strips.zone_top[strips.first_zone[strip]], from_left)
    pond_depth = value_along(strips.water[strip], from_left) - np.maximum(ground, y)
    pond = strips.constants[layout.WATER_WEIGHT] * np.maximum(pond_depth, 0.0) * in_section
    vertical[:, FIXED_LOADS] += pond

    # A line or a field includes the pond's pressure. With ru it comes on top.
    by_head = (layer != IN_AIR) & ~water.has_ru[layer]
    user_x = strips.constants[layout.SIDE] * x[by_head]
    steady = water.steady_pressure(user_x, y[by_head], layer[by_head])
    pressure[by_head, FIXED_LOADS] += np.maximum(steady, 0.0)
    pressure[~by_head, FIXED_LOADS] += pond[~by_head]
    return Stresses(layer, vertical, pressure)


def _soil_above(strips: Strips, strip: int, x: Floats, y: Floats) -> tuple[Ints, Floats, Floats]:
    """At points of one strip: the layer, the weight of the soil above, and ru times that."""
    zones = slice(strips.first_zone[strip], strips.first_zone[strip + 1])
    kinds = strips.zone_kind[zones]
    tops = value_along(strips.zone_top[zones, None], x - strips.x[strip])  # (zones, points)
    tops_above = (tops > y + _ON_BOUNDARY * strips.constants[layout.TOLERANCE]).sum(axis=0)
    if not tops_above.any():
        nothing = np.zeros((len(x), strips.weight.shape[-1]))
        return np.full(len(x), IN_AIR), nothing, nothing
    layer = layer_of(kinds[tops_above - 1])

    thickness = -np.diff(np.r_[np.maximum(tops, y), [y]], axis=0)
    weight = strips.weight[kinds]
    vertical = thickness.T @ weight[:, layout.UNIT_WEIGHT]
    by_ru = (thickness[:, :, None] * weight[:, layout.RU_WEIGHT + layer]).sum(axis=0)
    return np.where(tops_above, layer, IN_AIR), vertical, by_ru
