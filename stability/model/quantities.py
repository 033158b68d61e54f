"""Inputs that may be uncertain. Here such an input is only something with a mean."""

import math
import numbers
from typing import Annotated, Any, SupportsFloat

from pydantic import PlainSerializer, PlainValidator

from slopecal.stability.model.inputs import InputError, not_bool

_HUGE = 1e12
#: Dump a value by what it is, not by how its field is declared.
AS_IT_IS = PlainSerializer(lambda value: value, return_type=Any)


def check_quantity(value: Any, low: float = 0.0, high: float = _HUGE) -> Any:
    """A plain float, or the uncertain input itself, once its mean is known to be in range."""
    if not hasattr(not_bool(value), "__float__") or getattr(value, "ndim", None):
        raise InputError(
            f"must be a number or a random variable such as {{ mean = 9, cov = 0.2 }} "
            f"(in Python, a RandomVariable); got {value!r:.60}"
        )
    mean = float(value)
    if not math.isfinite(mean) or abs(mean) > _HUGE:
        raise InputError(f"must be a finite number of ordinary size; got {mean:g}")
    if not low <= mean <= high:
        wanted = f"at least {low:g}" if high == _HUGE else f"between {low:g} and {high:g}"
        raise InputError(f"must be {wanted}; got {mean:g}")
    return mean if isinstance(value, numbers.Number) or hasattr(value, "ndim") else value


def _within(low: float, high: float = _HUGE) -> PlainValidator:
    return PlainValidator(lambda value: check_quantity(value, low, high))


STEEPEST_FRICTION = 89.0  # degrees

Amount = Annotated[SupportsFloat, _within(0.0), AS_IT_IS]
Signed = Annotated[SupportsFloat, _within(-_HUGE), AS_IT_IS]
Fraction = Annotated[SupportsFloat, _within(0.0, 1.0), AS_IT_IS]
Angle = Annotated[SupportsFloat, _within(0.0, STEEPEST_FRICTION), AS_IT_IS]
Tangent = Annotated[SupportsFloat, _within(0.0, 10.0), AS_IT_IS]  # beyond this it is an angle
UnitWeight = Annotated[SupportsFloat, _within(1e-3), AS_IT_IS]
