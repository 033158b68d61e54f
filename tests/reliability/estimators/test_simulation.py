"""What the estimators that sample have in common: direct, importance and subset."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from standard_normal import plane, standard, two_modes, warns_of

from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

DIRECT = ["mc", "lhs", "sobol"]
SAMPLING = [*DIRECT, "importance", "subset"]


def observed(limit_state, via, **options):
    chunks = []
    result = estimate(limit_state, via, observer=lambda *chunk: chunks.append(chunk), **options)
    return result, chunks


@pytest.mark.parametrize("via", DIRECT)
def test_streamed_results_equal_those_of_the_whole_sample(via):
    def function(u):
        modes = np.array([2 - u[0], 2.5 + u[1]])
        return Response(modes.min(axis=0) + 1e6, modes.argmin(axis=0), {"high": np.sum(u[0] > 1)})

    result, chunks = observed(replace(standard(function, 2), threshold=1e6), via, samples=300_001)
    values = np.concatenate([response.values for _, response in chunks])
    labels = np.concatenate([response.labels for _, response in chunks])
    u0, failed = np.concatenate([inputs["u0"] for inputs, _ in chunks]), values < 1e6
    assert result.samples == result.evaluations == values.size == 300_001
    assert result.pf == failed.mean()
    assert result.beta == pytest.approx(stats.norm.isf(result.pf))
    assert (result.mean, result.sd) == pytest.approx((values.mean(), values.std(ddof=1)), rel=1e-9)
    assert result.notes == {"high": np.sum(u0 > 1)}
    assert result.label_shares == pytest.approx({k: np.mean(labels[failed] == k) for k in (0, 1)})
    assert [point.pf for point in result.history] == [failed[: p.n].mean() for p in result.history]
    assert result.history[-1] == (300_001, result.pf, *result.pf_interval)
    assert (result.status, result.warnings) == ("ok", ())


@pytest.mark.parametrize("via", SAMPLING)
@pytest.mark.parametrize("precision", [None, 0.04])
def test_threads_change_nothing(via, precision):
    limit_state, _ = plane(0.02, 2)
    options = {"samples": 280_000, "seed": 3, "precision": precision}
    (one, first), (two, second) = (observed(limit_state, via, jobs=j, **options) for j in (1, 2))
    assert one == two
    for (a, _), (b, _) in zip(first, second, strict=True):
        assert np.array_equal(a["u0"], b["u0"])


@pytest.mark.parametrize("via", SAMPLING)
def test_unsolved_samples_count_as_failed_and_widen_the_interval(via):
    limit_state = standard(lambda u: np.where(u[1] > 2.5, np.nan, 2 - u[0]), 2)
    result = estimate(limit_state, via)
    lost, failing = stats.norm.sf(2.5), stats.norm.sf(2)
    surely, possibly = failing * (1 - lost), failing * (1 - lost) + lost
    assert result.pf == pytest.approx(possibly, rel=0.08)
    assert 0.9 * surely < result.pf_interval[0] < 1.02 * surely
    assert 0.98 * possibly < result.pf_interval[1] < 1.1 * possibly
    assert result.unsolved > 0 and warns_of(result, "samples could not be solved")
    assert result.mean == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize("via", [*DIRECT, "subset"])
def test_nothing_solved_says_nothing(via):
    result = estimate(standard(lambda u: u[0] * np.nan, 1), via, samples=2000)
    assert (result.pf_interval, result.unsolved, result.mean) == ((0, 1), 2000, None)


def test_infinite_values_are_safe_and_outside_the_moments():
    result = estimate(standard(lambda u: np.where(u[0] > 0, np.inf, u[0] + 1), 1), "sobol")
    assert result.pf == pytest.approx(stats.norm.sf(1), rel=1e-3)
    assert result.mean == pytest.approx(1 - (2 / np.pi) ** 0.5, rel=1e-3)
    assert result.unsolved == 0 and warns_of(result, "infinite")


@pytest.mark.parametrize("via", [*DIRECT, "subset"])
def test_no_failures_is_an_upper_bound(via):
    result = estimate(standard(lambda u: 1 + u[0] ** 2, 1), via, samples=2000)
    assert (result.status, result.beta) == ("no failures", None)
    assert result.pf_interval == pytest.approx((0, 1 - 0.025 ** (1 / 2000)))
    assert warns_of(result, "below 0.0018")


def test_a_value_at_the_threshold_is_safe():
    assert estimate(standard(lambda u: 0 * u[0], 1), samples=10).pf == 0


def test_few_failures_are_warned_of():
    assert warns_of(estimate(plane(1e-3, 2)[0], samples=4000), "so pf is rough")


@pytest.mark.parametrize("via", SAMPLING)
def test_precision_stops_early_or_says_it_was_missed(via):
    limit_state, _ = plane(0.01, 2)
    reached = estimate(limit_state, via, samples=10**9, precision=0.1)
    low, high = reached.pf_interval
    assert reached.status == "ok" and (high - low) / 2 <= 0.1 * reached.pf
    assert reached.samples <= 100_000
    missed = estimate(limit_state, via, samples=5000, precision=0.001)
    assert (missed.status, missed.samples) == ("precision not reached", 5000)
    assert missed.converged and warns_of(missed, "0.1 % was not reached")


@pytest.mark.parametrize(("via", "tolerance"), [("importance", 0.03), ("subset", 0.2)])
@pytest.mark.parametrize("case", [plane(1e-6, 10), two_modes(1e-6)], ids=["plane", "two modes"])
def test_one_in_a_million(via, tolerance, case):
    limit_state, exact = case
    result = estimate(limit_state, via)
    assert result.pf == pytest.approx(exact, rel=tolerance)
    assert result.pf_interval == pytest.approx((exact, exact), rel=2 * tolerance)
    assert result.evaluations < 10**6 and not result.warnings


@pytest.mark.parametrize("via", ["importance", "subset"])
def test_the_observer_gets_a_weighted_sample_of_the_whole_distribution(via):
    def function(u):
        modes = np.array([stats.norm.isf(3e-4) - u[0], stats.norm.isf(1e-4) + u[1]])
        return Response(modes.min(axis=0), modes.argmin(axis=0))

    result, chunks = observed(standard(function, 2), via)
    weights = np.concatenate([response.weights for _, response in chunks]) / result.samples
    values = np.concatenate([response.values for _, response in chunks])
    u0 = np.concatenate([inputs["u0"] for inputs, _ in chunks])
    assert weights[values < 0].sum() == pytest.approx(result.pf)
    assert weights[u0 < 1].sum() == pytest.approx(stats.norm.cdf(1), abs=0.02)
    assert result.mean == pytest.approx(np.average(values, weights=weights))
    assert result.label_shares == pytest.approx({0: 0.75, 1: 0.25}, abs=0.04)


@pytest.mark.parametrize("via", ["form", "importance", "subset"])
def test_the_average_of_a_field(via):
    grid = FieldGrid(0, 2, 10, 0, 1, 6)
    su = RandomVariable(mean=20, sd=5, autocorrelation={"horizontal": 8, "vertical": 2})
    x, y = grid.centres()
    sd = 5 * np.sqrt(np.exp(-abs(x - x[:, None]) / 8 - abs(y - y[:, None]) / 2).mean())
    joint = Joint({"su": su, "load": RandomVariable(mean=9, sd=1)}, grids={"su": grid})
    limit_state = LimitState(lambda v: v["su"].mean(axis=0) - v["load"], joint)
    result = estimate(limit_state, via, samples=20_000)
    assert result.beta == pytest.approx(11 / np.hypot(sd, 1), abs=1e-6 if via == "form" else 0.04)
    if via == "form":
        assert result.importance["su"] == pytest.approx(sd**2 / (sd**2 + 1))
        assert result.design_points[0].values["su"].shape == (60,)


def test_an_error_in_the_function_reaches_the_caller_through_threads():
    with pytest.raises(ZeroDivisionError):
        estimate(standard(lambda u: 1 / 0, 1), samples=10**9, jobs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"via": "from"}, "via: .*did you mean"),
        ({"samples": 0}, "samples: "),
        ({"samples": True}, "samples: "),
        ({"seed": -1}, "seed: "),
        ({"seed": None}, "seed: "),
        ({"jobs": 0}, "jobs: "),
        ({"precision": 5}, "precision: .*0.05 for 5 %"),
        ({"precision": np.nan}, "precision: "),
        ({"via": "form", "precision": 0.1}, "precision: form draws no samples"),
        ({"via": "subset", "samples": 500}, "samples: .*2,000"),
        ({"via": "form", "starts": [[1, 2, 3]]}, "starts: .*2 finite numbers"),
        ({"observer": 3}, "observer: "),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        estimate(plane(0.1, 2)[0], **options)
