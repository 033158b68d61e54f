"""The legends and caption of a design chart. They hang under it, where they hide no curve."""

import re
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

# The characters that fit under the grid: of the caption, and of a legend's larger type.
_CAPTION_WIDTH = 100
_LEGEND_WIDTH = 84
# Inches: from the grid down past the axis label, and between the two legends.
_GAP_UNDER_GRID = 0.52
_GAP_BETWEEN_LEGENDS = 0.08
_SEPARATOR = ";  "


def draw_key(
    axes: Axes,
    curves: Sequence[Line2D],
    flags: Sequence[Line2D],
    fixed: Iterable[str],
    notes: Iterable[str],
) -> None:
    """A legend of `curves`, one of any `flags`, and a caption of the `fixed` values and `notes`."""
    inches = axes.figure.dpi_scale_trans
    under_grid = axes.transAxes + ScaledTranslation(0, -_GAP_UNDER_GRID, inches)
    legend = _add_legend(axes, curves, sample_width=10)
    legend.set_bbox_to_anchor((0, 0), under_grid)
    if flags:
        # The first legend's height is known only once it is laid out.
        drop = legend.get_window_extent().height / axes.figure.dpi + _GAP_BETWEEN_LEGENDS
        legend = _add_legend(axes, flags, sample_width=5, title="In the strip under the grid:")
        legend.set_bbox_to_anchor((0, 0), under_grid + ScaledTranslation(0, -drop, inches))
    axes.annotate(
        "\n".join([*_join_into_lines(fixed), *notes]),
        (0, 0),
        xycoords=legend,
        xytext=(0, -9),
        textcoords="offset points",
        verticalalignment="top",
        fontsize=8,
        linespacing=1.4,
        annotation_clip=False,
    )


def _add_legend(
    axes: Axes, entries: Sequence[Line2D], sample_width: int, title: str | None = None
) -> Legend:
    """In as many columns as fit. A line's sample and its gaps take `sample_width` characters."""
    labels = [str(entry.get_label()) for entry in entries]
    columns = _LEGEND_WIDTH // (max(map(_printed_width, labels)) + sample_width)
    legend = Legend(
        axes,
        entries,
        labels,
        title=title,
        alignment="left",
        loc="upper left",
        ncols=max(1, min(len(entries), columns)),
        handlelength=0.36 * sample_width,
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.6,
    )
    axes.add_artist(legend).set_clip_on(False)
    return legend


def _join_into_lines(phrases: Iterable[str]) -> list[str]:
    """Lines that fit the caption. They break only between phrases, to keep mathtext whole."""
    lines: list[str] = []
    for phrase in phrases:
        added_width = len(_SEPARATOR) + _printed_width(phrase)
        if lines and _printed_width(lines[-1]) + added_width <= _CAPTION_WIDTH:
            lines[-1] += _SEPARATOR + phrase
        else:
            lines.append(phrase)
    return lines


def _printed_width(label: str) -> int:
    """About how many characters wide a label prints. A piece of mathtext counts as two."""
    printed = re.sub(r"(?<!\\)\$.*?\$", "xx", label)
    return max(map(len, printed.split("\n")))
