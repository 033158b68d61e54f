"""The fast inverse of the normal distribution function."""

import numpy as np
from scipy import special

from slopecal.reliability.estimators.normal_scores import normal_scores


def test_the_table_of_scores_matches_the_exact_inverse():
    p = np.concatenate([np.random.default_rng(0).random(10**6), [1e-300, 0.5, 1 - 2.0**-53]])
    assert np.abs(normal_scores(p.copy()) - special.ndtri(p)).max() < 2e-9
