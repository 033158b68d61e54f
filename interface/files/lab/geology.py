"""The strata of an AGS file, and which of them each sample lies in."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from slopecal.files.lab import findings
from slopecal.files.lab.dictionary import STRATUM_FIELDS
from slopecal.files.lab.ledger import UNASSIGNED, Ledger
from slopecal.files.lab.records import AgsGroup, Record, depth_of
from slopecal.files.sheets.numbers import is_absent
from slopecal.stability.model.inputs import InputError


class Abbreviations:
    """The meanings of a file's codes, from ABBR."""

    def __init__(self, abbr: AgsGroup) -> None:
        self._meanings = {
            (record.get("ABBR_HDNG"), record.get("ABBR_CODE")): record.get("ABBR_DESC")
            for record in abbr.records
        }

    def spelt_out(self, field: str, code: str) -> str:
        """The meaning of a code, or else the code. A placeholder such as "-" gives ""."""
        meaning = self._meanings.get((field, code)) or code
        is_placeholder = is_absent(meaning) or not any(map(str.isalnum, code))
        return "" if is_placeholder else meaning


class _Interval(NamedTuple):
    """A stratum in one hole, between two depths, and the field that named it."""

    top: float
    base: float
    stratum: str
    field: str


class Geology:
    """The strata of each hole, from GEOL, with codes spelt out from ABBR.

    `strata` is the field that the user gave for the stratum, if any.
    """

    def __init__(
        self, geol: AgsGroup, abbreviations: Abbreviations, strata: str | None, ledger: Ledger
    ) -> None:
        self._ledger = ledger
        self._holes: dict[str, list[_Interval]] = defaultdict(list)
        self._mid_depths: dict[str, list[float]] = defaultdict(list)
        name_fields = _name_fields(geol, strata)
        for record in geol.records:
            top = depth_of(record, "GEOL_TOP")
            base = depth_of(record, "GEOL_BASE")
            names = {f: abbreviations.spelt_out(f, record.get(f, "")) for f in name_fields}
            field = next(filter(names.get, name_fields), None)
            if field is None or top is None or base is None:
                continue
            stratum = names[field]
            self._holes[record.get("LOCA_ID", "")].append(_Interval(top, base, stratum, field))
            self._mid_depths[stratum].append((top + base) / 2)

    def mean_depths(self) -> dict[str, float]:
        """The mean depth of each stratum's middle, over all the holes."""
        return {stratum: fmean(depths) for stratum, depths in self._mid_depths.items()}

    def stratum_of(self, record: Record, group: str) -> str:
        """The stratum at a specimen's depth. A boundary belongs to the stratum below, if any."""
        depth = depth_of(record, "SPEC_DPTH", "SAMP_TOP", f"{group}_DPTH")
        around = []
        if depth is not None:
            hole = self._holes.get(record.get("LOCA_ID", ""), [])
            around = [interval for interval in hole if interval.top <= depth <= interval.base]
        if not around:
            self._ledger.note(findings.samples_outside_strata(UNASSIGNED), record["position"])
            return UNASSIGNED
        deepest = max(around)
        self._ledger.read_as(deepest.field, "stratum")
        return deepest.stratum


def _name_fields(geol: AgsGroup, strata: str | None) -> tuple[str, ...]:
    if not strata:
        return STRATUM_FIELDS
    if strata.upper() not in geol.fields:
        known = ", ".join(field for field in STRATUM_FIELDS if field in geol.fields) or "--pool"
        raise InputError(f"GEOL has no field {strata!r} for --strata; use {known}")
    return (strata.upper(),)
