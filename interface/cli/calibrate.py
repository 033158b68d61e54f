"""slopecal calibrate."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.output import columns, command, number
from slopecal.cli.progress import progress_bar

if TYPE_CHECKING:
    from slopecal.calibration.store import Calibration

_MOST_ROWS, _MOST_COLUMNS = 12, 7
#: The table shows the case nearest the report's.
_USUAL = {"slope_angle": 21.8, "height": 25.0, "bias": 1.0, "load_factor": 1.0}


def calibrate(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file (TOML).")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    jobs: options.Jobs = None,
    json: options.Json = False,
) -> None:
    """Calibrate resistance factors over a sweep; write Parquet and design charts."""
    with command(json) as reply:
        from slopecal.calibration import run
        from slopecal.calibration.store import FACTORS
        from slopecal.files.sweep_file import load_sweep
        from slopecal.plots.figures import draw

        model = load_sweep(sweep)
        with progress_bar("cells") as progress:
            found = run.calibrate(model, out, jobs=-1 if jobs is None else jobs, progress=progress)
        charts = draw(found, out / "charts")
        lines = [
            *factor_lines(found),
            f"{len(found.table):,} factors: {out / FACTORS}",
            f"Charts: {out / 'charts'}",
        ]
        data = {"rows": len(found.table), "factors": found.rows, "files": [out / FACTORS, *charts]}
        reply.give(data, lines, factor_warnings(found))


def factor_lines(found: "Calibration") -> Iterator[str]:
    """psi by COV, for each lambda and target of one case."""
    from slopecal.plots.figures import chart_axes

    rows, held = found.rows, []
    for axis in (
        "slope_angle",
        "height",
        "depth_ratio",
        "ru",
        "friction_variable",
        *chart_axes(found),
    ):
        values = list(dict.fromkeys(row[axis] for row in rows))
        value = min(
            values, key=lambda v: abs(v - _USUAL.get(axis, 0.0)) if isinstance(v, float) else 0.0
        )
        rows = [row for row in rows if row[axis] == value]
        if value is not None:
            held.append(f"{axis} {value:.4g}" if isinstance(value, float) else f"{axis} {value}")
    covs = sorted({row["cov"] for row in rows})
    stride = -(-len(covs) // _MOST_COLUMNS)
    covs, table = covs[stride - 1 :: stride], dict[tuple[Any, float], dict[float, str]]()
    for row in rows:
        table.setdefault((row["lambda_cphi"], row["target_pf"]), {})[row["cov"]] = number(
            row["psi"]
        )
    yield f"Resistance factor psi ({rows[0]['method']}; {', '.join(held)})"
    yield from columns(
        ["lambda", "pf", *(f"COV {cov:.3g}" for cov in covs)],
        [
            [number(ratio, "g"), f"{pf:g}", *(psi.get(cov, "-") for cov in covs)]
            for (ratio, pf), psi in table.items()
        ][:_MOST_ROWS],
    )
    gaps = [
        abs(r["psi"] - r["psi_quadrature"]) for r in found.rows if r["psi"] and r["psi_quadrature"]
    ]
    if gaps:
        yield f"Sampling and quadrature differ by at most {max(gaps):.4f}."


def factor_warnings(found: "Calibration") -> Iterator[str]:
    rows = found.rows
    lacking = Counter(
        (r["status"], r["note"].partition(";")[0]) for r in rows if r["status"] != "ok"
    )
    for (status, why), count in lacking.most_common(6):
        reason = f"({status.replace('_', ' ')}): {why}"
        yield f"{count:,} of {len(rows):,} grid points have no factor {reason}."
    for sign, what in (
        ("Bishop's", "use Bishop's F for samples that the method cannot solve"),
        ("overstated", "had a search that missed in its audit"),
        ("Refining", "had too coarse a grid of circles"),
    ):
        if count := sum(sign in row["note"] for row in rows):
            yield f"{count:,} grid points {what}; see the note column."
    if unsolved := max(row["unsolved"] or 0 for row in rows):
        yield f"Up to {unsolved:,} samples a cell could not be solved, and count as failures."
