"""What polygons cost a sample on one surface, against one dry Mohr-Coulomb soil."""

import pytest
from timing_slopes import SIMPLE, on_the_circle, soil

from slopecal.kernels.methods.batch import solve

SAMPLES = 2**16
REPEATS = 50
#: The timed circle passes through the shell, an overhanging core and a drain, and under a wall.
ZONED = SIMPLE.replace(
    geometry={"ground": SIMPLE.geometry.ground, "base": [(-30, -10), (60, -4)]},
    layers=[
        soil("shell", 10, 25),
        soil("core", 18, 20, polygon=[(9, -3), (15, -3), (14, 3), (19, 8), (16, 7.5), (10, 3)]),
        soil("drain", 2, 33, polygon=[(3, -1), (7, -1), (7, 1), (3, 1)]),
        {"unit_weight": 24, "impenetrable": True, "polygon": [(7, 3), (8, 3), (8, 5), (7, 5)]},
    ],
)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_polygons_against_one_soil(method, our_time, best_time, record):
    plain, zoned = (on_the_circle(slope, method, SAMPLES) for slope in (SIMPLE, ZONED))
    ratio = our_time(lambda: solve(*zoned), REPEATS) / best_time(lambda: solve(*plain), REPEATS)
    record("ground", f"{method.title()} among polygons, against one soil", ratio, "times", most=1.5)
