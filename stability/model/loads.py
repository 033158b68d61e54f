"""The tables of loads: ``[[surcharges]]``, ``[[line_loads]]`` and ``[seismic]``."""

from typing import Annotated, Any, Literal, Self, SupportsFloat

from pydantic import Field, PlainValidator, model_validator

from slopecal.stability.model.geometry import Coordinate, Range
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Name, Number
from slopecal.stability.model.quantities import AS_IT_IS, Amount, Fraction, check_quantity, within

MOST_LOADS = 100

_Action = Annotated[Literal["variable", "permanent"], AnyCase]


def _check_pressure(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return check_quantity(value)
    if len(value) != 2:
        raise InputError("must be one pressure, or [left, right]")
    return tuple(check_quantity(pressure) for pressure in value)


class Surcharge(Input):
    """A vertical pressure on the ground: one entry of ``[[surcharges]]``.

    Parameters
    ----------
    name : str, optional
        Used in results and correlations. The default is ``surcharge1``, ``surcharge2`` and so on.
    x : (float, float)
        The left and right ends of the loaded range, in m or ft.
    pressure : float or RandomVariable, or a pair of them
        The pressure on the plan area, in kPa or psf. A pair is (left, right), and the pressure is
        linear between them.
    consolidation : float or RandomVariable, optional
        The share of the pressure that the soil carries, from 0 to 1; the default is 1. The rest is
        pore pressure, straight under the load and below the piezometric line.
    action : {"variable", "permanent"}, optional
        Which factor a design code puts on it. If it is left out, the load is variable.
    """

    name: Name | None = None
    x: Range
    pressure: Annotated[Amount | tuple[Amount, Amount], PlainValidator(_check_pressure), AS_IT_IS]
    consolidation: Fraction | None = None
    action: _Action | None = None


class LineLoad(Input):
    """A force on the ground at one point of the section: one entry of ``[[line_loads]]``.

    Parameters
    ----------
    name : str, optional
        Used in results and correlations. The default is ``line_load1``, ``line_load2`` and so on.
    x : float
        Where it acts, in m or ft.
    force : float or RandomVariable
        The force per unit width, in kN/m or lb/ft.
    angle : float, default 0
        Degrees from straight down, from -90 to 90. A positive angle pushes towards +x.
    action : {"variable", "permanent"}, optional
        Which factor a design code puts on it. If it is left out, the load is variable.
    """

    name: Name | None = None
    x: Coordinate
    force: Amount
    angle: Annotated[Number, Field(ge=-90, le=90)] = 0.0
    action: _Action | None = None


class Seismic(Input):
    """A pseudo-static earthquake load: the ``[seismic]`` table.

    Parameters
    ----------
    kh : float or RandomVariable, default 0
        The horizontal seismic coefficient, from 0 to 1. A force of kh times the soil's weight acts
        at its centroid, in the direction of sliding. Loads and ponded water get none.
    kv : float or RandomVariable, optional
        The vertical coefficient, from -1 to 1 and positive downward. The soil's weight is
        multiplied by 1 + kv. The horizontal force stays kh times the plain weight, and no pore
        pressure changes, so ru too multiplies the plain weight.
    """

    kh: Fraction = 0.0
    kv: Annotated[SupportsFloat, within(-1.0, 1.0), AS_IT_IS] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kv is None and "kh" not in self.model_fields_set:
            raise InputError("is missing; add it, or kv", "kh")
        return self
