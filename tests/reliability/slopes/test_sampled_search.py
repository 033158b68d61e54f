"""A run by the cascade against one that searches every sample, and a field's refining gain."""

import numpy as np
import pytest
from scipy.stats import norm
from slopes import case

from slopecal import RandomVariable, Slope, probability_of_failure
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factors import sample_factors
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.estimators.sampling import joint_draws
from slopecal.reliability.slopes import sampled_search
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.refining import RefiningGain, _for_spread, refining_gain
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.per_sample import cascade

FEW_CIRCLES = {"circles": 1500}
DAM = case("cannon_dam").replace(search=FEW_CIRCLES)
FIELD = case("cho_2010_undrained").replace(search=FEW_CIRCLES)
TWO_MODES = case("two_modes").replace(search=FEW_CIRCLES)


def lognormal(mean, cov, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def fill_on_clay(fill, clay, **more):
    layers = [{"unit_weight": 19, **fill}, {"unit_weight": 19, "top": 0, **clay}]
    geometry = {"ground": [[-25, 0], [0, 0], [12, 6], [40, 6]], "base": -6}
    return Slope(units="si", geometry=geometry, layers=layers, **{"search": FEW_CIRCLES, **more})


# The skin's F is 1.06 in every sample. The clay fails too seldom for a pilot to show it.
STEADY_SKIN = fill_on_clay(
    {"tan_phi": lognormal(0.53, 0.005)},
    {
        "cohesion": lognormal(55, 0.32, autocorrelation={"horizontal": 20, "vertical": 4}),
        "friction_angle": 0,
    },
)


def search_of(slope):
    model = RandomSlope(slope)
    return SlopeSearch(model, model.sections("bishop", 20))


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
    """The correction has an error of its own. With so many samples, the limits are 5 times that."""
    quick, whole = (run(TWO_MODES, samples=200_000, on_samples=sink) for sink in (None, len))
    uncorrected, exact = (result.digest.first["factor_of_safety"] for result in (quick, whole))
    assert abs(quick.mean - whole.mean) < 0.1 * (uncorrected.mean() - exact.mean())
    assert abs(quick.sd - whole.sd) < 0.2 * (uncorrected.std() - exact.std())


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


@pytest.fixture(scope="module")
def rare_deep_failures():
    """The search of `STEADY_SKIN`, and samples whose clay is weak enough to be near failure."""
    search = search_of(STEADY_SKIN)
    joint = search.model.joint
    u = np.random.default_rng(3).standard_normal((joint.dimension, 1500))
    return search, joint.transform(u - 4.2 * joint.shifts()[:, -1:])


def test_the_shortlist_serves_a_rare_mode_behind_a_steady_skin(rare_deep_failures):
    search, inputs = rare_deep_failures
    sampled = sampled_search.SampledSearch(search, 10_000)
    whole = sampled.respond(inputs, *search.model.values(inputs)).values
    sampled.shortlist_surfaces()
    quick = sampled.respond(inputs, *search.model.values(inputs)).values
    assert np.sum(whole < 1.0) > 50
    assert np.array_equal(quick < 1.0, whole < 1.0)


def test_each_mode_has_its_own_refining_gain(rare_deep_failures):
    search, inputs = rare_deep_failures
    values, _ = search.model.values(inputs)
    best = search.lowest_factor.lowest(values)
    failed = np.flatnonzero(best.factor < 1.0)[:40]
    _, _, falls = search.lowest_factor.refine_each(values[:, failed])
    gain = refining_gain(search, 100_000).mean
    assert gain[best.surface[failed]].mean() == pytest.approx(falls.mean(), rel=0.5)
    (skin,) = search.lowest_factor.lowest(search.model.mean).surface
    assert gain[skin] < 0.1 * falls.mean()


def test_the_gain_allows_for_its_own_spread():
    """With ln F and the gain both normal, pf is known."""
    median, sd, gain, spread = 0.24, 0.07, 0.02, 0.015
    ratios = np.exp(median + sd * norm.ppf(np.linspace(0.001, 0.999, 999)))
    pf = norm.cdf((gain - median) / np.hypot(sd, spread))
    assert norm.cdf((gain - median) / sd) < 0.85 * pf
    allowed_for = gain + _for_spread(spread, ratios)
    assert norm.cdf((allowed_for - median) / sd) == pytest.approx(pf, rel=0.05)


def test_an_unbounded_excess_does_not_spoil_the_mean_and_sd(poor_shortlist):
    tie = {"start": [1, 0.5], "length": 30, "strength": lognormal(140, 0.35), "mode": "active"}
    soil = {"unit_weight": 19, "cohesion": lognormal(12, 0.3), "tan_phi": lognormal(0.1, 0.5)}
    slope = Slope(
        units="si",
        geometry={"ground": [[-20, 0], [0, 0], [10, 6], [35, 6]], "base": 0},
        layers=[soil],
        reinforcement=[tie],
        search={"exit": [-1, 0.1], "min_depth": 2, **FEW_CIRCLES},
    )
    quick, whole = run(slope, samples=10_000), run(slope, samples=10_000, on_samples=len)
    assert quick.search.shortlist and whole.sd > whole.mean
    assert (quick.mean, quick.sd) == pytest.approx((whole.mean, whole.sd), rel=0.01)


def test_a_sample_that_only_far_circles_solve_is_not_called_unsolved():
    search = search_of(
        fill_on_clay(
            {"cohesion": lognormal(8, 0.5), "tan_phi": lognormal(0.5, 0.2)},
            {"tan_phi": 0.6, "ru": RandomVariable(mean=0.6, sd=0.25)},
            search={"exit": [-20, -10], "entry": [14, 30], "min_depth": 8, "circles": 300},
        )
    )
    lowest_factor = search.lowest_factor
    values = search.model.at(np.array([[-3.0], [-2.0], [3.0]]))  # ru = 1 under a weak fill
    on_grid = solve(lowest_factor.grid.slices, values, lowest_factor.method).factor[:, 0]
    lowest_factor.grid.in_use = np.isnan(on_grid)
    lowest_factor.pool.clear()
    lowest_factor.add([lowest_factor.minimum(int(np.isnan(on_grid).argmax()))])
    assert np.isnan(on_grid).any()
    assert lowest_factor.lowest(values).factor == pytest.approx([np.nanmin(on_grid)])


def test_the_error_of_the_gain_widens_the_interval(monkeypatch):
    def width(error):
        def gain(search, _):
            each = np.ones(len(search.lowest_factor) + 1)
            return RefiningGain(0.005 * each, error * each, np.array([0]))

        monkeypatch.setattr(sampled_search, "refining_gain", gain)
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
