"""Solutions in stages against the plain solver, for every method and for many samples."""

from functools import partial

import numpy as np
import plain_solver
import plain_strength as plain
import pytest
from slopes import METHODS, simple

from slopecal.kernels import layout
from slopecal.kernels.methods.batch import solve, solve_paired
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.slices.found import drawdown_stages
from slopecal.stability.slices.section import warm_start

CIRCLE = (6.0, 20.0, 22.0)
HIGH, LOW = ([[-60, level], [90, level]] for level in (9.0, 2.0))
SEEPING = {"piezometric_line": [[-60, -0.5], [0, -0.5], [20, 4], [90, 5]]}
POINTS = ((0, 2), (20, 20), (60, 45), (200, 100))
ROCK = {"ucs": 8000, "gsi": 12, "mi": 4}
#: The layer's keys, the input that varies, and the plain strength at a multiple k of that input.
CURVES = {
    "envelope": (
        {"envelope": POINTS},
        "strength_factor",
        lambda s, k: k * plain.envelope(s, POINTS),
    ),
    "power": (
        {"power_curve": {"a": 1.8, "b": 0.75, "c": 1, "d": 2}},
        "power_curve.b",
        lambda s, k: plain.power_curve(s, 1.8, 0.75 * k, 1, 2),
    ),
    "rock": (
        {"hoek_brown": ROCK},
        "hoek_brown.gsi",
        lambda s, k: plain.hoek_brown(s, 8000, 12 * k, 4),
    ),
}
MULTIPLES = np.array([0.85, 1.0, 1.15])


def sampled(slope, *keys):
    """The parameters, and samples in which these keys are `MULTIPLES` of their means."""
    names = [f"soil.{key}" for key in keys]
    parameters = Parameters(slope, names)
    return parameters, parameters.values({n: MULTIPLES * parameters.means[n] for n in names})


def plain_solve(method):
    return partial(plain_solver.with_stresses, method=method, centre=CIRCLE)


def uncorrected(slices, values, code):
    """F without Janbu's f0, which the plain solver lacks."""
    slices.per_surface[:, layout.JANBU_F0] = 1.0
    solved = solve(slices, values, code)
    assert np.all(solved.status <= layout.DETERMINATE)
    return solved.factor[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("curve", CURVES)
def test_curves(cut, curve, method):
    keys, varying, strength = CURVES[curve]
    slope = simple(depth=5, **keys).replace(water=SEEPING, seismic={"kh": 0.05})
    parameters, values = sampled(slope, varying, "unit_weight")
    slices, code = cut(parameters, method, [CIRCLE])
    expected = [
        plain.curved(
            plain_solver.unpack(slices, 0, values[:, j]),
            partial(strength, k=k),
            plain_solve(method),
        )[0]
        for j, k in enumerate(MULTIPLES)
    ]
    assert uncorrected(slices, values, code) == pytest.approx(expected, rel=1e-5)
    warm_start(slices, parameters.values(), code)
    assert uncorrected(slices, values, code) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", ["bishop", "ordinary", "spencer"])
@pytest.mark.parametrize(
    ("varying", "minimum"), [("shansep.ratio", 0), ("shansep.pop", 0), ("unit_weight", 25)]
)
def test_shansep(cut, varying, minimum, method):
    soil = {"ratio": 0.35, "exponent": 0.8, "pop": 30, "minimum": minimum}
    slope = simple(depth=5, shansep=soil).replace(
        water=SEEPING, surcharges=[{"x": [21, 40], "pressure": 15}]
    )
    parameters, values = sampled(slope, varying)
    slices, code = cut(parameters, method, [CIRCLE])
    for j, f in enumerate(uncorrected(slices, values, code)):
        own = {key: v * MULTIPLES[j] if varying.endswith(key) else v for key, v in soil.items()}
        with_su = plain.shansep(plain_solver.unpack(slices, 0, values[:, j]), **own)
        assert f == pytest.approx(plain_solver.bishop(with_su, CIRCLE), rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_drawdown(cut, method):
    undrained = {"intercept": 25, "angle": 16, "kind": "kc1"}
    slope = simple(depth=5, cohesion=4, friction_angle=34, undrained_envelope=undrained)
    drains = {"name": "sand", "top": -1, "unit_weight": 20, "cohesion": 8, "friction_angle": 36}
    slope = slope.replace(layers=[*slope.layers, drains], water={"piezometric_line": HIGH})
    keys = "cohesion", "undrained_envelope.intercept", "unit_weight"
    parameters, values = sampled(slope.replace(drawdown={"piezometric_line": LOW}), *keys)
    slices, code = cut(parameters, method, [CIRCLE])
    after = slices._replace(loads=slices.laws.loads_after, totals=slices.laws.totals_after)
    is_undrained = slices.rows[:, layout.LAYER] == 0
    for j, f in enumerate(uncorrected(slices, values, code)):
        states = (plain_solver.unpack(state, 0, values[:, j]) for state in (slices, after))
        envelope = 25 * MULTIPLES[j], np.tan(np.radians(16))
        stages = plain.drawdown(*states, is_undrained, *envelope, plain_solve(method))
        assert stages[0] > 1
        assert method == "ordinary" or stages[2] != pytest.approx(stages[1], rel=1e-3)
        assert f == pytest.approx(min(stages[1:]), rel=1e-5)
        alone = solve_paired(slices, values, np.array([j]), code)
        assert drawdown_stages(slices, alone) == pytest.approx(stages, rel=1e-5)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_a_warm_drawdown_in_two_soils_and_a_gradient(cut, method):
    """The loads are fixed here, and each base must get its own drained strength."""
    undrained = {"intercept": 25, "angle": 16, "kind": "kc1"}
    slope = simple(depth=5, cohesion=4, friction_angle=34, undrained_envelope=undrained)
    lower = slope.layers[0].replace(name="lower", top=1, friction_angle=28, cohesion_gradient=2)
    slope = slope.replace(layers=[*slope.layers, lower], water={"piezometric_line": HIGH})
    parameters, values = sampled(slope.replace(drawdown={"piezometric_line": LOW}), "cohesion")
    slices, code = cut(parameters, method, [CIRCLE])
    warm_start(slices, parameters.values(), code)
    after = slices._replace(loads=slices.laws.loads_after, totals=slices.laws.totals_after)
    for j, f in enumerate(uncorrected(slices, values, code)):
        states = (plain_solver.unpack(state, 0, values[:, j]) for state in (slices, after))
        stages = plain.drawdown(*states, True, 25, np.tan(np.radians(16)), plain_solve(method))
        assert f == pytest.approx(min(stages[1:]), rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_progressive_softening(cut, method):
    residual = {"residual_cohesion": 2, "residual_friction_angle": 14}
    soil = simple(depth=5, cohesion=11, friction_angle=20, ru=0.1).layers[0].replace(**residual)
    slope = simple(depth=5, cohesion=1).replace(
        layers=[soil], softening={"residual_factor": "progressive"}
    )
    parameters, values = sampled(slope, "cohesion", "friction_angle")
    slices, code = cut(parameters, method, [CIRCLE], slices=30)
    shares = []
    for j, f in enumerate(uncorrected(slices, values, code)):
        peak = plain_solver.unpack(slices, 0, values[:, j])
        softest = {"c": 2, "t": np.tan(np.radians(14))}
        expected, share = plain.progressive(peak, softest, plain_solve(method))
        assert f == pytest.approx(expected, rel=1e-6)
        shares.append(share)
    assert shares[0] > shares[-1] > 0


@pytest.mark.parametrize("method", ["bishop", "spencer"])
@pytest.mark.parametrize(
    "law",
    [
        {"power_curve": {"a": 3, "b": 0.5}},
        {"hoek_brown": {"ucs": 3000, "gsi": 30, "mi": 10}},
        {"envelope": [[0, 0], [20, 2], [30, 40], [100, 45], [110, 90], [200, 100]]},
    ],
    ids=["steep", "in tension", "S-shaped"],
)
def test_a_block_of_scattered_samples_settles_as_each_does_alone(cut, law, method):
    parameters = Parameters(simple(depth=5, **law), ["soil.strength_factor", "soil.unit_weight"])
    scatter = np.exp(np.random.default_rng(0).normal(0, [[0.4], [0.2]], (2, 300)))
    values = parameters.values(
        {"soil.strength_factor": scatter[0], "soil.unit_weight": 20 * scatter[1]}
    )
    slices, code = cut(parameters, method, [CIRCLE, (8, 12, 14), (0, 40, 40)], slices=40)
    together = solve(slices, values, code).factor
    assert np.isfinite(together).all()
    for j in range(0, 300, 60):
        alone = solve(slices, values[:, [j]], code).factor[:, 0]
        assert together[:, j] == pytest.approx(alone, rel=1e-5)
