"""Slide's models, against the same slope stated by hand."""

import json

import pytest
from model_files import CIRCLE, SLIDE, SOIL, slide_text, write_zip
from typer.testing import CliRunner

from slopecal import InputError, InputWarning, Slope, analyze, import_model, load_slope
from slopecal.cli import app

BY_HAND = Slope(
    units="si",
    geometry={"ground": [(0, 0), (20, 0), (40, 10), (70, 10)], "base": -10},
    layers=[
        {"unit_weight": 19, "cohesion": 5, "friction_angle": 30},
        {"top": 0, "unit_weight": 19, "cohesion": 12, "friction_angle": 20},
    ],
    water={"piezometric_line": [(0, 0), (20, 0), (70, 4)]},
    surcharges=[{"x": (42, 50), "pressure": (30, 10)}],
    line_loads=[{"x": 41, "force": 25}],
    reinforcement=[{"start": (30, 5), "end": (55, 3), "strength": 40}],
)


@pytest.fixture
def imported(tmp_path):
    def read(changes=None):
        (tmp_path / "model.sli").write_bytes(slide_text(changes).encode("cp1252"))
        return import_model(tmp_path / "model.sli", tmp_path / "model.toml")

    return read


def setting(line):
    return {"model description": [*SLIDE["model description"], line]}


def fill(keys):
    return {"material types": [f"soil1 = {SOIL} {keys}", SLIDE["material types"][1]]}


def test_the_command_gives_the_slope_and_sets_our_f_beside_the_stored_one(tmp_path):
    expected = analyze(BY_HAND, "bishop", circle=CIRCLE).factor_of_safety
    results = "* Global Minimum FS (xc,yc,r,x1,y1,x2,y2,fs,name)\n"
    results += f"27 16 20 0 0 0 0 {expected} bishop simplified"
    file = write_zip(tmp_path / "model.slim", {"../other.sli": slide_text(), "other.s01": results})
    out = tmp_path / "model.toml"
    reply = CliRunner().invoke(app, ["import", str(file), "--out", str(out), "--json"])
    record = json.loads(reply.stdout)
    assert (record["files"], record["not_imported"]) == ([str(out)], [])
    assert record["stored_results"][0]["ours"] == pytest.approx(expected, rel=1e-3)
    assert record["warning_codes"] == ["import_searches_everywhere"]
    assert sorted(tmp_path.iterdir()) == [file, out]
    with pytest.warns(InputWarning):
        assert load_slope(file) == load_slope(out)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (setting("design_selection: 2"), "partial factors"),
        (setting("probability_analysis: 1"), "distributions"),
        (setting("water: fea"), "groundwater method"),
        (setting("novelty: 0"), "unknown setting novelty"),
        ({"novelties": ["1"]}, "unknown section"),
        ({"piezos": ["1 vertices: [6,8]"]}, "piezometric lines"),
        ({"exterior": ["1 vertices: [5,7,3,2,6]"]}, "has no material"),
        ({"grid search": ["composite: 1"]}, "composite"),
        ({"grid search": ["mindepth: 2"]}, "mindepth"),
        (fill("type: 0 c: 5 phi: 30 phib: 15"), "phib"),
        (fill("type: 0 c: 5 phi: 30 hu: 0.5"), "Hu of fill"),
        ({"forces": ["1 type: 0 x1: 20 y1: 0 x2: 40 y2: 10 angle: 297 load: 9"]}, "straight down"),
        ({"forces": ["1 type: 1 x1: 50 y1: 5 angle: 270 load: 9"]}, "not on the ground"),
        ({"anchor types": ["anchor1 = type: 3 fa: 0 sp: 1 cap: 40"]}, "pull-out"),
        ({"tension crack": ["vertices: [9,8]"]}, "depth varies"),
    ],
)
def test_what_is_left_out_is_listed_commented_and_warned_of(imported, tmp_path, changes, words):
    (left_out,) = imported(changes).not_imported
    assert words in left_out
    assert words in (tmp_path / "model.toml").read_text("utf-8").replace("\n#  ", "")
    with pytest.warns(InputWarning) as caught:
        load_slope(tmp_path / "model.sli")
    assert "not_imported" in [warning.message.args[0].code for warning in caught]


@pytest.mark.parametrize(
    ("changes", "read", "expected"),
    [
        (setting("units: imperial"), lambda s: s.units, "us"),
        (setting("seismic: 0.15"), lambda s: s.seismic.kh, 0.15),
        (setting("seismicv: -0.05"), lambda s: s.seismic.kv, -0.05),
        (fill("type: 1 c: 40 ctype: 0"), lambda s: s.layers[1].cohesion, 40),
        (fill("type: 3"), lambda s: s.layers[1].impenetrable, True),
        (fill("type: 7 sigc: 900 mb: 2 s: 0.01"), lambda s: s.layers[1].hoek_brown.a, 0.5),
        (fill("type: 2 wtable: 0"), lambda s: s.layers[1].water, "none"),
        (
            {"anchor types": ["anchor1 = type: 1 fa: 1 sp: 2 cap: 40"]},
            lambda s: s.reinforcement[0].strength,
            20,
        ),
        ({"slope limits": ["x1: 10 y1: 0 x2: 60 y2: 10"]}, lambda s: s.search.exit, (10, 60)),
        (
            {"tension crack": ["vertices: [9,10]"], "tension crack properties": ["type: filled"]},
            lambda s: s.tension_crack.water_depth,
            2,
        ),
    ],
)
def test_a_guess_is_imported_with_a_warning(imported, changes, read, expected):
    model = imported(changes)
    assert read(model.slope) == expected
    assert "import_guessed" in model.warning_codes
    assert model.not_imported == ()


def test_each_material_keeps_its_own_hu(imported):
    slope = imported(fill("type: 0 c: 5 phi: 30 hutype: 1")).slope
    (line,) = slope.water.lines
    assert (slope.layers[0].water, slope.layers[1].water) == (None, line.name)
    assert line.phreatic and not slope.water.phreatic


def test_a_strength_that_cannot_be_stated_is_never_made_up(imported, tmp_path):
    assert imported(fill("type: 12")).slope is None
    for name in ("model.sli", "model.toml"):
        with pytest.raises(InputError, match="no strength"):
            load_slope(tmp_path / name)


def test_names_stay_text_and_an_earlier_file_is_kept(imported, tmp_path):
    imported()
    earlier = (tmp_path / "model.toml").read_bytes()
    names = ['é"] \x1b[2J \\ #$x$    red: 1', "seismic    red: 1"]
    model = imported({"material properties": names, **setting('x\x0c"""\x0bunits = 1: 2')})
    assert load_slope(tmp_path / "model.toml") == model.slope
    assert model.slope.names("layers") == ["seismic 2", 'é"]  [2J \\ #$x$']
    assert (tmp_path / "model.toml.1.bak").read_bytes() == earlier
