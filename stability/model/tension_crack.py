"""The ``[tension_crack]`` table."""

from typing import Self

from pydantic import model_validator

from slopecal.stability.model.geometry import Length
from slopecal.stability.model.inputs import Input, InputError


class TensionCrack(Input):
    """A vertical crack at the upper end of every slip surface: the ``[tension_crack]`` table.

    Parameters
    ----------
    depth : float
        The depth of the crack below the ground, in m or ft.
    water_depth : float, default 0
        The depth of water standing in it, in m or ft. It is at most `depth`.
    """

    depth: Length
    water_depth: Length = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.water_depth > self.depth:
            raise InputError(f"cannot exceed the crack's depth of {self.depth:g}", "water_depth")
        return self
