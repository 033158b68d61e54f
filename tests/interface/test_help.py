"""`help` on a public name describes all of its arguments, keys or attributes, in numpydoc form."""

import dataclasses
import doctest
import inspect
import re

import pytest

import slopecal
from slopecal.stability.model.inputs import Input
from slopecal.stability.results import Result

PUBLIC = {name: getattr(slopecal, name) for name in slopecal.__all__}
WITH_EXAMPLES = (
    *("analyze", "probability_of_failure", "parametric_study", "calibrate", "check_design"),
    *("estimate", "site_data", "site_statistics", "load_slope", "Slope", "Layer", "Geometry"),
    *("RandomVariable", "Sweep"),
)
HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
ENTRY = re.compile(r"^\**(\w+(?:, \w+)*) : .+\n {4}\S", re.MULTILINE)


def sections(thing):
    parts = HEADING.split(inspect.cleandoc(thing.__doc__ or "") + "\n")
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(thing, *headings):
    """The names that have a type and a description under these headings."""
    text = "".join(sections(thing).get(heading, "") for heading in headings)
    return {name for names in ENTRY.findall(text) for name in names.split(", ")}


def arguments(thing):
    if inspect.isclass(thing) and issubclass(thing, Input):
        return set(thing.model_fields)
    if dataclasses.is_dataclass(thing):
        return {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
    if inspect.isclass(thing) and "__init__" not in vars(thing):
        return set()
    return set(inspect.signature(thing).parameters)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_described(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    if inspect.isclass(thing):
        # A subclass need not repeat what its public base describes.
        bases = [base for base in thing.__mro__ if base in PUBLIC.values()]
        found = set().union(*(described(base, "Parameters", "Attributes") for base in bases))
        assert arguments(thing) - found == set()
        assert described(thing, "Parameters") - arguments(thing) == set()
    else:
        assert described(thing, "Parameters") == arguments(thing)
        assert "Returns" in sections(thing) or inspect.signature(thing).return_annotation is None


def test_an_argument_that_is_left_out_is_noticed():
    def weigh(height, width):
        """A weight.

        Parameters
        ----------
        height : float
            In m.
        """

    assert arguments(weigh) - described(weigh, "Parameters") == {"width"}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_main_names_have_an_example(name):
    assert ">>>" in sections(PUBLIC[name]).get("Examples", "")


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in (PUBLIC[name].__doc__ or "")])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(
    "name",
    [
        *("Analysis", "Estimate", "SlopeReliability", "Study", "Calibration", "SweepStatus"),
        *("DesignCheck", "SiteData", "FailureModes", "ReinforcementDesign"),
        "EmbankmentReliability",
    ],
)
def test_a_result_shows_a_summary(name):
    assert PUBLIC[name].__repr__ is Result.__repr__
    assert PUBLIC[name]._summary is not Result._summary
