"""slopecal embankment."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import columns, command, number, write_result
from slopecal.cli.progress import progress_bar
from slopecal.reports.words import pf_text, surface_data, surface_text

if TYPE_CHECKING:
    from slopecal.reliability.embankments.result import EmbankmentReliability

_FIGURES = ("beta_width", "profile", "mass", "distances", "pf_length")


def embankment(
    slope: options.SlopeFile,
    circle: options.CircleOption = None,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    widths: Annotated[
        str | None,
        typer.Option(metavar="LIST", help='Tabulate F and beta at these widths: "10 20 50".'),
    ] = None,
    distances: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help='Study these autocorrelation distances: "5 10 20 40" (m) with --out.',
        ),
    ] = None,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the result and plots here.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the critical width of a slide, and the pf of a long embankment."""
    with command(json) as reply:
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming
        from slopecal.reliability.embankments.analysis import embankment_reliability

        model, listed = load_slope(slope), _numbers(widths, "widths")
        studied = _numbers(distances, "distances") if distances or out else ()
        with naming(slope), progress_bar("realisations") as progress:
            found = embankment_reliability(
                model,
                circle=circle,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
                widths=listed,
                distances=studied,
                progress=progress,
            )
        data, lines = embankment_data(found), [*_summary(found), *_tables(found, bool(listed))]
        if out:
            data["files"] = write_result(found, found.slope, data, out, _FIGURES)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.give(data, lines, found.warnings)


def _numbers(text: str | None, key: str) -> list[float] | None:
    from slopecal.stability.model.inputs import InputError

    if text is None:
        return None
    try:
        return [float(word) for word in options.split_list(text)]
    except ValueError:
        raise InputError('must be numbers with spaces between, such as "5 10 20"', key) from None


def embankment_data(found: "EmbankmentReliability") -> dict[str, Any]:
    keys = ("critical_width", "beta", "critical_pf", "pf", "pf_interval", "plane_strain_beta")
    more = ("samples", "seed", "unsolved", "spacing", "control_points", "circles", "notes")
    mass, settings = found.mass, found.slope.embankment
    assert settings is not None
    return {
        **{key: getattr(found, key) for key in (*keys, *more, "importance")},
        "length": settings.length,
        "ends": settings.ends,
        "factor_of_safety": mass and mass.factor_of_safety,
        "plane_strain_factor_of_safety": found.plane_strain.factor_of_safety,
        "surface": mass and surface_data(mass.surface),
        "end_length": mass and mass.end_length,
        "positions": found.positions,
        "profile": found.profile,
        **{k: [asdict(row) for row in getattr(found, k)] for k in ("widths", "lengths", "study")},
    }


def _summary(found: "EmbankmentReliability") -> Iterator[str]:
    from slopecal.reliability.estimators.estimate import Estimate

    slope, mass, unit = found.slope, found.mass, "m" if found.slope.units == "si" else "ft"
    assert slope.embankment is not None
    if slope.title:
        yield slope.title
    whole = pf_text(Estimate("mc", found.pf, found.pf_interval))
    yield f"pf of the whole {slope.embankment.length:g} {unit}: {whole}"
    if mass:
        ends = f"{slope.embankment.ends} ends"
        ends += f" {mass.end_length:.1f} {unit} long" if mass.end_length else ""
        yield f"Critical width: {mass.width:.1f} {unit}, with {ends}"
        yield f"That one mass, by FORM: beta {number(found.beta)}, pf {found.critical_pf:.3g}"
        yield f"At the means: F = {number(mass.factor_of_safety)}, {surface_text(mass.surface)}"
        yield "Design point: " + ", ".join(
            f"{name} {v:.4g}" if isinstance(v, float) else f"{name} {v.min():.4g} to {v.max():.4g}"
            for name, v in found.profile.items()
        )
    plane = number(found.plane_strain.factor_of_safety)
    yield f"Plane strain: F = {plane}, beta {number(found.plane_strain_beta)}"
    yield (
        f"By Bishop's method of columns, {found.samples:,} realisations, seed {found.seed}, "
        f"{found.unsolved:,} unsolved"
    )
    yield (
        f"Tried {found.circles} circle{'s' * (found.circles > 1)} between every pair of "
        f"{found.control_points:,} control points, {found.spacing:.3g} {unit} apart"
    )


def _tables(found: "EmbankmentReliability", with_widths: bool) -> Iterator[str]:
    rows = found.lengths[:: -max(len(found.lengths) // 5, 1)][::-1]
    cells = [
        [f"{r.length:.6g}", f"{r.pf:.3g}" if r.pf else "-", f"{r.low:.3g}", f"{r.high:.3g}"]
        for r in rows
    ]
    yield from ("", *columns(["Length", "pf", "95 % low", "95 % high"], cells))
    if with_widths:
        cells = [[f"{r.width:g}", number(r.factor_of_safety), number(r.beta)] for r in found.widths]
        yield from ("", *columns(["Width", "F", "beta"], cells))
    if found.study:
        cells = [
            [f"{r.distance:g}", number(r.critical_width, ".1f"), number(r.beta)]
            for r in found.study
        ]
        yield from ("", *columns(["Autocorrelation distance", "Critical width", "beta"], cells))
    yield ""
