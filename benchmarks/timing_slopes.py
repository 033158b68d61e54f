"""The slopes that are timed, all with 50 slices, and ways to run them."""

import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np

from slopecal import RandomVariable, Slope, load_slope
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import warm_start

EXAMPLES = Path(__file__).parent.parent / "examples"
GROUND, BASE, CIRCLE = [(-30, 0), (0, 0), (20, 10), (60, 10)], -10, (2.0, 22.0, 22.1)


def soil(name, cohesion, friction_angle, **more):
    return {
        "name": name,
        "unit_weight": 20,
        "cohesion": RandomVariable(mean=cohesion, cov=0.25, distribution="lognormal"),
        "friction_angle": RandomVariable(mean=friction_angle, cov=0.1),
        **more,
    }


SIMPLE = Slope(units="si", geometry={"ground": GROUND, "base": BASE}, layers=[soil("soil", 10, 25)])
BUSY = SIMPLE.replace(
    layers=[soil("fill", 5, 32), soil("silt", 10, 25, top=6), soil("clay", 18, 20, top=2)],
    water={"piezometric_line": [(-30, 0), (0, 0), (20, 5), (60, 6)]},
    reinforcement=[
        {
            "start": (2, 1),
            "length": 14,
            "count": 5,
            "spacing": 1.5,
            "strength": RandomVariable(mean=20, cov=0.1),
            "anchorage_length": 1,
        }
    ],
)
TWO_MODES = load_slope(EXAMPLES / "two_modes.toml")
FIELD = load_slope(EXAMPLES / "clay_field.toml")
DAM = load_slope(EXAMPLES.parent / "tests" / "cases" / "cannon_dam.toml")


def uncertain_soil(name, cohesion, friction_angle, **more):
    return {
        "name": name,
        "unit_weight": RandomVariable(mean=19, cov=0.05),
        "cohesion": RandomVariable(mean=cohesion, cov=0.35, distribution="lognormal"),
        "friction_angle": RandomVariable(mean=friction_angle, cov=0.14, distribution="lognormal"),
        **more,
    }


FIVE_LAYERS = Slope(
    units="si",
    geometry={"ground": [(-40, 0), (0, 0), (14, 7), (20, 7), (36, 15), (80, 15)], "base": -14},
    water={"piezometric_line": [(-40, 0), (0, 0), (36, 9), (80, 10)]},
    layers=[
        uncertain_soil("fill", 8, 33),
        uncertain_soil("silt", 14, 28, top=7),
        uncertain_soil("crust", 22, 24, top=1),
        uncertain_soil("clay", 12, 17, top=-3),
        uncertain_soil("till", 20, 32, top=-9),
    ],
)


def python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)


def peak_memory(function):
    """The most that Python and NumPy hold at once. The kernels allocate nothing."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def samples(model, count):
    return model.at(np.random.default_rng(0).standard_normal((model.joint.dimension, count)))


def on_the_circle(slope, method, count):
    """What the kernel takes: the circle's slices, `count` samples, and the method's number."""
    model = RandomSlope(slope)
    located = locate(model.sections(method), model.mean, CIRCLE)
    slices = located.section.cut(located.shape[None])
    warm_start(slices, model.mean, located.section.method)
    return slices, samples(model, count), located.section.method
