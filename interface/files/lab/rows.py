"""Read the rows of one table: which specimen each result belongs to, and what it measures."""

import re
from collections import Counter
from typing import NamedTuple

from slopecal.calibration.site.properties import is_point_stress
from slopecal.calibration.site.readings import Specimen
from slopecal.files.lab import findings
from slopecal.files.lab.columns import Table
from slopecal.files.lab.entries import Source
from slopecal.files.lab.headings import (
    Heading,
    is_superseded,
    parse_heading,
    parse_test,
    says_undrained,
)
from slopecal.files.lab.labels import LabelReader, Labels, Spellings, rows_without_summaries
from slopecal.files.lab.ledger import LONGEST_QUOTED, UNASSIGNED, Ledger
from slopecal.files.lab.phrases import parse_phrase, unit_of
from slopecal.files.lab.vocabulary import (
    CU_TESTS,
    PENETROMETER,
    RING_SHEAR,
    SHEAR_BOX,
    UNCONFINED,
    UNDRAINED_TESTS,
)
from slopecal.files.sheets.numbers import UNCOMPUTED, Cell, is_absent, split_number
from slopecal.files.sheets.sheet import Row
from slopecal.stability.model.inputs import InputError

#: The test of a result for which the file names none.
UNSPECIFIED = "unspecified"
#: How far a shear test had gone. A strength is at only one of these.
_STAGES = frozenset({"peak", "residual", "softened"})
#: A test that a heading implies, and another that gives the same results, which a row may name.
_MORE_PARTICULAR = ((UNCONFINED, PENETROMETER), (SHEAR_BOX, RING_SHEAR))


class _Result(NamedTuple):
    """A cell that is not empty, with the text that heads it and what that text means."""

    column: str
    heading: Heading
    cell: Cell


class TableReader:
    """Enters one table's results in the ledger. `default_stratum` is for rows that name none."""

    def __init__(
        self, table: Table, default_stratum: str, spellings: Spellings, ledger: Ledger
    ) -> None:
        self._table = table
        self._default_stratum = default_stratum
        self._spellings = spellings
        self._ledger = ledger
        self._notation = table.sheet.notation(table.rows)
        self._stresses_seen: Counter[tuple[Specimen, str, bool]] = Counter()

    def read(self) -> None:
        table = self._table
        rows = rows_without_summaries(table, self._ledger)
        label_reader = LabelReader(table, rows, self._ledger)
        names_samples = table.names_samples
        has_row_per_property = table.is_long and names_samples
        cells_above: list[Cell] = []
        for row in rows:
            position = table.sheet.position(row)
            results = self._results(row, position)
            has_point = any(is_point_stress(result.heading.quantity) for result in results)
            labels = label_reader.read(row, may_continue=has_point or has_row_per_property)
            cells = [result.cell for result in results]
            if len(cells) > 1 and cells == cells_above and not names_samples:
                self._ledger.note(findings.repeated_rows(), position)
            cells_above = cells
            for result in results:
                self._enter(result, row, labels, position)

    def _results(self, row: Row, position: str) -> list[_Result]:
        """The results in a row. If there are none, the row is recorded as left out."""
        table = self._table
        results = [
            _Result(table.headings[column], heading, row.cell(column))
            for column, heading in table.results.items()
            if row.cell(column) != ""
        ]
        if table.is_long and row.cell(table.roles["value"]) != "":
            value_column = table.roles["value"]
            name = row.text(table.roles["property"])
            heading = parse_heading(name)
            if heading is None:
                self._ledger.skip(findings.skipped_other_property(name[:LONGEST_QUOTED]), position)
                return []
            unit = heading.unit or parse_phrase(table.headings[value_column]).unit
            results.append(_Result(name, heading._replace(unit=unit), row.cell(value_column)))
        if not results or self._is_remark(row):
            self._ledger.skip(findings.skipped_empty_rows(), position)
            return []
        in_row = [(result.heading, result.cell) for result in results]
        return [result for result in results if not is_superseded(result.heading, in_row)]

    def _is_remark(self, row: Row) -> bool:
        """Whether a row of a table with several columns has only some words in its first."""
        if len(self._table.headings) == 1 or any(cell != "" for cell in row.cells[1:]):
            return False
        return row.cell(0) not in ("", UNCOMPUTED) and not split_number(row.text(0))

    def _enter(self, result: _Result, row: Row, labels: Labels, position: str) -> None:
        """Complete a result's heading from the rest of its row, and enter it in the ledger."""
        row_test, test_qualifiers = parse_test(labels["test"])
        heading = self._with_qualifiers(result.heading, row, test_qualifiers)
        is_point = is_point_stress(heading.quantity)
        specimen = Specimen(
            stratum=self._stratum(labels, position),
            test=self._test(heading, row_test, is_point),
            sample=self._sample(labels, position, is_point),
        )
        heading = self._with_unit(heading, row, position)
        if is_point:
            heading = self._with_point(heading, specimen, position)
        elif self._is_su(heading, row, specimen.test):
            self._ledger.note(findings.cohesion_taken_as_su(), position)
            heading = heading._replace(quantity="su")
        elif _may_be_total_stress(heading, specimen.test):
            self._ledger.note(findings.effective_stress_assumed(), position)
        source = Source(position, result.column)
        self._ledger.take(result.cell, heading, specimen, source, self._notation)

    # The specimen

    def _stratum(self, labels: Labels, position: str) -> str:
        stratum = self._spellings.first("stratum", labels["stratum"]) or self._default_stratum
        if stratum == UNASSIGNED:
            self._ledger.note(findings.rows_without_stratum(UNASSIGNED), position)
        return stratum

    def _test(self, heading: Heading, row_test: str, is_point: bool) -> str:
        """The test that the heading names, or else the row, or else the sheet's name."""
        if (heading.test, row_test) in _MORE_PARTICULAR:
            test = row_test
        else:
            test = heading.test or row_test or parse_phrase(self._table.sheet.name).test
        if not test:
            test = SHEAR_BOX if is_point else UNSPECIFIED
        return self._spellings.first("test", test)

    def _sample(self, labels: Labels, position: str, is_point: bool) -> str:
        """The sample's name, as in "BH1 S3 at 4.5". A row with no name is a sample by itself."""
        location = labels["location"]
        depth = labels["depth"]
        is_located = bool(location and depth)
        # An id may number the specimens of one sample, so a location and a depth outrank it.
        name = labels["sample"] if is_located else labels["sample"] or labels["id"]
        if name or is_located:
            parts = (location, name, f"at {depth}" if depth else "")
            return self._spellings.first("sample", " ".join(filter(None, parts)))
        if not is_point:
            return position
        self._ledger.note(findings.unnamed_shear_points(), position)
        return f"{location} {depth}".strip() or "unnamed"

    # What the row adds to the heading

    def _with_qualifiers(self, heading: Heading, row: Row, of_test: frozenset[str]) -> Heading:
        """Add the kind of strength that the test, the row or the sheet's name states."""
        table = self._table
        in_row = (table.kinds(column, row.text(column)) for column in table.kind_columns)
        added = of_test.union(table.qualifiers, *in_row)
        if heading.quantity == "unit_weight":
            added &= {"remoulded"}
        if heading.qualifiers & _STAGES:  # a heading that names its own stage outranks the row
            added -= _STAGES
        return heading.qualified(*added)

    def _with_unit(self, heading: Heading, row: Row, position: str) -> Heading:
        """Add the unit from a column of units. In a wide table, that is the unit of stress."""
        text = row.text(self._table.roles.get("units"))
        if not text or is_absent(text) or heading.unit or heading.quantity == "tan_phi":
            return heading
        unit = unit_of(text)
        if unit is None:
            raise InputError(
                f"the unit {text[:LONGEST_QUOTED]!r} is not known; use kPa, psf, kN/m3, pcf or deg",
                position,
            )
        is_stress = heading.quantity not in ("friction_angle", "unit_weight")
        if self._table.is_long or (is_stress and unit.dimension == "stress"):
            return heading._replace(unit=unit)
        return heading

    def _with_point(self, heading: Heading, specimen: Specimen, position: str) -> Heading:
        """Name the point of a normal or shear stress, so that the two can be paired.

        In a wide table a pair shares a row. In a long one, a specimen's nth normal stress goes
        with its nth shear stress.
        """
        if not self._table.is_long:
            return heading._replace(point=f"{position} {heading.point}")
        key = (specimen, heading.quantity, "residual" in heading.qualifiers)
        self._stresses_seen[key] += 1
        return heading._replace(point=f"{self._stresses_seen[key]} {heading.point}")

    def _is_su(self, heading: Heading, row: Row, test: str) -> bool:
        """Whether this is the cohesion of an undrained test whose row shows no friction."""
        if heading.quantity != "cohesion":
            return False
        is_marked_undrained = says_undrained(heading.qualifiers) and test not in CU_TESTS
        if not (is_marked_undrained or test in UNDRAINED_TESTS):
            return False
        angles = (
            row.text(column)
            for column, other in self._table.results.items()
            if other.quantity == "friction_angle"
        )
        return not any(re.search("[1-9]", angle) for angle in angles)


def _may_be_total_stress(heading: Heading, test: str) -> bool:
    """Whether this is a CU triaxial angle that does not say if it is effective or total."""
    if heading.quantity != "friction_angle" or test not in CU_TESTS:
        return False
    return not heading.qualifiers & {"effective", "total", "undrained"}
