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

MOST_PANELS = 48
_PANEL = (3.1, 2.5)  # inches


def histograms(data: SiteData) -> Figure:
    """A panel for each group that has a fit; past 48, for the main and the largest groups."""
    groups = [group for group in (*data.groups, *data.other_groups) if group.fits]
    ranked = sorted(range(len(groups)), key=lambda i: (groups[i] not in data.groups, -groups[i].n))
    strata = list(dict.fromkeys(group.stratum for group in groups))
    shown = [groups[i] for i in sorted(ranked[:MOST_PANELS])]
    shown.sort(key=lambda group: strata.index(group.stratum))
    across = max(1, min(len(shown), 3 if len(shown) <= 9 else 4))
    down = max(1, math.ceil(len(shown) / across))
    with print_style():
        size = (max(across * _PANEL[0], 4.5), down * _PANEL[1] + 0.5)
        figure = Figure(figsize=size, layout="constrained")
        for i, group in enumerate(shown, 1):
            _panel(figure.add_subplot(down, across, i), group, data.units)
        total = len(data.groups) + len(data.other_groups)
        if len(shown) < total:
            why = "the largest" if len(groups) > len(shown) else "the rest have too few samples"
            figure.supxlabel(f"{len(shown)} of {total} groups are shown: {why}.", fontsize=9)
    return figure


def _panel(axes: Axes, group: Group, units: str) -> None:
    values, sd = np.array(group.values), group.sd or 0.0
    bins = min(max(math.ceil(math.sqrt(group.n)) + 1, 3), 40)
    counts, edges, _ = axes.hist(values, bins, color="0.85", edgecolor="0.45", linewidth=0.6)
    low = max(0.0, min(values.min() - sd / 2, group.mean - 3 * sd))
    x = np.linspace(low, max(values.max() + sd / 2, group.mean + 3 * sd), 400)
    top = float(np.max(counts))
    for fit in group.fits:
        chosen = fit.distribution == group.distribution
        expected = group.n * (edges[1] - edges[0]) * density(fit.distribution, group.mean, sd, x)
        axes.plot(
            x,
            expected,
            color=series_style(1 if fit.distribution == "normal" else 2)["color"],
            linestyle="-" if chosen else ":",
            linewidth=1.8 if chosen else 1.2,
            label=f"{fit.distribution}, p = {fit.p_value:.2f}{' (chosen)' if chosen else ''}",
        )
        top = max(top, expected.max())
    name = textwrap.shorten(f"{group.stratum[:60]}: {group.test}", 80, placeholder="...")
    summary = f"n = {group.n}, mean {group.mean:.4g}, COV {group.cov:.2f}"
    axes.set_title(f"{plain(textwrap.fill(name, 40))}\n{summary}", fontsize=9)
    axes.set_xlabel(
        f"{group.property.replace('_', ' ')} ({standard_unit(group.property, units).name})"
    )
    axes.set(ylabel="Samples", xlim=(x[0], x[-1]), ylim=(0, 1.4 * top))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.legend(loc="upper right", fontsize=7.5, handlelength=2, borderaxespad=0.2)


def density(distribution: str, mean: float, sd: float, x: np.ndarray) -> np.ndarray:
    """Of the normal or lognormal with this mean and sd, as a slope file would define it."""
    from scipy.stats import lognorm, norm

    if distribution == "normal":
        return norm.pdf(x, mean, sd)
    spread = 1 + (sd / mean) ** 2
    return lognorm.pdf(x, math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))
