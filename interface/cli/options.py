"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, help_text: str) -> Any:
    """An option that takes a value, which --help shows as `metavar`."""
    return typer.Option(metavar=metavar, help=help_text)


def whole_number(text: str | int) -> int:
    """Parse a count, which may be written as 1e5."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number such as 100000 or 1e5")


def _require_html(path: Path | None) -> Path | None:
    """Refuse a bad name for a report now, and not after a long job."""
    if path is not None and (path.suffix.lower() not in (".html", ".htm") or path.is_dir()):
        raise typer.BadParameter("must be a file whose name ends in .html")
    return path


Report = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE.html", callback=_require_html, help="Write a page to print and file."
    ),
]
SlopeFile = Annotated[
    Path,
    typer.Argument(metavar="SLOPE", help="A slope file (TOML), or a .slim, .sli or .stix file."),
]
SweepFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a sweep.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of text.")]
Method = Annotated[str, option("M", "spencer, bishop, ordinary, janbu or morgenstern-price.")]
Slices = Annotated[
    int | None, option("N", "Slices to a surface: 50 by default; breaks may add some.")
]
SurfaceScope = Annotated[
    str | None,
    typer.Option(
        "--surface",
        metavar="search|critical",
        help="The whole slope, or the critical surface alone. Sampling searches by default.",
    ),
]
CircleOption = Annotated[
    tuple[float, float, float] | None,
    typer.Option("--circle", metavar="XC YC R", help="Use this circle and do not search."),
]
PolylineOption = Annotated[
    str | None,
    typer.Option("--polyline", metavar='"x,y x,y ..."', help="Use this surface and do not search."),
]
Noncircular = Annotated[bool, typer.Option("--noncircular", help="Search surfaces of any shape.")]
CirclesOnly = Annotated[
    bool, typer.Option("--circles-only", help="Search circles, and do not look at other shapes.")
]
Via = Annotated[str, option("E", "mc, lhs, sobol, fosm, pem, form, sorm, importance or subset.")]
Samples = Annotated[
    int, typer.Option(metavar="N", parser=whole_number, help="Samples to draw; 1e6 will do.")
]
Seed = Annotated[int, option("S", "The same seed gives the same result.")]
Jobs = Annotated[
    int,
    typer.Option(
        metavar="N", show_default=False, help="Cores to use; all by default. Results do not change."
    ),
]


def given(context: typer.Context, *names: str) -> dict[str, Any]:
    """Those of the named options that were typed, and not left to their defaults."""
    sources = {name: context.get_parameter_source(name) for name in names}
    typed = [name for name, source in sources.items() if source and source.name != "DEFAULT"]
    return {name: context.params[name] for name in typed}


def split_list(text: str) -> list[str]:
    """The items of a LIST option: split at its spaces, or at its commas if it has no spaces."""
    words = [word.rstrip(",") for word in text.split()]
    return words if len(words) > 1 else text.split(",")


def parse_polyline(text: str | None) -> list[tuple[float, float]] | None:
    """The (x, y) points of --polyline, or None if it was not given."""
    from slopecal.stability.model.inputs import InputError

    if text is None:
        return None
    pairs = [pair.split(",") for pair in text.replace(", ", ",").split()]
    try:
        return [(float(x), float(y)) for x, y in pairs]
    except ValueError:
        problem = 'must be x,y points with spaces between, such as "0,0 12,-1.5 30,10"'
        raise InputError(problem, "polyline") from None


def sweep_folder(path: Path) -> Path:
    """The folder that a `SweepFolder` argument means: users may name its Parquet file instead."""
    return path.parent if path.is_file() else path
