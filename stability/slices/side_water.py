"""The water on the sides of slices, which progressive failure counts among each slice's loads."""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Slices, Strips
from slopecal.stability.model.slope import Slope


def side_water(slope: Slope, strips: Strips, slices: Slices) -> Floats:
    """The net push towards the toe of water on each slice's sides, by the piezometric line.

    Without it, still water over a slope would shear the bases. The slices' own loads already
    include the water on the two ends of the mass and on steps in the ground.
    """
    table = slices.table
    if not slope.water.piezometric_line:
        return np.zeros(len(table))
    # The foot of each slice's right side.
    half_length = 0.5 * table[:, layout.LENGTH]
    x = table[:, layout.X] + half_length * table[:, layout.COS]
    y = table[:, layout.Y] + half_length * table[:, layout.SIN]

    water, ground = _water_and_ground_levels(strips, x)
    head_at_foot = np.maximum(water - y, 0.0)
    head_at_top = np.maximum(water - np.maximum(ground, y), 0.0)
    thrust = 0.5 * slope.water_unit_weight * (head_at_foot**2 - head_at_top**2)
    last_slices = slices.first[1:] - 1
    thrust[last_slices] = 0.0
    layer_follows_line = np.array([layer.ru is None for layer in slope.layers])
    return np.diff(thrust, prepend=0.0) * layer_follows_line[slices.rows[:, layout.LAYER]]


def _water_and_ground_levels(strips: Strips, x: Floats) -> tuple[Floats, Floats]:
    """The y of the piezometric line and of the ground at each x; at a step, the lower one."""
    either_side = x + np.array([[-1.0], [1.0]]) * strips.constants[layout.TOLERANCE]
    strip = (np.searchsorted(strips.x, either_side) - 1).clip(0, len(strips.water) - 1)

    def lower_level(lines: Floats) -> Floats:
        at_left, gradient = np.moveaxis(lines, -1, 0)
        return (at_left + gradient * (x - strips.x[strip])).min(axis=0)

    return lower_level(strips.water[strip]), lower_level(strips.zone_top[strips.first_zone[strip]])
