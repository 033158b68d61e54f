"""Laying out stacks of reinforcement, and resizing them."""

import numpy as np
import pytest
from slopes import reinforced_fill

from slopecal import InputError
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lay_bars, lengthened, respaced


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize(("spacing", "levels"), [(2, [1, 3, 5, 7]), ([1, 3], [1, 2, 4, 7])])
def test_a_stack_is_its_layers_with_one_strength(spacing, levels, mirror):
    strength = {"mean": 45, "cov": 0.2}
    stack = {"start": [1.5, 1], "length": 12, "count": 4, "spacing": spacing, "strength": strength}
    single = [{"start": [1.5 * y, y], "end": [1.5 * y + 12, y], "strength": 45} for y in levels]
    stacked, apart = reinforced_fill([stack], mirror), reinforced_fill(single, mirror)
    for a, b in zip(lay_bars(stacked), lay_bars(apart), strict=True):
        assert a.ends == pytest.approx(b.ends)
    assert RandomSlope(stacked).joint.dimension == 1
    for a, b in zip(*(lay_bars(lengthened(s, 1.5)) for s in (stacked, apart)), strict=True):
        assert a.ends == pytest.approx(b.ends) and np.ptp(a.ends[:, 0]) == pytest.approx(18)
    for count in (2, 3, 9):
        laid = lay_bars(stacked.replace(reinforcement=[respaced(stacked.reinforcement[0], count)]))
        assert len(laid) == count and laid[-1].ends[0, 1] == pytest.approx(7)


@pytest.mark.parametrize("spacing", [0, [1, -1], [1, 2, 3], "wide", True])
def test_a_bad_spacing_is_named(spacing):
    with pytest.raises(InputError, match=r"reinforcement\[1\].spacing"):
        reinforced_fill(
            [{"start": [1.5, 1], "length": 9, "count": 3, "spacing": spacing, "strength": 9}]
        )
