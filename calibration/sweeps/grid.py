"""The `[grid]` table of a sweep file: its axes, and the values that each may take."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from slopecal.reliability.variables.random_variable import LARGEST_COV
from slopecal.stability.model.geometry import Length, SlopeAngle
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Number, not_bool

#: The axes that describe the simple slope, which a user's own slopes replace.
SIMPLE_AXES = ("lambda_cphi", "slope", "height", "depth_ratio", "ru", "ru_cov", "surcharge")
#: Numbers on an axis that agree to this many decimals are one value.
_DECIMALS = 12


def _as_list(value: Any) -> list[Any]:
    """Accept one value in place of a list."""
    if isinstance(value, str | Mapping) or not hasattr(value, "__iter__"):
        return [value]
    values = list(value)
    if not values:
        raise InputError("is an empty list; give at least one value")
    return values


def _without_repeats(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Each value once. Two spellings of one slope, such as 45 and "1H:1V", are one value."""
    distinct = {}
    for value in values:
        if isinstance(value, float):
            distinct[round(value, _DECIMALS)] = value + 0.0  # the sum turns -0.0 into 0.0
        else:
            distinct[value] = value
    return tuple(distinct.values())


def _check_cov(value: float) -> float:
    if value > LARGEST_COV:
        raise InputError(f"is a ratio, not a percentage: for {value:g} % write {value / 100:g}")
    return value


def _check_target_pf(value: float) -> float:
    if not 0.0 < value <= 0.5:
        raise InputError(f"must be above 0 and at most 0.5 (write 0.01 for 1 %); got {value:g}")
    return value


def _check_lambda(value: float) -> float:
    if not (value == 0.0 or 1e-9 <= value <= 1e9 or value == math.inf):
        raise InputError(f"must be 0, inf or an ordinary positive number; got {value:g}")
    return value


_Value = TypeVar("_Value")
#: One value or several, kept as a tuple with no repeats.
_Axis = Annotated[tuple[_Value, ...], BeforeValidator(_as_list), AfterValidator(_without_repeats)]

TargetPf = Annotated[Number, AfterValidator(_check_target_pf)]
_Lambda = Annotated[float, BeforeValidator(not_bool), AfterValidator(_check_lambda)]
_Height = Annotated[Length, Field(ge=1e-3, le=1e5)]
_DepthRatio = Annotated[Number, Field(ge=0, le=20)]
_Ru = Annotated[Number, Field(ge=0, lt=1)]
_Cov = Annotated[Number, Field(ge=0), AfterValidator(_check_cov)]
_Multiplier = Annotated[Number, Field(ge=0.1, le=10)]
_FrictionVariable = Annotated[Literal["tan_phi", "angle"], AnyCase]
_Correlation = Annotated[Number, Field(ge=-1, le=1)]


class SweepGrid(Input):
    """The axes of a sweep. Each takes one value or a list, and the sweep is their product.

    The first seven describe the simple slope: one soil over a hard stratum. They are refused in a
    sweep that has its own `slopes`. There, a COV or correlation given here applies to every layer,
    and one that is left out keeps the slope's own.

    Parameters
    ----------
    lambda_cphi : float or list of float
        gamma H tan(phi) / c at the means: 0 is undrained, and infinity has no cohesion. Required
        for the simple slope.
    slope : float, str or list of them, default "2.5H:1V"
        The face's inclination, in degrees or as a ratio.
    height : float or list of float, default 7.62 m or 25 ft
        The height H, in m or ft. It changes psi only through a surcharge.
    depth_ratio : float or list of float, default 0
        The depth of the hard stratum below the toe, over the height.
    ru : float or list of float, default 0
        The mean pore pressure ratio.
    ru_cov : float or list of float, default 0
        The coefficient of variation (COV) of ru, which is normal. Every COV is a ratio, not a
        percentage.
    surcharge : float or list of float, default 0
        The pressure on all the ground behind the crest, in kPa or psf.
    unit_weight_cov : float or list of float, default 0
        The COV of unit weight, which is normal.
    load_factor : float or list of float, default 1
        What the design multiplies unit weight by.
    friction_variable : {"tan_phi", "angle"} or list of them, default "tan_phi"
        Which of the two has the COV. psi multiplies tan(phi) either way.
    bias : float or list of float, default 1
        True strength over measured strength.
    correlation : float or list of float, default 0
        The correlation coefficient of c and friction, from -1 to 1.
    cov_cohesion : float or list of float, optional
        The COV of c alone, in place of `cov`.
    cov_friction : float or list of float, optional
        The COV of friction alone, in place of `cov`.
    cov : float or list of float
        The COV of both c and friction. Required for the simple slope, unless both of the two
        above are given.
    target_pf : float or list of float
        The target probability of failure, above 0 and at most 0.5.
    """

    # The order of these fields is the order of the stored rows: the last varies fastest.
    lambda_cphi: _Axis[_Lambda] | None = None
    slope: _Axis[SlopeAngle] | None = None
    height: _Axis[_Height] | None = None
    depth_ratio: _Axis[_DepthRatio] = (0.0,)
    ru: _Axis[_Ru] = (0.0,)
    ru_cov: _Axis[_Cov] = (0.0,)
    surcharge: _Axis[Length] = (0.0,)
    unit_weight_cov: _Axis[_Cov] | None = None
    load_factor: _Axis[_Multiplier] = (1.0,)
    friction_variable: _Axis[_FrictionVariable] | None = None
    bias: _Axis[_Multiplier] = (1.0,)
    correlation: _Axis[_Correlation] | None = None
    cov_cohesion: _Axis[_Cov] | None = None
    cov_friction: _Axis[_Cov] | None = None
    cov: _Axis[_Cov] | None = None
    target_pf: _Axis[TargetPf]
