"""The non-circular search, against an independent solver and against what must always hold."""

import numpy as np
import pytest
from seamed_slopes import REFERENCES, generated, seamed, weakened
from slopes import case, reinforced_fill, simple, transformed

from slopecal import InputError, Polyline, analyze


def any_shape(slope, method="spencer"):
    return analyze(slope, method, noncircular=True)


def given_back(found):
    again = analyze(found.slope, found.method, polyline=found.surface.vertices)
    return again.factor_of_safety


@pytest.mark.parametrize("name", REFERENCES)
def test_it_finds_the_reference_with_no_hints(name):
    found = any_shape(seamed(name))
    assert found.factor_of_safety == pytest.approx(REFERENCES[name]["factor_of_safety"], rel=0.005)
    assert found.slices["m_alpha"].min() >= 0.2
    assert given_back(found) == pytest.approx(found.factor_of_safety, rel=1e-9)


def test_it_follows_a_fold_that_is_not_concave():
    x, y = any_shape(seamed("folded_seam")).surface.points.T
    assert np.diff(np.arctan2(np.diff(y), np.diff(x))).min() < -np.radians(10)


def test_a_seam_of_two_millimetres_is_found():
    cover, seam, floor = seamed("folded_seam").layers
    thin = floor.replace(top=[(x, y - 0.002) for x, y in seam.top])
    found = any_shape(seamed("folded_seam").replace(layers=[cover, seam, thin]))
    assert found.factor_of_safety == pytest.approx(1.0975, rel=0.02)


def test_it_finds_a_bearing_failure():
    """The load is Prandtl's, (2 + pi) su. The stress field of two wedges carries 4 su."""
    assert 4 / (2 + np.pi) <= any_shape(seamed("strip_load")).factor_of_safety <= 0.94


@pytest.mark.parametrize("seed", range(6))
def test_weakening_a_layer_never_raises_f(seed):
    slope = generated(seed)
    before = any_shape(slope).factor_of_safety
    for number in (1, seed % len(slope.layers)):
        assert any_shape(weakened(slope, number, 0.98)).factor_of_safety <= 1.005 * before


@pytest.mark.parametrize("seed", range(6, 10))
def test_it_is_below_the_circles_and_the_same_from_either_side(seed):
    slope = generated(seed)
    found = any_shape(slope)
    assert found.factor_of_safety <= analyze(slope, circles_only=True).factor_of_safety
    assert given_back(found) == pytest.approx(found.factor_of_safety, rel=1e-6)
    mirror = any_shape(transformed(slope, mirror=True))
    assert mirror.factor_of_safety == pytest.approx(found.factor_of_safety, rel=0.005)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "janbu"])
def test_the_lowest_minimum_is_the_f_reported_where_a_root_is_lost(method):
    found = any_shape(generated(20), method)
    assert found.minima[0].factor_of_safety == pytest.approx(found.factor_of_safety, rel=1e-6)


def test_it_keeps_to_the_limits_and_ends_at_the_crack():
    limits = {"exit": [-10, 5], "entry": [25, 34], "min_depth": 4}
    found = any_shape(seamed("slick_4_12").replace(search=limits, tension_crack={"depth": 1.5}))
    assert isinstance(found.surface, Polyline)
    assert -10 <= found.surface.exit[0] <= 5
    x, y = found.surface.entry
    assert 25 <= x <= 34 + 1e-9
    assert y == pytest.approx(np.interp(x, [19, 33], [7, 14]) - 1.5)
    assert given_back(found) == pytest.approx(found.factor_of_safety, rel=1e-6)


def test_a_wedge_passes_under_and_behind_reinforcement():
    bars = {"start": [0.3, 0.2], "length": 9, "count": 8, "spacing": 1.2, "strength": 200}
    slope = reinforced_fill([bars], search={"min_depth": 2})
    found = any_shape(slope)
    assert found.factor_of_safety < 0.98 * analyze(slope, circles_only=True).factor_of_safety
    assert given_back(found) == pytest.approx(found.factor_of_safety, rel=1e-6)


def test_a_polyline_that_needs_tension_says_so():
    assert "polyline_needs_tension" in any_shape(case("cho_2010_undrained")).warning_codes
    assert "polyline_needs_tension" not in any_shape(seamed("james_bay")).warning_codes


def test_a_polyline_with_no_spencer_root_gets_janbus_uncorrected_f():
    wedge = [(19.202, 7.101), (30, 7.101), (33.3, 14)]
    found = analyze(seamed("slick_4_12"), polyline=wedge)
    janbu = analyze(seamed("slick_4_12"), "janbu", polyline=wedge)
    assert (found.solved_by, found.janbu_f0) == ("janbu", None)
    assert "polyline_solved_by_janbu" in found.warning_codes
    assert found.factor_of_safety == pytest.approx(janbu.factor_of_safety / janbu.janbu_f0)


def test_the_search_does_not_hide_its_root_behind_a_steep_exit():
    """Janbu's F on such a surface is 1.25. Strength reduction gives 1.356, and circles 1.372."""
    found = any_shape(case("acads_1c"))
    assert found.solved_by == "spencer"
    assert 1.33 < found.factor_of_safety < 1.372


@pytest.mark.parametrize(
    "line",
    [
        [(-0.001, 0), (0, -0.001), (5, 6)],
        [(0, 0), (2.5, 3), (2.501, 2.998), (5, 6)],
        [(0, 0), (4.999, 5.995), (4.9991, 6)],
    ],
)
def test_a_sliver_does_not_cost_a_polyline_its_solution(line):
    """The plane has F = (c L + W cos(alpha) tan(phi)) / (W sin(alpha)) = 0.820."""
    found = analyze(seamed("sliver"), polyline=line)
    assert found.factor_of_safety == pytest.approx(0.820, abs=0.002)


def test_the_slope_can_ask_for_any_shape():
    slope = seamed("james_bay").replace(search={"noncircular": True})
    assert isinstance(analyze(slope).surface, Polyline)
    assert not isinstance(analyze(slope, circles_only=True).surface, Polyline)
    with pytest.raises(InputError, match="need a circle"):
        analyze(slope, "bishop")
    with pytest.raises(InputError, match="one of the two"):
        analyze(simple(cohesion=20), noncircular=True, circles_only=True)
