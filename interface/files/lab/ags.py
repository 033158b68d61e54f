"""Read the strengths and densities of an AGS4 file."""

import re

from slopecal.calibration.site.readings import Specimen
from slopecal.files.lab import findings
from slopecal.files.lab.entries import Source
from slopecal.files.lab.geology import Geology
from slopecal.files.lab.headings import Heading
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.phrases import unit_of
from slopecal.files.lab.records import (
    NO_GROUP,
    AgsGroup,
    Record,
    depth_of,
    parse_groups,
    position_of,
)
from slopecal.files.lab.vocabulary import (
    FALL_CONE,
    PENETROMETER,
    SHEAR_BOX,
    UNCONFINED,
    UNDRAINED_TRIAXIAL,
)
from slopecal.files.sheets.numbers import Notation
from slopecal.stability.model.inputs import InputError

#: The groups that are read, and the test that each reports.
_TEST_OF_GROUP = {
    "SHBG": SHEAR_BOX,
    "SHBT": SHEAR_BOX,
    "TREG": "effective triaxial",
    "TRET": "effective triaxial",
    "TRIT": UNDRAINED_TRIAXIAL,
    "LUCT": UNCONFINED,
    "LVAN": "laboratory vane",
    "IVAN": "field vane",
    "LPEN": PENETROMETER,
    "LFCN": FALL_CONE,
    "LDEN": "density",
    "IDEN": "field density",
}
_RESIDUAL = frozenset({"residual"})
#: Each kind of result, and the fields that hold it.
_FIELDS = {
    Heading("cohesion"): "SHBG_PCOH TREG_COH",
    Heading("friction_angle"): "SHBG_PHI TREG_PHI",
    Heading("cohesion", _RESIDUAL): "SHBG_RCOH",
    Heading("friction_angle", _RESIDUAL): "SHBG_RPHI",
    Heading("normal_stress"): "SHBT_NORM",
    Heading("shear_stress"): "SHBT_PEAK",
    Heading("shear_stress", _RESIDUAL): "SHBT_RES",
    Heading("su"): "TRIT_CU LVAN_VNPK IVAN_IVAN LPEN_PPEN LFCN_FCPK",
    Heading("su", _RESIDUAL): "LVAN_VNRM IVAN_IVAR LFCN_FCRM",
    Heading("qu"): "LUCT_UCS",
    Heading("unit_weight"): "LDEN_BDEN IDEN_IDEN SHBT_BDEN TRET_BDEN TRIT_BDEN LUCT_BDEN",
}
_HEADING_OF_FIELD = {
    field: heading for heading, fields in _FIELDS.items() for field in fields.split()
}
#: The groups that state the condition of their samples.
_GROUPS_WITH_CONDITION = ("SHBG", "TREG", "TRIG")
_REMOULDED = re.compile("(?i)remou?ld|recompact")


def read_ags(text: str, strata: str | None, ledger: Ledger) -> None:
    """Enter every result of an AGS4 file in the ledger."""
    groups = parse_groups(text, ledger)
    geology = Geology(groups, strata, ledger)
    ledger.stratum_depths = geology.mean_depths()
    reader = _GroupReader(geology, ledger)
    for name in _TEST_OF_GROUP:
        reader.read(name, groups.get(name, NO_GROUP))
    _note_remoulded(groups, ledger)
    used = {*_TEST_OF_GROUP, "GEOL", "ABBR"}
    unused = [name for name in groups if name not in used]
    if unused:
        ledger.unused.append(f"groups {', '.join(unused)}")


class _GroupReader:
    """Reads groups of results. One test of one sample may be spread over two groups."""

    def __init__(self, geology: Geology, ledger: Ledger) -> None:
        self._geology = geology
        self._ledger = ledger
        self._specimens: dict[tuple[str, str], Specimen] = {}

    def read(self, name: str, group: AgsGroup) -> None:
        headings = _result_headings(name, group.units)
        cells = (record[field] for record in group.records for field in headings)
        notation = Notation.of(cells, semicolons=False)
        for record in group.records:
            position = position_of(record)
            filled = [field for field in headings if record[field]]
            if not filled:
                self._ledger.skip(findings.skipped_empty_rows(name), position)
                continue
            specimen = self._specimen(record, name)
            for field in filled:
                heading = headings[field]._replace(point=position)
                source = Source(position, field)
                self._ledger.take(record[field], heading, specimen, source, notation)

    def _specimen(self, record: Record, group: str) -> Specimen:
        """All the records of one sample and test take the stratum of the first."""
        test = _TEST_OF_GROUP[group]
        sample = _sample_name(record, group)
        if (test, sample) not in self._specimens:
            stratum = self._geology.stratum_of(record, group)
            self._specimens[test, sample] = Specimen(stratum, test, sample)
        return self._specimens[test, sample]


def _result_headings(group: str, units: Record) -> dict[str, Heading]:
    """The meaning and unit of each of a group's fields that holds a result."""
    headings = {}
    for field, unit_text in units.items():
        if field in _HEADING_OF_FIELD and field.startswith(group):
            unit = unit_of(unit_text)
            if unit_text and not unit:
                problem = f"the unit {unit_text!r} is not known; use kPa, Mg/m3 or deg"
                raise InputError(problem, field)
            headings[field] = _HEADING_OF_FIELD[field]._replace(unit=unit)
    return headings


def _sample_name(record: Record, group: str) -> str:
    """A name such as "BH1 U 4 at 2.5". A field test's readings at one depth are one sample."""
    depth = depth_of(record, "SAMP_TOP", f"{group}_DPTH")
    if depth is None and not (record.get("SAMP_REF") or record.get("SAMP_ID")):
        return position_of(record)
    parts = [record.get(field, "") for field in ("LOCA_ID", "SAMP_TYPE", "SAMP_REF", "SAMP_ID")]
    if depth is not None:
        parts.append(f"at {depth:g}")
    return " ".join(filter(None, parts))


def _note_remoulded(groups: dict[str, AgsGroup], ledger: Ledger) -> None:
    for name in _GROUPS_WITH_CONDITION:
        for record in groups.get(name, NO_GROUP).records:
            if _REMOULDED.match(record.get(f"{name}_COND", "")):
                ledger.note(findings.remoulded_samples(name), _sample_name(record, name))
