"""A slope's cross-section, with its trial and critical surfaces."""

from collections.abc import Sequence
from textwrap import fill, shorten
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from slopecal.plots.style import plain, print_style
from slopecal.stability.analysis import Analysis
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.layer import Layer, mean_strength, softens
from slopecal.stability.model.lines import highest_at, level_at
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.strips import buried_tops, zone_outlines
from slopecal.stability.slices.surfaces import Surface, arc_points

UNITS = {
    "si": {"length": "m", "stress": "kPa", "weight": "kN/m³", "force": "kN/m"},
    "us": {"length": "ft", "stress": "psf", "weight": "pcf", "force": "lb/ft"},
}
_SOILS = ("#f1e4c3", "#cdb89a", "#dfe3d0", "#b9b3ab", "#e9cdb9", "#c3c9b4", "#ddd3e0", "#d8c78f")
_WATER, CRITICAL, _SOFTENED = "#1f6fb5", "#c1121f", "#ffb000"
_WIDTH, _MOST_TRIALS, _MOST_IN_KEY = 8.5, 500, 12


def section_figure(slope: Slope, surfaces: Sequence[Surface], heading: str) -> tuple[Figure, Axes]:
    """The section drawn true to scale. Call it inside `print_style`, and `finish` it."""
    ground, unit = np.array(slope.geometry.profile), UNITS[slope.units]["length"]
    left, right = ground[[0, -1], 0]
    floor, top = slope.geometry.floor, max(ground[:, 1].max(), _highest_water(slope))
    if slope.geometry.ground is None:  # a simple slope's level ground is far wider than it need be
        x = [*ground[1:3, 0], *(end[0] for s in surfaces for end in (s.exit, s.entry))]
        left, right = (
            max(left, min(x) - 0.7 * (top - floor)),
            min(right, max(x) + 0.7 * (top - floor)),
        )
    size = max(top - floor, 0.15 * (right - left))
    low, high = floor - 0.07 * size, top + 0.25 * size
    height = float(np.clip(0.85 * _WIDTH * (high - low) / (right - left), 1.2, 7.0))
    figure = Figure((_WIDTH, height + 1.0))
    axes = figure.add_subplot(xlim=(left, right), ylim=(low, high), aspect="equal")
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    title = fill(shorten(slope.title, 200), 95)
    axes.set_title(f"{plain(title)}\n{heading}" if title else heading, loc="left")
    _draw_soil(axes, slope, ground, low)
    _draw_water(axes, slope, ground)
    _draw_loads(axes, slope, ground, 0.1 * size)
    return figure, axes


def finish(axes: Axes) -> None:
    """Put the key under the section."""
    below = axes.xaxis.label
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    y = axes.transAxes.inverted().transform(below.get_window_extent().p0)[1]
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, y), ncols=2, fontsize=8, handlelength=2.6)


def _highest_water(slope: Slope) -> float:
    return max((y for _, y in slope.water.piezometric_line or ()), default=-np.inf)


def _describe(name: str, layer: Layer, units: dict[str, str]) -> str:
    tan = layer.tan_phi
    phi = float(layer.friction_angle or 0) if tan is None else np.degrees(np.arctan(float(tan)))
    text = f"{plain(name[:30])}: $\\gamma$ {float(layer.unit_weight):g} {units['weight']}"
    text += f", $c$ {float(layer.cohesion):.4g} {units['stress']}"
    if layer.cohesion_gradient is not None:
        text += f" {float(layer.cohesion_gradient):+.3g}/{units['length']}"
    text += f", $\\phi$ {phi:.3g}°" + (f", $r_u$ {float(layer.ru):g}" if layer.ru else "")
    if softens(layer):
        c, tan, gradient = mean_strength(layer, "residual_")
        text += f"\nresidual $c$ {c:.4g} {units['stress']}"
        text += f" {gradient:+.3g}/{units['length']}" if gradient else ""
        text += f", $\\phi$ {np.degrees(np.arctan(tan)):.3g}°"
    return text


def _draw_soil(axes: Axes, slope: Slope, ground: np.ndarray, low: float) -> None:
    outlines, owner = zone_outlines(slope)
    for i, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        colour = _SOILS[i % len(_SOILS)]
        label = _describe(name, layer, UNITS[slope.units]) if i < _MOST_IN_KEY else None
        own = outlines[owner == i]
        axes.add_collection(PolyCollection(list(own), fc=colour, ec=colour, lw=0.4, label=label))
    for top in buried_tops(outlines, owner):
        axes.add_collection(LineCollection(list(top), color="0.35", lw=0.5))
    axes.plot(*ground.T, color="black", lw=1.2, zorder=4)
    hard: dict[str, Any] = {"fc": "white", "ec": "0.4", "hatch": "////", "lw": 0.6}
    axes.fill_between(ground[[0, -1], 0], low, slope.geometry.floor, label="Hard stratum", **hard)
    for k, bar in enumerate(lay_bars(slope)):
        axes.plot(
            *bar.ends.T, color="#006644", lw=1.3, zorder=4, label=None if k else "Reinforcement"
        )


def _draw_water(axes: Axes, slope: Slope, ground: np.ndarray) -> None:
    if slope.water.piezometric_line:
        line = np.array(slope.water.piezometric_line)
        axes.plot(*line.T, color=_WATER, lw=1.1, ls=(0, (6, 2)), zorder=4, label="Piezometric line")
        axes.fill_between(
            line[:, 0], slope.geometry.floor, line[:, 1], fc="#cfe5f7", lw=0, zorder=0
        )
    if slope.tension_crack and slope.tension_crack.depth:
        x, y = (
            ground[:, 0],
            np.maximum(ground[:, 1] - slope.tension_crack.depth, slope.geometry.floor),
        )
        axes.plot(x, y, color="0.3", lw=0.7, ls=":", zorder=4, label="Depth of tension crack")


def _arrow(axes: Axes, tip: Sequence[float], tail: Sequence[float], width: float) -> None:
    style = {"arrowstyle": "-|>", "lw": width, "color": "black", "shrinkA": 0, "shrinkB": 0}
    axes.annotate(
        "", (tip[0], tip[1]), (tail[0], tail[1]), arrowprops=style | {"mutation_scale": 7}
    )


def _draw_loads(axes: Axes, slope: Slope, ground: np.ndarray, rise: float) -> None:
    units, width = UNITS[slope.units], np.ptp(axes.get_xlim())
    text: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 7.5, "clip_on": True}
    for load in slope.surcharges:
        ends = [
            float(p)
            for p in (load.pressure if isinstance(load.pressure, tuple) else [load.pressure])
        ]
        span = np.clip(load.x, *axes.get_xlim())
        x = np.linspace(span[0], span[1], int(np.ptp(span) / width * 45) + 2)
        y = highest_at(ground, x)
        tops = y + 0.7 * rise * np.interp(x, load.x, [ends[0], ends[-1]]) / (max(ends) or 1.0)
        axes.plot(x, tops, color="black", lw=0.6)
        for k in np.flatnonzero(tops > y):
            _arrow(axes, (x[k], y[k]), (x[k], tops[k]), 0.5)
        axes.text(
            x.mean(), tops.max(), f"{' to '.join(f'{p:g}' for p in ends)} {units['stress']}", **text
        )
    for point in slope.line_loads:
        tip, lean = np.array([point.x, highest_at(ground, point.x)]), np.radians(point.angle)
        tail = tip + 1.5 * rise * np.array([-np.sin(lean), np.cos(lean)])
        _arrow(axes, tip.tolist(), tail.tolist(), 1.2)
        axes.text(tail[0], tail[1], f"{float(point.force):g} {units['force']}", **text)
    if slope.seismic:
        axes.plot([], [], " ", label=f"Seismic $k_h$ = {float(slope.seismic.kh):g}")


def outline(slope: Slope, surface: Surface) -> np.ndarray:
    """A surface's points, with its tension crack."""
    points, (x, _) = surface.points, surface.entry
    side = "left" if x > surface.exit[0] else "right"
    top = [[x, float(level_at(np.array(slope.geometry.profile), x, side))]]
    return np.r_[points, top] if side == "left" else np.r_[top, points]


def colour_by(
    axes: Axes,
    lines: Sequence[np.ndarray],
    values: np.ndarray,
    norm: Normalize,
    label: str,
    **style: Any,
) -> None:
    """Lines coloured darkest for the values that matter most, and drawn in the order given."""
    shades = colormaps["viridis"](np.linspace(0.0, 0.93, 256))
    colours = ListedColormap(shades[::-1] if style.pop("reverse", False) else shades)
    drawn = LineCollection(list(lines), array=values, cmap=colours, norm=norm, zorder=3, **style)
    axes.add_collection(drawn)
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.02, 0.0, 0.018, 1.0)), label=label)


def _draw_trials(axes: Axes, trials: np.ndarray, lowest: float) -> None:
    highest = max(1.6 * lowest, lowest + 0.2)
    shown = trials[trials[:, 5] <= highest]
    shown = shown[np.argsort(-shown[:, 5])][:: -(-len(shown) // _MOST_TRIALS) or 1]
    if len(shown):
        lines = [arc_points(circle) for circle in shown]
        colour_by(
            axes,
            lines,
            shown[:, 5],
            Normalize(lowest, highest),
            "F of trial circles",
            lw=0.4,
            alpha=0.45,
        )


def draw_softened(axes: Axes, analysis: Analysis) -> None:
    """A band under the parts of the surface that progressive failure has softened."""
    points = analysis.surface.points
    for k, (left, right) in enumerate(
        analysis.progressive.softened if analysis.progressive else ()
    ):
        x = np.unique(np.clip(points[:, 0], left, right))
        band: dict[str, Any] = {
            "color": _SOFTENED,
            "lw": 7.5,
            "solid_capstyle": "butt",
            "zorder": 5.5,
        }
        label = None if k else "Softened to the residual strength"
        axes.plot(x, np.interp(x, *points.T), label=label, **band)


def analysis_figure(analysis: Analysis) -> Figure:
    slope, factor, method = analysis.slope, analysis.factor_of_safety, analysis.solved_by.title()
    heading = f"{method}: no solution" if factor is None else f"F = {factor:.3f} by {method}"
    if analysis.residual_factor is not None:
        kind = "progressive " if analysis.progressive else ""
        heading += f", {kind}residual factor {analysis.residual_factor:.3f}"
    others = analysis.minima[1:4]
    with print_style():
        figure, axes = section_figure(
            slope, [analysis.surface, *(m.surface for m in others)], heading
        )
        _draw_trials(axes, analysis.trials, factor or 0.0)
        for minimum, dashes in zip(others, ("--", "-.", ":"), strict=False):
            label = f"Local minimum, F = {minimum.factor_of_safety:.3f}"
            axes.plot(
                *outline(slope, minimum.surface).T, "k", ls=dashes, lw=1.2, zorder=5, label=label
            )
        label = "Critical surface" if analysis.minima else "Given surface"
        axes.plot(
            *outline(slope, analysis.surface).T, color=CRITICAL, lw=2.2, zorder=6, label=label
        )
        draw_softened(axes, analysis)
        if not analysis.minima:
            x, base, top = (analysis.slices[key] for key in ("x", "y_base", "y_ground"))
            axes.vlines(x, base, top, color="0.5", lw=0.3, label="Centre lines of the slices")
        finish(axes)
    return figure
