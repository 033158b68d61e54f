"""Surfaces of any shape: one search, a search for every sample, and the look at other shapes."""

import functools
import json

import peers
import pytest
from timing_slopes import EXAMPLES, peak_memory

from slopecal import analyze, load_slope, probability_of_failure

CASES = EXAMPLES.parent / "tests" / "cases" / "any_shape"
REFERENCES = {case["case"]: case for case in json.loads((CASES / "expected.json").read_bytes())}
SAMPLES = 2 * 10**6
#: A rough block along the weak layer, as a user would draw for xslope to start from.
STARTS = {
    "hidden_seam": [(-3, 0), (1, -1.3), (10, -1.3), (23, 10)],
    "james_bay": [(-155, 19), (-125, 0.5), (-48, 0.5), (-10, 31)],
    "two_seams": [(-3, 0), (1, -0.8), (24, -0.8), (38, 14)],
}


def case(name):
    return load_slope(CASES / f"{name}.toml")


def every_sample(name, samples):
    return probability_of_failure(
        case(name), surface="search", noncircular=True, samples=samples, jobs=1
    )


@pytest.mark.parametrize("name", REFERENCES)
def test_one_search(name, our_time, record):
    search = functools.partial(analyze, case(name), noncircular=True)
    assert search().factor_of_safety < 1.02 * REFERENCES[name]["factor_of_safety"]
    record("shapes", f"One search of any shape, `{name}`", our_time(search), "seconds", most=0.3)


@pytest.mark.parametrize("name", STARTS)
def test_one_search_against_xslope(name, best_time, record):
    slope, factors = case(name), []
    their_search = peers.xslope_polyline_search(slope, STARTS[name])
    with peers.quietly():
        theirs = best_time(lambda: factors.extend(their_search()), 1, warm=False)
    search = functools.partial(analyze, slope, noncircular=True)
    what = f"One search of any shape, `{name}`"
    record("shapes", f"{what}, against xslope", theirs / best_time(search), "times")
    ratio = factors[0] / search().factor_of_safety
    record("shapes", f"{what}, xslope's F over ours", ratio, "times", least=0.98)


def test_a_search_for_every_sample(best_time, record):
    rates = {}
    for name in ("james_bay", "two_seams"):
        assert every_sample(name, 10**5).pf == pytest.approx(REFERENCES[name]["pf"], rel=0.1)
        seconds = best_time(functools.partial(every_sample, name, SAMPLES), 1, warm=False)
        rates[name] = SAMPLES / seconds
    record("rates", "Spencer, any shape for every sample|slopecal", min(rates.values()), "a second")
    for name, rate in sorted(rates.items(), key=lambda item: -item[1]):
        what = f"Spencer, any shape for every sample, `{name}`"
        record("shapes", what, rate, "samples a second", least=100_000)


def test_memory_is_flat_in_the_samples(record):
    every_sample("james_bay", 1000)
    few, many = (
        peak_memory(functools.partial(every_sample, "james_bay", count))
        for count in (SAMPLES // 10, SAMPLES)
    )
    record("shapes", "Memory for ten times the samples", many / few, "times", most=1.1)


@pytest.mark.parametrize("name", STARTS)
def test_the_look_at_other_shapes(name, best_time, record):
    search = functools.partial(analyze, case(name), "bishop")
    assert search().other_shapes
    added = best_time(search) - best_time(lambda: search(circles_only=True))
    record("shapes", f"Time that the look at other shapes adds, `{name}`", added, "seconds", most=1)
