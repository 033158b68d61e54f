"""What a slope's section holds: its layers, reinforcement and loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from slopecal.kernels.layout import X
from slopecal.plots.strength_labels import further_strength_labels, strength_label
from slopecal.plots.style import plain
from slopecal.plots.units import UNITS, Units
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.geometry import stratum_line
from slopecal.stability.model.layer import Layer, mean_strength, softens
from slopecal.stability.model.lines import highest_at
from slopecal.stability.model.piles import lay_piles
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strata import has_polygons
from slopecal.stability.slices.strips import (
    buried_tops,
    tolerance,
    vertical_boundaries,
    zone_outlines,
)

_SOIL_COLOURS = (
    *("#f1e4c3", "#cdb89a", "#dfe3d0", "#b9b3ab"),
    *("#e9cdb9", "#c3c9b4", "#ddd3e0", "#d8c78f"),
)
_BAR_COLOUR = "#006644"
_HARD_STRATUM: dict[str, Any] = {"fc": "white", "ec": "0.4", "hatch": "////", "lw": 0.6}
_IMPENETRABLE: dict[str, Any] = {"fc": "0.85", "ec": "0.4", "hatch": "xxxx", "lw": 0.0}
_LOAD_TEXT: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 7.5, "clip_on": True}

# More, or longer names, would make the key larger than the section.
_MOST_LAYERS_IN_KEY = 12
_LONGEST_NAME = 30
#: The arrows of a surcharge that spans the whole figure.
_ARROWS_ACROSS = 45


def draw_soil(axes: Axes, slope: Slope, bottom: float) -> None:
    """The layers, the ground, and the hard stratum down to y = `bottom`."""
    outlines, layer_of_outline = zone_outlines(slope)
    for index, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        colour = _SOIL_COLOURS[index % len(_SOIL_COLOURS)]
        in_key = index < _MOST_LAYERS_IN_KEY
        label = _layer_label(name, layer, UNITS[slope.units]) if in_key else None
        polygons = list(outlines[layer_of_outline == index])
        style = _IMPENETRABLE if layer.impenetrable else {"fc": colour, "ec": colour, "lw": 0.4}
        axes.add_collection(PolyCollection(polygons, label=label, **style))
    boundaries = buried_tops(outlines, layer_of_outline)
    if has_polygons(slope.layers):
        boundaries.append(vertical_boundaries(outlines, layer_of_outline, tolerance(slope)))
    for segments in boundaries:
        axes.add_collection(LineCollection(list(segments), color="0.35", lw=0.5))
    x, y = np.array(slope.geometry.profile).T
    axes.plot(x, y, color="black", lw=1.2, zorder=4)
    x, y = stratum_line(slope.geometry).T
    axes.fill_between(x, bottom, y, label="Hard stratum", **_HARD_STRATUM)


def _layer_label(name: str, layer: Layer, units: Units) -> str:
    """The layer's name and mean properties, for the key."""
    label = f"{plain(name[:_LONGEST_NAME])}: $\\gamma$ {float(layer.unit_weight):g} {units.weight}"
    if layer.impenetrable:
        return f"{label}, impenetrable"
    label += f", {strength_label(layer, units)}"
    if layer.ru:
        label += f", $r_u$ {float(layer.ru):g}"
    if layer.suction_angle is not None:
        label += f", $\\phi^b$ {float(layer.suction_angle):.3g}°"
    if layer.water:
        label += f", water: {plain(layer.water[:_LONGEST_NAME])}"
    if softens(layer):
        label += f"\n{_residual_label(layer, units)}"
    return "\n".join([label, *further_strength_labels(layer, units)])


def _residual_label(layer: Layer, units: Units) -> str:
    cohesion, tan_phi, gradient = mean_strength(layer, "residual_")
    label = f"residual $c$ {cohesion:.4g} {units.stress}"
    if gradient:
        label += f" {gradient:+.3g}/{units.length}"
    return f"{label}, $\\phi$ {np.degrees(np.arctan(tan_phi)):.3g}°"


def draw_reinforcement(axes: Axes, slope: Slope) -> None:
    """Every layer of reinforcement and row of piles, with one entry in the key for each kind."""
    for index, bar in enumerate(lay_bars(slope)):
        label = "Reinforcement" if index == 0 else None
        axes.plot(*bar.ends.T, color=_BAR_COLOUR, lw=1.3, zorder=4, label=label)
    for index, ends in enumerate(lay_piles(slope.piles, slope.geometry)):
        label = "Piles" if index == 0 else None
        axes.plot(*ends.T, color="0.25", lw=3.5, solid_capstyle="butt", zorder=4, label=label)


def draw_tension_crack(axes: Axes, slope: Slope) -> None:
    """A line at the crack's depth below the ground."""
    if not (slope.tension_crack and slope.tension_crack.depth):
        return
    x, ground_level = np.array(slope.geometry.profile).T
    stratum = stratum_line(slope.geometry)
    floor = highest_at(stratum, x.clip(*stratum[[0, -1], X]))
    y = np.maximum(ground_level - slope.tension_crack.depth, floor)
    axes.plot(x, y, color="0.3", lw=0.7, ls=":", zorder=4, label="Depth of tension crack")


def draw_loads(axes: Axes, slope: Slope, arrow_scale: float) -> None:
    """The loads, as arrows of about `arrow_scale` in the slope's unit of length."""
    _draw_surcharges(axes, slope, 0.7 * arrow_scale)
    _draw_line_loads(axes, slope, 1.5 * arrow_scale)
    if slope.seismic:  # an entry in the key, with nothing drawn
        kv = "" if slope.seismic.kv is None else f", $k_v$ = {float(slope.seismic.kv):g}"
        axes.plot([], [], " ", label=f"Seismic $k_h$ = {float(slope.seismic.kh):g}{kv}")


def _draw_surcharges(axes: Axes, slope: Slope, longest_arrow: float) -> None:
    ground = np.array(slope.geometry.profile)
    view = axes.get_xlim()
    for surcharge in slope.surcharges:
        given = surcharge.pressure
        pressures = [float(end) for end in given] if isinstance(given, tuple) else [float(given)]
        left, right = np.clip(surcharge.x, *view)
        x = np.linspace(left, right, int((right - left) / np.ptp(view) * _ARROWS_ACROSS) + 2)
        pressure = np.interp(x, surcharge.x, [pressures[0], pressures[-1]])
        tips = highest_at(ground, x)
        tails = tips + longest_arrow * pressure / (max(pressures) or 1.0)
        axes.plot(x, tails, color="black", lw=0.6)
        for arrow in np.flatnonzero(tails > tips):
            _draw_arrow(axes, (x[arrow], tips[arrow]), (x[arrow], tails[arrow]), line_width=0.5)
        label = " to ".join(f"{end:g}" for end in pressures)
        axes.text(x.mean(), tails.max(), f"{label} {UNITS[slope.units].stress}", **_LOAD_TEXT)


def _draw_line_loads(axes: Axes, slope: Slope, arrow_length: float) -> None:
    ground = np.array(slope.geometry.profile)
    for load in slope.line_loads:
        angle = np.radians(load.angle)
        tip = np.array([load.x, highest_at(ground, load.x)])
        tail = tip + arrow_length * np.array([-np.sin(angle), np.cos(angle)])
        _draw_arrow(axes, tip.tolist(), tail.tolist(), line_width=1.2)
        x, y = tail
        axes.text(x, y, f"{float(load.force):g} {UNITS[slope.units].force}", **_LOAD_TEXT)


def _draw_arrow(axes: Axes, tip: Sequence[float], tail: Sequence[float], line_width: float) -> None:
    style = {
        "arrowstyle": "-|>",
        "lw": line_width,
        "color": "black",
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 7,
    }
    axes.annotate("", (tip[0], tip[1]), (tail[0], tail[1]), arrowprops=style)
