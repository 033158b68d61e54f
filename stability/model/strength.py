"""The strengths that a layer may have in place of cohesion and friction.

`slopecal.kernels.strength` has their equations. sigma' is the effective normal stress on a base.
"""

from itertools import pairwise
from typing import Annotated, Any, Self, SupportsFloat

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from slopecal.stability.model.geometry import Coordinate, Points
from slopecal.stability.model.inputs import Input, InputError, Number
from slopecal.stability.model.quantities import (
    AS_IT_IS,
    STEEPEST_FRICTION,
    Amount,
    Angle,
    Fraction,
    Tangent,
    within,
)

CURVE_KEYS = ("envelope", "power_curve", "hoek_brown")
LAW_KEYS = (*CURVE_KEYS, "shansep")
#: The greatest value of a sample, by `table_and_key`.
SAMPLE_LIMITS = {
    "power_curve.b": 1.0,
    "hoek_brown.gsi": 100.0,
    "hoek_brown.disturbance": 1.0,
    "hoek_brown.s": 1.0,
    "hoek_brown.a": 1.0,
    "shansep.exponent": 1.0,
    "undrained_envelope.angle": STEEPEST_FRICTION,
}
#: The parameters that are stresses, likewise.
STRESS_KEYS = (
    "power_curve.c",
    "power_curve.d",
    "hoek_brown.ucs",
    "shansep.pop",
    "shansep.minimum",
    "undrained_envelope.intercept",
)

_MOST_ENVELOPE_POINTS = 1000
_MOST_STRESS_POINTS = 200_000
_LEAST_POSITIVE = 1e-9

_Positive = Annotated[SupportsFloat, within(_LEAST_POSITIVE), AS_IT_IS]
_Stress = Annotated[Number, Field(ge=0, le=1e12)]


def _check_envelope(points: Points) -> Points:
    for number, (before, point) in enumerate(pairwise(points), 2):
        if point[0] <= before[0]:
            raise InputError(f"the normal stress must rise, and at point {number} it does not")
        if point[1] < before[1]:
            raise InputError(f"the strength must not fall as stress rises, as at point {number}")
    return points


Envelope = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=-1e12, le=1e12)], _Stress], ...],
    Field(min_length=2, max_length=_MOST_ENVELOPE_POINTS),
    AfterValidator(_check_envelope),
]


class PowerCurve(Input):
    """The strength tau = c + a (sigma' + d)^b: a layer's ``power_curve``.

    Stresses are in kPa or psf, so the value of `a` depends on the slope's units.

    Parameters
    ----------
    a : float or RandomVariable
        The coefficient.
    b : float or RandomVariable
        The exponent, from 0 to 1.
    c : float or RandomVariable, default 0
        The strength where sigma' is -d or less.
    d : float or RandomVariable, default 0
        The tension at which the curve begins.
    """

    a: Amount
    b: Fraction
    c: Amount = 0.0
    d: Amount = 0.0


class HoekBrown(Input):
    """The generalised Hoek-Brown strength of a rock mass: a layer's ``hoek_brown``.

    Give `gsi` and `mi`, or else `mb`, `s` and `a`.

    Parameters
    ----------
    ucs : float or RandomVariable
        The uniaxial compressive strength of the intact rock, in kPa or psf (not MPa).
    gsi : float or RandomVariable, optional
        The geological strength index, from 0 to 100.
    mi : float or RandomVariable, optional
        The constant of the intact rock.
    disturbance : float or RandomVariable, optional
        The disturbance factor D, from 0 to 1. If it is left out it is 0.
    mb, s, a : float or RandomVariable, optional
        The constants of the rock mass. `s` and `a` are at most 1.

    Notes
    -----
    At failure sigma1 = sigma3 + ucs (mb sigma3 / ucs + s)^a (Hoek, Carranza-Torres & Corkum 2002).
    """

    ucs: _Positive
    gsi: Annotated[SupportsFloat, within(0.0, 100.0), AS_IT_IS] | None = None
    mi: _Positive | None = None
    disturbance: Fraction | None = None
    mb: _Positive | None = None
    s: Fraction | None = None
    a: Annotated[SupportsFloat, within(0.1, 1.0), AS_IT_IS] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None}
        is_direct = not given.isdisjoint({"mb", "s", "a"})
        if is_direct and not given.isdisjoint({"gsi", "mi", "disturbance"}):
            raise InputError("give gsi, mi and disturbance, or mb, s and a, but not some of each")
        for key in ("mb", "s", "a") if is_direct else ("gsi", "mi"):
            if key not in given:
                raise InputError("is missing; give gsi and mi, or mb, s and a", key)
        return self


class Shansep(Input):
    """The undrained strength su = ratio sv' OCR^exponent: a layer's ``shansep``.

    sv' is the effective vertical stress, surcharges included, and OCR the yield stress over sv'.
    With none of `pop`, `ocr` and `past_stress`, the soil is normally consolidated.

    Parameters
    ----------
    ratio : float or RandomVariable
        su / sv' of the soil when it is normally consolidated.
    exponent : float or RandomVariable, optional
        From 0 to 1. An overconsolidated soil needs it.
    pop : float or RandomVariable, optional
        The pre-overburden pressure: the yield stress less sv', in kPa or psf.
    ocr : float or RandomVariable, optional
        The overconsolidation ratio, at least 1, in place of `pop`.
    minimum : float or RandomVariable, default 0
        The least su, in kPa or psf.
    past_stress : sequence of (float, float, float), optional
        Points (x, y, s) of an earlier sv'. s is linear over their triangulation, and 0 outside it.
        The yield stress is then the greater of sv' and s + `pop`.

    Notes
    -----
    See Ladd & Foott (1974).
    """

    ratio: Annotated[SupportsFloat, within(0.0, 10.0), AS_IT_IS]
    exponent: Fraction | None = None
    pop: Amount | None = None
    ocr: Annotated[SupportsFloat, within(1.0), AS_IT_IS] | None = None
    minimum: Amount = 0.0
    past_stress: (
        Annotated[
            tuple[tuple[Coordinate, Coordinate, _Stress], ...],
            Field(min_length=3, max_length=_MOST_STRESS_POINTS),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ocr is not None and (self.pop is not None or self.past_stress):
            raise InputError("cannot go with pop or past_stress; give one history of stress", "ocr")
        has_history = self.ocr is not None or self.pop is not None or self.past_stress
        if has_history and self.exponent is None:
            raise InputError("is missing; an overconsolidated soil needs it", "exponent")
        if self.past_stress:
            points = np.array(self.past_stress)[:, :2]
            if np.linalg.matrix_rank(points - points[0], rtol=1e-9) < 2:
                raise InputError("has all its points on one line; cover the layer", "past_stress")
        return self


class Strength(Input):
    """A layer's second strength, above the piezometric line: its ``above_water``.

    Give cohesion and friction, or one of the others. Each is as in `Layer`.

    Parameters
    ----------
    cohesion : float or RandomVariable, default 0
        The cohesion c, in kPa or psf.
    friction_angle : float or RandomVariable, optional
        The friction angle phi, in degrees.
    tan_phi : float or RandomVariable, optional
        tan(phi), in place of `friction_angle`.
    envelope : sequence of (float, float), optional
        Points (sigma', tau) of the strength envelope, in kPa or psf.
    power_curve : PowerCurve, optional
        A strength that grows with a power of sigma'.
    hoek_brown : HoekBrown, optional
        The strength of a rock mass.
    shansep : Shansep, optional
        An undrained strength, from the effective vertical stress and its history.
    """

    cohesion: Amount = 0.0
    friction_angle: Angle | None = None
    tan_phi: Tangent | None = None
    envelope: Envelope | None = None
    power_curve: PowerCurve | None = None
    hoek_brown: HoekBrown | None = None
    shansep: Shansep | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_one_strength(self)
        return self


def law_key(strength: Input) -> str | None:
    """Which of `LAW_KEYS` a `Layer` or a `Strength` has; None for cohesion and friction."""
    return next((key for key in LAW_KEYS if getattr(strength, key) is not None), None)


def table_and_key(name: str) -> str:
    """The end of an input's name: ``shansep.pop`` for ``peat.above_water.shansep.pop``."""
    return ".".join(name.split(".")[-2:])


def check_one_strength(strength: Any, may_have_none: bool = False) -> None:
    """Refuse a `Layer` or a `Strength` that has no strength, or two."""
    frictions = [key for key in ("friction_angle", "tan_phi") if getattr(strength, key) is not None]
    laws = [key for key in LAW_KEYS if getattr(strength, key) is not None]
    if len(frictions) > 1:
        raise InputError("give friction_angle or tan_phi, not both", "tan_phi")
    if not (may_have_none or laws or frictions or "cohesion" in strength.model_fields_set):
        raise InputError(
            "has no strength; give cohesion, and friction_angle or tan_phi, or one of "
            + ", ".join(LAW_KEYS)
        )
    given = laws + frictions + ["cohesion"] * (strength.cohesion != 0.0)
    if laws and len(given) > 1:
        raise InputError(f"cannot go with {given[0]}; give one strength", given[1])
