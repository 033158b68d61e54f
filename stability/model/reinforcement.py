"""The ``[[reinforcement]]`` table."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from slopecal.stability.model.geometry import Length, Point, PositiveLength
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Name
from slopecal.stability.model.quantities import AS_IT_IS, Amount

MOST_BARS = 500


def _check_spacing(value: Any) -> Any:
    check_gap = TypeAdapter(PositiveLength).validate_python
    if not isinstance(value, list | tuple):
        return check_gap(value)
    if len(value) != 2:
        raise InputError("must be one spacing, or [lowest, highest]")
    return tuple(map(check_gap, value))


Spacing = Annotated[float | tuple[float, float], PlainValidator(_check_spacing), AS_IT_IS]


class Reinforcement(Input):
    """A layer of geosynthetic or a tie, or a stack of them: one entry of ``[[reinforcement]]``.

    Give `start`, and one of `end` and `length`. What sticks out of the ground is cut off.

    Parameters
    ----------
    name : str, optional
        Used in results and correlations. The default is ``reinforcement1`` and so on.
    start : (float, float)
        The (x, y) of one end of the lowest layer, in m or ft.
    end : (float, float), optional
        The (x, y) of its other end, in m or ft.
    length : float, optional
        The length of a level layer that runs from `start` into the slope, in m or ft.
    count : int, default 1
        The number of layers in the stack. They follow the face upward.
    spacing : float or (float, float), optional
        The vertical gap between layers, in m or ft; a stack needs it. A pair is (lowest, highest),
        and the gaps change evenly from the one to the other.
    strength : float or RandomVariable
        The rupture strength of a layer per unit width, in kN/m or lb/ft. A stack shares one value,
        or one random variable.
    mode : {"active", "passive"}, default "active"
        An active force is not divided by the factor of safety. A passive one is, like the soil's
        strength.
    direction : {"axial", "tangent"}, default "axial"
        Whether the force acts along the layer or along the slip surface.
    anchorage_length : float, optional
        The length, in m or ft, over which the force grows linearly from 0 at the buried end to
        `strength`.
    interaction : float or RandomVariable, optional
        The coefficient Ci of the pull-out law, in place of `anchorage_length`. The layer must then
        lie in one soil, with no cohesion gradient or random field.

    Notes
    -----
    A layer that the slip surface cuts carries the lesser of its rupture strength and its pull-out
    resistance. With neither `anchorage_length` nor `interaction`, it cannot pull out.

    The pull-out law is T = 2 Ci (sigma_v' tan(phi) + c) Le, equation 6a of Menaa & Talaache. Le is
    the length behind the slip surface, and sigma_v' is the mean effective weight of the soil over
    it, without surcharges.
    """

    name: Name | None = None
    start: Point
    end: Point | None = None
    length: PositiveLength | None = None
    count: Annotated[Count, Field(ge=1, le=MOST_BARS)] = 1
    spacing: Spacing | None = None
    strength: Amount
    mode: Annotated[Literal["active", "passive"], AnyCase] = "active"
    direction: Annotated[Literal["axial", "tangent"], AnyCase] = "axial"
    anchorage_length: Length | None = None
    interaction: Amount | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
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
