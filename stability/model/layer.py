"""The ``[[layers]]`` table."""

import math
from typing import Annotated, Any, Self

from pydantic import PlainValidator, TypeAdapter, model_validator

from slopecal.stability.model.geometry import (
    Coordinate,
    Line,
)
from slopecal.stability.model.inputs import Input, InputError, Name
from slopecal.stability.model.quantities import (
    AS_IT_IS,
    Amount,
    Angle,
    Fraction,
    Signed,
    Tangent,
    UnitWeight,
)

MOST_LAYERS = 100
PEAK_KEYS = ("cohesion", "friction_angle", "tan_phi", "cohesion_gradient")
RESIDUAL_KEYS = tuple(f"residual_{key}" for key in PEAK_KEYS)


def _level_or_line(value: Any) -> Any:
    is_line = hasattr(value, "__len__") and not isinstance(value, str)
    return TypeAdapter(Line if is_line else Coordinate).validate_python(value)


class Layer(Input):
    """A soil. A point belongs to the last listed layer whose `top` is at or above it.

    Strength is c + sigma' tan(phi), with c gaining `cohesion_gradient` per unit depth below
    `cohesion_datum`. With `ru`, u = ru times the weight of soil above, and the piezometric line
    gives no pore pressure in this layer. A layer with residual strengths softens: see `Softening`.
    """

    name: Name | None = None
    top: Annotated[float | Line, PlainValidator(_level_or_line), AS_IT_IS] | None = None
    unit_weight: UnitWeight
    saturated_unit_weight: UnitWeight | None = None
    cohesion: Amount = 0.0
    friction_angle: Angle | None = None
    tan_phi: Tangent | None = None
    cohesion_gradient: Signed | None = None
    cohesion_datum: Coordinate | None = None
    ru: Fraction | None = None
    residual_cohesion: Amount | None = None
    residual_friction_angle: Angle | None = None
    residual_tan_phi: Tangent | None = None
    residual_cohesion_gradient: Signed | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.friction_angle is not None and self.tan_phi is not None:
            raise InputError("give friction_angle or tan_phi, not both", "tan_phi")
        if self.friction_angle is self.tan_phi is None and "cohesion" not in self.model_fields_set:
            raise InputError("has no strength; give cohesion, and friction_angle or tan_phi")
        if self.cohesion_gradient is not None and self.datum is None:
            raise InputError(
                "is missing; give the level below which cohesion_gradient applies", "cohesion_datum"
            )
        check_residual(self)
        return self

    @property
    def datum(self) -> float | None:
        """The level below which cohesion grows: as given, or the layer's level top."""
        if self.cohesion_datum is None and isinstance(self.top, float):
            return self.top
        return self.cohesion_datum


def softens(layer: Layer) -> bool:
    return any(getattr(layer, key) is not None for key in RESIDUAL_KEYS)


def mean_strength(layer: Layer, prefix: str = "") -> tuple[float, float, float]:
    """c, tan(phi) and the gradient of c: at the peak, or with the prefix ``residual_``."""
    c, angle, tan, gradient = (float(getattr(layer, prefix + key) or 0) for key in PEAK_KEYS)
    return c, tan or math.tan(math.radians(angle)), gradient


def check_residual(layer: Layer) -> None:
    """Refuse residual strengths that are incomplete, or above the peak at the means."""
    if not softens(layer):
        return
    if layer.residual_friction_angle is not None and layer.residual_tan_phi is not None:
        raise InputError(
            "give residual_friction_angle or residual_tan_phi, not both", "residual_tan_phi"
        )
    if layer.residual_cohesion_gradient is not None and layer.cohesion_gradient is None:
        raise InputError("needs a cohesion_gradient; add one", "residual_cohesion_gradient")
    friction = "residual_friction_angle" if layer.residual_tan_phi is None else "residual_tan_phi"
    keys = "residual_cohesion", friction, "residual_cohesion_gradient"
    peaks, residuals = mean_strength(layer), mean_strength(layer, "residual_")
    for key, peak, residual in zip(keys, peaks, residuals, strict=True):
        if getattr(layer, key) is None:
            # Some would read an absent value as zero, and others as the peak's.
            if peak < 0.0 or (peak > 0.0 and key != "residual_cohesion_gradient"):
                raise InputError(
                    "is missing; a softening layer needs it, even if it is 0 or the peak's", key
                )
        elif residual > peak + 1e-9 * abs(peak):
            raise InputError("is above the peak value; lower it, or swap the two", key)
