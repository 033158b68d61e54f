"""`slopecal reliability`: the probability that a slope fails."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import collapse_reliability, options
from slopecal.cli.options import option
from slopecal.cli.output import command
from slopecal.cli.records import Record, attributes, estimate_record, surface_record, write_result
from slopecal.reports.words import (
    moment_lines,
    pf_text,
    polyline_audit_text,
    refining_text,
    scope_text,
    searched_text,
    short_surface_text,
    shortlist_text,
)
from slopecal.stability.results import is_collapse, shown

if TYPE_CHECKING:
    from slopecal.files.samples import SampleFile
    from slopecal.reliability.continuum.plane import CollapseReliability
    from slopecal.reliability.slopes.failure import SlopeReliability

_FIGURE_NAMES = (
    "distribution",
    "convergence",
    "sensitivity",
    "failure_surfaces",
    "failure_circles",
    "mechanism",
)
_SAMPLES_FILE = "samples.parquet"
_MOST_SURFACES = 5


def reliability(
    context: typer.Context,
    slope: options.SlopeFile,
    via: options.Via = "mc",
    method: Annotated[
        str, option("M", "A method of slices, as for analyze; or collapse, by FORM unless --via.")
    ] = "spencer",
    surface: options.SurfaceScope = None,
    circle: options.CircleOption = None,
    polyline: options.PolylineOption = None,
    noncircular: options.Noncircular = False,
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    precision: Annotated[
        float | None,
        option("P", "Stop once pf is known to this share, such as 0.05; --samples is the cap."),
    ] = None,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None, option("DIR", "Write the samples, the result and plots here.")
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Find the probability that a slope fails."""
    with command(as_json) as reply:
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope
        from slopecal.reliability.slopes.failure import probability_of_failure

        model = load_slope(slope)
        vertices = options.parse_polyline(polyline)
        surfaces: dict[str, Any] = {
            "surface": surface,
            "circle": circle,
            "polyline": vertices,
            "noncircular": noncircular,
            "circles_only": circles_only,
            "slices": slices,
        }
        result: SlopeReliability | CollapseReliability
        with _sample_writer(out, seed) as sample_file, naming(slope):
            sampling: dict[str, Any] = {
                "seed": seed,
                "precision": precision,
                "on_samples": sample_file.write if sample_file else None,
            }
            if is_collapse(method):  # its defaults for --via and --samples are its own
                given = options.given(context, "via", "samples")
                result = collapse_reliability.run_plane(model, surfaces, sampling | given)
                data = collapse_reliability.plane_record(result)
                lines = list(collapse_reliability.plane_lines(result))
            else:
                result = probability_of_failure(
                    model, via, method, samples=samples, jobs=jobs, **surfaces, **sampling
                )
                data = _record(result)
                lines = list(_lines(result))
        if out and sample_file:
            data["files"] = _write_files(result, data, out, sample_file.path, reply.input_warnings)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.show(data, lines, result.warnings)
        reply.write_report(result, report)


def _sample_writer(out: Path | None, seed: int) -> AbstractContextManager["SampleFile | None"]:
    """Gives the file in `out` that the samples are streamed to, or None without a folder."""
    if out is None:
        return nullcontext()
    from slopecal.files.samples import sample_file

    return sample_file(out / _SAMPLES_FILE, {"format_version": "1", "seed": str(seed)})


def _write_files(
    result: "SlopeReliability | CollapseReliability",
    data: Record,
    out: Path,
    samples: Path,
    input_warnings: list[str],
) -> list[Path]:
    has_samples = result.digest is not None
    other_files = {samples: has_samples}
    return write_result(
        result,
        result.at_means.slope,
        data,
        out,
        _FIGURE_NAMES,
        other_files,
        input_warnings=input_warnings,
    )


def _record(result: "SlopeReliability") -> Record:
    at_means = result.at_means
    critical = result.critical_surface
    failure_groups = [
        {**attributes(group, "share", "deepest_layer"), "surface": surface_record(group.surface)}
        for group in result.failure_groups
    ]
    design_points = [
        {**attributes(point, "beta", "values", "importance"), "surface": surface_record(surface)}
        for point, surface in zip(result.design_points, result.design_surfaces, strict=False)
    ]
    return {
        **estimate_record(result),
        **attributes(result, "scope", "seed", "notes", "importance"),
        **attributes(result, "beta_lognormal", "pf_lognormal", "pf_union"),
        **attributes(at_means, "method", "factor_of_safety"),
        "surface": surface_record(at_means.surface),
        "reinforcement_convention": at_means.slope.reinforcement_convention,
        "critical_surface": estimate_record(critical) if critical else None,
        "search": asdict(result.search) if result.search else None,
        "failure_groups": failure_groups,
        "design_points": design_points,
        **attributes(result, "shapes", "noncircular_pf"),
        "noncircular_factor_of_safety": at_means.noncircular_factor_of_safety,
        "noncircular": _record(result.noncircular) if result.noncircular else None,
    }


def _lines(result: "SlopeReliability") -> Iterator[str]:
    """The result. Where other shapes matter theirs comes first, and that of circles under it."""
    if result.at_means.slope.title:
        yield result.at_means.slope.title
    if result.noncircular is None:
        yield from _estimate_lines(result)
        return
    yield from _estimate_lines(result.noncircular)
    yield "On circles alone:"
    yield from (f"  {line}" for line in _estimate_lines(result))


def _estimate_lines(result: "SlopeReliability") -> Iterator[str]:
    at_means = result.at_means
    yield f"pf of {scope_text(result)}: {pf_text(result)}"
    if result.critical_surface:
        yield f"pf of the critical surface alone: {pf_text(result.critical_surface)}"
    yield from moment_lines(result)
    surface = short_surface_text(at_means.surface)
    yield f"At the means: F = {shown(at_means.factor_of_safety)}, {surface}"
    if at_means.slope.reinforcement:
        yield f"Reinforcement: {at_means.slope.reinforcement_convention}"
    yield from _failure_lines(result)
    yield from _method_lines(result)


def _failure_lines(result: "SlopeReliability") -> Iterator[str]:
    """Where the slope fails, and which inputs make it fail."""
    for group in result.failure_groups[:_MOST_SURFACES]:
        commonest = short_surface_text(group.surface)
        yield f"{group.share:.1%} of failures reach {group.deepest_layer}: {commonest}"
    design_points = zip(result.design_points, result.design_surfaces, strict=False)
    for point, surface in islice(design_points, _MOST_SURFACES):
        # A random field has an array of values, which is too long to print.
        scalars = [
            f"{name} {value:.4g}"
            for name, value in point.values.items()
            if isinstance(value, float)
        ]
        values = ", ".join(scalars) or "a field"
        yield f"Design point, beta {point.beta:.3f}: {values}; {short_surface_text(surface)}"
    if result.importance:
        ranked = sorted(result.importance.items(), key=lambda item: -item[1])
        yield "Importance: " + ", ".join(f"{name} {share:.0%}" for name, share in ranked)


def _method_lines(result: "SlopeReliability") -> Iterator[str]:
    sampling = f", {result.samples:,} samples, seed {result.seed}" if result.samples else ""
    yield f"By {result.via} and {result.at_means.method}{sampling}, {result.unsolved:,} unsolved"
    search = result.search
    if search is None:
        return
    yield f"Searched {searched_text(search)}; {refining_text(search)}"
    if shortlist := shortlist_text(search):
        yield f"Shortlist: {shortlist}"
    audit = search.audit
    if audit:
        yield f"Audit: {audit.missed} of {audit.samples} samples differ from brute force"
    if polyline_audit := polyline_audit_text(search):
        yield f"Audit of the polylines: {polyline_audit}"
