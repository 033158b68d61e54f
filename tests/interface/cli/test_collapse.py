import json
from xml.etree import ElementTree

import numpy as np
import pytest
from slopes import CASES, simple
from typer.testing import CliRunner

from slopecal import collapse, write_vtk
from slopecal.cli import app

SLOPE = str(CASES / "acads_1a.toml")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_command_gives_f_with_progress_and_files(tmp_path):
    files = ["--plot", tmp_path / "a.png", "--vtk", tmp_path / "a.vtk"]
    result = run("collapse", SLOPE, "--elements", "1e3", "--json", *files)
    record = json.loads(result.stdout)
    assert record["factor_of_safety"] == pytest.approx(0.985, rel=0.02)
    assert 0 < record["mesh_error"] < 0.03
    assert f"Mesh of {record['elements']:,} elements" in result.stderr
    assert f"CELL_TYPES {record['elements']}\n" in (tmp_path / "a.vtk").read_text()
    assert (tmp_path / "a.png").stat().st_size > 10_000


def test_a_bad_file_name_is_refused_before_the_job():
    result = run("collapse", SLOPE, "--vtk", "a.txt")
    assert result.exit_code == 2
    assert result.stderr == "Error: a.txt: must end in .vtu or .vtk\n"


def test_a_solid_is_written_across_its_whole_width(tmp_path):
    result = collapse(simple(depth=2, height=5, cohesion=25), width=20, elements=100)
    tree = ElementTree.parse(write_vtk(result, tmp_path / "a.vtu"))
    arrays = {a.get("Name"): np.array(a.text.split(), float) for a in tree.iter("DataArray")}
    points, velocity = arrays["points"].reshape(-1, 3), arrays["velocity"].reshape(-1, 3)
    wedges = points[arrays["connectivity"].astype(int).reshape(-1, 6)]
    volumes = 0.5 * np.linalg.det(wedges[:, 1:4] - wedges[:, :1])
    x, y = np.array(result.slope.geometry.profile).T
    assert -volumes.sum() == pytest.approx(20 * np.trapezoid(y + 2, x))
    assert len(wedges) == 2 * result.elements == len(arrays["shear"])
    assert not velocity[abs(points[:, 2]) == 10].any()
    assert arrays["dissipation"].sum() == pytest.approx(1)
