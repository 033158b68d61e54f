"""What a page is made of. All of it is plain text, which the template escapes."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from slopecal.plots.style import render

#: A label and its value.
Fact = tuple[str, str]


@dataclass(frozen=True)
class Table:
    """A table, which is left out if it has no rows.

    The first `text_columns` are aligned to the left. The rest hold numbers, aligned to the right.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


@dataclass(frozen=True)
class Picture:
    """`source` is a data URL, which holds the image itself."""

    caption: str
    source: str


def picture(figure: Figure, caption: str) -> Picture:
    """A figure as an SVG image: it prints sharply, and shares no ids or styles with the page."""
    content = base64.b64encode(render(figure, ".svg")).decode("ascii")
    return Picture(caption, f"data:image/svg+xml;base64,{content}")


@dataclass(frozen=True)
class Section:
    """A heading and its contents, which appear in this order."""

    heading: str
    paragraphs: Sequence[str] = ()
    facts: Sequence[Fact] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()


@dataclass(frozen=True, kw_only=True)
class Page:
    """A whole report.

    Attributes
    ----------
    kind, title : str
        What sort of report it is, and the user's title for it, which may be empty.
    headline : str
        The answer in one line. `summary`, `warnings` and `sections` follow it.
    failed : bool
        Whether the headline is framed in red.
    versions : mapping or None
        Of the libraries that computed the result. None means those now installed.
    """

    kind: str
    title: str
    headline: str
    summary: Sequence[Fact]
    warnings: Sequence[str]
    sections: Sequence[Section]
    failed: bool = False
    versions: Mapping[str, str] | None = None
