"""What `slopecal calibrate` prints about a sweep: one table of psi, and warnings for all rows."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from slopecal.calibration.psi.notes import notes_by_code, other_shapes_are_lower
from slopecal.cli import findings
from slopecal.cli.output import table_lines
from slopecal.reports.findings import sweep_unsolved_samples
from slopecal.reports.words import OTHER_SHAPES_KEY
from slopecal.stability.findings import Finding
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.calibration.results.store import Calibration

#: A row of the factors table, by column.
Row = dict[str, Any]

# The table must fit a terminal.
_MOST_ROWS = 12
_MOST_COVS = 7
_MOST_REASONS = 6

#: The axes of every sweep that the table has no room to vary.
_FIXED_AXES = ("slope_angle", "height", "depth_ratio", "ru", "friction_variable")
#: The case of Loehr, Finley & Huaco (2005). Any other axis is fixed at its value nearest zero.
_REFERENCE_CASE = {"slope_angle": 21.8, "height": 25.0, "bias": 1.0, "load_factor": 1.0}

#: The warning that counts the rows with a note, by the note's code.
_SUMMARY_BY_NOTE_CODE = {
    "lower_on_other_shapes": findings.grid_points_other_shapes,
    "samples_solved_by_bishop": findings.grid_points_by_bishop,
    "samples_solved_by_janbu": findings.grid_points_by_janbu,
    "screening_overstated_f": findings.grid_points_audit_missed,
    "coarse_circle_grid": findings.grid_points_coarse_search,
    "polyline_pool_incomplete": findings.grid_points_few_polylines,
}


def factor_lines(calibration: "Calibration") -> Iterator[str]:
    """psi against COV, for each lambda and target pf of one case."""
    from slopecal.calibration.results.store import FAILED
    from slopecal.plots.figures import chart_axes

    computed = [row for row in calibration.rows if row["status"] != FAILED]
    rows, case = _one_case(computed, (*_FIXED_AXES, *chart_axes(calibration)))
    shapes = ", any shape" if rows[0]["shapes"] == "any" else ""
    yield f"Resistance factor psi ({rows[0]['method']}{shapes}; {case})"
    yield from _psi_table(rows)
    if any(map(other_shapes_are_lower, rows)):
        yield OTHER_SHAPES_KEY
    differences = [
        abs(row["psi"] - row["psi_quadrature"])
        for row in computed
        if row["psi"] and row["psi_quadrature"]
    ]
    if differences:
        yield f"Sampling and quadrature differ by at most {max(differences):.4f}."


def _one_case(rows: list[Row], axes: Sequence[str]) -> tuple[list[Row], str]:
    """The rows with each axis fixed nearest the reference case, and those values in words."""
    phrases = []
    for axis in axes:
        value = _nearest([row[axis] for row in rows], _REFERENCE_CASE.get(axis, 0.0))
        rows = [row for row in rows if row[axis] == value]
        if isinstance(value, float):
            phrases.append(f"{axis} {value:.4g}")
        elif value is not None:
            phrases.append(f"{axis} {value}")
    return rows, ", ".join(phrases)


def _nearest(values: Sequence[Any], target: float) -> Any:
    """The value nearest `target`. Of text, it is the first."""
    return min(values, key=lambda value: abs(value - target) if isinstance(value, float) else 0.0)


def _psi_table(rows: list[Row]) -> list[str]:
    covs = sorted({row["cov"] for row in rows})
    stride = math.ceil(len(covs) / _MOST_COVS)
    covs = covs[stride - 1 :: stride]
    psi: dict[tuple[float | None, float], dict[float, str]] = defaultdict(dict)
    for row in rows:
        mark = "*" if other_shapes_are_lower(row) else ""
        psi[row["lambda_cphi"], row["target_pf"]][row["cov"]] = shown(row["psi"]) + mark
    header = ["lambda", "pf", *(f"COV {cov:.3g}" for cov in covs)]
    body = [
        [shown(lambda_cphi, "g"), f"{target_pf:g}", *(by_cov.get(cov, "-") for cov in covs)]
        for (lambda_cphi, target_pf), by_cov in psi.items()
    ]
    return table_lines(header, body[:_MOST_ROWS])


def factor_warnings(rows: Sequence[Row]) -> Iterator[Finding]:
    """How many rows have no factor, and how many have a note that puts theirs in doubt."""
    notes = [notes_by_code(row) for row in rows]
    # The first of a row's notes is the reason for its status.
    reasons = Counter(
        (row["status"], next(iter(own.values()), ""))
        for row, own in zip(rows, notes, strict=True)
        if row["status"] != "ok"
    )
    for (status, reason), count in reasons.most_common(_MOST_REASONS):
        yield findings.grid_points_without_factor(count, len(rows), status, reason)
    for code, summary in _SUMMARY_BY_NOTE_CODE.items():
        count = sum(code in own for own in notes)
        if count:
            yield summary(count)
    most_unsolved = max(row["unsolved"] or 0 for row in rows)
    if most_unsolved:
        yield sweep_unsolved_samples(most_unsolved)
