"""The look that all figures share, and how they reach the disk."""

import io
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from slopecal.stability.model.inputs import InputError, suggest

_PRINT: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.labelsize": 9.5,
    "axes.linewidth": 0.8,
    "axes.axisbelow": True,
    "grid.color": "0.62",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3.6,  # Long enough to show a whole dash pattern beside the marker.
    "lines.linewidth": 1.3,
    "savefig.dpi": 200,
    "savefig.bbox": "tight",
    "svg.hashsalt": "slopecal",  # Otherwise the ids in an SVG are random.
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
}

# Dates and version numbers would make two files of one figure differ.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}

# All dark enough to print in grey. The three lengths share no factor, so combinations recur late.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#00805e", "#a8457f", "#946c00", "#5b4ea8")
_DASHES = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)), (0, (2.6, 2.6)))
_MARKERS = ("o", "s", "^", "D", "v", "P", "<", "p", ">", "*", "d", "h")


@contextmanager
def print_style() -> Iterator[None]:
    """Build figures inside this. The user's own settings neither apply nor change."""
    with matplotlib.style.context(["default", _PRINT]):
        yield


def series_style(index: int, **changes: Any) -> dict[str, Any]:
    """Keywords of `Axes.plot` for series number `index`, from 0, with any `changes`.

    Markers are hollow, so that series on top of one another all show.
    """
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 5.0,
        "markerfacecolor": "none",
        "markeredgewidth": 0.9,
        **changes,
    }


def plain(text: str) -> str:
    """A user's `text`, made to print as typed, alone or beside mathtext. Apply it once."""
    # Control characters have no glyph, and are not allowed in an SVG.
    text = "".join(" " if unicodedata.category(c) == "Cc" and c != "\n" else c for c in text)
    # A legend skips a label that starts with an underscore.
    guard = "\N{ZERO WIDTH SPACE}" if text.startswith("_") else ""
    return guard + text.replace("$", r"\$")


def render(figure: Figure, suffix: str) -> bytes:
    """The content of a ".png", ".svg" or ".pdf" file."""
    content = io.BytesIO()
    with print_style():
        figure.savefig(content, format=suffix[1:], metadata=_METADATA[suffix])
    return content.getvalue()


def save(figure: Figure, path: Path | str) -> Path:
    """Write `figure` as PNG, SVG or PDF, by the suffix. The same figure gives the same bytes."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _METADATA:
        problem = f"a figure cannot be saved as {suffix!r}" if suffix else "needs a suffix"
        raise InputError(f"{problem}; {suggest('', _METADATA)}", str(path))
    # Drawn in memory first, so that a failure leaves an earlier file whole.
    content = render(figure, suffix)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        remedy = "close it if it is open, or choose another folder"
        raise InputError(f"cannot be written ({error.strerror}); {remedy}", str(path)) from None
    return path


def save_all(figures: Mapping[str, Figure], folder: Path | str) -> list[Path]:
    """Write each figure into `folder` under its name, as PNG and SVG."""
    return [
        save(figure, Path(folder, f"{name}.{suffix}"))
        for name, figure in figures.items()
        for suffix in ("png", "svg")
    ]
