"""The look that all figures share, and how they are saved."""

import io
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from slopecal.plots import findings
from slopecal.plots.fonts import font_families, lacks_letters
from slopecal.stability.model.inputs import InputError, InputWarning, suggest

_PRINT_SETTINGS: dict[str, Any] = {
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

BETA_LABEL = r"Reliability index, $\beta$"
PF_LABEL = "Probability of failure, $p_f$"

# Dates and version numbers are left out, so that one figure always gives the same file.
_METADATA_BY_SUFFIX: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}

# The colours are dark enough to print in grey. The three lists have lengths with no common
# factor, so that many series pass before a combination repeats.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#00805e", "#a8457f", "#946c00", "#5b4ea8")
_DASHES = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)), (0, (2.6, 2.6)))
_MARKERS = ("o", "s", "^", "D", "v", "P", "<", "p", ">", "*", "d", "h")


@contextmanager
def print_style() -> Iterator[None]:
    """Build figures inside this. The user's own settings neither apply nor change."""
    settings = _PRINT_SETTINGS | {"font.family": font_families()}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # Matplotlib warns of each letter that it cannot draw. `render` does so once for them all.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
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
    """Escape a user's `text`, so that it prints as typed and not as mathtext. Apply it once."""
    # Control characters have no glyph, and are not allowed in an SVG.
    text = "".join(" " if _is_control(letter) else letter for letter in text)
    if text.startswith("_"):  # a legend skips such a label
        text = "\N{ZERO WIDTH SPACE}" + text
    return text.replace("$", r"\$")


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) == "Cc" and letter != "\n"


def title_above(title: str, heading: str, longest: int = 80) -> str:
    """The user's `title`, if any, cut to `longest` characters, on a line above our `heading`."""
    title = plain(textwrap.shorten(title, longest))
    return f"{title}\n{heading}" if title else heading


def render(figure: Figure, suffix: str) -> bytes:
    """The content of a ".png", ".svg" or ".pdf" file."""
    content = io.BytesIO()
    with print_style():
        figure.savefig(content, format=suffix[1:], metadata=_METADATA_BY_SUFFIX[suffix])
    if lacks_letters(figure):
        warnings.warn(findings.letters_not_drawn(), InputWarning, stacklevel=2)
    return content.getvalue()


def save(figure: Figure, path: Path | str) -> Path:
    """Write `figure` as PNG, SVG or PDF, by the suffix. The same figure gives the same bytes."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _METADATA_BY_SUFFIX:
        problem = f"a figure cannot be saved as {suffix!r}" if suffix else "needs a suffix"
        raise InputError(f"{problem}; {suggest('', _METADATA_BY_SUFFIX)}", str(path))
    # Drawn in memory first, so that a failure leaves an earlier file whole.
    content = render(figure, suffix)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        remedy = "close it if it is open, or choose another folder"
        raise InputError(f"cannot be written ({error.strerror}); {remedy}", str(path)) from None
    return path


def figure_paths(folder: Path | str, name: str) -> list[Path]:
    """The files of a named figure: a PNG and an SVG."""
    return [Path(folder, f"{name}.{suffix}") for suffix in ("png", "svg")]


def save_all(figures: Mapping[str, Figure], folder: Path | str) -> list[Path]:
    """Write each figure into `folder` under its name. Returns the paths."""
    return [
        save(figure, path)
        for name, figure in figures.items()
        for path in figure_paths(folder, name)
    ]
