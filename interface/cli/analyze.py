"""`slopecal analyze`: the factor of safety of a slope."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command
from slopecal.cli.records import Record, attributes, surface_record
from slopecal.plots.units import UNITS
from slopecal.reports.words import other_surface_label, pile_and_nominal_facts, short_surface_text
from slopecal.stability.findings import not_yet_said, reworded
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.stability.analysis import Analysis
    from slopecal.stability.yielding import YieldAcceleration

_MOST_OTHER_MINIMA = 5


def analyze(
    slope: options.SlopeFile,
    method: options.Method = "spencer",
    circle: options.CircleOption = None,
    polyline: options.PolylineOption = None,
    noncircular: options.Noncircular = False,
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    find_yield: Annotated[
        bool, typer.Option("--yield", help="Also find the kh that brings F to 1.")
    ] = False,
    plot: Annotated[Path | None, option("FILE", "Draw the section: PNG, SVG or PDF.")] = None,
    table: Annotated[
        Path | None, option("FILE", "Write the slice table: CSV, Parquet or xlsx.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find the factor of safety of a slope, at the means or nominal values of its inputs."""
    with command(as_json) as reply:
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope
        from slopecal.stability import analysis
        from slopecal.stability.yielding import yield_acceleration

        model = load_slope(slope)
        arguments: dict[str, Any] = {
            "circle": circle,
            "polyline": options.parse_polyline(polyline),
            "noncircular": noncircular,
            "circles_only": circles_only,
            "slices": slices,
        }
        with naming(slope):
            result = analysis.analyze(model, method, **arguments)
            at_yield = yield_acceleration(model, method, **arguments) if find_yield else None
        files = list(_write_files(result, plot, table))
        lines = [*_lines(result), *_yield_lines(at_yield), *(f"Wrote {path}" for path in files)]
        record = _record(result) | _yield_record(at_yield) | {"files": files}
        reply.show(record, lines, [*_yield_warnings(at_yield, result), *result.warnings])


def _yield_record(at_yield: "YieldAcceleration | None") -> Record:
    record = attributes(at_yield, "yield_acceleration", "noncircular_yield_acceleration")
    if at_yield is None or at_yield.yield_acceleration is None:
        return record | {"yield_surface": None}
    return record | {"yield_surface": surface_record(at_yield.analysis.surface)}


def _yield_lines(at_yield: "YieldAcceleration | None") -> Iterator[str]:
    if at_yield is None:
        return
    labels = ("Yield acceleration", "Yield acceleration on a surface of any shape")
    for label, own in zip(labels, (at_yield, at_yield.noncircular), strict=True):
        if own and own.yield_acceleration is None:
            yield f"{label}: none"
        elif own:
            yield f"{label}: kh = {own.yield_acceleration:.3f} ({own.analysis.solved_by})"
            yield f"  There: {short_surface_text(own.analysis.surface)}"


def _yield_warnings(at_yield: "YieldAcceleration | None", result: "Analysis") -> Iterator[str]:
    """Its own warnings. Those of the analysis at that kh say where they belong, if they are new."""
    if at_yield is None:
        return
    analyses = [own.analysis for own in (at_yield, at_yield.noncircular) if own]
    for warning in not_yet_said(at_yield.warnings, result.warnings):
        if any(warning in analysis.warnings for analysis in analyses):
            yield reworded(warning, f"At the yield acceleration: {warning}")
        else:
            yield warning


def _write_files(result: "Analysis", plot: Path | None, table: Path | None) -> Iterator[Path]:
    if table:
        from slopecal.files.tables import write_table

        yield write_table(result.slices, table)
    if plot:
        from slopecal.plots.section import analysis_figure
        from slopecal.plots.style import save

        yield save(analysis_figure(result), plot)


def _record(result: "Analysis") -> Record:
    minima = [
        {"factor_of_safety": minimum.factor_of_safety, "surface": surface_record(minimum.surface)}
        for minimum in result.minima
    ]
    return {
        **attributes(result, "factor_of_safety", "method", "solved_by", "interslice_ratio"),
        **attributes(result, "janbu_f0", "trial_counts", "residual_factor", "drawdown_stages"),
        "surface": surface_record(result.surface),
        "noncircular_factor_of_safety": result.noncircular_factor_of_safety,
        "other_shapes": _other_shapes_record(result),
        "units": result.slope.units,
        "slices": len(result.slices["slice"]),
        "minima": minima,
        "reinforcement": [asdict(bar) for bar in result.reinforcement],
        "piles": [asdict(row) for row in result.piles],
        "nominal_values": result.nominal_values,
        "reinforcement_convention": result.slope.reinforcement_convention,
        "progressive": asdict(result.progressive) if result.progressive else None,
    }


def _other_shapes_record(result: "Analysis") -> Record | None:
    other = result.other_shapes
    if other is None:
        return None
    surface = surface_record(other.surface)
    return {"surface": surface, **attributes(other, "surface_factor", "weak", "method")}


def _lines(result: "Analysis") -> Iterator[str]:
    if result.slope.title:
        yield result.slope.title
    yield from _factor_lines(result)
    if result.interslice_ratio is not None:
        yield f"Interslice ratio lambda: {result.interslice_ratio:z.3f}"
    if result.janbu_f0 is not None:
        yield f"Janbu's correction, included: f0 = {result.janbu_f0:.3f}"
    if result.slope.reinforcement:
        total_force = sum(bar.force for bar in result.reinforcement)
        bars = f"{len(result.reinforcement)} cut, total force {total_force:.5g}"
        yield f"Reinforcement ({result.slope.reinforcement_convention}): {bars}"
    if result.drawdown_stages:
        before, undrained, drained = map(shown, result.drawdown_stages)
        yield f"Drawdown: F = {before} before, {undrained} undrained, {drained} partly drained"
    yield from (f"{label}: {text}" for label, text in pile_and_nominal_facts(result))
    yield from _softening_lines(result)
    yield from _search_lines(result)


def _factor_lines(result: "Analysis") -> list[str]:
    """F and its surface. Where other shapes matter, the lower F comes first."""
    solver = f"{result.solved_by}, {len(result.slices['slice'])} slices"
    factor = f"{shown(result.factor_of_safety)} ({solver})"
    surface = short_surface_text(result.surface)
    other = result.other_shapes
    if other is None:
        kind = "Critical" if result.minima else "Given"
        return [f"Factor of safety: {factor}", f"{kind} surface: {surface}"]
    circles = [f"Factor of safety on circles: {factor}", f"Lowest of them: {surface}"]
    any_shape = [
        f"Factor of safety on any shape: {other.factor_of_safety:.3f} ({other.method})",
        f"{other_surface_label(other)}: {short_surface_text(other.surface)}",
    ]
    is_lower = other.factor_of_safety < (result.factor_of_safety or 0.0)
    return any_shape + circles if is_lower else circles + any_shape


def _softening_lines(result: "Analysis") -> Iterator[str]:
    if result.residual_factor is None:
        return
    heading = f"Residual factor: {result.residual_factor:.3f}"
    failure = result.progressive
    if failure is None:
        yield f"{heading} (0 is the peak strength, and 1 the residual)"
        return
    unit = UNITS[result.slope.units].length
    share = f"{failure.softened_length:.2f} of the {failure.softening_length:.2f} {unit}"
    yield f"{heading}, by progressive failure ({share} of base in softening soil)"
    if failure.softened:
        ranges = (f"x = {left:z.2f} to {right:z.2f}" for left, right in failure.softened)
        yield f"Softened: {', '.join(ranges)}"
    yield (
        f"F on this surface: {shown(failure.peak_factor_of_safety)} at the peak, "
        f"{shown(failure.residual_factor_of_safety)} at the residual"
    )


def _search_lines(result: "Analysis") -> Iterator[str]:
    for minimum in result.minima[1 : 1 + _MOST_OTHER_MINIMA]:
        surface = short_surface_text(minimum.surface)
        yield f"Local minimum: F = {minimum.factor_of_safety:.3f}, {surface}"
    if result.trial_counts:
        outcomes = [
            f"{count:,} {outcome.replace('_', ' ')}"
            for outcome, count in result.trial_counts.items()
            if count
        ]
        yield f"Trial circles before refinement: {', '.join(outcomes)}"
