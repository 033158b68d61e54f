"""The parametric study of Menaa & Talaache: the counterparts of their figures 3 to 14."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slopecal.plots.style import print_style, series_style, title_above
from slopecal.plots.units import UNITS
from slopecal.reliability.reinforced.caquot.study import SOILS, CaquotTaylorStudy

_COV_LABELS = {
    "cov_cohesion": "COV of $c$",
    "cov_friction": "COV of friction",
    "cov_unit_weight": r"COV of $\gamma$",
    "cov_alpha": r"COV of $\alpha$",
}
_RESULT_LABELS = {"factor_of_safety": "F", "beta": r"$\beta$ by FOSM", "pf": "$p_f$"}
# As a COV nears 0, beta grows without limit and would squash the rest of the curves.
_HIGHEST_BETA = 8.0
_LOWEST_PF = 1e-8


def caquot_figures(study: CaquotTaylorStudy) -> dict[str, Figure]:
    """Beta and pf against each COV, and F and beta against the layout of the geotextiles."""
    unit = UNITS[study.slope.units].length
    layout = {"anchorage_length": f"Anchorage length ({unit})", "layers": "Number of layers"}
    with print_style():
        return {
            "caquot_covs": _figure(study, _COV_LABELS, ("beta", "pf")),
            "caquot_layout": _figure(study, layout, ("factor_of_safety", "beta")),
        }


def _figure(
    study: CaquotTaylorStudy, input_labels: Mapping[str, str], results: tuple[str, str]
) -> Figure:
    """A column of panels for each input that is varied, and a row for each of two results."""
    figure = Figure((3.6 + 1.3 * len(input_labels), 5.0), layout="constrained")
    grid = figure.subplots(2, len(input_labels), sharex="col", sharey="row", squeeze=False)
    for row, result in zip(grid, results, strict=True):
        row[0].set(ylabel=_RESULT_LABELS[result], yscale="log" if result == "pf" else "linear")
        for axes, varied in zip(row, input_labels, strict=True):
            _draw_curves(axes, study, varied, result)
    for axes, label in zip(grid[-1], input_labels.values(), strict=True):
        axes.set_xlabel(label)
    upper, lower = grid[:, 0]
    if results == ("beta", "pf"):
        lower.set_ylim(_LOWEST_PF, 1.0)
        upper.set_ylim(top=min(upper.get_ylim()[1], _HIGHEST_BETA))
    figure.legend(*upper.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    heading = "Caquot-Taylor; geotextiles passive, axial"
    figure.suptitle(title_above(study.slope.title, heading, longest=75), x=0.02, ha="left")
    return figure


def _draw_curves(axes: Axes, study: CaquotTaylorStudy, varied: str, result: str) -> None:
    """A curve for each soil. Bishop's F lies behind each curve of F, as a pale band."""
    for index, soil in enumerate(SOILS):
        rows = [row for row in study.rows if row["soil"] == soil and row["varied"] == varied]
        x = np.array([row["value"] for row in rows], float)
        y = np.array([row[result] for row in rows], float)
        style = series_style(index, markersize=3.5)
        axes.plot(x, y, label=soil.capitalize(), **style)
        if result == "factor_of_safety":
            bishop = np.array([row["bishop"] for row in rows], float)
            axes.plot(x, bishop, color=style["color"], lw=3, alpha=0.25, label="  by Bishop")
    axes.grid(alpha=0.5)
