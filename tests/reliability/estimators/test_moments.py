import numpy as np
import pytest
from scipy import stats
from standard_normal import standard

from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.steps import SteppedLimitState
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

VARIABLES = {
    "a": RandomVariable(mean=2, sd=0.3, distribution="lognormal"),
    "k": RandomVariable(mean=0.5, sd=0),
    "b": RandomVariable(mean=1, sd=0.2),
}
BOTH = pytest.mark.parametrize("via", ["fosm", "pem"])


@BOTH
@pytest.mark.parametrize("rho", [0, -0.4, 0.7])
def test_a_linear_function_has_its_exact_moments(via, rho):
    joint = Joint(VARIABLES, {("a", "b"): rho})
    result = estimate(LimitState(lambda x: x["a"] - 2 * x["b"] + 4 * x["k"], joint, 1), via)
    sd = np.sqrt(0.09 + 0.16 - 2 * rho * 0.3 * 0.4)
    assert (result.mean, result.sd, result.beta) == pytest.approx((2, sd, 1 / sd))
    assert result.pf == pytest.approx(stats.norm.sf(1 / sd))
    lognormal = RandomVariable(mean=2, sd=sd, distribution="lognormal")
    assert lognormal.from_normal(-result.beta_lognormal) == pytest.approx(1)
    assert result.pf_lognormal == pytest.approx(stats.norm.sf(result.beta_lognormal))
    assert result.evaluations == {"fosm": 5, "pem": 4}[via]


def test_the_taylor_series_steps_one_sd_each_way():
    result = estimate(LimitState(lambda x: x["a"] / x["b"], Joint(VARIABLES)), "fosm")
    halves = np.array([2.3 - 1.7, 2 / 1.2 - 2 / 0.8]) / 2
    assert (result.mean, result.sd) == pytest.approx((2, np.hypot(*halves)))
    assert list(result.importance.values()) == pytest.approx(halves**2 / sum(halves**2))
    assert result.beta_lognormal is None


def test_point_estimates_see_the_mean_of_a_product():
    joint = Joint(VARIABLES, {("a", "b"): -0.5})
    result = estimate(LimitState(lambda x: x["a"] * x["b"], joint), "pem")
    assert result.mean == pytest.approx(2 - 0.5 * 0.3 * 0.2)


@BOTH
def test_truncated_variables_use_their_true_moments(via):
    joint = Joint({"a": RandomVariable(mean=0, sd=1, min=0)})
    result = estimate(LimitState(lambda x: x["a"], joint), via)
    assert (result.mean, result.sd) == pytest.approx((stats.halfnorm.mean(), stats.halfnorm.std()))


@BOTH
@pytest.mark.parametrize(
    ("function", "reason"),
    [(lambda u: np.where(u[0] > 0, np.nan, 1), "no finite"), (lambda u: u[0] ** 2, "no variance")],
)
def test_useless_points_give_no_pf(via, function, reason):
    result = estimate(standard(function, 2), via)
    assert (result.pf, result.beta, result.converged) == (None, None, False)
    assert reason in result.warnings[-1]
    assert (result.unsolved > 0) == (reason == "no finite")


def test_negative_weights_are_warned_of():
    pairs = dict.fromkeys([("a", "b"), ("a", "c"), ("b", "c")], -0.45)
    joint = Joint(dict.fromkeys("abc", VARIABLES["b"]), pairs)
    assert "negative weight" in estimate(LimitState(lambda x: x["a"], joint), "pem").warnings[0]


@BOTH
def test_fields_are_refused(via):
    joint = Joint(VARIABLES, grids={"b": FieldGrid(0, 1, 3)})
    with pytest.raises(InputError, match="random field b; use form"):
        estimate(LimitState(lambda x: x["a"], joint), via)


def test_too_many_point_estimates_are_refused():
    with pytest.raises(InputError, match=r"2\^17 points"):
        estimate(standard(lambda u: u[0], 17), "pem")


@pytest.mark.parametrize("via", ["fosm", "pem"])
def test_moments_of_a_function_with_steps_carry_a_warning(via):
    joint = Joint({"x": RandomVariable(mean=3, sd=1)})
    smooth, stepped = (kind(lambda v: v["x"], joint) for kind in (LimitState, SteppedLimitState))
    assert "moments_miss_a_jump" in estimate(stepped, via).warning_codes
    assert "moments_miss_a_jump" not in estimate(smooth, via).warning_codes
