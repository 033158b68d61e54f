"""A kilometre of embankment: its time, against its random numbers and against its length."""

import numpy as np
import pytest
from timing_slopes import EXAMPLES

from slopecal import Embankment, embankment_reliability, load_slope

SLOPE, REALISATIONS = load_slope(EXAMPLES / "long_embankment.toml"), 100_000


def analyse(length, ends="planar", samples=REALISATIONS):
    """The whole command's work: the search for the critical mass, then the sampling."""
    slope = SLOPE.replace(embankment=Embankment(length=length, ends=ends))
    return embankment_reliability(slope, samples=samples, jobs=1, distances=(), circles_only=True)


def test_a_kilometre(our_time, best_time, record):
    seconds = our_time(lambda: analyse(1000), 2)
    record("embankment", "1 km, 100,000 realisations, planar ends", seconds, "seconds")
    rng, shape = np.random.default_rng(0), (analyse(1000, samples=1).control_points, 1000)
    drawing = best_time(lambda: rng.standard_normal(shape)) * REALISATIONS / shape[1]
    record(
        "embankment", "That, over drawing its normals alone", seconds / drawing, "times", most=10
    )


def test_a_kilometre_with_ellipsoidal_ends(our_time, record):
    seconds = our_time(lambda: analyse(1000, "ellipsoidal"), 1)
    record("embankment", "1 km, 100,000 realisations, ellipsoidal ends", seconds, "seconds")


@pytest.mark.parametrize("ends", ["planar", "ellipsoidal"])
def test_time_is_linear_in_length(ends, best_time, record):
    def sampling(length):
        whole = best_time(lambda: analyse(length, ends, 30_000), 2, warm=False)
        return whole - best_time(lambda: analyse(length, ends, 1), 2, warm=False)

    analyse(1000, ends, 1)
    ratio = sampling(10_000) / sampling(1000)
    record("embankment", f"Sampling 10 km over 1 km, {ends} ends", ratio, "times", most=13)
