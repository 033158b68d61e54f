"""Benchmarks assert ratios of times taken in one run, on one core unless they say otherwise."""

import os
import time

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_name] = "1"

import pytest  # noqa: E402
from performance_page import Figure, write_headline, write_page  # noqa: E402

_FIGURES: list[Figure] = []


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


@pytest.fixture
def our_time(benchmark):
    """As `best_time`, for the one timing of a test that pytest-benchmark keeps and compares."""

    def measure(function, repeats=5):
        benchmark.pedantic(function, rounds=repeats, warmup_rounds=1)
        return benchmark.stats["min"]

    return measure


@pytest.fixture
def record():
    """Put a `Figure` on the performance page, and fail if it misses its target."""

    def keep(*fields, **named):
        _FIGURES.append(figure := Figure(*fields, **named))
        assert figure.met, f"{figure.what}: {figure.shown}, against {figure.target}"

    return keep


def pytest_addoption(parser):
    parser.addoption("--page", action="store_true", help="rewrite the manual's figures")


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    terminalreporter.section("figures")
    for figure in _FIGURES:
        terminalreporter.line(f"{figure.what}: {figure.shown}  {figure.target}")
    if config.getoption("page") and exitstatus in (
        pytest.ExitCode.OK,
        pytest.ExitCode.TESTS_FAILED,
    ):
        reports = terminalreporter.stats
        skipped = {r.longrepr[2].removeprefix("Skipped: ") for r in reports.get("skipped", [])}
        failed = sum(len(reports.get(kind, [])) for kind in ("failed", "error"))
        unfinished = failed - sum(not figure.met for figure in _FIGURES)
        terminalreporter.line(f"Wrote {write_page(_FIGURES, sorted(skipped), unfinished)}")
        terminalreporter.line(f"Wrote {write_headline(_FIGURES)}")
