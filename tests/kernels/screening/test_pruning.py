"""The pruned search, against solving every circle."""

import numba
import numpy as np
import pytest
from slopes import METHODS, busy, simple

from slopecal import RandomVariable
from slopecal.kernels import layout
from slopecal.kernels.methods.batch import solve
from slopecal.kernels.screening import pruning
from slopecal.kernels.screening.bounds import BOX_SCALINGS
from slopecal.kernels.screening.pruning import Candidates, update_best
from slopecal.kernels.screening.tree import BOX_TESTS, PASSES
from slopecal.kernels.screening.trying import none_yet
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.per_sample.audit import brute_force
from slopecal.stability.per_sample.lowest_factor import LowestFactor

INTERPRETED = numba.config.DISABLE_JIT
SAMPLES = 20 if INTERPRETED else 3 * layout.LANES + 45
CIRCLES = [(xc, 22, 22 - bottom) for xc in (6, 10) for bottom in (-6, -3, -1, 1, 4)]


@pytest.fixture(autouse=True)
def small_leaves(monkeypatch):
    """So small a job would get no boxes. Interpreted, its few samples would never be split."""
    monkeypatch.setattr(pruning, "_FEW_SAMPLES", 0)
    if INTERPRETED:
        monkeypatch.setattr(pruning, "_LEAF_SAMPLES", 8)


def search(slices, values, method, level=1.0, **options):
    """The lowest F of each sample, and what else the search saw."""
    best = none_yet(SAMPLES)
    count, rows = len(slices.per_surface), len(values)
    leverage = np.ones((BOX_SCALINGS, rows))
    candidates = Candidates(
        slices, np.arange(count), np.full(count, level), np.arange(rows), leverage
    )
    return best, update_best(candidates, values, method, best, **options)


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
    best, (_, tally) = search(slices, values, method)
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


def test_only_the_samples_asked_for_are_searched(cut):
    model = RandomSlope(busy(random=True))
    slices, method = cut(model.parameters, "bishop", CIRCLES, slices=4)
    values = draw(model)
    best, _ = search(slices, values, method, samples=np.arange(1, SAMPLES, 2))
    expected = solve(slices, values, method).factor.min(axis=0)
    assert best.factor[1::2] == pytest.approx(expected[1::2], rel=1e-8)
    assert np.isinf(best.factor[::2]).all()


def test_a_circle_within_reach_of_the_lowest_is_reported(cut):
    model = RandomSlope(busy(random=True))
    slices, method = cut(model.parameters, "bishop", CIRCLES, slices=4)
    values = draw(model)
    factor = solve(slices, values, method).factor
    lowest_so_far = np.minimum.accumulate(factor, axis=0)
    best, (came_near, _) = search(slices, values, method, reach=1.05)
    assert best.factor == pytest.approx(lowest_so_far[-1], rel=1e-8)
    assert came_near[(factor < 1.05 * lowest_so_far[-1]).any(axis=1)].all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("gradient", [0.0, 1.5])
def test_the_short_cut_for_undrained_soil_equals_the_general_solution(cut, method, gradient):
    field = RandomVariable(mean=40, cov=0.3, autocorrelation={"horizontal": 60, "vertical": 30})
    weight = RandomVariable(mean=19, cov=0.1)
    soil = {"cohesion_gradient": gradient, "cohesion_datum": 5} if gradient else {}
    slope = simple(depth=10, cohesion=field, friction_angle=0, unit_weight=weight, **soil)
    model = RandomSlope(slope.replace(seismic={"kh": RandomVariable(mean=0.1, cov=0.3)}))
    slices, code = cut(model.parameters, method, CIRCLES[:4], slices=4)
    values = draw(model)
    best, _ = search(slices, values, code, level=np.inf)
    assert best.factor == pytest.approx(solve(slices, values, code).factor.min(axis=0), rel=1e-6)


def test_terms_are_not_used_for_samples_that_have_friction(monkeypatch):
    monkeypatch.setattr("slopecal.stability.search.refine._MOST_POLLS", 1)
    slope = simple(depth=4, cohesion=40, tan_phi=RandomVariable(mean=0, sd=0.2))
    model = RandomSlope(slope.replace(search={"circles": 20}))
    search = LowestFactor(model.sections("bishop", 4)[:1], model.mean)
    candidates = search.candidates(np.arange(len(search)))
    assert candidates.terms.first[-1] > 0
    values, best = draw(model), none_yet(SAMPLES)
    update_best(candidates, values, layout.BISHOP, best)
    expected = solve(candidates.slices, values, layout.BISHOP).factor.min(axis=0)
    assert best.factor == pytest.approx(expected, rel=1e-8)


def test_pruning_within_a_whole_search(monkeypatch):
    monkeypatch.setattr("slopecal.stability.search.refine._MOST_POLLS", 1)
    model = RandomSlope(busy(random=True, search={"circles": 20}))
    lowest_factor = LowestFactor(model.sections("bishop", 4)[:1], model.mean)
    values = draw(model)
    expected = brute_force(lowest_factor, values)
    assert lowest_factor.lowest(values).factor == pytest.approx(expected, rel=1e-8)
