import numpy as np
import pytest

from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError

NORMAL = RandomVariable(mean=10, sd=2)
GRID = FieldGrid(-3, 2, 5, 1, 0.5, 4)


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
