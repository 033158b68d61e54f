"""The layers load as a slope, the histograms show the data, and the command gives both."""

import csv
import io
import json
import math
from importlib.resources import files

import numpy as np
import pytest
from typer.testing import CliRunner

from slopecal.calibration.site.statistics import DesignBasis
from slopecal.cli import app
from slopecal.files.lab.layers import layers_text
from slopecal.files.lab.reader import site_data
from slopecal.files.slope_file import load_slope
from slopecal.plots.histograms import histograms
from slopecal.plots.style import save
from slopecal.reliability.variables.nataf import nataf
from slopecal.stability.model.inputs import InputError

EXAMPLE = str(files("slopecal.examples") / "site_lab.csv")


@pytest.fixture
def paste(tmp_path):
    def paste(text):
        head = 'units = "si"\n[geometry]\nheight = 8\nslope = "2H:1V"\ndepth = 4\n'
        path = tmp_path / "slope.toml"
        path.write_text(head + text.replace("# SUPPLY top =", "top = 0 #"), encoding="utf-8")
        return load_slope(path)

    return paste


def test_the_example_pastes_into_a_slope(paste):
    data = site_data(EXAMPLE)
    slope, c = paste(layers_text(data)), data.groups[0]
    assert slope.names("layers") == ["fill", "clay"]
    written = slope.layers[0].cohesion
    assert (written.mean, written.cov) == pytest.approx((c.mean, c.design_cov), rel=2e-3)
    rhos = [found.rho for found in data.correlations]
    assert [pair.rho for pair in slope.correlations] == pytest.approx(rhos, abs=0.005)
    clay = paste(layers_text(data, "undrained")).layers[1]
    assert (round(clay.cohesion.mean), clay.friction_angle) == (59, 0)


def test_awkward_names_stay_text(read, paste, tmp_path):
    names = [
        'a "b" \\n',
        "x]] # y",
        "$\\frac$",
        "a.b",
        "é\U0001faa8",
        "seismic",
        "z" * 300,
        "q\x07",
    ]
    rows = [(name, i, 30 - i, 19) for name in names for i in range(1, 7)]
    csv.writer(text := io.StringIO()).writerows([("stratum", "c", "phi", "gamma"), *rows])
    data = read(text.getvalue())
    slope = paste(layers_text(data))
    assert slope.names("layers") == [*names[:5], "seismic 2", "z" * 190, "q "]
    assert slope.correlations[0].between[0] == f"{names[0]}.cohesion"
    one = read("stratum,su\n" + "".join(f"$\\frac$,{i}\n" for i in (1, 2, 4)))
    assert save(histograms(one), tmp_path / "names.svg").stat().st_size


def test_the_correlation_is_one_that_the_distributions_allow(read, paste):
    rows = "".join(f"{c},{40 - c / 4},19\n" for c in (1, 2, 3, 4, 6, 9, 20, 60))
    slope = paste(layers_text(read("c,phi,gamma\n" + rows)))
    layer, rho = slope.layers[0], slope.correlations[0].rho
    found = nataf({"c": layer.cohesion, "p": layer.friction_angle}, {frozenset("cp"): rho})
    assert -0.9 < rho < -0.5
    assert found.correlation[0, 1] == pytest.approx(rho)


def test_weak_evidence_gives_no_correlation_but_model_error_does(read, paste):
    text = "c,phi,gamma\n5,30,19\n6,28,19\n8,27,19\n"
    assert not paste(layers_text(read(text))).correlations
    slope = paste(layers_text(read(text, design=DesignBasis(model_cov=0.1))))
    covs = slope.layers[0].cohesion.cov * slope.layers[0].friction_angle.cov
    assert slope.correlations[0].rho == pytest.approx(0.1**2 / covs, abs=0.01)


def test_nothing_unmeasured_is_invented(read, paste):
    text = layers_text(read("stratum,su\nclay,40\n"))
    assert "SUPPLY unit_weight" in text and "SUPPLY a cov" in text
    with pytest.raises(InputError, match="unit_weight"):
        paste(text)


def test_the_curves_have_the_area_of_the_bars():
    data = site_data(EXAMPLE)
    axes = histograms(data).axes[1]
    assert sum(bar.get_height() for bar in axes.patches) == data.groups[1].n
    for line in axes.lines:
        x, y = line.get_data()
        area = np.sum(y) * (x[1] - x[0])
        assert area == pytest.approx(data.groups[1].n * axes.patches[0].get_width(), rel=0.01)


def run(*arguments):
    return CliRunner().invoke(app, ["site-data", *map(str, arguments)])


def test_the_command(tmp_path):
    reply = json.loads(run(EXAMPLE, "--pool", "--json", "--out", tmp_path).stdout)
    group = reply["groups"][0]
    assert (group["stratum"], group["test"], group["property"]) == ("all", "shear box", "cohesion")
    assert (group["n"], group["distribution"]) == (24, "lognormal")
    assert group["cov_of_mean"] == pytest.approx(group["sd"] / group["mean"] / math.sqrt(24))
    assert (tmp_path / "layers.toml").read_text(encoding="utf-8") == reply["layers"]
    assert (tmp_path / "histograms.png").read_bytes().startswith(b"\x89PNG")
    assert "[[layers]]" in run(EXAMPLE).stdout
    assert "167.1" in run("--typical", "--units", "us").stdout


@pytest.mark.parametrize(("weight", "warned"), [("19", False), ("", True)])
def test_incomplete_layers_are_warned_of_whatever_the_strata_are_called(tmp_path, weight, warned):
    path = tmp_path / "lab.csv"
    path.write_text(f"stratum,phi,gamma\n# SUPPLY,30,{weight}\n# SUPPLY,33,{weight}\n", "utf-8")
    assert ("layers lack" in run(path, "--json").stdout) == warned


def test_the_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "statistics.csv").write_bytes(b"su\n40\n")
    assert run(path, "--out", tmp_path).exit_code == 2
    assert path.read_bytes() == b"su\n40\n"


def test_the_summary_is_short_however_many_groups_there_are(read):
    text = repr(read("stratum,su (kPa)\n" + "".join(f"s{i},40\ns{i},60\n" for i in range(50))))
    assert "s0, unspecified, su: n 2, mean 50, design COV 0.346" in text
    assert "More groups: 38" in text and "Warning: Groups with under 5" in text
    assert len(text.splitlines()) < 20


def test_groups_and_envelopes_have_summaries():
    data = site_data(EXAMPLE)
    assert "fill, shear box\n  Property: cohesion" in repr(data.groups[0])
    assert "BH1 S1 at 3.5 (peak)" in repr(data.envelopes[0])
