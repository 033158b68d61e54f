"""Slopes for tests."""

import json
from pathlib import Path

from slopecal import Slope, load_slope
from slopecal.files.slope_file import slope_from_tables

CASES = Path(__file__).parent / "cases"
METHODS = ("bishop", "spencer", "ordinary", "janbu", "morgenstern-price")
#: A circle through everything that `busy` has.
BUSY_CIRCLE = (9.0, 22.0, 26.0)
FILL_GROUND = [[-30, 0], [0, 0], [15, 10], [60, 10]]


def case(name):
    return load_slope(CASES / f"{name}.toml")


def checks(quantity):
    """(case, check) for each published check of a quantity."""
    cases = json.loads((CASES / "expected.json").read_text("utf-8"))
    return [(c["case"], k) for c in cases for k in c["checks"] if k["quantity"] == quantity]


def surface_options(check):
    surface = check["surface"]
    return surface if isinstance(surface, dict) else {}


def simple(slope="2H:1V", depth=0.0, height=10.0, **soil):
    soil = {"name": "soil", "unit_weight": 20, **soil}
    geometry = {"height": height, "slope": slope, "depth": depth}
    return Slope(units="si", geometry=geometry, layers=[soil])


def busy(random=False, **changes):
    """Layers, a water table, ru, a gradient, a surcharge and kh; all uncertain if `random`."""

    def value(mean, cov):
        return {"mean": mean, "cov": cov} if random else mean

    fill = {
        "name": "fill",
        "unit_weight": value(19, 0.06),
        "saturated_unit_weight": value(21, 0.04),
    }
    fill |= {"cohesion": value(8, 0.3), "friction_angle": value(30, 0.12)}
    silt = {"name": "silt", "top": [[-30, -1], [12, 1], [60, 3]], "unit_weight": value(18, 0.05)}
    silt |= {"cohesion": value(12, 0.25), "friction_angle": value(24, 0.12), "ru": value(0.2, 0.3)}
    clay = {"name": "clay", "top": -2.5, "unit_weight": 17, "cohesion": value(45, 0.2)}
    clay |= {"friction_angle": 0, "cohesion_gradient": value(2, 0.4)}
    tables = {
        "units": "si",
        "geometry": {
            "ground": [[-30, 0], [0, 0], [10, 5], [14, 5], [22, 10], [60, 10]],
            "base": -9,
        },
        "layers": [fill, silt, clay],
        "water": {"piezometric_line": [[-30, -0.5], [0, -0.5], [22, 6], [60, 7]]},
        "surcharges": [{"x": [24, 36], "pressure": [value(20, 0.3), 5]}],
        "seismic": {"kh": value(0.06, 0.3)},
    }
    return slope_from_tables(tables | changes)


def reinforced_fill(bars, mirror=False, **changes):
    """A fill 10 high at 1.5H:1V with these bars. The key `soil` changes its one layer."""

    def flip(point):
        return [-point[0], point[1]] if mirror else point

    soil = {"name": "fill", "unit_weight": 19, "cohesion": 6, "friction_angle": 28}
    tables = {
        "units": "si",
        "geometry": {"ground": sorted(map(flip, FILL_GROUND)), "base": -6},
        "layers": [soil | changes.pop("soil", {})],
        "reinforcement": [b | {k: flip(b[k]) for k in ("start", "end") if k in b} for b in bars],
    }
    return slope_from_tables(tables | changes)


def transformed(slope, mirror=False, shift=(0.0, 0.0), length=1.0, weight=1.0, units=None):
    """The same slope in other coordinates, lengths and unit weights. It must not be random."""
    sign, stress = -1.0 if mirror else 1.0, length * weight

    def x(value):
        return sign * value * length + shift[0]

    def y(value):
        return value * length + shift[1]

    def line(points):
        return (
            [[x(a), y(b)] for a, b in points][:: int(sign)]
            if isinstance(points, tuple)
            else y(points)
        )

    def pressure(value):
        return (
            [p * stress for p in value][:: int(sign)]
            if isinstance(value, tuple)
            else value * stress
        )

    rules = dict.fromkeys(("ground", "top", "piezometric_line", "base", "cohesion_datum"), line)
    rules |= dict.fromkeys(("cohesion", "pressure"), pressure)
    for key in ("unit_weight", "saturated_unit_weight", "cohesion_gradient"):
        rules[key] = lambda value: value * weight
    rules |= dict.fromkeys(("depth", "water_depth", "min_depth"), lambda value: value * length)
    rules["x"] = lambda value: sorted(map(x, value)) if isinstance(value, tuple) else x(value)
    rules |= {"force": lambda value: value * stress * length, "angle": lambda value: sign * value}

    def convert(key, value):
        if key in rules:
            return rules[key](value)
        if isinstance(value, dict):
            return {k: convert(k, v) for k, v in value.items()}
        return [convert(key, item) for item in value] if isinstance(value, tuple) else value

    tables = slope.model_dump(exclude_none=True)
    tables["water"]["unit_weight"] = slope.water_unit_weight
    return Slope(**convert("", tables) | {"units": units or slope.units})
