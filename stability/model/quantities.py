"""The types of the inputs that may be random.

This package knows nothing of distributions. It takes a number, or any object whose ``float()`` is
its mean, and checks only that mean. An input is uncertain if it has a `spread`.
"""

import math
import numbers
from typing import Annotated, Any, SupportsFloat

from pydantic import PlainSerializer, PlainValidator

from slopecal.stability.model.inputs import InputError, not_bool

STEEPEST_FRICTION = 89.0  # degrees
_LARGEST_TAN_PHI = 10.0  # a larger value was meant as an angle
_LEAST_UNIT_WEIGHT = 1e-3
_HUGE = 1e12  # beyond any physical value, in either system of units

#: Put on a field to dump its value by what it is, not by how the field is declared.
AS_IT_IS = PlainSerializer(lambda value: value, return_type=Any)


def is_uncertain(value: object) -> bool:
    """Whether an input is a random variable with some spread."""
    return bool(getattr(value, "spread", 0.0))


def check_quantity(value: Any, low: float = 0.0, high: float = _HUGE) -> Any:
    """Check a mean's range. Returns a number as a float, and a random variable as it is."""
    not_bool(value)
    is_array = bool(getattr(value, "ndim", None))
    if is_array or not hasattr(value, "__float__"):
        raise InputError(
            f"must be a number or a random variable such as {{ mean = 9, cov = 0.2 }} "
            f"(in Python, a RandomVariable); got {value!r:.60}"
        )
    mean = float(value)
    if not math.isfinite(mean) or abs(mean) > _HUGE:
        raise InputError(f"must be a finite number of ordinary size; got {mean:g}")
    if not low <= mean <= high:
        allowed = f"at least {low:g}" if high == _HUGE else f"between {low:g} and {high:g}"
        raise InputError(f"must be {allowed}; got {mean:g}")
    is_number = isinstance(value, numbers.Number) or hasattr(value, "ndim")
    return mean if is_number else value


def within(low: float, high: float = _HUGE) -> PlainValidator:
    """The check of a quantity whose mean must lie in this range."""
    return PlainValidator(lambda value: check_quantity(value, low, high))


Amount = Annotated[SupportsFloat, within(0.0), AS_IT_IS]
Signed = Annotated[SupportsFloat, within(-_HUGE), AS_IT_IS]
Fraction = Annotated[SupportsFloat, within(0.0, 1.0), AS_IT_IS]
Angle = Annotated[SupportsFloat, within(0.0, STEEPEST_FRICTION), AS_IT_IS]
Tangent = Annotated[SupportsFloat, within(0.0, _LARGEST_TAN_PHI), AS_IT_IS]
UnitWeight = Annotated[SupportsFloat, within(_LEAST_UNIT_WEIGHT), AS_IT_IS]
