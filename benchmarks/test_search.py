"""A search for every sample: what pruning saves, and the rates with Spencer's method and fields."""

import numpy as np
import pytest
from timing_slopes import FIELD, TWO_MODES, samples

from slopecal import probability_of_failure
from slopecal.kernels.screening import pruning
from slopecal.reliability.estimators.sampling import chunk_size
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch


def test_pruning_against_one_pass_over_every_circle(our_time, best_time, record, monkeypatch):
    model = RandomSlope(TWO_MODES)
    lowest_factor = SlopeSearch(model, model.sections("bishop")).lowest_factor
    assert len(lowest_factor) >= 10_000
    count = 2**20
    values = samples(model, count)
    chunks = np.split(values, count // chunk_size(len(values)), axis=1)
    pruned = our_time(lambda: [lowest_factor.lowest(chunk) for chunk in chunks], 2) / count

    # Without boxes, every circle gets its sign test. That costs the same for each sample.
    few = 4096
    expected = lowest_factor.lowest(chunks[0]).factor[:few]
    some = values[:, :few]
    monkeypatch.setattr(pruning, "MOST_ROWS", 0)
    assert lowest_factor.lowest(some).factor == pytest.approx(expected, rel=1e-8)
    ratio = best_time(lambda: lowest_factor.lowest(some), 3) / few / pruned
    what = "Pruning against one pass over each of 10,000 circles, for a million samples"
    record("search", what, ratio, "times", least=30)


@pytest.mark.parametrize(
    ("what", "slope", "options"),
    [
        ("Spencer, a search for every sample", TWO_MODES, {"samples": 4 * 10**6}),
        ("A random field, one surface", FIELD, {"surface": "critical", "samples": 10**5}),
        ("A random field, a search for every sample", FIELD, {"samples": 10**5}),
    ],
    ids=["spencer", "field", "field-search"],
)
def test_rates(what, slope, options, our_time, record):
    method = "bishop" if slope is FIELD else "spencer"
    seconds = our_time(
        lambda: probability_of_failure(slope, "mc", method, jobs=1, circles_only=True, **options), 1
    )
    record("search", what, options["samples"] / seconds, "samples a second")
