"""Inputs that may be uncertain. Here such an input is only something with a mean."""

import math
import numbers
from typing import TYPE_CHECKING, Annotated, Any, SupportsFloat

from pydantic import PlainValidator

from slopecal.stability.inputs import InputError, not_bool

_HUGE = 1e12


def check_quantity(value: Any, low: float = 0.0, high: float = _HUGE) -> Any:
    """A plain float, or the uncertain input itself, once its mean is known to be in range."""
    if not hasattr(not_bool(value), "__float__") or getattr(value, "ndim", 0):
        raise InputError(
            f"must be a number or a random variable such as {{ mean = 9, cov = 0.2 }}; "
            f"got {value!r:.60}"
        )
    mean = float(value)
    if not math.isfinite(mean) or abs(mean) > _HUGE:
        raise InputError(f"must be a finite number of ordinary size; got {mean:g}")
    if not low <= mean <= high:
        wanted = f"at least {low:g}" if high == _HUGE else f"between {low:g} and {high:g}"
        raise InputError(f"must be {wanted}; got {mean:g}")
    return mean if isinstance(value, numbers.Number) or hasattr(value, "ndim") else value


def _within(low: float, high: float = _HUGE) -> Any:
    return Annotated[Any, PlainValidator(lambda value: check_quantity(value, low, high))]


STEEPEST_FRICTION = 89.0  # degrees

if TYPE_CHECKING:
    Amount = Signed = Fraction = Angle = Tangent = UnitWeight = SupportsFloat
else:
    Amount = _within(0.0)
    Signed = _within(-_HUGE)
    Fraction = _within(0.0, 1.0)
    Angle = _within(0.0, STEEPEST_FRICTION)
    Tangent = _within(0.0, 10.0)  # beyond this it is surely an angle
    UnitWeight = _within(1e-3)


def is_uncertain(value: object) -> bool:
    return not isinstance(value, float)
