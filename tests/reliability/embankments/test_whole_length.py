"""Sampling over every position and width."""

import numpy as np
import pytest
from embankments import CIRCLE, along, clay, run

from slopecal import RandomVariable
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.embankments.sampling import WholeLength
from slopecal.reliability.embankments.starts import plane_strain
from slopecal.reliability.estimators.simulation import Run


def whole_length(slope):
    model = RandomEmbankment(slope, CIRCLE, None)
    (mode,) = DesignSearch(model).modes(plane_strain(model, CIRCLE, None).circles)
    return WholeLength(model, [mode.mass])


def plain_pf(length, spacing, distribution, error_cov, n=20_000):
    """Every pair of control points, on fields from a Cholesky factor. F = 1.604 (1 + 4.98 / b)."""
    z, rng = np.arange(0, length + spacing / 2, spacing), np.random.default_rng(5)
    score = np.linalg.cholesky(np.exp(-abs(z[:, None] - z) / 20)) @ rng.standard_normal((len(z), n))
    sigma = np.sqrt(np.log(1 + 0.25**2))
    su = 1 + 0.25 * score if distribution == "normal" else np.exp(sigma * score - sigma**2 / 2)
    su, lowest = np.maximum(su, 0), np.full(n, np.inf)
    area = spacing * (su.cumsum(axis=0) - su / 2)
    for k in range(1, len(z)):
        resisting = area[k:] - area[:-k] + 2.49 * (su[k:] + su[:-k])
        lowest = np.minimum(lowest, 1.604 * resisting.min(axis=0) / (k * spacing))
    return np.mean(lowest * (1 + error_cov * rng.standard_normal(n)) < 1)


@pytest.mark.parametrize(("distribution", "error_cov"), [("normal", 0), ("lognormal", 0.15)])
def test_pf_against_a_plain_simulation(distribution, error_cov):
    slope = clay(20, 200, distribution, spacing=4)
    slope = slope.replace(model_error=RandomVariable(mean=1, cov=error_cov))
    found = run(slope, samples=100_000)
    for row in (found.lengths[7], found.lengths[-1]):
        plain = plain_pf(row.length, 4, distribution, error_cov)
        assert row.pf == pytest.approx(plain, abs=3.5 * np.sqrt(plain / 20_000))


@pytest.mark.parametrize("ends", ["planar", "ellipsoidal"])
def test_pf_grows_with_length_as_if_far_stretches_were_independent(ends):
    found = run(clay(length=1000, ends=ends), samples=4000)
    last, curve = found.lengths[-1], [row.pf for row in found.lengths]
    assert (last.length, last.pf, (last.low, last.high)) == (1000, found.pf, found.pf_interval)
    assert np.all(np.diff(curve) > 0)
    assert curve[1] > found.critical_pf
    assert 1 - found.pf == pytest.approx((1 - curve[19]) ** 2, abs=0.03)
    assert run(clay(length=250, ends=ends), samples=4000).pf == pytest.approx(curve[9], abs=0.03)


def test_pf_settles_as_control_points_get_denser():
    """On one set of fine realisations, so that sampling noise cancels."""
    finest = whole_length(clay(spacing=0.3125))
    joint = finest.model.joint(finest.spacing, finest.points)
    su = joint.transform(np.random.default_rng(0).standard_normal((joint.dimension, 10_000)))
    pf = []
    for step in (16, 4, 1):
        scan = whole_length(clay(spacing=0.3125 * step))
        pf.append(np.mean(scan({name: v[::step] for name, v in su.items()}).values < scan.points))
    assert abs(pf[2] - pf[1]) < 0.7 * abs(pf[1] - pf[0])
    assert pf[1] == pytest.approx(pf[2], rel=0.1)


def test_the_limit_of_dense_control_points_is_estimated_and_stated():
    coarse, fine = (
        whole_length(clay(spacing=spacing)).sample(Run(40_000, 0, None, 1, None))
        for spacing in (2.5, 0.3125)
    )
    assert coarse.estimate.pf < 0.93 * fine.estimate.pf
    assert coarse.limiting_pf == pytest.approx(fine.limiting_pf, rel=0.06)
    assert any("pf tends to about 0.1" in w for w in run(clay(), samples=4000).warnings)


def test_results_do_not_depend_on_jobs_but_do_on_the_seed():
    slope = clay(5, 1000, soil={"cohesion": along(20, 0.2, 5), "friction_angle": along(2, 0.2, 5)})
    done = []
    one = run(slope, samples=2500, progress=lambda *counts: done.append(counts))
    two, other = run(slope, samples=2500, jobs=2), run(slope, samples=2500, seed=1)
    assert len(done) > 2 and done[-1] == (2500, 2500)
    assert 0 < one.pf < 1
    assert one.lengths == two.lengths != other.lengths


def test_unsolved_realisations_count_as_failed_and_widen_the_interval(monkeypatch):
    scan = whole_length(clay())
    sound = scan.sample(Run(1000, 0, None, 1, None)).estimate
    sound_values = scan.model.values

    def spoilt(inputs, shape):
        values = sound_values(inputs, shape)
        values[1:, 3, :10] = np.nan
        return values

    monkeypatch.setattr(scan.model, "values", spoilt)
    sampled = scan.sample(Run(1000, 0, None, 1, None))
    found, curve = sampled.estimate, sampled.lengths
    assert found.unsolved == 40
    assert found.pf > sound.pf and found.pf_interval[0] <= sound.pf_interval[0]
    assert (curve[-1].pf, (curve[-1].low, curve[-1].high)) == (found.pf, found.pf_interval)


def test_samples_raised_to_zero_are_counted_once_a_realisation():
    found = run(clay(soil={"cohesion": along(25, 0.8)}))
    assert 150 < found.notes["soil.cohesion raised to 0"] <= 200


def test_the_summary_is_short_and_every_warning_has_a_code():
    result = run(clay(), samples=20)
    summary = repr(result)
    assert f"pf of the whole length: {result.pf:.3g}" in summary
    assert f"Critical width: {result.critical_width:.1f}" in summary
    assert len(summary.splitlines()) < 15
    assert "few_failed_realisations" in result.warning_codes
    assert "other" not in result.warning_codes
