"""Each law at one point, against its closed form."""

import math

import plain_strength as plain
import pytest

from slopecal.kernels.strength.curves import envelope, hoek_brown, power_curve
from slopecal.kernels.strength.undrained import shansep_per_ratio, strength_after_drawdown
from slopecal.stability.model.soils import hoek_brown_rows
from slopecal.stability.slices.laws import envelope_segments

STRESSES = [-1e4, -0.5, 0.01, 1.0, 37.0, 900.0, 2e5]


def assert_is_the_curve(found, strength, stress, rel):
    step = 1e-4 * abs(stress)
    slope = (strength(stress + step) - strength(stress - step)) / (2 * step)
    assert found[0] == pytest.approx(strength(stress), rel=rel)
    assert found[1] == pytest.approx(slope, rel=2e-3)


@pytest.mark.parametrize("stress", STRESSES)
def test_a_power_curve(stress):
    found = power_curve(stress, -2.0, 1.4, 0.8, 3.0)
    assert_is_the_curve(found, lambda s: plain.power_curve(s, 1.4, 0.8, 3, 2), stress, 1e-9)


@pytest.mark.parametrize("stress", STRESSES)
@pytest.mark.parametrize(("gsi", "mi", "disturbance"), [(5, 2, 0), (45, 10, 0.7), (100, 30, 0)])
def test_hoek_brown(stress, gsi, mi, disturbance):
    rock = {"ucs": 3e4, "gsi": gsi, "mi": mi, "disturbance": disturbance}
    found = hoek_brown(stress, *hoek_brown_rows(rock))
    assert_is_the_curve(found, lambda s: plain.hoek_brown(s, **rock), stress, 1e-6)


@pytest.mark.parametrize("stress", STRESSES)
@pytest.mark.parametrize("points", [((5, 8), (50, 40), (200, 110)), ((0, 9), (5, 9), (50, 60))])
def test_an_envelope_goes_on_past_its_ends_but_not_below_zero(stress, points):
    found = envelope(stress, envelope_segments(points))
    assert_is_the_curve(found, lambda s: plain.envelope(s, points), stress, 1e-12)


def test_shansep():
    assert shansep_per_ratio(50, math.nan, 0.8, 30, 1) == pytest.approx(50 * 1.6**0.8)
    assert shansep_per_ratio(50, math.nan, 0.8, 0, 2) == pytest.approx(50 * 2**0.8)
    assert shansep_per_ratio(50, 70, 0.8, 30, 1) == pytest.approx(50 * 2**0.8)
    assert shansep_per_ratio(50, 10, 0.8, 30, 1) == pytest.approx(50)
    assert shansep_per_ratio(-5, math.nan, 0.8, 30, 1) == pytest.approx(0, abs=1e-4)


def test_the_undrained_strength_runs_from_the_isotropic_envelope_to_the_drained():
    def at(factor):
        return strength_after_drawdown(100.0, factor, 5.0, 0.6, math.hypot(1, 0.6), 20.0, 0.25)

    assert at(math.inf) == pytest.approx(45)
    assert at(1.0) == at(0.5) == pytest.approx(65)
    assert 45 < at(2.0) < at(1.5) < 65
