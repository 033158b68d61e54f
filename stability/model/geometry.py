"""The ``[geometry]`` table, and the types of the points, lines and ranges in every table."""

import functools
import math
import re
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    model_validator,
)

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.inputs import Input, InputError, Number, not_bool
from slopecal.stability.model.lines import level_at, level_line
from slopecal.stability.model.quantities import AS_IT_IS

MOST_VERTICES = 5000
#: The widest gap, in m or ft, that rounding to two decimals leaves between lines that should meet.
HAIRLINE = 0.015
_HAIRLINE_SHARE = 2e-3  # of the section's height, at most: a laboratory model has finer detail
_ROUNDING = 1e-7  # of the section's width plus its height
_LARGEST_COORDINATE = 1e8
_FLATTEST_SLOPE = 0.5  # degrees
_THINNEST_SECTION = 1e-6  # of its longer side: a thinner one is lost in rounding error
_RATIO_TERM = r"\s*(\d+\.?\d*|\.\d+)\s*([HV])\s*"  # such as "2.5H"

Points = tuple[tuple[float, float], ...]


def _check_pair(value: Any) -> Any:
    if not hasattr(value, "__len__") or isinstance(value, str | dict) or len(value) != 2:
        raise InputError(f"must be a pair of numbers such as [20, 10]; got {value!r:.60}")
    return tuple(value)


def _check_line(points: Points) -> Points:
    """Check that a line runs from left to right, and drop its repeated points."""
    if len(points) > MOST_VERTICES:
        raise InputError(f"has {len(points):,} points; thin it to at most {MOST_VERTICES:,}")
    line = points[:1] + tuple(point for before, point in pairwise(points) if point != before)
    for (x0, _), (x1, _) in pairwise(line):
        if x1 < x0:
            raise InputError(
                f"doubles back from x = {x0:g} to x = {x1:g}; list the points from left to "
                "right, with no overhang"
            )
    for (x0, y0), (_, y1), (x2, y2) in zip(line, line[1:], line[2:], strict=False):
        if x0 == x2 and (y1 - y0) * (y2 - y1) < 0:
            raise InputError(f"doubles back on a vertical face at x = {x0:g}; remove the spike")
    if len({x for x, _ in line}) < 2:
        raise InputError("needs at least two points with different x")
    return line


def _check_level_or_line(value: Any) -> Any:
    is_line = hasattr(value, "__len__") and not isinstance(value, str)
    return _adapter(is_line).validate_python(value)


@functools.cache
def _adapter(is_line: bool) -> TypeAdapter[Any]:
    return TypeAdapter(Line if is_line else Coordinate)


def _check_range(pair: tuple[float, float]) -> tuple[float, float]:
    left, right = pair
    if left > right:
        raise InputError(f"must run from left to right; write [{right:g}, {left:g}]")
    return pair


Coordinate = Annotated[Number, Field(ge=-_LARGEST_COORDINATE, le=_LARGEST_COORDINATE)]
Length = Annotated[Number, Field(ge=0, le=_LARGEST_COORDINATE)]
PositiveLength = Annotated[Length, Field(gt=0)]
Point = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_check_pair)]
Line = Annotated[tuple[Point, ...], AfterValidator(_check_line)]
LevelOrLine = Annotated[float | Line, PlainValidator(_check_level_or_line), AS_IT_IS]
Range = Annotated[Point, AfterValidator(_check_range)]


def x_range(line: Points) -> tuple[float, float]:
    """The x of a line's left and right ends."""
    left, _ = line[0]
    right, _ = line[-1]
    return left, right


def slope_angle(value: Any) -> float:
    """Degrees from the horizontal, from a number of degrees or a ratio such as "2.5H:1V"."""
    if isinstance(value, str):
        value = _angle_of_ratio(value)
    elif not hasattr(not_bool(value), "__float__"):
        raise InputError(f'must be degrees or a ratio such as "2H:1V"; got {value!r:.40}')
    if not _FLATTEST_SLOPE <= value <= 90:
        raise InputError(f"must be between {_FLATTEST_SLOPE} and 90 degrees; got {value:g}")
    return float(value)


def _angle_of_ratio(ratio: str) -> float:
    match = re.fullmatch(f"{_RATIO_TERM}:{_RATIO_TERM}", ratio.upper())
    terms = {}
    if match:
        first, first_letter, second, second_letter = match.groups()
        terms = {first_letter: float(first), second_letter: float(second)}
    if terms.keys() != {"H", "V"}:
        raise InputError(
            f'{ratio!r:.40} is not a clear slope; write "2H:1V" for two across to one up, '
            "or an angle in degrees without quotes"
        )
    return math.degrees(math.atan2(terms["V"], terms["H"]))


SlopeAngle = Annotated[float, BeforeValidator(slope_angle)]


class Geometry(Input):
    """The ground surface and the hard stratum: the ``[geometry]`` table.

    Give either `ground` and `base`, or a simple slope's `height`, `slope` and `depth`. A simple
    slope has its toe at (0, 0), rises to the right, and has level ground on both sides.

    Parameters
    ----------
    ground : sequence of (float, float), optional
        The (x, y) points of the ground from left to right, in m or ft. It may face either way or
        both, and may have benches and vertical faces, but no overhang.
    base : float or sequence of (float, float), optional
        The top of a hard stratum that no slip surface passes, in m or ft: a level, or a line of
        (x, y) points that spans the ground. It may touch the ground, but not rise above it.
    height : float, optional
        The height of a simple slope, in m or ft.
    slope : float or str, optional
        Its inclination: degrees from the horizontal, from 0.5 to 90, or a ratio such as "2.5H:1V".
    depth : float, default 0
        The depth of its hard stratum below the toe, in m or ft.

    Examples
    --------
    >>> from slopecal import Geometry
    >>> simple = Geometry(height=10, slope="2H:1V", depth=5)
    >>> round(simple.slope, 1), simple.floor
    (26.6, -5.0)
    >>> Geometry(ground=[(0, 0), (20, 0), (40, 10), (70, 10)], base=-10).profile[2]
    (40.0, 10.0)
    """

    ground: Line | None = None
    base: LevelOrLine | None = None
    height: PositiveLength | None = None
    slope: SlopeAngle | None = None
    depth: Length | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_keys()
        if isinstance(self.base, tuple):
            _check_sloping_base(self, np.array(self.base))
        self._check_extent()
        return self

    def _check_keys(self) -> None:
        drawn = self.ground is not None or self.base is not None
        if drawn and (self.height, self.slope, self.depth) != (None, None, None):
            raise InputError("give either ground and base, or height, slope and depth; not both")
        required = ("ground", "base") if drawn else ("height", "slope")
        for key in required:
            if getattr(self, key) is None:
                raise InputError("is missing; give ground and base, or height and slope", key)

    def _check_extent(self) -> None:
        levels = [y for _, y in self.profile]
        is_level = not isinstance(self.base, tuple)
        if is_level and (self.floor > min(levels) or self.floor >= max(levels)):
            raise InputError(
                f"{self.floor:g} is above the ground, or level with all of it (its lowest point "
                f"is at {min(levels):g}); put the hard stratum at or below that point",
                "base",
            )
        left, right = x_range(self.profile)
        width = right - left
        height = max(levels) - self.floor
        if min(width, height) < _THINNEST_SECTION * max(width, height, 1.0):
            raise InputError(f"the section is {width:g} wide and {height:g} high; check the units")

    @property
    def floor(self) -> float:
        """The lowest level of the hard stratum, whichever way the geometry was given."""
        if isinstance(self.base, tuple):
            return float(stratum_line(self)[:, Y].min())
        return self.base if self.base is not None else -(self.depth or 0.0)

    @property
    def profile(self) -> Points:
        """The ground's points. A simple slope gets level ground wide enough for any circle."""
        if self.ground is not None:
            return self.ground
        assert self.height is not None and self.slope is not None
        run = 0.0 if self.slope == 90 else self.height / math.tan(math.radians(self.slope))
        margin = 3.0 * (self.height - self.floor) + 0.5 * run
        return (-margin, 0.0), (0.0, 0.0), (run, self.height), (run + margin, self.height)


def beyond_the_ground(geometry: Geometry, key: str) -> InputError:
    """The error for something, at `key`, that lies wholly to one side of the section."""
    left, right = x_range(geometry.profile)
    return InputError(f"lies outside the ground, which runs from {left:g} to {right:g}", key)


def rounding(geometry: Geometry) -> float:
    """Lengths below this are rounding error."""
    ground = np.array(geometry.profile)
    return _ROUNDING * float(np.ptp(ground[:, X]) + ground[:, Y].max() - geometry.floor)


def hairline(geometry: Geometry) -> float:
    """Two lines that are nearer than this were meant to meet."""
    height = max(y for _, y in geometry.profile) - geometry.floor
    return min(HAIRLINE, _HAIRLINE_SHARE * height)


def stratum_line(geometry: Geometry) -> Floats:
    """The top of the hard stratum, from one end of the ground to the other, and never above it."""
    ground = np.array(geometry.profile)
    if not isinstance(geometry.base, tuple):
        return level_line(ground, geometry.floor)
    x, ground_level, base_level = _side_by_side(ground, np.array(geometry.base))
    points = np.c_[x, np.minimum(base_level, ground_level)]
    is_step = np.abs(np.diff(points[:, Y])) > _ROUNDING * np.ptp(x)
    return points[np.r_[True, (np.diff(x) > 0.0) | is_step]]


def thickest_soil(geometry: Geometry) -> float:
    """The greatest depth from the ground down to the hard stratum."""
    if not isinstance(geometry.base, tuple):
        return max(y for _, y in geometry.profile) - geometry.floor
    _, ground_level, base_level = _side_by_side(np.array(geometry.profile), np.array(geometry.base))
    return float((ground_level - base_level).max())


def _side_by_side(ground: Floats, base: Floats) -> tuple[Floats, Floats, Floats]:
    """The x of the vertices of both lines, and the levels of each. An x is there for each side."""
    x = np.unique(np.r_[ground[:, X], base[:, X]].clip(ground[0, X], ground[-1, X]))

    def levels(line: Floats) -> Floats:
        within = x.clip(line[0, X], line[-1, X])
        return np.c_[level_at(line, within, "left"), level_at(line, within, "right")].ravel()[1:-1]

    return x.repeat(2)[1:-1], levels(ground), levels(base)


def _check_sloping_base(geometry: Geometry, base: Floats) -> None:
    ground = np.array(geometry.profile)
    left, right = ground[[0, -1], X]
    near = hairline(geometry)
    if base[0, X] > left + near or base[-1, X] < right - near:
        raise InputError(
            f"runs from x = {base[0, X]:g} to {base[-1, X]:g}; extend it under all the ground, "
            f"from {left:g} to {right:g}",
            "base",
        )
    x, ground_level, base_level = _side_by_side(ground, base)
    depth = ground_level - base_level
    if depth.min() < -near:
        raise InputError(
            f"is above the ground at x = {x[depth.argmin()]:g}; lower it, or draw rock that crops "
            "out as an impenetrable layer",
            "base",
        )
    if depth.max() <= near:
        raise InputError("follows the ground, and so leaves no soil; lower it", "base")
