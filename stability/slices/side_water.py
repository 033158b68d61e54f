"""The water on the sides of slices, which progressive failure counts among each slice's loads."""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Ints, Slices, Strips
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.water import has_groundwater
from slopecal.stability.slices.arrays import strip_holding, value_along
from slopecal.stability.slices.water.groundwater import Groundwater, is_plain

_STEPS = 32  # up each side, for the midpoint rule


def side_water(parameters: Parameters, strips: Strips, slices: Slices) -> Floats:
    """The net push towards the toe of water on each slice's sides.

    Without it, still water over a slope would shear the bases. The slices' own loads already
    include the water on the two ends of the mass and on steps in the ground. Both sides of a slice
    take the water of the layer at its base.
    """
    slope, table = parameters.slope, slices.table
    if not has_groundwater(slope.water):
        return np.zeros(len(table))
    # The foot of each slice's right side.
    half_length = 0.5 * table[:, layout.LENGTH]
    x = table[:, layout.X] + half_length * table[:, layout.COS]
    y = table[:, layout.Y] + half_length * table[:, layout.SIN]
    level, ground = _water_and_ground_levels(strips, x)
    height = np.maximum(ground - y, 0.0)
    height[slices.first[1:] - 1] = 0.0  # the end of the mass

    water = Groundwater(parameters)
    layer = slices.rows[:, layout.LAYER]
    head_at_top = np.maximum(level - (y + height), 0.0)
    by_pond = slope.water_unit_weight * head_at_top * height  # all that a layer with ru gets
    if is_plain(slope):
        by_line = 0.5 * slope.water_unit_weight * (np.maximum(level - y, 0.0) ** 2 - head_at_top**2)
        push = np.diff(by_line, prepend=0.0)
    else:
        sides = np.array([strips.constants[layout.SIDE] * x, y, height])
        left_sides = np.roll(sides, 1, axis=1)
        push = _thrust(water, sides, layer) - _thrust(water, left_sides, layer)
    return np.where(water.has_ru[layer], np.diff(by_pond, prepend=0.0), push)


def _thrust(water: Groundwater, sides: Floats, layer: Ints) -> Floats:
    """The integral of u up some sides, whose rows are the user's x, the foot's y and the height."""
    x, foot, height = sides
    total = np.zeros(len(x))
    for share in (np.arange(_STEPS) + 0.5) / _STEPS:
        total += np.maximum(water.steady_pressure(x, foot + share * height, layer), 0.0)
    return total * height / _STEPS


def _water_and_ground_levels(strips: Strips, x: Floats) -> tuple[Floats, Floats]:
    """The y of the piezometric line and of the ground at each x; at a step, the lower one."""
    either_side = x + np.array([[-1.0], [1.0]]) * strips.constants[layout.TOLERANCE]
    strip = strip_holding(strips, either_side)

    def lower_level(lines: Floats) -> Floats:
        return value_along(lines, x - strips.x[strip]).min(axis=0)

    return lower_level(strips.water[strip]), lower_level(strips.zone_top[strips.first_zone[strip]])
