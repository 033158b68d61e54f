"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer


def count(text: str | int) -> int:
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number such as 100000 or 1e5")


def _page(path: Path | None) -> Path | None:
    """Refused before the job, which may be long."""
    if path is not None and (path.suffix.lower() not in (".html", ".htm") or path.is_dir()):
        raise typer.BadParameter("must be a file whose name ends in .html")
    return path


Report = Annotated[
    Path | None,
    typer.Option(metavar="FILE.html", callback=_page, help="Write a page to print and file."),
]
SlopeFile = Annotated[Path, typer.Argument(metavar="SLOPE", help="A slope file (TOML).")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of text.")]
Method = Annotated[
    str,
    typer.Option(metavar="M", help="spencer, bishop, ordinary, janbu or morgenstern-price."),
]
Slices = Annotated[
    int | None,
    typer.Option(metavar="N", help="Slices to a surface: 50 by default; breaks may add some."),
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
Noncircular = Annotated[
    bool, typer.Option("--noncircular", help="Search polylines as well as circles.")
]
Via = Annotated[
    str,
    typer.Option(metavar="E", help="mc, lhs, sobol, fosm, pem, form, sorm, importance or subset."),
]
Samples = Annotated[
    int, typer.Option(metavar="N", parser=count, help="Samples to draw; 1e6 will do.")
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]
Jobs = Annotated[
    int,
    typer.Option(
        metavar="N", show_default=False, help="Cores to use; all by default. Results do not change."
    ),
]


def split_list(text: str) -> list[str]:
    """The items of a LIST option: between its spaces, or between its commas if it has none."""
    words = [word.rstrip(",") for word in text.split()]
    return words if len(words) > 1 else text.split(",")


def parse_polyline(text: str | None) -> list[tuple[float, float]] | None:
    from slopecal.stability.model.inputs import InputError

    if text is None:
        return None
    pairs = [pair.split(",") for pair in text.replace(", ", ",").split()]
    try:
        return [(float(x), float(y)) for x, y in pairs]
    except ValueError:
        wanted = 'must be x,y points with spaces between, such as "0,0 12,-1.5 30,10"'
        raise InputError(wanted, "polyline") from None
