"""Files of pore pressures, as seepage programs and spreadsheets write them."""

import json

import numpy as np
import pytest
from openpyxl import Workbook
from wet_slopes import AQUIFER, CIRCLE, FORMS, REFERENCE, wet

from slopecal import (
    InputError,
    analyze,
    calibrate,
    load_pore_pressures,
    load_slope,
    load_sweep,
)
from slopecal.files.slope_file import slope_from_tables
from slopecal.plots.section import analysis_figure
from slopecal.reports.inputs import slope_section

POINTS = np.array([[0, -2, 60], [12.5, -2, 70], [0, 6, -20]])
SLOPE = """units = "si"
geometry = { height = 6, slope = 30, depth = 2 }
layers = [{ unit_weight = 19, cohesion = { mean = 12, cov = 0.2 }, friction_angle = 28 }]
search = { circles = 200 }
water = { unit_weight = 10, pore_pressures = 'seepage\\field.csv' }
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "field.csv").write_text(text, encoding)
    return np.array(load_pore_pressures(tmp_path / "field.csv", "si", 10))


@pytest.mark.parametrize(
    "text",
    [
        "x,y,u\n0,-2,60\n12.5,-2,70\n0,6,-20",
        "Dam A\n\nNode;X (m);Y (m);Pore-Water Pressure (kPa)\n1;0;-2;60\n2;12,5;-2;70\n3;0;6;-20",
        "pressure_head\tx\televation\n6\t0\t-2\n7\t12.5\t-2\n-2\t0\t6\n\nEnd of results",
        "X,Y,Z,Total Head [m]\n0,-2,0,4\n12.5,-2,0,5\n0,6,0,4",
        "x,z,u\nmm,mm,Pa\n0,-2000,6e4\n12500,-2000,7E+04\n0,6000,-20000",
        "x_m,y_m,head,PWP in kN/m\N{SUPERSCRIPT TWO}\n0,-2,1,60\n12.5,-2,1,70\n0,6,1,-20",
        "x,y,total head,u\n0,-2,9,60\n12.5,-2,9,70\n0,6,9,-20",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_usual_forms(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == pytest.approx(POINTS)


def test_stated_units_are_converted(tmp_path):
    points = read(tmp_path, "x (ft),y (ft),u (psf)\n0,0,1000\n10,0,0\n0,10,0")
    assert points[:2] == pytest.approx(np.array([[0, 0, 47.880], [3.048, 0, 0]]), rel=1e-4)


ROWS = "\n0,0,1\n9,0,2\n0,9,3"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ROWS, "no row of headings"),
        ("x,y,head" + ROWS, "'head' does not say which"),
        ("x,y,pressure (kPa)" + ROWS, "does not say which"),
        ("x,y,excess pore pressure" + ROWS, "no column for pore pressure"),
        ("x,depth,u" + ROWS, "no column for y"),
        ("x,y,u (m)" + ROWS, "'m' is not a unit of pore pressure"),
        ("x,y,total head (kPa)" + ROWS, "not a unit of total head"),
        ("x (ft),y,u" + ROWS, "'y' has no unit"),
        ("x,y,u,u\n0,0,1,1\n9,0,2,2\n0,9,3,3", "has both 'u' and 'u'"),
        ("x,y,z,u\n0,0,1,1\n9,0,2,2\n0,9,3,3", "has both 'y' and 'z'"),
        ("x,y,u" + ROWS + "\n4,4,", "line 5: u is missing"),
        ("x,y,u" + ROWS + "\n4,4,dry", "line 5: u 'dry' is not a number"),
        ("x,y,u" + ROWS + "\nx,y,u\n0,0,7", "keep one stage or time"),
        ("x,y,u", "at least three points"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, words):
    with pytest.raises(InputError, match=r"field\.csv") as raised:
        read(tmp_path, text)
    assert words in str(raised.value)


def test_a_workbook_must_have_one_sheet_of_points(tmp_path):
    book = Workbook()
    book.active.append(["Steady seepage"])
    for row in [["x", "y", "u"], *POINTS.tolist()]:
        (book["Nodes"] if "Nodes" in book else book.create_sheet("Nodes")).append(row)
    book.save(tmp_path / "field.xlsx")
    assert np.array(load_pore_pressures(tmp_path / "field.xlsx", "si")) == pytest.approx(POINTS)
    book.copy_worksheet(book["Nodes"])
    book.save(tmp_path / "field.xlsx")
    with pytest.raises(InputError, match="several sheets"):
        load_pore_pressures(tmp_path / "field.xlsx", "si")


def test_a_slope_and_its_sweep_hold_the_points_themselves(tmp_path):
    (tmp_path / "slope.toml").write_text(SLOPE)
    with pytest.raises(InputError, match=r"slope\.toml: water\.pore_pressures: .*field\.csv"):
        load_slope(tmp_path / "slope.toml")
    (tmp_path / "seepage").mkdir()
    file = tmp_path / "seepage" / "field.csv"
    file.write_text("x,y,total head\n-50,-2,0\n50,-2,0\n50,6,0\n-50,6,0")
    slope = load_slope(tmp_path / "slope.toml")
    assert slope.water.pore_pressures[0] == (-50, -2, 20)
    assert slope_from_tables(json.loads(json.dumps(slope.model_dump(exclude_none=True)))) == slope

    (tmp_path / "sweep.toml").write_text(
        'units = "si"\nmethod = "bishop"\nsurface = "critical"\nsamples = 512\n'
        '[grid]\nslope_file = "slope.toml"\ntarget_pf = 0.1'
    )
    sweep = load_sweep(tmp_path / "sweep.toml")
    file.unlink()
    (row,) = calibrate(sweep, tmp_path / "results", jobs=1).rows
    assert row["status"] == "ok"


def test_the_plot_and_the_report_show_the_lines_and_the_field():
    water = FORMS["field"]["water"] | {"lines": [AQUIFER | REFERENCE | {"rise": 1}]}
    slope = wet(water, clay={"water": "aquifer"})
    (axes, *_) = analysis_figure(analyze(slope, "bishop", circle=CIRCLE)).axes
    lines = {line.get_label(): line for line in axes.lines}
    assert list(lines["Head of aquifer"].get_ydata()) == [2.5, 4]
    assert {"Reference line of aquifer", "Pore pressure (kPa)"} <= set(lines)
    facts = dict(slope_section(slope).facts)
    assert "304 points, with x from -30 to 60" in facts["Water"]
    assert facts["Water line aquifer"].startswith("points = (-30, 1.5), (60, 3); at =")
