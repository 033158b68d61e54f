"""The ``[[layers]]`` table: where each soil lies, its weight and its strengths."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, StrictBool, model_validator

from slopecal.stability.model.drawdown import UndrainedEnvelope
from slopecal.stability.model.geometry import Coordinate, LevelOrLine
from slopecal.stability.model.inputs import Input, InputError, Name
from slopecal.stability.model.polygons import Polygon
from slopecal.stability.model.quantities import (
    Amount,
    Angle,
    Fraction,
    Signed,
    Tangent,
    UnitWeight,
    is_uncertain,
)
from slopecal.stability.model.strength import (
    LAW_KEYS,
    Envelope,
    HoekBrown,
    PowerCurve,
    Shansep,
    Strength,
    check_one_strength,
    law_key,
)

MOST_LAYERS = 100
PEAK_KEYS = ("cohesion", "friction_angle", "tan_phi", "cohesion_gradient")
RESIDUAL_KEYS = tuple(f"residual_{key}" for key in PEAK_KEYS)
#: The strengths that are not the layer's one cohesion and friction.
FURTHER_STRENGTH_KEYS = (*LAW_KEYS, "above_water", "undrained_envelope")

_ROUNDING = 1e-9  # relative: a residual angle may equal a peak that is given as its tangent


def _true_or_none(flag: bool | None) -> bool | None:
    """A key that is false is the same as one that is left out."""
    return flag or None


class Layer(Input):
    """A soil: one entry of ``[[layers]]``.

    List the layers from the top down. A point belongs to the last listed layer whose `top` is at
    or above it, or whose `polygon` holds it.
    Give it one strength: `cohesion` and friction, or `envelope`, `power_curve`,
    `hoek_brown` or `shansep`.

    Parameters
    ----------
    name : str, optional
        Used in results and correlations. The default is ``layer1``, ``layer2`` and so on.
    top : float or sequence of (float, float), optional
        A level, or a line of (x, y) points from left to right, in m or ft. A line exists only over
        its own range of x, and the ground clips it. Every layer but the first needs a top, or a
        polygon.
    polygon : sequence of (float, float), optional
        The (x, y) points round the layer, in m or ft, in place of `top`. They may run either way,
        and need not repeat the first. The ground and the hard stratum clip it.
    impenetrable : bool, optional
        Whether it is rock or a structure, which no slip surface passes through. It then needs no
        strength. If a surface passes beneath it, its weight is part of the sliding mass.
    unit_weight : float or RandomVariable
        The total unit weight, in kN/m3 or pcf.
    saturated_unit_weight : float or RandomVariable, optional
        Replaces `unit_weight` below the piezometric line, in kN/m3 or pcf.
    cohesion : float or RandomVariable, default 0
        The cohesion c, or the undrained strength of a soil with no friction, in kPa or psf.
    friction_angle : float or RandomVariable, optional
        The friction angle phi, from 0 to 89 degrees. With neither this nor `tan_phi`, it is 0.
    tan_phi : float or RandomVariable, optional
        tan(phi), in place of `friction_angle`. The one that is given has the distribution.
    cohesion_gradient : float or RandomVariable, optional
        The gain in c per unit depth below `cohesion_datum`, in kPa/m or psf/ft. It may be
        negative, but c never falls below 0.
    cohesion_datum : float, optional
        The level below which the gradient applies, in m or ft. The default is `top`, if that is
        a level.
    ru : float or RandomVariable, optional
        Pore pressure over the weight of soil above, from 0 to 1. In this layer it replaces the
        pore pressure of the piezometric line.
    water : str, optional
        The name of the `WaterLine` that sets the pore pressure in this layer, or "none" for a dry
        one. The default is the field of pore pressures if there is one, else the piezometric line.
    suction_angle : float or RandomVariable, optional
        phi_b, in degrees: a suction s adds s tan(phi_b) to the cohesion. Without it, negative pore
        pressure counts as zero.
    max_suction : float or RandomVariable, optional
        The greatest suction that counts, in kPa or psf. By default there is no limit.
    residual_cohesion : float or RandomVariable, optional
        The residual c, in kPa or psf. A layer with any residual strength softens: see `Softening`.
        It then needs a residual c and a residual friction, unless the peak value is 0.
    residual_friction_angle : float or RandomVariable, optional
        The residual phi, in degrees.
    residual_tan_phi : float or RandomVariable, optional
        The residual tan(phi), in place of `residual_friction_angle`.
    residual_cohesion_gradient : float or RandomVariable, optional
        The gain in the residual c per unit depth, in kPa/m or psf/ft. If it is left out it is 0.
    envelope : sequence of (float, float), optional
        Points (sigma', tau) of the strength envelope, in kPa or psf. It is straight between them,
        and goes on past both ends, but not below tau = 0.
    power_curve : PowerCurve, optional
        A strength that grows with a power of sigma'.
    hoek_brown : HoekBrown, optional
        The strength of a rock mass.
    shansep : Shansep, optional
        An undrained strength, from the effective vertical stress and its history.
    above_water : Strength, optional
        The strength above the piezometric line, in place of the layer's own.
    undrained_envelope : UndrainedEnvelope, optional
        The strength in a rapid drawdown: see `Drawdown`. Without it the layer drains.
    strength_factor : float or RandomVariable, optional
        Multiplies every strength of the layer. It is the way to make an `envelope` random.

    Notes
    -----
    With cohesion and friction, the shear strength is Mohr-Coulomb's, c + sigma' tan(phi), where
    sigma' is the effective normal stress.

    Examples
    --------
    >>> from slopecal import Layer, RandomVariable
    >>> fill = Layer(name="fill", unit_weight=20, cohesion=9, friction_angle=27)
    >>> strength = RandomVariable(mean=45, cov=0.2, distribution="lognormal")
    >>> clay = Layer(top=-2, unit_weight=18, cohesion=strength, cohesion_gradient=1.5)
    >>> float(clay.cohesion), clay.datum
    (45.0, -2.0)
    """

    name: Name | None = None
    top: LevelOrLine | None = None
    polygon: Polygon | None = None
    impenetrable: Annotated[StrictBool | None, AfterValidator(_true_or_none)] = None
    unit_weight: UnitWeight
    saturated_unit_weight: UnitWeight | None = None
    cohesion: Amount = 0.0
    friction_angle: Angle | None = None
    tan_phi: Tangent | None = None
    cohesion_gradient: Signed | None = None
    cohesion_datum: Coordinate | None = None
    ru: Fraction | None = None
    water: Name | None = None
    suction_angle: Angle | None = None
    max_suction: Amount | None = None
    residual_cohesion: Amount | None = None
    residual_friction_angle: Angle | None = None
    residual_tan_phi: Tangent | None = None
    residual_cohesion_gradient: Signed | None = None
    envelope: Envelope | None = None
    power_curve: PowerCurve | None = None
    hoek_brown: HoekBrown | None = None
    shansep: Shansep | None = None
    above_water: Strength | None = None
    undrained_envelope: UndrainedEnvelope | None = None
    strength_factor: Amount | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.top is not None and self.polygon is not None:
            raise InputError("give top or polygon, not both", "polygon")
        _check_peak_keys(self)
        _check_combinations(self)
        if softens(self):
            _check_residual_keys(self)
            _check_residual_values(self)
        return self

    @property
    def datum(self) -> float | None:
        """The level below which cohesion grows: as given, or the layer's level top."""
        if self.cohesion_datum is None and isinstance(self.top, float):
            return self.top
        return self.cohesion_datum


def softens(layer: Layer) -> bool:
    """Whether the layer has any residual strength."""
    return any(getattr(layer, key) is not None for key in RESIDUAL_KEYS)


def has_ru(layer: Layer) -> bool:
    """Whether ru sets the pore pressure. A constant 0 is no ru, and leaves that to the water."""
    return bool(float(layer.ru or 0.0)) or is_uncertain(layer.ru)


def has_plain_strength(layer: Layer) -> bool:
    """Whether one cohesion and one friction are all the strength that the layer has."""
    return all(getattr(layer, key) is None for key in FURTHER_STRENGTH_KEYS)


def mean_strength(layer: Layer, prefix: str = "") -> tuple[float, float, float]:
    """The mean c, tan(phi) and gradient of c: at the peak, or with the prefix ``residual_``."""
    means = [float(getattr(layer, prefix + key) or 0) for key in PEAK_KEYS]
    cohesion, friction_angle, tan_phi, gradient = means
    return cohesion, tan_phi or math.tan(math.radians(friction_angle)), gradient


def _check_peak_keys(layer: Layer) -> None:
    check_one_strength(layer, may_have_none=bool(layer.impenetrable))
    if layer.cohesion_gradient is not None and layer.datum is None:
        raise InputError(
            "is missing; give the level below which cohesion_gradient applies", "cohesion_datum"
        )


def _check_combinations(layer: Layer) -> None:
    """Refuse the keys that build on cohesion and friction, beside another strength."""
    law = law_key(layer)
    for key in ("cohesion_gradient", "undrained_envelope", *RESIDUAL_KEYS):
        if law and getattr(layer, key) is not None:
            raise InputError(f"needs cohesion and friction, so it cannot go with {law}", key)
    if layer.above_water and softens(layer):
        raise InputError(
            "cannot go with residual strengths; split the layer at the water", "above_water"
        )


def _check_residual_keys(layer: Layer) -> None:
    if layer.residual_friction_angle is not None and layer.residual_tan_phi is not None:
        raise InputError(
            "give residual_friction_angle or residual_tan_phi, not both", "residual_tan_phi"
        )
    if layer.residual_cohesion_gradient is not None and layer.cohesion_gradient is None:
        raise InputError("needs a cohesion_gradient; add one", "residual_cohesion_gradient")


def _check_residual_values(layer: Layer) -> None:
    """Refuse a residual strength that is missing, or whose mean is above the peak's."""
    friction = "residual_friction_angle" if layer.residual_tan_phi is None else "residual_tan_phi"
    keys = "residual_cohesion", friction, "residual_cohesion_gradient"
    peaks = mean_strength(layer)
    residuals = mean_strength(layer, "residual_")
    for key, peak, residual in zip(keys, peaks, residuals, strict=True):
        # Some would read an absent value as zero, and others as the peak's. A gradient that adds
        # strength may be absent, since zero is then on the safe side.
        required = peak < 0.0 if key == "residual_cohesion_gradient" else peak > 0.0
        if getattr(layer, key) is None and required:
            raise InputError(
                "is missing; a softening layer needs it, even if it is 0 or the peak's", key
            )
        if residual > peak + _ROUNDING * abs(peak):
            raise InputError("is above the peak value; lower it, or swap the two", key)
