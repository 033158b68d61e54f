"""Draw one design chart: curves of psi against COV on graph paper."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from slopecal.plots.charts.flags import draw_flags, flags_by_curve, strip_height
from slopecal.plots.charts.key import draw_key
from slopecal.plots.charts.plan import ALLOWABLE_STRESS_F, Chart, Curve
from slopecal.plots.style import print_style, series_style

# Inches. With its labels, a grid of this size fits the text of a page.
_GRID_WIDTH = 5.8
_GRID_HEIGHT = 4.0
#: Curves whose psi differ by less than this print as one line.
_COINCIDENT = 0.002
_PSI = "\N{GREEK SMALL LETTER PSI}"

#: Groups of curves that print as one line, each as a list of the curves' indices.
_Groups = Sequence[Sequence[int]]


def chart_figure(chart: Chart) -> Figure:
    """The chart, with its key and caption under it."""
    flags = flags_by_curve(chart.curves)
    strip = strip_height(flags)
    coincident = _coincident_groups(chart.curves)
    # However many bands overlap, the curves must show through them.
    band_opacity = min(0.2, 0.6 / len(chart.curves))
    with print_style():
        # The axes fill the figure. Saving it takes in the text around them as well.
        figure = Figure(figsize=(_GRID_WIDTH, _GRID_HEIGHT * (1 + strip)))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_title(chart.title, y=1.0, pad=8)
        top_psi = _draw_grid(axes, chart, strip)
        lines = []
        for index, curve in enumerate(chart.curves):
            _draw_interval(axes, curve, index, band_opacity)
            lines.append(_draw_curve(axes, curve, index, _marker_size(index, coincident)))
        flag_entries = draw_flags(axes, flags, top_psi)
        if chart.allowable_stress:
            lines.append(_draw_allowable_stress(axes))
        draw_key(axes, lines, flag_entries, chart.fixed, _caption_notes(chart, coincident))
    return figure


def _draw_grid(axes: Axes, chart: Chart, strip: float) -> float:
    """Graph paper from the origin. Returns the psi at its top.

    A shaded strip for flags lies under it, `strip` times as high as the grid.
    """
    points = [point for curve in chart.curves for point in curve.points]
    covs = {point.cov for point in points}
    highest_cov = max(covs)
    if len(covs) == 1:  # keep a lone point clear of the frame
        highest_cov *= 1.25
    highest_psi = np.nanmax([(1.0, point.psi, point.high) for point in points])
    x_major, x_minor = _grid_lines(max(highest_cov, 0.05))
    y_major, y_minor = _grid_lines(highest_psi)
    right, top = x_major[-1], y_major[-1]

    axes.set(xlim=(0, right), ylim=(-strip * top, top), xticks=x_major, yticks=y_major)
    axes.set_xlabel("Coefficient of variation of strength, COV")
    axes.set_ylabel(f"Resistance factor, {_PSI}", y=(strip + 0.5) / (strip + 1))
    # Collections of lines draw many times faster than a tick for every line.
    for x, y, grey, width in ((x_minor, y_minor, "0.86", 0.35), (x_major, y_major, "0.6", 0.55)):
        axes.vlines(x, 0, top, color=grey, linewidth=width, zorder=0.5)
        axes.hlines(y, 0, right, color=grey, linewidth=width, zorder=0.5)
    if all(point.status != "ok" for point in points):
        box = {"facecolor": "white", "edgecolor": "0.6", "pad": 6}
        axes.text(right / 2, top / 2, "No factor at any COV", ha="center", va="center", bbox=box)
    if strip:
        axes.axhspan(-strip * top, 0, color="0.93", linewidth=0, zorder=0.4)
        axes.axhline(0, color="black", linewidth=0.8)
    return float(top)


def _grid_lines(largest: float) -> tuple[np.ndarray, np.ndarray]:
    """Major and minor grid values from 0 to `largest` or just beyond, in round steps."""
    major = np.asarray(MaxNLocator(14, steps=[1, 2, 5, 10]).tick_values(0, largest))
    leading_digit = f"{major[1] - major[0]:e}"[0]
    parts = 4 if leading_digit == "2" else 5  # so that the minor steps are round too
    return major, np.linspace(0, major[-1], parts * (len(major) - 1) + 1)


def _draw_interval(axes: Axes, curve: Curve, index: int, opacity: float) -> None:
    """The curve's 95 % interval, as a band that breaks at each NaN."""
    cov, low, high = np.array([(point.cov, point.low, point.high) for point in curve.points]).T
    colour = series_style(index)["color"]
    axes.fill_between(cov, low, high, color=colour, alpha=opacity, linewidth=0, gid=f"band-{index}")
    # A band has no width at a point without neighbours, so that gets an error bar.
    known = np.pad([point.has_interval for point in curve.points], 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    if alone.any():
        middle = (low + high)[alone] / 2
        half = abs(high - low)[alone] / 2
        axes.errorbar(cov[alone], middle, half, fmt="none", color=colour, elinewidth=0.8, capsize=2)


def _draw_curve(axes: Axes, curve: Curve, index: int, marker_size: float) -> Line2D:
    """The curve, which breaks at each NaN. Returns its entry for the key."""
    cov, psi = np.array([(point.cov, point.psi) for point in curve.points]).T
    label = curve.label
    if len(cov) == 1 and np.isfinite(psi[0]):  # with no curve to follow, give the number
        label += f" ({_PSI} = {psi[0]:.3f})"
    style = series_style(index, markersize=marker_size)
    (line,) = axes.plot(cov, psi, label=label, clip_on=False, in_layout=False, **style)
    return line


def _draw_allowable_stress(axes: Axes) -> Line2D:
    label = f"allowable stress, {_PSI} = 1/{ALLOWABLE_STRESS_F:g}"
    return axes.axhline(1 / ALLOWABLE_STRESS_F, color="0.4", linewidth=2.6, zorder=1.8, label=label)


def _coincident_groups(curves: Sequence[Curve]) -> _Groups:
    psi = np.array([[point.psi for point in curve.points] for curve in curves])
    groups: list[list[int]] = []
    for index, values in enumerate(psi):
        if np.isnan(values).all():
            continue
        for group in groups:
            if np.allclose(psi[group], values, rtol=0, atol=_COINCIDENT, equal_nan=True):
                group.append(index)
                break
        else:
            groups.append([index])
    return [group for group in groups if len(group) > 1]


def _marker_size(index: int, coincident: _Groups) -> float:
    """In points. The markers of coincident curves nest, largest first, so that all show."""
    for group in coincident:
        if index in group:
            largest = min(4 + 2.5 * len(group), 13)
            sizes = np.linspace(largest, 3.5, len(group))
            return float(sizes[group.index(index)])
    return float(series_style(index)["markersize"])


def _caption_notes(chart: Chart, coincident: _Groups) -> list[str]:
    notes = []
    if any(point.has_interval for curve in chart.curves for point in curve.points):
        notes.append("Bands and bars are 95 % sampling intervals, at times narrower than the line.")
    if coincident:
        all_coincide = len(coincident[0]) == len(chart.curves)
        which = "The curves" if all_coincide else "Curves with nested markers"
        notes.append(f"{which} coincide, to within {_COINCIDENT:g}.")
    if chart.allowable_stress:  # Loehr, Finley & Huaco (2005), section 7.1.3
        notes.append(
            "Calibrated factors apply to mean strengths; allowable stress to cautious ones."
        )
    return notes
