"""`slopecal export`: the factors of a stored sweep, for a spreadsheet."""

from pathlib import Path
from typing import Annotated

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command


def export(
    folder: options.SweepFolder,
    out: Annotated[
        Path | None, option("FILE", "A .csv or .xlsx file; DIR/factors.csv by default.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a sweep's factors as CSV or as a workbook."""
    with command(as_json, compiles=False) as reply:
        from slopecal.calibration.results.reading import load_factors
        from slopecal.files.factors import export_factors

        calibration = load_factors(folder)
        out = out or options.sweep_folder(folder) / "factors.csv"
        file = export_factors(calibration, out)
        rows = len(calibration.table)
        reply.show({"rows": rows, "files": [file]}, [f"Wrote {rows:,} rows to {out}"])
