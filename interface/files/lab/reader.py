"""Read a laboratory file: CSV, a workbook or AGS, told apart by their content."""

from dataclasses import replace
from pathlib import Path

from slopecal.calibration.site.groups import SiteData
from slopecal.calibration.site.readings import Reading
from slopecal.calibration.site.statistics import DesignBasis
from slopecal.calibration.site.summarise import summarise
from slopecal.files.lab import findings
from slopecal.files.lab.ags import read_ags
from slopecal.files.lab.ledger import Ledger
from slopecal.files.lab.records import is_ags
from slopecal.files.lab.spreadsheet import read_tables
from slopecal.files.lab.tables import count_headings
from slopecal.files.paths import naming
from slopecal.files.sheets.delimited import csv_sheet
from slopecal.files.sheets.reader import MOST_MEGABYTES
from slopecal.files.sheets.workbook import is_workbook, workbook_sheets
from slopecal.files.text import decode, read_bytes
from slopecal.stability.model.inputs import InputError, choose

#: How many warnings are quoted to explain why a file gave nothing.
_MOST_WARNINGS_QUOTED = 3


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
    """The statistics of a laboratory file, by stratum, test and property.

    Parameters
    ----------
    path : Path or str
        A CSV file, a workbook (xlsx, xls or ods), or an AGS4 or AGS 3 file.
    pool : bool, default False
        Treat all strata as one, named "all". Tests stay apart.
    units : {"si", "us"}, optional
        The units of the results, and of a file that states none: kPa and kN/m3, or psf and pcf.
        By default those of the file.
    design : DesignBasis, optional
        The averaging and the model error that the design COVs allow for; by default neither.
    strata : str, optional
        The column, or the GEOL field, that names the stratum. By default it is found by its
        heading.
    limits : {"use", "skip"}, optional
        Whether a value such as "<5" is taken at its limit or left out. By default it is an error
        in a CSV file or a workbook, and is used in an AGS file.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Windows-1252, such as "cp1253".

    Returns
    -------
    SiteData
        The statistics, with an account of all that was assumed or left out.

    Raises
    ------
    InputError
        If the file cannot be read, or holds no strength or unit weight. A faulty value is an
        error too, except in an AGS file, where it is left out and counted.

    See Also
    --------
    site_statistics, layers_text

    Examples
    --------
    >>> from slopecal import site_data, write_example
    >>> (path,) = write_example("site_lab")
    >>> group = site_data(path).groups[0]
    >>> group.stratum, group.test, group.property, group.distribution
    ('fill', 'shear box', 'cohesion', 'lognormal')
    """
    if units is not None:
        units = choose(units, ("si", "us"), "units")
    if limits is not None:
        limits = choose(limits, ("use", "skip"), "limits")
    with naming(path):
        ledger = _read(read_bytes(Path(path), MOST_MEGABYTES), strata, limits, encoding)
        readings, units = ledger.readings(units)
        readings = _with_unit_weights(readings, ledger)
        data = summarise(readings, units, pool, design or DesignBasis())
        warnings = (*ledger.warnings(), *data.warnings)
        if not data.groups and not data.other_groups:
            raise InputError(_why_empty(warnings, ledger.unused))
    return replace(
        data,
        warnings=warnings,
        columns=ledger.columns(),
        unused=tuple(dict.fromkeys(ledger.unused)),
        skipped=ledger.skipped(),
    )


def _read(content: bytes, strata: str | None, limits: str | None, encoding: str | None) -> Ledger:
    ledger = Ledger(limits, strict=True)
    if is_workbook(content):
        read_tables(workbook_sheets(content), strata, ledger)
        return ledger
    text = decode(content, encoding)
    if is_ags(text):
        # An AGS file is the laboratory's record, which its reader should not have to edit.
        ledger = Ledger(limits or "use", strict=False)
        read_ags(text, strata, ledger)
    else:
        read_tables([csv_sheet(text, count_headings)], strata, ledger)
    return ledger


def _with_unit_weights(readings: list[Reading], ledger: Ledger) -> list[Reading]:
    """Let saturated unit weights serve as the unit weight of a stratum that has no other."""
    weighed_strata = {
        reading.specimen.stratum for reading in readings if reading.property == "unit_weight"
    }
    completed = []
    for reading in readings:
        stratum = reading.specimen.stratum
        if reading.property == "saturated_unit_weight" and stratum not in weighed_strata:
            ledger.note(findings.saturated_weight_used(), stratum)
            reading = reading._replace(property="unit_weight")
        completed.append(reading)
    return completed


def _why_empty(warnings: tuple[str, ...], unused: list[str]) -> str:
    sentences = ["holds no strength or unit weight; is it the right file?"]
    sentences += warnings[:_MOST_WARNINGS_QUOTED]
    if unused:
        sentences.append(f"Not used: {'; '.join(unused)}.")
    return " ".join(sentences)
