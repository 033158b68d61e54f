"""The slope model: the tables of a slope file, as checked objects.

Lengths, stresses and unit weights are in m, kPa and kN/m3, or ft, psf and pcf. Angles are in
degrees, forces are per unit width, and y points up.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter, model_validator

from slopecal.stability.model.geometry import Coordinate, Geometry, Length, Line, Point
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Number
from slopecal.stability.model.quantities import (
    AS_IT_IS,
    Amount,
    Angle,
    Fraction,
    Signed,
    Tangent,
    UnitWeight,
    check_quantity,
)
from slopecal.stability.model.softening import Softening, check_residual

Units = Annotated[Literal["si", "us"], AnyCase]
WATER_UNIT_WEIGHT = {"si": 9.81, "us": 62.4}
HEAVIEST_SI = 70.0  # kN/m3: no ground weighs this much, and every soil in pcf does
MOST_LAYERS = 100
MOST_LOADS = 100
MOST_BARS = 500
MOST_CIRCLES = 200_000


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise InputError(f"must run from left to right; write [{pair[1]:g}, {pair[0]:g}]")
    return pair


def _level_or_line(value: Any) -> Any:
    is_line = hasattr(value, "__len__") and not isinstance(value, str)
    return TypeAdapter(Line if is_line else Coordinate).validate_python(value)


def _one_or_two(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return check_quantity(value)
    if len(value) != 2:
        raise InputError("must be one pressure, or [left, right]")
    return tuple(check_quantity(side) for side in value)


def _even_or_graded(value: Any) -> Any:
    rise = Annotated[Length, Field(gt=0)]
    if not isinstance(value, list | tuple):
        return TypeAdapter(rise).validate_python(value)
    if len(value) != 2:
        raise InputError("must be one spacing, or [lowest, highest]")
    return tuple(map(TypeAdapter(rise).validate_python, value))


Spacing = Annotated[float | tuple[float, float], PlainValidator(_even_or_graded), AS_IT_IS]
Range = Annotated[Point, AfterValidator(_rising)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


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


class Water(Input):
    """u = unit weight x depth below the line. Above the ground, water ponds and loads it."""

    piezometric_line: Line | None = None
    unit_weight: Annotated[Number, Field(gt=0, le=1e6)] | None = None


class Surcharge(Input):
    """Vertical pressure on the ground over a range of x: uniform, or (left, right)."""

    name: Name | None = None
    x: Range
    pressure: Annotated[Amount | tuple[Amount, Amount], PlainValidator(_one_or_two), AS_IT_IS]


class LineLoad(Input):
    """A force on the ground at `x`, `angle` degrees from straight down; positive leans to +x."""

    name: Name | None = None
    x: Coordinate
    force: Amount
    angle: Annotated[Number, Field(ge=-90, le=90)] = 0.0


class Seismic(Input):
    """A force of `kh` times the soil's weight, at its centroid, in the direction of sliding."""

    kh: Fraction


class TensionCrack(Input):
    """Slip surfaces end in a vertical crack `depth` deep, holding `water_depth` of water."""

    depth: Length
    water_depth: Length = 0.0

    @model_validator(mode="after")
    def _holds_its_water(self) -> Self:
        if self.water_depth > self.depth:
            raise InputError(f"cannot exceed the crack's depth of {self.depth:g}", "water_depth")
        return self


class Reinforcement(Input):
    """A geosynthetic or tie from `start` to `end`, or level and `length` into the slope.

    `count` layers, `spacing` apart vertically, follow the face upward and share one `strength`.
    A `spacing` of (lowest, highest) changes evenly from gap to gap. An active force is not divided
    by F; a passive one is. Pull-out limits the force through `anchorage_length` or through the
    coefficient `interaction`.
    """

    name: Name | None = None
    start: Point
    end: Point | None = None
    length: Annotated[Length, Field(gt=0)] | None = None
    count: Annotated[Count, Field(ge=1, le=MOST_BARS)] = 1
    spacing: Spacing | None = None
    strength: Amount
    mode: Annotated[Literal["active", "passive"], AnyCase] = "active"
    direction: Annotated[Literal["axial", "tangent"], AnyCase] = "axial"
    anchorage_length: Length | None = None
    interaction: Amount | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.end is None) == (self.length is None):
            raise InputError("give one of end and length")
        if self.end == self.start:
            raise InputError("is the same point as start", "end")
        if self.count > 1 and self.spacing is None:
            raise InputError(
                f"is missing; give the rise between the {self.count} layers", "spacing"
            )
        if self.count == 1 and self.spacing is not None and "count" not in self.model_fields_set:
            raise InputError("is missing; say how many layers have this spacing", "count")
        if self.anchorage_length is not None and self.interaction is not None:
            raise InputError("give anchorage_length or interaction, not both", "interaction")
        return self


class Correlation(Input):
    """The correlation of two random inputs, named as in ``"fill.cohesion"``."""

    between: tuple[str, str]
    rho: Annotated[Number, Field(ge=-1, le=1)]


class Search(Input):
    """Limits on trial surfaces: x at the upper end (`entry`) and the lower (`exit`), and depth."""

    entry: Range | None = None
    exit: Range | None = None
    min_depth: Length = 0.0
    circles: Annotated[Count, Field(ge=20, le=MOST_CIRCLES)] | None = None


class Embankment(Input):
    """A long embankment of this cross-section, and the shape of a sliding mass's ends.

    `spacing` is that of the control points, chosen to suit the autocorrelation unless given.
    Planar ends are pressed by `k0` times the effective vertical stress: 1 - sin(phi) unless given.
    """

    length: Annotated[Length, Field(gt=0)]
    ends: Annotated[Literal["planar", "ellipsoidal"], AnyCase] = "planar"
    spacing: Annotated[Length, Field(gt=0)] | None = None
    k0: Annotated[Number, Field(ge=0, le=5)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spacing is not None and self.spacing > self.length / 2:
            raise InputError(f"must be at most half the length of {self.length:g}", "spacing")
        if self.k0 is not None and self.ends != "planar":
            raise InputError("applies only to planar ends; remove it", "k0")
        return self


class Slope(Input):
    """A cross-section. Any strength, unit weight, ru, load or kh may be a `RandomVariable`.

    `model_error` multiplies F in a reliability analysis.
    """

    title: Annotated[str, Field(max_length=2000)] = ""
    units: Units
    geometry: Geometry
    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=MOST_LAYERS)]
    water: Water = Water()
    surcharges: Annotated[tuple[Surcharge, ...], Field(max_length=MOST_LOADS)] = ()
    line_loads: Annotated[tuple[LineLoad, ...], Field(max_length=MOST_LOADS)] = ()
    seismic: Seismic | None = None
    tension_crack: TensionCrack | None = None
    reinforcement: Annotated[tuple[Reinforcement, ...], Field(max_length=MOST_BARS)] = ()
    correlations: tuple[Correlation, ...] = ()
    model_error: Amount | None = None
    softening: Softening | None = None
    search: Search = Search()
    embankment: Embankment | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        from slopecal.stability.model.consistency import check_slope

        check_slope(self)
        return self

    @property
    def water_unit_weight(self) -> float:
        return self.water.unit_weight or WATER_UNIT_WEIGHT[self.units]

    @property
    def reinforcement_convention(self) -> str | None:
        """How the reinforcement acts, such as "active, axial"; results state it."""
        kinds = dict.fromkeys(f"{bar.mode}, {bar.direction}" for bar in self.reinforcement)
        return "; ".join(kinds) or None

    def names(self, table: str) -> list[str]:
        """The names of a table's entries; an unnamed one is called ``layer2``, and so on."""
        entries = getattr(self, table)
        return [e.name or f"{table.removesuffix('s')}{i}" for i, e in enumerate(entries, 1)]


def require_slope(slope: object) -> Slope:
    if not isinstance(slope, Slope):
        raise InputError("must be a Slope; read a file with load_slope(path)", "slope")
    return slope


#: The tables whose entries have names.
NAMED_TABLES = ("layers", "surcharges", "line_loads", "reinforcement")
