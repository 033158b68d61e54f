"""`slopecal check`: the LRFD check of one design."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command, table_lines
from slopecal.cli.records import Record, attributes, surface_record
from slopecal.reports import words
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.calibration.checks.result import DesignCheck, DesignLimit


def _list_presets(wanted: bool) -> None:
    if not wanted:
        return
    from slopecal.calibration.checks.codes.standards import CODES
    from slopecal.calibration.checks.presets import PRESETS

    rows = [
        [preset.name, f"{preset.required_factor_of_safety:.2f}", f"{preset.psi:.2f}"]
        for preset in PRESETS
    ]
    # The cases are added to the finished table, so that they are aligned to the left.
    cases = ["case", *(preset.case for preset in PRESETS)]
    for line, case in zip(table_lines(["preset", "F", "psi"], rows), cases, strict=True):
        typer.echo(f"{line}  {case}")
    typer.echo("\nDesign codes; confirm the factors in the edition that applies:")
    for code in CODES:
        typer.echo(f"{code.name}: {code.case}\n  {code.factors_text}")
    raise typer.Exit


def _parse_code_factors(pairs: list[str] | None) -> dict[str, float] | None:
    from slopecal.stability.model.inputs import InputError

    if not pairs:
        return None
    try:
        return {name.strip(): float(value) for name, value in (pair.split("=") for pair in pairs)}
    except ValueError:
        raise InputError("must be a name and a number, as in su=1.5", "--code-factor") from None


def check(
    slope: options.SlopeFile,
    pf: Annotated[
        float | None, option("P", "The target pf: calibrate psi on this slope, or see --factors.")
    ] = None,
    psi: Annotated[float | None, option("X", "The factor on c and tan(phi).")] = None,
    preset: Annotated[
        str | None, option("NAME", "A case or design code of --presets, or any F, as in F=1.3.")
    ] = None,
    code_factor: Annotated[
        list[str] | None, option("NAME=X", "Override a design code's factor; may be repeated.")
    ] = None,
    fractile: Annotated[
        float | None, option("P", "Of the Eurocode's characteristic values: 0.05 by default.")
    ] = None,
    factors: Annotated[
        Path | None, option("DIR", "Read psi for --pf from a sweep's folder or Parquet file.")
    ] = None,
    cov: Annotated[
        float | None, option("V", "With --factors: look up this COV, not the slope's.")
    ] = None,
    separate: Annotated[
        bool, typer.Option("--separate", help="With --pf: a factor each for c and tan(phi).")
    ] = False,
    psi_cohesion: Annotated[float | None, option("X", "With --psi: another factor on c.")] = None,
    psi_reinforcement: Annotated[
        float | None, option("X", "The factor on rupture strength; --pf calibrates it.")
    ] = None,
    load_factor: Annotated[float | None, option("X", "The factor on unit weights.")] = None,
    bias: Annotated[float | None, option("X", "True over stated soil strength.")] = None,
    solve: Annotated[
        str | None, option("slope|height", "Also find the steepest or highest that passes.")
    ] = None,
    method: options.Method = "spencer",
    circle: options.CircleOption = None,
    polyline: options.PolylineOption = None,
    noncircular: options.Noncircular = False,
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    via: Annotated[
        str | None, option("E", "The estimator of the pf achieved, as for `reliability`.")
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(
            metavar="N", parser=options.whole_number, help="100,000 by default, or 500 / P if more."
        ),
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    report: options.Report = None,
    presets: Annotated[
        bool,
        typer.Option("--presets", callback=_list_presets, is_eager=True, help="List the presets."),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Check a design by LRFD: factor the strengths, search again, and compare F with 1."""
    with command(as_json) as reply:
        from slopecal.calibration.checks.check import check_design
        from slopecal.calibration.results.reading import load_factors
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope

        model = load_slope(slope)
        vertices = options.parse_polyline(polyline)
        calibration = load_factors(factors) if factors else None
        with naming(slope):
            result = check_design(
                model,
                pf=pf,
                psi=psi,
                preset=preset,
                factors=calibration,
                code_factors=_parse_code_factors(code_factor),
                fractile=fractile,
                psi_cohesion=psi_cohesion,
                psi_reinforcement=psi_reinforcement,
                separate=separate,
                load_factor=load_factor,
                bias=bias,
                cov=cov,
                solve=solve,
                method=method,
                circle=circle,
                polyline=vertices,
                noncircular=noncircular,
                circles_only=circles_only,
                slices=slices,
                via=via,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        reply.show(_record(result), _lines(result), result.all_warnings())
        reply.write_report(result, report)


def _record(result: "DesignCheck") -> Record:
    nominal = result.nominal
    record = {
        **attributes(result, "psi", "factored_factor_of_safety", "acceptable", "status"),
        **attributes(result, "source", "basis", "psi_interval", "shapes", "code_factors"),
        **attributes(result, "psi_cohesion", "psi_friction", "psi_reinforcement"),
        **attributes(result, "load_factor", "bias", "target_pf", "pf", "seed"),
        "characteristic_factor_of_safety": result.characteristic_factor_of_safety,
        **attributes(result.achieved, "pf_interval", "beta", "via", "samples", "unsolved"),
        **attributes(nominal, "factor_of_safety", "method", "nominal_values"),
        "surface": surface_record((result.factored or nominal).surface),
        "reinforcement_convention": nominal.slope.reinforcement_convention,
        "inputs": [asdict(factored_input) for factored_input in result.inputs],
    }
    if result.limit:
        record["limit"] = _limit_record(result.limit)
    return record


def _limit_record(limit: "DesignLimit") -> Record:
    at_limit = limit.check
    return {
        **attributes(limit, "quantity", "status", "value", "note"),
        "check": _record(at_limit) if at_limit else None,
        "slope": at_limit.nominal.slope.model_dump(exclude_none=True) if at_limit else None,
    }


def _lines(result: "DesignCheck") -> Iterator[str]:
    slope = result.nominal.slope
    if slope.title:
        yield slope.title
    yield words.verdict_text(result)
    yield f"Surfaces: {words.surfaces_text(result)}"
    yield f"psi: {words.psi_text(result)}, {result.basis}"
    if result.factored:
        yield words.factors_text(result)
        header = ["input", words.unfactored_heading(result), "factor", "factored"]
        for line in table_lines(header, map(words.factored_input_row, result.inputs)):
            yield f"  {line}"
        kind = "Critical" if result.factored.minima else "Given"
        yield f"{kind} surface, factored: {words.short_surface_text(result.factored.surface)}"
    if slope.reinforcement:
        yield f"Reinforcement: {slope.reinforcement_convention}"
    facts = words.pile_and_nominal_facts(result.factored or result.nominal, result.nominal)
    facts += words.characteristic_facts(result)
    yield from (f"{label}: {text}" for label, text in facts)
    yield f"Unfactored F: {shown(result.nominal.factor_of_safety)} ({result.nominal.solved_by})"
    yield f"pf achieved: {words.achieved_text(result)}"
    if result.limit:
        yield from _limit_lines(result.limit, slope.units)


def _limit_lines(limit: "DesignLimit", units: str) -> Iterator[str]:
    yield f"{words.limit_label(limit)}: {words.limit_text(limit, units)}"
    at_limit = limit.check
    if at_limit:
        factor = at_limit.factored_factor_of_safety
        pf = f", pf {words.pf_text(at_limit.achieved)}" if at_limit.achieved else ""
        yield f"  There: psi {at_limit.psi:.3f}, factored F {factor:.3f}{pf}"
