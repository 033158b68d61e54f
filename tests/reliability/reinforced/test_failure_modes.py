"""The failure modes of reinforced slopes, and their system."""

import numpy as np
import pytest
from reinforced_slopes import QUICK, dense, small, small_modes
from slopes import case

import slopecal
from slopecal import InputError, analyze, failure_modes
from slopecal.reliability.slopes.varying import vary


def test_each_mode_is_as_low_as_a_dense_independent_search():
    found = small_modes()
    assert [m.mode for m in found.modes] == list(range(6))
    for mode in found.modes[:5]:
        assert mode.factor_of_safety == pytest.approx(dense(small(), mode.mode), rel=0.003)
    lowest = min(m.factor_of_safety or np.inf for m in found.modes)
    whole = analyze(small(), "bishop", circles_only=True)
    assert lowest == pytest.approx(whole.factor_of_safety, rel=1e-3)


def test_form_is_at_failure_on_the_modes_own_critical_circle():
    for mode in (small_modes().modes[0], small_modes().governing_internal):
        slope = small()
        for name, value in mode.design_point.values.items():
            slope = vary(slope, name, value)
        assert dense(slope, mode.mode) == pytest.approx(1.0, abs=0.003)


def test_active_and_passive_share_form_beta_but_not_f():
    active, passive = (found.modes[2] for found in (small_modes(), small_modes("passive")))
    assert active.beta == pytest.approx(passive.beta, abs=0.01)
    assert active.factor_of_safety > 1.05 * passive.factor_of_safety


def test_mean_value_beta_is_equation_2_for_any_covs():
    found, slope = small_modes(), small()
    mode = found.modes[2]
    circle = mode.surface.xc, mode.surface.yc, mode.surface.radius
    changes = []
    for name, mean in (("sand.tan_phi", 0.7), ("grid.strength", 20)):
        low, high = (
            analyze(vary(slope, name, mean * k), "bishop", circle=circle).factor_of_safety
            for k in (0.999, 1.001)
        )
        changes.append((high - low) / 0.002)
    margin = mode.factor_of_safety - 1
    for covs, beta in (
        ([0.12, 0.2], mode.beta_mean_value),
        ([0.3, 0.05], found.beta_at(2, {"sand.tan_phi": 0.3, "grid.strength": 0.05})),
    ):
        assert beta == pytest.approx(margin / np.hypot(*np.multiply(changes, covs)), rel=1e-3)
    with pytest.raises(InputError, match=r"grid\.strength"):
        found.beta_at(2, {"grid.strenght": 0.1})


def test_the_system_is_the_whole_slope():
    found = small_modes()
    system = found.system
    whole = slopecal.probability_of_failure(
        small(), "sobol", "bishop", samples=2**16, jobs=1, circles_only=True
    )
    low, high = system.either.pf_interval
    assert low <= whole.pf_interval[1] and whole.pf_interval[0] <= high
    parts = system.composite.pf + system.internal.pf
    assert found.system_pf == pytest.approx(parts - system.pf_both)
    assert system.pf_both > 3 * system.composite.pf * system.internal.pf  # they share the soil
    assert 0.5 < system.correlation < 1 and 0.5 < found.design_point_correlation < 1
    assert found.pf_sum == pytest.approx(found.modes[0].pf + found.governing_internal.pf)


def test_modes_that_cannot_fail_at_the_means_still_get_a_beta():
    found = failure_modes(small(strength={"mean": 400, "cov": 0.3}), "bishop", slices=16, **QUICK)
    undriven = [m for m in found.modes[1:] if m.factor_of_safety is None and m.beta]
    assert undriven and all(2.5 < m.beta < 1 / 0.3 for m in undriven)
    by_code = dict(zip(found.warning_codes, found.warnings, strict=True))
    assert by_code["mode_not_driven"].startswith("Mode")
    assert "Nothing drives" in by_code["mode_not_driven"]
    assert found.system.internal.pf > 0


def test_a_mode_that_always_fails_is_not_left_out_of_the_system():
    slope = vary(small(), "sand.tan_phi.cov", 0).replace(search={"circles": 500})  # a bare face
    found = failure_modes(slope, "bishop", samples=2000, jobs=1, circles_only=True)
    assert found.modes[0].factor_of_safety < 1 and found.pf_sum is None
    assert found.system.either.pf_interval[0] > 0.99


def test_a_slope_with_nothing_random_gets_factors_alone():
    slope = case("duncan_wright_geogrid")
    found = failure_modes(slope, "bishop")
    lowest = min(m.factor_of_safety or np.inf for m in found.modes)
    whole = analyze(slope, "bishop", circles_only=True)
    assert lowest == pytest.approx(whole.factor_of_safety, rel=1e-3)
    assert found.system_pf is None and "Nothing is random" in " ".join(found.warnings)
    bare_face = failure_modes(slope.replace(search={"circles": 500}), "bishop", circles_only=True)
    assert "meets no reinforcement" in " ".join(bare_face.warnings)


def test_the_summary_names_the_governing_modes():
    result = small_modes()
    internal = result.governing_internal
    assert f"({internal.mode}): F {internal.factor_of_safety:.3f}, beta" in repr(result)
    assert f"pf of the slope: {result.system_pf:.3g}" in repr(result)
    assert f"pf, both: {result.system.pf_both:.3g}" in repr(result.system)
    assert "other" not in result.warning_codes
