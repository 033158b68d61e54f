"""`slopecal embankment`: the critical width of a slide, and the pf of a long embankment."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from slopecal.cli import collapse_reliability, options
from slopecal.cli.options import option
from slopecal.cli.output import command, table_lines
from slopecal.cli.progress import progress_bar
from slopecal.cli.records import Record, attributes, surface_record, write_result
from slopecal.plots.units import UNITS
from slopecal.reports.words import pf_text, surface_text, values_text
from slopecal.stability.results import is_collapse, shown

if TYPE_CHECKING:
    from slopecal.reliability.embankments.result import CriticalMass, EmbankmentReliability

_FIGURE_NAMES = ("beta_width", "profile", "mass", "distances", "pf_length", "mechanism")
_LENGTHS_SHOWN = 5  # roughly


def embankment(
    slope: options.SlopeFile,
    method: Annotated[
        str, option("M", "bishop, by columns; or collapse, for FORM on a strength reduction.")
    ] = "bishop",
    circle: options.CircleOption = None,
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    samples: options.Samples = 100_000,
    seed: options.Seed = 0,
    widths: Annotated[
        str | None, option("LIST", 'Tabulate F and beta at these widths: "10 20 50".')
    ] = None,
    distances: Annotated[
        str | None,
        option("LIST", 'Study these autocorrelation distances: "5 10 20 40" (m) with --out.'),
    ] = None,
    jobs: options.Jobs = -1,
    out: Annotated[Path | None, option("DIR", "Write the result and plots here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find the critical width of a slide, and the pf of a long embankment."""
    with command(as_json) as reply:
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope
        from slopecal.reliability.continuum.dispatch import embankment_reliability
        from slopecal.reliability.continuum.embankment import EmbankmentCollapse

        model = load_slope(slope)
        width_values = _parse_numbers(widths, "widths")
        # None asks for the default distances, which --out plots; () asks for no study.
        distance_values = _parse_numbers(distances, "distances") if distances or out else ()
        steps = "design points" if is_collapse(method) else "realisations"
        with naming(slope), progress_bar(steps) as progress:
            result = embankment_reliability(
                model,
                method=method,
                circle=circle,
                circles_only=circles_only,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
                widths=width_values,
                distances=distance_values,
                progress=progress,
            )
        if isinstance(result, EmbankmentCollapse):
            data = collapse_reliability.embankment_record(result)
            lines = list(collapse_reliability.embankment_lines(result))
        else:
            data = _record(result)
            lines = [*_lines(result), ""]
            for table in _tables(result, with_widths=bool(width_values)):
                lines += [*table, ""]
        if out:
            data["files"] = write_result(
                result, result.slope, data, out, _FIGURE_NAMES, input_warnings=reply.input_warnings
            )
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.show(data, lines, result.warnings)


def _parse_numbers(text: str | None, option_name: str) -> list[float] | None:
    from slopecal.stability.model.inputs import InputError

    if text is None:
        return None
    try:
        return [float(word) for word in options.split_list(text)]
    except ValueError:
        problem = 'must be numbers with spaces between, such as "5 10 20"'
        raise InputError(problem, option_name) from None


def _record(result: "EmbankmentReliability") -> Record:
    mass = result.mass
    return {
        "method": "bishop",
        **attributes(result, "critical_width", "beta", "critical_pf", "pf", "pf_interval"),
        **attributes(
            result, "beta_ellipsoidal", "plane_strain_beta", "samples", "seed", "unsolved"
        ),
        **attributes(result, "spacing", "control_points", "circles", "notes", "importance"),
        **attributes(result.slope.embankment, "length", "ends"),
        "factor_of_safety": mass.factor_of_safety if mass else None,
        "plane_strain_factor_of_safety": result.plane_strain.factor_of_safety,
        "surface": surface_record(mass.surface) if mass else None,
        "end_length": mass.end_length if mass else None,
        "positions": result.positions,
        "profile": result.profile,
        "widths": [asdict(point) for point in result.widths],
        "lengths": [asdict(point) for point in result.lengths],
        "study": [asdict(point) for point in result.study],
    }


def _lines(result: "EmbankmentReliability") -> Iterator[str]:
    from slopecal.reliability.estimators.estimate import Estimate

    slope = result.slope
    assert slope.embankment is not None
    unit = UNITS[slope.units].length
    if slope.title:
        yield slope.title
    pf = pf_text(Estimate("mc", result.pf, result.pf_interval))
    yield f"pf of the whole {slope.embankment.length:g} {unit}: {pf}"
    if result.mass:
        yield from _mass_lines(result, result.mass, slope.embankment.ends)
    plane_strain_factor = shown(result.plane_strain.factor_of_safety)
    yield f"Plane strain: F = {plane_strain_factor}, beta {shown(result.plane_strain_beta)}"
    yield (
        f"By Bishop's method of columns, {result.samples:,} realisations, seed {result.seed}, "
        f"{result.unsolved:,} unsolved"
    )
    circles = "circles" if result.circles > 1 else "circle"
    yield (
        f"Tried {result.circles} {circles} between every pair of "
        f"{result.control_points:,} control points, {result.spacing:.3g} {unit} apart"
    )


def _mass_lines(result: "EmbankmentReliability", mass: "CriticalMass", ends: str) -> Iterator[str]:
    unit = UNITS[result.slope.units].length
    end_length = f" {mass.end_length:.1f} {unit} long" if mass.end_length else ""
    yield f"Critical width: {mass.width:.1f} {unit}, with {ends} ends{end_length}"
    yield f"That one mass, by FORM: beta {shown(result.beta)}, pf {result.critical_pf:.3g}"
    if result.beta_ellipsoidal is not None:
        yield f"With ellipsoidal ends: beta {shown(result.beta_ellipsoidal)}"
    yield f"At the means: F = {shown(mass.factor_of_safety)}, {surface_text(mass.surface)}"
    yield f"Design point: {values_text(result.profile)}"


def _tables(result: "EmbankmentReliability", with_widths: bool) -> Iterator[Sequence[str]]:
    # Counted back from the end, so that the whole length is among those shown.
    stride = max(len(result.lengths) // _LENGTHS_SHOWN, 1)
    rows = []
    for point in reversed(result.lengths[::-stride]):
        pf = f"{point.pf:.3g}" if point.pf else "-"
        rows.append([f"{point.length:.6g}", pf, f"{point.low:.3g}", f"{point.high:.3g}"])
    yield table_lines(["Length", "pf", "95 % low", "95 % high"], rows)
    if with_widths:
        rows = [
            [f"{point.width:g}", shown(point.factor_of_safety), shown(point.beta)]
            for point in result.widths
        ]
        yield table_lines(["Width", "F", "beta"], rows)
    if result.study:
        yield collapse_reliability.study_table(result.study)
