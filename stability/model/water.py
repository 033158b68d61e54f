"""The ``[water]`` table."""

from typing import Annotated

from pydantic import Field

from slopecal.stability.model.geometry import Line
from slopecal.stability.model.inputs import Input, Number


class Water(Input):
    """Groundwater and ponded water: the ``[water]`` table.

    Parameters
    ----------
    piezometric_line : sequence of (float, float), optional
        (x, y) points from left to right, in m or ft. Pore pressure is the water's unit weight
        times the vertical distance below the line, except in a layer that has `ru`. Where the line
        is above the ground, water ponds and presses on the slope. Beyond its ends the ground is
        dry.
    unit_weight : float, optional
        The unit weight of water. The default is 9.81 kN/m3, or 62.4 pcf.
    """

    piezometric_line: Line | None = None
    unit_weight: Annotated[Number, Field(gt=0, le=1e6)] | None = None
