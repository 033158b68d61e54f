"""A section's water: the piezometric line and its pond, named lines, and a field's contours."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from slopecal.plots.style import plain
from slopecal.plots.units import UNITS
from slopecal.stability.model.geometry import stratum_line
from slopecal.stability.model.scattered import ScatteredPoints, triangulated
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import WaterLine, lifted_line, lifted_points

_LINE_COLOUR = "#1f6fb5"
_POND_COLOUR = "#cfe5f7"
_NAMED_LINE_COLOURS = ("#0b8a8f", "#6a51a3", "#08306b", "#3f9bd8")
_MOST_LINES_IN_KEY = 6
_LONGEST_NAME = 30
_MOST_CONTOURS = 8


def highest_water(slope: Slope) -> float:
    """The y of the highest point of any line, or of the ground if that is higher."""
    water = slope.water
    lines = [slope.geometry.profile, lifted_line(water) or ()]
    lines += [lifted_points(line) for line in water.lines or ()]
    return max(y for line in lines for _, y in line)


def draw_water(axes: Axes, slope: Slope) -> None:
    """Every line at its mean rise, any pond, and any field."""
    water = slope.water
    piezometric_line = lifted_line(water)
    if piezometric_line:
        x, y = np.array(piezometric_line).T
        label = "Phreatic line" if water.phreatic else "Piezometric line"
        label += _rise_label(slope, water.rise)
        axes.plot(x, y, color=_LINE_COLOUR, lw=1.1, ls=(0, (6, 2)), zorder=4, label=label)
        if slope.drawdown:  # the pond that is drawn is the one that is left
            x, y = np.array(slope.drawdown.piezometric_line).T
            axes.plot(x, y, color=_LINE_COLOUR, lw=1.1, zorder=4, label="After the drawdown")
        # Filled behind the soil, so it shows only where the line is above the ground.
        axes.fill_between(x, slope.geometry.floor, y, fc=_POND_COLOUR, lw=0, zorder=0)
    for number, line in enumerate(water.lines or ()):
        _draw_named_line(axes, slope, line, number)
    if water.pore_pressures:
        _draw_field(axes, slope, water.pore_pressures)


def _rise_label(slope: Slope, rise: object) -> str:
    spread = getattr(rise, "spread", 0.0)
    return f", sd {spread:.3g} {UNITS[slope.units].length}" if spread else ""


def _draw_named_line(axes: Axes, slope: Slope, line: WaterLine, number: int) -> None:
    colour = _NAMED_LINE_COLOURS[number % len(_NAMED_LINE_COLOURS)]
    name = plain(line.name[:_LONGEST_NAME])
    in_key = number < _MOST_LINES_IN_KEY
    label = f"Head of {name}{_rise_label(slope, line.rise)}" if in_key else None
    x, y = np.array(lifted_points(line)).T
    axes.plot(x, y, color=colour, lw=1.0, ls=(0, (6, 2, 1, 2)), zorder=4, label=label)
    if line.at:
        label = f"Reference line of {name}" if in_key else None
        axes.plot(*np.array(line.at).T, color=colour, lw=1.2, ls=(0, (1, 2)), zorder=4, label=label)


def _draw_field(axes: Axes, slope: Slope, points: ScatteredPoints) -> None:
    """Contours of u over the field's own triangles, within the soil. Suction's are dashed."""
    field = triangulated(points)
    x, y, pressure = field.points.T
    has_suction = any(layer.suction_angle is not None for layer in slope.layers)
    lowest = pressure.min() if has_suction else max(pressure.min(), 0.0)
    levels = np.array(MaxNLocator(_MOST_CONTOURS).tick_values(lowest, pressure.max()))
    levels = levels[(levels >= lowest) & (levels < pressure.max())]
    if not len(levels):
        return
    contours = axes.tricontour(
        Triangulation(x, y, field.triangles),
        pressure,
        levels=levels,
        colors=_LINE_COLOUR,
        linewidths=0.5,
    )
    outline = np.r_[slope.geometry.profile, stratum_line(slope.geometry)[::-1]]
    soil = Polygon(outline, transform=axes.transData)
    contours.set_clip_path(soil)
    for text in axes.clabel(contours, fmt="%g", fontsize=6.5):
        text.set_visible(soil.get_path().contains_point(text.get_position()))
        text.set_clip_on(True)
    label = f"Pore pressure ({UNITS[slope.units].stress})"
    axes.plot([], [], color=_LINE_COLOUR, lw=0.5, label=label)
