"""A search for every sample: what pruning and the cascade save, with few variables and many."""

import functools

import numpy as np
import pytest
from timing_slopes import DAM, FIELD, FIVE_LAYERS, TWO_MODES, samples

from slopecal import probability_of_failure
from slopecal.kernels.screening import pruning
from slopecal.reliability.estimators.sampling import chunk_size, generator
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch

SAMPLES = 10**6
#: Each slope, its least gain over the whole search alone, and any job that it has in the README.
SLOPES = {
    "`two_modes`": (TWO_MODES, 2, None),
    "Cannon dam": (DAM, 8, None),
    "Five layers": (FIVE_LAYERS, 8, "Bishop, a search for every sample, 15 random inputs"),
    "`clay_field`": (FIELD, 4, "Bishop, a search for every sample, a random field"),
}


def run(slope, method, count=SAMPLES, **options):
    return functools.partial(
        probability_of_failure,
        slope,
        method=method,
        samples=count,
        jobs=1,
        circles_only=True,
        **options,
    )


def test_pruning_against_one_pass_over_every_circle(our_time, best_time, record, monkeypatch):
    model = RandomSlope(TWO_MODES)
    search = SlopeSearch(model, model.sections("bishop"))
    assert len(search.lowest_factor) >= 10_000
    count = 2**20
    values = samples(model, count)
    chunks = np.split(values, count // chunk_size(len(values)), axis=1)
    pruned = our_time(lambda: [search(chunk) for chunk in chunks], 2) / count

    # Without boxes, every circle gets its sign test. That costs the same for each sample.
    few = 4096
    expected = search(chunks[0])[0][:few]
    some = values[:, :few]
    monkeypatch.setattr(pruning, "MOST_ROWS", 0)
    assert search(some)[0] == pytest.approx(expected, rel=1e-8)
    ratio = best_time(lambda: search(some), 3) / few / pruned
    what = "Pruning against one pass over each of 10,000 circles, for a million samples"
    record("search", what, ratio, "times", least=30)


@pytest.mark.parametrize("name", SLOPES)
def test_the_cascade(name, best_time, record):
    slope, least, headline = SLOPES[name]
    seconds = {}
    for method in ("bishop", "spencer"):
        assert run(slope, method, 10_000)().search.shortlist
        seconds[method] = best_time(run(slope, method), 1, warm=False)
        record("search", f"{name}, {method.title()}", SAMPLES / seconds[method], "samples a second")
    if headline:
        record("rates", f"{headline}|slopecal", SAMPLES / seconds["bishop"], "a second")

    # One chunk stands for the run, since searching a million samples so would take minutes.
    model = RandomSlope(slope)
    search = SlopeSearch(model, model.sections("bishop")).lowest_factor
    values = samples(
        model, min(chunk_size(len(model.mean)), 2**15 if slope is FIVE_LAYERS else 2**17)
    )
    whole = best_time(lambda: search.lowest(values, whole_grid=True), 1, warm=False)
    ratio = whole / values.shape[1] / (seconds["bishop"] / SAMPLES)
    record("search", f"{name}, Bishop, against the whole search alone", ratio, "times", least=least)


def test_a_field_on_one_surface(best_time, record):
    seconds = best_time(run(FIELD, "bishop", surface="critical"), 1)
    record("rates", "Bishop, one surface, a random field|slopecal", SAMPLES / seconds, "a second")
    record("search", "`clay_field`, Bishop, one surface", SAMPLES / seconds, "samples a second")

    shape = (RandomSlope(FIELD).joint.dimension, 4096)
    drawing = best_time(lambda: generator(0).standard_normal(shape)) / shape[1]
    what = "That, against NumPy drawing its normals alone"
    record("search", what, drawing / (seconds / SAMPLES), "times", least=2)
