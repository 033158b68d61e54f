"""The ``[[reinforcement]]`` table."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from slopecal.stability.model.geometry import Length, Point
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Name
from slopecal.stability.model.quantities import AS_IT_IS, Amount

MOST_BARS = 500


def _even_or_graded(value: Any) -> Any:
    rise = Annotated[Length, Field(gt=0)]
    if not isinstance(value, list | tuple):
        return TypeAdapter(rise).validate_python(value)
    if len(value) != 2:
        raise InputError("must be one spacing, or [lowest, highest]")
    return tuple(map(TypeAdapter(rise).validate_python, value))


Spacing = Annotated[float | tuple[float, float], PlainValidator(_even_or_graded), AS_IT_IS]


class Reinforcement(Input):
    """A geosynthetic or tie from `start` to `end`, or level and `length` into the slope.

    `count` layers, `spacing` apart vertically, follow the face upward and share one `strength`.
    A `spacing` of (lowest, highest) changes evenly from gap to gap. An active force is not divided
    by F; a passive one is. Pull-out limits the force through `anchorage_length` or through the
    coefficient `interaction`.
    """

    name: Name | None = None
    start: Point
    end: Point | None = None
    length: Annotated[Length, Field(gt=0)] | None = None
    count: Annotated[Count, Field(ge=1, le=MOST_BARS)] = 1
    spacing: Spacing | None = None
    strength: Amount
    mode: Annotated[Literal["active", "passive"], AnyCase] = "active"
    direction: Annotated[Literal["axial", "tangent"], AnyCase] = "axial"
    anchorage_length: Length | None = None
    interaction: Amount | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.end is None) == (self.length is None):
            raise InputError("give one of end and length")
        if self.end == self.start:
            raise InputError("is the same point as start", "end")
        if self.count > 1 and self.spacing is None:
            raise InputError(
                f"is missing; give the rise between the {self.count} layers", "spacing"
            )
        if self.count == 1 and self.spacing is not None and "count" not in self.model_fields_set:
            raise InputError("is missing; say how many layers have this spacing", "count")
        if self.anchorage_length is not None and self.interaction is not None:
            raise InputError("give anchorage_length or interaction, not both", "interaction")
        return self
