"""A reliability run: the distribution of F, convergence, sensitivity, and where it fails."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from slopecal.plots.distribution import draw_fitted_densities, draw_histogram, draw_lower_tail
from slopecal.plots.section import (
    CRITICAL,
    add_key,
    draw_coloured_lines,
    draw_surface,
    outline,
    section_figure,
)
from slopecal.plots.style import PF_LABEL, plain, print_style, series_style
from slopecal.reliability.continuum.plane import CollapseReliability
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.stability.search.shapes import ANY_SHAPE

_EitherResult = SlopeReliability | CollapseReliability

_FIGURE_SIZE = (6.2, 3.8)  # inches
_MOST_INPUTS = 15
_LONGEST_NAME = 50
_LONGEST_LAYER_NAME = 20
_MOST_SURFACES = 300
_MOST_GROUP_LABELS = 4
#: One for each design point's surface that is drawn.
_DESIGN_POINT_DASHES = ("-", "-.", ":")
_SCOPE_WORDS = {
    "search": "whole slope",
    "critical": "critical surface only",
    "given": "given surface only",
}


def reliability_figures(result: SlopeReliability) -> dict[str, Figure]:
    """The figures that the estimator gives numbers for, by name.

    Where other shapes matter, the figures are theirs, and "failure_circles" is the circles'.
    """
    leading = result.noncircular or result
    with print_style():
        figures = {
            **estimate_figures(leading),
            "failure_surfaces": _surfaces_figure(leading),
            "failure_circles": _surfaces_figure(result) if result.noncircular else None,
        }
    return {name: figure for name, figure in figures.items() if figure is not None}


def estimate_figures(result: _EitherResult) -> dict[str, Figure]:
    """Those of the figures that show no surface. Call it inside `print_style`."""
    figures = {
        "distribution": _distribution_figure(result),
        "convergence": _convergence_figure(result),
        "sensitivity": _sensitivity_figure(result),
    }
    return {name: figure for name, figure in figures.items() if figure is not None}


def _method(result: _EitherResult) -> str:
    if isinstance(result, CollapseReliability):
        return f"{result.via}, strength reduction"
    method = f"{result.via}, {result.at_means.method.title()}, {_SCOPE_WORDS[result.scope]}"
    if result.shapes == ANY_SHAPE and result.scope == "search":
        method += ", any shape"
    elif result.at_means.other_shapes:
        method += ", circles only"
    return method


def _heading(result: _EitherResult) -> str:
    method = _method(result)
    if result.pf is None:
        return f"No $p_f$ ({method})"
    if result.pf == 0 and result.pf_interval:
        _, upper_bound = result.pf_interval
        return f"$p_f$ < {upper_bound:.2g} ({method})"
    return f"$p_f$ = {result.pf:.3g} ({method})"


def _new_figure(result: _EitherResult, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = Figure(_FIGURE_SIZE)
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel)
    axes.set_title(_heading(result), loc="left")
    axes.grid(alpha=0.5)
    return figure, axes


def _distribution_figure(result: _EitherResult) -> Figure | None:
    """The distribution of F. It needs samples, or a mean and sd."""
    if not result.digest and not (result.sd and result.mean):
        return None
    xlabel = "Factor of safety, F"
    if result.digest and result.via not in SAMPLERS:  # the samples are weighted
        figure, axes = _new_figure(result, xlabel, "Probability of a lower F")
        draw_lower_tail(axes, result.digest)
    else:
        figure, axes = _new_figure(result, xlabel, "Probability density")
        if result.digest:
            draw_histogram(axes, result.digest, result.samples)
        if result.mean and result.sd:
            draw_fitted_densities(axes, result.mean, result.sd)
    axes.axvline(1.0, color=CRITICAL, lw=1.2, label="F = 1")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize=8)
    return figure


def _convergence_figure(result: _EitherResult) -> Figure | None:
    """pf and its interval against the number of samples."""
    if len(result.history) < 2:
        return None
    figure, axes = _new_figure(result, "Samples", PF_LABEL)
    samples, pf, low, high = np.array(result.history).T
    axes.fill_between(samples, low, high, color="0.8", label="95 % interval")
    axes.plot(samples, pf, label="Estimate", **series_style(0, markersize=3))
    critical = result.critical_surface if isinstance(result, SlopeReliability) else None
    if critical and critical.pf:
        axes.axhline(critical.pf, color=CRITICAL, ls="--", label="Critical surface alone")
    axes.set(xscale="log", ylim=(0.0, min(3.0 * high[-1], 1.02)))
    axes.legend(loc="upper right", fontsize=8)
    return figure


def _sensitivity_figure(result: _EitherResult) -> Figure | None:
    """Each input's share of the variance, or failing that its rank correlation with F."""
    if result.importance:
        figure, axes = _new_figure(result, "Share of the variance of the limit state", "")
        _draw_bars(figure, axes, dict(result.importance), "{:.0%}")
        axes.set_xlim(0.0, 1.15)
        axes.xaxis.set_major_formatter(PercentFormatter(1.0))
        return figure
    correlations = result.digest.rank_correlations() if result.digest else {}
    if not correlations:
        return None
    figure, axes = _new_figure(result, "Rank correlation with F", "")
    _draw_bars(figure, axes, correlations, "{:.2f}")
    axes.set_xlim(-1.15, 1.15)
    return figure


def _draw_bars(figure: Figure, axes: Axes, values: dict[str, float], label_format: str) -> None:
    """A bar for each of the inputs that matter most, with the longest at the top."""
    names = sorted(values, key=lambda name: abs(values[name]))[-_MOST_INPUTS:]
    figure.set_figheight(1.4 + 0.32 * len(names))
    positions = range(len(names))
    bars = axes.barh(positions, [values[name] for name in names], color="0.45", height=0.6)
    axes.set_yticks(positions, [plain(name[-_LONGEST_NAME:]) for name in names])
    axes.bar_label(bars, fmt=label_format, padding=3, fontsize=8)
    axes.axvline(0.0, color="black", lw=0.8)


def _surfaces_figure(result: SlopeReliability) -> Figure:
    """The section, with the surfaces on which it fails and the one for the mean inputs."""
    at_means = result.at_means
    group_surfaces = [group.surface for group in result.failure_groups]
    in_view = [at_means.surface, *result.design_surfaces, *group_surfaces]
    figure, axes = section_figure(at_means.slope, in_view, _heading(result))
    if result.failure_circles:
        _draw_failure_circles(axes, result)
        _label_failure_groups(axes, result)
    elif result.scope == "search":
        _draw_design_surfaces(axes, result)
    kind = "Given" if result.scope == "given" else "Critical"
    label = f"{kind} surface at the means, F = {at_means.factor_of_safety or math.nan:.3f}"
    draw_surface(axes, at_means.slope, at_means.surface, label, CRITICAL, ls="--", lw=1.5, zorder=6)
    add_key(axes)
    return figure


def _draw_failure_circles(axes: Axes, result: SlopeReliability) -> None:
    """The surfaces on which samples failed, with the commonest darkest and on top."""
    surfaces = result.failure_circles[:_MOST_SURFACES][::-1]
    lines = [outline(result.at_means.slope, surface) for surface, _ in surfaces]
    percent = 100.0 * np.array([share for _, share in surfaces])
    highest = percent.max()
    # The colours span at least one decade, and at most four.
    lowest = np.clip(percent.min(), 1e-4 * highest, 0.1 * highest)
    label = "Share of the failures (%)"
    scale = LogNorm(lowest, highest)
    bar = draw_coloured_lines(axes, lines, percent, scale, label, high_is_dark=True, lw=1.0)
    bar.ax.yaxis.set_major_locator(LogLocator(subs=(1.0, 3.0)))
    bar.ax.yaxis.set_major_formatter("{x:g}")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _label_failure_groups(axes: Axes, result: SlopeReliability) -> None:
    """Each group's share of the failures, and its layer, under its commonest surface."""
    box = {"fc": "white", "ec": "0.4", "lw": 0.5, "pad": 1.5}
    is_layered = len(result.at_means.slope.layers) > 1
    for group in result.failure_groups[:_MOST_GROUP_LABELS]:
        surface_x, surface_y = group.surface.points.T
        x = 0.5 * (surface_x[0] + surface_x[-1])
        middle = (x, float(np.interp(x, surface_x, surface_y)))
        label = f"{group.share:.0%}" if group.share >= 0.01 else "<1%"
        if is_layered:
            label += f" {plain(group.deepest_layer[:_LONGEST_LAYER_NAME])}"
        place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top"}
        axes.annotate(label, middle, (0, -4), bbox=box, fontsize=8, zorder=8, **place)


def _draw_design_surfaces(axes: Axes, result: SlopeReliability) -> None:
    slope = result.at_means.slope
    # FOSM and point estimates have one such surface, but no design point.
    betas = [point.beta for point in result.design_points] or [result.beta or math.nan]
    styled = zip(result.design_surfaces, betas, _DESIGN_POINT_DASHES, strict=False)
    for surface, beta, dashes in styled:
        label = f"Surface of locally lowest $\\beta$ = {beta:.2f}"
        draw_surface(axes, slope, surface, label, "k", ls=dashes, lw=1.4, zorder=5)
