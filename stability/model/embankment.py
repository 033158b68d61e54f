"""The ``[embankment]`` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slopecal.stability.model.geometry import PositiveLength
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Number


class Embankment(Input):
    """A long embankment with this cross-section: the ``[embankment]`` table.

    Parameters
    ----------
    length : float
        The length of the embankment, in m or ft. No sliding mass is wider.
    ends : {"planar", "ellipsoidal"}, default "planar"
        The shape of the two ends of a sliding mass. Ellipsoidal ends usually give the lower
        reliability index.
    spacing : float, optional
        The distance along the embankment between the control points at which random inputs are
        drawn, in m or ft. It is at most half of `length`. The default is 1/16 of the
        autocorrelation distance (1/8 for ellipsoidal ends), or less for a small mass.
    k0 : float, optional
        The effective stress on a planar end over the vertical effective stress, from 0 to 5. The
        default is Jaky's 1 - sin(phi). With 0, the ends have only cohesion.
    """

    length: PositiveLength
    ends: Annotated[Literal["planar", "ellipsoidal"], AnyCase] = "planar"
    spacing: PositiveLength | None = None
    k0: Annotated[Number, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.spacing is not None and self.spacing > self.length / 2:
            raise InputError(f"must be at most half the length of {self.length:g}", "spacing")
        if self.k0 is not None and self.ends != "planar":
            raise InputError("applies only to planar ends; remove it", "k0")
        return self
