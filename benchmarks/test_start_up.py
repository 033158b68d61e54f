"""Whole commands, in a new process each."""

import pytest
from timing_slopes import EXAMPLES, python

ANALYZE = ("-m", "slopecal", "analyze", str(EXAMPLES / "two_modes.toml"))
#: A yardstick for the compiler: Python starts, and Numba compiles Bishop's method of the textbooks.
PLAIN_LOOP = """
import numba, numpy as np

@numba.njit
def bishop(sin, cos, length, weight, cohesion, friction):
    f, change = 1.0, 1.0
    while change > 1e-6:
        total = drive = 0.0
        for i in range(len(sin)):
            strength = cohesion[i] * length[i] * cos[i] + weight[i] * friction[i]
            total += strength / (cos[i] + sin[i] * friction[i] / f)
            drive += weight[i] * sin[i]
        f, change = total / drive, abs(total / drive - f)
    return f

bishop(*np.ones((6, 1)))
"""


def test_help(our_time, record):
    record("start", "`--help`", our_time(lambda: python("-m", "slopecal", "--help")), "seconds")


def test_a_warm_analysis(our_time, best_time, record):
    seconds = our_time(lambda: python(*ANALYZE))
    record("start", "`analyze`, once compiled", seconds, "seconds")
    bare = best_time(lambda: python("-c", "import numba; numba.njit(lambda: 0)()"))
    what = "That, over the time that Python takes to start Numba"
    record("start", what, seconds / bare, "times", most=2.5)


@pytest.mark.parametrize(
    ("options", "what", "most"),
    [((), "`analyze`", 12), (("--circles-only",), "`analyze --circles-only`", 9)],
    ids=["any shape", "circles"],
)
def test_the_first_analysis(options, what, most, best_time, record, tmp_path_factory):
    def first_run():
        python(*ANALYZE, *options, SLOPECAL_CACHE_DIR=str(tmp_path_factory.mktemp("cache")))

    seconds = best_time(first_run, 2, warm=False)
    record("start", f"{what}, the first time on a machine", seconds, "seconds")
    plain = best_time(lambda: python("-c", PLAIN_LOOP))
    what = "That, over the time to start Numba and compile a plain loop"
    record("start", what, seconds / plain, "times", most=most)
