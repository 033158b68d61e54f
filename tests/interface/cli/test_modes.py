"""The commands for reinforced slopes: modes and reinforce."""

import json

from reinforced_slopes import SMALL
from typer.testing import CliRunner

from slopecal import failure_modes, load_slope
from slopecal.cli import app

# Every search costs more with each layer, and the map of `--out` makes 176 of them.
TWO_LAYERS = (
    SMALL.replace("count = 5", "count = 2")
    .replace("spacing = 1.1", "spacing = 2.2")
    .replace("mean = 20", "mean = 50")
    .replace("min_depth = 2.2, circles = 1200", "min_depth = 3, circles = 300")
)


def test_the_commands(tmp_path):
    path = tmp_path / "slope.toml"
    path.write_text('title = "$x^{ cost"\n' + TWO_LAYERS, "utf-8")
    quick = [str(path), "--method", "bishop", "--samples", "4000", "--slices", "10", "--jobs", "1"]
    data = json.loads(
        CliRunner().invoke(app, ["modes", *quick, "--json", "--out", str(tmp_path)]).stdout
    )
    assert data["reinforcement_convention"] == "active, axial" and 0 < data["system_pf"] < 1
    in_python = failure_modes(
        load_slope(path), "bishop", slices=10, samples=4000, jobs=1, circles_only=True
    )
    betas = [m["beta"] for m in data["modes"]]
    assert betas == [m.beta for m in in_python.modes] and len(set(betas) - {None}) > 1
    assert len(data["files"]) == 10
    text = CliRunner().invoke(app, ["reinforce", *quick, "--beta", "2"]).stdout
    assert "Sampling confirms" in text and "grid: length = " in text and "Both at once" in text
    path.write_text(SMALL.partition("[[reinforcement]]")[0], "utf-8")
    refused = CliRunner().invoke(app, ["modes", str(path)])
    assert refused.exit_code == 2 and "[[reinforcement]]" in refused.stderr
