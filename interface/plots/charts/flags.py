"""Flags: marks in a strip under a chart's grid for a point that is missing, or is in doubt."""

import itertools
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from slopecal.plots.charts.cases import Point
from slopecal.plots.charts.labels import wrapped
from slopecal.plots.charts.plan import Curve
from slopecal.plots.style import series_style

#: The COVs to flag, by the curve's index and then by the reason. Only flagged curves are listed.
Flags = Mapping[int, Mapping[str, Sequence[float]]]

_ROW_HEIGHT = 0.036  # as a share of the grid's height
_NO_INTERVAL = "no_interval"
_OTHER_SHAPES = "other_shapes"
#: A marker and a label for each usual reason. Any other status is marked by a letter.
_USUAL_REASONS = {
    "unattainable": ("x", "target unattainable"),
    "too_few_samples": ("$?$", "too few samples"),
    _NO_INTERVAL: ("|", "no 95 % interval"),
    _OTHER_SHAPES: ("$!$", "circles only: may be unsafe"),
}
_LETTERS = "ABCDEFGHJKLMNPQRSTUVW"  # without I, O and X, which look like other markers
#: Where a row's sample of its curve starts, has its marker and ends, in widths of the grid.
_SAMPLE_X = (-0.075, -0.045, -0.015)


def flags_by_curve(curves: Sequence[Curve]) -> Flags:
    """Find the points that lack their factor or their interval, or that circles overstate."""
    flags: dict[int, dict[str, list[float]]] = {}
    for index, curve in enumerate(curves):
        for point in curve.points:
            reason = _reason(point)
            if reason:
                flags.setdefault(index, {}).setdefault(reason, []).append(point.cov)
    return flags


def _reason(point: Point) -> str:
    """Why the point is flagged, or "" if it is not."""
    if point.status != "ok":
        return point.status
    if point.other_shapes_are_lower:
        return _OTHER_SHAPES
    return "" if point.has_interval else _NO_INTERVAL


def strip_height(flags: Flags) -> float:
    """The height that the flags need, as a share of the grid's."""
    return _ROW_HEIGHT * (len(flags) + 0.5) if flags else 0.0


def draw_flags(axes: Axes, flags: Flags, top_psi: float) -> list[Line2D]:
    """A row for each flagged curve, under a grid that reaches `top_psi`. Returns key entries."""
    entries = _key_entries(flags)
    reasons = list(entries)
    for row, (index, covs_by_reason) in enumerate(flags.items()):
        y = -_ROW_HEIGHT * top_psi * (row + 0.85)
        _start_row(axes, index, y)
        for reason, covs in covs_by_reason.items():
            axes.plot(
                covs,
                [y] * len(covs),
                linestyle="",
                marker=entries[reason].get_marker(),
                markeredgewidth=entries[reason].get_markeredgewidth(),
                color=series_style(index)["color"],
                clip_on=False,
                gid=f"flag-{index}-{reasons.index(reason)}",
            )
    return list(entries.values())


def _key_entries(flags: Flags) -> dict[str, Line2D]:
    """A marker with its label, for each reason that occurs."""
    letters = itertools.cycle(_LETTERS)
    entries = {}
    for reason in dict.fromkeys(itertools.chain.from_iterable(flags.values())):
        if reason in _USUAL_REASONS:
            marker, label = _USUAL_REASONS[reason]
        else:
            marker = rf"$\mathrm{{{next(letters)}}}$"
            label = wrapped(reason.replace("_", " "))
        is_text = marker.startswith("$")
        edge_width = 0.2 if is_text else 1.1
        entries[reason] = Line2D(
            [], [], color="black", ls="", marker=marker, mew=edge_width, label=label
        )
    return entries


def _start_row(axes: Axes, index: int, y: float) -> None:
    """A rule across the strip, and a sample of the curve in the margin to say whose row it is."""
    axes.axhline(y, color="0.75", linewidth=0.4, zorder=0.5)
    axes.plot(
        _SAMPLE_X,
        [y] * len(_SAMPLE_X),
        transform=axes.get_yaxis_transform(),
        markevery=[1],
        clip_on=False,
        **series_style(index),
    )
