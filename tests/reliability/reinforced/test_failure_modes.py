"""The search on reinforced slopes, their modes, and their design."""

import json
import tomllib
from functools import cache
from importlib.resources import files

import numpy as np
import plain_bars
import pytest
from scipy.stats import norm
from slopes import case
from typer.testing import CliRunner

import slopecal
from slopecal import InputError, analyze, design_reinforcement, failure_modes
from slopecal.calibration.reinforcement.sizing import least
from slopecal.cli import app
from slopecal.files.slope_file import slope_from_tables
from slopecal.reliability.slopes.study import vary
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.reinforced.mode_map import map_modes

QUICK = {"samples": 8000, "jobs": 1}
SMALL = """units = "si"
geometry = { height = 6, slope = 60, depth = 3 }
search = { min_depth = 2.2, circles = 1200 }
[[layers]]
name = "sand"
unit_weight = 20
tan_phi = { mean = 0.7, cov = 0.12, distribution = "lognormal" }
[[reinforcement]]
name = "grid"
start = [0.2887, 0.5]
length = 4.5
count = 5
spacing = 1.1
strength = { mean = 20, cov = 0.2, distribution = "lognormal" }
"""


def small(**bar):
    tables = tomllib.loads(SMALL)
    tables["reinforcement"][0] |= bar
    return slope_from_tables(tables)


def example(angle, **bar):
    slope = slopecal.load_slope(files("slopecal.examples") / f"geogrid_{angle}.toml")
    return slope.replace(reinforcement=[slope.reinforcement[0].replace(**bar)])


def dense(slope, mode=None):
    strength = float(slope.reinforcement[0].strength)
    bars = [{"start": b.ends[0], "end": b.ends[1], "strength": strength} for b in lay_bars(slope)]
    return plain_bars.dense_search(slope, bars, mode, circles=6000)


@cache
def small_modes(mode="active"):
    return failure_modes(small(mode=mode), "bishop", **QUICK)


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
    assert analyze(slope, "bishop").factor_of_safety == pytest.approx(dense(slope), rel=0.002)


def test_the_search_reaches_a_cliff_on_the_hard_stratum():
    bar = {"start": (1.23, 0.86), "length": 9, "count": 10, "spacing": 1.16, "strength": 40}
    slope = example(45).replace(geometry={"height": 12, "slope": 35}, reinforcement=[bar])
    assert analyze(slope, "bishop").factor_of_safety < 1.002 * dense(slope)


def test_each_mode_is_as_low_as_a_dense_independent_search():
    found = small_modes()
    assert [m.mode for m in found.modes] == list(range(6))
    for mode in found.modes[:5]:
        assert mode.factor_of_safety == pytest.approx(dense(small(), mode.mode), rel=0.003)
    lowest = min(m.factor_of_safety or np.inf for m in found.modes)
    assert lowest == pytest.approx(analyze(small(), "bishop").factor_of_safety, rel=1e-3)


def test_form_is_at_failure_on_the_modes_own_critical_circle():
    for mode in (small_modes().modes[0], small_modes().governing_internal):
        slope = small()
        for name, value in mode.design_point.values.items():
            slope = vary(slope, name, value)
        assert dense(slope, mode.mode) == pytest.approx(1.0, abs=0.003)


def test_active_and_passive_share_form_beta_but_not_f():
    active, passive = (small_modes(mode).modes[2] for mode in ("active", "passive"))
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
    whole = slopecal.probability_of_failure(small(), "sobol", "bishop", samples=2**16, jobs=1)
    low, high = system.either.pf_interval
    assert low <= whole.pf_interval[1] and whole.pf_interval[0] <= high
    parts = system.composite.pf + system.internal.pf
    assert found.system_pf == pytest.approx(parts - system.pf_both)
    assert system.pf_both > 3 * system.composite.pf * system.internal.pf  # they share the soil
    assert 0.5 < system.correlation < 1 and 0.5 < found.design_point_correlation < 1
    assert found.pf_sum == pytest.approx(found.modes[0].pf + found.governing_internal.pf)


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


def test_modes_that_cannot_fail_at_the_means_still_get_a_beta():
    found = failure_modes(small(strength={"mean": 400, "cov": 0.3}), "bishop", **QUICK)
    held = [m for m in found.modes[1:] if m.factor_of_safety is None and m.beta]
    assert held and all(2.5 < m.beta < 1 / 0.3 for m in held)
    assert any("Nothing drives" in warning for warning in found.warnings)
    assert found.system.internal.pf > 0


def test_a_mode_that_always_fails_is_not_left_out_of_the_system():
    slope = vary(small(), "sand.tan_phi.cov", 0).replace(search={"circles": 500})  # a bare face
    found = failure_modes(slope, "bishop", samples=2000, jobs=1)
    assert found.modes[0].factor_of_safety < 1 and found.pf_sum is None
    assert found.system.either.pf_interval[0] > 0.99


def test_a_slope_with_nothing_random_gets_factors_alone():
    slope = case("duncan_wright_geogrid")
    found = failure_modes(slope, "bishop")
    lowest = min(m.factor_of_safety or np.inf for m in found.modes)
    assert lowest == pytest.approx(analyze(slope, "bishop").factor_of_safety, rel=1e-3)
    assert found.system_pf is None and "Nothing is random" in " ".join(found.warnings)
    bare_face = failure_modes(slope.replace(search={"circles": 500}), "bishop")
    assert "meets no reinforcement" in " ".join(bare_face.warnings)


@pytest.mark.parametrize("adjust", ["strength", "spacing"])
def test_a_design_has_its_targets_under_fresh_samples(adjust):
    design = design_reinforcement(small(), 2.5, "bishop", share=0.2, adjust=adjust, **QUICK)
    assert design.confirmed and (design.layers == 5) == (adjust == "strength")
    fresh = failure_modes(design.slope, "bishop", via="sobol", samples=2**17, seed=5, jobs=1).system
    assert fresh.composite.pf_interval[0] < norm.sf(2.5) < 1.3 * fresh.composite.pf
    assert fresh.internal.pf_interval[0] < 0.2 * fresh.composite.pf
    assert adjust == "spacing" or fresh.internal.pf > 0.12 * fresh.composite.pf  # and no waste


def test_an_unattainable_design_says_why():
    with pytest.raises(InputError, match="no strength gives"):
        design_reinforcement(small(strength={"mean": 20, "cov": 0.4}), 2.5, "bishop", **QUICK)
    with pytest.raises(InputError, match="share"):
        design_reinforcement(small(), 3, share=10)


@pytest.mark.parametrize("root", [-5, 3, 4, 77, 1000, 5000])
@pytest.mark.parametrize("shape", [np.sign, np.tanh, lambda x: x**3])
def test_least_finds_the_first_size_that_is_enough(shape, root):
    assert least(lambda n: float(shape(n - root + 0.5)), 40, 3, 1000) == np.clip(root, 3, 1000)


def test_the_commands(tmp_path):
    path = tmp_path / "slope.toml"
    path.write_text('title = "$x^{ cost"\n' + SMALL, "utf-8")
    quick = [str(path), "--method", "bishop", "--samples", "4000", "--jobs", "1"]
    data = json.loads(
        CliRunner().invoke(app, ["modes", *quick, "--json", "--out", str(tmp_path)]).stdout
    )
    assert data["reinforcement_convention"] == "active, axial" and 0 < data["system_pf"] < 1
    assert [m["beta"] for m in data["modes"]] == [m.beta for m in small_modes().modes]
    assert len(data["files"]) == 10
    text = CliRunner().invoke(app, ["reinforce", *quick, "--beta", "2"]).stdout
    assert "Sampling confirms" in text and "grid: length = " in text and "Both at once" in text
    path.write_text(SMALL.partition("[[reinforcement]]")[0], "utf-8")
    refused = CliRunner().invoke(app, ["modes", str(path)])
    assert refused.exit_code == 2 and "[[reinforcement]]" in refused.stderr
