"""The ``[embankment]`` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slopecal.stability.model.geometry import Length
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Number


class Embankment(Input):
    """A long embankment of this cross-section, and the shape of a sliding mass's ends.

    `spacing` is that of the control points, chosen to suit the autocorrelation unless given.
    Planar ends are pressed by `k0` times the effective vertical stress: 1 - sin(phi) unless given.
    """

    length: Annotated[Length, Field(gt=0)]
    ends: Annotated[Literal["planar", "ellipsoidal"], AnyCase] = "planar"
    spacing: Annotated[Length, Field(gt=0)] | None = None
    k0: Annotated[Number, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spacing is not None and self.spacing > self.length / 2:
            raise InputError(f"must be at most half the length of {self.length:g}", "spacing")
        if self.k0 is not None and self.ends != "planar":
            raise InputError("applies only to planar ends; remove it", "k0")
        return self
