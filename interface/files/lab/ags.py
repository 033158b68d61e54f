"""Read the strengths and densities of an AGS file."""

import re
from collections import defaultdict

from slopecal.calibration.site.readings import Specimen
from slopecal.files.lab import findings
from slopecal.files.lab.dictionary import RESULT_GROUPS, RESULTS, is_strength_or_density
from slopecal.files.lab.entries import Source
from slopecal.files.lab.geology import Abbreviations, Geology
from slopecal.files.lab.headings import Heading, field_heading, is_superseded
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.phrases import unit_of
from slopecal.files.lab.records import AgsGroup, Record, depth_of, parse_groups
from slopecal.files.lab.vocabulary import (
    EFFECTIVE_TRIAXIAL,
    REMOULDED,
    RING_SHEAR,
    SHEAR_BOX,
    UNDRAINED_TRIAXIAL,
)
from slopecal.files.sheets.numbers import Notation, is_absent
from slopecal.stability.model.inputs import InputError

#: Groups with a row for each stage, and the group that describes their specimens.
_PARENT_OF = {"SHBT": "SHBG", "TRET": "TREG", "TRIT": "TRIG", "TRIX": "TRIG"}
_RING_SHEAR_TYPE = re.compile(r"(?i)rshear|\bring")


def read_ags(text: str, strata: str | None, ledger: Ledger) -> None:
    """Enter every result of an AGS4 or AGS 3 file in the ledger."""
    groups = parse_groups(text, ledger)
    _check_lines(groups, ledger)
    _record_unused(groups, ledger)
    abbreviations = Abbreviations(groups["ABBR"])
    geology = Geology(groups["GEOL"], abbreviations, strata, ledger)
    ledger.stratum_depths = geology.mean_depths()
    for name in RESULT_GROUPS:
        _GroupReader(name, groups, abbreviations, geology, ledger).read()


def _check_lines(groups: dict[str, AgsGroup], ledger: Ledger) -> None:
    for name, group in groups.items():
        for position, problem in group.faults.items():
            if _is_needed(name, group):
                raise InputError(f"{name} {problem}", position)
            ledger.skip(findings.skipped_faulty_lines(name), position)


def _record_unused(groups: dict[str, AgsGroup], ledger: Ledger) -> None:
    """Name the groups that are not read, and every strength or density that is not."""
    unused_groups = [
        name for name, group in groups.items() if not (_is_needed(name, group) or name == "ABBR")
    ]
    unused_fields = [
        field
        for name, group in groups.items()
        for field in group.fields
        if not _is_result(field, name)
        and any(record.get(field) for record in group.records)
        and is_strength_or_density(field, group.units.get(field, ""))
    ]
    if unused_groups:
        ledger.unused.append(f"groups {', '.join(unused_groups)}")
    if unused_fields:
        ledger.unused.append(f"fields {', '.join(unused_fields)}")


def _is_needed(name: str, group: AgsGroup) -> bool:
    """Whether a group gives results, or their specimens or strata. One with no headings may."""
    if name in ("GEOL", *_PARENT_OF.values()):
        return True
    has_results = any(_is_result(field, name) for field in group.fields)
    return has_results or (name in RESULT_GROUPS and not group.fields)


def _is_result(field: str, group: str) -> bool:
    return field in RESULTS and field.startswith(f"{group}_")


class _GroupReader:
    """Enters one group's results in the ledger."""

    def __init__(
        self,
        name: str,
        groups: dict[str, AgsGroup],
        abbreviations: Abbreviations,
        geology: Geology,
        ledger: Ledger,
    ) -> None:
        self._name = name
        self._group = groups[name]
        self._abbreviations = abbreviations
        self._geology = geology
        self._ledger = ledger
        self._fields = [field for field in self._group.fields if _is_result(field, name)]
        cells = (record[field] for record in self._group.records for field in self._fields)
        self._notation = Notation.of(cells, semicolons=False)
        #: The group that gives the type of test and the condition of the specimen.
        self._general = _PARENT_OF.get(name, name)
        self._parents: dict[str, list[Record]] = defaultdict(list)
        for parent in groups[self._general].records if name in _PARENT_OF else []:
            self._parents[_sample_name(parent, name)].append(parent)

    def read(self) -> None:
        for record in self._group.records if self._fields else []:
            if any(record[field] for field in self._fields):
                self._read_record(self._with_parent(record))
            else:
                self._ledger.skip(findings.skipped_empty_rows(self._name), record["position"])

    def _with_parent(self, record: Record) -> Record:
        """A stage's record, with what the record of its specimen adds to it."""
        parents = self._parents.get(_sample_name(record, self._name), [{}])
        same_reference = [p for p in parents if p.get("SPEC_REF") == record.get("SPEC_REF")]
        parents = same_reference or parents
        depth = depth_of(record, "SPEC_DPTH")
        parent = next((p for p in parents if depth_of(p, "SPEC_DPTH") == depth), parents[0])
        return parent | {field: cell for field, cell in record.items() if cell}

    def _read_record(self, record: Record) -> None:
        position = record["position"]
        stratum = self._geology.stratum_of(record, self._name)
        sample = _sample_name(record, self._name)
        filled = filter(record.get, self._fields)
        results = {field: self._heading(field, record) for field in filled}
        row = [(heading, record[field]) for field, heading in results.items()]
        for field, heading in results.items():
            if is_superseded(heading, row):
                continue
            specimen = Specimen(stratum, heading.test, sample)
            source = Source(position, field)
            self._ledger.take(record[field], heading, specimen, source, self._notation)

    def _heading(self, field: str, record: Record) -> Heading:
        """A field's meaning, under the type of test and the condition that its record states."""
        unit_text = self._group.units.get(field, "")
        unit = unit_of(unit_text)
        if unit_text and not (unit or is_absent(unit_text)):
            raise InputError(f"the unit {unit_text!r} is not known; use kPa, Mg/m3 or deg", field)
        heading = field_heading(field)._replace(unit=unit, point=record["position"])
        test_type = self._stated(record, "TYPE")
        if REMOULDED.search(test_type) or REMOULDED.search(self._stated(record, "COND")):
            heading = heading.qualified("remoulded")
        if heading.test == SHEAR_BOX and _RING_SHEAR_TYPE.search(test_type):
            return heading._replace(test=RING_SHEAR)
        if self._name in ("TRIG", "TRIX"):  # AGS 3 has these for every kind of triaxial test
            if re.match(r"(?i)UUM?\b", test_type):
                heading = heading._replace(test=UNDRAINED_TRIAXIAL)
            elif re.match("(?i)C[AI]?[DU]", test_type):
                heading = heading._replace(test=EFFECTIVE_TRIAXIAL)
        if heading.quantity == "su" and re.match("(?i)C[AI]?D", test_type):
            return heading.qualified("drained test")
        return heading

    def _stated(self, record: Record, suffix: str) -> str:
        """The code in the specimen's TYPE or COND field, followed by its meaning."""
        field = f"{self._general}_{suffix}"
        code = record.get(field, "")
        return f"{code} {self._abbreviations.spelt_out(field, code)}"


def _sample_name(record: Record, group: str) -> str:
    """A name such as "BH1 U 4 at 2.5". A field test's readings at one depth are one sample."""
    depth = depth_of(record, "SAMP_TOP", f"{group}_DPTH")
    if depth is None and not (record.get("SAMP_REF") or record.get("SAMP_ID")):
        return record["position"]
    parts = [record.get(field, "") for field in ("LOCA_ID", "SAMP_TYPE", "SAMP_REF", "SAMP_ID")]
    if depth is not None:
        parts.append(f"at {depth:g}")
    return " ".join(filter(None, parts))
