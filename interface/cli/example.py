"""slopecal example."""

from pathlib import Path
from typing import Annotated

import typer

from slopecal.cli import options
from slopecal.cli.output import command


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Leave out to list them.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write in.")] = Path(),
    json: options.Json = False,
) -> None:
    """Write out a shipped example, or list them."""
    with command(json, compiles=False) as reply:
        from slopecal.examples import descriptions, write_example

        if name is None:
            listed = descriptions()
            width = max(map(len, listed))
            reply.give(
                {"examples": listed}, [f"{key:{width}}  {text}" for key, text in listed.items()]
            )
        else:
            files = write_example(name, out)
            reply.give({"files": files}, [f"Wrote {path}" for path in files])
