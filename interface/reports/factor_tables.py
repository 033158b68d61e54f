"""A sweep's factors as printed tables: a line for each case, and a column for each COV."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from slopecal.calibration.psi.notes import other_shapes_are_lower
from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.plots.figures import chart_axes
from slopecal.reports.parts import Section, Table
from slopecal.reports.words import OTHER_SHAPES_KEY

#: A row of the factors table, by column.
Row = dict[str, Any]
#: Rows by their case, which is a value for each axis, and then by COV.
_Cases = Mapping[tuple[Any, ...], Mapping[float, Row]]

#: For each kind of factor, over all its tables.
_MOST_LINES = 1500
# A wider table would shrink the printed page.
_MOST_COLUMNS = 10
_MOST_COVS = 6
_FEWEST_COVS = 2

_AXIS_HEADINGS = {
    "friction_variable": "Friction variable",
    "slope_angle": "Slope (deg)",
    "height": "Height",
    "depth_ratio": "Depth ratio",
    "ru": "ru",
    "lambda_cphi": "Lambda",
    "target_pf": "Target pf",
}
_FACTOR_CAPTIONS = {
    "psi": "Resistance factor psi, on c and tan(phi) and nothing else",
    "psi_cohesion": "Factor on c, in the set of separate factors",
    "psi_friction": "Factor on tan(phi), in the set of separate factors",
    "psi_reinforcement": "Factor on reinforcement strength, in the set of separate factors",
}


def factors_section(calibration: Calibration) -> Section:
    """Tables for each kind of factor that the sweep has."""
    rows = [row for row in calibration.rows if row["status"] != FAILED]
    headings = {
        axis: heading
        for axis, heading in (chart_axes(calibration) | _AXIS_HEADINGS).items()
        if axis == "target_pf" or len({row[axis] for row in rows}) > 1
    }
    cases = _by_case(rows, list(headings))
    cov_blocks = _cov_blocks(rows, axis_count=len(headings))
    most_cases = max(_MOST_LINES // max(len(cov_blocks), 1), 1)
    printed = dict(islice(cases.items(), most_cases))
    factors = [name for name in _FACTOR_CAPTIONS if any(row[name] is not None for row in rows)]
    tables = [
        _table(factor, list(headings.values()), printed, covs)
        for factor in factors
        for covs in cov_blocks
    ]
    paragraphs = ["After ± stands the farther end of the 95 % interval. A dash marks no factor."]
    if any(map(other_shapes_are_lower, rows)):
        paragraphs.append(OTHER_SHAPES_KEY)
    if len(printed) < len(cases):
        paragraphs.append(f"Only the first {len(printed):,} of {len(cases):,} cases fit this page.")
    return Section("Factors", paragraphs, tables=tables)


def _by_case(rows: Sequence[Row], axes: Sequence[str]) -> _Cases:
    cases: dict[tuple[Any, ...], dict[float, Row]] = defaultdict(dict)
    for row in rows:
        case = tuple(row[axis] for axis in axes)
        cases[case][row["cov"]] = row
    return cases


def _cov_blocks(rows: Sequence[Row], axis_count: int) -> list[list[float]]:
    """The sweep's COVs, in blocks that fit a table beside the columns of the axes."""
    covs = sorted({row["cov"] for row in rows})
    size = min(max(_MOST_COLUMNS - axis_count, _FEWEST_COVS), _MOST_COVS)
    return [covs[start : start + size] for start in range(0, len(covs), size)]


def _table(factor: str, axis_headings: list[str], cases: _Cases, covs: list[float]) -> Table:
    header = [*axis_headings, *(f"COV {cov:.4g}" for cov in covs)]
    lines = []
    for case, by_cov in cases.items():
        rows = [by_cov.get(cov) for cov in covs]
        # The table of psi shows where a factor is lacking. The others leave out empty lines.
        if any(factor == "psi" or row[factor] for row in rows if row):
            lines.append([*map(_axis_cell, case), *(_factor_cell(row, factor) for row in rows)])
    return Table(_FACTOR_CAPTIONS[factor], header, lines, text_columns=len(axis_headings))


def _axis_cell(value: float | str | None) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value or "")


def _factor_cell(row: Row | None, factor: str) -> str:
    if row is None:
        return ""
    if row[factor] is None:
        return "\N{EN DASH}"
    mark = "*" if other_shapes_are_lower(row) else ""
    if factor != "psi":
        return f"{row[factor]:.3f}{mark}"
    error = max(row["psi_high"] - row["psi"], row["psi"] - row["psi_low"])
    return f"{row['psi']:.3f} ±{error:.3f}{mark}"
