"""The modes of a reinforced slope, after figures 2 to 6 of Kitch, Gilbert & Wright."""

from textwrap import shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from slopecal.plots.section import CRITICAL, UNITS, colour_by, finish, outline, section_figure
from slopecal.plots.style import plain, print_style, series_style
from slopecal.reliability.reinforced.failure_modes import FailureModes
from slopecal.stability.model.bars import longest, strongest
from slopecal.stability.model.parameters import STRENGTH_KEYS, key_of
from slopecal.stability.reinforced.mode_map import ModeMap

_SOIL_COVS, _FORCE_COVS = (0.1, 0.2, 0.3), np.linspace(0.0, 0.5, 26)


def mode_figures(found: FailureModes) -> dict[str, Figure]:
    """Those of the figures that this result has the numbers for."""
    names = {name for mode in found.modes for name in mode.derivatives}
    soil = [name for name in names if key_of(name) in STRENGTH_KEYS]
    force = [name for name in names if key_of(name) == "strength"]
    with print_style():
        figures = {"mode_surfaces": _surfaces(found), "modes": _by_mode(found)}
        if found.length_force_map:
            figures["length_force"] = _length_force(found, found.length_force_map)
        if soil and force:
            figures["beta_against_covs"] = _against_covs(found, soil, force)
    return figures


def _conventions(found: FailureModes) -> str:
    return f"{found.method.title()}; reinforcement {found.slope.reinforcement_convention}"


def _title(axes: Axes, found: FailureModes) -> None:
    title = plain(shorten(found.slope.title, 75))
    axes.set_title(f"{title}\n{_conventions(found)}".strip(), loc="left")


def _surfaces(found: FailureModes) -> Figure:
    slope, composite = found.slope, found.modes[0]
    internal = {m.mode: m.surface for m in found.modes[1:] if m.surface}
    surfaces = [m.surface for m in found.modes if m.surface]
    figure, axes = section_figure(slope, surfaces, _conventions(found))
    if internal:
        lines = [outline(slope, surface) for surface in internal.values()]
        scale = Normalize(0, len(found.modes))
        colour_by(axes, lines, np.array(list(internal)), scale, "Internal mode", lw=0.8)
        axes.child_axes[-1].yaxis.set_major_locator(MaxNLocator(integer=True))
    for mode, colour, dashes in ((composite, CRITICAL, "-"), (found.governing_internal, "k", "--")):
        if mode and mode.surface:
            kind = "governing internal" if mode.mode else "composite"
            label = f"Mode {mode.mode}, {kind}: F = {mode.factor_of_safety:.3f}"
            points = outline(slope, mode.surface).T
            axes.plot(*points, color=colour, ls=dashes, lw=2.0, zorder=6, label=label)
    finish(axes)
    return figure


def _by_mode(found: FailureModes) -> Figure:
    panels = {"F at the means": {"factor_of_safety": "F"}}
    if found.system:
        panels[r"Reliability index, $\beta$"] = {"beta": "FORM", "beta_mean_value": "Mean value"}
    figure = Figure((6.2, 1.2 + 2.1 * len(panels)), layout="constrained")
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for panel, (label, series) in zip(axes, panels.items(), strict=True):
        for k, (key, name) in enumerate(series.items()):
            y, style = np.array([getattr(m, key) for m in found.modes], float), series_style(k)
            panel.plot(np.arange(1, len(y)), y[1:], label=name, **style)
            panel.plot(0, y[0], **style | {"markerfacecolor": style["color"]})
        panel.set_ylabel(label)
        panel.grid(alpha=0.5)
        if len(series) > 1:
            panel.legend()
    axes[-1].xaxis.set_major_locator(MaxNLocator(20, integer=True))
    axes[-1].set_xlim(-0.6, len(found.modes) - 0.4)
    axes[-1].set_xlabel("Mode: 0 is composite; otherwise the lowest layer cut, from the bottom")
    _title(axes[0], found)
    return figure


def _length_force(found: FailureModes, mapped: ModeMap) -> Figure:
    from scipy.ndimage import zoom

    # 1/F is finite everywhere. Each kind is smooth, so the two meet in a sharp corner.
    composite, internal = (
        zoom(1.0 / np.maximum(factor.T, 1e-3), 12, order=1)
        for factor in (mapped.composite, mapped.internal)
    )
    x = np.linspace(mapped.lengths[0], mapped.lengths[-1], composite.shape[1])
    y = np.linspace(mapped.strengths[0], mapped.strengths[-1], composite.shape[0])
    figure, units = Figure((6.2, 5.0), layout="constrained"), UNITS[found.slope.units]
    axes = figure.add_subplot()
    axes.contourf(x, y, internal - composite, [0.0, np.inf], colors=["0.86"])
    if (internal > composite).any() and (internal < composite).any():
        axes.contour(x, y, internal - composite, [0.0], colors=CRITICAL, linestyles="--")
    lowest = 1.0 / np.maximum(np.maximum(composite, internal), 1e-3)
    levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(lowest.min(), lowest.max())
    axes.clabel(axes.contour(x, y, lowest, levels, colors="k", linewidths=0.9), fmt="F = %g")
    axes.fill([], [], fc="0.86", ec="0.4", label="An internal mode governs")
    axes.fill([], [], fc="white", ec="0.4", label="The composite mode governs")
    axes.plot(longest(found.slope), strongest(found.slope), "k*", ms=11, label="This slope")
    axes.set_xlabel(f"Reinforcement length ({units['length']})")
    axes.set_ylabel(f"Mean strength of a layer ({units['force']})")
    figure.legend(loc="outside lower center", ncols=3, handlelength=1.6)
    _title(axes, found)
    return figure


def _against_covs(found: FailureModes, soil: list[str], force: list[str]) -> Figure:
    figure = Figure((6.2, 4.6), layout="constrained")
    axes = figure.add_subplot(xlim=_FORCE_COVS[[0, -1]])
    for k, soil_cov in enumerate(_SOIL_COVS):
        covs = [dict.fromkeys(soil, soil_cov) | dict.fromkeys(force, c) for c in _FORCE_COVS]
        beta = np.array([[found.beta_at(m.mode, c) for c in covs] for m in found.modes], float)
        for kind, y, dashes in (
            ("Composite", beta[0], "-"),
            ("Lowest internal", np.fmin.reduce(beta[1:]), "--"),
        ):
            label = f"{kind}, soil COV {soil_cov:g}"
            axes.plot(_FORCE_COVS, y, label=label, **series_style(k, markevery=5, linestyle=dashes))
    axes.set(xlabel="COV of reinforcement strength", ylabel=r"Mean-value $\beta$")
    axes.grid(alpha=0.5)
    figure.legend(loc="outside lower center", ncols=3, fontsize=7.5, handlelength=2.6)
    _title(axes, found)
    return figure
