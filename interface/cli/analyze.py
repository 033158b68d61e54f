"""slopecal analyze."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import command, number
from slopecal.reports.words import surface_data, surface_text

if TYPE_CHECKING:
    from slopecal.stability.analysis import Analysis


def analyze(
    slope: options.SlopeFile,
    method: options.Method = "spencer",
    circle: options.CircleOption = None,
    polyline: options.PolylineOption = None,
    noncircular: options.Noncircular = False,
    slices: options.Slices = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the section: PNG, SVG or PDF.")
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the slice table: CSV, Parquet or xlsx."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the factor of safety of a slope, at the means of its inputs."""
    with command(json) as reply:
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming
        from slopecal.stability import analysis

        model, points = load_slope(slope), options.parse_polyline(polyline)
        with naming(slope):
            found = analysis.analyze(
                model,
                method,
                circle=circle,
                polyline=points,
                noncircular=noncircular,
                slices=slices,
            )
        written = list(_write(found, plot, table))
        lines = [*analysis_lines(found), *(f"Wrote {path}" for path in written)]
        reply.give(analysis_data(found) | {"files": written}, lines, found.warnings)


def _write(found: "Analysis", plot: Path | None, table: Path | None) -> Iterator[Path]:
    if table:
        from slopecal.files.tables import write_table

        yield write_table(found.slices, table)
    if plot:
        from slopecal.plots.section import analysis_figure
        from slopecal.plots.style import save

        yield save(analysis_figure(found), plot)


def analysis_data(found: "Analysis") -> dict[str, Any]:
    plain = (
        "factor_of_safety",
        "method",
        "solved_by",
        "interslice_ratio",
        "janbu_f0",
        "trial_counts",
        "residual_factor",
    )
    return {key: getattr(found, key) for key in plain} | {
        "surface": surface_data(found.surface),
        "units": found.slope.units,
        "slices": len(found.slices["slice"]),
        "minima": [
            {"factor_of_safety": m.factor_of_safety, "surface": surface_data(m.surface)}
            for m in found.minima
        ],
        "reinforcement": [asdict(bar) for bar in found.reinforcement],
        "reinforcement_convention": found.slope.reinforcement_convention,
        "progressive": asdict(found.progressive) if found.progressive else None,
    }


def analysis_lines(found: "Analysis") -> Iterator[str]:
    if found.slope.title:
        yield found.slope.title
    how = f"{found.solved_by}, {len(found.slices['slice'])} slices"
    yield f"Factor of safety: {number(found.factor_of_safety)} ({how})"
    yield f"{'Critical' if found.minima else 'Given'} surface: {surface_text(found.surface)}"
    if found.interslice_ratio is not None:
        yield f"Interslice ratio lambda: {found.interslice_ratio:z.3f}"
    if found.janbu_f0 is not None:
        yield f"Janbu's correction, included: f0 = {found.janbu_f0:.3f}"
    if found.slope.reinforcement:
        total = sum(bar.force for bar in found.reinforcement)
        cut = f"{len(found.reinforcement)} cut, total force {total:.5g}"
        yield f"Reinforcement ({found.slope.reinforcement_convention}): {cut}"
    yield from _softening_lines(found)
    for minimum in found.minima[1:6]:
        yield f"Local minimum: F = {minimum.factor_of_safety:.3f}, {surface_text(minimum.surface)}"
    if counts := found.trial_counts:
        outcomes = ", ".join(f"{n:,} {name.replace('_', ' ')}" for name, n in counts.items() if n)
        yield f"Trial circles before refinement: {outcomes}"


def _softening_lines(found: "Analysis") -> Iterator[str]:
    if found.residual_factor is None:
        return
    failure, factor = found.progressive, f"Residual factor: {found.residual_factor:.3f}"
    if failure is None:
        yield f"{factor} (0 is the peak strength, and 1 the residual)"
        return
    share = f"{failure.softened_length:.2f} of the {failure.softening_length:.2f}"
    unit = "m" if found.slope.units == "si" else "ft"
    yield f"{factor}, by progressive failure ({share} {unit} of base in softening soil)"
    if failure.softened:
        yield "Softened: " + ", ".join(f"x = {a:z.2f} to {b:z.2f}" for a, b in failure.softened)
    yield (
        f"F on this surface: {number(failure.peak_factor_of_safety)} at the peak, "
        f"{number(failure.residual_factor_of_safety)} at the residual"
    )
