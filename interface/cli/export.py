"""slopecal export."""

from pathlib import Path
from typing import Annotated

import typer

from slopecal.cli import options
from slopecal.cli.output import command


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a sweep.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .csv or .xlsx file; DIR/factors.csv by default."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a sweep's factors as CSV or as a workbook."""
    with command(json, compiles=False) as reply:
        from slopecal.calibration.results.reading import load_factors
        from slopecal.files.factors import export_factors

        found = load_factors(folder)
        out = out or (folder.parent if folder.is_file() else folder) / "factors.csv"
        rows = len(found.table)
        reply.give(
            {"rows": rows, "files": [export_factors(found, out)]}, [f"Wrote {rows:,} rows to {out}"]
        )
