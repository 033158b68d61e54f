"""A sliding mass in three dimensions: the scar that it leaves, coloured by its thickness.

x runs across the embankment and z along it, from the middle of the mass. y is the level.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize, to_rgba
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view

from slopecal.kernels.layout import Floats
from slopecal.plots.section import CRITICAL
from slopecal.plots.style import title_above
from slopecal.plots.units import UNITS
from slopecal.reliability.embankments.result import CriticalMass
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.slope import Slope

_GRID_LINES = 110  # in each direction
#: A scene that is longer than this many times its breadth is drawn squeezed.
_LONGEST_SCENE = 2.0
_GROUND_COLOUR = "#e4dcc6"


class Scar(NamedTuple):
    """The ground around a mass. Each array has a row for each z and a column for each x."""

    x: Floats
    z: Floats
    level_before: Floats
    level_after: Floats


def scar(slope: Slope, mass: CriticalMass) -> Scar:
    """The ground's level before the slide, and with the mass lifted out."""
    ground = np.array(slope.geometry.profile)
    circle = mass.surface
    half_width = mass.width / 2
    left, right = sorted([circle.exit[0], circle.entry[0]])
    x, z = _grid(ground, left, right, half_width)

    # The base is a cylinder of radius r. In an ellipsoidal end, r^2 falls with the square of the
    # distance into it, until the base meets the ground at r = radius - depth.
    into_end = np.maximum(np.abs(z) - (half_width - mass.end_length), 0.0)
    share_of_end = into_end / (mass.end_length or 1.0)
    fall = circle.radius**2 - (circle.radius - mass.depth) ** 2
    drop_squared = circle.radius**2 - fall * share_of_end**2 - (x - circle.xc) ** 2
    base = circle.yc - np.sqrt(np.maximum(drop_squared, 0.0))

    inside = (np.abs(z) < half_width) & (x > left) & (x < right) & (drop_squared > 0.0)
    before = level_at(ground, x)
    return Scar(x, z, before, np.where(inside, np.minimum(before, base), before))


def _grid(ground: Floats, left: float, right: float, half_width: float) -> tuple[Floats, Floats]:
    """Grids of x and z that cover a mass between x = `left` and `right`, with a margin."""
    ground_x = ground[:, 0]
    breadth = right - left
    x_low, x_high = np.clip([left - 0.25 * breadth, right + 0.25 * breadth], *ground_x[[0, -1]])
    corners = ground_x[:: math.ceil(len(ground_x) / _GRID_LINES)]
    z_high = half_width + max(0.3 * half_width, 0.2 * breadth)
    x, z = np.meshgrid(
        _grid_lines(x_low, x_high, np.array([left, right, *corners])),
        _grid_lines(-z_high, z_high, np.array([-half_width, half_width])),
    )
    return x, z


def _grid_lines(low: float, high: float, breaks: Floats) -> Floats:
    """Evenly spaced values, and one just to either side of each break, to keep a step sharp."""
    beside = np.add.outer(breaks, 1e-6 * (high - low) * np.array([-1.0, 1.0])).ravel()
    return np.union1d(np.linspace(low, high, _GRID_LINES), beside[(beside > low) & (beside < high)])


def mass_figure(slope: Slope, mass: CriticalMass) -> Figure:
    """The scar, seen from below the slope. Call it inside `print_style`."""
    ground = scar(slope, mass)
    unit = UNITS[slope.units].length
    # The direction of x in which the slope rises: +1 or -1.
    uphill = np.sign(mass.surface.entry[0] - mass.surface.exit[0])
    figure = Figure((7.4, 5.0))
    axes = figure.add_axes((0.1, 0.2, 0.8, 0.72), projection="3d", computed_zorder=False)
    thickness_scale = _draw_ground(axes, ground, uphill)
    _draw_middle_section(axes, ground)
    _set_view(axes, ground, uphill, unit)

    ends = "ellipsoidal" if mass.end_length else "planar"
    heading = f"The critical mass, lifted out: {mass.width:.1f} {unit} wide, with {ends} ends"
    figure.suptitle(title_above(slope.title, heading), y=0.93, fontsize=10.5)
    figure.colorbar(
        thickness_scale,
        cax=figure.add_axes((0.2, 0.11, 0.3, 0.025)),
        orientation="horizontal",
        label=f"Thickness of the mass ({unit})",
    )
    figure.legend(loc="center left", bbox_to_anchor=(0.54, 0.09), fontsize=8)
    return figure


def _draw_ground(axes: Any, ground: Scar, uphill: float) -> ScalarMappable:
    """Colour each cell by the mass's greatest thickness at its corners. Returns the scale."""
    corners = sliding_window_view(ground.level_before - ground.level_after, (2, 2))
    thickness = corners.max(axis=(2, 3))
    scale = ScalarMappable(Normalize(0.0, thickness.max()), colormaps["YlOrRd"])
    in_scar = thickness[..., None] > 0.0
    axes.plot_surface(
        ground.x,
        ground.z,
        ground.level_after,
        facecolors=np.where(in_scar, scale.to_rgba(thickness), to_rgba(_GROUND_COLOUR)),
        lightsource=LightSource(azdeg=270 if uphill > 0 else 90, altdeg=60),
        rstride=1,
        cstride=1,
        lw=0,
        antialiased=False,
        rasterized=True,
    )
    return scale


def _draw_middle_section(axes: Any, ground: Scar) -> None:
    x, z, before, after = (grid[len(grid) // 2] for grid in ground)
    axes.plot(x, z, before, label="Ground before the slide", zorder=3, c="black", ls="--", lw=0.9)
    axes.plot(x, z, after, label="Critical circle", zorder=3, c=CRITICAL, lw=1.2)


def _set_view(axes: Any, ground: Scar, uphill: float, unit: str) -> None:
    """Matplotlib's z axis is the vertical one, so it shows our y, and its y axis our z."""
    breadth = np.ptp(ground.x)
    length = min(np.ptp(ground.z), _LONGEST_SCENE * breadth)
    height = np.ptp([ground.level_before, ground.level_after])
    axes.set_box_aspect((breadth, length, height), zoom=1.15)
    axes.view_init(elev=32, azim=-90 - 62 * uphill)
    axes.set_xlabel(f"x ({unit})")
    axes.zaxis.set_rotate_label(False)  # left to itself, Matplotlib may turn it upside down
    axes.set_zlabel(f"y ({unit})", rotation=90)
    axes.set_ylabel(f"Along the embankment ({unit})", labelpad=18)
    axes.locator_params(axis="z", nbins=3)
    axes.locator_params(axis="x", nbins=5)
