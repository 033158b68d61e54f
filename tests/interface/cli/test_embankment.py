"""The command, and what it refuses."""

import json

import pytest
from embankments import CIRCLE, along, clay, run
from typer.testing import CliRunner

from slopecal import Embankment, InputError, RandomVariable, write_example
from slopecal.cli import app


@pytest.fixture
def invoke(tmp_path):
    (file,) = write_example("long_embankment", tmp_path)
    file.write_text(file.read_text("utf-8").replace('"ellipsoidal"', '"planar"'), "utf-8")

    def invoke(*more, edit=("", "")):
        file.write_text(file.read_text("utf-8").replace(*edit), "utf-8")
        usual = ["--samples", "500", "--jobs", "1", "--circle", *map(str, CIRCLE)]
        return CliRunner().invoke(app, ["embankment", str(file), *usual, *map(str, more)])

    return invoke


def test_json_and_files(invoke, tmp_path):
    data = json.loads(invoke("--json", "--out", tmp_path / "out").stdout)
    assert data["critical_width"] == pytest.approx(26.3, rel=0.01)
    assert [data["beta"], data["plane_strain_beta"]] == pytest.approx([2.375, 1.506], abs=0.003)
    assert data["critical_pf"] < data["pf_interval"][0] < data["pf"] < data["pf_interval"][1]
    assert len(data["positions"]) == len(data["profile"]["clay.cohesion"])
    drawn = {path.stem for path in (tmp_path / "out").glob("*.png")}
    assert drawn == {"beta_width", "profile", "mass", "distances", "pf_length"}
    assert json.loads((tmp_path / "out" / "result.json").read_text("utf-8"))["pf"] == data["pf"]


def test_text_says_whose_pf_each_is(invoke):
    text = invoke("--widths", "10, 20", "--distances", "5,40").stdout
    for expected in (
        "pf of the whole 500 m",
        "That one mass, by FORM",
        "Width      F   beta",
        "3.278",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("more", "edit", "message"),
    [
        ((), ("length = 500", "length = 5e7"), "embankment.length: 5e+07 needs more than"),
        ((), ("length = 500", "length = 500\nspacing = 1e-9"), "100,000 control points"),
        ((), ("length = 500", "length = 500\nspacing = 400"), "embankment.spacing"),
        ((), ('"planar"', '"round"'), "embankment.ends"),
        ((), ('"planar"', '"ellipsoidal"\nk0 = 0.5'), "only to planar ends"),
        ((), ("longitudinal = 20", "longitudinal = 20, vertical = 2"), "clay.cohesion: can vary"),
        ((), ("cov = 0.25", "cov = 0"), "nothing is random"),
        (("--widths", "900"), ("", ""), "cannot exceed the length"),
        (("--widths", "wide"), ("", ""), "must be numbers"),
        (("--distances", "0 nan"), ("", ""), "above 0"),
        (("--distances", "5"), ("longitudinal = 20", ""), "varies along the length"),
    ],
)
def test_bad_input_exits_with_its_cause(invoke, more, edit, message):
    result = invoke(*more, edit=edit)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"embankment": None}, "add .embankment."),
        ({"embankment": Embankment(length=8, ends="ellipsoidal")}, "no room for two"),
        ({"embankment": Embankment(length=90, ends="ellipsoidal", spacing=1e-3)}, "in one ellip"),
        ({"reinforcement": [{"start": (2, 1), "length": 9, "strength": 30}]}, "not modelled"),
        ({"model_error": along(1, 0.1)}, "whole mass"),
    ],
)
def test_what_cannot_be_modelled_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run(clay().replace(**changes))


def test_a_field_cannot_be_correlated_with_a_constant():
    pair = {"between": ("soil.cohesion", "soil.unit_weight"), "rho": 0.5}
    slope = clay(soil={"unit_weight": RandomVariable(mean=20, cov=0.05)})
    with pytest.raises(InputError, match="give both the same autocorrelation"):
        run(slope.replace(correlations=[pair]))


def test_sparse_control_points_are_warned_of():
    assert any("too sparse" in warning for warning in run(clay(spacing=25)).warnings)
    found = run(clay(spacing=5), distances=[5, 20])
    assert [row.beta is None for row in found.study] == [True, False]
    assert "no answer at a distance of 5" in found.warnings[-1]
    assert run(clay(length=5000), samples=1, widths=[5000]).widths[0].beta is None
