"""Reinforced slopes for tests, and an independent search on them."""

import tomllib
from functools import cache
from importlib.resources import files

import plain_bars

import slopecal
from slopecal import failure_modes
from slopecal.files.slope_file import slope_from_tables
from slopecal.stability.model.bars import lay_bars

QUICK = {"samples": 8000, "jobs": 1, "circles_only": True}


SMALL = """units = "si"
geometry = { height = 6, slope = 60, depth = 3 }
search = { min_depth = 2.2, circles = 1200 }
[[layers]]
name = "sand"
unit_weight = 20
tan_phi = { mean = 0.7, cov = 0.12, distribution = "lognormal" }
[[reinforcement]]
name = "grid"
start = [0.2887, 0.5]
length = 4.5
count = 5
spacing = 1.1
strength = { mean = 20, cov = 0.2, distribution = "lognormal" }
"""


def small(**bar):
    tables = tomllib.loads(SMALL)
    tables["reinforcement"][0] |= bar
    return slope_from_tables(tables)


def example(angle, **bar):
    slope = slopecal.load_slope(files("slopecal.examples") / f"geogrid_{angle}.toml")
    return slope.replace(reinforcement=[slope.reinforcement[0].replace(**bar)])


def dense(slope, mode=None):
    strength = float(slope.reinforcement[0].strength)
    bars = [{"start": b.ends[0], "end": b.ends[1], "strength": strength} for b in lay_bars(slope)]
    return plain_bars.dense_search(slope, bars, mode, circles=6000)


@cache
def small_modes(mode="active"):
    return failure_modes(small(mode=mode), "bishop", **QUICK)
