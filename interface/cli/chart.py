"""`slopecal chart`: the design charts of a stored sweep."""

from pathlib import Path
from typing import Annotated

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command


def chart(
    folder: options.SweepFolder,
    out: Annotated[Path | None, option("DIR", "Draw here, not in DIR/charts.")] = None,
    as_json: options.Json = False,
) -> None:
    """Redraw a sweep's design charts from its Parquet alone, finished or not."""
    with command(as_json, compiles=False) as reply:
        from slopecal.calibration.results.reading import load_factors
        from slopecal.plots.figures import draw
        from slopecal.stability.model.inputs import InputError

        out = out or options.sweep_folder(folder) / "charts"
        calibration = load_factors(folder)
        if not len(calibration.table):
            raise InputError("has no finished cells yet; see `slopecal status`", str(folder))
        files = draw(calibration, out)
        reply.show({"files": files}, [f"Wrote {len(files)} files to {out}"])
