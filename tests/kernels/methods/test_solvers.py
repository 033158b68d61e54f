"""The kernels against the plain solver. `test_jit.py` runs this file again with the JIT off."""

import numba
import numpy as np
import plain_solver as plain
import pytest
from slopes import BUSY_CIRCLE, METHODS, busy, case, simple

from slopecal.kernels import layout
from slopecal.kernels.methods import rigorous
from slopecal.kernels.methods.batch import solve, solve_paired
from slopecal.kernels.random.tangent import tangent
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.slices.fitting import fit_circle
from slopecal.stability.slices.section import Section

INTERPRETED = numba.config.DISABLE_JIT
SAMPLES = 5 if INTERPRETED else layout.LANES + 45  # a full block and a ragged one
CIRCLES = [BUSY_CIRCLE, (4.0, 18.0, 18.5), (8.0, 20.0, 17.0)]


def cut(parameters, method, circles, slices=15):
    section = Section(parameters, 1, method, slices)
    return section.cut(np.array([fit_circle(section, c)[0] for c in circles])), section.method


def sampled(method, random_loads):
    model = RandomSlope(busy(random=True))
    inputs = model.joint.transform(
        np.random.default_rng(1).standard_normal((model.joint.dimension, SAMPLES))
    )
    if not random_loads:
        inputs = {n: v for n, v in inputs.items() if "cohesion" in n or "friction" in n}
    parameters = Parameters(model.slope, inputs)
    return *cut(parameters, method, CIRCLES), parameters.values(
        {n: abs(v) for n, v in inputs.items()}
    )


def plainly(method, s, centre):
    if method in ("spencer", "morgenstern-price"):
        return plain.rigorous(s, method != "spencer")[0]
    return plain.janbu(s) if method == "janbu" else getattr(plain, method)(s, centre)


@pytest.mark.parametrize("random_loads", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_lanes_agree_with_the_plain_solver(method, random_loads):
    slices, code, values = sampled(method, random_loads)
    assert (slices.loads.shape[2] > 1) == random_loads
    solved = solve(slices, values, code, need_ratio=True)
    compared = 0
    for s, circle in enumerate(CIRCLES):
        for j in {0, 1, SAMPLES // 2, SAMPLES - 2, SAMPLES - 1}:
            if solved.status[s, j] == layout.SOLVED:
                expected = plainly(method, plain.unpack(slices, s, values[:, j]), circle[:2])
                expected *= slices.per_surface[s, layout.JANBU_F0]
                assert solved.factor[s, j] == pytest.approx(expected, rel=2e-7)
                compared += 1
    assert compared >= 11


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_a_sample_does_not_depend_on_its_neighbours(method):
    slices, code, values = sampled(method, True)
    together = solve(slices, values, code).factor
    picks = np.array([SAMPLES - 1, 0, 2])
    alone = solve_paired(slices, values, picks, code).factor[:, 0]
    assert alone == pytest.approx(together[np.arange(3), picks], rel=1e-12)


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price"])
def test_the_bracketing_solver_finds_what_newton_cannot_reach(method):
    slices, code, values = sampled(method, False)
    usual = solve(slices, values[:, :40], code, need_ratio=True)
    slices.per_surface[:, layout.START_RATIO] = (
        11.0  # twelve damped steps cannot come back from here
    )
    far = solve(slices, values[:, :40], code, need_ratio=True)
    both = (usual.status == layout.SOLVED) & (far.status == layout.SOLVED)
    assert both.mean() > 0.6
    for s, j in np.argwhere(both)[:: 1 if INTERPRETED else 7]:
        one = plain.unpack(slices, s, values[:, j])
        left = plain.imbalance(one, far.factor[s, j], far.ratio[s, j], method != "spencer")
        assert left == pytest.approx([0, 0], abs=1e-6)


@pytest.mark.skipif(not INTERPRETED, reason="compiled code cannot be patched")
def test_the_bracketing_solver_alone_agrees_with_newton(monkeypatch):
    slices, code, values = sampled("spencer", False)
    usual = solve(slices, values, code)
    monkeypatch.setattr(rigorous, "_NEWTON_PASSES", 0)
    assert solve(slices, values, code).factor == pytest.approx(usual.factor, rel=1e-6)


def one(slope, method, circle):
    parameters = Parameters(slope)
    slices, code = cut(parameters, method, [circle], 30)
    solved = solve(slices, parameters.values(), code, need_ratio=True)
    return solved.factor[0, 0], solved.status[0, 0], slices, parameters.values()[:, 0]


@pytest.mark.parametrize("method", METHODS)
def test_statuses_at_the_extremes(method):
    circle = (3.0, 20.0, 20.0)
    assert one(simple(cohesion=0, friction_angle=0), method, circle)[:2] == (0.0, layout.SOLVED)
    facing_away = Section(Parameters(simple(cohesion=5, friction_angle=30)), -1, method, 10)
    slices = facing_away.cut(fit_circle(facing_away, circle)[0][None])
    solved = solve(slices, facing_away.parameters.values(), facing_away.method)
    assert (solved.factor[0, 0], solved.status[0, 0]) == (np.inf, layout.NO_DRIVE)


@pytest.mark.parametrize("strength", [1e-4, 1e3])
def test_bishop_converges_far_from_its_start(strength):
    circle = (8.0, 14.0, 19.0)
    slope = simple(depth=8, cohesion=10 * strength, tan_phi=min(0.5 * strength, 10))
    factor, _, slices, sample = one(slope, "bishop", circle)
    assert factor == pytest.approx(
        plain.bishop(plain.unpack(slices, 0, sample), circle[:2]), rel=1e-8
    )


def test_bishop_stands_in_only_where_spencer_has_no_root():
    slope, circle = simple(60, cohesion=40, friction_angle=5), (0.5, 14.0, 14.0)
    factor, status, slices, sample = one(slope, "spencer", circle)
    s = plain.unpack(slices, 0, sample)
    assert status == layout.BY_BISHOP
    assert factor == pytest.approx(plain.bishop(s, circle[:2]), rel=1e-8)
    # Near moment equilibrium, the thrust never closes at any angle that keeps m-alpha positive.
    angles = np.linspace(s["alpha"].max() - np.pi / 2 + 0.01, np.radians(80), 40)
    thrusts = [plain.imbalance(s, factor, np.tan(a), False)[0] for a in angles]
    assert min(thrusts) > 0


@pytest.mark.skipif(not INTERPRETED, reason="tests/stability/test_envelope.py covers compiled code")
def test_pruning_interpreted(monkeypatch):
    monkeypatch.setattr("slopecal.kernels.screening.pruning._LEAF", 8)
    monkeypatch.setattr("slopecal.stability.search.refine._MOST_POLLS", 1)
    model = RandomSlope(busy(random=True, search={"circles": 20}))
    lowest_factor = LowestFactor(model.sections("bishop", 4)[:1], model.mean)
    values = model.at(np.random.default_rng(2).standard_normal((model.joint.dimension, 20)))
    assert lowest_factor.lowest(values).factor == pytest.approx(
        lowest_factor.brute_force(values), rel=1e-8
    )


def test_the_vector_tangent_is_numpys():
    angles = np.linspace(-89, 89, 6000).reshape(3, -1)[:, ::-1]
    assert tangent(angles) == pytest.approx(np.tan(np.radians(angles)), rel=1e-13)


@pytest.mark.parametrize("method", ["bishop", "janbu", "spencer"])
def test_the_condensed_start_changes_no_answer(method):
    """Fifty slices in two soils are condensed; the same with a varying weight are not."""
    model = RandomSlope(case("two_modes"))
    u = 2.0 * np.random.default_rng(2).standard_normal((model.joint.dimension, SAMPLES))
    inputs, found = model.joint.transform(u), []
    for varying in ([], ["fill.unit_weight"]):
        parameters = Parameters(model.slope, [*inputs, *varying])
        slices, code = cut(parameters, method, [(10, 18, 26), (2, 22, 21.9)], 50)
        found.append(solve(slices, parameters.values(inputs), code).factor)
    assert found[0] == pytest.approx(found[1], rel=1e-6 if method == "spencer" else 1e-9)
