"""The solver on one mesh: against a cone programme, and against finite differences."""

import clarabel
import numpy as np
import pytest
from scipy import sparse
from slopes import busy, simple

from slopecal.stability.continuum.body import Body
from slopecal.stability.continuum.extruded import Extruded
from slopecal.stability.continuum.meshing.first_mesh import first_mesh
from slopecal.stability.continuum.plane import Plane
from slopecal.stability.continuum.reduction import Outcome, derivatives, find_limit
from slopecal.stability.continuum.region import Region
from slopecal.stability.model.parameters import Parameters, named_inputs


def coarse_body(slope, stations=None):
    parameters = Parameters(slope, named_inputs(slope))
    region = Region(parameters, 1)
    plane = Plane(first_mesh(region, coarseness=2.5), region)
    space = plane if stations is None else Extruded(plane, np.array(stations, float))
    return Body(region, space), parameters.values()


def greatest_load_factor(plane, loading, factor):
    """The most that the loads can be multiplied by, with stresses that the soil can carry."""
    count = len(plane.volumes)
    by_x, by_y = (plane.slopes[part].T * plane.volumes for part in np.s_[:count, count:])
    forces = -loading.forces[..., None]
    # The unknowns are sigma_x, sigma_y and tau at every point, and then the load factor.
    balance = sparse.block_array([[by_x, None, by_y, forces[0]], [None, by_y, by_x, forces[1]]])
    phi = np.arctan(loading.tan_phi / factor)
    sine, one = sparse.diags_array(0.5 * np.sin(phi)), sparse.eye_array(count)
    cones = sparse.block_array(
        [
            [sine, sine, None, np.zeros((count, 1))],
            [one / 2, -one / 2, None, None],
            [None, None, one, None],
        ],
        format="csr",
    )
    by_point = np.arange(3 * count).reshape(3, -1).T.ravel()
    strength = np.r_[loading.cohesion / factor * np.cos(phi), np.zeros(2 * count)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((3 * count + 1,) * 2),
        np.r_[np.zeros(3 * count), -1.0],
        sparse.csc_matrix(sparse.vstack([balance, cones[by_point]])),
        np.r_[np.zeros(balance.shape[0]), strength[by_point]],
        [clarabel.ZeroConeT(balance.shape[0]), *[clarabel.SecondOrderConeT(3)] * count],
        settings,
    )
    return solver.solve().x[-1]


@pytest.mark.parametrize(
    "slope", [busy(), simple(depth=4, cohesion=90), simple(60, 3, cohesion=2, friction_angle=30)]
)
def test_a_cone_programme_finds_the_same_collapse(slope):
    body, values = coarse_body(slope)
    loading = body.loading(values)
    limit = find_limit(body.space, loading)
    assert limit.outcome is Outcome.CONVERGED
    assert greatest_load_factor(body.space, loading, 0.998 * limit.factor) > 1
    assert greatest_load_factor(body.space, loading, 1.002 * limit.factor) < 1


@pytest.mark.parametrize("stations", [None, [0, 12, 16]])
def test_the_derivatives_are_those_of_finite_differences(stations):
    body, values = coarse_body(busy(), stations)
    values = np.repeat(values, body.space.planes, axis=1)
    loading = body.loading(values)
    limit = find_limit(body.space, loading, tolerance=1e-4)
    gradient = body.by_values(values, *derivatives(body.space, loading, limit))

    rng = np.random.default_rng(1)
    is_load = np.arange(len(values))[:, None] < len(body.region.parameters.products)
    for rows in (is_load, ~is_load):
        change = 0.03 * values * rows * np.sign(gradient) * rng.random(values.shape)
        above, below = (
            find_limit(body.space, body.loading(values + sign * change), limit.start, 1e-4).factor
            for sign in (1, -1)
        )
        assert (gradient * change).sum() == pytest.approx(0.5 * (above - below), rel=0.02)


def test_the_modes_solve_the_equations_of_the_whole_solid():
    space = coarse_body(busy(), [0, 5, 8, 9])[0].space
    rng = np.random.default_rng(2)
    penalty = rng.uniform(1, 9, len(space.section.volumes))
    forces = space.forces(rng.normal(size=(3, 3, len(space.volumes))))
    gradient = space.gradient(space.solver(penalty)(forces))
    assert space.forces(np.repeat(penalty, space.planes) * gradient) == pytest.approx(forces)
