"""A parametric study: F, beta and pf against one input."""

from collections.abc import Mapping
from textwrap import shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slopecal.plots.style import BETA_LABEL, PF_LABEL, plain, print_style, series_style
from slopecal.reliability.hazards.annual import AnnualFailure
from slopecal.reliability.hazards.hazard import Hazard
from slopecal.reliability.slopes.study import Study

_COLUMNS = ("value", "factor_of_safety", "beta", "pf", "pf_low", "pf_high", "noncircular_pf")
#: Over a smaller range F is taken as constant, as when a COV is varied.
_LEAST_RANGE_OF_F = 0.02


def study_figures(study: Study) -> dict[str, Figure]:
    """The study's curves and, with a hazard, those behind its annual pf."""
    figures = {"study": study_figure(study)}
    if study.hazard and study.annual and study.annual.pf is not None:
        figures["hazard"] = _hazard_figure(study, study.hazard, study.annual)
    return figures


def _hazard_figure(study: Study, hazard: Hazard, annual: AnnualFailure) -> Figure:
    """Panels for the hazard, the fragility, and how the annual pf builds up."""
    with print_style():
        figure = Figure((6.2, 7.1), layout="constrained")
        top, middle, bottom = figure.subplots(3, sharex=True)
        rows = np.sort(hazard.values)
        _draw_curve(top, rows, _positive(hazard.exceedance(rows)), "Hazard: annual exceedance")
        top.set_title(plain(shorten(study.slope.title, 80)), loc="left")

        colour = series_style(1)["color"]
        middle.plot(annual.values, annual.fragility, color=colour, label="As integrated")
        results = [point.reliability for point in study.points]
        pf = np.array([(own.noncircular or own).pf if own else None for own in results], float)
        values = [point.value for point in study.points]
        middle.plot(values, _positive(pf), "o", color=colour, label="Studied")
        middle.set_ylabel("Fragility: pf at the value")
        middle.legend(fontsize=8)

        bottom.plot(annual.values, annual.cumulative, "k", label="From values up to this")
        bottom.axhline(annual.pf, color=colour, ls="--", label=f"In all: {annual.pf:.3g}")
        bottom.set(xlabel=plain(study.name), ylabel="Annual pf")
        bottom.ticklabel_format(axis="y", scilimits=(-2, 2))
        bottom.legend(fontsize=8, loc="lower right")
        for axes in (top, middle):
            axes.set_yscale("log")
        for axes in (middle, bottom):
            axes.grid(alpha=0.5)
    return figure


def study_figure(study: Study) -> Figure:
    """A panel for F, and panels for beta and pf if anything is random."""
    rows = sorted(study.rows, key=lambda row: row["value"])
    # As floats, so that None becomes NaN and leaves a gap.
    table = {column: np.array([row[column] for row in rows], float) for column in _COLUMNS}
    is_random = any(point.reliability for point in study.points)
    panel_count = 3 if is_random else 1
    with print_style():
        figure = Figure((6.2, 1.4 + 1.9 * panel_count), layout="constrained")
        panels = figure.subplots(panel_count, sharex=True, squeeze=False)[:, 0]
        _draw_factor(panels[0], table)
        if is_random:
            _draw_curve(panels[1], table["value"], table["beta"], BETA_LABEL)
            _draw_pf(panels[2], table)
        panels[0].set_title(plain(shorten(study.slope.title, 80)), loc="left")
        panels[-1].set_xlabel(plain(study.name))
    return figure


def _draw_curve(axes: Axes, x: np.ndarray, y: np.ndarray, label: str) -> None:
    axes.plot(x, y, **series_style(0))
    axes.set_ylabel(label)
    axes.grid(alpha=0.5)


def _draw_factor(axes: Axes, table: Mapping[str, np.ndarray]) -> None:
    _draw_curve(axes, table["value"], table["factor_of_safety"], "F at the means")
    factors = np.nan_to_num(table["factor_of_safety"])
    if np.ptp(factors) < _LEAST_RANGE_OF_F:  # automatic limits would magnify rounding errors
        axes.set_ylim(factors[0] - 0.1, factors[0] + 0.1)


def _draw_pf(axes: Axes, table: Mapping[str, np.ndarray]) -> None:
    """pf on a log scale, with its interval. Where no sample failed, it has only an upper bound."""
    x = table["value"]
    pf = table["pf"]
    low, high = table["pf_low"], table["pf_high"]
    _draw_curve(axes, x, _positive(pf), PF_LABEL)
    on_any_shape = _positive(table["noncircular_pf"])
    has_other_shapes = np.any(on_any_shape > 0)
    if has_other_shapes:
        axes.lines[0].set_label("Circles only")
        axes.plot(x, on_any_shape, label="Surfaces of any shape", **series_style(1))
    elif not np.any((pf > 0) | (high > 0)):
        return
    axes.set_yscale("log")
    has_interval = np.any(low > 0)
    no_failures = pf == 0
    if has_interval:
        axes.fill_between(x, _positive(low), high, color="0.8", label="95 % interval")
    if no_failures.any():
        axes.plot(x[no_failures], high[no_failures], "kv", label="Upper bound: no sample failed")
    if has_interval or has_other_shapes or no_failures.any():
        axes.legend(fontsize=8)


def _positive(values: np.ndarray) -> np.ndarray:
    """NaN in place of zero, which a log scale cannot show."""
    return np.where(values > 0, values, np.nan)
