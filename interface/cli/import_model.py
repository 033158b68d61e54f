"""`slopecal import`: another program's model as a slope file."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command
from slopecal.cli.records import Record, attributes

if TYPE_CHECKING:
    from slopecal.files.importing import ImportedModel


def import_model(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .slim, .sli, .stix or .dxf.")],
    out: Annotated[
        Path | None, option("SLOPE.toml", "The slope file to write; without it, only look.")
    ] = None,
    scenario: Annotated[str | None, option("S", "Of a .stix: a label, or a number from 1.")] = None,
    stage: Annotated[str | None, option("S", "The same; the scenario's last by default.")] = None,
    calculation: Annotated[
        str | None, option("C", "The same; it sets the values, limits and model factor.")
    ] = None,
    no_compare: Annotated[
        bool, typer.Option("--no-compare", help="Do not solve the surfaces of stored results.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write a Slide, D-Stability or DXF file as a slope file, and list what is not imported."""
    with command(as_json) as reply:
        from slopecal.files import importing

        model = importing.import_model(
            file,
            out,
            scenario=scenario,
            stage=stage,
            calculation=calculation,
            compare=not no_compare,
        )
        reply.show(_record(model), _lines(model), model.warnings)


def _record(model: "ImportedModel") -> Record:
    keys = ("label", "quantity", "method", "circle", "polyline", "stored", "ours", "note")
    return {
        **attributes(model, "files", "not_imported", "source", "choices"),
        "runnable": model.slope is not None,
        "stored_results": [attributes(result, *keys) for result in model.stored_results],
    }


def _lines(model: "ImportedModel") -> Iterator[str]:
    from slopecal.files.models.draft import comparison_text

    yield f"Read: {model.source}"
    if model.choices:
        yield "The file has:"
        yield from (f"  {choice}" for choice in model.choices)
    if model.stored_results:
        yield "Its results, and ours on the same surfaces:"
        for result in model.stored_results:
            yield f"  {result.label}: {comparison_text(result)}"
    yield from (f"Wrote {path}" for path in model.files)
