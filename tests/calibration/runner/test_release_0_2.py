"""Files with what release 0.2.0 added, which every later one must open. Never make them again."""

import shutil
import tomllib
from pathlib import Path

import pytest

from slopecal import analyze, calibrate, load_factors, load_hazard, load_slope, load_sweep
from slopecal.files.slope_file import slope_from_tables

KEPT = Path(__file__).with_name("release_0_2")
# A circle on each slope, and the F that the release gave it by Spencer's method.
CIRCLES = {
    "zones.toml": ((6, 12, 17), 1.987),
    "water.toml": ((25, 9, 14), 1.812),
    "field.toml": ((13, 12, 14), 2.185),
    "drawdown.toml": ((100, 250, 245), 1.433),
}
PSI = [0.93053, None, 0.93426, None, 0.80238, None]
SHAPES = ["circles", "circles", "any", "any", "circles", "circles"]
NOTE_CODES = [
    "psi_for_nominal_values",
    "target_needs_more_samples; psi_for_nominal_values",
    "",
    "target_needs_more_samples",
    "raised_to_zero; lower_on_other_shapes",
    "target_needs_more_samples; lower_on_other_shapes",
]


@pytest.fixture
def results(tmp_path):
    return shutil.copytree(KEPT / "results", tmp_path / "results")


def assert_holds(loaded, written):
    """Every value that was written is in what was loaded, which may add defaults."""
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(loaded[key], value)
    elif isinstance(written, list):
        for one, value in zip(loaded, written, strict=True):
            assert_holds(one, value)
    else:
        assert loaded == written


@pytest.mark.parametrize("name", CIRCLES)
def test_a_slope_file_opens_whole_and_means_the_same(name):
    slope, written = load_slope(KEPT / name), tomllib.loads((KEPT / name).read_text("utf-8"))
    del written["format_version"]
    written["water"].pop("pore_pressures", None)  # a file's name, which gives way to its points
    assert_holds(slope.model_dump(), written)
    circle, factor = CIRCLES[name]
    assert analyze(slope, circle=circle).factor_of_safety == pytest.approx(factor, rel=0.005)


def test_the_file_of_heads_opens():
    points = load_slope(KEPT / "field.toml").model_dump()["water"]["pore_pressures"]
    heads = {(x, y): y + u / 9.81 for x, y, u in points}
    assert heads == pytest.approx({(0, -4): -1, (0, 6): -1, (40, -4): 3, (40, 6): 3})


def test_the_hazard_file_opens():
    hazard = load_hazard(KEPT / "hazard.csv")
    assert (hazard.values, hazard.annual_exceedance) == ((0, 1, 2), (1, 0.2, 0.003))


@pytest.mark.parametrize("without", [None, "factors.parquet", "slopecal.json"])
def test_the_folder_opens_whole(results, without):
    if without:
        (results / without).unlink()
    found = load_factors(results)
    columns = found.table.to_pydict()
    assert columns["psi"] == pytest.approx(PSI, abs=1e-5)
    assert (columns["shapes"], columns["note_codes"]) == (SHAPES, NOTE_CODES)
    assert (found.missing, found.versions["slopecal"]) == (0, "0.2.0")
    slopes = {name: slope_from_tables(tables) for name, tables in found.sweep["slopes"].items()}
    assert slopes == load_sweep(KEPT / "sweep.toml").slopes


@pytest.mark.filterwarnings("ignore::slopecal.InputWarning")  # of other versions
def test_its_rows_are_recognised_as_those_of_its_sweep_file(results, computed):
    before = load_factors(results)
    assert calibrate(load_sweep(KEPT / "sweep.toml"), results, jobs=1).rows == before.rows
    assert not computed
