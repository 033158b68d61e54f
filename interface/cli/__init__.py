"""The command line. Commands import what they need when they run, so that --help is quick."""

import importlib
import sys
from typing import Annotated

import typer

#: Each is the function of that name in the module of that name.
_COMMANDS = (
    *("calibrate", "chart", "export", "status", "analyze", "reliability", "study", "check"),
    *("site_data", "modes", "reinforce", "embankment", "example"),
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in _COMMANDS:
    _module = importlib.import_module(f"slopecal.cli.{_name}")
    app.command(_name.replace("_", "-"))(getattr(_module, _name))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"slopecal {importlib.import_module('slopecal').__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """How likely a slope is to fail, and the LRFD resistance factor for a target probability."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page cannot print every name
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="slopecal")
