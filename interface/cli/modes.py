"""slopecal modes."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import columns, command, number
from slopecal.reports.words import pf_text, surface_data

if TYPE_CHECKING:
    from slopecal.reliability.reinforced.failure_modes import FailureMode, FailureModes

_COLUMNS = ("mode", "level", "layers_cut", "factor_of_safety", "beta_mean_value", "beta", "pf")


def modes(
    slope: options.SlopeFile,
    method: options.Method = "spencer",
    via: Annotated[
        str, typer.Option(metavar="E", help="importance, mc, lhs or sobol, for the system's pf.")
    ] = "importance",
    slices: options.Slices = None,
    samples: options.Samples = 20_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the table and plots here, with F over length and force."
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find each failure mode of a reinforced slope, and the system's pf."""
    with command(json) as reply:
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming
        from slopecal.reliability.reinforced.failure_modes import failure_modes

        model = load_slope(slope)
        with naming(slope):
            found = failure_modes(
                model,
                method,
                via=via,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
                length_force_map=out is not None,
            )
        data, lines = modes_data(found), [*_table(found), *system_lines(found)]
        if out:
            data["files"] = write_modes(found, out)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.give(data, lines, found.warnings)


def write_modes(found: "FailureModes", out: Path) -> list[Path]:
    from slopecal.files.tables import write_table
    from slopecal.plots.figures import draw

    table = {key: [getattr(mode, key) for mode in found.modes] for key in _COLUMNS}
    files = [write_table(table, out / "modes.csv")]
    if mapped := found.length_force_map:
        table = {
            "length": mapped.lengths.repeat(len(mapped.strengths)).tolist(),
            "strength": mapped.strengths.tolist() * len(mapped.lengths),
            "composite": mapped.composite.ravel().tolist(),
            "internal": mapped.internal.ravel().tolist(),
        }
        files.append(write_table(table, out / "length_force.csv"))
    return files + draw(found, out)


def _mode_data(mode: "FailureMode") -> dict[str, Any]:
    return {
        **{key: getattr(mode, key) for key in (*_COLUMNS, "solved_by", "derivatives")},
        "surface": mode.surface and surface_data(mode.surface),
        "design_surface": mode.design_surface and surface_data(mode.design_surface),
        "importance": mode.design_point and mode.design_point.importance,
    }


def modes_data(found: "FailureModes") -> dict[str, Any]:
    system, internal = found.system, found.governing_internal
    data: dict[str, Any] = {"modes": list(map(_mode_data, found.modes))}
    for name, part in (("system", "either"), ("composite", "composite"), ("internal", "internal")):
        estimate = getattr(system, part, None)
        data[f"{name}_pf"] = estimate and estimate.pf
        data[f"{name}_pf_interval"] = estimate and estimate.pf_interval
    return data | {
        **{key: system and getattr(system, key) for key in ("pf_both", "correlation")},
        **{key: system and getattr(system.either, key) for key in ("via", "samples", "unsolved")},
        **{key: getattr(found, key) for key in ("pf_sum", "design_point_correlation", "method")},
        "governing_internal_mode": internal and internal.mode,
        "reinforcement_convention": found.slope.reinforcement_convention,
    }


def _table(found: "FailureModes") -> list[str]:
    forms = ("d", ".2f", "d", ".3f", ".3f", ".3f", ".3g")
    rows = [
        [number(getattr(mode, key), form) for key, form in zip(_COLUMNS, forms, strict=True)]
        for mode in found.modes
    ]
    rows[0][0] = "0 composite"
    header = ["Mode", "Level", "Cut", "F", "Mean-value beta", "FORM beta", "FORM pf"]
    heading = f"{found.method.title()}; reinforcement {found.slope.reinforcement_convention}"
    return [heading, *columns(header, rows)]


def system_lines(found: "FailureModes") -> Iterator[str]:
    system, internal = found.system, found.governing_internal
    if system is None:
        return
    either = system.either
    yield f"System pf: {pf_text(either)}, by {either.via} with {either.samples:,} samples"
    for name, part in (("Composite mode", system.composite), ("Any internal", system.internal)):
        if part:
            yield f"  {name}: {pf_text(part)}"
    if system.composite and system.internal and internal:
        apart = (system.composite.pf or 0.0) * (system.internal.pf or 0.0)
        yield f"  Both at once: {number(system.pf_both, '.3g')} ({apart:.3g} if independent)"
        yield f"Sum of modes 0 and {internal.mode} by FORM: {number(found.pf_sum, '.3g')}"
        yield (
            f"Correlation of composite and internal F: {number(system.correlation, '.2f')} by "
            f"rank, {number(found.design_point_correlation, '.2f')} at the design points"
        )
