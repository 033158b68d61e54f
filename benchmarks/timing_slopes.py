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
