"""Slope and sweep files as people save and mistype them."""

import warnings

import pytest
from small_sweeps import SLOPE_FILE

from slopecal import InputError, InputWarning, load_slope, load_sweep

SLOPE = 'title = "Böschung, 20°"\n' + SLOPE_FILE
SWEEP = """title = "Böschung, 20°"
units = "si"
samples = 1_000
[grid]
lambda_cphi = [0, inf]
slope = "2H:1V"
cov = [0.1, 0.2]
target_pf = 0.01
"""
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode() + b"\x1a",
    "case": lambda text: text.replace('units = "si"', 'Units = "SI"').replace("2H", "2h").encode(),
    "web page": lambda text: text.replace(" = ", "\N{NO-BREAK SPACE}=\u200b ").encode(),
    "code fence": lambda text: f"```toml\n{text}```\n".encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(load, content):
        path = tmp_path / "my file.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path)

    return read


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(("load", "text"), [(load_slope, SLOPE), (load_sweep, SWEEP)], ids="12")
def test_every_way_of_saving_gives_the_clean_result(read, load, text, way):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert read(load, SAVED[way](text)) == read(load, text)
    assert ["Windows-1252" in str(w.message) for w in said] == [True] * (way == "cp1252")


def test_the_warning_about_a_code_page_has_its_code(read):
    with pytest.warns(InputWarning) as caught:
        read(load_slope, SAVED["cp1252"](SLOPE))
    assert caught[0].message.args[0].code == "file_not_utf8"


def test_a_code_page_that_breaks_the_syntax_is_named_as_the_cause(read):
    content = SLOPE.replace("Böschung, 20°", "表示").encode("cp932")
    with pytest.warns(InputWarning), pytest.raises(InputError, match="save it again as UTF-8"):
        read(load_slope, content)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.1, 0.2]", "[10, 20]", r"grid.cov\[1\]: .*for 10 % write 0.1"),
        ("[0.1, 0.2]", "[0,1, 0,2]", "line 7: 0,1 may be one number or two"),
        ("[0.1, 0.2]", "[0,1,0,2]", "may be one number or two"),
        ("[0.1, 0.2]", "[0,1; 0,2]", "separate values with commas"),
        ("[0.1, 0.2]", "20%", "0.2 for 20 %"),
        ("[0.1, 0.2]", "[]", "empty list"),
        ("0.01", "1", "write 0.01 for 1 %"),
        ("0.01", "0,01", "decimals with a point"),
        ("1_000", "1,000", "no thousands separator"),
        ('"2H:1V"', '"2:1"', "not a clear slope"),
        ('"2H:1V"', "2H:1V", "double quotes"),
        ('"2H:1V"', "\u201c2H:1V\u201d", "straight quotes"),
        ("inf", "\N{INFINITY}", "infinity as inf"),
        ("lambda_cphi", "lambda_c_phi", "grid.lambda_c_phi: .*did you mean 'lambda_cphi'"),
        ("samples", "sample", "did you mean 'samples'"),
        ("0.01\n", "0.01\nseed = 2", "grid.seed: is misplaced; move it to the top"),
        ("samples", "ru = 0.2\nsamples", r"ru: is misplaced; move it under \[grid\]"),
        ("0.01\n", "0.01\n[soil]\nunit_weight = 125", 'set units = "us"'),
        ("0.01\n", '0.01\nslope_file = "none.toml"', "none.toml: does not exist"),
        ("0.01\n", "0.01\nCOV = 0.3", "given twice"),
        ("[grid]", "[geometry]", "is a slope file"),
    ],
)
def test_slips_in_a_sweep_file(read, old, new, message):
    with pytest.raises(InputError, match=f"my file.toml: .*{message}"):
        read(load_sweep, SWEEP.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cov = 0.2", "cov = 20", r"layers\[1\].cohesion.cov: .*write 0.2"),
        ("= 19", "= 125", 'set units = "us"'),
        ("= 19", "= 19 kN/m3", "without their units"),
        ("= 19", "= 19,5", "decimals with a point"),
        ("= 19", "= \N{EN DASH}19", "plain hyphen"),
        ('"2H:1V"', '"2:1"', "not a clear slope"),
        ("friction_angle", "frictionangle", "did you mean 'friction_angle'"),
        ("friction_angle", "tan_phi", "between 0 and 10"),
        ("mean", "maen", "did you mean 'mean'"),
        ("[[layers]]", "[[layer]]", "did you mean 'layers'"),
        ("= 19", "= 19\nmodel_error = 1", "is misplaced"),
        ('units = "si"', "", 'units: is missing; add it, as "si" or "us"'),
    ],
)
def test_slips_in_a_slope_file(read, old, new, message):
    with pytest.raises(InputError, match=f"my file.toml: .*{message}"):
        read(load_slope, SLOPE.replace(old, new))


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (SWEEP.replace('"2H:1V"', "2.5"), '"2.5H:1V"'),
        (SWEEP.replace("[0.1, 0.2]", "[0,1]"), "means 100 %"),
        (SWEEP.replace('"si"', '"us"') + "[soil]\nunit_weight = 19", "is in pcf"),
    ],
    ids=["ratio", "cov", "weight"],
)
def test_values_that_are_allowed_but_unlikely_get_a_warning(read, text, caution):
    with pytest.warns(InputWarning, match=caution):
        read(load_sweep, text)


def test_a_slope_file_is_found_beside_its_sweep_with_either_slash(read, tmp_path):
    (tmp_path / "cuts").mkdir()
    (tmp_path / "cuts" / "a.toml").write_text(SLOPE, "utf-16")
    text = "units = 'si'\n[grid]\ntarget_pf = 0.01\nslope_file = ['cuts\\a.toml', 'cuts/a.toml']"
    assert list(read(load_sweep, text).slopes.values()) == [read(load_slope, SLOPE)] * 2
