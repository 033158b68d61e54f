"""Decide the units of the columns that state none."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import median

from slopecal.calibration.site.notes import Notes
from slopecal.calibration.site.properties import dimension
from slopecal.files.lab import findings
from slopecal.files.lab.entries import Entry
from slopecal.files.lab.units import Unit, plausible_weight_unit, standard_unit, unit_names
from slopecal.stability.model.inputs import InputError

#: A column's heading, and a property that it gives.
ColumnKey = tuple[str, str]

#: Friction angles that are all below this are tangents or radians, not degrees.
_LEAST_DEGREES = 1.5


def assume_units(
    entries: list[Entry], asked_system: str | None, notes: Notes
) -> tuple[dict[ColumnKey, Unit], str]:
    """A unit for each column that states none, and the file's system of units ("si" or "us").

    A unit weight is known by its size. Anything else is in the standard unit of the file's system.
    """
    unitless: dict[ColumnKey, list[float]] = defaultdict(list)
    for entry in entries:
        if not entry.unit:
            unitless[entry.source.column, entry.reading.property].append(entry.reading.value)
    stated = {entry.unit for entry in entries if entry.unit and entry.unit.system}
    weight_units = {
        (column, name): plausible_weight_unit(median(values))
        for (column, name), values in unitless.items()
        if dimension(name) == "weight"
    }
    system = _file_system(stated, asked_system, weight_units.values())

    assumed = {}
    for (column, name), values in unitless.items():
        unit = weight_units.get((column, name)) or standard_unit(name, system)
        assumed[column, name] = unit
        if name == "friction_angle":
            _require_degrees(column, values)
        if unit.dimension == "stress":
            _require_no_rival(column, unit, stated)
        is_as_asked = asked_system and not stated and unit == standard_unit(name, asked_system)
        if unit.dimension != "angle" and not is_as_asked:
            notes.add(findings.heading_unit_assumed(unit.name), column)
    return assumed, system


def _file_system(
    stated: set[Unit], asked_system: str | None, weight_units: Iterable[Unit | None]
) -> str:
    """That of the units stated; or else the one asked for; or else that of the unit weights."""
    if stated:
        return "si" if any(unit.system == "si" for unit in stated) else "us"
    if asked_system:
        return asked_system
    votes = Counter(unit.system for unit in weight_units if unit)
    return max(votes, key=lambda system: votes[system], default="si")


def _require_degrees(column: str, angles: list[float]) -> None:
    if 0 < max(angles) < _LEAST_DEGREES:
        remedy = "head it tan phi, or add (rad) or (deg)"
        raise InputError(f"is under {_LEAST_DEGREES:g} throughout; {remedy}", repr(column))


def _require_no_rival(column: str, assumed: Unit, stated: set[Unit]) -> None:
    """Refuse to assume a unit of stress in a file that states another, or mixes systems."""
    has_other_stress = any(unit.dimension == "stress" and unit != assumed for unit in stated)
    mixes_systems = len({unit.system for unit in stated}) > 1
    if has_other_stress or mixes_systems:
        remedy = f"add one of {unit_names('stress')} to its heading"
        raise InputError(f"has no unit, and others differ; {remedy}", repr(column))
