"""A long embankment: beta against width, the design point, and pf against length."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from slopecal.plots.mass import mass_figure
from slopecal.plots.section import CRITICAL, UNITS
from slopecal.plots.style import plain, print_style, series_style
from slopecal.reliability.embankments.result import CriticalMass, EmbankmentReliability, WidthPoint
from slopecal.stability.model.parameters import named_inputs

_BETA, _MOST_FIELDS = r"Reliability index, $\beta$", 4
_GUIDE: dict[str, Any] = {"color": "0.35", "lw": 0.9, "ls": ":"}


def embankment_figures(found: EmbankmentReliability) -> dict[str, Figure]:
    """The figures that the result has something to show for."""
    with print_style():
        figures = {"pf_length": _length_figure(found)}
        if found.mass:
            figures["beta_width"] = _width_figure(found, found.mass)
            figures["mass"] = mass_figure(found.slope, found.mass)
            if any(np.ndim(values) for values in found.profile.values()):
                figures["profile"] = _profile_figure(found, found.mass)
        if found.study:
            figures["distances"] = _study_figure(found)
    return figures


def _unit(found: EmbankmentReliability) -> str:
    return UNITS[found.slope.units]["length"]


def _panels(
    found: EmbankmentReliability, heading: str, rows: int = 1, across: int = 1
) -> tuple[Figure, list[Axes]]:
    figure = Figure((3.6 + 2.6 * across, 2.2 + 1.6 * rows), layout="constrained")
    axes = list(figure.subplots(rows, across, sharex="col", squeeze=False).flat)
    title = plain(shorten(found.slope.title, 80))
    axes[0].set_title(f"{title}\n{heading}" if title else heading, loc="left")
    for panel in axes:
        panel.grid(alpha=0.5)
    return figure, axes


def _against_width(axes: Axes, found: EmbankmentReliability) -> None:
    axes.set(xscale="log", xlabel=f"Width of the sliding mass ({_unit(found)})", ylabel=_BETA)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    if found.plane_strain_beta is not None:
        label = rf"Plane strain, $\beta$ = {found.plane_strain_beta:.2f}"
        axes.axhline(found.plane_strain_beta, label=label, **_GUIDE)


def _curve(axes: Axes, rows: Sequence[WidthPoint], series: int, label: str) -> None:
    beta = np.array([row.beta for row in rows], float)
    axes.plot([row.width for row in rows], beta, label=label, **series_style(series))


def _width_figure(found: EmbankmentReliability, mass: CriticalMass) -> Figure:
    figure, (axes,) = _panels(found, "One mass at a given position, by FORM")
    _curve(axes, found.widths, 0, "On the critical circle")
    label = rf"Critical width {mass.width:.1f} {_unit(found)}, $\beta$ = {found.beta:.2f}"
    axes.plot([mass.width], np.array([found.beta]), "o", color=CRITICAL, label=label)
    _against_width(axes, found)
    axes.legend(fontsize=8)
    return figure


def _field_label(name: str, units: dict[str, str]) -> str:
    stress, key = units["stress"], name.rpartition(".")[2]
    kinds = {"gradient": f"{stress}/{units['length']}", "cohesion": stress, "pressure": stress}
    kinds |= {"angle": "degrees", "unit_weight": units["weight"], "force": units["force"]}
    unit = next((f"\n({unit})" for word, unit in kinds.items() if word in key), "")
    return plain(name[-40:]) + unit


def _profile_figure(found: EmbankmentReliability, mass: CriticalMass) -> Figure:
    fields = [name for name, values in found.profile.items() if np.ndim(values)]
    fields = sorted(fields, key=lambda name: -found.importance[name])[:_MOST_FIELDS]
    figure, panels = _panels(found, "The likeliest way to fail: the design point", len(fields))
    means = named_inputs(found.slope)
    for axes, name in zip(panels, fields, strict=True):
        axes.axvspan(-mass.width / 2, mass.width / 2, color="0.88", label="Sliding mass")
        axes.axhline(float(means[name]), label="Mean", **_GUIDE)
        axes.plot(found.positions, found.profile[name], color=CRITICAL, label="Design point")
        axes.set_ylabel(_field_label(name, UNITS[found.slope.units]))
        axes.margins(x=0.0, y=0.1)
    panels[-1].set_xlabel(f"Distance along the embankment from the mass's middle ({_unit(found)})")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _length_figure(found: EmbankmentReliability) -> Figure:
    figure, (axes,) = _panels(found, f"A slide anywhere, from {found.samples:,} realisations")
    length, pf, low, high = np.array([[r.length, r.pf, r.low, r.high] for r in found.lengths]).T
    axes.fill_between(length, low, high, color="0.8", label="95 % interval")
    if found.pf:
        axes.plot(length, pf, color="black", label="Every position and width")
    if found.critical_pf is not None:
        axes.axhline(found.critical_pf, label="The critical mass alone, by FORM", **_GUIDE)
    axes.set(xlim=(0, length[-1]), ylim=(0, None), ylabel="Probability of failure, $p_f$")
    axes.set_xlabel(f"Length of embankment ({_unit(found)})")
    axes.legend(fontsize=8)
    return figure


def _study_figure(found: EmbankmentReliability) -> Figure:
    figure, (curves, widths) = _panels(found, "Effect of the autocorrelation distance", across=2)
    unit = _unit(found)
    for k, row in enumerate(found.study):
        _curve(curves, row.widths, k, rf"$\delta$ = {row.distance:g} {unit}")
    distance, width, beta = np.array(
        [[row.distance, row.critical_width, row.beta] for row in found.study], float
    ).T
    curves.plot(width, beta, "o", color=CRITICAL, label="Critical width")
    _against_width(curves, found)
    widths.plot(distance, width, **series_style(0))
    widths.set(xlim=(0, None), ylim=(0, None), ylabel=f"Critical width ({unit})")
    widths.set_xlabel(rf"Autocorrelation distance, $\delta$ ({unit})")
    figure.legend(loc="outside lower center", ncols=3, fontsize=8)
    return figure
