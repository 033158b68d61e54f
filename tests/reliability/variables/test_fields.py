"""Random fields: their autocorrelation, and their correlation with each other."""

import numpy as np
import pytest

from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

NORMAL = RandomVariable(mean=10, sd=2)


GRID = FieldGrid(-3, 2, 5, 1, 0.5, 4)


def field(distribution="normal", **distances):
    return RandomVariable(mean=1, sd=1, distribution=distribution, autocorrelation=distances)


def loadings(joint, name):
    """A normal field is linear in u, so unit vectors give its covariance exactly."""
    return joint.transform(np.eye(joint.dimension))[name] - 1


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
