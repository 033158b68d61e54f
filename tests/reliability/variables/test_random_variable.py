import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.model.inputs import InputError

Z = np.concatenate([np.linspace(-8, 8, 161), np.random.default_rng(0).normal(0, 2, 500)])
GUMBEL = stats.gumbel_r(8 - np.euler_gamma * 4 * 6**0.5 / np.pi, 4 * 6**0.5 / np.pi)


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def quantiles(reference, z):
    return np.where(z < 0, reference.ppf(stats.norm.cdf(z)), reference.isf(stats.norm.sf(z)))


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"mean": 27, "sd": 3}, stats.norm(27, 3)),
        ({"mean": -2, "cov": 0.1}, stats.norm(-2, 0.2)),
        ({"mean": 9, "cov": 0.6, "distribution": " LogNormal"}, lognormal(9, 0.6)),
        ({"min": 2, "max": 5, "distribution": "uniform"}, stats.uniform(2, 3)),
        ({"mean": 4, "sd": 3**0.5, "distribution": "uniform"}, stats.uniform(1, 6)),
        ({"mean": 4, "min": 1, "distribution": "uniform"}, stats.uniform(1, 6)),
        ({"mean": 4, "max": 7, "distribution": "uniform"}, stats.uniform(1, 6)),
        ({"mean": 0.4, "sd": 0.2, "distribution": "beta"}, stats.beta(2, 3)),
        (
            {"mean": 14, "sd": 2, "min": 10, "max": 20, "distribution": "beta"},
            stats.beta(2, 3, 10, 10),
        ),
        ({"mean": 0.5, "sd": 0.4, "distribution": "beta"}, stats.beta(0.28125, 0.28125)),
        ({"mean": 8, "cov": 0.5, "distribution": "gamma"}, stats.gamma(4, scale=2)),
        ({"mean": 9, "cov": 3, "distribution": "gamma"}, stats.gamma(1 / 9, scale=81)),
        ({"mean": 8, "sd": 4, "distribution": "gumbel"}, GUMBEL),
        ({"mean": 5, "sd": 2, "min": 4, "max": 11}, stats.truncnorm(-0.5, 3, 5, 2)),
    ],
)
@pytest.mark.filterwarnings("ignore:Error in function boost")
def test_values_and_moments_match_scipy(keys, reference):
    variable = RandomVariable(**keys)
    np.testing.assert_allclose(variable.from_normal(Z), quantiles(reference, Z), rtol=1e-9)
    assert variable.moments() == pytest.approx((reference.mean(), reference.std()), rel=1e-8)


@pytest.mark.parametrize(
    ("distribution", "parent"),
    [
        ("normal", stats.norm(8, 4)),
        ("lognormal", lognormal(8, 0.5)),
        ("gamma", stats.gamma(4, 0, 2)),
        ("gumbel", GUMBEL),
    ],
)
def test_truncation_cuts_the_stated_parent_and_keeps_the_open_tail(distribution, parent):
    floored = RandomVariable(mean=8, sd=4, min=5, distribution=distribution)
    capped = RandomVariable(mean=8, sd=4, max=9, distribution=distribution)
    above = parent.sf(floored.from_normal(Z)) / parent.sf(5)
    below = parent.cdf(capped.from_normal(Z)) / parent.cdf(9)
    np.testing.assert_allclose(above, stats.norm.sf(Z), rtol=1e-7)
    np.testing.assert_allclose(below, stats.norm.cdf(Z), rtol=1e-7)
    assert float(floored) == 8
    assert floored.moments()[0] == pytest.approx(parent.expect(lb=5, conditional=True))


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "beta", "gamma"])
@pytest.mark.parametrize("cov", [1e-4, 0.1, 1, 2.9])
def test_values_rise_and_stay_in_bounds_however_extreme_the_score(distribution, cov):
    variable = RandomVariable(mean=0.1, cov=cov, min=0, max=1, distribution=distribution)
    values = variable.from_normal(np.linspace(-45, 45, 2001))
    assert np.all(np.diff(values) >= -1e-12)
    assert 0 <= values[0] < 0.1 < values[-1] <= 1


def test_a_very_narrow_gamma_joins_on_to_the_rest():
    wide, narrow = (
        (RandomVariable(mean=5, cov=cov, distribution="gamma").from_normal(Z) - 5) / (5 * cov)
        for cov in (1.00001e-3, 0.99999e-3)
    )
    np.testing.assert_allclose(narrow, wide, atol=2e-5)


def test_shapes_are_kept_and_scores_are_left_alone():
    z = np.arange(6.0).reshape(2, 3).T
    for distribution in ("normal", "lognormal", "gamma"):
        variable = RandomVariable(mean=1, sd=1, distribution=distribution)
        assert variable.from_normal(z)[2, 0] == variable.from_normal(2)
    assert z[2, 0] == 2


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "uniform", "beta", "gamma"])
def test_no_spread_is_a_constant(distribution):
    variable = RandomVariable(mean=0.3, cov=0, distribution=distribution)
    assert variable.from_normal([-8, 8]).tolist() == [0.3, 0.3]
    assert variable.moments() == (0.3, 0)


def test_a_uniform_takes_redundant_keys_that_agree():
    assert float(RandomVariable(min=2, max=5, distribution="uniform")) == 3.5
    rounded = RandomVariable(mean=3.5, sd=0.87, min=2, max=5, distribution="uniform")
    assert rounded.bounds == (2, 5)


def test_an_infinite_distance_is_endless():
    assert Autocorrelation(horizontal=np.inf, vertical=2) == Autocorrelation(vertical=2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mean": 9, "cov": 20}, "cov: .*percentage.*write 0.2"),
        ({"mean": 9}, "cov: is missing"),
        ({"cov": 0.2}, "mean: is missing"),
        ({"mean": 9, "cov": 0.2, "sd": 1.8}, "sd: .*keep one"),
        ({"mean": 9, "sd": -1}, "sd: must be 0 or more"),
        ({"mean": np.nan, "sd": 1}, "mean: .*finite"),
        ({"mean": True, "sd": 1}, "mean: must be a number"),
        ({"mean": 9, "std": 1}, "std: unknown key; did you mean 'sd'"),
        ({"mean": 9, "sd": 1, "distribution": "log-normal"}, "distribution: .*mean 'lognormal'"),
        ({"mean": 0, "sd": 1, "distribution": "lognormal"}, "mean: must be above 0"),
        ({"mean": -1, "cov": 0.1, "distribution": "gamma"}, "mean: must be above 0"),
        ({"mean": 9, "sd": 1, "min": 10}, "mean: must lie between"),
        ({"mean": 9, "sd": 1, "min": 9, "max": 9}, "max: must be above min"),
        ({"mean": 9, "sd": 1, "distribution": "beta"}, "mean: .*give min and max"),
        ({"mean": 0.5, "cov": 1, "distribution": "beta"}, "cov: .*needs sd below 0.5"),
        ({"min": 1, "distribution": "uniform"}, "mean: .*both min and max"),
        ({"mean": 3, "min": 2, "max": 5, "distribution": "uniform"}, "mean: .*has mean 3.5"),
        ({"sd": 1, "min": 2, "max": 5, "distribution": "uniform"}, "sd: .*sd 0.866"),
        ({"mean": 3, "cov": 0.5, "min": 2, "distribution": "uniform"}, "cov: .*from 2 to 4"),
        ({"mean": 9, "sd": 1, "autocorrelation": {"vertical": 0}}, "^autocorrelation.vertical: "),
        ({"mean": 9, "sd": 1, "autocorrelation": {"vertical": True}}, "vertical: must be a number"),
        ({"mean": 9, "sd": 1, "autocorrelation": {"horizontl": 1}}, "mean 'horizontal'"),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        RandomVariable(**keys)


def test_importing_does_not_load_scipy_stats():
    module = "slopecal.reliability.estimators.dispatch"
    code = f"import sys, {module}; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
