"""The command line: a module for each command, named after it.

A command reads its input, calls one public function, and prints the result as text or JSON. Start
with `analyze.py`, and then `output.py`, which handles errors and warnings for them all.

A command imports the engine only when it runs, so that --help does not wait for NumPy. Its
docstring is its text in --help.
"""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import slopecal
from slopecal.cli import (
    analyze,
    calibrate,
    chart,
    check,
    collapse,
    embankment,
    example,
    export,
    import_model,
    modes,
    reinforce,
    reliability,
    site_data,
    status,
    study,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# In the order in which --help lists them.
app.command("calibrate")(calibrate.calibrate)
app.command("chart")(chart.chart)
app.command("export")(export.export)
app.command("status")(status.status)
app.command("analyze")(analyze.analyze)
app.command("collapse")(collapse.collapse)
app.command("reliability")(reliability.reliability)
app.command("study")(study.study)
app.command("check")(check.check)
app.command("site-data")(site_data.site_data)
app.command("modes")(modes.modes)
app.command("reinforce")(reinforce.reinforce)
app.command("embankment")(embankment.embankment)
app.command("import")(import_model.import_model)
app.command("example")(example.example)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"slopecal {slopecal.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """How likely a slope is to fail, and the LRFD resistance factor for a target probability."""


def main() -> None:
    """Run the `slopecal` program."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page cannot print every name
            stream.reconfigure(errors="backslashreplace")
    # A command only saves figures. A notebook sets this, and Matplotlib fails to import if the
    # backend that it names is not installed here.
    os.environ.pop("MPLBACKEND", None)
    atexit.register(gc.freeze)  # or Python ends by sorting through all that the compiler left
    app(prog_name="slopecal")
