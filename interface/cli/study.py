"""slopecal study."""

from pathlib import Path
from typing import Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import columns, command, number
from slopecal.cli.progress import progress_bar


def study(
    slope: options.SlopeFile,
    vary: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The input, such as fill.cohesion, fill.cohesion.cov or geometry.height.",
        ),
    ],
    values: Annotated[
        str, typer.Option(metavar="LIST", help='Its values: "5 10 20", or FIRST:LAST:COUNT.')
    ],
    via: options.Via = "mc",
    method: options.Method = "spencer",
    surface: options.SurfaceScope = None,
    circle: options.CircleOption = None,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the table and its plot here.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Vary one input, and tabulate F, beta and pf."""
    with command(json) as reply:
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming
        from slopecal.reliability.slopes.study import parametric_study

        model, numbers = load_slope(slope), _parse_values(values)
        with naming(slope), progress_bar("values") as progress:
            found = parametric_study(
                model,
                vary,
                numbers,
                progress=progress,
                via=via,
                method=method,
                surface=surface,
                circle=circle,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        rows, files = found.rows, []
        lines = columns([vary, "F", "beta", "pf", "95 % low", "95 % high"], map(_cells, rows))
        if out:
            from slopecal.files.tables import write_table
            from slopecal.plots.figures import draw

            table = {key: [row[key] for row in rows] for key in rows[0]}
            files = [write_table(table, out / "study.csv"), *draw(found, out)]
            lines.append(f"Wrote {len(files)} files to {out}")
        reply.give({"name": vary, "points": rows, "files": files}, lines, found.warnings)


def _cells(row: dict[str, Any]) -> list[str]:
    pf = "-" if row["pf"] == 0 else number(row["pf"], ".3g")
    bounds = (number(row[key], ".3g") for key in ("pf_low", "pf_high"))
    return [f"{row['value']:g}", number(row["factor_of_safety"]), number(row["beta"]), pf, *bounds]


def _parse_values(text: str) -> list[float | str]:
    from slopecal.reliability.slopes.study import MOST_VALUES
    from slopecal.stability.model.inputs import InputError

    if text.count(":") != 2 or "H" in text.upper():
        return list(options.split_list(text))
    try:
        first, last, count = (
            kind(word) for kind, word in zip((float, float, int), text.split(":"), strict=True)
        )
    except ValueError:
        count = 0
    if not 2 <= count <= MOST_VALUES:
        raise InputError(
            f"must be FIRST:LAST:COUNT, with a count from 2 to {MOST_VALUES}", "values"
        )
    return [float(f"{first + (last - first) * k / (count - 1):.12g}") for k in range(int(count))]
