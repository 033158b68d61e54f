"""Strain softening: residual strengths, and Skempton's residual factor R that blends them in.

    c = R c_r + (1 - R) c_p,    tan(phi) = R tan(phi_r) + (1 - R) tan(phi_p).

Metya, Bhattacharya & Chowdhury, equations 2 and 3. A cohesion gradient is blended like c.
"""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, SupportsFloat

from pydantic import PlainValidator

from slopecal.stability.model.inputs import Input, InputError, choose
from slopecal.stability.model.quantities import AS_IT_IS, check_quantity

if TYPE_CHECKING:
    from slopecal.stability.model.slope import Layer, Slope

FACTOR, PROGRESSIVE = "softening.residual_factor", "progressive"
PEAK_KEYS = ("cohesion", "friction_angle", "tan_phi", "cohesion_gradient")
RESIDUAL_KEYS = tuple(f"residual_{key}" for key in PEAK_KEYS)


def _factor(value: Any) -> Any:
    if not isinstance(value, str):
        return check_quantity(value, 0.0, 1.0)
    try:
        return choose(value.strip(), [PROGRESSIVE], "")
    except InputError:
        raise InputError(
            f'must be a number from 0 to 1, a random variable or "progressive"; got {value!r:.60}'
        ) from None


class Softening(Input):
    """How far the layers with residual strengths have softened: 0 is peak, and 1 residual.

    "progressive" finds the factor of each slip surface from the stresses on it.
    """

    residual_factor: Annotated[
        SupportsFloat | Literal["progressive"], PlainValidator(_factor), AS_IT_IS
    ]


def softens(layer: "Layer") -> bool:
    return any(getattr(layer, key) is not None for key in RESIDUAL_KEYS)


def is_progressive(slope: "Slope") -> bool:
    return slope.softening is not None and isinstance(slope.softening.residual_factor, str)


def with_factor(slope: "Slope", factor: float) -> "Slope":
    # Not checked again: the slope may be a factored one.
    return slope.model_copy(update={"softening": Softening(residual_factor=factor)})


def mean_strength(layer: "Layer", prefix: str = "") -> tuple[float, float, float]:
    """c, tan(phi) and the gradient of c: at the peak, or with the prefix ``residual_``."""
    c, angle, tan, gradient = (float(getattr(layer, prefix + key) or 0) for key in PEAK_KEYS)
    return c, tan or math.tan(math.radians(angle)), gradient


def check_residual(layer: "Layer") -> None:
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


def check_softening(slope: "Slope") -> None:
    """Residual strengths and the factor are each of no use without the other."""
    soft = [name for name, x in zip(slope.names("layers"), slope.layers, strict=True) if softens(x)]
    if soft and slope.softening is None:
        raise InputError(
            f"is missing, though {soft[0]} has residual strengths; add [softening] with "
            'residual_factor = 0 (peak), 1 (residual), a value between or "progressive"',
            FACTOR,
        )
    if slope.softening is not None and not soft:
        raise InputError(
            "has nothing to soften; give a layer residual_cohesion and residual_friction_angle, "
            "or remove the table",
            "softening",
        )
