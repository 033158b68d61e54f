"""One value of a laboratory file: reading its cell, and judging whether a soil could have it."""

from typing import NamedTuple

from slopecal.calibration.site.readings import Reading
from slopecal.files.lab.phrases import unit_of
from slopecal.files.lab.units import GREATEST_UNIT_WEIGHT, LEAST_UNIT_WEIGHT, Unit
from slopecal.files.sheets.numbers import NOT_A_NUMBER, Cell, Notation, split_number
from slopecal.stability.model.inputs import InputError

#: In kPa, degrees and kN/m3. A value above these is a slip, or a filler such as 9999.
_GREATEST = {"stress": 9000.0, "angle": 70.0, "weight": GREATEST_UNIT_WEIGHT}


class Source(NamedTuple):
    """Where a value stands, such as "line 7", and under which heading."""

    position: str
    column: str


class Entry(NamedTuple):
    """A reading in the file's own unit, which is None if the file states none.

    `cell` and `quantity` are what the file gave: a qu of "80", say, for a reading of su = 40.
    """

    reading: Reading
    unit: Unit | None
    source: Source
    cell: Cell
    quantity: str


def parse_cell(cell: Cell, notation: Notation) -> tuple[float, Unit | None, bool]:
    """A cell's value, the unit written in it, and whether it is a limit such as "<5"."""
    parts = split_number(cell) if isinstance(cell, str) else None
    if parts is None:
        return notation.number(cell), None, False
    unit = unit_of(parts.suffix)
    if parts.suffix and not unit:
        raise InputError(NOT_A_NUMBER)
    return notation.read(parts.digits), unit, bool(parts.limit)


def why_implausible(reading: Reading, unit: Unit) -> str:
    """Why no soil can have this reading in this unit, or "" if one can."""
    value = reading.value * unit.size
    if value < 0:
        return "is negative; write 0 if that is the result, or clear the cell"
    is_bulk_weight = reading.property in ("unit_weight", "saturated_unit_weight")
    least = LEAST_UNIT_WEIGHT if is_bulk_weight else 0.0
    if not least <= value <= _GREATEST[unit.dimension]:
        return f"{unit.name} is beyond any soil; correct the value or its unit, or clear the cell"
    return ""
