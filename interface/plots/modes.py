"""The modes of a reinforced slope, after figures 2 to 6 of Kitch, Gilbert & Wright."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from slopecal.plots.section import (
    CRITICAL,
    add_key,
    draw_coloured_lines,
    draw_surface,
    outline,
    section_figure,
)
from slopecal.plots.style import BETA_LABEL, print_style, series_style, title_above
from slopecal.plots.units import UNITS
from slopecal.reliability.reinforced.failure_modes import FailureMode, FailureModes
from slopecal.stability.model.bars import longest, strongest
from slopecal.stability.model.parameters import is_soil_strength, key_of
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.mode_map import ModeMap

_SOIL_COVS = (0.1, 0.2, 0.3)
_REINFORCEMENT_COVS = np.linspace(0.0, 0.5, 26)
#: The map of F over length and strength is interpolated to this many times as many points.
_MAP_ZOOM = 12
#: The least that F or 1/F is taken to be, so that the other is finite.
_NEAR_ZERO = 1e-3
_INTERNAL_GREY = "0.86"


def mode_figures(result: FailureModes) -> dict[str, Figure]:
    """The figures that the result has numbers for, by name."""
    random_inputs = {name for mode in result.modes for name in mode.derivatives}
    soil_inputs = [name for name in random_inputs if is_soil_strength(name)]
    bar_inputs = [name for name in random_inputs if key_of(name) == "strength"]
    with print_style():
        figures = {"mode_surfaces": _surfaces_figure(result), "modes": _modes_figure(result)}
        if result.length_force_map:
            figures["length_force"] = _length_force_figure(result, result.length_force_map)
        if soil_inputs and bar_inputs:
            figures["beta_against_covs"] = _covs_figure(result, soil_inputs, bar_inputs)
    return figures


def _conventions(result: FailureModes) -> str:
    return f"{result.method.title()}; reinforcement {result.slope.reinforcement_convention}"


def _set_title(axes: Axes, result: FailureModes) -> None:
    axes.set_title(title_above(result.slope.title, _conventions(result), longest=75), loc="left")


def _surfaces_figure(result: FailureModes) -> Figure:
    """The section, with the critical circle of every mode."""
    slope = result.slope
    surfaces = [mode.surface for mode in result.modes if mode.surface]
    figure, axes = section_figure(slope, surfaces, _conventions(result))
    composite, *internal = result.modes
    lines = {mode.mode: outline(slope, mode.surface) for mode in internal if mode.surface}
    if lines:
        numbers = np.array(list(lines))
        scale = Normalize(0, len(result.modes))
        colour_bar = draw_coloured_lines(
            axes, list(lines.values()), numbers, scale, "Internal mode", lw=0.8
        )
        colour_bar.ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    _highlight(axes, slope, composite, "composite", CRITICAL, "-")
    _highlight(axes, slope, result.governing_internal, "governing internal", "k", "--")
    add_key(axes)
    return figure


def _highlight(
    axes: Axes, slope: Slope, mode: FailureMode | None, kind: str, colour: str, dashes: str
) -> None:
    if mode and mode.surface:
        label = f"Mode {mode.mode}, {kind}: F = {mode.factor_of_safety:.3f}"
        draw_surface(axes, slope, mode.surface, label, colour, ls=dashes, lw=2.0, zorder=6)


def _modes_figure(result: FailureModes) -> Figure:
    """F, and beta if anything is random, against the mode's number."""
    panel_count = 2 if result.system else 1
    figure = Figure((6.2, 1.2 + 2.1 * panel_count), layout="constrained")
    panels = figure.subplots(panel_count, sharex=True, squeeze=False)[:, 0]
    _draw_by_mode(panels[0], result, "F at the means", {"factor_of_safety": "F"})
    if result.system:
        betas = {"beta": "FORM", "beta_mean_value": "Mean value"}
        _draw_by_mode(panels[1], result, BETA_LABEL, betas)
        panels[1].legend()
    panels[-1].xaxis.set_major_locator(MaxNLocator(20, integer=True))
    panels[-1].set_xlim(-0.6, len(result.modes) - 0.4)
    panels[-1].set_xlabel("Mode: 0 is composite; otherwise the lowest layer cut, from the bottom")
    _set_title(panels[0], result)
    return figure


def _draw_by_mode(axes: Axes, result: FailureModes, ylabel: str, labels: dict[str, str]) -> None:
    """For each attribute in `labels`: a line through the internal modes, and a point for mode 0."""
    for index, (attribute, label) in enumerate(labels.items()):
        values = np.array([getattr(mode, attribute) for mode in result.modes], float)
        style = series_style(index)
        axes.plot(np.arange(1, len(values)), values[1:], label=label, **style)
        axes.plot(0, values[0], **series_style(index, markerfacecolor=style["color"]))
    axes.set_ylabel(ylabel)
    axes.grid(alpha=0.5)


def _length_force_figure(result: FailureModes, factors: ModeMap) -> Figure:
    """Contours of F over the reinforcement's length and strength, shaded by the mode."""
    figure = Figure((6.2, 5.0), layout="constrained")
    axes = figure.add_subplot()
    _draw_map(axes, factors)
    # Two entries for the key, with nothing drawn.
    axes.fill([], [], fc=_INTERNAL_GREY, ec="0.4", label="An internal mode governs")
    axes.fill([], [], fc="white", ec="0.4", label="The composite mode governs")
    axes.plot(longest(result.slope), strongest(result.slope), "k*", ms=11, label="This slope")
    units = UNITS[result.slope.units]
    axes.set_xlabel(f"Reinforcement length ({units.length})")
    axes.set_ylabel(f"Mean strength of a layer ({units.force})")
    figure.legend(loc="outside lower center", ncols=3, handlelength=1.6)
    _set_title(axes, result)
    return figure


def _draw_map(axes: Axes, factors: ModeMap) -> None:
    # Each kind of mode is interpolated by itself, so that the two meet in a sharp corner.
    composite = _interpolated_inverse(factors.composite)
    internal = _interpolated_inverse(factors.internal)
    strength_count, length_count = composite.shape
    x = np.linspace(factors.lengths[0], factors.lengths[-1], length_count)
    y = np.linspace(factors.strengths[0], factors.strengths[-1], strength_count)

    internal_lead = internal - composite  # positive where an internal mode has the lower F
    axes.contourf(x, y, internal_lead, [0.0, np.inf], colors=[_INTERNAL_GREY])
    if (internal_lead > 0).any() and (internal_lead < 0).any():
        axes.contour(x, y, internal_lead, [0.0], colors=CRITICAL, linestyles="--")
    lowest = 1.0 / np.maximum(np.maximum(composite, internal), _NEAR_ZERO)
    levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(lowest.min(), lowest.max())
    axes.clabel(axes.contour(x, y, lowest, levels, colors="k", linewidths=0.9), fmt="F = %g")


def _interpolated_inverse(factors: np.ndarray) -> np.ndarray:
    """1/F on a finer grid, by strength and then length. Unlike F, it is finite everywhere."""
    from scipy.ndimage import zoom

    return zoom(1.0 / np.maximum(factors.T, _NEAR_ZERO), _MAP_ZOOM, order=1)


def _covs_figure(result: FailureModes, soil_inputs: list[str], bar_inputs: list[str]) -> Figure:
    """The mean-value beta against the COV of the reinforcement, for several COVs of the soil."""
    figure = Figure((6.2, 4.6), layout="constrained")
    axes = figure.add_subplot(xlim=_REINFORCEMENT_COVS[[0, -1]])
    for index, soil_cov in enumerate(_SOIL_COVS):
        cases = [
            dict.fromkeys(soil_inputs, soil_cov) | dict.fromkeys(bar_inputs, bar_cov)
            for bar_cov in _REINFORCEMENT_COVS
        ]
        betas = np.array(
            [[result.beta_at(mode.mode, covs) for covs in cases] for mode in result.modes], float
        )
        for kind, beta, dashes in (
            ("Composite", betas[0], "-"),
            ("Lowest internal", np.fmin.reduce(betas[1:]), "--"),
        ):
            style = series_style(index, markevery=5, linestyle=dashes)
            axes.plot(_REINFORCEMENT_COVS, beta, label=f"{kind}, soil COV {soil_cov:g}", **style)
    axes.set(xlabel="COV of reinforcement strength", ylabel=r"Mean-value $\beta$")
    axes.grid(alpha=0.5)
    figure.legend(loc="outside lower center", ncols=3, fontsize=7.5, handlelength=2.6)
    _set_title(axes, result)
    return figure
