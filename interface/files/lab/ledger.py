"""The account of a laboratory file: every value taken, and everything left out or assumed."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from slopecal.calibration.site.groups import Reading, Skipped, Specimen, listed
from slopecal.calibration.site.statistics import dimension
from slopecal.files.lab.headings import Heading, property_of, unit_of
from slopecal.files.lab.numbers import Cell, Notation, is_absent, split_number, text_of
from slopecal.files.lab.units import PLAUSIBLE_WEIGHT, Unit, standard_unit, unit_names, weight_unit
from slopecal.stability.model.inputs import InputError

UNASSIGNED = "unassigned"
MOST_VALUES = 500_000
#: Stands in a workbook's cell for a formula that was saved without its value.
UNCOMPUTED = "=formula"
#: In kPa and degrees. No soil passes these, so a value that does is a slip or a filler like 9999.
_GREATEST = {"stress": 9000.0, "angle": 70.0, "weight": PLAUSIBLE_WEIGHT[1]}
_KEPT_PLACES = 20
_DERIVED = {"qu": "twice ", "tan_phi": "the tangent of "}


class Source(NamedTuple):
    """Where a value stands, such as "line 7", and under which heading."""

    place: str
    column: str


class _Entry(NamedTuple):
    reading: Reading
    unit: Unit | None
    source: Source
    cell: Cell
    quantity: str


@dataclass
class Ledger:
    """With `strict`, a faulty value stops the run; otherwise it is left out and counted.

    `limits` is what becomes of "<5" and ">200": "use", "skip", or None to stop.
    """

    limits: str | None
    strict: bool
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    columns: dict[str, None] = field(default_factory=dict)
    #: The typical depth of each stratum, where the file tells; results are listed downwards.
    depths: dict[str, float] = field(default_factory=dict)
    _entries: list[_Entry] = field(default_factory=list)
    _skips: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def skip(self, reason: str, place: str) -> None:
        self._skips[reason].append(place)

    def note(self, assumption: str, place: str) -> None:
        self._notes[assumption].append(place)

    def skipped(self) -> tuple[Skipped, ...]:
        return tuple(Skipped(r, len(p), tuple(p[:_KEPT_PLACES])) for r, p in self._skips.items())

    def cautions(self) -> list[str]:
        left_out = [f"Left out, {reason}: {listed(p)}." for reason, p in self._skips.items()]
        notes = [f"{what}: {listed(list(dict.fromkeys(p)))}." for what, p in self._notes.items()]
        return [*self.warnings, *left_out, *notes]

    def take(
        self, cell: Cell, head: Heading, specimen: Specimen, source: Source, notation: Notation
    ) -> None:
        """Record a cell that is not empty."""
        name = property_of(head.quantity, head.marks, specimen.test)
        if name is None:
            return self.skip("strengths that are neither peak nor residual", source.place)
        if is_absent(cell):
            return self.skip("cells marked as having no result", source.place)
        if len(self._entries) >= MOST_VALUES:
            raise InputError(f"has more than the limit of {MOST_VALUES:,} values; split it")
        try:
            limit, value, unit = _parse(cell, notation)
            unit = unit or head.unit
            if unit and unit.dimension != dimension(name):
                raise InputError(f"cannot be in {unit.name}; use {unit_names(dimension(name))}")
            if limit and self.limits is None:
                raise InputError(
                    "is a limit, not a value; replace it, or add --limits use (take the limit as "
                    "the value) or --limits skip"
                )
        except InputError as error:
            return self._fault(error.problem, source, cell)
        if limit and self.limits == "skip":
            return self.skip("limits such as <5, whose absence biases the mean", source.place)
        if limit:
            self.note("Limits such as <5 taken as values, which narrows the scatter", source.place)
        if head.quantity == "tan_phi":
            value, unit = math.degrees(math.atan(value)), standard_unit(name, "si")
        value = value / 2 if head.quantity == "qu" else value
        reading = Reading(specimen, name, value, head.point)
        self._entries.append(_Entry(reading, unit, source, cell, head.quantity))

    def _fault(self, problem: str, source: Source, cell: Cell) -> None:
        shown = "" if cell == UNCOMPUTED else f"{text_of(cell)[:40]!r} "
        if self.strict:
            raise InputError(shown + problem, f"{source.place}, {source.column!r}")
        self.skip(f"values that cannot be used ({source.column} {problem})", source.place)

    def readings(self, units: str | None) -> tuple[list[Reading], str]:
        """Everything taken, in `units` or else the file's own, and which those are."""
        assumed, own = self._assume_units(units)
        units, readings = units or own, []
        for reading, stated, source, cell, quantity in self._entries:
            unit, name = stated or assumed[source.column, reading.property], reading.property
            if problem := _implausible(reading.value * unit.size, name, unit):
                self._fault(problem, source, cell)
                continue
            wanted = standard_unit(name, units)
            readings.append(reading._replace(value=reading.value * (unit.size / wanted.size)))
            self.columns[f"{source.column} as {_DERIVED.get(quantity, '')}{name} ({unit.name})"] = (
                None
            )
        readings.sort(key=lambda reading: self.depths.get(reading.specimen.stratum, math.inf))
        return readings, units

    def _assume_units(self, units: str | None) -> tuple[dict[tuple[str, str], Unit], str]:
        """A unit for each column that states none, and the file's system of units."""
        bare: dict[tuple[str, str], list[float]] = defaultdict(list)
        for entry in self._entries:
            if not entry.unit:
                bare[entry.source.column, entry.reading.property].append(entry.reading.value)
        stated = {entry.unit for entry in self._entries if entry.unit and entry.unit.system}
        weights = {k: weight_unit(median(x)) for k, x in bare.items() if "weight" in k[1]}
        systems = {unit.system for unit in stated}
        by_size = Counter(unit.system for unit in weights.values() if unit)
        own = (
            min(systems)
            if systems
            else units or max(by_size, key=by_size.__getitem__, default="si")
        )
        assumed = {key: weights.get(key) or standard_unit(key[1], own) for key in bare}
        stresses = {unit for unit in stated if unit.dimension == "stress"}
        for (column, name), unit in assumed.items():
            if unit.dimension == "angle":
                if 0 < max(bare[column, name]) < 1.5 and name == "friction_angle":
                    remedy = "head it tan phi, or add (rad) or (deg)"
                    raise InputError(f"is under 1.5 throughout; {remedy}", repr(column))
            elif unit.dimension == "stress" and (stresses - {unit} or len(systems) > 1):
                remedy = f"add one of {unit_names('stress')} to its heading"
                raise InputError(f"has no unit, and others differ; {remedy}", repr(column))
            elif not (units and not systems and unit == standard_unit(name, units)):
                self.note(f"Headings without a unit, taken as {unit.name}", column)
        return assumed, own


def _parse(cell: Cell, notation: Notation) -> tuple[str, float, Unit | None]:
    if isinstance(cell, float):
        return "", cell, None
    if cell == UNCOMPUTED:
        raise InputError(
            "is a formula with no saved value; open the workbook in a spreadsheet and save it"
        )
    parts = split_number(cell)
    if not parts or (parts[2] and not unit_of(parts[2])):
        raise InputError("is not a number; correct it or clear the cell")
    return parts[0], notation.read(parts[1]), unit_of(parts[2])


def _implausible(value: float, name: str, unit: Unit) -> str:
    """Why `value`, in kPa, kN/m3 or degrees, cannot be a soil's."""
    if value < 0:
        return "is negative; write 0 if that is the result, or clear the cell"
    least = PLAUSIBLE_WEIGHT[0] if name in ("unit_weight", "saturated_unit_weight") else 0.0
    if not least <= value <= _GREATEST[unit.dimension]:
        return f"{unit.name} is beyond any soil; correct the value or its unit, or clear the cell"
    return ""
