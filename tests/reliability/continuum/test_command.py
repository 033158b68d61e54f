import json

import pytest
from typer.testing import CliRunner

from slopecal import write_example
from slopecal.cli import app

pytestmark = pytest.mark.usefixtures("coarse_meshes")


def run(folder, *options):
    (slope,) = write_example("long_embankment", folder)
    arguments = ["reliability", slope, "--method", "collapse", *options]
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_form_is_the_default_and_the_mechanism_is_drawn(tmp_path):
    result = run(tmp_path, "--json", "--out", tmp_path / "out", "--report", tmp_path / "a.html")
    found = json.loads(result.stdout)
    assert (found["via"], found["method"]) == ("form", "collapse")
    assert found["beta"] == pytest.approx((1 - 1 / found["factor_of_safety"]) / 0.25, abs=0.005)
    assert (tmp_path / "out" / "mechanism.png").exists()
    assert "Strength reduction" in (tmp_path / "a.html").read_text("utf-8")


def test_sampling_says_first_how_long_it_will_take(tmp_path):
    result = run(tmp_path, "--via", "mc", "--samples", 8)
    assert result.stderr.index("8 strength reductions will take") < result.stderr.index("8 of 8")
    assert "By mc and strength reduction, 8 samples" in result.stdout
