"""Whole commands, in a new process each."""

from timing_slopes import EXAMPLES, python

ANALYZE = ("-m", "slopecal", "analyze", str(EXAMPLES / "two_modes.toml"))


def test_help(our_time, record):
    record("start", "`--help`", our_time(lambda: python("-m", "slopecal", "--help")), "seconds")


def test_a_warm_analysis(our_time, best_time, record):
    seconds = our_time(lambda: python(*ANALYZE))
    record("start", "`analyze`, once compiled", seconds, "seconds")
    bare = best_time(lambda: python("-c", "import numba; numba.njit(lambda: 0)()"))
    what = "That, over the time that Python takes to start Numba"
    record("start", what, seconds / bare, "times", most=2.5)


def test_the_first_analysis(best_time, record, tmp_path):
    seconds = best_time(lambda: python(*ANALYZE, SLOPECAL_CACHE_DIR=str(tmp_path)), 1, warm=False)
    record("start", "`analyze`, the first time on a machine", seconds, "seconds")
