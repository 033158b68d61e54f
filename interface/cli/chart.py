"""slopecal chart."""

from pathlib import Path
from typing import Annotated

import typer

from slopecal.cli import options
from slopecal.cli.output import command


def chart(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a sweep.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw here, not in DIR/charts.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Redraw a sweep's design charts from its Parquet alone, finished or not."""
    with command(json, compiles=False) as reply:
        from slopecal.calibration.results.reading import load_factors
        from slopecal.plots.figures import draw
        from slopecal.stability.model.inputs import InputError

        out = out or (folder.parent if folder.is_file() else folder) / "charts"
        found = load_factors(folder)
        if not len(found.table):
            raise InputError("has no finished cells yet; see `slopecal status`", str(folder))
        files = draw(found, out)
        reply.give({"files": files}, [f"Wrote {len(files)} files to {out}"])
