"""`slopecal example`: the example files that ship with the package."""

from pathlib import Path
from typing import Annotated

import typer

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Leave out to list them.")
    ] = None,
    out: Annotated[Path, option("DIR", "The folder to write in.")] = Path(),
    as_json: options.Json = False,
) -> None:
    """Write out a shipped example, or list them."""
    with command(as_json, compiles=False) as reply:
        from slopecal.examples import descriptions, write_example

        if name is None:
            examples = descriptions()
            width = max(map(len, examples))
            lines = [f"{key:{width}}  {description}" for key, description in examples.items()]
            reply.show({"examples": examples}, lines)
        else:
            files = write_example(name, out)
            reply.show({"files": files}, [f"Wrote {path}" for path in files])
