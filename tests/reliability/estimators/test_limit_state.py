"""What a limit state refuses."""

import pytest
from standard_normal import standard

from slopecal.reliability.estimators.dispatch import design_point, estimate
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError


@pytest.mark.parametrize(
    "function", [lambda u: 1.0, lambda u: u, lambda u: u[0] > 0, lambda u: Response(u[0], u[0])]
)
def test_a_function_with_the_wrong_kind_of_answer_is_refused(function):
    with pytest.raises(InputError, match="function: must return one"):
        estimate(standard(function, 2), samples=10)


def test_nothing_random_is_refused():
    joint = Joint({"a": RandomVariable(mean=1, cov=0)})
    for call in (estimate, design_point):
        with pytest.raises(InputError, match="nothing is random"):
            call(LimitState(lambda x: x["a"], joint))
