"""The legend and caption of a design chart, hung under it where they can hide nothing."""

import re
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

_LINE = 100  # characters of the caption that fit under the grid
_DROP = 0.52  # inches from the grid down to the legend, past the axis label


def draw_key(
    axes: Axes,
    curves: Sequence[Line2D],
    flags: Sequence[Line2D],
    held: Iterable[str],
    notes: Iterable[str],
) -> None:
    """A legend of `curves`, one of `flags` if there are any, then the values `held` and `notes`."""
    below = axes.transAxes + ScaledTranslation(0, -_DROP, axes.figure.dpi_scale_trans)
    legend = _legend(axes, curves, handle=10)
    legend.set_bbox_to_anchor((0, 0), below)
    if flags:
        # The legend's height is known only once it is laid out.
        inches = legend.get_window_extent().height / axes.figure.dpi + 0.08
        legend = _legend(axes, flags, handle=5, title="In the strip under the grid:")
        legend.set_bbox_to_anchor(
            (0, 0), below + ScaledTranslation(0, -inches, axes.figure.dpi_scale_trans)
        )
    axes.annotate(
        "\n".join([*_pack(held), *notes]),
        (0, 0),
        xycoords=legend,
        xytext=(0, -9),
        textcoords="offset points",
        verticalalignment="top",
        fontsize=8,
        linespacing=1.4,
        annotation_clip=False,
    )


def _legend(axes: Axes, entries: Sequence[Line2D], handle: int, title: str = "") -> Legend:
    """As many columns as fit, given that a sample and its gaps are `handle` characters wide."""
    labels = [str(entry.get_label()) for entry in entries]
    columns = int(0.84 * _LINE) // (max(map(_length, labels)) + handle)
    legend = Legend(
        axes,
        entries,
        labels,
        title=title or None,
        alignment="left",
        loc="upper left",
        ncols=max(1, min(len(entries), columns)),
        handlelength=0.36 * handle,
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.6,
    )
    axes.add_artist(legend).set_clip_on(False)
    return legend


def _pack(phrases: Iterable[str]) -> list[str]:
    """Join phrases into lines. Breaking only between them keeps each one's mathtext whole."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and _length(lines[-1]) + _length(phrase) + 3 <= _LINE:
            lines[-1] += f";  {phrase}"
        else:
            lines.append(phrase)
    return lines


def _length(label: str) -> int:
    """About how many characters wide a label prints."""
    return max(map(len, re.sub(r"(?<!\\)\$.*?\$", "xx", label).split("\n")))
