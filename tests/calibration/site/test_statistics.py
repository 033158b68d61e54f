"""Statistics, fits and the design COV, against closed forms and independent calculations."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from slopecal.calibration.site.correlation import correlate
from slopecal.calibration.site.shear import shear_envelope
from slopecal.calibration.site.statistics import DesignBasis, site_statistics
from slopecal.calibration.site.typical import typical_values
from slopecal.stability.model.inputs import InputError


def test_moments():
    found = site_statistics([10, 20, 30, 40], "su")
    sd = math.sqrt(500 / 3)
    assert (found.n, found.mean, found.sd) == pytest.approx((4, 25, sd))
    assert (found.cov, found.cov_of_mean) == pytest.approx((sd / 25, sd / 50))
    assert found.design_cov == pytest.approx(sd / 25 * math.sqrt(1.25))


def test_measures_that_the_data_lack_are_none():
    assert site_statistics([5], "su").sd is None
    assert site_statistics([0, 0, 0], "cohesion").cov is None
    equal = site_statistics([0.1] * 7, "su")
    assert (equal.sd, equal.fits) == (0, ())


def test_zero_is_data_and_rules_out_the_lognormal():
    found = site_statistics([0, 1, 1, 2, 2, 3, 5, 9, 30], "cohesion")
    assert (found.n, found.distribution) == (9, "normal")
    assert [fit.distribution for fit in found.fits] == ["normal"]


def test_enough_data_overrule_the_customary_distribution():
    rng = np.random.default_rng(1)
    skewed, even = rng.lognormal(3, 0.4, 300), rng.normal(50, 11, 300)
    assert site_statistics(skewed, "friction_angle").distribution == "lognormal"
    assert site_statistics(even, "su").distribution == "normal"
    assert site_statistics(even[:5], "su").distribution == "lognormal"
    normal, lognormal = site_statistics(skewed, "su").fits
    assert normal.p_value < 0.001 < 0.05 < lognormal.p_value
    best = stats.lognorm(*stats.lognorm.fit(skewed, floc=0))
    assert lognormal.log_likelihood == pytest.approx(best.logpdf(skewed).sum())


@pytest.mark.parametrize("bad", [[], [1, math.nan], [1, -2], ["a"], [[1, 2]], "12", 3])
def test_bad_values_are_refused(bad):
    with pytest.raises(InputError, match="values"):
        site_statistics(bad, "su")


@pytest.mark.parametrize("length", [1e-7, 0.5, 8, 300])
def test_variance_reduction_is_the_mean_correlation_over_the_length(length):
    exact = integrate.quad(lambda t: 2 * (1 - t) * math.exp(-t * length / 2), 0, 1)[0]
    basis = DesignBasis(averaging_length=length, autocorrelation=2)
    assert basis.variance_reduction == pytest.approx(exact, rel=1e-9)


def test_design_cov_is_the_scatter_of_true_average_over_measured_mean():
    rng, runs, n, cov = np.random.default_rng(2), 40_000, 6, 0.1
    x = (np.arange(100) + 0.5) / 10
    field = np.linalg.cholesky(np.exp(-abs(x[:, None] - x) / 2)).mean(axis=0)
    true = (1 + cov * rng.normal(size=(runs, 100)) @ field) * rng.normal(1, 0.05, runs)
    measured = rng.normal(1, cov, (runs, n)).mean(axis=1)
    basis = DesignBasis(averaging_length=10, autocorrelation=2, model_cov=0.05)
    assert basis.design_cov(cov, n) == pytest.approx((true / measured).std(), rel=0.02)


def test_model_error_spares_unit_weight():
    found = site_statistics([19, 20, 21], "unit_weight", DesignBasis(model_cov=0.3))
    assert found.design_cov == pytest.approx(0.05 * math.sqrt(4 / 3))


@pytest.mark.parametrize("fields", [{"model_cov": 15}, {"averaging_length": 3}])
def test_slips_in_the_design_basis(fields):
    with pytest.raises(InputError, match=r"write 0\.15|together"):
        DesignBasis(**fields)


@pytest.mark.parametrize("shear", [(40, 66, 125), (20, 55, 125), (50, 49, 47)])
def test_the_envelope_is_non_negative_least_squares(shear):
    normal = np.array([50.0, 100, 200])
    (c, slope), _ = optimize.nnls(np.c_[np.ones(3), normal], np.array(shear, float))
    (origin,) = np.linalg.lstsq(normal[:, None], shear, rcond=None)[0]
    found = shear_envelope(normal, shear)
    assert found.cohesion == pytest.approx(c)
    angles = (found.friction_angle, found.friction_angle_no_cohesion)
    assert np.tan(np.radians(angles)) == pytest.approx((slope, origin))
    assert found.intercept == pytest.approx(np.polyfit(normal, shear, 1)[1])


def test_correlation_and_its_interval():
    a, b = [1, 4, 2, 8, 5, 7], [30, 28, 31, 22, 27, 26]
    expected = stats.pearsonr(a, b)
    assert correlate(a, b) == pytest.approx((expected.statistic, *expected.confidence_interval()))
    assert correlate([0, 0, 0, 0], [1, 2, 3, 4]) is None


def test_typical_values_agree_with_themselves_and_convert():
    us, si = typical_values("us"), typical_values("si")
    assert len(us) == 36
    for row in us:
        assert row.sd is None or row.sd / row.mean == pytest.approx(row.cov, abs=0.013)
    (i,) = (i for i, row in enumerate(us) if (row.soil, row.property) == ("CL", "cohesion"))
    assert (us[i].mean, si[i].mean) == pytest.approx((167.1, 8.0), abs=0.001)


def test_summaries():
    text = repr(site_statistics(range(1, 1000), "su"))
    assert "Samples: 999" in text and "Mean: 500" in text and len(text) < 200
    assert "Cohesion: 10\n" in repr(shear_envelope([50, 100], [35, 60]))
    assert "Cohesion: -\n" in repr(shear_envelope([50], [35]))
