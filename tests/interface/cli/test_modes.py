"""The commands for reinforced slopes: modes and reinforce."""

import json

from reinforced_slopes import SMALL, small_modes
from typer.testing import CliRunner

from slopecal.cli import app


def test_the_commands(tmp_path):
    path = tmp_path / "slope.toml"
    path.write_text('title = "$x^{ cost"\n' + SMALL, "utf-8")
    quick = [str(path), "--method", "bishop", "--samples", "4000", "--jobs", "1"]
    data = json.loads(
        CliRunner().invoke(app, ["modes", *quick, "--json", "--out", str(tmp_path)]).stdout
    )
    assert data["reinforcement_convention"] == "active, axial" and 0 < data["system_pf"] < 1
    assert [m["beta"] for m in data["modes"]] == [m.beta for m in small_modes().modes]
    assert len(data["files"]) == 10
    text = CliRunner().invoke(app, ["reinforce", *quick, "--beta", "2"]).stdout
    assert "Sampling confirms" in text and "grid: length = " in text and "Both at once" in text
    path.write_text(SMALL.partition("[[reinforcement]]")[0], "utf-8")
    refused = CliRunner().invoke(app, ["modes", str(path)])
    assert refused.exit_code == 2 and "[[reinforcement]]" in refused.stderr
