"""The cascade, against the whole search of every sample."""

import numpy as np
import pytest
from slopes import busy, case

from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.per_sample.cascade import Cascade

SLOPES = {
    "two layers": (case("two_modes"), "spencer"),
    "two-sided": (case("cannon_dam"), "bishop"),
    "many variables": (busy(random=True), "bishop"),
    "field": (case("cho_2010_undrained"), "bishop"),
}


def prepared(name, samples):
    slope, method = SLOPES[name]
    model = RandomSlope(slope.replace(search={"circles": 1500}))
    search = SlopeSearch(model, model.sections(method, 20))
    values = model.at(np.random.default_rng(1).standard_normal((model.joint.dimension, samples)))
    cascade = Cascade(
        search.lowest_factor, model.at(search.pilots.near_failure(768)), values[:, :256]
    )
    return cascade, values, search.lowest_factor.lowest(values, whole_grid=True)


@pytest.mark.parametrize("name", SLOPES)
def test_every_sample_below_the_level_has_its_lowest_factor(name):
    cascade, values, whole = prepared(name, 4000)
    level = np.quantile(whole.factor, 0.1) * np.linspace(0.97, 1.03, 4000)
    found = cascade.lowest(values, level)
    fails = whole.factor < level
    assert np.array_equal(found.best.factor < level, fails)
    assert found.best.factor[fails] == pytest.approx(whole.factor[fails], rel=1e-6, abs=1e-9)

    assert np.all(found.best.factor >= whole.factor * (1 - 1e-6))
    assert np.any(found.best.factor > whole.factor * (1 + 1e-4))
    assert found.best.factor[found.audited] == pytest.approx(whole.factor[found.audited], rel=1e-3)
    assert len(cascade.shortlist.numbers) < 60


def test_the_audit_counts_the_failures_that_too_narrow_a_margin_loses():
    cascade, values, whole = prepared("field", 4000)
    cascade.shortlist = cascade._search.candidates(cascade.shortlist.numbers[:2])
    cascade.margin, cascade.stride = 0.0, 5
    found = cascade.lowest(values, 1.2)
    lost = np.sum(whole.factor < 1.2) - np.sum(found.best.factor < 1.2)
    assert lost > 100
    assert found.doubtful == pytest.approx(lost, rel=0.4)
