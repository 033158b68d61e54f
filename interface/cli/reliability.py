"""slopecal reliability."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import command, number, write_result
from slopecal.reports.words import pf_text, surface_data, surface_text

if TYPE_CHECKING:
    from slopecal.reliability.estimators.estimate import Estimate
    from slopecal.reliability.slopes.failure import SlopeReliability

_SCOPES = {"search": "the slope", "critical": "the critical surface", "given": "the given surface"}
_FIGURES = ("distribution", "convergence", "sensitivity", "failure_surfaces")


def reliability(
    slope: options.SlopeFile,
    via: options.Via = "mc",
    method: options.Method = "spencer",
    surface: options.SurfaceScope = None,
    circle: options.CircleOption = None,
    polyline: options.PolylineOption = None,
    noncircular: options.Noncircular = False,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    precision: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Stop once pf is known to this share, such as 0.05; --samples is the cap.",
        ),
    ] = None,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the samples, the result and plots here."),
    ] = None,
    report: options.Report = None,
    json: options.Json = False,
) -> None:
    """Find the probability that a slope fails."""
    with command(json) as reply:
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming
        from slopecal.reliability.slopes.failure import probability_of_failure

        model, points = load_slope(slope), options.parse_polyline(polyline)
        with _sink(out, seed) as sink, naming(slope):
            found = probability_of_failure(
                model,
                via,
                method,
                surface=surface,
                circle=circle,
                polyline=points,
                noncircular=noncircular,
                slices=slices,
                samples=samples,
                seed=seed,
                precision=precision,
                jobs=jobs,
                on_samples=sink,
            )
        data, lines = reliability_data(found), list(reliability_lines(found))
        if out:
            data["files"] = _write(found, data, out)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.give(data, lines, found.warnings)
        reply.report(found, report)


def _sink(out: Path | None, seed: int) -> Any:
    if out is None:
        return nullcontext()
    from slopecal.files.samples import sample_file

    return sample_file(out / "samples.parquet", {"format_version": "1", "seed": str(seed)})


def _write(found: "SlopeReliability", data: dict[str, Any], out: Path) -> list[Path]:
    samples, slope = out / "samples.parquet", found.at_means.slope
    return write_result(found, slope, data, out, _FIGURES, {samples: found.digest is not None})


def _estimate_data(found: "Estimate") -> dict[str, Any]:
    keys = ("pf", "pf_interval", "beta", "mean", "sd", "unsolved", "status", "via", "samples")
    return {key: getattr(found, key) for key in keys}


def reliability_data(found: "SlopeReliability") -> dict[str, Any]:
    more = ("scope", "seed", "notes", "importance", "beta_lognormal", "pf_lognormal", "pf_union")
    return {
        **_estimate_data(found),
        **{key: getattr(found, key) for key in more},
        "method": found.at_means.method,
        "factor_of_safety": found.at_means.factor_of_safety,
        "surface": surface_data(found.at_means.surface),
        "reinforcement_convention": found.at_means.slope.reinforcement_convention,
        "critical_surface": found.critical_surface and _estimate_data(found.critical_surface),
        "search": found.search and asdict(found.search),
        "failure_groups": [
            {"share": g.share, "deepest_layer": g.deepest_layer, "surface": surface_data(g.surface)}
            for g in found.failure_groups
        ],
        "design_points": [
            {
                "beta": p.beta,
                "values": p.values,
                "importance": p.importance,
                "surface": surface_data(s),
            }
            for p, s in zip(found.design_points, found.design_surfaces, strict=False)
        ],
    }


def reliability_lines(found: "SlopeReliability") -> Iterator[str]:
    at_means = found.at_means
    if at_means.slope.title:
        yield at_means.slope.title
    yield f"pf of {_SCOPES[found.scope]}: {pf_text(found)}"
    if found.critical_surface:
        yield f"pf of the critical surface alone: {pf_text(found.critical_surface)}"
    yield f"Reliability index beta: {number(found.beta)}"
    if found.beta_lognormal is not None:
        pf = number(found.pf_lognormal, ".3g")
        yield f"If F is lognormal: beta {found.beta_lognormal:.3f}, pf {pf}"
    if found.mean is not None:
        yield f"F has mean {found.mean:.3f} and sd {number(found.sd)}"
    yield f"At the means: F = {number(at_means.factor_of_safety)}, {surface_text(at_means.surface)}"
    if at_means.slope.reinforcement:
        yield f"Reinforcement: {at_means.slope.reinforcement_convention}"
    yield from _where(found)
    drawn = f", {found.samples:,} samples, seed {found.seed}" if found.samples else ""
    yield f"By {found.via} and {at_means.method}{drawn}, {found.unsolved:,} unsolved"
    if search := found.search:
        yield f"Searched {search.circles:,} circles; refining lowers F by {search.grid_excess:.3%}"
        if audit := search.audit:
            yield f"Audit: {audit.missed} of {audit.samples} samples differ from brute force"


def _where(found: "SlopeReliability") -> Iterator[str]:
    for group in found.failure_groups[:5]:
        circle = surface_text(group.surface)
        yield f"{group.share:.1%} of failures reach {group.deepest_layer}: {circle}"
    for point, surface in list(zip(found.design_points, found.design_surfaces, strict=False))[:5]:
        values = ", ".join(f"{n} {v:.4g}" for n, v in point.values.items() if isinstance(v, float))
        yield f"Design point, beta {point.beta:.3f}: {values or 'a field'}; {surface_text(surface)}"
    if found.importance:
        ranked = sorted(found.importance.items(), key=lambda item: -item[1])
        yield "Importance: " + ", ".join(f"{name} {share:.0%}" for name, share in ranked)
