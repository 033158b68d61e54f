"""What must hold for the search on any slope, tried on generated ones."""

import contextlib
import functools

import numpy as np
import pytest
from generated_slopes import of_any_kind

from slopecal import InputError, analyze
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.search.locating import locate
from slopecal.stability.slices.section import both_sides

SEEDS = range(6)  # each kind of slope, with a crack and without
SEARCH_ERROR = 1e-3


def on_circles(slope):
    return analyze(slope, "bishop", circles_only=True)


@functools.cache
def critical_circle(seed):
    return on_circles(of_any_kind(seed))


@functools.cache
def critical_of_any_shape(seed):
    return analyze(of_any_kind(seed), noncircular=True)


def given_back(found):
    surface = found.surface
    if hasattr(surface, "vertices"):
        return analyze(found.slope, found.method, polyline=surface.vertices)
    return analyze(found.slope, found.method, circle=(surface.xc, surface.yc, surface.radius))


@pytest.mark.parametrize("seed", range(24))
def test_a_reported_circle_given_back_has_the_same_f(seed):
    found = critical_circle(seed)
    assert given_back(found).factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reported_polyline_given_back_has_the_same_f(seed):
    found = critical_of_any_shape(seed)
    assert given_back(found).factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_more_strength_never_lowers_f(seed):
    slope, rng = of_any_kind(seed), np.random.default_rng(seed)
    layers = list(slope.layers)
    k = rng.integers(len(layers))
    key = rng.choice(["cohesion", "friction_angle"])
    layers[k] = layers[k].replace(**{key: getattr(layers[k], key) + rng.uniform(0.5, 5)})
    stronger = on_circles(slope.replace(layers=layers)).factor_of_safety
    assert stronger >= (1 - SEARCH_ERROR) * critical_circle(seed).factor_of_safety


@pytest.mark.parametrize("seed", SEEDS)
def test_more_pore_pressure_with_the_same_pond_never_raises_f(seed):
    slope = of_any_kind(seed)
    x, y = np.array(slope.geometry.profile).T
    pond = 0.2 * y.max()
    x = np.union1d(x, np.linspace(x[0], x[-1], 41))
    ground = level_at(np.array(slope.geometry.profile), x)

    def factor(share_of_height, ru):
        # The line rises only where the ground is well above the pond.
        level = pond + share_of_height * np.maximum(ground - 2 * pond, 0)
        layers = [layer.replace(ru=ru) for layer in slope.layers]
        water = {"piezometric_line": np.c_[x, level].tolist()}
        return on_circles(slope.replace(layers=layers, water=water)).factor_of_safety

    assert factor(0.6, None) <= (1 + SEARCH_ERROR) * factor(0.2, None)
    assert factor(0.2, 0.25) <= (1 + SEARCH_ERROR) * factor(0.2, 0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_a_layer_changes_nothing(seed):
    slope = of_any_kind(seed)
    first, *others = slope.layers
    level = np.random.default_rng(seed).uniform(0.3, 0.9) * np.max(slope.geometry.profile, 0)[1]
    split = slope.replace(layers=[first, first.replace(top=float(level)), *others])
    expected = critical_circle(seed).factor_of_safety
    assert on_circles(split).factor_of_safety == pytest.approx(expected, rel=2 * SEARCH_ERROR)


def random_ends(slope, rng):
    """Two points of the ground, at or near its faces, from left to right."""
    ground = np.array(slope.geometry.profile)
    height = np.ptp(ground[:, 1])
    x = np.sort(rng.uniform(ground[1, 0] - height, ground[-2, 0] + height, 2))
    return np.c_[x, level_at(ground, x)]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_circle_drawn_at_random_is_below_the_search(seed):
    slope, rng = of_any_kind(seed), np.random.default_rng(seed)
    parameters = Parameters(slope)
    sections, values = both_sides(parameters, "bishop"), parameters.values()
    factors = []
    for _ in range(150):
        left, right = random_ends(slope, rng)
        run, rise = right - left
        centre = (left + right) / 2 + rng.uniform(0.2, 1.5) * np.array([-rise, run])
        with contextlib.suppress(InputError):
            given = locate(sections, values, (*centre, np.hypot(*(left - centre))))
            # A search has no circle that overhangs.
            if not any(note.code == "circle_ends_in_crack" for note in given.notes):
                slices = given.section.cut(given.shape[None])
                factors.append(given.section.solve(slices, values).factor.item())
    assert len(factors) > 30
    assert critical_circle(seed).factor_of_safety <= (1 + SEARCH_ERROR) * np.nanmin(factors)


def is_admissible(found):
    """By the manual's rules, for a polyline that follows no bed."""
    angles = found.slices["base_angle"]
    bends = np.diff(angles)
    shape = angles.min() >= -45 and angles.max() <= 80 and np.all((bends > -1e-6) & (bends <= 65))
    solved = found.factor_of_safety is not None and (found.interslice_ratio or 0) >= 0
    return shape and solved and found.slices["m_alpha"].min() >= 0.2


@pytest.mark.parametrize("seed", SEEDS)
def test_no_admissible_polyline_drawn_at_random_is_below_the_search(seed):
    slope, rng = of_any_kind(seed), np.random.default_rng(seed)
    factors = []
    for _ in range(80):
        left, right = random_ends(slope, rng)
        shares = np.r_[0, np.sort(rng.uniform(0.1, 0.9, 3)), 1]
        line = left + shares[:, None] * (right - left)
        line[:, 1] -= rng.uniform(0.1, 1) * (right - left)[0] * shares * (1 - shares)
        with contextlib.suppress(InputError):
            found = analyze(slope, polyline=line)
            if is_admissible(found):
                factors.append(found.factor_of_safety)
    assert len(factors) > 8
    assert critical_of_any_shape(seed).factor_of_safety <= (1 + SEARCH_ERROR) * min(factors)
