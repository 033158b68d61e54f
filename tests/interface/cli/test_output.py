"""What every command does with warnings."""

import json
import warnings

import pytest

from slopecal import InputWarning
from slopecal.cli.output import command
from slopecal.stability.findings import Finding


def test_each_warning_is_printed_once_with_its_code_in_the_same_order(capsys):
    of_the_file = Finding("The file is odd.", "odd_file")
    of_the_result = Finding("The slope is odd.", "odd_slope")
    with command(as_json=True, compiles=False) as reply:
        warnings.warn(of_the_file, InputWarning, stacklevel=1)
        reply.show({"pf": 0.1}, ["text"], [of_the_result, of_the_file, "A plain sentence."])
    assert json.loads(capsys.readouterr().out) == {
        "pf": 0.1,
        "warnings": ["The file is odd.", "The slope is odd.", "A plain sentence."],
        "warning_codes": ["odd_file", "odd_slope", "other"],
    }


def test_other_kinds_of_warning_are_left_to_python(capsys):
    with pytest.warns(FutureWarning), command(as_json=True, compiles=False) as reply:
        warnings.warn("A library will change.", FutureWarning, stacklevel=1)
        reply.show({}, [])
    assert json.loads(capsys.readouterr().out) == {"warnings": [], "warning_codes": []}


def test_text_keeps_its_line_breaks_and_no_other_control_character(capsys):
    with command(compiles=False) as reply:
        reply.show({}, ["one\ntwo\x1b[2J"], ["Mind\rthis."])
    assert capsys.readouterr().out == "one\ntwo [2J\nWarning: Mind this.\n"
