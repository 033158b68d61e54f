"""Benchmarks assert ratios of times taken in one run, on one core unless they say otherwise."""

import os
import time

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_name] = "1"

import pytest  # noqa: E402


@pytest.fixture
def best_time():
    """The least of several timings of a function, in seconds, after one call to warm it."""

    def measure(function, repeats=5, warm=True):
        if warm:
            function()
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            function()
            times.append(time.perf_counter() - start)
        return min(times)

    return measure
