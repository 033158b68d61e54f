from itertools import combinations

import numpy as np
import pytest

from slopecal.reliability.variables.fields import FieldGrid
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
]
GRID = FieldGrid(-3, 2, 5, 1, 0.5, 4)


def field(distribution="normal", **distances):
    return RandomVariable(mean=1, sd=1, distribution=distribution, autocorrelation=distances)


def loadings(joint, name):
    """A normal field is linear in u, so unit vectors give its covariance exactly."""
    return joint.transform(np.eye(joint.dimension))[name] - 1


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
    expected = np.eye(6)
    for (i, j), rho in asked.items():
        expected[int(i), int(j)] = expected[int(j), int(i)] = rho
    x = joint.transform(np.random.default_rng(0).standard_normal((6, 300_000)))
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


def test_constants_take_no_dimension():
    variables = {"k": RandomVariable(mean=3, sd=0), "a": NORMAL, "z": RandomVariable(mean=0, cov=1)}
    joint = Joint(variables, {("k", "a"): 0.5}, {"k": GRID})
    x = joint.transform(np.array([[0.0, 1.0]]))
    assert (joint.dimension, tuple(x)) == (1, joint.names)
    assert x["a"].tolist() == [10, 12]
    assert np.array_equal(x["k"], np.full((20, 2), 3))
    assert {name: v.shape for name, v in joint.means().items()} == {
        "k": (20, 1),
        "a": (1,),
        "z": (1,),
    }
    assert "z has a mean of 0" in joint.warnings[0]


@pytest.mark.parametrize(
    ("grid", "distances", "along_x", "dimension"),
    [
        (GRID, {"horizontal": 7, "vertical": 0.8}, 7, 20),
        (GRID, {"vertical": 0.8, "longitudinal": 3}, np.inf, 4),
        (GRID, {"horizontal": 7}, 7, 5),
        (GRID, {}, np.inf, 1),
        (FieldGrid(0, 2, 30), {"horizontal": 7, "vertical": 1}, 7, 30),
        (FieldGrid(0, 2, 30, longitudinal=True), {"horizontal": 7, "longitudinal": 3}, 3, 30),
    ],
)
def test_field_autocorrelation_matches_the_formula(grid, distances, along_x, dimension):
    joint = Joint({"f": field(**distances)}, grids={"f": grid})
    x, y = grid.centres()
    along_y = distances.get("vertical", np.inf)
    expected = np.exp(-abs(x - x[:, None]) / along_x - abs(y - y[:, None]) / along_y)
    a = loadings(joint, "f")
    assert joint.dimension == dimension
    np.testing.assert_allclose(a @ a.T, expected, atol=1e-12)
    rise = a.sum(axis=0)
    np.testing.assert_allclose(joint.shifts()[:, 0], rise / np.linalg.norm(rise))
    rise = a[: grid.ny].sum(axis=0)
    np.testing.assert_allclose(joint.shifts(grid.nx, 1)[:, 0], rise / np.linalg.norm(rise))


def test_cells_are_numbered_up_each_column():
    x, y = GRID.centres()
    assert (x[2 * 4 + 3], y[2 * 4 + 3]) == (2, 2.75)


def test_cross_correlation_is_rho_times_the_autocorrelation():
    same = field(horizontal=7, vertical=0.8)
    joint = Joint({"f": same, "p": NORMAL, "g": same}, {("f", "g"): -0.6}, {"f": GRID, "g": GRID})
    f, g = loadings(joint, "f"), loadings(joint, "g")
    np.testing.assert_allclose(f @ g.T, -0.6 * f @ f.T, atol=1e-12)
    np.testing.assert_allclose(g @ g.T, f @ f.T, atol=1e-12)


def test_skewed_fields_have_the_asked_correlation_at_a_point():
    grid = FieldGrid(0, 1, 3)
    variables = {"f": field("gamma", horizontal=2), "g": field(horizontal=2)}
    joint = Joint(variables, {("f", "g"): -0.6}, {"f": grid, "g": grid})
    x = joint.transform(np.random.default_rng(0).standard_normal((6, 200_000)))
    assert np.corrcoef(x["f"][2], x["g"][2])[0, 1] == pytest.approx(-0.6, abs=0.005)


@pytest.mark.parametrize(
    ("other", "grids", "message"),
    [
        (NORMAL, {}, "only f is a random field"),
        (field(horizontal=8), {"g": GRID}, "autocorrelation differs"),
        (field(horizontal=7), {"g": FieldGrid(0, 1, 20)}, "grids differ"),
    ],
)
def test_only_like_fields_can_be_correlated(other, grids, message):
    with pytest.raises(InputError, match=message):
        Joint({"f": field(horizontal=7), "g": other}, {("g", "f"): 0.3}, {"f": GRID} | grids)


def test_bad_grids_and_shapes_are_refused():
    with pytest.raises(InputError, match="nx: "):
        FieldGrid(0, 1, 0)
    with pytest.raises(InputError, match="dy: "):
        FieldGrid(0, 1, 2, 0, -1, 2)
    with pytest.raises(InputError, match="grids: 'b' is not"):
        Joint({"a": NORMAL}, grids={"b": GRID})
    with pytest.raises(InputError, match="a: must be a RandomVariable"):
        Joint({"a": 3.0})
    with pytest.raises(InputError, match=r"shape \(1, n\)"):
        Joint({"a": NORMAL}).transform(np.zeros((5, 1)))
