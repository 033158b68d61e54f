"""Read an AGS4 file: strengths and densities, with strata assigned by depth."""

import csv
import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from slopecal.calibration.site.groups import Specimen
from slopecal.files.lab.headings import SHEAR_BOX, UNCONFINED, UNDRAINED_TRIAXIAL, Heading, unit_of
from slopecal.files.lab.ledger import UNASSIGNED, Ledger, Source
from slopecal.files.lab.numbers import Notation
from slopecal.stability.model.inputs import InputError

_TESTS = {
    "SHBG": SHEAR_BOX,
    "SHBT": SHEAR_BOX,
    "TREG": "effective triaxial",
    "TRET": "effective triaxial",
    "TRIT": UNDRAINED_TRIAXIAL,
    "LUCT": UNCONFINED,
    "LVAN": "laboratory vane",
    "IVAN": "field vane",
    "LPEN": "penetrometer",
    "LFCN": "fall cone",
    "LDEN": "density",
    "IDEN": "field density",
}
_RESIDUAL = frozenset({"residual"})
_FIELDS = {
    name: head
    for names, head in {
        "SHBG_PCOH TREG_COH": Heading("cohesion"),
        "SHBG_PHI TREG_PHI": Heading("friction_angle"),
        "SHBG_RCOH": Heading("cohesion", _RESIDUAL),
        "SHBG_RPHI": Heading("friction_angle", _RESIDUAL),
        "SHBT_NORM": Heading("normal_stress"),
        "SHBT_PEAK": Heading("shear_stress"),
        "SHBT_RES": Heading("shear_stress", _RESIDUAL),
        "TRIT_CU LVAN_VNPK IVAN_IVAN LPEN_PPEN LFCN_FCPK": Heading("su"),
        "LVAN_VNRM IVAN_IVAR LFCN_FCRM": Heading("su", _RESIDUAL),
        "LUCT_UCS": Heading("qu"),
        "LDEN_BDEN IDEN_IDEN SHBT_BDEN TRET_BDEN TRIT_BDEN LUCT_BDEN": Heading("unit_weight"),
    }.items()
    for name in names.split()
}
_STRATUM_FIELDS = ("GEOL_GEOL", "GEOL_FORM", "GEOL_LEG", "GEOL_GEO2", "GEOL_DESC")
_DESCRIPTOR = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)

_Record = dict[str, str]


class _Group(NamedTuple):
    units: _Record
    records: list[_Record]


def is_ags(text: str) -> bool:
    head = text[:20_000]
    if re.search(r'^"\*\*[A-Z]{4}"', head, re.MULTILINE):
        raise InputError("is AGS 3; ask the laboratory for AGS4, or save its results as CSV")
    return all(re.search(rf'(?im)^ *"?{word}"? *,', head) for word in ("GROUP", "HEADING"))


def read_ags(text: str, strata: str | None, ledger: Ledger) -> None:
    groups = _parse(text, ledger)
    geology = _Geology(groups, strata, ledger)
    # The specimens of one sample share the stratum of the first.
    seen: dict[tuple[str, str], Specimen] = {}
    for name, test in _TESTS.items():
        units, records = groups.get(name, _Group({}, []))
        heads = dict(_heads(units, name))
        notation = Notation.of((r[field] for r in records for field in heads), semicolons=False)
        for record in records:
            place, sample = f"line {record['line_number']}", _sample(record, name)
            if not any(record[field] for field in heads):
                ledger.skip(f"{name} rows with no result", place)
                continue
            if (test, sample) not in seen:
                seen[test, sample] = Specimen(geology.stratum(record, name, place), test, sample)
            for field, head in heads.items():
                if record[field]:
                    where = Source(place, field)
                    head = head._replace(point=place)
                    ledger.take(record[field], head, seen[test, sample], where, notation)
    _note_remoulded(groups, ledger)
    used = {*_TESTS, "GEOL", "ABBR"}
    if others := [name for name in groups if name not in used]:
        ledger.unused.append(f"groups {', '.join(others)}")


def _parse(text: str, ledger: Ledger) -> dict[str, _Group]:
    try:
        from python_ags4 import AGS4
    except ImportError:
        raise InputError(
            'is an AGS4 file, which needs the lab extra; run: pip install "slopecal[lab]"'
        ) from None
    logger = logging.getLogger("python_ags4")
    if not logger.handlers:  # or it prints each error that it also raises
        logger.addHandler(logging.NullHandler())
    try:
        lines = io.StringIO("".join(_tidy_lines(text, ledger)))
        tables, _, _ = AGS4.AGS4_to_dict(lines, get_line_numbers=True)
    except AGS4.AGS4Error as error:
        raise InputError(f"is not valid AGS4: {error} Correct that line.") from None
    except (KeyError, IndexError, csv.Error):
        remedy = "check that each GROUP line is followed by one HEADING line"
        raise InputError(f"is not valid AGS4; {remedy}") from None
    groups = {}
    for name, table in tables.items():
        fields = [key if key == "line_number" else key.strip().upper() for key in table]
        if len({len(column) for column in table.values()}) > 1:
            raise InputError(f"is not valid AGS4: {name} has two HEADING lines; remove one")
        rows = [
            dict(zip(fields, (str(cell).strip() for cell in row), strict=True))
            for row in zip(*table.values(), strict=True)
        ]
        units = next((row for row in rows if row["HEADING"] == "UNIT"), dict.fromkeys(fields, ""))
        groups[name.strip().upper()] = _Group(units, [r for r in rows if r["HEADING"] == "DATA"])
    return groups


def _tidy_lines(text: str, ledger: Ledger) -> Iterator[str]:
    """The library ends a group at an empty line, and passes over a faulty one in silence."""
    for number, line in enumerate(text.split("\n"), 1):
        if start := _DESCRIPTOR.match(line):
            yield f'"{start[1].upper()}",{line[start.end() :].strip()}\n'
            continue
        if line.strip(' \t,"'):
            ledger.skip("lines that are not AGS4", f"line {number}")
        yield "-\n"


def _heads(units: _Record, group: str) -> Iterator[tuple[str, Heading]]:
    for field, text in units.items():
        if field in _FIELDS and field.startswith(group):
            if text and not unit_of(text):
                raise InputError(f"the unit {text!r} is not known; use kPa, Mg/m3 or deg", field)
            yield field, _FIELDS[field]._replace(unit=unit_of(text))


def _depth(record: _Record, *fields: str) -> float | None:
    for field in fields:
        if re.fullmatch(r"-?\d*[.,]?\d+", text := record.get(field, "")):
            return float(text.replace(",", "."))
    return None


def _sample(record: _Record, group: str) -> str:
    """A field test's readings at one depth count as one sample."""
    depth = _depth(record, "SAMP_TOP", f"{group}_DPTH")
    parts = [record.get(field, "") for field in ("LOCA_ID", "SAMP_TYPE", "SAMP_REF", "SAMP_ID")]
    if depth is None and not any(parts[2:]):
        return f"line {record['line_number']}"
    return " ".join(filter(None, [*parts, "" if depth is None else f"at {depth:g}"]))


def _note_remoulded(groups: dict[str, _Group], ledger: Ledger) -> None:
    for name in ("SHBG", "TREG", "TRIG"):
        for record in groups[name].records if name in groups else ():
            if re.match("(?i)remou?ld|recompact", record.get(f"{name}_COND", "")):
                what = f"Remoulded samples in {name}, which may differ from the soil in place"
                ledger.note(what, _sample(record, name))


class _Geology:
    """The strata of each hole, from GEOL, with codes spelt out from ABBR."""

    def __init__(self, groups: dict[str, _Group], strata: str | None, ledger: Ledger) -> None:
        self.ledger = ledger
        units, records = groups.get("GEOL", _Group({}, []))
        if strata and strata.upper() not in units:
            known = ", ".join(field for field in _STRATUM_FIELDS if field in units) or "--pool"
            raise InputError(f"GEOL has no field {strata!r} for --strata; use {known}")
        fields = (strata.upper(),) if strata else _STRATUM_FIELDS
        codes = {
            (r.get("ABBR_HDNG"), r.get("ABBR_CODE")): r.get("ABBR_DESC")
            for r in groups.get("ABBR", _Group({}, [])).records
        }
        self.holes: dict[str, list[tuple[float, float, str, str]]] = defaultdict(list)
        middles = defaultdict(list)
        for record in records:
            top, base = _depth(record, "GEOL_TOP"), _depth(record, "GEOL_BASE")
            field = next((field for field in fields if record.get(field)), None)
            if field and top is not None and base is not None:
                name = codes.get((field, record[field])) or record[field]
                self.holes[record.get("LOCA_ID", "")].append((top, base, name, field))
                middles[name].append((top + base) / 2)
        ledger.depths = {name: fmean(depths) for name, depths in middles.items()}

    def stratum(self, record: _Record, group: str, place: str) -> str:
        """A depth on a boundary belongs to the stratum below, if there is one."""
        depth = _depth(record, "SPEC_DPTH", "SAMP_TOP", f"{group}_DPTH")
        hole = self.holes.get(record.get("LOCA_ID", ""), [])
        around = [s for s in hole if depth is not None and s[0] <= depth <= s[1]]
        if not around:
            self.ledger.note(f"Samples in no GEOL stratum, grouped as {UNASSIGNED!r}", place)
            return UNASSIGNED
        *_, name, field = max(around)
        self.ledger.columns[f"{field} as stratum"] = None
        return name
