"""The account of a laboratory file: every value taken, and everything left out or assumed."""

import math
from collections import defaultdict

from slopecal.calibration.site.groups import Skipped
from slopecal.calibration.site.notes import Notes
from slopecal.calibration.site.properties import dimension
from slopecal.calibration.site.readings import Reading, Specimen
from slopecal.files.lab import findings
from slopecal.files.lab.entries import Entry, Source, parse_cell, why_implausible
from slopecal.files.lab.headings import Heading, property_of
from slopecal.files.lab.missing_units import assume_units
from slopecal.files.lab.units import Unit, standard_unit, unit_names
from slopecal.files.lab.vocabulary import CONSOLIDATED_TESTS, is_remoulded_test
from slopecal.files.sheets.numbers import UNCOMPUTED, Cell, Notation, is_absent, text_of
from slopecal.stability.findings import Finding
from slopecal.stability.model.inputs import InputError

#: The stratum of a sample that has none, in a file where others do.
UNASSIGNED = "unassigned"
MOST_VALUES = 500_000
#: How many characters of a cell are quoted in a message.
LONGEST_QUOTED = 40
#: How many positions are kept with each reason for leaving something out.
_MOST_POSITIONS = 20
#: How a quantity that is not itself a property relates to the one that it gives.
_RELATION = {"qu": "twice ", "deviator": "twice ", "tan_phi": "the tangent of "}


class Ledger:
    """Collects a file's values, and an account of how they were read.

    Parameters
    ----------
    limits : {"use", "skip", None}
        What becomes of a limit such as "<5". With None it is a faulty value.
    strict : bool
        Whether a faulty value raises `InputError`. Otherwise it is left out and counted.

    Attributes
    ----------
    unused : list of str
        The columns, sheets, groups and fields that were not read.
    stratum_depths : dict
        The typical depth of each stratum, where the file tells. Results are listed downwards.
    """

    def __init__(self, limits: str | None, strict: bool) -> None:
        self._limits = limits
        self._strict = strict
        self.unused: list[str] = []
        self.stratum_depths: dict[str, float] = {}
        self._entries: list[Entry] = []
        self._columns: dict[str, None] = {}  # a set that keeps its order
        self._warnings: list[str] = []
        self._skips: dict[Finding, list[str]] = defaultdict(list)
        self._notes = Notes()

    # Recording

    def warn(self, warning: Finding) -> None:
        """Record a warning that is a whole sentence."""
        self._warnings.append(warning)

    def skip(self, reason: Finding, position: str) -> None:
        """Record that a row or a value was left out."""
        self._skips[reason].append(position)

    def note(self, assumption: Finding, subject: str) -> None:
        """Record an assumption about a row, a heading or a sample."""
        self._notes.add(assumption, subject)

    def read_as(self, heading: str, meaning: str) -> None:
        """Record what a column was taken to hold."""
        self._columns[f"{heading} as {meaning}"] = None

    def take(
        self, cell: Cell, heading: Heading, specimen: Specimen, source: Source, notation: Notation
    ) -> None:
        """Record the value in a cell that is not empty, or why it was left out."""
        name = property_of(heading.quantity, heading.qualifiers, specimen.test)
        if name is None:
            self.skip(findings.skipped_softened_strengths(), source.position)
            return
        if is_absent(cell):
            self.skip(findings.skipped_absent_results(), source.position)
            return
        if "drained test" in heading.qualifiers:
            self.skip(findings.skipped_drained_su(), source.position)
            return
        if len(self._entries) >= MOST_VALUES:
            raise InputError(f"has more than the limit of {MOST_VALUES:,} values; split it")
        try:
            value, unit, is_limit = parse_cell(cell, notation)
            unit = unit or heading.unit
            self._check_usable(name, unit, is_limit)
        except InputError as error:
            self._reject(error.problem, source, cell)
            return
        if is_limit:
            if self._limits == "skip":
                self.skip(findings.skipped_limits(), source.position)
                return
            self.note(findings.limits_taken_as_values(), source.position)
        if heading.quantity == "tan_phi":
            value = math.degrees(math.atan(value))
            unit = standard_unit(name, "si")
        elif heading.quantity in ("qu", "deviator"):
            value = value / 2
        if "remoulded" in heading.qualifiers:
            specimen = self._set_apart(specimen, name)
        if name == "su" and specimen.test in CONSOLIDATED_TESTS:
            self.note(findings.su_after_consolidation(), specimen.test)
        reading = Reading(specimen, name, value, heading.point)
        self._entries.append(Entry(reading, unit, source, cell, heading.quantity))

    def _set_apart(self, specimen: Specimen, name: str) -> Specimen:
        """A remoulded specimen, whose test says so unless the name of the property does."""
        self.note(findings.remoulded_samples(), specimen.sample)
        if name.startswith("remoulded_") or is_remoulded_test(specimen.test):
            return specimen
        return specimen._replace(test=f"remoulded {specimen.test}")

    def _check_usable(self, name: str, unit: Unit | None, is_limit: bool) -> None:
        if unit and unit.dimension != dimension(name):
            raise InputError(f"cannot be in {unit.name}; use {unit_names(dimension(name))}")
        if is_limit and self._limits is None:
            raise InputError(
                "is a limit, not a value; replace it, or add --limits use (take the limit as "
                "the value) or --limits skip"
            )

    def _reject(self, problem: str, source: Source, cell: Cell) -> None:
        """Stop at a faulty value or, if the ledger is not strict, count it as left out."""
        if self._strict:
            quoted = "" if cell == UNCOMPUTED else f"{text_of(cell)[:LONGEST_QUOTED]!r} "
            raise InputError(quoted + problem, f"{source.position}, {source.column!r}")
        self.skip(findings.skipped_faulty_values(source.column, problem), source.position)

    # Reporting. Call `readings` first, since it adds to the account.

    def readings(self, units: str | None) -> tuple[list[Reading], str]:
        """Every plausible value, converted to `units` or else to the file's own system.

        Returns the readings, and that system: "si" or "us".
        """
        assumed_units, file_system = assume_units(self._entries, units, self._notes)
        system = units or file_system
        readings = []
        for reading, stated_unit, source, cell, quantity in self._entries:
            name = reading.property
            unit = stated_unit or assumed_units[source.column, name]
            problem = why_implausible(reading, unit)
            if problem:
                self._reject(problem, source, cell)
                continue
            conversion = unit.size / standard_unit(name, system).size
            readings.append(reading._replace(value=reading.value * conversion))
            self.read_as(source.column, f"{_RELATION.get(quantity, '')}{name} ({unit.name})")
        depths = self.stratum_depths
        readings.sort(key=lambda reading: depths.get(reading.specimen.stratum, math.inf))
        return readings, system

    def columns(self) -> tuple[str, ...]:
        """What each heading was read as."""
        return tuple(self._columns)

    def skipped(self) -> tuple[Skipped, ...]:
        return tuple(
            Skipped(str(reason), len(positions), tuple(positions[:_MOST_POSITIONS]))
            for reason, positions in self._skips.items()
        )

    def warnings(self) -> list[str]:
        left_out = [findings.left_out(reason, where) for reason, where in self._skips.items()]
        return [*self._warnings, *left_out, *self._notes.warnings()]
