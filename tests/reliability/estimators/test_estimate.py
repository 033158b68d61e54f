"""What a reader sees of an `Estimate`: its summary and its warnings."""

import pytest

from slopecal.reliability.estimators import findings
from slopecal.reliability.estimators.estimate import Estimate, not_converged
from slopecal.reliability.variables.findings import cov_of_zero_mean, unreachable_correlation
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
