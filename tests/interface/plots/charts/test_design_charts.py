"""Design charts plot the table's own numbers, for the cases they say they do."""

import itertools
import math
import re
import subprocess
import sys
from pathlib import Path
from statistics import NormalDist
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pyarrow as pa
import pytest
from matplotlib.legend import Legend

from slopecal.plots.charts import design_charts
from slopecal.plots.charts.design_charts import draw_design_charts
from slopecal.stability.model.inputs import InputError

ANGLES = [math.degrees(math.atan(1 / run)) for run in (3.5, 2.5, 1.5)]
COVS = [0.1, 0.2, 0.3, 0.4, 0.5]
BASE = {
    "lambda_cphi": 10.0,
    "slope_angle": ANGLES[1],
    "height": 25.0,
    "depth_ratio": 0.0,
    "ru": 0.0,
    "target_pf": 0.01,
    "friction_variable": "tan_phi",
    "method": "spencer",
}
NO_GEOMETRY = dict.fromkeys(("lambda_cphi", "slope_angle", "height", "depth_ratio", "ru"), (None,))


def psi_of(cov, **case):
    """1 - z COV, scaled by every axis, so that plotting the wrong case shows."""
    case = BASE | case
    numbers = [v for v in case.values() if isinstance(v, float)]
    scale = 1 - 0.01 * sum(map(math.atan, numbers)) - 0.002 * len(case["friction_variable"])
    psi = scale * (1 + NormalDist().inv_cdf(case["target_pf"]) * cov)
    return psi if psi > 0 else math.nan


def rows_of(cov=COVS, **grid):
    rows = []
    for *values, each in itertools.product(*grid.values(), cov):
        case = BASE | dict(zip(grid, values, strict=True))
        psi = psi_of(each, **case)
        result = {"psi": psi, "psi_low": 0.98 * psi, "psi_high": 1.03 * psi, "status": "ok"}
        rows.append(case | {"cov": each} | (result if psi > 0 else missing("unattainable")))
    return rows


def missing(status):
    return {"psi": None, "psi_low": None, "psi_high": None, "status": status}


class Drawn:
    """What one chart shows."""

    def __init__(self, figure):
        (self.axes,) = figure.axes
        self.curves = {x.get_label(): x for x in self.axes.lines if x.get_label()[0] != "_"}
        self.caption = self.axes.texts[-1].get_text()
        self.legends = [
            [text.get_text() for text in legend.get_texts()] for legend in figure.findobj(Legend)
        ]

    def flags(self, curve):
        """The flagged COVs of curve number `curve`, by the legend's words."""
        return {
            self.legends[1][int(line.get_gid().split("-")[2])]: list(line.get_xdata())
            for line in self.axes.lines
            if (line.get_gid() or "").startswith(f"flag-{curve}-")
        }

    def band(self, curve):
        (band,) = (c for c in self.axes.collections if c.get_gid() == f"band-{curve}")
        return [set(map(tuple, path.vertices)) for path in band.get_paths()]

    def assert_shows(self, *cases):
        for line, case in zip(self.curves.values(), cases, strict=True):
            assert list(line.get_xdata()) == COVS
            np.testing.assert_array_equal(line.get_ydata(), [psi_of(c, **case) for c in COVS])


def draw(rows, **axes):
    """The charts of `rows` by name, caught on their way to the disk."""
    figures = {}

    def catch(figure, path):
        figures[path] = figure
        return path

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(design_charts, "save", catch)
        draw_design_charts(pa.Table.from_pylist(rows), Path("out"), length_unit="ft", axes=axes)
    return {path.stem: Drawn(figure) for path, figure in figures.items()}


@pytest.fixture(scope="module")
def study():
    rows = rows_of(
        lambda_cphi=[0.0, 10.0, 50.0, math.inf],
        slope_angle=ANGLES,
        height=[12.5, 25.0, 50.0],
        target_pf=[0.1, 0.01, 0.001],
    )
    return draw([rows[i] for i in np.random.default_rng(1).permutation(len(rows))])


def test_the_study_gives_the_figures_of_the_report(study):
    lambdas, targets = (0.0, 10.0, 50.0, math.inf), (0.1, 0.01, 0.001)
    assert len(study) == 10
    for value in lambdas:
        cases = [{"lambda_cphi": value, "target_pf": pf} for pf in targets]
        study[f"psi_by_target_lambda_{value:g}"].assert_shows(*cases)
    for pf in targets:
        cases = [{"lambda_cphi": value, "target_pf": pf} for value in lambdas]
        study[f"design_pf_{pf}"].assert_shows(*cases)
    study["compare_slope_angle"].assert_shows(*({"slope_angle": a} for a in ANGLES))
    heights = ({"height": h, "lambda_cphi": 0.0} for h in (12.5, 25.0, 50.0))
    study["compare_height"].assert_shows(*heights)


def test_labels_and_captions_name_the_case(study):
    assert study["compare_height"].legends[0] == [f"height {h} ft" for h in (12.5, 25, 50)]
    assert study["psi_by_target_lambda_0"].legends[0] == [
        f"$p_f$ = {p}" for p in (0.1, 0.01, 0.001)
    ]
    chart = study["design_pf_0.001"]
    assert "1 in 1,000" in chart.axes.get_title()
    assert [label.split(" = ")[1] for label in chart.legends[0]] == ["0", "10", "50", "∞"]
    for words in ("2.5H:1V", "25 ft", "depth ratio = 0", "$r_u$ = 0", "Spencer", "COV on tan"):
        assert words in chart.caption


def test_allowable_stress_stands_beside_the_design_curves(study):
    *curves, line = study["allowable_stress"].curves.values()
    assert list(line.get_ydata()) == [1 / 1.5] * 2
    for curve, twin in zip(curves, study["design_pf_0.01"].curves.values(), strict=True):
        np.testing.assert_array_equal(curve.get_ydata(), twin.get_ydata())


def test_the_nearest_values_are_fixed():
    grid = {"lambda_cphi": [0.0, 30.0], "target_pf": [0.05, 0.005], "ru": [0.4, 0.1]}
    charts = draw(rows_of(**grid, slope_angle=[45.0, 26.0], friction_variable=["angle", "tan_phi"]))
    fixed = {"lambda_cphi": 30.0, "target_pf": 0.005, "ru": 0.1, "slope_angle": 26.0}
    charts["compare_ru"].assert_shows(fixed, fixed | {"ru": 0.4})
    charts["compare_friction_variable"].assert_shows(fixed | {"friction_variable": "angle"}, fixed)


def test_further_axes_may_hold_numbers_text_and_null():
    rows = rows_of(**NO_GEOMETRY, file=["west", "east"], load=[5.0, None], rho=[-0.5, 0.1])
    charts = draw(rows, file="slope", load="surcharge", rho="correlation")
    fixed = dict.fromkeys(NO_GEOMETRY) | {"load": None, "rho": 0.1}
    charts["psi_by_target"].assert_shows(fixed)
    charts["compare_load"].assert_shows(fixed, fixed | {"load": 5.0})
    assert charts["compare_load"].legends[0] == ["surcharge: none", "surcharge = 5"]
    assert charts["compare_file"].legends[0] == ["slope: west", "slope: east"]
    assert "slope: west" in charts["design_pf_0.01"].caption
    assert "height" not in charts["design_pf_0.01"].caption


def test_off_a_full_grid_labels_name_all_that_differs():
    charts = draw(rows_of() + rows_of(ru=[0.2], method=["bishop"]))
    assert charts["compare_ru"].legends[0] == [
        "$r_u$ = 0, Spencer method",
        "$r_u$ = 0.2, Bishop method",
    ]
    assert "Spencer" not in charts["compare_ru"].caption


def test_neither_curve_nor_band_crosses_a_gap():
    rows = rows_of(target_pf=[0.1])
    rows[2] |= missing("too_few_samples")
    chart = draw(rows)["design_pf_0.1"]
    (line,) = chart.curves.values()
    assert list(np.isnan(line.get_ydata())) == [False, False, True, False, False]
    assert chart.band(0) == [
        {(row["cov"], row[edge]) for row in part for edge in ("psi_low", "psi_high")}
        for part in (rows[:2], rows[3:])
    ]


def test_a_row_that_one_case_lacks_is_a_gap():
    rows = rows_of(target_pf=[0.1, 0.05])
    del rows[1]
    first, second = draw(rows)["psi_by_target_lambda_10"].curves.values()
    assert list(np.isnan(first.get_ydata())) == [False, True, False, False, False]
    assert np.isfinite(second.get_ydata()).all()


def test_every_missing_value_is_flagged_with_its_reason():
    rows = rows_of()
    rows[0] |= missing("too_few_samples")
    rows[1]["status"] = "unsolved_samples"
    rows[2]["psi_low"] = None
    chart = draw(rows)["design_pf_0.01"]
    assert chart.flags(0) == {
        "too few samples": [0.1],
        "unsolved samples": [0.2],
        "no 95 % interval": [0.3],
        "target unattainable": [0.5],
    }
    (line,) = chart.curves.values()
    assert list(np.isfinite(line.get_ydata())) == [False, False, True, True, False]


def test_a_curve_with_no_factor_keeps_its_place():
    chart = draw([row | missing("unattainable") for row in rows_of()])["design_pf_0.01"]
    assert len(chart.legends[0]) == 1
    assert chart.flags(0) == {"target unattainable": COVS}
    assert chart.axes.texts[0].get_text() == "No factor at any COV"


def test_a_single_cov_has_an_error_bar_inside_the_frame():
    (row,) = rows_of(cov=[0.2])
    row |= {"psi": 1.21, "psi_low": 1.15, "psi_high": 1.33}
    chart = draw([row])["design_pf_0.01"]
    (bar,) = chart.axes.containers[0].lines[2][0].get_segments()
    np.testing.assert_allclose(bar, [[0.2, 1.15], [0.2, 1.33]])
    assert chart.axes.get_xlim()[1] > 0.2 and chart.axes.get_ylim()[1] >= 1.33
    assert "1.210" in chart.legends[0][0]


def test_coincident_curves_nest_their_markers_and_say_so(study):
    chart = draw([row | {"height": h} for row in rows_of() for h in (5, 10, 20)])["compare_height"]
    sizes = [line.get_markersize() for line in chart.curves.values()]
    assert sizes[0] > sizes[1] > sizes[2]
    assert "coincide" in chart.caption
    assert "coincide" not in study["psi_by_target_lambda_0"].caption


def test_names_are_safe_and_distinct():
    columns = {"a/b": [1.0, 2.0], "A:B": [1.0, 2.0], "..\\nul ": [1.0, 2.0]}
    rows = rows_of(cov=[0.1], lambda_cphi=[10.0, 10.00000001], **columns)
    charts = draw(rows, **{name: name for name in columns})
    assert len({name.lower() for name in charts}) == 2 + 3 + 1 + 1
    assert all(re.fullmatch(r"[a-z][a-z0-9_.-]*", name) for name in charts)
    assert len(set(charts["design_pf_0.01"].legends[0])) == 2


@pytest.mark.parametrize(
    ("rows", "axes", "message"),
    [
        (rows_of(bias=[1.0, 1.2]), {}, "tells them apart"),
        (rows_of(bias=[1.0]), {"bais": "bias"}, "did you mean 'bias'"),
        (rows_of(), {"cov": "COV"}, "leave it out"),
        ([row | {"cov": None} for row in rows_of()], {}, "cov: must be a number"),
        ([{"cov": 0.1}], {}, "lambda_cphi: is not a column"),
    ],
)
def test_a_table_that_cannot_be_charted_is_refused(rows, axes, message):
    with pytest.raises(InputError, match=message):
        draw(rows, **axes)


def test_an_empty_table_is_refused(tmp_path):
    with pytest.raises(InputError, match="no rows"):
        draw_design_charts(pa.Table.from_pylist(rows_of()).slice(0, 0), tmp_path, length_unit="m")


def test_a_row_given_twice_is_drawn_once():
    draw(rows_of() * 2)["design_pf_0.01"].assert_shows({})


def test_files_are_written_whatever_the_users_text_and_settings(tmp_path):
    text = "_$\\nonsense{$ <a> -- \\$ \x07"
    table = pa.Table.from_pylist(rows_of(file=[text]))
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = matplotlib.rcParams.copy()
        paths = draw_design_charts(table, tmp_path / "new", length_unit=text, axes={"file": text})
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert len(paths) == 6 and set(paths) == set((tmp_path / "new").iterdir())
    for png, svg in zip(paths[::2], paths[1::2], strict=True):
        assert png.read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(svg).getroot().tag.endswith("svg")


def test_pyplot_is_never_imported():
    module = "slopecal.plots.charts.design_charts"
    code = f"import sys, {module}; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
