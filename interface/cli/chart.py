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
    """Redraw a sweep's design charts from its Parquet alone."""
    with command(json, compiles=False) as reply:
        from slopecal.calibration.store import load_factors
        from slopecal.plots.figures import draw

        out = out or (folder.parent if folder.is_file() else folder) / "charts"
        files = draw(load_factors(folder), out)
        reply.give({"files": files}, [f"Wrote {len(files)} files to {out}"])
