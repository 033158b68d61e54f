"""The grid of a sweep."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from slopecal.reliability.variables.random_variable import LARGEST_COV
from slopecal.stability.model.geometry import Length, SlopeAngle
from slopecal.stability.model.inputs import AnyCase, Input, InputError, Number, not_bool


def _listed(value: Any) -> Any:
    if isinstance(value, str | Mapping) or not hasattr(value, "__iter__"):
        return [value]
    if not (value := list(value)):
        raise InputError("is an empty list; give at least one value")
    return value


def _once_each(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Two spellings of one slope, such as 45 and "1H:1V", are one value."""
    return tuple(
        {
            round(v, 12) if isinstance(v, float) else v: v + 0.0 if isinstance(v, float) else v
            for v in values
        }.values()
    )


def _cov(value: float) -> float:
    if value > LARGEST_COV:
        raise InputError(f"is a ratio, not a percentage: for {value:g} % write {value / 100:g}")
    return value


def _probability(value: float) -> float:
    if not 0.0 < value <= 0.5:
        raise InputError(f"must be above 0 and at most 0.5 (write 0.01 for 1 %); got {value:g}")
    return value


def _lambda(value: float) -> float:
    if not (value == 0.0 or 1e-9 <= value <= 1e9 or value == math.inf):
        raise InputError(f"must be 0, inf or an ordinary positive number; got {value:g}")
    return value


_ONE_OR_MORE = BeforeValidator(_listed), AfterValidator(_once_each)
_Lambda = Annotated[float, BeforeValidator(not_bool), AfterValidator(_lambda)]
_Cov = Annotated[Number, Field(ge=0), AfterValidator(_cov)]
_Ratio = Annotated[Number, Field(ge=0.1, le=10)]
_Friction = Annotated[Literal["tan_phi", "angle"], AnyCase]
TargetPf = Annotated[Number, AfterValidator(_probability)]
Covs = Annotated[tuple[_Cov, ...], *_ONE_OR_MORE]

#: The axes that describe the simple slope, which a user's own slopes replace.
SIMPLE_AXES = ("lambda_cphi", "slope", "height", "depth_ratio", "ru", "ru_cov", "surcharge")


class SweepGrid(Input):
    """Each key takes one value or several, and the sweep is their product.

    The manual's page on sweeps defines the keys.
    """

    lambda_cphi: Annotated[tuple[_Lambda, ...], *_ONE_OR_MORE] | None = None
    slope: Annotated[tuple[SlopeAngle, ...], *_ONE_OR_MORE] | None = None
    height: (
        Annotated[tuple[Annotated[Length, Field(ge=1e-3, le=1e5)], ...], *_ONE_OR_MORE] | None
    ) = None
    depth_ratio: Annotated[tuple[Annotated[Number, Field(ge=0, le=20)], ...], *_ONE_OR_MORE] = (
        0.0,
    )
    ru: Annotated[tuple[Annotated[Number, Field(ge=0, lt=1)], ...], *_ONE_OR_MORE] = (0.0,)
    ru_cov: Covs = (0.0,)
    surcharge: Annotated[tuple[Length, ...], *_ONE_OR_MORE] = (0.0,)
    unit_weight_cov: Covs | None = None
    load_factor: Annotated[tuple[_Ratio, ...], *_ONE_OR_MORE] = (1.0,)
    friction_variable: Annotated[tuple[_Friction, ...], *_ONE_OR_MORE] | None = None
    bias: Annotated[tuple[_Ratio, ...], *_ONE_OR_MORE] = (1.0,)
    correlation: (
        Annotated[tuple[Annotated[Number, Field(ge=-1, le=1)], ...], *_ONE_OR_MORE] | None
    ) = None
    cov_cohesion: Covs | None = None
    cov_friction: Covs | None = None
    cov: Covs | None = None
    target_pf: Annotated[tuple[TargetPf, ...], *_ONE_OR_MORE]
