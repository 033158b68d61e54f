"""The ``[tension_crack]`` table."""

from typing import Self

from pydantic import model_validator

from slopecal.stability.model.geometry import Length
from slopecal.stability.model.inputs import Input, InputError


class TensionCrack(Input):
    """Slip surfaces end in a vertical crack `depth` deep, holding `water_depth` of water."""

    depth: Length
    water_depth: Length = 0.0

    @model_validator(mode="after")
    def _holds_its_water(self) -> Self:
        if self.water_depth > self.depth:
            raise InputError(f"cannot exceed the crack's depth of {self.depth:g}", "water_depth")
        return self
