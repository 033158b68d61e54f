"""What a reader sees of an `Estimate`: its summary and its warnings."""

import numpy as np
import pytest
from standard_normal import AWKWARD, plane, standard, two_modes

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.dispatch import design_point, estimate
from slopecal.reliability.estimators.estimate import Estimate, not_converged
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.findings import cov_of_zero_mean, unreachable_correlation
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.findings import as_sentence, code_of


def test_the_summary_of_a_sampled_estimate():
    result = Estimate("mc", 0.0123, (0.0111, 0.0135), 2.2476, 1.5, 0.25, samples=100_000)
    assert repr(result).splitlines() == [
        "Estimate",
        "  Estimator: mc",
        "  pf: 0.0123",
        "  95 % interval: 0.0111 to 0.0135",
        "  beta: 2.248",
        "  Mean and sd: 1.5 and 0.25",
        "  Samples: 100,000",
        "  Status: ok",
    ]


def test_the_summary_says_why_there_is_no_pf():
    result = not_converged("form", "it is flat")
    assert repr(result).splitlines()[2:] == [
        "  pf: -",
        "  beta: -",
        "  Status: not converged",
        "  Warning: form gives no pf, because it is flat; use a sampling estimator",
    ]
    assert result.warning_codes == ("estimator_not_converged",)
    assert result.warnings[0].values["reason"] == "it is flat"


@pytest.mark.parametrize(
    ("clause", "opening"),
    [
        (findings.few_failures(3, 1000), "Only 3 of"),
        (findings.unsolved_samples(3, 1000), "3 of"),
        (findings.estimator_not_converged("sorm", "it is flat"), "sorm gives"),
        (findings.all_samples_failed(0.99), "pf cannot"),
        (findings.few_effective_samples(12), "pf rests"),
        (findings.several_design_points(2, 0.01, 0.02), "pf is"),
        (cov_of_zero_mean("fill.ru"), "fill.ru has"),
        (unreachable_correlation("a", "b", -1, -0.5), "The distributions"),
        ("a caller's own note", "A caller's"),
    ],
)
def test_a_sentence_has_a_capital_unless_it_starts_with_a_name(clause, opening):
    sentence = as_sentence(clause)
    assert sentence.startswith(opening)
    assert sentence[1:] == f"{clause[1:]}."
    assert sentence.code == code_of(clause)


def test_the_summary_of_a_design_point_holds_no_arrays():
    variables = {"load": RandomVariable(mean=10, sd=3), "su": RandomVariable(mean=20, sd=4)}
    joint = Joint(variables, grids={"su": FieldGrid(0, 1, 50)})
    point = design_point(LimitState(lambda x: x["su"].mean(axis=0) - x["load"], joint))
    assert repr(point).splitlines() == [
        "DesignPoint",
        "  beta: 2.000",
        "  Converged: yes",
        "  su: a field of 50 cells (importance 0.64)",
        "  load: 13.6 (importance 0.36)",
    ]


def test_the_summary_of_a_design_point_says_why_it_did_not_converge():
    point = design_point(standard(lambda u: np.nan * u[0], 1))
    assert repr(point).endswith("Converged: no, because the function has no value at the medians")


@pytest.mark.parametrize(
    ("limit_state", "via", "code"),
    [
        (plane(1e-3, 2)[0], "mc", "few_failures"),
        (standard(lambda u: 9 + u[0], 1), "mc", "no_failures"),
        (standard(lambda u: u[0] - 9, 1), "mc", "all_samples_failed"),
        (standard(lambda u: np.where(u[0] > 1, np.nan, u[0]), 1), "mc", "unsolved_samples"),
        (standard(lambda u: np.where(u[0] > 1, np.inf, u[0]), 1), "mc", "infinite_samples"),
        (two_modes(1e-3)[0], "form", "several_design_points"),
        (standard(AWKWARD["floor"], 2), "form", "design_point_on_kink"),
        (standard(AWKWARD["sharply convex"], 2), "sorm", "large_curvature_correction"),
    ],
)
def test_a_warning_reaches_the_result_with_its_code(limit_state, via, code):
    assert estimate(limit_state, via, samples=4000).warning_codes == (code,)
