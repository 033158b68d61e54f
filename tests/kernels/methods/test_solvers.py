"""The methods of slices, against the plain solver.

`test_jit.py` runs this file again with the JIT off, and again with bounds checking.
"""

import numba
import numpy as np
import plain_solver as plain
import pytest
from slopes import BUSY_CIRCLE, METHODS, busy, case, simple

from slopecal.kernels import layout
from slopecal.kernels.methods import rigorous
from slopecal.kernels.methods.batch import solve, solve_paired, tie_forces
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.fitting import fit_circle
from slopecal.stability.slices.section import Section

INTERPRETED = numba.config.DISABLE_JIT
CHECKS_BOUNDS = INTERPRETED or numba.config.BOUNDSCHECK
SAMPLES = 5 if INTERPRETED else layout.LANES + 45  # a full block and a part of one
CIRCLES = [BUSY_CIRCLE, (4.0, 18.0, 18.5), (8.0, 20.0, 17.0)]


@pytest.fixture
def sampled(cut):
    """Gives the slices of CIRCLES in the busy slope, the method's number, and random samples."""

    def sampled(method, random_loads, **changes):
        model = RandomSlope(busy(random=True, **changes))
        normals = np.random.default_rng(1).standard_normal((model.joint.dimension, SAMPLES))
        inputs = {name: abs(value) for name, value in model.joint.transform(normals).items()}
        if not random_loads:
            inputs = {n: v for n, v in inputs.items() if "cohesion" in n or "friction" in n}
        parameters = Parameters(model.slope, inputs)
        slices, code = cut(parameters, method, CIRCLES)
        return slices, code, parameters.values(inputs)

    return sampled


@pytest.fixture
def at_the_means(cut):
    """Gives F, the status and the plain solver's slices, for one circle."""

    def at_the_means(slope, method, circle):
        parameters = Parameters(slope)
        slices, code = cut(parameters, method, [circle], 30)
        means = parameters.values()
        solved = solve(slices, means, code, need_ratio=True)
        return solved.factor[0, 0], solved.status[0, 0], plain.unpack(slices, 0, means[:, 0])

    return at_the_means


def plain_factor(method, slices, centre):
    if method in ("spencer", "morgenstern-price"):
        factor, _ = plain.rigorous(slices, half_sine=method != "spencer")
        return factor
    if method == "janbu":
        return plain.janbu(slices)
    return getattr(plain, method)(slices, centre)


@pytest.mark.parametrize("random_loads", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_lanes_agree_with_the_plain_solver(sampled, method, random_loads):
    slices, code, values = sampled(method, random_loads)
    assert (slices.loads.shape[2] > 1) == random_loads
    solved = solve(slices, values, code, need_ratio=True)
    compared = 0
    for surface, (*centre, _) in enumerate(CIRCLES):
        for j in {0, 1, SAMPLES // 2, SAMPLES - 2, SAMPLES - 1}:
            if solved.status[surface, j] == layout.SOLVED:
                expected = plain_factor(method, plain.unpack(slices, surface, values[:, j]), centre)
                expected *= slices.per_surface[surface, layout.JANBU_F0]
                assert solved.factor[surface, j] == pytest.approx(expected, rel=2e-7)
                compared += 1
    assert compared >= 11


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_a_sample_does_not_depend_on_its_neighbours(sampled, method):
    slices, code, values = sampled(method, random_loads=True)
    together = solve(slices, values, code).factor
    picks = np.array([SAMPLES - 1, 0, 2])
    alone = solve_paired(slices, values, picks, code).factor[:, 0]
    assert alone == pytest.approx(together[np.arange(3), picks], rel=1e-12)


@pytest.mark.parametrize("random_loads", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_ties_raise_the_factor(sampled, bars, method, random_loads):
    """`tests/stability/slices` compares the factors themselves with a plain solver's."""
    slices, code, values = sampled(method, random_loads, reinforcement=bars)
    assert set(slices.tie_rows[:, layout.PASSIVE]) == {0, 1}
    without_ties = slices._replace(first_tie=np.zeros_like(slices.first_tie))
    assert np.all(solve(slices, values, code).factor > solve(without_ties, values, code).factor)


def test_a_tie_carries_its_strength_unless_it_pulls_out(cut, bars):
    def forces(interaction):
        parameters = Parameters(busy(reinforcement=[bars[0] | {"interaction": interaction}]))
        slices, _ = cut(parameters, "bishop", CIRCLES[1:])
        return tie_forces(slices, parameters.values())

    assert forces(0.7) == pytest.approx([40, 40])
    assert forces(0.002) == pytest.approx(2 * forces(0.001))


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price"])
def test_the_bracketing_solver_finds_what_newton_cannot_reach(sampled, method):
    slices, code, values = sampled(method, random_loads=False)
    usual = solve(slices, values[:, :40], code, need_ratio=True)
    # Twelve damped steps cannot come back from here.
    slices.per_surface[:, layout.START_RATIO] = 11.0
    far = solve(slices, values[:, :40], code, need_ratio=True)
    both = (usual.status == layout.SOLVED) & (far.status == layout.SOLVED)
    assert both.mean() > 0.6
    for surface, j in np.argwhere(both)[:: 1 if INTERPRETED else 7]:
        unpacked = plain.unpack(slices, surface, values[:, j])
        factor, ratio = far.factor[surface, j], far.ratio[surface, j]
        imbalance = plain.imbalance(unpacked, factor, ratio, half_sine=method != "spencer")
        assert imbalance == pytest.approx([0, 0], abs=1e-6)


@pytest.mark.skipif(not INTERPRETED, reason="compiled code cannot be patched")
def test_the_bracketing_solver_alone_agrees_with_newton(sampled, monkeypatch):
    slices, code, values = sampled("spencer", random_loads=False)
    usual = solve(slices, values, code)
    monkeypatch.setattr(rigorous, "_NEWTON_PASSES", 0)
    assert solve(slices, values, code).factor == pytest.approx(usual.factor, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_statuses_at_the_extremes(at_the_means, method):
    circle = (3.0, 20.0, 20.0)
    factor, status, _ = at_the_means(simple(cohesion=0, friction_angle=0), method, circle)
    assert (factor, status) == (0.0, layout.SOLVED)

    uphill = Section(Parameters(simple(cohesion=5, friction_angle=30)), -1, method, 10)
    slices = uphill.cut(fit_circle(uphill, circle)[0].shape[None])
    solved = solve(slices, uphill.parameters.values(), uphill.method)
    assert (solved.factor[0, 0], solved.status[0, 0]) == (np.inf, layout.NO_DRIVE)


@pytest.mark.parametrize("strength", [1e-4, 1e3])
def test_bishop_converges_far_from_its_start(at_the_means, strength):
    centre = (8.0, 14.0)
    slope = simple(depth=8, cohesion=10 * strength, tan_phi=min(0.5 * strength, 10))
    factor, _, slices = at_the_means(slope, "bishop", (*centre, 19.0))
    assert factor == pytest.approx(plain.bishop(slices, centre), rel=1e-8)


def test_bishop_stands_in_only_where_spencer_has_no_root(at_the_means):
    centre = (0.5, 14.0)
    slope = simple(60, cohesion=40, friction_angle=5)
    factor, status, slices = at_the_means(slope, "spencer", (*centre, 14.0))
    assert status == layout.BY_BISHOP
    assert factor == pytest.approx(plain.bishop(slices, centre), rel=1e-8)
    # Near moment equilibrium, the thrust never closes at any angle that keeps m-alpha positive.
    angles = np.linspace(slices["alpha"].max() - np.pi / 2 + 0.01, np.radians(80), 40)
    thrusts = [plain.imbalance(slices, factor, np.tan(angle), False)[0] for angle in angles]
    assert min(thrusts) > 0


@pytest.mark.parametrize("method", ["bishop", "janbu", "spencer"])
def test_the_condensed_start_changes_no_answer(cut, method):
    """Fifty slices in two soils are condensed; the same with a varying weight are not."""
    model = RandomSlope(case("two_modes"))
    normals = 2.0 * np.random.default_rng(2).standard_normal((model.joint.dimension, SAMPLES))
    inputs = model.joint.transform(normals)

    def factors(*also_varying):
        parameters = Parameters(model.slope, [*inputs, *also_varying])
        slices, code = cut(parameters, method, [(10, 18, 26), (2, 22, 21.9)], 50)
        return solve(slices, parameters.values(inputs), code).factor

    tolerance = 1e-6 if method == "spencer" else 1e-9
    assert factors() == pytest.approx(factors("fill.unit_weight"), rel=tolerance)


@pytest.mark.parametrize("friction_angle", [0, 1e-3, 20])
@pytest.mark.parametrize("gradient", [None, 1.5])
def test_a_far_start_in_soils_that_a_circle_enters_twice(cut, gradient, friction_angle):
    """A gradient is not condensed, and then only phi = 0 may finish on a long step."""
    slope = simple(depth=8, cohesion=30, friction_angle=friction_angle)
    (upper,) = slope.layers
    lower = upper.replace(name="lower", top=-2, cohesion=45, cohesion_gradient=gradient)
    parameters = Parameters(slope.replace(layers=[upper, lower]), ["soil.cohesion"])
    values = parameters.values({"soil.cohesion": np.array([10.0, 30.0, 90.0])})
    slices, code = cut(parameters, "bishop", [(10, 18, 24)], 50)
    assert np.count_nonzero(np.diff(slices.rows[:, layout.LAYER])) == 2
    expected = [plain.bishop(plain.unpack(slices, 0, sample), (10, 18)) for sample in values.T]
    assert solve(slices, values, code).factor[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.skipif(not CHECKS_BOUNDS, reason="unchecked code would read stray memory")
def test_an_index_out_of_bounds_raises(sampled):
    """The proof that a run with bounds checking has checked these very kernels."""
    slices, code, values = sampled("bishop", random_loads=False)
    with pytest.raises(IndexError):
        solve_paired(slices, values, np.array([0, 0, SAMPLES]), code)
