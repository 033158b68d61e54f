"""The search on reinforced slopes, and the map of their modes."""

import numpy as np
import pytest
from reinforced_slopes import dense, example

from slopecal import analyze
from slopecal.stability.reinforced.mode_map import map_modes


@pytest.mark.parametrize(
    ("angle", "bar"),
    [
        (45, {}),
        (45, {"length": 14}),
        (70, {}),
        (70, {"length": 5.4, "strength": 84, "spacing": 0.625}),
        (70, {"spacing": 0.625}),
        (70, {"count": 60, "spacing": 11 / 60, "strength": 500 / 60}),
    ],
)
def test_the_default_search_is_as_low_as_a_dense_independent_one(angle, bar):
    slope = example(angle, **bar)
    found = analyze(slope, "bishop", circles_only=True)
    assert found.factor_of_safety == pytest.approx(dense(slope), rel=0.002)


def test_the_search_reaches_a_jump_on_the_hard_stratum():
    bar = {"start": (1.23, 0.86), "length": 9, "count": 10, "spacing": 1.16, "strength": 40}
    slope = example(45).replace(geometry={"height": 12, "slope": 35}, reinforcement=[bar])
    assert analyze(slope, "bishop", circles_only=True).factor_of_safety < 1.002 * dense(slope)


def test_force_alone_sets_one_region_and_length_the_other():
    mapped = map_modes(
        example(45), "bishop", None, np.array([0.7, 0.8, 1.3, 1.5]), np.array([0.6, 0.8, 2, 3])
    )
    weak_and_long, strong_and_short = np.s_[2:, :2], np.s_[:2, 2:]
    assert np.all((mapped.internal < mapped.composite)[weak_and_long])
    assert np.all((mapped.composite < mapped.internal)[strong_and_short])
    for factor in (mapped.internal[weak_and_long], mapped.composite[strong_and_short].T):
        assert factor[0] == pytest.approx(factor[1], rel=0.003)
        assert np.all(factor[:, 1] > 1.04 * factor[:, 0])
