"""A search over circles looks at other shapes, and says when they are lower."""

import pytest
from seamed_slopes import seamed
from slopes import case, simple

from slopecal import Circle, RandomVariable, analyze
from slopecal.stability.other_shapes import is_one_uniform_soil


@pytest.mark.parametrize("method", ["spencer", "bishop", "ordinary"])
def test_the_circle_is_returned_with_the_f_of_any_shape(method):
    found = analyze(seamed("james_bay"), method)
    circles = analyze(seamed("james_bay"), method, circles_only=True)
    assert isinstance(found.surface, Circle)
    assert found.factor_of_safety == circles.factor_of_safety
    assert found.noncircular_factor_of_safety == pytest.approx(1.1454, rel=0.005)
    assert found.warning_codes[0] == "noncircular_lower"
    assert (circles.other_shapes, circles.noncircular_factor_of_safety) == (None, None)


def with_seam_friction(friction_angle):
    till, seam, rock = seamed("hidden_seam").layers
    layers = [till, seam.replace(friction_angle=friction_angle), rock]
    return seamed("hidden_seam").replace(layers=layers)


def test_a_seam_that_matters_only_when_weak_is_found():
    uncertain = RandomVariable(mean=30, cov=0.4, distribution="lognormal")
    found = analyze(with_seam_friction(uncertain), "bishop")
    assert found.other_shapes.weak == ("seam",)
    assert found.warning_codes[0] == "noncircular_lower_when_weak"
    assert analyze(with_seam_friction(30), "bishop").other_shapes is None


def test_one_uniform_soil_gets_no_look():
    assert analyze(case("cho_2010_undrained"), "bishop").other_shapes is None


def test_what_counts_as_one_uniform_soil():
    def in_two(slope):
        (soil,) = slope.layers
        return slope.replace(layers=[soil, soil.replace(name="lower", top=3)])

    assert is_one_uniform_soil(in_two(simple(cohesion=30)))
    assert not is_one_uniform_soil(in_two(simple(cohesion=RandomVariable(mean=30, cov=0.2))))
    assert not is_one_uniform_soil(simple(cohesion=30, cohesion_gradient=1, cohesion_datum=10))
