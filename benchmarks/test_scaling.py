"""More cores, more samples and more cells."""

import time

import joblib
import numpy as np
import pytest
from timing_slopes import CIRCLE, EXAMPLES, SIMPLE, TWO_MODES, peak_memory, python

from slopecal import calibrate, load_sweep, probability_of_failure

STUDY_FILE = EXAMPLES / "loehr_study.toml"
STUDY = load_sweep(STUDY_FILE)
SWEEP = """
import slopecal, sys, time
sweep, times = slopecal.load_sweep(sys.argv[1]).replace(samples=3_000_000), []
slopecal.calibrate(sweep, jobs=int(sys.argv[2]), progress=lambda *_: times.append(time.time()))
print(times[-1] - times[len(times) // 2])
"""
two_cores = pytest.mark.skipif(joblib.cpu_count() < 2, reason="there is only one core")


@two_cores
def test_a_sweep_on_two_cores(record):
    """Each run is a new process, so that neither inherits the other's searches or workers."""
    whole, second_half = [], []
    for jobs in (1, 2):
        start = time.perf_counter()
        second_half.append(float(python("-c", SWEEP, STUDY_FILE, jobs).stdout))
        whole.append(time.perf_counter() - start)
    what = "A sweep, two cores against one"
    record("scaling", f"{what}, over its second half", second_half[0] / second_half[1], "times")
    record("scaling", f"{what}, with starting up", whole[0] / whole[1], "times", least=1.8)


@two_cores
def test_the_whole_study(best_time, record, tmp_path):
    few_cells = STUDY.replace(grid=STUDY.grid.replace(cov=0.2, slope=30, height=25))
    calibrate(few_cells, jobs=1)  # compiles the kernels
    command = "-m", "slopecal", "calibrate", STUDY_FILE, "--out", tmp_path, "--jobs", 2
    seconds = best_time(lambda: python(*command), 1, warm=False)
    record("scaling", "The report's whole study with its charts, on two cores", seconds, "seconds")


@two_cores
@pytest.mark.parametrize(
    ("what", "slope", "options", "least"),
    [
        ("one surface", SIMPLE, {"circle": CIRCLE, "samples": 4 * 10**7}, 1.8),
        (
            "a search for every sample",
            TWO_MODES,
            {"method": "bishop", "circles_only": True, "samples": 10**8},
            1.85,
        ),
    ],
    ids=["surface", "search"],
)
def test_one_run_on_two_cores(what, slope, options, least, best_time, record):
    probability_of_failure(slope, **options | {"samples": 10_000})
    one, two = (
        best_time(lambda n=n: probability_of_failure(slope, jobs=n, **options), 2, warm=False)
        for n in (1, 2)
    )
    record(
        "scaling", f"One run with {what}, two cores against one", one / two, "times", least=least
    )


def few_and_many_samples():
    options = {"method": "bishop", "circle": CIRCLE, "jobs": 1}
    return [
        lambda n=n: probability_of_failure(SIMPLE, samples=n, **options) for n in (10**7, 10**8)
    ]


def few_and_many_cells():
    one = {"lambda_cphi": 10, "slope": 30, "height": 25}
    grids = (STUDY.grid.replace(**one, cov=list(np.linspace(0.1, 0.5, n))) for n in (12, 120))
    return [lambda grid=grid: calibrate(STUDY.replace(grid=grid), jobs=1) for grid in grids]


@pytest.mark.parametrize(
    ("what", "make_runs"),
    [("1e8 samples over 1e7", few_and_many_samples), ("120 cells over 12", few_and_many_cells)],
    ids=["samples", "cells"],
)
def test_ten_times_the_work(what, make_runs, best_time, record):
    few, many = make_runs()

    def five_short_runs():
        return [few() for _ in range(5)]

    few()
    # Short runs on both sides of the long one meet the same drift in the machine's speed.
    before = best_time(five_short_runs, 1, warm=False)
    long = best_time(many, 1, warm=False)
    after = best_time(five_short_runs, 1, warm=False)
    record("scaling", f"Time for {what}", 10 * long / (before + after), "times", most=11)
    record("scaling", f"Memory for {what}", peak_memory(many) / peak_memory(few), "times", most=1.1)
