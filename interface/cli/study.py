"""`slopecal study`: F, beta and pf against one input."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command, table_lines
from slopecal.cli.progress import progress_bar
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.reliability.slopes.study import Study


def study(
    slope: options.SlopeFile,
    vary: Annotated[
        str,
        option("NAME", "The input, such as fill.cohesion, fill.cohesion.cov or geometry.height."),
    ],
    values: Annotated[str, option("LIST", 'Its values: "5 10 20", or FIRST:LAST:COUNT.')],
    hazard: Annotated[
        Path | None,
        option("FILE", "Find the yearly pf: a CSV or xlsx of value and annual_exceedance."),
    ] = None,
    via: options.Via = "mc",
    method: options.Method = "spencer",
    surface: options.SurfaceScope = None,
    circle: options.CircleOption = None,
    noncircular: options.Noncircular = False,
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[Path | None, option("DIR", "Write the table and its plot here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Vary one input, and tabulate F, beta and pf."""
    with command(as_json) as reply:
        from slopecal.files.hazard_file import load_hazard
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope
        from slopecal.reliability.slopes.study import parametric_study

        model = load_slope(slope)
        curve = load_hazard(hazard) if hazard else None
        parsed_values = _parse_values(values)
        with naming(slope), progress_bar("values") as progress:
            result = parametric_study(
                model,
                vary,
                parsed_values,
                hazard=curve,
                progress=progress,
                via=via,
                method=method,
                surface=surface,
                circle=circle,
                noncircular=noncircular,
                circles_only=circles_only,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        lines = [*_lines(result), *_annual_lines(result)]
        files = []
        if out:
            files = _write_files(result, out)
            lines.append(f"Wrote {len(files)} files to {out}")
        record = {
            "name": vary,
            "points": result.rows,
            "annual_pf": result.annual_pf,
            "annual_pf_interval": result.annual.interval if result.annual else None,
            "files": files,
        }
        reply.show(record, lines, result.warnings)


def _annual_lines(result: "Study") -> list[str]:
    if result.annual is None:
        return []
    line = f"Annual probability of failure: {shown(result.annual_pf, '.3g')}"
    if result.annual.interval:
        low, high = result.annual.interval
        line += f" ({low:.3g} to {high:.3g}, from the values' 95 % intervals)"
    return [line]


def _write_files(result: "Study", out: Path) -> list[Path]:
    from slopecal.files.tables import write_table
    from slopecal.plots.figures import draw

    rows = result.rows
    table = {column: [row[column] for row in rows] for column in rows[0]}
    return [write_table(table, out / "study.csv"), *draw(result, out)]


def _lines(result: "Study") -> list[str]:
    """The table. Where other shapes matter their pf comes first, and the rest is of circles."""
    header = [result.name, "F", "beta", "pf", "95 % low", "95 % high"]
    table = [_table_row(row) for row in result.rows]
    on_any_shape = [row["noncircular_pf"] for row in result.rows]
    if any(pf is not None for pf in on_any_shape):
        header[1:4] = ["pf, any shape", "F, circles", "beta, circles", "pf, circles"]
        for cells, pf in zip(table, on_any_shape, strict=True):
            cells.insert(1, shown(pf or None, ".3g"))
    return table_lines(header, table)


def _table_row(row: dict[str, Any]) -> list[str]:
    return [
        f"{row['value']:g}",
        shown(row["factor_of_safety"]),
        shown(row["beta"]),
        shown(row["pf"] or None, ".3g"),  # where no sample failed, only the interval means anything
        shown(row["pf_low"], ".3g"),
        shown(row["pf_high"], ".3g"),
    ]


def _parse_values(text: str) -> list[float | str]:
    """The items of a list, as text, or the numbers of a range FIRST:LAST:COUNT."""
    has_slope_ratios = "H" in text.upper()  # "2H:1V 3H:1V" has two colons too
    if text.count(":") != 2 or has_slope_ratios:
        return list(options.split_list(text))
    first, last, count = _parse_range(text)
    values = (first + (last - first) * step / (count - 1) for step in range(count))
    return [float(f"{value:.12g}") for value in values]  # 0.3, and not 0.30000000000000004


def _parse_range(text: str) -> tuple[float, float, int]:
    from slopecal.reliability.slopes.study import MOST_VALUES
    from slopecal.stability.model.inputs import InputError

    first, last, count = text.split(":")
    try:
        if 2 <= int(count) <= MOST_VALUES:
            return float(first), float(last), int(count)
    except ValueError:
        pass
    raise InputError(f"must be FIRST:LAST:COUNT, with a count from 2 to {MOST_VALUES}", "values")
