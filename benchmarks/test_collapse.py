"""Strength reduction: beside xslope's at equal accuracy, and its own times."""

import functools
import time

import peers
import pytest
from timing_slopes import EXAMPLES

from slopecal import Slope, collapse, embankment_reliability, load_slope

#: Its F is 1.00 by Chen's logarithmic spiral.
SPIRAL = Slope(
    units="si",
    geometry={"ground": [(-10, 0), (0, 0), (10, 10), (25, 10)], "base": -4},
    layers=[{"unit_weight": 20, "cohesion": 12.38, "friction_angle": 20}],
)
ACCURACY = 0.02


def first_accurate(jobs):
    """The seconds of the first job, from coarse to fine, whose F is within `ACCURACY`."""
    for job in jobs:
        with peers.quietly():
            (factor,) = job()  # which also compiles whatever needs it
            if abs(factor - 1.0) <= ACCURACY:
                start = time.perf_counter()
                job()
                return time.perf_counter() - start
    pytest.fail(f"no mesh came within {ACCURACY:.0%}; the last gave {factor}")


def ours(elements):
    return [collapse(SPIRAL, elements=elements).factor_of_safety]


def test_against_xslope_at_equal_accuracy(record):
    sizes = (3.0, 2.0, 1.5, 1.0, 0.7, 0.5)
    theirs = first_accurate(peers.xslope_strength_reduction(SPIRAL, size) for size in sizes)
    seconds = first_accurate(functools.partial(ours, count) for count in (500, 1000, 2000))
    what = "One strength reduction to 2 %, meshing included, against xslope"
    record("peers", what, theirs / seconds, "times", least=10)


def test_the_default_mesh_takes_seconds(best_time, record):
    seconds = best_time(lambda: collapse(SPIRAL), 2)
    record("collapse", "Plane strain, on the default mesh", seconds, "s", most=10)


def test_form_along_an_embankment(best_time, record):
    slope = load_slope(EXAMPLES / "long_embankment.toml")
    seconds = best_time(lambda: embankment_reliability(slope, method="collapse"), 1, warm=False)
    record("collapse", "FORM on the example of a long embankment", seconds, "s", most=120)
