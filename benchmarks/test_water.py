"""What a field of pore pressures and a random water level cost, against a dry slope."""

import numpy as np
import pytest
from timing_slopes import CIRCLE, SIMPLE

from slopecal import RandomVariable, probability_of_failure

SAMPLES = 2**21
TABLE = [(-30, -0.5), (0, -0.5), (20, 5), (60, 6)]
FIELD = [
    (x, y, 9.81 * (np.interp(x, *np.transpose(TABLE)) - y))
    for x in np.linspace(-30, 60, 91)
    for y in np.linspace(-10, 10, 21)
]
#: The water, and the most that it may cost.
WATERS = {
    "A field of pore pressures": ({"pore_pressures": FIELD}, 1.5),
    "A random water level": (
        {"piezometric_line": TABLE, "rise": RandomVariable(mean=0, sd=0.5)},
        5,
    ),
}


@pytest.mark.parametrize("method", ["bishop", "spencer"])
@pytest.mark.parametrize("what", WATERS)
def test_a_sample_on_one_surface(what, method, our_time, best_time, record):
    """The whole cost of a sample: drawing it, its rows of values, and its solution."""
    water, most = WATERS[what]
    wet = SIMPLE.replace(water=water)

    def run(slope):
        return probability_of_failure(slope, "mc", method, circle=CIRCLE, samples=SAMPLES, jobs=1)

    ratio = our_time(lambda: run(wet)) / best_time(lambda: run(SIMPLE))
    record(
        "ground",
        f"{what} against a dry slope, {method.title()}",
        ratio,
        "times as long",
        most=most,
    )
