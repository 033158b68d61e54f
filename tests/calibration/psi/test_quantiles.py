"""Quantiles of values that arrive in chunks."""

import numpy as np

from slopecal.calibration.psi.quantiles import LowerTail


def test_the_streamed_tail_equals_a_full_sort():
    values = np.random.default_rng(0).standard_normal(100_000)
    tail = LowerTail([0.1, 0.001], len(values))
    for chunk in np.array_split(values, 37):
        tail.add(chunk)
    for pf, quantile in tail.quantiles().items():
        k = round(pf * len(values))
        assert quantile.value == np.sort(values)[k - 1 : k + 1].mean()
