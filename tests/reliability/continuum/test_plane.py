import math
import pickle

import numpy as np
import pytest
from scipy.stats import norm
from slopes import case, simple

from slopecal import InputError, InputWarning, RandomVariable, collapse, probability_of_failure
from slopecal.reliability.continuum import dispatch

pytestmark = pytest.mark.usefixtures("coarse_meshes")


def lognormal(mean, cov, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def test_form_is_the_default_and_is_exact_where_f_is_a_product():
    slope = simple(depth=3, cohesion=lognormal(50, 0.2), unit_weight=lognormal(20, 0.1))
    found = probability_of_failure(slope.replace(model_error=lognormal(1, 0.05)), method="collapse")
    c, weight, error = np.log1p(np.square([0.2, 0.1, 0.05]))
    log_median = math.log(found.at_means.factor_of_safety) + (weight - c - error) / 2
    assert found.via == "form"
    assert found.beta == pytest.approx(log_median / math.sqrt(c + weight + error), abs=0.005)
    assert found.importance["soil.cohesion"] == pytest.approx(c / (c + weight + error), abs=0.005)


def test_both_modes_are_found_and_each_design_point_collapses():
    slope = case("two_modes")
    found = probability_of_failure(slope, method="collapse")
    governing = [max(point.importance, key=point.importance.get) for point in found.design_points]
    assert governing == ["fill.tan_phi", "clay.cohesion"]
    assert "several_design_points" in found.warning_codes
    for point in found.design_points:
        fill, clay = slope.layers
        fill = fill.replace(**{key: point.values[f"fill.{key}"] for key in ("cohesion", "tan_phi")})
        layers = [fill, clay.replace(cohesion=point.values["clay.cohesion"])]
        again = collapse(slope.replace(layers=layers), elements=600)
        assert again.factor_of_safety == pytest.approx(1, abs=0.005)


def test_a_field_agrees_with_slices():
    strength = lognormal(25, 0.3, autocorrelation={"vertical": 2})
    slope = simple(height=5, depth=2, cohesion=strength)
    slices = probability_of_failure(slope, "form", "bishop", surface="search", circles_only=True)
    found = probability_of_failure(slope, method="collapse")
    assert found.beta == pytest.approx(slices.beta, rel=0.08)


def test_each_sample_has_its_own_f_and_a_long_run_says_so_first(monkeypatch):
    monkeypatch.setattr(dispatch, "_LONG", 0.0)
    slope = simple(depth=3, cohesion=lognormal(40, 0.2))
    with pytest.warns(InputWarning, match="10 strength reductions will take"):
        found = probability_of_failure(slope, "mc", "collapse", samples=10)
    samples = found.digest.first
    expected = found.at_means.factor_of_safety * samples["soil.cohesion"] / 40
    assert samples["factor_of_safety"] == pytest.approx(expected, rel=0.004)
    assert (found.via, found.pf) == ("mc", np.mean(expected < 1))


def test_importance_sampling_draws_around_the_design_point():
    slope = simple(depth=3, cohesion=RandomVariable(mean=70, sd=10))
    found = probability_of_failure(slope, "importance", "collapse", samples=24)
    low, high = found.pf_interval
    assert 0 < low < norm.cdf(70 / found.at_means.factor_of_safety, 70, 10) < high < 0.01


def test_a_slope_with_no_f_has_no_pf():
    found = probability_of_failure(case("congress_street"), method="collapse")
    assert (found.pf, found.status) == (None, "not converged")
    assert "collapses_at_any_strength" in found.warning_codes


@pytest.mark.parametrize("options", [{"via": "sorm"}, {"circle": (5, 20, 20)}, {"slices": 30}])
def test_what_does_not_apply_is_refused(options):
    with pytest.raises(InputError) as error:
        probability_of_failure(case("two_modes"), method="collapse", **options)
    assert error.value.key in options


def test_the_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(probability_of_failure)) is probability_of_failure
