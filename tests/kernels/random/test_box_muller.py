"""The bulk normals: against the formula in NumPy, and as a sample."""

import numpy as np
import pytest
from scipy import stats

from slopecal.kernels.random.box_muller import bulk_normals


def rng(seed=0):
    return np.random.Generator(np.random.SFC64(seed))


def split_mix(start, count):
    words = []
    for j in range(count):
        word = (start + j * 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        words.append(word ^ word >> 31)
    return np.array(words, np.uint64)


def test_the_normals_follow_box_and_mullers_formula():
    words = split_mix(int(rng().bit_generator.random_raw()), 5000)
    low, high = ((half.astype(np.int32) + 0.5) / 2**32 for half in (words, words >> np.uint64(32)))
    radius = np.sqrt(-2 * np.log(0.5 + low))
    expected = np.r_[radius * np.cos(2 * np.pi * high), radius * np.sin(2 * np.pi * high)]
    assert bulk_normals(rng(), (3, 3333)).ravel() == pytest.approx(expected[:9999], abs=1e-8)


def test_they_are_normal_and_independent():
    u = bulk_normals(rng(), (64, 2**14))
    assert stats.kstest(u.ravel(), "norm").pvalue > 0.01
    assert np.mean(u < -3.5) == pytest.approx(stats.norm.cdf(-3.5), rel=0.2)
    next_sample_and_seed = np.r_[u, np.roll(u, 1, axis=1), bulk_normals(rng(1), u.shape)]
    for moment in (next_sample_and_seed, next_sample_and_seed**2):
        correlation = np.corrcoef(moment) - np.eye(len(moment))
        assert np.abs(correlation).max() < 5 / np.sqrt(2**14)
