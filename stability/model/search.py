"""The ``[search]`` table."""

from typing import Annotated

from pydantic import Field

from slopecal.stability.model.geometry import Length, Range
from slopecal.stability.model.inputs import Count, Input

MOST_CIRCLES = 200_000


class Search(Input):
    """Limits on trial surfaces: x at the upper end (`entry`) and the lower (`exit`), and depth."""

    entry: Range | None = None
    exit: Range | None = None
    min_depth: Length = 0.0
    circles: Annotated[Count, Field(ge=20, le=MOST_CIRCLES)] | None = None
