"""What a strength that depends on stress costs, on one surface, against dry Mohr-Coulomb soil.

The target is on a whole sample, from drawing it to counting it. The kernel's part is given too.
"""

import pytest
from timing_slopes import CIRCLE, SIMPLE, on_the_circle

from slopecal import RandomVariable, probability_of_failure
from slopecal.kernels.methods.batch import solve

SAMPLES = 500_000
KERNEL_SAMPLES = 50_000


def lognormal(mean, cov):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal")


def with_strength(**keys):
    return SIMPLE.replace(layers=[{"unit_weight": 20, **keys}])


def level(y):
    return {"piezometric_line": [(-30, y), (60, y)]}


UNDRAINED = {"intercept": 20, "angle": 15, "kind": "kc1"}
#: Each slope, and the most that a sample of it may cost. Like `SIMPLE`, each has two variables.
CASES = {
    "a piecewise envelope": (
        with_strength(
            envelope=[(0, 0), (20, 16), (60, 40), (200, 100)], strength_factor=lognormal(1, 0.15)
        ).replace(model_error=lognormal(1, 0.05)),
        5,
    ),
    "a power curve": (
        with_strength(power_curve={"a": lognormal(1.5, 0.15), "b": lognormal(0.8, 0.04)}),
        5,
    ),
    "Hoek-Brown": (
        with_strength(
            hoek_brown={"ucs": lognormal(30_000, 0.2), "gsi": lognormal(8, 0.1), "mi": 2}
        ),
        5,
    ),
    "SHANSEP": (
        with_strength(
            shansep={"ratio": lognormal(0.3, 0.15), "exponent": 0.8, "pop": lognormal(30, 0.3)}
        ),
        1.5,
    ),
    "a drawdown": (
        SIMPLE.replace(
            layers=[SIMPLE.layers[0].replace(undrained_envelope=UNDRAINED)],
            water=level(9),
            drawdown=level(2),
        ),
        5,
    ),
}


@pytest.mark.parametrize("method", ["bishop", "spencer"])
@pytest.mark.parametrize("name", CASES)
def test_the_cost_of_a_sample(name, method, our_time, best_time, record):
    slope, most = CASES[name]

    def run(slope):
        probability_of_failure(slope, "mc", method, circle=CIRCLE, samples=SAMPLES, jobs=1)

    what = f"{method.title()}'s time with {name}, over one dry soil's"
    ours, dry = (on_the_circle(case, method, KERNEL_SAMPLES) for case in (slope, SIMPLE))
    in_kernel = best_time(lambda: solve(*ours)) / best_time(lambda: solve(*dry))
    record("ground", f"{what}: the kernel alone", in_kernel, "times")
    ratio = our_time(lambda: run(slope)) / best_time(lambda: run(SIMPLE))
    record("ground", f"{what}: a whole sample", ratio, "times", most=most)
