"""What an analysis reports of progressive failure."""

import json

import numpy as np
import pytest
from drawn_slopes import CLAY_CIRCLE, CLAY_GROUND, softening_clay
from typer.testing import CliRunner

from slopecal import analyze, write_example
from slopecal.cli import app
from slopecal.plots.section import analysis_figure


def test_a_mirrored_slope_softens_in_the_mirrored_place():
    left = analyze(softening_clay(), circle=CLAY_CIRCLE)
    right = analyze(
        softening_clay([[-x, y] for x, y in CLAY_GROUND[::-1]]),
        circle=(-CLAY_CIRCLE[0], *CLAY_CIRCLE[1:]),
    )
    assert right.factor_of_safety == pytest.approx(left.factor_of_safety)
    ((a, b),) = left.progressive.softened
    assert right.progressive.softened[0] == pytest.approx((-b, -a))
    x = left.slices["x"]
    assert np.array_equal(left.slices["softened"], (a < x) & (x < b))


def test_a_blend_that_hides_a_local_loss_is_warned_of():
    brittle = (
        softening_clay()
        .layers[0]
        .replace(cohesion=40, residual_cohesion=0, residual_friction_angle=8)
    )
    tough = brittle.replace(name="tough", top=3, residual_cohesion=40, residual_friction_angle=20)
    found = analyze(softening_clay(tables={"layers": [brittle, tough]}), circle=CLAY_CIRCLE)
    assert found.progressive.factor_of_safety_by_slices < found.factor_of_safety / 1.05
    assert any("each slice at its own strength" in warning for warning in found.warnings)
    assert "softening_understated" in found.warning_codes


def test_the_command_reports_and_draws_the_softened_part(tmp_path):
    path, table = write_example("softening_progressive", tmp_path)[0], tmp_path / "slices.csv"
    command = ["analyze", str(path), "--circle", *map(str, CLAY_CIRCLE), "--table", str(table)]
    data = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    ((a, b),) = data["progressive"]["softened"]
    text = CliRunner().invoke(app, command).stdout
    assert f"Residual factor: {data['residual_factor']:.3f}, by progressive failure" in text
    assert f"x = {a:.2f} to {b:.2f}" in text
    assert "softened" in table.read_text("utf-8-sig").splitlines()[0]
    found = analyze(softening_clay(), circle=CLAY_CIRCLE)
    (band,) = [x for x in analysis_figure(found).axes[0].lines if "Softened" in x.get_label()]
    assert band.get_xdata()[[0, -1]] == pytest.approx(found.progressive.softened[0])


def test_the_summary_gives_the_residual_factor():
    failure = analyze(softening_clay(), "bishop", circle=CLAY_CIRCLE).progressive
    assert f"Residual factor: {failure.residual_factor:.3f}" in repr(failure)
    assert f"F at the peak strength: {failure.peak_factor_of_safety:.3f}" in repr(failure)
