"""A fill on clay, with each form of water."""

import numpy as np

from slopecal.files.slope_file import slope_from_tables

GROUND = [[-30, 0], [0, 0], [20, 10], [60, 10]]
TABLE = [[-30, -0.5], [0, -0.5], [20, 5], [60, 6]]
CIRCLE = (6.0, 20.0, 24.0)
AQUIFER = {"name": "aquifer", "points": [[-30, 1.5], [60, 3]]}
REFERENCE = {"at": [[-30, -5], [60, -3]]}
ROAD = {"x": [12, 30], "pressure": [40, 20], "consolidation": 0.3}


def wet(water=None, fill=None, clay=None, **tables):
    """The arguments add keys to those tables. A key of None is as good as absent."""
    upper = {"name": "fill", "unit_weight": 18, "saturated_unit_weight": 21, "cohesion": 8}
    lower = {"name": "clay", "top": -1.5, "unit_weight": 18, "cohesion": 10, "friction_angle": 22}
    layers = [upper | {"friction_angle": 30} | (fill or {}), lower | (clay or {})]
    whole = {"units": "si", "geometry": {"ground": GROUND, "base": -8}, "layers": layers}
    return slope_from_tables(
        whole | {"water": {"piezometric_line": TABLE} | (water or {})} | tables
    )


def field(pressure, x=(-30, 60), y=(-8, 10), count=300):
    """Scattered points of a function of x and y, with the corners of their box."""
    scattered = np.random.default_rng(0).uniform(*np.transpose([x, y]), (count, 2))
    points = [*scattered.tolist(), *([a, b] for a in x for b in y)]
    return [[a, b, float(pressure(a, b))] for a, b in points]


def seeping(x, y):
    return 9.81 * (np.interp(x, *np.transpose(TABLE)) - y) * (0.9 - 0.01 * y)


#: The arguments of `wet` for each form.
FORMS = {
    "rise": {"water": {"rise": -0.7}},
    "phreatic": {"water": {"phreatic": True}},
    "field": {"water": {"pore_pressures": field(seeping)}},
    "field and suction": {
        "water": {"pore_pressures": field(seeping)},
        "fill": {"suction_angle": 15},
    },
    "named line": {"water": {"lines": [AQUIFER | {"rise": -1}]}, "clay": {"water": "aquifer"}},
    "dry layer": {"fill": {"water": "none"}},
    "reference line": {"water": {"lines": [AQUIFER | REFERENCE]}},
    "limited suction": {"fill": {"suction_angle": 20, "max_suction": 25}},
    "unconsolidated": {"surcharges": [ROAD]},
    "unconsolidated, with ru": {"surcharges": [ROAD], "clay": {"ru": 0.3}},
}
