"""Histograms of site data, with the fitted densities."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from slopecal.calibration.site.groups import Group, SiteData
from slopecal.files.lab.units import standard_unit
from slopecal.plots.style import plain, print_style, series_style

_MOST_PANELS = 48
_PANEL_WIDTH = 3.1  # inches
_PANEL_HEIGHT = 2.5


def histograms(site: SiteData) -> Figure:
    """A panel for each group that has a fitted distribution, as far as there is room."""
    groups = (*site.groups, *site.other_groups)
    fitted = [group for group in groups if group.fits]
    drawn = _groups_to_draw(fitted, site)
    most_columns = 3 if len(drawn) <= 9 else 4
    columns = max(1, min(len(drawn), most_columns))
    rows = max(1, math.ceil(len(drawn) / columns))
    with print_style():
        size = (max(columns * _PANEL_WIDTH, 4.5), rows * _PANEL_HEIGHT + 0.5)
        figure = Figure(figsize=size, layout="constrained")
        for panel, group in enumerate(drawn, start=1):
            _draw_panel(figure.add_subplot(rows, columns, panel), group, site.units)
        if len(drawn) < len(groups):
            why = "the largest" if len(fitted) > len(drawn) else "the rest have too few samples"
            figure.supxlabel(f"{len(drawn)} of {len(groups)} groups are shown: {why}.", fontsize=9)
    return figure


def _groups_to_draw(fitted: list[Group], site: SiteData) -> list[Group]:
    """The groups by stratum. If there are too many, the main ones stay, and then the largest."""

    def priority(index: int) -> tuple[bool, int]:
        return fitted[index] not in site.groups, -fitted[index].n

    kept = sorted(range(len(fitted)), key=priority)[:_MOST_PANELS]
    strata = list(dict.fromkeys(group.stratum for group in fitted))
    kept.sort(key=lambda index: (strata.index(fitted[index].stratum), index))
    return [fitted[index] for index in kept]


def _draw_panel(axes: Axes, group: Group, units: str) -> None:
    values = np.array(group.values)
    sd = group.sd or 0.0
    bins = min(max(math.ceil(math.sqrt(group.n)) + 1, 3), 40)
    counts, edges, _ = axes.hist(values, bins, color="0.85", edgecolor="0.45", linewidth=0.6)
    low = max(0.0, min(values.min() - sd / 2, group.mean - 3 * sd))
    high = max(values.max() + sd / 2, group.mean + 3 * sd)
    highest_fit = _draw_fits(axes, group, np.linspace(low, high, 400), edges[1] - edges[0])

    name = textwrap.shorten(f"{group.stratum[:60]}: {group.test}", 80, placeholder="...")
    summary = f"n = {group.n}, mean {group.mean:.4g}, COV {group.cov:.2f}"
    axes.set_title(f"{plain(textwrap.fill(name, 40))}\n{summary}", fontsize=9)
    unit = standard_unit(group.property, units).name
    axes.set_xlabel(f"{group.property.replace('_', ' ')} ({unit})")
    top = 1.4 * max(float(np.max(counts)), highest_fit)  # with room for the legend
    axes.set(ylabel="Samples", xlim=(low, high), ylim=(0, top))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.legend(loc="upper right", fontsize=7.5, handlelength=2, borderaxespad=0.2)


def _draw_fits(axes: Axes, group: Group, x: np.ndarray, bin_width: float) -> float:
    """The count that each fit expects in a bin at `x`. Returns the greatest."""
    greatest = 0.0
    for fit in group.fits:
        chosen = fit.distribution == group.distribution
        expected = group.n * bin_width * _density(fit.distribution, group.mean, group.sd or 0.0, x)
        axes.plot(
            x,
            expected,
            color=series_style(1 if fit.distribution == "normal" else 2)["color"],
            linestyle="-" if chosen else ":",
            linewidth=1.8 if chosen else 1.2,
            label=f"{fit.distribution}, p = {fit.p_value:.2f}{' (chosen)' if chosen else ''}",
        )
        greatest = max(greatest, expected.max())
    return greatest


def _density(distribution: str, mean: float, sd: float, x: np.ndarray) -> np.ndarray:
    """The density at `x` of the normal or lognormal variable that has this mean and sd."""
    from scipy.stats import lognorm, norm

    if distribution == "normal":
        return norm.pdf(x, mean, sd)
    cov_squared = (sd / mean) ** 2
    sd_of_log = math.sqrt(math.log(1 + cov_squared))
    median = mean / math.sqrt(1 + cov_squared)
    return lognorm.pdf(x, sd_of_log, scale=median)
