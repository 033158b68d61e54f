"""Drawings, with the faults that drawings have."""

import math

import pytest
from model_files import CLAY, FILL, drawing
from shapely import Polygon

from slopecal import InputError, import_model, load_slope

GROUND = ((0, 0), (20, 0), (40, 10), (70, 10))


@pytest.fixture
def imported(tmp_path):
    def read(document, fmt="asc"):
        """The result, and its slope once the strengths are filled in."""
        document.saveas(tmp_path / "section.dxf", fmt=fmt)
        out = tmp_path / "section.toml"
        model = import_model(tmp_path / "section.dxf", out)
        with pytest.raises(InputError, match="no weight or strength yet"):
            load_slope(out)
        filled = "\n[[layers]]\nunit_weight = 20\ncohesion = 9\n"
        out.write_text(out.read_text("utf-8").replace("\n[[layers]]\n", filled), "utf-8")
        return model, load_slope(out)

    return read


@pytest.mark.parametrize(
    ("units", "scale", "fmt"), [(6, 1, "bin"), (4, 1000, "asc"), (0, 1000, "asc"), (1, 12, "asc")]
)
def test_outlines_become_layers_in_metres_or_feet(imported, units, scale, fmt):
    document = drawing(units=units, scale=scale)
    for start, end in [((60, 3), (20, -1)), ((10, -1), (20, -1))]:
        ends = [(scale * x, scale * y) for x, y in (start, end)]
        document.modelspace().add_line(*ends, dxfattribs={"layer": "C-GWT"})
    model, slope = imported(document, fmt)
    assert (slope.geometry.ground, slope.geometry.base) == (GROUND, -10)
    assert slope.names("layers") == ["CLAY", "FILL"]
    assert slope.units == ("us" if units == 1 else "si")
    assert slope.water.piezometric_line == ((0, -1), (10, -1), (20, -1), (60, 3), (70, 3))
    assert (model.slope, model.not_imported) == (None, ())


def test_gaps_twins_and_loose_lines_are_mended(imported):
    document = drawing({"CLAY": CLAY})
    space = document.modelspace()
    space.add_lwpolyline(CLAY[::-1], close=True, dxfattribs={"layer": "CLAY"})
    space.add_hatch(dxfattribs={"layer": "HATCH"}).paths.add_polyline_path(CLAY)
    corners = [(20.01, 0.02), (40, 10), (70, 10), (70, 0.03), (20.02, 0.03)]
    for k in (2, 0, 3, 1, 0):
        space.add_line(corners[k], corners[k + 1], dxfattribs={"layer": "FILL"})
    model, slope = imported(document)
    assert (slope.geometry.ground, slope.names("layers")) == (GROUND, ["CLAY", "FILL"])
    assert model.not_imported == ()
    assert "import_adjusted" in model.warning_codes


def test_arcs_and_blocks_keep_their_area(imported):
    document = drawing()
    document.blocks.new("lens").add_lwpolyline([(-1, 0, 1), (1, 0, 0)], format="xyb", close=True)
    placing = {"layer": "PEAT", "xscale": 3, "yscale": 3}
    document.modelspace().add_blockref("lens", (30, -3), dxfattribs=placing)
    lens = imported(document)[1].layers[-1]
    assert lens.name == "PEAT"
    assert Polygon(lens.polygon).area == pytest.approx(0.5 * math.pi * 9, rel=3e-3)


def test_what_cannot_be_mended_is_named(imported):
    frame = [(-20, -30), (100, -30), (100, 30), (-20, 30)]
    notched = [(20, 0), (40, 10), (70, 10), (70, 0), (60, 0), (55, 3), (50, 0)]
    key = [(80, 20), (85, 20), (85, 25)]
    document = drawing({"FRAME": frame, "CLAY": CLAY, "FILL": notched, "KEY": key})
    document.modelspace().add_lwpolyline(FILL, dxfattribs={"layer": "OPEN"})
    model, slope = imported(document)
    assert slope.geometry.ground == GROUND
    assert len(model.not_imported) == 4
    for word in ("FRAME", "KEY", "OPEN", "hole"):
        assert word in " ".join(model.not_imported)
