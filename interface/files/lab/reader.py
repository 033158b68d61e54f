"""Laboratory files: CSV, xlsx or AGS4, told apart by their content."""

from dataclasses import replace
from pathlib import Path

from slopecal.calibration.site.groups import Reading, SiteData, summarise
from slopecal.calibration.site.statistics import DesignBasis
from slopecal.files.lab.ags import is_ags, read_ags
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.rows import read_sheets
from slopecal.files.lab.sheets import csv_sheet, workbook_sheets
from slopecal.files.text import decode, read_bytes
from slopecal.files.toml import naming
from slopecal.stability.model.inputs import InputError, choose

MOST_MEGABYTES = 50
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def site_data(
    path: Path | str,
    pool: bool = False,
    *,
    units: str | None = None,
    design: DesignBasis | None = None,
    strata: str | None = None,
    limits: str | None = None,
    encoding: str | None = None,
) -> SiteData:
    """Statistics of a laboratory file by stratum and test or, with `pool`, by test alone.

    `units` ("si" or "us") are those of the results, and of a file that states none. `strata`
    names the column, or the GEOL field, that holds the stratum. `limits` says whether a value
    such as "<5" is taken at its limit ("use") or left out ("skip"). `encoding` is that of a text
    file in a code page other than Windows-1252.
    """
    units = None if units is None else choose(units, ("si", "us"), "units")
    limits = None if limits is None else choose(limits, ("use", "skip"), "limits")
    with naming(path):
        ledger = _read(read_bytes(Path(path), MOST_MEGABYTES), strata, limits, encoding)
        readings, units = ledger.readings(units)
        readings = _with_unit_weight(readings, ledger)
        data = summarise(readings, units, pool, design or DesignBasis())
        cautions = (*ledger.cautions(), *data.warnings)
        if not data.groups and not data.other_groups:
            unused = [f"Not used: {'; '.join(ledger.unused)}."] if ledger.unused else []
            why = " ".join([*cautions[:3], *unused])
            raise InputError(
                f"holds no strength or unit weight; is it the right file? {why}".strip()
            )
    return replace(
        data,
        warnings=cautions,
        columns=tuple(ledger.columns),
        unused=tuple(dict.fromkeys(ledger.unused)),
        skipped=ledger.skipped(),
    )


def _read(content: bytes, strata: str | None, limits: str | None, encoding: str | None) -> Ledger:
    ledger = Ledger(limits, strict=True)
    if content.startswith(_OLD_OFFICE):
        raise InputError("is an xls workbook, or has a password; save it as plain xlsx or CSV")
    if content.startswith(_ZIP):
        read_sheets(workbook_sheets(content, ledger), strata, ledger)
    elif is_ags(text := decode(content, encoding)):
        # An AGS4 file is the laboratory's record, which its reader should not have to edit.
        ledger = Ledger(limits or "use", strict=False)
        read_ags(text, strata, ledger)
    else:
        read_sheets([csv_sheet(text)], strata, ledger)
    return ledger


def _with_unit_weight(readings: list[Reading], ledger: Ledger) -> list[Reading]:
    """Saturated unit weights serve as the unit weight of a stratum that has no other."""
    weighed = {r.specimen.stratum for r in readings if r.property == "unit_weight"}
    kept = []
    for reading in readings:
        stratum = reading.specimen.stratum
        if reading.property == "saturated_unit_weight" and stratum not in weighed:
            ledger.note(
                "Strata whose unit_weight is the saturated one, for want of another", stratum
            )
            reading = reading._replace(property="unit_weight")
        kept.append(reading)
    return kept
