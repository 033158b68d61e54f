"""The tables of loads."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from slopecal.stability.model.geometry import Coordinate, Range
from slopecal.stability.model.inputs import Input, InputError, Name, Number
from slopecal.stability.model.quantities import AS_IT_IS, Amount, Fraction, check_quantity

MOST_LOADS = 100


def _one_or_two(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return check_quantity(value)
    if len(value) != 2:
        raise InputError("must be one pressure, or [left, right]")
    return tuple(check_quantity(side) for side in value)


class Surcharge(Input):
    """Vertical pressure on the ground over a range of x: uniform, or (left, right)."""

    name: Name | None = None
    x: Range
    pressure: Annotated[Amount | tuple[Amount, Amount], PlainValidator(_one_or_two), AS_IT_IS]


class LineLoad(Input):
    """A force on the ground at `x`, `angle` degrees from straight down; positive leans to +x."""

    name: Name | None = None
    x: Coordinate
    force: Amount
    angle: Annotated[Number, Field(ge=-90, le=90)] = 0.0


class Seismic(Input):
    """A force of `kh` times the soil's weight, at its centroid, in the direction of sliding."""

    kh: Fraction
