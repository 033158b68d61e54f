"""The 95 % intervals. test_coverage.py tests how often they hold the exact pf."""

import pytest
from scipy import stats

from slopecal.reliability.estimators.intervals import binomial_interval


@pytest.mark.parametrize(("hits", "n"), [(0, 50), (3, 50), (50, 50), (12, 10**11)])
def test_the_binomial_interval_is_clopper_pearson(hits, n):
    low, high = binomial_interval(hits, n)
    assert low == 0 if hits == 0 else stats.binom.sf(hits - 1, n, low) == pytest.approx(0.025)
    assert high == 1 if hits == n else stats.binom.cdf(hits, n, high) == pytest.approx(0.025, 1e-4)
