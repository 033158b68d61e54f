"""slopecal beside the open peers, end to end. Each ratio first checks that the answers agree."""

import functools
import time

import numpy as np
import peers
import pytest
from timing_slopes import CIRCLE, SIMPLE, TWO_MODES

from slopecal import analyze, probability_of_failure

#: The task, its samples, and the least ratio to any peer.
TASKS = {
    "bishop": ("Bishop, one surface", 10**7, 6_000),
    "spencer": ("Spencer, one surface", 10**7, 20_000),
    "search": ("Bishop, a search for every sample", 10**7, 200_000),
}
PEER_SAMPLES = {"bishop": 600, "spencer": 200}


def rate(job, count, repeats):
    """The best of several rates, and the last answer."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        with peers.quietly():
            answer = job()
        times.append(time.perf_counter() - start)
    return count / min(times), answer


@functools.cache
def ours(task):
    """From the slope to pf: setting up, drawing, solving and counting."""
    searching, count = task == "search", TASKS[task][1]
    run = functools.partial(
        probability_of_failure,
        TWO_MODES if searching else SIMPLE,
        method="bishop" if searching else task,
        circle=None if searching else CIRCLE,
        circles_only=True,
        jobs=1,
    )
    run(samples=10_000)
    return rate(lambda: run(samples=count), count, 2 if searching else 5)


def compare(task, peer, theirs, record):
    name, _, least = TASKS[task]
    record("rates", f"{name}|{peer}", theirs, "a second")
    record("peers", f"{name}, against {peer}", ours(task)[0] / theirs, "times", least=least)


@pytest.mark.parametrize("task", TASKS)
def test_our_rate(task, record):
    speed, found = ours(task)
    assert found.unsolved == 0
    record("rates", f"{TASKS[task][0]}|slopecal", speed, "a second")


@pytest.mark.parametrize("peer", peers.SAMPLERS)
@pytest.mark.parametrize("method", PEER_SAMPLES)
def test_sampling_on_one_surface(method, peer, record):
    count, found = PEER_SAMPLES[method], ours(method)[1]
    theirs, factors = rate(peers.SAMPLERS[peer](SIMPLE, method, count), count, 3)
    assert np.mean(factors) == pytest.approx(found.mean, abs=4 * found.sd / np.sqrt(count))
    assert np.std(factors) == pytest.approx(found.sd, rel=4 / np.sqrt(2 * count))
    compare(method, peer, theirs, record)


@pytest.mark.parametrize("peer", peers.SEARCHERS)
def test_a_search_for_every_sample(peer, record):
    """A peer searches afresh for each sample, so one search is its time for one sample."""
    theirs, (factor,) = rate(peers.SEARCHERS[peer](TWO_MODES), 1, 2)
    assert_no_lower(factor, ours("search")[1].at_means.factor_of_safety)
    compare("search", peer, theirs, record)


def test_one_search_against_pyslope(our_time, record):
    slope = SIMPLE.replace(search={"circles": 2500})
    theirs, (factor,) = rate(peers.pyslope_search(slope), 1, 4)
    assert_no_lower(factor, analyze(slope, "bishop").factor_of_safety)
    seconds = our_time(lambda: analyze(slope, "bishop"), 40)
    what = "One Bishop search of 2,500 circles, with refinement, against pyslope"
    record("peers", what, 1 / (seconds * theirs), "times", least=30)


def assert_no_lower(theirs, factor):
    """A coarser search may stop a little above the minimum, but none can go below it."""
    assert 0.997 * factor < theirs < 1.03 * factor
