"""The strata of an AGS4 file, and which of them each sample lies in."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from slopecal.files.lab import findings
from slopecal.files.lab.ledger import UNASSIGNED, Ledger
from slopecal.files.lab.records import NO_GROUP, AgsGroup, Record, depth_of, position_of
from slopecal.stability.model.inputs import InputError

#: The fields of GEOL that can name a stratum. The first that is filled in is used.
_NAME_FIELDS = ("GEOL_GEOL", "GEOL_FORM", "GEOL_LEG", "GEOL_GEO2", "GEOL_DESC")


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

    def __init__(self, groups: dict[str, AgsGroup], strata: str | None, ledger: Ledger) -> None:
        self._ledger = ledger
        self._holes: dict[str, list[_Interval]] = defaultdict(list)
        self._mid_depths: dict[str, list[float]] = defaultdict(list)
        geol = groups.get("GEOL", NO_GROUP)
        name_fields = _name_fields(geol, strata)
        spelt_out = {
            (record.get("ABBR_HDNG"), record.get("ABBR_CODE")): record.get("ABBR_DESC")
            for record in groups.get("ABBR", NO_GROUP).records
        }
        for record in geol.records:
            top = depth_of(record, "GEOL_TOP")
            base = depth_of(record, "GEOL_BASE")
            field = next((field for field in name_fields if record.get(field)), None)
            if field is None or top is None or base is None:
                continue
            stratum = spelt_out.get((field, record[field])) or record[field]
            self._holes[record.get("LOCA_ID", "")].append(_Interval(top, base, stratum, field))
            self._mid_depths[stratum].append((top + base) / 2)

    def mean_depths(self) -> dict[str, float]:
        """The mean depth of each stratum's middle, over all the holes."""
        return {stratum: fmean(depths) for stratum, depths in self._mid_depths.items()}

    def stratum_of(self, record: Record, group: str) -> str:
        """The stratum at a result's depth. A boundary belongs to the stratum below, if any."""
        depth = depth_of(record, "SPEC_DPTH", "SAMP_TOP", f"{group}_DPTH")
        around = []
        if depth is not None:
            hole = self._holes.get(record.get("LOCA_ID", ""), [])
            around = [interval for interval in hole if interval.top <= depth <= interval.base]
        if not around:
            self._ledger.note(findings.samples_outside_strata(UNASSIGNED), position_of(record))
            return UNASSIGNED
        deepest = max(around)
        self._ledger.read_as(deepest.field, "stratum")
        return deepest.stratum


def _name_fields(geol: AgsGroup, strata: str | None) -> tuple[str, ...]:
    if not strata:
        return _NAME_FIELDS
    if strata.upper() not in geol.units:
        known = ", ".join(field for field in _NAME_FIELDS if field in geol.units) or "--pool"
        raise InputError(f"GEOL has no field {strata!r} for --strata; use {known}")
    return (strata.upper(),)
