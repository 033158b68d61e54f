"""A slope's cross-section, and the slip surfaces on it."""

import math
from collections.abc import Sequence
from textwrap import fill, shorten
from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from slopecal.plots import soil_and_loads
from slopecal.plots.style import plain, print_style
from slopecal.plots.units import UNITS
from slopecal.plots.water import draw_water, highest_water
from slopecal.stability.analysis import Analysis
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.surfaces import Surface, arc_points

#: The colour of whatever is critical, in every figure.
CRITICAL = "#c1121f"

_OTHER_SHAPE = "#00b0f0"
_FIGURE_WIDTH = 8.5  # inches
_MOST_TRIAL_CIRCLES = 500
#: One for each local minimum that is drawn beside the critical surface.
_MINIMUM_DASHES = ("--", "-.", ":")
_SOFTENED_BAND: dict[str, Any] = {
    "color": "#ffb000",
    "lw": 7.5,
    "solid_capstyle": "butt",
    "zorder": 5.5,
}


def analysis_figure(analysis: Analysis) -> Figure:
    """The section with its critical or given surface, and the other circles of a search."""
    slope = at_nominal(analysis.slope) if analysis.nominal_values else analysis.slope
    other_minima = analysis.minima[1 : 1 + len(_MINIMUM_DASHES)]
    surfaces = [analysis.surface, *(minimum.surface for minimum in other_minima)]
    if analysis.other_shapes:
        surfaces.append(analysis.other_shapes.surface)
    with print_style():
        figure, axes = section_figure(slope, surfaces, _heading(analysis))
        _draw_trials(axes, analysis.trials, analysis.factor_of_safety or 0.0)
        for minimum, dashes in zip(other_minima, _MINIMUM_DASHES, strict=False):
            label = f"Local minimum, F = {minimum.factor_of_safety:.3f}"
            draw_surface(axes, slope, minimum.surface, label, "k", ls=dashes, lw=1.2, zorder=5)
        label = _surface_label(analysis)
        draw_surface(axes, slope, analysis.surface, label, CRITICAL, lw=2.2, zorder=6)
        _draw_other_shape(axes, analysis)
        draw_softened(axes, analysis)
        if not analysis.minima:
            _draw_slices(axes, analysis)
        add_key(axes)
    return figure


def _surface_label(analysis: Analysis) -> str:
    if analysis.other_shapes:
        return f"Lowest circle, F = {analysis.factor_of_safety:.3f}"
    return "Critical surface" if analysis.minima else "Given surface"


def _heading(analysis: Analysis) -> str:
    method = analysis.solved_by.title()
    factor = analysis.factor_of_safety
    heading = f"{method}: no solution" if factor is None else f"F = {factor:.3f} by {method}"
    if analysis.residual_factor is not None:
        kind = "progressive " if analysis.progressive else ""
        heading += f", {kind}residual factor {analysis.residual_factor:.3f}"
    if analysis.nominal_values:
        heading += " at nominal values"
    if other := analysis.other_shapes:
        heading += (
            f" on circles; {other.factor_of_safety:.3f} by {other.method.title()} on any shape"
        )
    return heading


def _draw_other_shape(axes: Axes, analysis: Analysis) -> None:
    """The non-circular surface that is lower than the circles, if there is one."""
    other = analysis.other_shapes
    if other is None:
        return
    when = f" with {plain(shorten(' and '.join(other.weak), 40))} weak" if other.weak else ""
    label = f"Non-circular surface{when}, F = {other.surface_factor:.3f}"
    draw_surface(
        axes, analysis.slope, other.surface, label, _OTHER_SHAPE, lw=2.2, ls=(0, (4, 1)), zorder=7
    )


def section_figure(slope: Slope, surfaces: Sequence[Surface], heading: str) -> tuple[Figure, Axes]:
    """The section, true to scale and wide enough for `surfaces`, which it does not draw.

    Call it inside `print_style`, draw on the axes, and then call `add_key`.
    """
    floor = slope.geometry.floor
    highest = highest_water(slope)
    left, right = _x_range(slope, surfaces, margin=0.7 * (highest - floor))
    # Margins and arrows scale with the section's height, or with the width of a very flat one.
    size = max(highest - floor, 0.15 * (right - left))
    bottom = floor - 0.07 * size
    top = highest + 0.25 * size
    axes_height = float(np.clip(0.85 * _FIGURE_WIDTH * (top - bottom) / (right - left), 1.2, 7.0))

    figure = Figure((_FIGURE_WIDTH, axes_height + 1.0))
    axes = figure.add_subplot(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    unit = UNITS[slope.units].length
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    title = fill(shorten(slope.title, 200), 95)
    axes.set_title(f"{plain(title)}\n{heading}" if title else heading, loc="left")
    soil_and_loads.draw_soil(axes, slope, bottom)
    soil_and_loads.draw_reinforcement(axes, slope)
    draw_water(axes, slope)
    soil_and_loads.draw_tension_crack(axes, slope)
    soil_and_loads.draw_loads(axes, slope, 0.1 * size)
    return figure, axes


def _x_range(slope: Slope, surfaces: Sequence[Surface], margin: float) -> tuple[float, float]:
    """All of the ground that a user gave. A simple slope's long level ground is cut short."""
    left, *between, right = (x for x, _ in slope.geometry.profile)
    if slope.geometry.ground is not None:
        return left, right
    ends = [x for surface in surfaces for x, _ in (surface.exit, surface.entry)]
    in_view = [*between, *ends]  # the toe and the crest, and the surfaces
    return max(left, min(in_view) - margin), min(right, max(in_view) + margin)


def add_key(axes: Axes) -> None:
    """Put the key under the section. Call it once everything is drawn."""
    # The axis label has no position until the figure is laid out.
    cast(Figure, axes.figure).draw_without_rendering()
    label_corner = axes.xaxis.label.get_window_extent().p0
    _, y = axes.transAxes.inverted().transform(label_corner)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, y), ncols=2, fontsize=8, handlelength=2.6)


def outline(slope: Slope, surface: Surface) -> np.ndarray:
    """A surface's (x, y) points from left to right, continued up its tension crack."""
    ground = np.array(slope.geometry.profile)
    entry_x, _ = surface.entry
    exit_x, _ = surface.exit
    # At a vertical step in the ground, the crack reaches the level on the side of the mass.
    if entry_x > exit_x:
        return np.vstack([surface.points, (entry_x, float(level_at(ground, entry_x, "left")))])
    return np.vstack([(entry_x, float(level_at(ground, entry_x, "right"))), surface.points])


def draw_surface(
    axes: Axes, slope: Slope, surface: Surface, label: str, colour: str, **style: Any
) -> None:
    """One slip surface. `style` is passed to `Axes.plot`."""
    axes.plot(*outline(slope, surface).T, label=label, color=colour, **style)


def draw_coloured_lines(
    axes: Axes,
    lines: Sequence[np.ndarray],
    values: np.ndarray,
    scale: Normalize,
    label: str,
    *,
    high_is_dark: bool = False,
    **style: Any,
) -> Colorbar:
    """Lines coloured by their `values`, with a colour bar. Later lines lie on top."""
    shades = colormaps["viridis"](np.linspace(0.0, 0.93, 256))  # its last yellow is too pale
    colours = ListedColormap(shades[::-1] if high_is_dark else shades)
    drawn = LineCollection(list(lines), array=values, cmap=colours, norm=scale, zorder=3, **style)
    axes.add_collection(drawn)
    return axes.figure.colorbar(drawn, cax=axes.inset_axes((1.02, 0.0, 0.018, 1.0)), label=label)


def _draw_trials(axes: Axes, trials: np.ndarray, lowest: float) -> None:
    """The trial circles whose F is near the `lowest`, thinned evenly, with the lowest on top."""
    highest = max(1.6 * lowest, lowest + 0.2)
    factors = trials[:, -1]  # the columns before F describe the circle
    near = np.flatnonzero(factors <= highest)
    if not len(near):
        return
    stride = math.ceil(len(near) / _MOST_TRIAL_CIRCLES)
    drawn = near[np.argsort(-factors[near])][::stride]
    arcs = [arc_points(circle) for circle in trials[drawn]]
    scale = Normalize(lowest, highest)
    draw_coloured_lines(axes, arcs, factors[drawn], scale, "F of trial circles", lw=0.4, alpha=0.45)


def draw_softened(axes: Axes, analysis: Analysis) -> None:
    """A band under the parts of the surface that progressive failure has softened."""
    if not analysis.progressive:
        return
    surface_x, surface_y = analysis.surface.points.T
    for index, (left, right) in enumerate(analysis.progressive.softened):
        x = np.unique(np.clip(surface_x, left, right))
        label = "Softened to the residual strength" if index == 0 else None
        axes.plot(x, np.interp(x, surface_x, surface_y), label=label, **_SOFTENED_BAND)


def _draw_slices(axes: Axes, analysis: Analysis) -> None:
    slices = analysis.slices
    label = "Centre lines of the slices"
    axes.vlines(slices["x"], slices["y_base"], slices["y_ground"], color="0.5", lw=0.3, label=label)
