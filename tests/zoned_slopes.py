"""Slopes with polygons, impenetrable layers and sloping hard strata."""

import numpy as np

from slopecal.files.slope_file import slope_from_tables

GROUND = [[-30, 0], [0, 0], [20, 10], [60, 10]]
FILL = {"name": "fill", "unit_weight": 20, "cohesion": 12, "friction_angle": 22}
CLAY = {"name": "clay", "unit_weight": 17, "cohesion": 30}
ROCK = {"name": "rock", "unit_weight": 24, "impenetrable": True}
#: It overhangs, so that a vertical line may meet it twice.
HOOK = [[4, -4], [24, -4], [24, 7], [15, 6], [15, 4], [20, 3], [19, -1], [4, -2]]
DEEP_CIRCLE = (8.0, 19.0, 25.0)


def box(left, right, bottom, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def zoned(*layers, ground=GROUND, base=-10, **tables):
    geometry = {"ground": ground, "base": base}
    return slope_from_tables({"units": "si", "geometry": geometry, "layers": layers, **tables})


def mirror(points):
    return [[-x, y] for x, y in reversed(points)]


def patchwork(decimals, seed=0):
    """Forty leaning zones that fill the section. Neighbours share no vertex along their beds."""
    rng = np.random.default_rng(seed)
    layers = []
    for row in range(5):
        cuts = np.r_[-40, np.linspace(-20, 50, 7) + rng.uniform(-4, 4, 7), 70]
        for column in range(8):
            x, level = np.array(box(*cuts[column : column + 2], row, row + 1)).T
            x = x + (level - row) * 0.7
            points = np.c_[x, -14.1234 + 5.6789 * level + 0.0371 * x].round(decimals)
            strength = {"cohesion": 10 + (7 * row + 3 * column) % 11, "friction_angle": 20}
            layers.append({"polygon": points.tolist(), "unit_weight": 19, **strength})
    return layers
