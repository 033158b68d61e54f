import warnings

import numpy as np
import pytest
from scipy import special, stats

from slopecal.reliability.estimators.sampling import (
    REPLICATES,
    SAMPLERS,
    chunk_draws,
    normal_chunks,
)
from slopecal.stability.model.inputs import InputError


def pooled(*arguments):
    return np.hstack(list(normal_chunks(*arguments)))


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("samples", [1, 15, 17, 1000, 2**17 + 3])
def test_any_count_comes_exactly_and_repeats_for_a_seed(sampler, samples):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        u = pooled(sampler, 3, samples, 5)
    assert u.shape == (3, samples) and np.isfinite(u).all()
    assert np.array_equal(u, pooled(sampler, 3, samples, 5))
    assert not np.any(u == pooled(sampler, 3, samples, 6))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_samples_are_independent_standard_normals(sampler):
    first, second = normal_chunks(sampler, 3, 2**18, 0)
    assert first.flags.c_contiguous
    assert stats.kstest(np.hstack([first, second]).sum(axis=0) / 3**0.5, "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(first) - np.eye(3)).max() < 0.012
    assert np.mean(first == second) < 1e-4


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_chunks_can_be_made_in_any_order(sampler):
    draws = list(chunk_draws(sampler, 2, 300_000, 1))
    backwards = [draw() for draw in reversed(draws)]
    assert np.array_equal(np.hstack(backwards[::-1]), pooled(sampler, 2, 300_000, 1))


@pytest.mark.parametrize(("sampler", "samples"), [("lhs", 1003), ("sobol", 2**18)])
def test_each_replicate_has_one_point_in_every_stratum(sampler, samples):
    u = pooled(sampler, 2, samples, 0)
    for replicate in range(REPLICATES):
        p = special.ndtr(u[:, replicate::REPLICATES])
        strata = np.sort(np.floor(p * p.shape[1]), axis=1)
        assert np.all(strata == np.arange(p.shape[1]))


def test_sobol_continues_its_sequences_however_it_is_chunked():
    growing = [draw() for draw in chunk_draws("sobol", 2, 20_000, 0, growing=True)]
    assert [u.shape[1] for u in growing] == [2048, 2048, 4096, 8192, 3616]
    assert np.array_equal(np.hstack(growing), pooled("sobol", 2, 20_000, 0))


def test_pooled_sobol_quantiles_beat_monte_carlo_several_times():
    p, n = 0.01, 10**6
    errors = [
        np.quantile(pooled("sobol", 2, n, seed).sum(axis=0) / 2**0.5, p) - stats.norm.ppf(p)
        for seed in range(8)
    ]
    monte_carlo = (p * (1 - p) / n) ** 0.5 / stats.norm.pdf(stats.norm.ppf(p))
    assert np.sqrt(np.mean(np.square(errors))) < monte_carlo / 4


def test_chunks_shrink_for_wide_samples():
    assert next(normal_chunks("mc", 2500, 10**9, 0)).shape == (2500, 2048)
    assert next(chunk_draws("mc", 1, 10**9, 0, width=2500))().shape == (1, 2048)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sobel", 2, 10, 0), "did you mean 'sobol'"),
        (("mc", 0, 10, 0), "dimension: "),
        (("mc", 2, 10.5, 0), "samples: "),
        (("mc", 2, 10, -1), "seed: "),
        (("sobol", 30_000, 10, 0), "use mc or lhs"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, message):
    with pytest.raises(InputError, match=message):
        normal_chunks(*arguments)
