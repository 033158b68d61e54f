"""A long embankment: beta against width, the design point, and pf against length."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from slopecal.plots.mass import mass_figure
from slopecal.plots.section import CRITICAL
from slopecal.plots.style import (
    BETA_LABEL,
    PF_LABEL,
    plain,
    print_style,
    series_style,
    title_above,
)
from slopecal.plots.units import UNITS, Units
from slopecal.reliability.continuum.embankment import EmbankmentCollapse
from slopecal.reliability.embankments.result import CriticalMass, EmbankmentReliability, WidthPoint
from slopecal.stability.model.parameters import named_inputs

_EitherResult = EmbankmentReliability | EmbankmentCollapse

_MOST_FIELDS = 4
_LONGEST_NAME = 40
_REFERENCE_LINE: dict[str, Any] = {"color": "0.35", "lw": 0.9, "ls": ":"}


def embankment_figures(result: EmbankmentReliability) -> dict[str, Figure]:
    """The figures that the result has numbers for, by name."""
    with print_style():
        figures = {"pf_length": _length_figure(result)}
        if result.mass:
            figures["beta_width"] = _width_figure(result, result.mass)
            figures["mass"] = mass_figure(result.slope, result.mass)
            if field_names(result):
                figures["profile"] = profile_figure(result, result.mass.width)
        if result.study:
            figures["distances"] = _distances_figure(result)
    return figures


def _length_figure(result: EmbankmentReliability) -> Figure:
    """pf against the length of the embankment."""
    figure, (axes,) = new_figure(result, f"A slide anywhere, from {result.samples:,} realisations")
    points = [(point.length, point.pf, point.low, point.high) for point in result.lengths]
    length, pf, low, high = np.array(points).T
    axes.fill_between(length, low, high, color="0.8", label="95 % interval")
    if result.pf:
        axes.plot(length, pf, color="black", label="Every position and width")
    if result.critical_pf is not None:
        label = "The critical mass alone, by FORM"
        axes.axhline(result.critical_pf, label=label, **_REFERENCE_LINE)
    axes.set(xlim=(0, length[-1]), ylim=(0, None), ylabel=PF_LABEL)
    axes.set_xlabel(f"Length of embankment ({_length_unit(result)})")
    axes.legend(fontsize=8)
    return figure


def _width_figure(result: EmbankmentReliability, mass: CriticalMass) -> Figure:
    """Beta against the width of the mass."""
    figure, (axes,) = new_figure(result, "One mass at a given position, by FORM")
    _draw_beta_curve(axes, result.widths, 0, "On the critical circle")
    label = rf"Critical width {mass.width:.1f} {_length_unit(result)}, $\beta$ = {result.beta:.2f}"
    axes.plot([mass.width], np.array([result.beta]), "o", color=CRITICAL, label=label)
    _frame_beta_against_width(axes, result)
    axes.legend(fontsize=8)
    return figure


def profile_figure(result: _EitherResult, width: float) -> Figure:
    """The most important fields along the embankment, at the design point."""
    names = sorted(field_names(result), key=lambda name: -result.importance[name])[:_MOST_FIELDS]
    figure, panels = new_figure(result, "The likeliest way to fail: the design point", len(names))
    inputs = named_inputs(result.slope)
    units = UNITS[result.slope.units]
    for axes, name in zip(panels, names, strict=True):
        axes.axvspan(-width / 2, width / 2, color="0.88", label="Sliding mass")
        axes.axhline(float(inputs[name]), label="Mean", **_REFERENCE_LINE)
        axes.plot(result.positions, result.profile[name], color=CRITICAL, label="Design point")
        axes.set_ylabel(_field_label(name, units))
        axes.margins(x=0.0, y=0.1)
    panels[-1].set_xlabel(f"Distance along the embankment from the mass's middle ({units.length})")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def field_names(result: _EitherResult) -> list[str]:
    """The inputs that vary along the embankment."""
    return [name for name, values in result.profile.items() if np.ndim(values)]


def _field_label(name: str, units: Units) -> str:
    """An input's name, with its unit if it has one."""
    # The first match counts: "cohesion_gradient" is a gradient.
    unit_by_word = {
        "gradient": units.gradient,
        "cohesion": units.stress,
        "pressure": units.stress,
        "angle": "degrees",
        "unit_weight": units.weight,
        "force": units.force,
    }
    key = name.rpartition(".")[2]
    label = plain(name[-_LONGEST_NAME:])
    for word, unit in unit_by_word.items():
        if word in key:
            return f"{label}\n({unit})"
    return label


def _distances_figure(result: EmbankmentReliability) -> Figure:
    """Beta against width for each autocorrelation distance, beside the critical widths."""
    heading = "Effect of the autocorrelation distance"
    figure, (beta_axes, width_axes) = new_figure(result, heading, columns=2)
    unit = _length_unit(result)
    for index, point in enumerate(result.study):
        _draw_beta_curve(beta_axes, point.widths, index, rf"$\delta$ = {point.distance:g} {unit}")
    points = [(point.distance, point.critical_width, point.beta) for point in result.study]
    distance, width, beta = np.array(points, float).T
    beta_axes.plot(width, beta, "o", color=CRITICAL, label="Critical width")
    _frame_beta_against_width(beta_axes, result)
    width_axes.plot(distance, width, **series_style(0))
    width_axes.set(xlim=(0, None), ylim=(0, None), ylabel=f"Critical width ({unit})")
    width_axes.set_xlabel(rf"Autocorrelation distance, $\delta$ ({unit})")
    figure.legend(loc="outside lower center", ncols=3, fontsize=8)
    return figure


def _length_unit(result: EmbankmentReliability) -> str:
    return UNITS[result.slope.units].length


def new_figure(
    result: _EitherResult, heading: str, rows: int = 1, columns: int = 1
) -> tuple[Figure, list[Axes]]:
    figure = Figure((3.6 + 2.6 * columns, 2.2 + 1.6 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, sharex="col", squeeze=False).flat)
    panels[0].set_title(title_above(result.slope.title, heading), loc="left")
    for axes in panels:
        axes.grid(alpha=0.5)
    return figure, panels


def _draw_beta_curve(axes: Axes, points: Sequence[WidthPoint], series: int, label: str) -> None:
    beta = np.array([point.beta for point in points], float)
    axes.plot([point.width for point in points], beta, label=label, **series_style(series))


def _frame_beta_against_width(axes: Axes, result: EmbankmentReliability) -> None:
    """A log scale of width, the labels, and a line at the beta of plane strain."""
    width_label = f"Width of the sliding mass ({_length_unit(result)})"
    axes.set(xscale="log", xlabel=width_label, ylabel=BETA_LABEL)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    if result.plane_strain_beta is not None:
        label = rf"Plane strain, $\beta$ = {result.plane_strain_beta:.2f}"
        axes.axhline(result.plane_strain_beta, label=label, **_REFERENCE_LINE)
