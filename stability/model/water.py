"""The ``[water]`` table."""

from typing import Annotated

from pydantic import Field

from slopecal.stability.model.geometry import Line
from slopecal.stability.model.inputs import Input, Number


class Water(Input):
    """u = unit weight x depth below the line. Above the ground, water ponds and loads it."""

    piezometric_line: Line | None = None
    unit_weight: Annotated[Number, Field(gt=0, le=1e6)] | None = None
