"""slopecal check."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import columns, command, number
from slopecal.reports import words

if TYPE_CHECKING:
    from slopecal.calibration.checks.result import DesignCheck


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def _list_presets(wanted: bool) -> None:
    if not wanted:
        return
    from slopecal.calibration.checks.presets import PRESETS

    rows = [[p.name, f"{p.required_factor_of_safety:.2f}", f"{p.psi:.2f}"] for p in PRESETS]
    cases = ["case", *(preset.case for preset in PRESETS)]
    for line, case in zip(columns(["preset", "F", "psi"], rows), cases, strict=True):
        typer.echo(f"{line}  {case}")
    raise typer.Exit


def check(
    slope: options.SlopeFile,
    pf: Annotated[
        float | None, _option("P", "The target pf: calibrate psi on this slope, or see --factors.")
    ] = None,
    psi: Annotated[float | None, _option("X", "The factor on c and tan(phi).")] = None,
    preset: Annotated[
        str | None, _option("NAME", "psi = 1/F, for a case of --presets or any F, as in F=1.3.")
    ] = None,
    factors: Annotated[
        Path | None, _option("DIR", "Read psi for --pf from a sweep's folder or Parquet file.")
    ] = None,
    cov: Annotated[
        float | None, _option("V", "With --factors: look up this COV, not the slope's.")
    ] = None,
    separate: Annotated[
        bool, typer.Option("--separate", help="With --pf: a factor each for c and tan(phi).")
    ] = False,
    psi_cohesion: Annotated[float | None, _option("X", "With --psi: another factor on c.")] = None,
    psi_reinforcement: Annotated[
        float | None, _option("X", "The factor on rupture strength; --pf calibrates it.")
    ] = None,
    load_factor: Annotated[float | None, _option("X", "The factor on unit weights.")] = None,
    bias: Annotated[float | None, _option("X", "True over stated soil strength.")] = None,
    solve: Annotated[
        str | None, _option("slope|height", "Also find the steepest or highest that passes.")
    ] = None,
    method: options.Method = "spencer",
    noncircular: options.Noncircular = False,
    slices: options.Slices = None,
    via: Annotated[
        str | None, _option("E", "The estimator of the pf achieved, as for `reliability`.")
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(
            metavar="N", parser=options.count, help="100,000 by default, or 500 / P if more."
        ),
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    report: options.Report = None,
    presets: Annotated[
        bool,
        typer.Option("--presets", callback=_list_presets, is_eager=True, help="List the presets."),
    ] = False,
    json: options.Json = False,
) -> None:
    """Check a design by LRFD: factor the strengths, search again, and compare F with 1."""
    with command(json) as reply:
        from slopecal.calibration.checks.check import check_design
        from slopecal.calibration.results.reading import load_factors
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming

        model, table = load_slope(slope), load_factors(factors) if factors else None
        with naming(slope):
            found = check_design(
                model,
                pf=pf,
                psi=psi,
                preset=preset,
                factors=table,
                psi_cohesion=psi_cohesion,
                psi_reinforcement=psi_reinforcement,
                separate=separate,
                load_factor=load_factor,
                bias=bias,
                cov=cov,
                solve=solve,
                method=method,
                noncircular=noncircular,
                slices=slices,
                via=via,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        reply.give(check_data(found), check_lines(found), found.all_warnings())
        reply.report(found, report)


def check_data(found: "DesignCheck") -> dict[str, Any]:
    plain = (
        *("psi", "factored_factor_of_safety", "acceptable", "status", "source", "basis"),
        *("psi_interval", "psi_cohesion", "psi_friction", "psi_reinforcement", "load_factor"),
        *("bias", "target_pf", "pf", "seed"),
    )
    achieved = ("pf_interval", "beta", "via", "samples", "unsolved")
    data = {key: getattr(found, key) for key in plain}
    data |= {key: getattr(found.achieved, key, None) for key in achieved}
    data |= {
        "factor_of_safety": found.nominal.factor_of_safety,
        "method": found.nominal.method,
        "surface": words.surface_data((found.factored or found.nominal).surface),
        "reinforcement_convention": found.nominal.slope.reinforcement_convention,
        "inputs": [asdict(entry) for entry in found.inputs],
    }
    if limit := found.limit:
        data["limit"] = {k: getattr(limit, k) for k in ("quantity", "status", "value", "note")}
        data["limit"]["check"] = limit.check and check_data(limit.check)
        data["limit"]["slope"] = limit.check and limit.check.nominal.slope.model_dump(
            exclude_none=True
        )
    return data


def check_lines(found: "DesignCheck") -> Iterator[str]:
    slope = found.nominal.slope
    if slope.title:
        yield slope.title
    yield words.verdict_text(found)
    yield f"psi: {words.psi_text(found)}, {found.basis}"
    if found.factored:
        yield words.factors_text(found)
        rows = map(words.input_row, found.inputs)
        yield from (f"  {row}" for row in columns(["input", "stated", "factor", "factored"], rows))
        yield f"Critical surface, factored: {words.surface_text(found.factored.surface)}"
    if slope.reinforcement:
        yield f"Reinforcement: {slope.reinforcement_convention}"
    yield f"Unfactored F: {number(found.nominal.factor_of_safety)} ({found.nominal.solved_by})"
    yield f"pf achieved: {words.achieved_text(found)}"
    if found.limit:
        yield words.limit_text(found.limit, slope.units)
        if there := found.limit.check:
            factor = there.factored_factor_of_safety
            pf = f", pf {words.pf_text(there.achieved)}" if there.achieved else ""
            yield f"  There: psi {there.psi:.3f}, factored F {factor:.3f}{pf}"
