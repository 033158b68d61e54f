"""A sliding mass in three dimensions: the scar that it leaves, coloured by its thickness."""

from textwrap import shorten
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize, to_rgba
from matplotlib.figure import Figure

from slopecal.kernels.layout import Floats
from slopecal.plots.section import CRITICAL, UNITS
from slopecal.plots.style import plain
from slopecal.reliability.embankments.result import CriticalMass
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.slope import Slope

_CELLS, _LONGEST = 110, 2.0  # a longer scene is squeezed to this many times its breadth
_GROUND = "#e4dcc6"


def _stations(low: float, high: float, breaks: Floats) -> Floats:
    """Evenly spaced, with one just to either side of each break, where there may be a step."""
    near = np.add.outer(breaks, 1e-6 * (high - low) * np.array([-1.0, 1.0])).ravel()
    return np.union1d(np.linspace(low, high, _CELLS), near[(near > low) & (near < high)])


def scar(slope: Slope, mass: CriticalMass) -> tuple[Floats, Floats, Floats, Floats]:
    """Grids of x and z around a mass, the ground's level, and that level with the mass gone."""
    ground, circle, half = np.array(slope.geometry.profile), mass.surface, mass.width / 2
    ends = np.sort([circle.exit[0], circle.entry[0]])
    reach = np.clip(ends + 0.25 * np.ptp(ends) * np.array([-1, 1]), *ground[[0, -1], 0])
    corners = ground[:: -(-len(ground) // _CELLS), 0]
    side = half + max(0.3 * half, 0.2 * np.ptp(ends))
    x, z = np.meshgrid(
        _stations(reach[0], reach[1], np.r_[ends, corners]),
        _stations(-side, side, np.array([-half, half])),
    )
    into_end = np.maximum(np.abs(z) - (half - mass.end_length), 0.0) / (mass.end_length or 1.0)
    span = circle.radius**2 - (circle.radius - mass.depth) ** 2
    square = circle.radius**2 - span * into_end**2 - (x - circle.xc) ** 2
    inside = (np.abs(z) < half) & (x > ends[0]) & (x < ends[1]) & (square > 0.0)
    top, base = level_at(ground, x), circle.yc - np.sqrt(np.maximum(square, 0.0))
    return x, z, top, np.where(inside, np.minimum(top, base), top)


def mass_figure(slope: Slope, mass: CriticalMass) -> Figure:
    """Call it inside `print_style`."""
    (x, z, top, level), unit = scar(slope, mass), UNITS[slope.units]["length"]
    cells = np.lib.stride_tricks.sliding_window_view(top - level, (2, 2)).max(axis=(2, 3))
    scale = ScalarMappable(Normalize(0.0, cells.max()), colormaps["YlOrRd"])
    colours = np.where(cells[..., None] > 0.0, scale.to_rgba(cells), to_rgba(_GROUND))
    figure = Figure((7.4, 5.0))
    axes: Any = figure.add_axes((0.1, 0.2, 0.8, 0.72), projection="3d", computed_zorder=False)
    side = np.sign(mass.surface.entry[0] - mass.surface.exit[0])
    look = {"rstride": 1, "cstride": 1, "lw": 0, "antialiased": False, "rasterized": True}
    light = LightSource(270 if side > 0 else 90, 60)
    axes.plot_surface(x, z, level, facecolors=colours, lightsource=light, **look)
    row = len(z) // 2
    for y, style, label in (
        (top, {"color": "black", "ls": "--", "lw": 0.9}, "Ground before the slide"),
        (level, {"color": CRITICAL, "lw": 1.2}, "Critical circle"),
    ):
        axes.plot(x[row], z[row], y[row], label=label, zorder=3, **style)
    breadth = np.ptp(x)
    axes.set_box_aspect(
        (breadth, min(np.ptp(z), _LONGEST * breadth), np.ptp([top, level])), zoom=1.15
    )
    axes.view_init(elev=32, azim=-90 - 62 * side)
    axes.set(xlabel=f"x ({unit})", zlabel=f"y ({unit})")
    axes.set_ylabel(f"Along the embankment ({unit})", labelpad=18)
    axes.locator_params(axis="z", nbins=3)
    axes.locator_params(axis="x", nbins=5)
    ends = "ellipsoidal" if mass.end_length else "planar"
    heading = f"The critical mass, lifted out: {mass.width:.1f} {unit} wide, with {ends} ends"
    title = plain(shorten(slope.title, 80))
    figure.suptitle(f"{title}\n{heading}" if title else heading, y=0.93, fontsize=10.5)
    bar, label = figure.add_axes((0.2, 0.11, 0.3, 0.025)), f"Thickness of the mass ({unit})"
    figure.colorbar(scale, cax=bar, orientation="horizontal", label=label)
    figure.legend(loc="center left", bbox_to_anchor=(0.54, 0.09), fontsize=8)
    return figure
