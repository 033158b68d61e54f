"""Design charts: the resistance factor psi against COV, drawn from a factors table alone."""

import itertools
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
from joblib import Parallel, delayed
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from slopecal.plots.charts.cases import Point, read_sweep
from slopecal.plots.charts.key import draw_key
from slopecal.plots.charts.plan import ALLOWABLE_STRESS_F, Chart, Curve, plan_charts
from slopecal.plots.style import plain, print_style, save, series_style

_WIDTH, _HEIGHT = 5.8, 4.0  # of the grid, inches; with labels it fits a page's text width
_ROW = 0.036  # height of a row of flags, as a share of the grid's
_COINCIDENT = 0.002  # closer than this, two curves print as one line
_PSI = "\N{GREEK SMALL LETTER PSI}"
_NO_INTERVAL = "no_interval"
_FLAGS = {
    "unattainable": ("x", "target unattainable"),
    "too_few_samples": ("$?$", "too few samples"),
    _NO_INTERVAL: ("|", "no 95 % interval"),
}


def draw_design_charts(
    table: pa.Table, folder: Path, *, length_unit: str, axes: Mapping[str, str] = {}
) -> list[Path]:
    """Write the design charts of a factors table into `folder`, each as PNG and SVG.

    `length_unit` is that of the heights. `axes` maps the table's further sweep axes to their
    labels. The charts are the counterparts of figures 5.6 to 5.13 and 7.1 of Loehr, Finley &
    Huaco (2005). Returns the files written.
    """
    charts = plan_charts(read_sweep(table, length_unit, axes))
    # In this process, unless the caller's `joblib.parallel_config` names workers.
    drawn = Parallel(batch_size=1)(delayed(_write)(chart, folder.absolute()) for chart in charts)
    return [folder / path.name for paths in drawn for path in paths]


def _write(chart: Chart, folder: Path) -> list[Path]:
    figure = _figure(chart)
    return [save(figure, Path(folder, f"{chart.name}.{kind}")) for kind in ("png", "svg")]


def titled_charts(
    table: pa.Table, length_unit: str, axes: Mapping[str, str]
) -> Iterator[tuple[str, Figure]]:
    """The same charts with their titles, each drawn only when it is asked for."""
    return ((c.title, _figure(c)) for c in plan_charts(read_sweep(table, length_unit, axes)))


def _figure(chart: Chart) -> Figure:
    flagged = {i: flags for i, curve in enumerate(chart.curves) if (flags := _flags(curve))}
    strip = _ROW * (len(flagged) + 0.5) if flagged else 0.0
    with print_style():
        # The axes fill the figure; saving takes in the words that hang around them.
        figure = Figure(figsize=(_WIDTH, _HEIGHT * (1 + strip)))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_title(chart.title, y=1.0, pad=8)
        top = _draw_grid(axes, chart, strip)
        groups = _coincident(chart.curves)
        # However many bands overlap, the curves must show through them.
        shade = min(0.2, 0.6 / len(chart.curves))
        lines = [
            _draw_curve(axes, curve, index, _marker_size(index, groups), shade)
            for index, curve in enumerate(chart.curves)
        ]
        keys = _draw_flags(axes, flagged, _ROW * top)
        if chart.allowable_stress:
            psi = 1 / ALLOWABLE_STRESS_F
            label = f"allowable stress, {_PSI} = 1/{ALLOWABLE_STRESS_F:g}"
            lines.append(axes.axhline(psi, color="0.4", linewidth=2.6, zorder=1.8, label=label))
        draw_key(axes, lines, keys, chart.held, _notes(chart, groups))
    return figure


def _draw_grid(axes: Axes, chart: Chart, strip: float) -> float:
    """Graph paper from the origin, over a shaded `strip` for flags. Returns the top psi."""
    points = [point for curve in chart.curves for point in curve.points]
    covs = {point.cov for point in points}
    # A lone COV stands clear of the frame.
    x_major, x_minor = _rulings(max(max(covs) * (1.25 if len(covs) == 1 else 1), 0.05))
    y_major, y_minor = _rulings(np.nanmax([1.0, *(v for p in points for v in (p.psi, p.high))]))
    right, top = x_major[-1], y_major[-1]
    axes.set(xlim=(0, right), ylim=(-strip * top, top), xticks=x_major, yticks=y_major)
    axes.set_xlabel("Coefficient of variation of strength, COV")
    axes.set_ylabel(f"Resistance factor, {_PSI}", y=(strip + 0.5) / (strip + 1))
    # Two collections a ruling draw many times faster than a tick for every line.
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


def _rulings(largest: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Major and minor grid values from 0 to `largest` or just beyond, in round steps."""
    major = np.asarray(MaxNLocator(14, steps=[1, 2, 5, 10]).tick_values(0, largest))
    parts = 4 if f"{major[1] - major[0]:e}".startswith("2") else 5
    return major, np.linspace(0, major[-1], parts * (len(major) - 1) + 1)


def _draw_curve(axes: Axes, curve: Curve, index: int, marker_size: float, shade: float) -> Line2D:
    """The curve and its interval. NaN breaks both, so neither crosses a gap."""
    cov, psi, low, high = np.array([(p.cov, p.psi, p.low, p.high) for p in curve.points]).T
    style = series_style(index, markersize=marker_size)
    colour = style["color"]
    known = np.isfinite(low + high)
    axes.fill_between(cov, low, high, color=colour, alpha=shade, linewidth=0, gid=f"band-{index}")
    alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    if alone.any():  # A band has no width at a lone point.
        middle, half = (low + high)[alone] / 2, abs(high - low)[alone] / 2
        axes.errorbar(cov[alone], middle, half, fmt="none", color=colour, elinewidth=0.8, capsize=2)
    label = curve.label
    if len(cov) == 1 and np.isfinite(psi[0]):  # With no curve to follow, the number serves better.
        label += f" ({_PSI} = {psi[0]:.3f})"
    (line,) = axes.plot(cov, psi, label=label, clip_on=False, in_layout=False, **style)
    return line


def _coincident(curves: Sequence[Curve]) -> list[list[int]]:
    """The groups of curves, by index, that print as one line."""
    psi = np.array([[point.psi for point in curve.points] for curve in curves])
    groups: list[list[int]] = []
    for index in map(int, np.flatnonzero(np.isfinite(psi).any(axis=1))):
        for group in groups:
            if np.allclose(psi[group], psi[index], rtol=0, atol=_COINCIDENT, equal_nan=True):
                group.append(index)
                break
        else:
            groups.append([index])
    return [group for group in groups if len(group) > 1]


def _marker_size(index: int, groups: Sequence[Sequence[int]]) -> float:
    """The markers of coincident curves nest, largest first."""
    for group in groups:
        if index in group:
            return float(
                np.linspace(min(4 + 2.5 * len(group), 13), 3.5, len(group))[group.index(index)]
            )
    return float(series_style(index)["markersize"])


def _flags(curve: Curve) -> dict[str, list[float]]:
    """For each reason, the COVs at which a curve lacks its factor or its interval."""
    flags: dict[str, list[float]] = {}
    for point in curve.points:
        if reason := _reason(point):
            flags.setdefault(reason, []).append(point.cov)
    return flags


def _reason(point: Point) -> str:
    if point.status != "ok":
        return point.status
    return "" if np.isfinite(point.low + point.high) else _NO_INTERVAL


def _draw_flags(
    axes: Axes, flagged: Mapping[int, Mapping[str, list[float]]], step: float
) -> list[Line2D]:
    """A row under the grid for each flagged curve, led by its marker. Returns legend entries."""
    reasons = dict.fromkeys(reason for flags in flagged.values() for reason in flags)
    letters = itertools.cycle("ABCDEFGHJKLMNPQRSTUVW")
    keys = {}
    for reason in reasons:
        words = plain(textwrap.fill(reason.replace("_", " "), 60))
        marker, label = _FLAGS.get(reason) or (rf"$\mathrm{{{next(letters)}}}$", words)
        width = 0.2 if marker.startswith("$") else 1.1
        keys[reason] = Line2D([], [], color="black", ls="", marker=marker, mew=width, label=label)
    for row, (index, flags) in enumerate(flagged.items()):
        y = -step * (row + 0.85)
        style = series_style(index)
        axes.axhline(y, color="0.75", linewidth=0.4, zorder=0.5)
        margin = axes.get_yaxis_transform()
        axes.plot(
            [-0.075, -0.045, -0.015],
            [y] * 3,
            transform=margin,
            markevery=[1],
            clip_on=False,
            **style,
        )
        for reason, covs in flags.items():
            key = keys[reason]
            axes.plot(
                covs,
                [y] * len(covs),
                linestyle="",
                marker=key.get_marker(),
                markeredgewidth=key.get_markeredgewidth(),
                color=style["color"],
                clip_on=False,
                gid=f"flag-{index}-{list(keys).index(reason)}",
            )
    return list(keys.values())


def _notes(chart: Chart, groups: Sequence[Sequence[int]]) -> list[str]:
    notes = []
    if any(np.isfinite(p.low + p.high) for curve in chart.curves for p in curve.points):
        notes.append("Bands and bars are 95 % sampling intervals, at times narrower than the line.")
    if groups:
        every = len(groups[0]) == len(chart.curves)
        which = "The curves" if every else "Curves with nested markers"
        notes.append(f"{which} coincide, to within {_COINCIDENT:g}.")
    if chart.allowable_stress:  # the report's section 7.1.3
        notes.append(
            "Calibrated factors apply to mean strengths; allowable stress to cautious ones."
        )
    return notes
