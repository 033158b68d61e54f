"""What a page is made of. All of it is plain text, which the template escapes."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from slopecal.plots.style import render

#: Labels with their values.
Facts = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are set to the left, and the others, of numbers, to the right."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


@dataclass(frozen=True)
class Picture:
    caption: str
    source: str


def picture(figure: Figure, caption: str) -> Picture:
    """As an image, an SVG stays sharp in print and shares no ids or styles with the page."""
    content = base64.b64encode(render(figure, ".svg")).decode("ascii")
    return Picture(caption, f"data:image/svg+xml;base64,{content}")


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str] = ()
    facts: Facts = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()


@dataclass(frozen=True)
class Page:
    """`summary` and the warnings stand under the headline. `versions` are today's unless given."""

    kind: str
    title: str
    headline: str
    summary: Facts
    warnings: Sequence[str]
    sections: Sequence[Section]
    failed: bool = False
    versions: Mapping[str, str] | None = None
