"""From a factors table to its design charts, as files or as figures."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pyarrow as pa
from joblib import Parallel, delayed
from matplotlib.figure import Figure

from slopecal.plots.charts.cases import read_cases
from slopecal.plots.charts.drawing import chart_figure
from slopecal.plots.charts.labels import Labels
from slopecal.plots.charts.plan import Chart, plan_charts
from slopecal.plots.style import figure_paths, save


def draw_design_charts(
    table: pa.Table, folder: Path, *, length_unit: str, axes: Mapping[str, str] = {}
) -> list[Path]:
    """Write the design charts of a factors table into `folder`. Returns the files written.

    `length_unit` is that of the heights. `axes` gives a label for each column that is an axis of
    the sweep, besides the standard ones.
    """
    charts = _plan(table, length_unit, axes)
    # In this process, unless the caller's `joblib.parallel_config` names workers. Those may have
    # another working folder.
    Parallel(batch_size=1)(delayed(_write)(chart, folder.absolute()) for chart in charts)
    return [path for chart in charts for path in figure_paths(folder, chart.name)]


def titled_charts(
    table: pa.Table, length_unit: str, axes: Mapping[str, str]
) -> Iterator[tuple[str, Figure]]:
    """The same charts with their titles. Each is drawn only when it is asked for."""
    return ((chart.title, chart_figure(chart)) for chart in _plan(table, length_unit, axes))


def _plan(table: pa.Table, length_unit: str, axes: Mapping[str, str]) -> list[Chart]:
    cases = read_cases(table, list(axes))
    return plan_charts(cases, Labels(cases, axes, length_unit))


def _write(chart: Chart, folder: Path) -> None:
    figure = chart_figure(chart)
    for path in figure_paths(folder, chart.name):
        save(figure, path)
