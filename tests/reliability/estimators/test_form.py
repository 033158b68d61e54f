"""FORM and its searches, against closed forms, brute force and OpenTURNS."""

import numpy as np
import openturns as ot
import pytest
from scipy import optimize, stats
from standard_normal import AWKWARD, parabola, standard, two_modes, warns_of

from slopecal.reliability.estimators.dispatch import (
    design_point,
    estimate,
    form_estimate,
    sorm_estimate,
)
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

MARGINALS = {
    "c": (
        RandomVariable(mean=9, cov=0.3, distribution="lognormal"),
        ot.LogNormalMuSigma(9, 2.7).getDistribution(),
    ),
    "phi": (RandomVariable(mean=30, sd=3, min=18), ot.TruncatedNormal(30, 3, 18, 90)),
    "weight": (
        RandomVariable(mean=20, sd=1.5, distribution="gamma"),
        ot.GammaMuSigma(20, 1.5).getDistribution(),
    ),
    "ru": (
        RandomVariable(mean=0.2, sd=0.08, max=0.6, distribution="beta"),
        ot.BetaMuSigma(0.2, 0.08, 0, 0.6).getDistribution(),
    ),
    "depth": (RandomVariable(min=2, max=3, distribution="uniform"), ot.Uniform(2, 3)),
}


def infinite_slope(c, phi, weight, ru, depth):
    return 2.6 * c / (weight * depth) + (2.1 - 2.5 * ru) * np.tan(np.radians(phi))


def openturns_model(scores):
    """A distribution whose scores have the given correlations, and the rho of its variables."""
    names, matrix, correlations = list(MARGINALS), ot.CorrelationMatrix(5), {}
    for (a, b), r in scores.items():
        matrix[names.index(a), names.index(b)] = r
        # By quadrature: OpenTURNS's own getCorrelation is out by 0.01 against its samples.
        nodes, weights = np.polynomial.hermite_e.hermegauss(16)
        u, v = np.array(np.meshgrid(nodes, nodes)).reshape(2, -1)
        x, y = (
            np.ravel(MARGINALS[name][1].computeQuantile(stats.norm.cdf(np.clip(z, -7, 7))))
            for name, z in ((a, u), (b, r * u + np.sqrt(1 - r * r) * v))
        )
        covariance = np.cov(x, y, aweights=np.outer(weights, weights).ravel())
        correlations[a, b] = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    marginals = [theirs for _, theirs in MARGINALS.values()]
    return ot.JointDistribution(marginals, ot.NormalCopula(matrix)), correlations


@pytest.mark.parametrize(
    ("scores", "threshold"),
    [
        ({("c", "phi"): -0.5, ("phi", "weight"): 0.4}, 1.0),
        ({("c", "phi"): 0.3, ("ru", "depth"): 0.6, ("c", "ru"): -0.4}, 0.7),
        ({("c", "phi"): -0.5, ("ru", "depth"): 0.6}, 1.9),
    ],
)
def test_form_and_sorm_agree_with_openturns(scores, threshold):
    distribution, correlations = openturns_model(scores)
    formula = "2.6 * c / (weight * depth) + (2.1 - 2.5 * ru) * tan(phi * pi_ / 180)"
    output = ot.CompositeRandomVector(
        ot.SymbolicFunction(list(MARGINALS), [formula]), ot.RandomVector(distribution)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(distribution.getMean())
    solver.setMaximumAbsoluteError(1e-8)
    solver.setMaximumRelativeError(1e-8)
    solver.setMaximumResidualError(1e-8)
    solver.setMaximumConstraintError(1e-8)
    algorithm = ot.SORM(solver, ot.ThresholdEvent(output, ot.Less(), threshold))
    algorithm.run()
    theirs = algorithm.getResult()

    joint = Joint({name: ours for name, (ours, _) in MARGINALS.items()}, correlations)
    limit_state = LimitState(lambda x: infinite_slope(**x), joint, threshold)
    form = estimate(limit_state, "form")
    sign = -1 if theirs.getIsStandardPointOriginInFailureSpace() else 1
    assert form.beta == pytest.approx(sign * theirs.getHasoferReliabilityIndex(), abs=1e-4)
    values = list(form.design_points[0].values.values())
    assert values == pytest.approx(list(theirs.getPhysicalSpaceDesignPoint()), rel=1e-3)
    breitung = sorm_estimate(limit_state, form.design_points, "breitung")
    assert breitung.beta == pytest.approx(
        stats.norm.isf(theirs.getEventProbabilityBreitung()), abs=5e-4
    )
    assert estimate(limit_state, "sorm").beta == pytest.approx(
        stats.norm.isf(theirs.getEventProbabilityHohenbichler()), abs=5e-4
    )


@pytest.mark.parametrize("threshold", [0.3, 1, 2, 6])
def test_a_ratio_of_correlated_lognormals_is_exact_with_signed_beta(threshold):
    variables = {
        "r": RandomVariable(mean=20, cov=0.3, distribution="lognormal"),
        "unused": RandomVariable(mean=1, sd=1),
        "s": RandomVariable(mean=10, cov=0.2, distribution="lognormal"),
    }
    joint = Joint(variables, {("r", "s"): 0.4, ("r", "unused"): 0.5})
    result = estimate(LimitState(lambda x: x["r"] / x["s"], joint, threshold), "form")
    r, s, both = np.log([1.09, 1.04, 1 + 0.4 * 0.3 * 0.2])
    beta = (np.log(2 / threshold) - r / 2 + s / 2) / np.sqrt(r + s - 2 * both)
    assert (result.beta, result.pf) == pytest.approx((beta, stats.norm.sf(beta)), rel=1e-5)
    shares = {"r": r / (r + s), "unused": 0, "s": s / (r + s)}
    assert result.importance == pytest.approx(shares, abs=1e-4)
    (point,) = result.design_points
    assert point.values["r"] / point.values["s"] == pytest.approx(threshold, rel=1e-5)
    assert point.u == pytest.approx(point.beta * point.alpha)


def test_perfectly_dependent_variables_share_their_importance():
    joint = Joint(dict.fromkeys("abc", RandomVariable(mean=2, sd=1)), {("a", "b"): 1})
    result = estimate(LimitState(lambda x: sum(x.values()), joint), "form")
    assert result.beta == pytest.approx(6 / 5**0.5)
    assert result.importance == pytest.approx(dict.fromkeys("abc", 1 / 3))


def nearest_failure(function):
    """Brute force in two dimensions: the first failure on each of many rays, by bisection."""
    angles, radii = np.linspace(0, 2 * np.pi, 20_000), np.arange(1, 61) / 10
    rays = np.array([np.cos(angles), np.sin(angles)])
    fails = function(rays[:, :, None] * radii) < 0
    rays, high = rays[:, fails.any(axis=1)], radii[fails.argmax(axis=1)][fails.any(axis=1)]
    for step in 0.1 / 2 ** np.arange(1, 20):
        high = np.where(function(rays * (high - step)) < 0, high - step, high)
    return high.min()


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("noise", [0, 1e-8])
def test_awkward_surfaces_against_brute_force(name, noise):
    function, rng = AWKWARD[name], np.random.default_rng(0)
    noisy = standard(lambda u: (function(u) + 5) * rng.normal(1, noise, u.shape[1]) - 5, 2)
    result = estimate(noisy, "form")
    assert result.beta == pytest.approx(nearest_failure(function), abs=1e-3)
    assert warns_of(result, "kink") == ("floor" in name)


@pytest.mark.parametrize("seed", range(20))
def test_floors_on_a_curved_surface_against_a_smooth_reformulation(seed):
    rng = np.random.default_rng(seed)
    floors, rest, load = rng.normal(size=(3, 2, 5)) * np.array([0.3, 0.1, 0.04])[:, None, None]

    def margin(u, strengths):
        return (0.4 * strengths.sum(axis=0) + np.exp(rest[0] @ u)) * np.exp(load[0] @ u) - 0.8

    # With the floored strengths as unknowns of their own, the problem has no kink.
    def constraints(x):
        return np.append(x[5:] - 1 - floors @ x[:5], -margin(x[:5], x[5:]))

    reference = optimize.minimize(
        lambda x: x[:5] @ x[:5],
        np.zeros(7),
        method="SLSQP",
        bounds=[(None, None)] * 5 + [(0, None)] * 2,
        constraints={"type": "ineq", "fun": constraints},
        tol=1e-9,
    )
    point = design_point(standard(lambda u: margin(u, np.maximum(1 + floors @ u, 0)), 5))
    assert reference.success and point.converged
    assert point.beta == pytest.approx(reference.fun**0.5, abs=1e-3)


def test_one_search_follows_its_start():
    limit_state, _ = two_modes(1e-4)
    assert design_point(limit_state).u == pytest.approx([stats.norm.isf(7e-5), 0])
    assert design_point(limit_state, [1, -3]).u == pytest.approx([0, -stats.norm.isf(3e-5)])
    assert design_point(standard(AWKWARD["safe plateau"], 2)).beta == pytest.approx(3 / 1.04**0.5)


def test_a_given_start_finds_a_mode_too_narrow_for_the_rays():
    centre = np.full(8, 1.0) * [1, -1, 1, 1, -1, 1, -1, -1]

    def function(u):
        return np.minimum(4 - u[0], 50 * (np.linalg.norm(u.T - centre, axis=1) - 0.3))

    result = estimate(standard(function, 8), "form", starts=[0.9 * centre])
    assert result.beta == pytest.approx(8**0.5 - 0.3, abs=1e-4)


def test_other_modes_are_found_and_warned_of():
    limit_state, exact = two_modes(1e-3)
    result = estimate(limit_state, "form")
    assert [stats.norm.sf(p.beta) for p in result.design_points] == pytest.approx([7e-4, 3e-4])
    assert (result.pf, result.pf_union) == pytest.approx((7e-4, exact))
    assert warns_of(result, "raise it by up to 43 %")


@pytest.mark.parametrize("angle", [0.05, 0.8, 2.5])
def test_the_union_allows_for_correlated_modes(angle):
    first = standard(lambda u: Response(3 - u[0], np.full(u.shape[1], 7)), 2)
    second = standard(lambda u: 3.1 - np.cos(angle) * u[0] - np.sin(angle) * u[1], 2)
    result = form_estimate(first, [design_point(second), design_point(first), design_point(first)])
    safe = ot.Normal([0, 0], [1, 1], ot.CorrelationMatrix(2, [1, np.cos(angle), np.cos(angle), 1]))
    assert [point.label for point in result.design_points] == [7, None]
    assert result.pf_union == pytest.approx(1 - safe.computeCDF([3, 3.1]), rel=1e-4)
    assert warns_of(result, "others raise") == (angle > 0.1)


@pytest.mark.parametrize("via", ["form", "sorm", "importance"])
@pytest.mark.parametrize(
    "function",
    [
        lambda u: 1 + np.exp(u[0]),
        lambda u: -1 - u[0] ** 2,
        lambda u: 50 - u[0],
        lambda u: np.nan * u[0],
        lambda u: np.where(u[0] > 2.5, np.nan, 3 - u[0]),
        lambda u: np.where(u[1] > 2, -1, 4 - u[0]),
    ],
    ids=["never fails", "always fails", "too far", "no value", "unsolved", "nearer jump"],
)
def test_nothing_builds_on_a_search_that_failed(via, function):
    result = estimate(standard(function, 2), via)
    assert (result.pf, result.beta, result.status) == (None, None, "not converged")
    assert f"{via} gives no pf, because" in result.warnings[-1]


def test_evaluations_and_unsolved_points_are_all_counted():
    seen = []

    def function(u):
        seen.append(np.where(u[1] > 6, np.nan, np.minimum(3 - u[0], 3.2 + u[0])))
        return seen[-1]

    result = estimate(standard(function, 2), "sorm")
    assert result.evaluations == np.concatenate(seen).size
    assert result.unsolved == np.isnan(np.concatenate(seen)).sum() > 0
    assert result.beta == pytest.approx(3) and warns_of(result, "could not be solved")


def test_bad_requests_are_refused():
    with pytest.raises(InputError, match="200 random dimensions at most"):
        estimate(standard(lambda u: 3 - u[0], 201), "sorm")
    for points in ([], [np.zeros(2)], [design_point(standard(lambda u: 3 - u[0], 3))]):
        with pytest.raises(InputError, match="design_points: "):
            form_estimate(parabola(3)[0], points)
