"""The stated limits are the code's, and input past one is refused before it takes memory."""

import importlib
import re
import tracemalloc
from pathlib import Path

import pytest
from small_sweeps import small

from slopecal import InputError, analyze, load_slope, load_sweep, probability_of_failure
from slopecal.files.slope_file import slope_from_tables

LIMITS = {
    "Size of a slope or sweep file, in MB": "files.toml.MOST_MEGABYTES",
    "Points in one line": "stability.model.geometry.MOST_VERTICES",
    "Points in all the lines of a section": (
        "stability.model.consistency.tables.MOST_SECTION_VERTICES"
    ),
    "Layers": "stability.model.layer.MOST_LAYERS",
    "Triangles in a strength reduction": "stability.continuum.limits.MOST_TRIANGLES",
    "Wedges in a strength reduction with a width": "stability.continuum.limits.MOST_WEDGES",
    "Surcharges, and likewise line loads": "stability.model.loads.MOST_LOADS",
    "Points in a field of pore pressures": "stability.model.scattered.MOST_POINTS",
    "Named water lines": "stability.model.water.MOST_WATER_LINES",
    "Layers of reinforcement": "stability.model.reinforcement.MOST_BARS",
    "Rows of piles": "stability.model.piles.MOST_PILES",
    "Slices to a surface": "stability.slices.section.MOST_SLICES",
    "Circles in a search": "stability.model.search.MOST_CIRCLES",
    "Pairs of entry and exit points, times the layer tops and bars": (
        "stability.search.grid.MOST_TRIALS"
    ),
    "Samples in a run": "reliability.slopes.failure.MOST_SAMPLES",
    "Size of a Slide or D-Stability file, in MB": "files.models.archive.MOST_MEGABYTES",
    "Size of its archive unpacked, in MB": "files.models.archive.MOST_UNPACKED_MEGABYTES",
    "Files in its archive": "files.models.archive.MOST_MEMBERS",
    "Size of a drawing, in MB": "files.models.dxf.strokes.MOST_MEGABYTES",
    "Entities in a drawing, with those of its blocks": "files.models.dxf.strokes.MOST_ENTITIES",
    "Slices held for a search of every sample": (
        "stability.per_sample.sliced_circles.MOST_STORED_SLICES"
    ),
    "Cells in a random field": "reliability.slopes.field_grids.MOST_CELLS",
    "Variables for point estimates": "reliability.estimators.moments.MOST_PEM_VARIABLES",
    "Dimensions for SORM": "reliability.estimators.sorm.MOST_DIMENSIONS",
    "Values in a parametric study": "reliability.slopes.study.MOST_VALUES",
    "Control points along an embankment": "reliability.embankments.random_embankment.MOST_POINTS",
    "Widths or distances in an embankment study": "reliability.embankments.analysis.MOST_LISTED",
    "Rows in a sweep": "calibration.sweeps.sweep.MOST_ROWS",
    "Samples in a cell": "calibration.sweeps.sweep.MOST_SAMPLES",
    "Slope files in a sweep": "files.sweep_file.MOST_SLOPE_FILES",
    "Size of a laboratory file, in MB": "files.sheets.reader.MOST_MEGABYTES",
    "Size of a workbook unpacked, in MB": "files.sheets.archive.MOST_UNPACKED_MEGABYTES",
    "Cells that a workbook spans, empty ones included": "files.sheets.archive.MOST_CELLS",
    "Rows in a sheet": "files.sheets.sheet.MOST_ROWS",
    "Columns in a sheet": "files.sheets.sheet.MOST_COLUMNS",
    "Test results": "files.lab.ledger.MOST_VALUES",
    "Groups of results": "calibration.site.groups.MOST_GROUPS",
}


def constant(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"slopecal.{module}"), name)


def test_the_page_states_the_limits_of_the_code():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8")
    stated = re.findall(r"^\| (.+) \| ([\d,]+) \|$", page, re.MULTILINE)
    assert dict(stated) == {label: f"{constant(path):,}" for label, path in LIMITS.items()}


SOIL = {"unit_weight": 19, "cohesion": {"mean": 20, "cov": 0.2}}
BARS = {"start": [30.02, 0.01], "length": 12, "spacing": 0.019, "strength": 1}
FINE = {"mean": 20, "cov": 0.2, "autocorrelation": {"horizontal": 1e-4, "vertical": 1e-4}}


def line(points, level=0):
    xs = (100 * i / (points - 1) for i in range(points))
    return [[x, min(max((x - 30) / 2, 0), 10) + level] for x in xs]


def weaving(points):
    """A layer whose top crosses the ground between every two points."""
    return SOIL | {"top": [[x, y + (-1) ** i] for i, (x, y) in enumerate(line(points))]}


def slope(points=11, **tables):
    geometry = {"ground": line(points), "base": -10}
    return slope_from_tables({"units": "si", "geometry": geometry, "layers": [SOIL]} | tables)


def pf(model, **options):
    return probability_of_failure(model, method="bishop", **options)


PAST = {
    "thin it to at most 5,000": lambda: slope(5001),
    "thin them to at most 20,000": lambda: slope(
        layers=[SOIL, *(SOIL | {"top": line(4000, -k)} for k in range(1, 6))]
    ),
    "layers: .*at most 100": lambda: slope(layers=[SOIL] + [SOIL | {"top": 0}] * 100),
    "line_loads: .*at most 100": lambda: slope(line_loads=[{"x": 60, "force": 1}] * 101),
    "reinforcement.*500": lambda: slope(reinforcement=[BARS | {"count": 251}] * 2),
    "limit is 10,000,000": lambda: analyze(slope(layers=[SOIL, *map(weaving, (1500, 1700, 1900))])),
    "slices: .*5000": lambda: analyze(slope(), slices=10**9),
    "circles: .*200000": lambda: slope(search={"circles": 10**9}),
    "samples: .*at most 1e\\+10": lambda: pf(slope(), samples=10**11),
    "too many to hold": lambda: pf(slope(), slices=5000),
    "thin the section's lines": lambda: pf(slope(5000, search={"circles": 30_000})),
    "20,000 cells": lambda: pf(slope(layers=[SOIL | {"cohesion": FINE}])),
    "samples: .*200000000": lambda: small(samples=10**9),
    "limit of 1,000,000": lambda: small(dict.fromkeys(["height", "surcharge"], range(1, 5000))),
}


@pytest.mark.parametrize("message", PAST)
def test_past_a_limit_is_refused_in_little_memory(message):
    analyze(slope(), slices=4)  # loading the kernels is not the refusal's cost
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            PAST[message]()
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("load", [load_slope, load_sweep])
def test_a_file_that_is_too_large(tmp_path, load):
    (tmp_path / "big.toml").write_bytes(b"#" * 5_000_001)
    with pytest.raises(InputError, match="limit of 5 MB"):
        load(tmp_path / "big.toml")
