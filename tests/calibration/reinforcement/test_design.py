"""The design of reinforcement for a target beta."""

from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from reinforced_slopes import QUICK, small
from scipy.stats import norm

from slopecal import InputError, ReinforcementDesign, design_reinforcement, failure_modes
from slopecal.calibration.reinforcement.findings import design_not_confirmed
from slopecal.calibration.reinforcement.sizing import least
from slopecal.stability.search.findings import noncircular_lower

SLICES = 16  # for the design and for its check alike


@cache
def designed(adjust):
    """A design, and the slopes on which it looked at other shapes, which are always lower."""
    looked_at = []

    def look(slope, *_):
        looked_at.append(slope)
        return SimpleNamespace(warnings=(noncircular_lower(1.0, 1.2, "spencer"),))

    options = QUICK | {"circles_only": adjust == "spacing", "slices": SLICES}
    with patch("slopecal.calibration.reinforcement.design.look_at_other_shapes", look):
        design = design_reinforcement(small(), 2.5, "bishop", share=0.2, adjust=adjust, **options)
    return design, looked_at


@pytest.mark.parametrize("adjust", ["strength", "spacing"])
def test_a_design_has_its_targets_under_fresh_samples(adjust):
    design, _ = designed(adjust)
    assert design.confirmed and (design.layers == 5) == (adjust == "strength")
    options = QUICK | {"samples": 2**17, "seed": 5, "slices": SLICES}
    fresh = failure_modes(design.slope, "bishop", via="sobol", **options).system
    assert fresh.composite.pf_interval[0] < norm.sf(2.5) < 1.3 * fresh.composite.pf
    assert fresh.internal.pf_interval[0] < 0.2 * fresh.composite.pf
    assert adjust == "spacing" or fresh.internal.pf > 0.12 * fresh.composite.pf  # and no waste


def test_other_shapes_are_looked_at_once_in_the_final_design():
    design, looked_at = designed("strength")
    assert looked_at == [design.slope]
    assert design.warning_codes.count("noncircular_lower") == 1


def test_an_unattainable_design_says_why():
    with pytest.raises(InputError, match="no strength gives"):
        normal = small(strength={"mean": 20, "cov": 0.4})
        design_reinforcement(normal, 2.5, "bishop", slices=SLICES, **QUICK)
    with pytest.raises(InputError, match="share"):
        design_reinforcement(small(), 3, share=10)


@pytest.mark.parametrize("root", [-5, 3, 4, 77, 1000, 5000])
@pytest.mark.parametrize("shape", [np.sign, np.tanh, lambda x: x**3])
def test_least_finds_the_first_size_that_is_enough(shape, root):
    assert least(lambda n: float(shape(n - root + 0.5)), 40, 3, 1000) == np.clip(root, 3, 1000)


def test_the_summary_says_when_a_design_is_not_confirmed():
    sizes = {"length": 9.5, "strength": 21.0, "layers": 8, "target_beta": 3.0, "share": 0.1}
    design = ReinforcementDesign(
        slope=None, modes=None, confirmed=False, warnings=(design_not_confirmed(),), **sizes
    )
    assert "Longest layer: 9.5" in repr(design) and "Confirmed by sampling: NO" in repr(design)
    assert design.warning_codes == ("design_not_confirmed",)
