"""The parametric study of Menaa & Talaache: the counterparts of their figures 3 to 14."""

from textwrap import shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slopecal.plots.section import UNITS
from slopecal.plots.style import plain, print_style, series_style
from slopecal.reliability.reinforced.caquot.study import SOILS, CaquotTaylorStudy

_COVS = {
    "cov_cohesion": "COV of $c$",
    "cov_friction": "COV of friction",
    "cov_unit_weight": r"COV of $\gamma$",
    "cov_alpha": r"COV of $\alpha$",
}
_LABELS = {"factor_of_safety": "F", "beta": r"$\beta$ by FOSM", "pf": "$p_f$"}


def caquot_figures(study: CaquotTaylorStudy) -> dict[str, Figure]:
    unit = UNITS[study.slope.units]["length"]
    layout = {"anchorage_length": f"Anchorage length ({unit})", "layers": "Number of layers"}
    with print_style():
        return {
            "caquot_covs": _panels(study, _COVS, ("beta", "pf")),
            "caquot_layout": _panels(study, layout, ("factor_of_safety", "beta")),
        }


def _panels(study: CaquotTaylorStudy, across: dict[str, str], down: tuple[str, str]) -> Figure:
    figure = Figure((3.6 + 1.3 * len(across), 5.0), layout="constrained")
    grid = figure.subplots(2, len(across), sharex="col", sharey="row", squeeze=False)
    for row, quantity in zip(grid, down, strict=True):
        row[0].set(ylabel=_LABELS[quantity], yscale="log" if quantity == "pf" else "linear")
        for axes, varied in zip(row, across, strict=True):
            _curves(axes, study, varied, quantity)
    for axes, label in zip(grid[-1], across.values(), strict=True):
        axes.set_xlabel(label)
    if down[-1] == "pf":  # a COV near 0 sends beta out of sight
        grid[1, 0].set_ylim(1e-8, 1.0)
        grid[0, 0].set_ylim(top=min(grid[0, 0].get_ylim()[1], 8.0))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    title = f"{plain(shorten(study.slope.title, 75))}\nCaquot-Taylor; geotextiles passive, axial"
    figure.suptitle(title.strip(), x=0.02, ha="left")
    return figure


def _curves(axes: Axes, study: CaquotTaylorStudy, varied: str, quantity: str) -> None:
    for k, soil in enumerate(SOILS):
        rows = [row for row in study.rows if (row["soil"], row["varied"]) == (soil, varied)]
        x, y, bishop = (
            np.array([r[c] for r in rows], float) for c in ("value", quantity, "bishop")
        )
        style = series_style(k, markersize=3.5)
        axes.plot(x, y, label=soil.capitalize(), **style)
        if quantity == "factor_of_safety":
            axes.plot(x, bishop, color=style["color"], lw=3, alpha=0.25, label="  by Bishop")
    axes.grid(alpha=0.5)
