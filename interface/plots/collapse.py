"""The mechanism of a strength reduction: its shear band and its movement, over the section."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.tri import LinearTriInterpolator, Triangulation

from slopecal.kernels.layout import X, Y
from slopecal.plots.section import CRITICAL, add_key, draw_surface, section_figure
from slopecal.plots.style import print_style
from slopecal.plots.units import UNITS
from slopecal.stability.analysis import analyze
from slopecal.stability.continuum.collapse import Collapse
from slopecal.stability.continuum.mechanism import Mechanism, slide_width
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import highest_at
from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.slope import Slope
from slopecal.stability.results import shown
from slopecal.stability.slices.surfaces import Surface

_MOVING = 0.05  # of the greatest speed
_ARROWS_ACROSS = 45
_PLAN_HEIGHT = 2.6  # inches


def collapse_figure(result: Collapse) -> Figure:
    """The mechanism, with the critical surfaces of limit equilibrium on top."""
    heading = f"F = {shown(result.factor_of_safety)} by strength reduction"
    if result.factor_of_safety is None:
        heading = "Strength reduction found no F; this is its last movement"
    if result.width is not None:
        heading += (
            f", midway between fixed ends {result.width:g} {UNITS[result.slope.units].length}"
        )
        heading += " apart"
    slope = at_nominal(result.slope)
    return mechanism_figure(slope, result.mechanism, heading, _critical(slope))


def _critical(slope: Slope) -> list[tuple[str, Surface]]:
    """Spencer's critical surface, and one of another shape if that matters, with their labels."""
    try:
        analysis = analyze(slope)
    except InputError:  # the search finds nothing to slide, which does not spoil the mechanism
        return []
    scope = "on circles" if analysis.other_shapes else "in plane strain"
    label = f"Limit equilibrium {scope}, F = {shown(analysis.factor_of_safety)}"
    surfaces = [(label, analysis.surface)]
    if (other := analysis.other_shapes) and not other.weak:
        surfaces.append(
            (f"Limit equilibrium on any shape, F = {shown(other.factor_of_safety)}", other.surface)
        )
    return surfaces


def mechanism_figure(
    slope: Slope, mechanism: Mechanism, heading: str, surfaces: Sequence[tuple[str, Surface]] = ()
) -> Figure:
    """The section at z = 0 with any labelled `surfaces`. A solid also gets a plan."""
    with print_style():
        figure, axes = section_figure(slope, [surface for _, surface in surfaces], heading)
        _widen_to_movement(axes, mechanism)
        mesh = Triangulation(
            mechanism.nodes[:, X], mechanism.nodes[:, Y], mechanism.triangles[:, :3]
        )
        _draw_shear(axes, mesh, mechanism)
        _draw_movement(axes, mesh, mechanism)
        for (label, surface), dashes in zip(surfaces, ("--", ":"), strict=False):
            draw_surface(axes, slope, surface, label, CRITICAL, lw=1.2, ls=dashes, zorder=6)
        add_key(axes)
        if len(mechanism.stations) > 1:
            _draw_plan(axes, slope, mechanism)
    return figure


def _widen_to_movement(axes: Axes, mechanism: Mechanism) -> None:
    moving = np.linalg.norm(mechanism.velocity[0], axis=-1) > _MOVING
    x = mechanism.nodes[moving, X]
    if len(x):
        margin = 0.1 * np.ptp(x)
        left, right = np.clip(
            [x.min() - margin, x.max() + margin], *np.sort(mechanism.nodes[:, X])[[0, -1]]
        )
        axes.set_xlim(min(axes.get_xlim()[0], left), max(axes.get_xlim()[1], right))


def _draw_shear(axes: Axes, mesh: Triangulation, mechanism: Mechanism) -> None:
    """Clear where the soil is rigid, so that the layers show through."""
    shear, shares = mechanism.shear[0], mechanism.dissipation[0]
    typical = np.average(shear, weights=shares) if shares.any() else shear.max()
    shades = colormaps["Blues"](np.linspace(0.45, 1.0, 256))
    shades[:, -1] = np.minimum(np.linspace(0.0, 5.0, 256), 1.0)
    band = axes.tripcolor(
        mesh,
        shear / typical,
        cmap=ListedColormap(shades),
        vmin=0,
        vmax=1,
        zorder=2.5,
        rasterized=True,
    )
    band.set_alpha(None)  # or it would override that of the shades
    bar = axes.inset_axes((1.02, 0.0, 0.018, 1.0))
    axes.figure.colorbar(band, cax=bar, label="Relative shear rate")


def _draw_movement(axes: Axes, mesh: Triangulation, mechanism: Mechanism) -> None:
    step = np.ptp(axes.get_xlim()) / _ARROWS_ACROSS
    x, y = np.meshgrid(np.arange(*axes.get_xlim(), step), np.arange(*axes.get_ylim(), 0.6 * step))
    across, up = (
        LinearTriInterpolator(mesh, mechanism.velocity[0, :, part])(x, y).filled(0.0)
        for part in (X, Y)
    )
    speed = np.hypot(across, up)
    moving = speed > _MOVING * speed.max()
    if moving.any():
        arrows = x[moving], y[moving], across[moving], up[moving]
        scale = speed.max() / (0.9 * step)
        axes.quiver(*arrows, angles="xy", scale_units="xy", scale=scale, width=0.0016, zorder=4.5)
        axes.plot([], [], "k", marker=r"$\rightarrow$", ms=10, mew=0.1, ls="", label="Movement")


def _draw_plan(section: Axes, slope: Slope, mechanism: Mechanism) -> None:
    """The speed of the ground as seen from above, over the section and to its scale of x."""
    ground = np.array(slope.geometry.profile)
    x, y = mechanism.nodes.T
    depth = highest_at(ground, np.clip(x, *ground[[0, -1], X])) - y
    top = np.flatnonzero(depth < 3e-3 * np.ptp(y))  # a surveyed ground is thinned by less
    top = top[np.argsort(x[top])]
    speed = np.linalg.norm(mechanism.velocity[:, top], axis=-1)
    z = np.r_[-mechanism.stations[:0:-1], mechanism.stations]

    inches = section.get_window_extent().height / section.figure.dpi
    axes = section.inset_axes((0.0, 1.0 + 0.35 / inches, 1.0, _PLAN_HEIGHT / inches))
    shading = axes.contourf(
        x[top], z, np.r_[speed[:0:-1], speed] / speed.max(), np.linspace(0, 1, 11), cmap="Oranges"
    )
    axes.vlines(ground[1:-1, X][:: len(ground) // 10 + 1], z[0], z[-1], color="0.3", lw=0.5)
    reach = min(z[-1], 1.5 * slide_width(mechanism))
    unit = UNITS[slope.units].length
    axes.set(xlim=section.get_xlim(), ylim=(-reach, reach), ylabel=f"Along the slope, z ({unit})")
    axes.set_title(section.get_title("left"), loc="left")
    section.set_title("", loc="left")
    bar = axes.inset_axes((1.02, 0.0, 0.018, 1.0))
    section.figure.colorbar(shading, cax=bar, label="Relative speed of the ground")
