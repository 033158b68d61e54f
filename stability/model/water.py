"""The ``[water]`` table, and its ``[[water.lines]]``."""

from typing import Annotated, Any, Self, SupportsFloat

from pydantic import Field, PlainValidator, StrictBool, model_validator

from slopecal.stability.model.geometry import Line, Points
from slopecal.stability.model.inputs import Input, InputError, Name, Number
from slopecal.stability.model.quantities import AS_IT_IS, Signed
from slopecal.stability.model.scattered import ScatteredPoints, check_scattered

#: A layer's `water`, for no pore pressure.
DRY = "none"
#: The name of the piezometric line's rise among a slope's inputs.
RISE = "water.rise"
MOST_WATER_LINES = 100


def _check_field(value: Any) -> ScatteredPoints:
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        raise InputError(
            "names a file, which only a slope file can do; read it with load_pore_pressures"
        )
    return check_scattered(value, "u")


def _lifted(line: Points, rise: SupportsFloat | None) -> Points:
    if rise is None:
        return line
    lift = float(rise)
    return tuple((x, y + lift) for x, y in line)


class WaterLine(Input):
    """A named piezometric line: one entry of ``[[water.lines]]``.

    It sets the pore pressure in the layers that name it as their `water`, or else along `at`. It
    neither ponds nor saturates.

    Parameters
    ----------
    name : str
        What a layer's `water` calls it. Its rise is the input ``NAME.rise``.
    points : sequence of (float, float)
        The head, as (x, y) points from left to right, in m or ft. Beyond its ends it gives none.
    rise : float or RandomVariable, optional
        Lifts `points` by this much, in m or ft. It does not move `at`.
    phreatic : bool, optional
        Whether to multiply its pore pressure by cos^2 of its inclination. The default is not to.
    at : sequence of (float, float), optional
        A reference line in the ground, along which this head holds. In every layer that has no
        `water` or `ru`, the head is then linear in y between such lines, starting from the
        piezometric line, and is constant below the last.

    Examples
    --------
    >>> from slopecal import Water, WaterLine
    >>> aquifer = WaterLine(name="aquifer", points=[(0, 6), (70, 6)], at=[(0, -8), (70, -8)])
    >>> water = Water(piezometric_line=[(0, 4), (70, 4)], lines=[aquifer])
    >>> water.lines[0].name
    'aquifer'
    """

    name: Name
    points: Line
    rise: Signed | None = None
    phreatic: StrictBool | None = None
    at: Line | None = None


class Water(Input):
    """Groundwater and ponded water: the ``[water]`` table.

    Parameters
    ----------
    piezometric_line : sequence of (float, float), optional
        (x, y) points from left to right, in m or ft. Pore pressure is the water's unit weight
        times the vertical distance below the line, except in a layer that has `ru` or `water`.
        Where the line is above the ground, water ponds and presses on the slope. Beyond its ends
        the ground is dry.
    unit_weight : float, optional
        The unit weight of water. The default is 9.81 kN/m3, or 62.4 pcf.
    phreatic : bool, optional
        Whether the line is a phreatic surface with flow along it, so that its pore pressure is
        multiplied by cos^2 of its inclination. The default is that it is not.
    rise : float or RandomVariable, optional
        Lifts the piezometric line by this much, in m or ft, and with it the pond and the saturated
        soil. A negative rise lowers it.
    pore_pressures : sequence of (float, float, float), optional
        A field of (x, y, u) points, with u in kPa or psf, positive in compression. u is linear over
        their triangulation, and the piezometric line then only ponds and saturates.
        `load_pore_pressures` reads them from a file.
    lines : sequence of WaterLine, optional
        Further piezometric lines, for single layers or for heads that change with depth.
    """

    piezometric_line: Line | None = None
    unit_weight: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    phreatic: StrictBool | None = None
    rise: Signed | None = None
    pore_pressures: Annotated[ScatteredPoints, PlainValidator(_check_field), AS_IT_IS] | None = None
    lines: Annotated[tuple[WaterLine, ...], Field(max_length=MOST_WATER_LINES)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rise is not None and not self.piezometric_line:
            raise InputError("has no piezometric_line to lift; add one", "rise")
        taken = {DRY, "water"}
        for number, line in enumerate(self.lines or (), 1):
            if line.name in taken:
                problem = f"{line.name!r} is taken; choose another name"
                raise InputError(problem, f"lines[{number}].name")
            taken.add(line.name)
        return self


def lifted_line(water: Water) -> Points | None:
    """The piezometric line, lifted by its `rise`."""
    return water.piezometric_line and _lifted(water.piezometric_line, water.rise)


def lifted_points(line: WaterLine) -> Points:
    """A named line's `points`, lifted by its `rise`."""
    return _lifted(line.points, line.rise)


def rises(water: Water) -> dict[str, SupportsFloat]:
    """Each rise that is given, by its name as an input: ``water.rise`` or ``aquifer.rise``."""
    given = {RISE: water.rise} | {f"{line.name}.rise": line.rise for line in water.lines or ()}
    return {name: rise for name, rise in given.items() if rise is not None}


def with_rise(water: Water, name: str, rise: SupportsFloat) -> Water:
    """A copy, not checked, in which the rise of this name has a new value."""
    if name == RISE:
        return water.model_copy(update={"rise": rise})
    lines = [
        line.model_copy(update={"rise": rise}) if name == f"{line.name}.rise" else line
        for line in water.lines or ()
    ]
    return water.model_copy(update={"lines": tuple(lines)})


def reference_lines(water: Water) -> list[WaterLine]:
    """The named lines whose heads are interpolated. A field takes the place of them all."""
    return [] if water.pore_pressures else [line for line in water.lines or () if line.at]


def has_groundwater(water: Water) -> bool:
    """Whether there is any line or field."""
    return bool(water.piezometric_line or water.pore_pressures or water.lines)
