"""`slopecal collapse`: the factor of safety by finite-element strength reduction."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command, note
from slopecal.cli.records import Record, attributes
from slopecal.plots.units import UNITS
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.stability.continuum.collapse import Collapse


def collapse(
    slope: options.SlopeFile,
    width: Annotated[
        float | None, option("W", "Analyse in three dimensions, between fixed ends W apart.")
    ] = None,
    elements: Annotated[
        int | None,
        typer.Option(
            metavar="N", parser=options.whole_number, help="About how many the finest mesh has."
        ),
    ] = None,
    plot: Annotated[Path | None, option("FILE", "Draw the mechanism: PNG, SVG or PDF.")] = None,
    vtk: Annotated[Path | None, option("FILE", "Write it for ParaView: .vtu or .vtk.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find the factor of safety by strength reduction, which assumes no slip surface."""
    with command(as_json) as reply:
        from slopecal.files.paths import check_suffix, naming
        from slopecal.files.slope_file import load_slope
        from slopecal.files.vtk import SUFFIXES
        from slopecal.stability.continuum import collapse as reduction

        for path, suffixes in ((vtk, SUFFIXES), (plot, (".png", ".svg", ".pdf"))):
            if path:
                check_suffix(path, suffixes)  # now, and not after the job
        model = load_slope(slope)
        with naming(slope):
            result = reduction.collapse(model, width=width, elements=elements, progress=_progress)
        files = list(_write_files(result, plot, vtk))
        lines = [*_lines(result), *(f"Wrote {path}" for path in files)]
        reply.show(_record(result) | {"files": files}, lines, result.warnings)


def _progress(elements: int, factor: float | None) -> None:
    note(f"Mesh of {elements:,} elements: F = {shown(factor)}")


def _write_files(result: "Collapse", plot: Path | None, vtk: Path | None) -> Iterator[Path]:
    if vtk:
        from slopecal.files.vtk import write_vtk

        yield write_vtk(result, vtk)
    if plot:
        from slopecal.plots.collapse import collapse_figure
        from slopecal.plots.style import save

        yield save(collapse_figure(result), plot)


def _record(result: "Collapse") -> Record:
    meshes = [{"elements": count, "factor_of_safety": factor} for count, factor in result.meshes]
    return {
        **attributes(result, "factor_of_safety", "mesh_error", "elements", "width"),
        "nominal_values": result.nominal_values,
        "meshes": meshes,
        "units": result.slope.units,
    }


def _lines(result: "Collapse") -> Iterator[str]:
    from slopecal.stability.model.nominal import NOMINAL_LABEL, nominal_text

    if result.slope.title:
        yield result.slope.title
    unit = UNITS[result.slope.units].length
    kind = "plane strain" if result.width is None else f"fixed ends {result.width:g} {unit} apart"
    yield f"Factor of safety: {shown(result.factor_of_safety)} (strength reduction, {kind})"
    if result.nominal_values:
        yield f"{NOMINAL_LABEL}: {nominal_text(result.nominal_values)}"
    if result.mesh_error is not None:
        yield f"Mesh error: about {result.mesh_error:.1%} of F, with {result.elements:,} elements"
