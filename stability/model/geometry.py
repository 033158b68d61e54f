"""The ground surface and the hard stratum, and the polylines that inputs are made of."""

import math
import re
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from slopecal.stability.model.inputs import Input, InputError, Number, not_bool

MOST_VERTICES = 5000
_LARGEST_COORDINATE = 1e8
_SIDE = r"\s*(\d+\.?\d*|\.\d+)\s*([HV])\s*"


def _point(value: Any) -> Any:
    if not hasattr(value, "__len__") or isinstance(value, str | dict) or len(value) != 2:
        raise InputError(f"must be a pair of numbers such as [20, 10]; got {value!r:.60}")
    return tuple(value)


def _left_to_right(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(points) > MOST_VERTICES:
        raise InputError(f"has {len(points):,} points; thin it to at most {MOST_VERTICES:,}")
    kept = points[:1] + tuple(b for a, b in pairwise(points) if b != a)
    for a, b in pairwise(kept):
        if b[0] < a[0]:
            raise InputError(
                f"doubles back from x = {a[0]:g} to x = {b[0]:g}; list the points from left to "
                "right, with no overhang"
            )
    for a, b, c in zip(kept, kept[1:], kept[2:], strict=False):
        if a[0] == c[0] and (b[1] - a[1]) * (c[1] - b[1]) < 0:
            raise InputError(f"doubles back on a vertical face at x = {a[0]:g}; remove the spike")
    if len(kept) < 2 or kept[0][0] == kept[-1][0]:
        raise InputError("needs at least two points with different x")
    return kept


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise InputError(f"must run from left to right; write [{pair[1]:g}, {pair[0]:g}]")
    return pair


Coordinate = Annotated[Number, Field(ge=-_LARGEST_COORDINATE, le=_LARGEST_COORDINATE)]
Length = Annotated[Number, Field(ge=0, le=_LARGEST_COORDINATE)]
Point = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_point)]
Line = Annotated[tuple[Point, ...], AfterValidator(_left_to_right)]
Range = Annotated[Point, AfterValidator(_rising)]


def slope_angle(value: Any) -> float:
    """Degrees from the horizontal, from a number of degrees or a ratio such as "2.5H:1V"."""
    if isinstance(value, str):
        match = re.fullmatch(f"{_SIDE}:{_SIDE}", value.upper())
        if not match or match[2] == match[4]:
            raise InputError(
                f'{value!r:.40} is not a clear slope; write "2H:1V" for two across to one up, '
                "or an angle in degrees without quotes"
            )
        side = {match[2]: float(match[1]), match[4]: float(match[3])}
        value = math.degrees(math.atan2(side["V"], side["H"]))
    elif not hasattr(not_bool(value), "__float__"):
        raise InputError(f'must be degrees or a ratio such as "2H:1V"; got {value!r:.40}')
    if not 0.5 <= value <= 90:
        raise InputError(f"must be between 0.5 and 90 degrees; got {value:g}")
    return float(value)


SlopeAngle = Annotated[float, BeforeValidator(slope_angle)]


class Geometry(Input):
    """Either `ground` and `base`, or a simple slope of `height`, `slope` and `depth`.

    `ground` runs from left to right and may face either way. No surface passes below the level
    `base`. A simple slope has its toe at (0, 0), rises to the right at `slope` (degrees, or
    "2.5H:1V") and has its hard stratum `depth` below the toe.
    """

    ground: Line | None = None
    base: Coordinate | None = None
    height: Annotated[Length, Field(gt=0)] | None = None
    slope: SlopeAngle | None = None
    depth: Length | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        drawn = self.ground is not None or self.base is not None
        if drawn and (self.height, self.slope, self.depth) != (None, None, None):
            raise InputError("give either ground and base, or height, slope and depth; not both")
        for key in ("ground", "base") if drawn else ("height", "slope"):
            if getattr(self, key) is None:
                raise InputError("is missing; give ground and base, or height and slope", key)
        levels = [y for _, y in self.profile]
        if self.floor > min(levels) or self.floor >= max(levels):
            raise InputError(
                f"{self.floor:g} is above the ground, or level with all of it (its lowest point "
                f"is at {min(levels):g}); put the hard stratum at or below that point",
                "base",
            )
        width, rise = self.profile[-1][0] - self.profile[0][0], max(levels) - self.floor
        if min(width, rise) < 1e-6 * max(width, rise, 1.0):
            raise InputError(f"the section is {width:g} wide and {rise:g} high; check the units")
        return self

    @property
    def floor(self) -> float:
        """The level of the hard stratum."""
        return self.base if self.base is not None else -(self.depth or 0.0)

    @property
    def profile(self) -> tuple[tuple[float, float], ...]:
        """The ground's points. A simple slope gets level ground wide enough for any circle."""
        if self.ground is not None:
            return self.ground
        assert self.height is not None and self.slope is not None
        run = 0.0 if self.slope == 90 else self.height / math.tan(math.radians(self.slope))
        margin = 3.0 * (self.height - self.floor) + 0.5 * run
        return (-margin, 0.0), (0.0, 0.0), (run, self.height), (run + margin, self.height)
