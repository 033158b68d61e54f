"""Seeded slopes of many kinds, for what must hold on any slope."""

import numpy as np
from seamed_slopes import generated

from slopecal import Slope


def reinforced(seed):
    """A steep fill with three to seven level grids."""
    rng = np.random.default_rng(seed)
    height, angle, count = rng.uniform(6, 12), rng.uniform(40, 70), int(rng.integers(3, 8))
    soil = {"cohesion": rng.uniform(1, 6), "friction_angle": rng.uniform(20, 33)}
    grids = {
        "start": [0.3 / np.tan(np.radians(angle)), 0.3],
        "length": rng.uniform(0.55, 0.9) * height,
        "count": count,
        "spacing": 0.95 * height / count,
        "strength": rng.uniform(1.2, 3) * height**2 / count,
    }
    geometry = {"height": height, "slope": angle, "depth": rng.choice([0.0, 3.0])}
    return Slope(
        units="si", geometry=geometry, layers=[{"unit_weight": 20, **soil}], reinforcement=[grids]
    )


def ditch(seed):
    """Two steep banks, close enough for one circle to cut them both."""
    rng = np.random.default_rng(seed)
    x = np.cumsum([0, 15, *rng.uniform(0.5, 5, 3), 15])
    left, right = rng.uniform(3, 8, 2)
    ground = np.c_[x, [left, left, 0, 0, right, right]].tolist()
    soil = {"cohesion": rng.uniform(3, 20), "friction_angle": rng.uniform(10, 32)}
    return Slope(
        units="si", geometry={"ground": ground, "base": -8}, layers=[{"unit_weight": 20, **soil}]
    )


def of_any_kind(seed):
    """Seamed, ditched and reinforced slopes in turn. Every second one has a tension crack."""
    slope = (generated, ditch, reinforced)[seed % 3](seed)
    if seed % 2 == 0:
        return slope
    depth = np.random.default_rng(seed).uniform(0.5, 3)
    return slope.replace(tension_crack={"depth": depth, "water_depth": 0.5 * depth})
