"""A finding is a sentence that keeps its code and values wherever it goes."""

import copy
import json
import pickle
from dataclasses import dataclass

import pytest

from slopecal.stability import findings
from slopecal.stability.findings import as_clause, code_of, finding, reworded
from slopecal.stability.results import WarnedResult


@pytest.fixture
def too_steep(monkeypatch):
    monkeypatch.setattr(findings, "KINDS", {})

    @finding
    def too_steep(angle):
        return f"The face stands at {angle:g} degrees."

    return too_steep


def test_a_finding_is_its_sentence(too_steep):
    assert too_steep(80) == "The face stands at 80 degrees."
    assert json.dumps([too_steep(80)]) == '["The face stands at 80 degrees."]'


@pytest.mark.parametrize(
    "passed_on",
    [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f)), as_clause, lambda f: reworded(f, "x")],
)
def test_the_code_and_values_survive(too_steep, passed_on):
    found = passed_on(too_steep(80))
    assert (found.code, found.values) == ("too_steep", {"angle": 80})
    assert too_steep.matches(found)


def test_the_same_words_alone_are_not_the_finding(too_steep):
    words = "The face stands at 80 degrees."
    assert code_of(words) == "other"
    assert not too_steep.matches(words)


def test_two_modules_cannot_declare_one_code(too_steep):
    def twin():
        return ""

    twin.__name__, twin.__module__ = "too_steep", "elsewhere"
    with pytest.raises(ValueError, match="already declared"):
        finding(twin)


@dataclass(frozen=True, repr=False)
class Named(WarnedResult):
    name: str
    warnings: tuple = ()

    def _summary(self):
        return [("Name", self.name)]


def test_a_summary_keeps_a_name_as_text(too_steep):
    result = Named("<b>\x1b[2J", (too_steep(80),))
    assert result.warning_codes == ("too_steep",)
    assert repr(result) == "Named\n  Name: <b> [2J\n  Warning: The face stands at 80 degrees."
    assert "&lt;b&gt;" in result._repr_html_()


def test_a_summary_counts_the_warnings_that_it_leaves_out(too_steep):
    assert repr(Named("", tuple(map(too_steep, range(20))))).endswith("12 more in .warnings")
