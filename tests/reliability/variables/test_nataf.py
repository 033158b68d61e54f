"""Correlations between variables of any shape."""

from itertools import combinations

import numpy as np
import pytest

from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

NORMAL = RandomVariable(mean=10, sd=2)


SKEWED = RandomVariable(mean=5, cov=1, distribution="lognormal")


MARGINALS = [
    NORMAL,
    SKEWED,
    RandomVariable(min=0, max=3, distribution="uniform"),
    RandomVariable(mean=0.3, sd=0.2, distribution="beta"),
    RandomVariable(mean=2, cov=0.8, distribution="gamma"),
    RandomVariable(mean=1, sd=1, min=0),
    RandomVariable(mean=0, sd=0.5, distribution="gumbel"),
]


@pytest.mark.parametrize("rho", [-0.5, 0.7])
@pytest.mark.parametrize(("a", "b"), list(combinations(MARGINALS, 2)))
def test_nataf_reproduces_the_correlation(a, b, rho):
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    u = np.array(np.meshgrid(nodes, nodes)).reshape(2, -1)
    x = Joint({"a": a, "b": b}, {("b", "a"): rho}).transform(u)
    covariance = np.cov(x["a"], x["b"], aweights=np.outer(weights, weights).ravel(), ddof=0)
    (_, sd_a), (_, sd_b) = a.moments(), b.moments()
    np.testing.assert_allclose(
        covariance / np.outer([sd_a, sd_b], [sd_a, sd_b]), [[1, rho], [rho, 1]], atol=1e-6
    )


def test_a_whole_matrix_is_reproduced_and_unlisted_pairs_are_independent():
    asked = {("0", "1"): 0.5, ("1", "3"): -0.3, ("2", "3"): 0.6, ("0", "5"): -0.4}
    joint = Joint({str(i): v for i, v in enumerate(MARGINALS)}, asked)
    expected = np.eye(len(MARGINALS))
    for (i, j), rho in asked.items():
        expected[int(i), int(j)] = expected[int(j), int(i)] = rho
    x = joint.transform(np.random.default_rng(0).standard_normal((len(MARGINALS), 300_000)))
    np.testing.assert_allclose(np.corrcoef(list(x.values())), expected, atol=0.01)
    np.testing.assert_allclose(joint.correlation, expected, atol=1e-12)


@pytest.mark.parametrize("rho", [1, -1])
def test_perfect_correlation_removes_a_dimension(rho):
    pairs = {("a", "b"): rho, ("a", "c"): 0.5, ("b", "c"): 0.5 * rho}
    joint = Joint(dict.fromkeys("abc", NORMAL), pairs)
    x = joint.transform(np.array([[1.5], [0.0]]))
    assert (joint.dimension, joint.warnings) == (2, ())
    assert [x[name][0] for name in "abc"] == pytest.approx([13, 10 + 3 * rho, 11.5])


def test_an_unreachable_one_is_perfect_dependence_and_says_so():
    joint = Joint({"a": SKEWED, "b": SKEWED}, {("a", "b"): -1})
    x = joint.transform(np.array([[2.0]]))
    assert x["b"] == SKEWED.from_normal(-2)
    # Two lognormals with a COV of 1 reach (exp(-ln 2) - 1) / (exp(ln 2) - 1).
    assert "a and b" in joint.warnings[0] and "rho = -0.500" in joint.warnings[0]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ({("c", "d"): -0.6}, "c and d cannot have rho = -0.6.*allow -0.500 to 1.000"),
        ({("a", "b"): 0.9, ("a", "e"): 0.9, ("b", "e"): -0.9}, "b and e .*between 0.620 and 1.000"),
        ({("a", "b"): 1, ("a", "e"): 0.5}, "b and e .*not listed.*make it 0.500,"),
        ({("a", "b"): 1.2}, "a and b need rho between"),
        ({("a", "b"): np.nan}, "a and b need rho between"),
        ({("a", "a"): 0.5}, "same variable"),
        ({("a", "b"): 0.5, ("b", "a"): 0.4}, "listed twice"),
        ({("a", "bb"): 0.5}, "'bb' is not a random variable; did you mean 'b'"),
        ({"ab": 0.5}, "pair of names"),
    ],
)
def test_impossible_correlations_name_the_pair(pairs, message):
    with pytest.raises(InputError, match=message):
        Joint({"a": NORMAL, "b": NORMAL, "c": SKEWED, "d": SKEWED, "e": NORMAL}, pairs)


def test_a_matrix_is_refused_exactly_when_it_has_a_negative_eigenvalue():
    rng, refused = np.random.default_rng(1), 0
    for _ in range(60):
        upper = np.triu(rng.uniform(-0.8, 0.8, (4, 4)), 1)
        pairs = {("abcd"[i], "abcd"[j]): upper[i, j] for i, j in combinations(range(4), 2)}
        try:
            Joint(dict.fromkeys("abcd", NORMAL), pairs)
            assert np.linalg.eigvalsh(np.eye(4) + upper + upper.T)[0] > -1e-3
        except InputError:
            refused += 1
            assert np.linalg.eigvalsh(np.eye(4) + upper + upper.T)[0] < 0
    assert 10 < refused < 50
