"""The ``[search]`` table."""

from typing import Annotated

from pydantic import Field, StrictBool

from slopecal.stability.model.geometry import Length, Range
from slopecal.stability.model.inputs import Count, Input

MOST_CIRCLES = 200_000


class Search(Input):
    """Limits on the search for the critical slip surface: the ``[search]`` table.

    Parameters
    ----------
    entry : (float, float), optional
        The range of x for the upper end of a surface, in m or ft. By default it may be anywhere.
    exit : (float, float), optional
        The range of x for the lower end, in m or ft. By default it may be anywhere.
    min_depth : float, default 0
        The least depth below the ground that a surface must reach, in m or ft. Use it to look past
        shallow slides in sand.
    circles : int, optional
        About how many trial circles the grid has for each direction of sliding, from 20 to 200,000.
        The default is 4,000 for one search, and 10,000 when every sample is searched.
    noncircular : bool, default False
        Whether every command and sweep searches surfaces of any shape, for every sample, and not
        only circles. The method must then be one that can solve a polyline.
    """

    entry: Range | None = None
    exit: Range | None = None
    min_depth: Length = 0.0
    circles: Annotated[Count, Field(ge=20, le=MOST_CIRCLES)] | None = None
    # None, and not False, so that a sweep still knows the slopes of its stored rows.
    noncircular: StrictBool | None = None
