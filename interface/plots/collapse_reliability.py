"""The figures of reliability by strength reduction, in plane strain and along an embankment."""

from matplotlib.figure import Figure

from slopecal.plots.collapse import mechanism_figure
from slopecal.plots.embankment import field_names, new_figure, profile_figure
from slopecal.plots.reliability import estimate_figures
from slopecal.plots.style import BETA_LABEL, print_style, series_style
from slopecal.plots.units import UNITS
from slopecal.reliability.continuum.embankment import EmbankmentCollapse
from slopecal.reliability.continuum.plane import CollapseReliability


def plane_figures(result: CollapseReliability) -> dict[str, Figure]:
    """The figures that the estimator gives numbers for, and the likeliest mechanism."""
    with print_style():
        figures = estimate_figures(result)
    if collapse := result.at_design_point:
        heading = "The likeliest mechanism: the collapse at the design point"
        figures["mechanism"] = mechanism_figure(collapse.slope, collapse.mechanism, heading)
    return figures


def along_figures(result: EmbankmentCollapse) -> dict[str, Figure]:
    """The mechanism and the fields at the design point, and any study."""
    figures = {}
    with print_style():
        if result.at_design_point and result.critical_width:
            width = f"{result.critical_width:.1f} {UNITS[result.slope.units].length}"
            heading = rf"The likeliest slide: $\beta$ = {result.beta:.2f}, {width} wide"
            mechanism = result.at_design_point.mechanism
            figures["mechanism"] = mechanism_figure(result.slope, mechanism, heading)
            if field_names(result):
                figures["profile"] = profile_figure(result, result.critical_width)
        if result.study:
            figures["distances"] = _distances_figure(result)
    return figures


def _distances_figure(result: EmbankmentCollapse) -> Figure:
    figure, panels = new_figure(result, "Effect of the autocorrelation distance", columns=2)
    unit = UNITS[result.slope.units].length
    distances = [point.distance for point in result.study]
    curves = {"beta": BETA_LABEL, "critical_width": f"Critical width ({unit})"}
    for axes, (key, label) in zip(panels, curves.items(), strict=True):
        axes.plot(distances, [getattr(point, key) for point in result.study], **series_style(0))
        axes.set(xlim=(0, None), ylabel=label)
        axes.set_xlabel(rf"Autocorrelation distance, $\delta$ ({unit})")
    return figure
