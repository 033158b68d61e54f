"""The pruned search, against solving every circle."""

import numba
import numpy as np
import pytest
from slopes import busy

from slopecal.kernels import layout
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening import pruning
from slopecal.kernels.screening.bounds import BOX_SCALINGS
from slopecal.kernels.screening.pruning import Best, update_best
from slopecal.kernels.screening.tree import BOX_TESTS, PASSES
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.per_sample.lowest_factor import LowestFactor

INTERPRETED = numba.config.DISABLE_JIT
SAMPLES = 20 if INTERPRETED else 3 * layout.LANES + 45
CIRCLES = [(xc, 22, 22 - bottom) for xc in (6, 10) for bottom in (-6, -3, -1, 1, 4)]


@pytest.fixture(autouse=True)
def small_leaves(monkeypatch):
    """Interpreted, so few samples would never be split. Compiled code cannot be patched."""
    if INTERPRETED:
        monkeypatch.setattr(pruning, "_LEAF_SAMPLES", 8)


def search(slices, values, method, level=1.0):
    """The lowest F of each sample, and the tally of the work done."""
    best = Best(np.full(SAMPLES, np.inf), np.full(SAMPLES, -1), np.full(SAMPLES, layout.NO_ROOT))
    leverage = np.ones((BOX_SCALINGS, len(values)))
    return best, update_best(slices, values, np.full(len(CIRCLES), level), leverage, method, best)


def draw(model, samples=SAMPLES):
    return model.at(np.random.default_rng(2).standard_normal((model.joint.dimension, samples)))


@pytest.mark.parametrize("boxes", [True, False])
@pytest.mark.parametrize("reinforced", [False, True])
def test_bishop_finds_the_lowest_circle(cut, bars, monkeypatch, reinforced, boxes):
    if not boxes:
        monkeypatch.setattr(pruning, "MOST_ROWS", 0)
    model = RandomSlope(busy(random=True, reinforcement=bars if reinforced else []))
    slices, method = cut(model.parameters, "bishop", CIRCLES, slices=4)
    values = draw(model)
    best, tally = search(slices, values, method)
    factor = solve(slices, values, method).factor
    assert best.factor == pytest.approx(factor.min(axis=0), rel=1e-8)
    assert best.surface.tolist() == factor.argmin(axis=0).tolist()
    assert len(set(best.surface)) > 1
    assert (tally[BOX_TESTS] > len(CIRCLES)) == boxes
    assert (tally[PASSES] < SAMPLES * len(CIRCLES)) == boxes


def test_a_generous_level_finds_spencers_lowest_circle(cut):
    model = RandomSlope(busy(random=True))
    slices, method = cut(model.parameters, "spencer", CIRCLES, slices=4)
    values = draw(model)
    best, _ = search(slices, values, method, level=1.2)
    assert best.factor == pytest.approx(solve(slices, values, method).factor.min(axis=0), rel=1e-6)


def test_pruning_within_a_whole_search(monkeypatch):
    monkeypatch.setattr("slopecal.stability.search.refine._MOST_POLLS", 1)
    model = RandomSlope(busy(random=True, search={"circles": 20}))
    lowest_factor = LowestFactor(model.sections("bishop", 4)[:1], model.mean)
    values = draw(model)
    expected = lowest_factor.brute_force(values)
    assert lowest_factor.lowest(values).factor == pytest.approx(expected, rel=1e-8)
