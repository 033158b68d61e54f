"""`slopecal modes`: the failure modes of a reinforced slope."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from slopecal.cli import options
from slopecal.cli.options import option
from slopecal.cli.output import command, table_lines
from slopecal.cli.records import Record, attributes, surface_record
from slopecal.reports.words import pf_text
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.reliability.reinforced.failure_modes import FailureMode, FailureModes

#: The attributes of a mode that are tabulated, each with its heading and format as text.
_COLUMNS = {
    "mode": ("Mode", "d"),
    "level": ("Level", ".2f"),
    "layers_cut": ("Cut", "d"),
    "factor_of_safety": ("F", ".3f"),
    "beta_mean_value": ("Mean-value beta", ".3f"),
    "beta": ("FORM beta", ".3f"),
    "pf": ("FORM pf", ".3g"),
}


def modes(
    slope: options.SlopeFile,
    method: options.Method = "spencer",
    via: Annotated[
        str, option("E", "importance, mc, lhs or sobol, for the system's pf.")
    ] = "importance",
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    samples: options.Samples = 20_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None, option("DIR", "Write the table and plots here, with F over length and force.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find each failure mode of a reinforced slope, and the system's pf."""
    with command(as_json) as reply:
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope
        from slopecal.reliability.reinforced.failure_modes import failure_modes

        model = load_slope(slope)
        with naming(slope):
            result = failure_modes(
                model,
                method,
                via=via,
                circles_only=circles_only,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
                length_force_map=out is not None,
            )
        data = modes_record(result)
        lines = [*_mode_table(result), *system_lines(result)]
        if out:
            data["files"] = write_modes(result, out)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.show(data, lines, result.warnings)


def write_modes(result: "FailureModes", out: Path) -> list[Path]:
    """Write the modes' tables and figures into `out`, and return their paths."""
    from slopecal.files.tables import write_table
    from slopecal.plots.figures import draw

    table = {column: [getattr(mode, column) for mode in result.modes] for column in _COLUMNS}
    files = [write_table(table, out / "modes.csv")]
    factors = result.length_force_map
    if factors:
        # A row for each pair of length and strength.
        table = {
            "length": factors.lengths.repeat(len(factors.strengths)).tolist(),
            "strength": factors.strengths.tolist() * len(factors.lengths),
            "composite": factors.composite.ravel().tolist(),
            "internal": factors.internal.ravel().tolist(),
        }
        files.append(write_table(table, out / "length_force.csv"))
    return files + draw(result, out)


def modes_record(result: "FailureModes") -> Record:
    """The modes and their system, for --json. The system's keys are null if nothing is random."""
    estimates = attributes(result.system, "either", "composite", "internal")
    record: Record = {"modes": [_mode_record(mode) for mode in result.modes]}
    for prefix, estimate in (
        ("system", estimates["either"]),
        ("composite", estimates["composite"]),
        ("internal", estimates["internal"]),
    ):
        record[f"{prefix}_pf"] = estimate.pf if estimate else None
        record[f"{prefix}_pf_interval"] = estimate.pf_interval if estimate else None
    governing = result.governing_internal
    return record | {
        **attributes(result.system, "pf_both", "correlation"),
        **attributes(estimates["either"], "via", "samples", "unsolved"),
        **attributes(result, "pf_sum", "design_point_correlation", "method", "noncircular_pf"),
        "governing_internal_mode": governing.mode if governing else None,
        "reinforcement_convention": result.slope.reinforcement_convention,
    }


def _mode_record(mode: "FailureMode") -> Record:
    return {
        **attributes(mode, *_COLUMNS, "solved_by", "derivatives"),
        "surface": surface_record(mode.surface) if mode.surface else None,
        "design_surface": surface_record(mode.design_surface) if mode.design_surface else None,
        **attributes(mode.design_point, "importance"),
    }


def _mode_table(result: "FailureModes") -> list[str]:
    header = [heading for heading, _ in _COLUMNS.values()]
    rows = [
        [shown(getattr(mode, column), form) for column, (_, form) in _COLUMNS.items()]
        for mode in result.modes
    ]
    rows[0][0] = "0 composite"
    title = f"{result.method.title()}; reinforcement {result.slope.reinforcement_convention}"
    return [title, *table_lines(header, rows)]


def system_lines(result: "FailureModes") -> Iterator[str]:
    """The sampled pf of the slope and of each kind of mode, and how the two kinds go together."""
    system = result.system
    if system is None:
        return
    if result.noncircular:
        yield f"pf on surfaces of any shape: {pf_text(result.noncircular)}"
    either = system.either
    yield f"System pf: {pf_text(either)}, by {either.via} with {either.samples:,} samples"
    if system.composite:
        yield f"  Composite mode: {pf_text(system.composite)}"
    if system.internal:
        yield f"  Any internal: {pf_text(system.internal)}"
    governing = result.governing_internal
    if system.composite and system.internal and governing:
        independent = (system.composite.pf or 0.0) * (system.internal.pf or 0.0)
        yield f"  Both at once: {shown(system.pf_both, '.3g')} ({independent:.3g} if independent)"
        yield f"Sum of modes 0 and {governing.mode} by FORM: {shown(result.pf_sum, '.3g')}"
        yield (
            f"Correlation of composite and internal F: {shown(system.correlation, '.2f')} by "
            f"rank, {shown(result.design_point_correlation, '.2f')} at the design points"
        )
