"""A run by the cascade against one that searches every sample, and a field's refining gain."""

import numpy as np
import pytest
from slopes import case

from slopecal import RandomVariable, probability_of_failure
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factors import sample_factors
from slopecal.reliability.estimators.sampling import joint_draws
from slopecal.reliability.slopes import sampled_search
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.refining import RefiningGain
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.per_sample import cascade

FEW_CIRCLES = {"circles": 1500}
DAM = case("cannon_dam").replace(search=FEW_CIRCLES)
FIELD = case("cho_2010_undrained").replace(search=FEW_CIRCLES)
TWO_MODES = case("two_modes").replace(search=FEW_CIRCLES)


def run(slope, via="mc", samples=30_000, **options):
    options = {"circles_only": True, "slices": 20, "jobs": 1, **options}
    return probability_of_failure(slope, via, "bishop", samples=samples, **options)


@pytest.fixture
def poor_shortlist(monkeypatch):
    """One surface, however many are needed, and an audit of 1 sample in 9."""
    monkeypatch.setattr(cascade, "_stride", lambda *_: 9)
    monkeypatch.setattr(cascade, "_LONGEST_SHORTLIST", 1)
    monkeypatch.setattr(cascade, "_WORST_SERVED", 0)


@pytest.fixture
def no_margin(poor_shortlist, monkeypatch):
    monkeypatch.setattr(cascade, "_MARGIN_OVER_EXCESS", 1e-9)
    monkeypatch.setattr(cascade, "_LEAST_MARGIN", 0.0)


@pytest.mark.parametrize("via", ["mc", "sobol"])
@pytest.mark.parametrize(
    "slope", [DAM, TWO_MODES.replace(model_error=RandomVariable(mean=1, sd=0.1))]
)
def test_the_shortlist_changes_no_failure(slope, via):
    quick, whole = run(slope, via), run(slope, via, on_samples=lambda _: None)
    assert quick.search.shortlist > 0 and whole.search.shortlist == 0
    assert (quick.pf, quick.pf_interval) == (whole.pf, whole.pf_interval)
    assert [group.share for group in quick.failure_groups] == pytest.approx(
        [group.share for group in whole.failure_groups], abs=0.01
    )
    standard_error = whole.sd / np.sqrt(whole.samples)
    assert (quick.mean, quick.sd) == pytest.approx((whole.mean, whole.sd), abs=standard_error)


def test_the_audit_corrects_the_mean_and_sd(poor_shortlist):
    quick, whole = run(TWO_MODES, samples=20_000), run(TWO_MODES, samples=20_000, on_samples=len)
    uncorrected = quick.digest.first["factor_of_safety"]
    assert abs(quick.mean - whole.mean) < 0.2 * (uncorrected.mean() - whole.mean)
    assert abs(quick.sd - whole.sd) < 0.2 * (uncorrected.std() - whole.sd)


def test_a_run_whose_audit_finds_lost_failures_is_done_again_in_full(no_margin):
    again, whole = run(TWO_MODES), run(TWO_MODES, on_samples=len)
    assert again.search.shortlist == 0
    assert (again.pf, again.mean) == (whole.pf, whole.mean)
    assert np.array_equal(again.digest.probability, whole.digest.probability)


def test_the_critical_surface_is_counted_on_the_same_samples():
    whole = run(FIELD, samples=5000, slices=None)
    alone = run(FIELD, samples=5000, slices=None, circle=_circle_of(whole.at_means.surface))
    assert whole.critical_surface.pf == alone.pf
    assert whole.critical_surface.mean == pytest.approx(alone.mean, rel=1e-6)


def _circle_of(surface):
    return surface.xc, surface.yc, surface.radius


def test_a_fields_result_does_not_depend_on_the_threads():
    one, three = (run(FIELD, samples=6000, jobs=jobs) for jobs in (1, 3))
    assert one.search.shortlist > 0
    assert (one.pf, one.mean, one.sd) == (three.pf, three.mean, three.sd)


def test_a_fields_pf_is_that_of_refining_every_sample():
    slope = FIELD.replace(search={"circles": 300})
    result = run(slope, samples=12_000)
    model = RandomSlope(slope)
    search = SlopeSearch(model, model.sections("bishop", 20)).lowest_factor
    values = np.hstack([model.at(draw()) for draw in joint_draws("mc", model.joint, 12_000, 0)])
    factor = search.lowest(values).factor
    _, refined, _ = search.refine_each(values[:, (factor >= 1.0) & (factor < 1.035)])
    unrefined = np.mean(factor < 1.0)
    gained = sum(minimum.factor < 1.0 for minimum in refined) / 12_000
    assert gained > 0.004
    assert result.pf - unrefined == pytest.approx(gained, rel=0.35)
    assert "coarse_circle_grid" not in result.warning_codes


def test_the_error_of_the_gain_widens_the_interval(monkeypatch):
    def width(error):
        gain = RefiningGain(0.005, error)
        monkeypatch.setattr(sampled_search, "refining_gain", lambda *_: gain)
        low, high = run(FIELD, samples=8000).pf_interval
        return high - low

    # The density of F is near 1 here.
    assert np.sqrt(width(0.01) ** 2 - width(0.0) ** 2) == pytest.approx(4 * 0.01, rel=0.25)


@pytest.mark.parametrize("slope", [TWO_MODES, DAM], ids=["by a quantile of F", "by iteration"])
@pytest.mark.parametrize("is_in_doubt", [False, True])
def test_the_shortlist_changes_no_resistance_factor(slope, is_in_doubt, request, monkeypatch):
    if is_in_doubt:
        request.getfixturevalue("no_margin")
    design = design_for(slope, "bishop", 20, "search")
    quick = sample_factors(design, [0.1, 0.05], "sobol", 2**13, 0)
    monkeypatch.setattr(sampled_search, "_FEWEST_FOR_CASCADE", np.inf)
    for ours, whole in zip(
        quick, sample_factors(design, [0.1, 0.05], "sobol", 2**13, 0), strict=True
    ):
        expected = (whole.psi, whole.psi_low, whole.psi_high)
        assert (ours.psi, ours.psi_low, ours.psi_high) == pytest.approx(expected, rel=1e-5)
