"""The page of a sweep."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.files.slope_file import slope_from_tables
from slopecal.plots.figures import chart_axes, design_figures
from slopecal.plots.section import UNITS
from slopecal.reports.inputs import slope_section, value_text
from slopecal.reports.parts import Page, Section, Table, picture

Row = dict[str, Any]
_MOST_CHARTS, _MOST_LINES, _MOST_NOTES, _COLUMNS = 24, 1500, 20, 10
_AXES = {
    "friction_variable": "Friction variable",
    "slope_angle": "Slope (deg)",
    "height": "Height",
    "depth_ratio": "Depth ratio",
    "ru": "ru",
    "lambda_cphi": "Lambda",
    "target_pf": "Target pf",
}
_FACTORS = {
    "psi": "Resistance factor psi, on c and tan(phi) and nothing else",
    "psi_cohesion": "Factor on c, in the set of separate factors",
    "psi_friction": "Factor on tan(phi), in the set of separate factors",
    "psi_reinforcement": "Factor on reinforcement strength, in the set of separate factors",
}
_MATHTEXT = {r"$\lambda_{c\phi}$": "lambda", "$p_f$": "pf", "$r_u$": "ru", r"$\phi$": "phi"}
_RULE = (
    "A slope whose mean strengths, multiplied by psi, give F = 1 fails with the target "
    "probability (Loehr, Finley & Huaco 2005, chapter 5). psi multiplies c and tan(phi). Lambda is "
    "gamma H tan(phi) / c at the means. Each psi is a quantile of the samples, and its 95 % "
    "interval comes from their order statistics. An unsolved sample counts as a failure."
)


def calibration_page(found: Calibration) -> Page:
    rows, sweep = found.rows, found.sweep
    usable = [row["psi"] for row in rows if row["psi"] is not None]
    headline = f"Resistance factors for {len(usable):,} of {len(rows):,} grid points"
    if usable:
        headline += f", from {min(usable):.3f} to {max(usable):.3f}"
    slopes = [
        slope_section(slope_from_tables(tables), f"Slope file {name}")
        for name, tables in sweep.get("slopes", {}).items()
    ]
    unfinished = [f"The sweep lacks {found.missing:,} grid points."] if found.missing else []
    inputs = Section("Inputs", facts=list(_inputs(found)))
    return Page(
        "Calibration of resistance factors",
        sweep.get("title", ""),
        headline,
        list(_summary(found)),
        [*unfinished, *_warnings(rows)],
        [inputs, *slopes, Section("Method", [_RULE]), _factors(found), _charts(found)],
        versions=found.versions,
    )


def _summary(found: Calibration) -> Iterator[tuple[str, str]]:
    sweep, rows = found.sweep, [row for row in found.rows if row["psi"] is not None]
    yield "Limit equilibrium", f"{sweep['method'].title()}, {sweep.get('slices', 50)} slices"
    own = sweep["surface"] == "search"
    yield "Surface", "each sample's own critical circle" if own else "the critical circle alone"
    yield "Samples", f"{sweep['samples']:,} a cell, by {sweep['sampler']}, seed {sweep['seed']}"
    if gaps := [abs(r["psi"] - r["psi_quadrature"]) for r in rows if r["psi_quadrature"]]:
        yield "Sampling against quadrature", f"psi differs by at most {max(gaps):.4f}"


def _inputs(found: Calibration) -> Iterator[tuple[str, str]]:
    sweep = found.sweep
    yield "Units", f"{sweep['units'].upper()}: {', '.join(UNITS[sweep['units']].values())}, degrees"
    yield from ((f"grid.{key}", value_text(values)) for key, values in sweep["grid"].items())
    yield from ((f"soil.{key}", value_text(value)) for key, value in sweep["soil"].items())


def _warnings(rows: list[Row]) -> Iterator[str]:
    """Notes that differ only in their count of samples are one warning."""
    kinds: Counter[tuple[str, str]] = Counter()
    for row in rows:
        notes = [note for note in (row["note"] or "").split("; ") if note]
        for note in ["; ".join(notes)] if row["status"] != "ok" else notes:
            counted = row["status"] == "ok" and note.endswith(" samples") and " in " in note
            kind = f"{note.rpartition(' in ')[0]} in some samples" if counted else note
            kinds[row["status"], kind] += 1
    ranked = sorted(kinds.items(), key=lambda item: (item[0][0] == "ok", -item[1]))
    for (status, note), count in ranked[:_MOST_NOTES]:
        lacking = "" if status == "ok" else f" no factor ({status.replace('_', ' ')}):"
        yield f"At {count:,} of {len(rows):,} grid points:{lacking} {note}."
    if len(ranked) > _MOST_NOTES:
        yield f"{len(ranked) - _MOST_NOTES:,} rarer notes are in the note column of the table."
    if unsolved := max((row["unsolved"] or 0 for row in rows), default=0):
        yield f"Up to {unsolved:,} samples a cell could not be solved, and count as failures."


def _factors(found: Calibration) -> Section:
    rows = [row for row in found.rows if row["status"] != FAILED]
    labels = chart_axes(found) | _AXES
    axes = [a for a in labels if a == "target_pf" or len({row[a] for row in rows}) > 1]
    lines: dict[tuple[Any, ...], dict[float, Row]] = defaultdict(dict)
    for row in rows:
        lines[tuple(row[axis] for axis in axes)][row["cov"]] = row
    covs, tables = sorted({row["cov"] for row in rows}), []
    across = min(max(_COLUMNS - len(axes), 2), 6)  # a wider table would shrink the printed page
    blocks = [covs[k : k + across] for k in range(0, len(covs), across)]
    shown = dict(islice(lines.items(), max(_MOST_LINES // max(len(blocks), 1), 1)))
    for column, caption in _FACTORS.items():
        for block in blocks if any(row[column] is not None for row in rows) else ():
            header = [*(labels[axis] for axis in axes), *(f"COV {cov:.4g}" for cov in block)]
            body = [
                [*map(_label, case), *(_cell(by_cov.get(cov), column) for cov in block)]
                for case, by_cov in shown.items()
                if any(column == "psi" or by_cov[v][column] for v in by_cov.keys() & set(block))
            ]
            tables.append(Table(caption, header, body, len(axes)))
    said = ["After ± stands the farther end of the 95 % interval. A dash marks no factor."]
    if len(shown) < len(lines):
        said.append(f"Only the first {len(shown):,} of {len(lines):,} cases fit this page.")
    return Section("Factors", said, tables=tables)


def _label(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value or "")


def _cell(row: Row | None, column: str) -> str:
    if row is None or row[column] is None:
        return "" if row is None else "\N{EN DASH}"
    if column != "psi":
        return f"{row[column]:.3f}"
    error = max(row["psi_high"] - row["psi"], row["psi"] - row["psi_low"])
    return f"{row['psi']:.3f} ±{error:.3f}"


def _unset(title: str) -> str:
    """A chart's title without its mathtext."""
    for typeset, plain in _MATHTEXT.items():
        title = title.replace(typeset, plain)
    return title.replace(r"\$", "$")


def _charts(found: Calibration) -> Section:
    charts = design_figures(found)
    pictures = [picture(figure, _unset(title)) for title, figure in islice(charts, _MOST_CHARTS)]
    more = ["There are more charts than fit this page; `slopecal chart` draws them all."]
    return Section("Design charts", more if next(charts, None) else (), pictures=pictures)
