"""Menaa & Talaache's explicit factor of safety, its FOSM and its study."""

import math
from importlib.resources import files

import numpy as np
import pytest

import slopecal
from slopecal import InputError, caquot_taylor, caquot_taylor_study

FILL = slopecal.load_slope(files("slopecal.examples") / "geotextile_fill.toml")
BARE = FILL.replace(reinforcement=())
CIRCLE = (0.04, 15.76, 15.76)


def test_reference_values():
    """From an independent solver, on the paper's table I."""
    for found in (caquot_taylor(BARE), caquot_taylor(BARE, circle=CIRCLE)):
        assert found.bishop == pytest.approx(1.455, rel=0.005)
        assert found.factor_of_safety == pytest.approx(1.453, rel=0.005)
        assert found.beta == pytest.approx(3.08, abs=0.03)
        surface = found.surface
        assert (surface.xc, surface.yc, surface.radius) == pytest.approx(CIRCLE, abs=0.15)


def test_equations_11_to_15_by_hand():
    found = caquot_taylor(FILL, circle=CIRCLE, anchorage_length=1.5)
    (xc, yc, r), (x0, y0), (x1, y1) = CIRCLE, found.surface.exit, found.surface.entry

    def ground(x):
        return np.clip(x / 1.5, 0, 8)

    x = np.linspace(x0, x1, 20001)
    height = ground(x) - yc + np.sqrt(r**2 - (x - xc) ** 2)
    theta = math.asin(math.hypot(x1 - x0, y1 - y0) / (2 * r))
    a0, a3 = 2 * theta * r**2, np.trapezoid(height * (x - xc), x)
    a1 = theta / math.sin(theta) * r * np.trapezoid(height, x)
    a1 *= math.cos(math.atan2(y1 - y0, x1 - x0))
    behind = np.linspace(0, 1.5, 2001)
    depths = {y: ground(xc + math.sqrt(r**2 - (yc - y) ** 2) + behind) - y for y in (1, 3, 5, 7)}
    a2 = 4 / 3 * 1.5 * sum(z.mean() * (yc - y) for y, z in depths.items())
    c, t, gamma, alpha = 9, 0.5095, 21, 0.36
    resisting = a0 * c + (a1 + a2 * alpha) * t * gamma
    assert found.factor_of_safety == pytest.approx(resisting / (a3 * gamma), rel=1e-4)
    assert found.geotextile_part == pytest.approx(a2 * alpha * t / a3, rel=1e-3)
    by_c, by_t = 0.25 * a0 * c, 0.15 * (a1 + a2 * alpha) * t * gamma
    by_gamma, by_alpha = 0.07 * (resisting - a0 * c - a3 * gamma), 0.1 * a2 * alpha * t * gamma
    variance = by_c**2 + by_t**2 + by_gamma**2 + by_alpha**2 - 2 * 0.4 * by_c * by_t
    assert found.beta == pytest.approx((resisting - a3 * gamma) / math.sqrt(variance), rel=1e-3)


def test_it_is_exact_without_friction_and_either_way_round():
    clay = BARE.replace(layers=[{"unit_weight": 21, "cohesion": 25}], correlations=())
    found = caquot_taylor(clay, circle=CIRCLE)
    fine = slopecal.analyze(clay, "bishop", circle=CIRCLE, slices=1000)
    assert found.factor_of_safety == pytest.approx(fine.factor_of_safety, rel=1e-5)
    assert found.beta is None
    mirrored = FILL.replace(
        geometry={"ground": [[-40, 8], [-12, 8], [0, 0], [30, 0]], "base": 0},
        reinforcement=[FILL.reinforcement[0].replace(start=(-1.5, 1))],
    )
    for length in (None, 2.0):
        a = caquot_taylor(FILL, circle=CIRCLE, anchorage_length=length)
        b = caquot_taylor(mirrored, circle=(-0.04, 15.76, 15.76), anchorage_length=length)
        assert a.geotextile_part > 0.1
        assert (b.factor_of_safety, b.beta) == pytest.approx((a.factor_of_safety, a.beta))


def test_rupture_is_warned_of():
    weak = FILL.replace(reinforcement=[FILL.reinforcement[0].replace(strength=10)])
    result = caquot_taylor(weak, circle=CIRCLE)
    assert "no rupture" in result.warnings[0]
    assert result.warning_codes[0] == "pullout_exceeds_strength"
    assert not caquot_taylor(FILL, circle=CIRCLE).warnings


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"seismic": {"kh": 0.1}}, "seismic"),
        ({"water": {"piezometric_line": [[-30, 0], [40, 3]]}}, "water"),
        ({"reinforcement": [{"start": [3, 2], "length": 9, "strength": 5}]}, "interaction"),
    ],
)
def test_what_the_formula_lacks_is_refused(changes, key):
    with pytest.raises(InputError, match=key):
        caquot_taylor(FILL.replace(**changes))


def test_the_study_shows_the_papers_trends(tmp_path):
    study = caquot_taylor_study(FILL, 1.0)

    def curve(soil, varied, key):
        return np.array([r[key] for r in study.rows if (r["soil"], r["varied"]) == (soil, varied)])

    for varied in ("anchorage_length", "layers"):
        for soil in ("cohesive", "granular"):
            assert np.all(np.diff(curve(soil, varied, "factor_of_safety")) > 0)
        assert np.ptp(curve("purely cohesive", varied, "factor_of_safety")) == 0
    unreinforced = curve("cohesive", "anchorage_length", "factor_of_safety")[0]
    assert unreinforced == pytest.approx(1.453, rel=0.005)
    assert np.ptp(curve("granular", "cov_cohesion", "beta")) == 0
    friction, alpha = (np.ptp(curve("cohesive", v, "beta")) for v in ("cov_friction", "cov_alpha"))
    assert friction > 5 * alpha > 0
    assert len(slopecal.draw(study, tmp_path)) == 4
    assert f"Rows: {len(study.rows)}" in repr(study)
    assert len(repr(study)) < 400


def test_the_summary_gives_f_and_beta():
    result = caquot_taylor(FILL, circle=CIRCLE)
    assert f"  F: {result.factor_of_safety:.3f}" in repr(result)
    assert f"beta: {result.beta:.3f}" in repr(result)
