"""A factors table, sorted into cases: each is one curve of psi against COV."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from slopecal.calibration.psi.notes import other_shapes_are_lower
from slopecal.stability.model.inputs import InputError, suggest

#: A value on one axis of a sweep. None means that the axis does not apply.
Value = float | str | None

#: The axes of every sweep, by column, with their names in a title.
STANDARD_AXES = {
    "lambda_cphi": r"$\lambda_{c\phi}$",
    "target_pf": "target $p_f$",
    "slope_angle": "slope angle",
    "height": "slope height",
    "depth_ratio": "depth ratio",
    "ru": "pore pressure ratio $r_u$",
    "method": "method",
    "friction_variable": "friction convention",
}
_POINT_COLUMNS = ("cov", "psi", "psi_low", "psi_high", "status")


@dataclass(frozen=True)
class Point:
    """psi and its 95 % interval at one COV.

    A number that is not known is NaN. `status` is empty if the table has no row for the point.
    """

    cov: float
    psi: float = math.nan
    low: float = math.nan
    high: float = math.nan
    status: str = ""
    other_shapes_are_lower: bool = False

    @property
    def has_interval(self) -> bool:
        return math.isfinite(self.low + self.high)


@dataclass(frozen=True)
class Case:
    """One value of every axis, and a point at every COV of the sweep, in rising order."""

    values: Mapping[str, Value]
    points: tuple[Point, ...]


@dataclass(frozen=True)
class CaseTable:
    """All the cases of a sweep, and each axis's values: numbers rising, text in order of use."""

    cases: tuple[Case, ...]
    axis_values: Mapping[str, Sequence[Value]]


def read_cases(table: pa.Table, further_axes: Sequence[str]) -> CaseTable:
    """Sort the rows of `table` into cases, by the standard axes and the columns `further_axes`."""
    axes = list(dict.fromkeys([*STANDARD_AXES, *further_axes]))
    _check_columns(table, axes)
    curves = _points_by_case(table, axes)
    covs = sorted({cov for points in curves.values() for cov in points})
    cases = []
    for values, points in curves.items():
        # A point that a case lacks, as in an unfinished sweep, is a gap in its curve.
        with_gaps = tuple(points.get(cov, Point(cov)) for cov in covs)
        cases.append(Case(dict(zip(axes, values, strict=True)), with_gaps))
    axis_values = {axis: _in_order([case.values[axis] for case in cases]) for axis in axes}
    return CaseTable(tuple(cases), axis_values)


def _check_columns(table: pa.Table, axes: Sequence[str]) -> None:
    for column in (*axes, *_POINT_COLUMNS):
        if column not in table.column_names:
            if column in STANDARD_AXES or column in _POINT_COLUMNS:
                remedy = "run `slopecal calibrate` again"
            else:
                remedy = suggest(column, table.column_names)
            raise InputError(f"is not a column of the factors table; {remedy}", column)
        if column in axes and column in _POINT_COLUMNS:
            raise InputError(f"{column!r} is on every chart already; leave it out", "axes")
    if table.num_rows == 0:
        raise InputError("the factors table has no rows; run `slopecal calibrate` first")


def _points_by_case(
    table: pa.Table, axes: Sequence[str]
) -> dict[tuple[Value, ...], dict[float, Point]]:
    """The table's points, by their values on the axes and then by COV."""
    curves: dict[tuple[Value, ...], dict[float, Point]] = {}
    notes = ["note_codes"] if "note_codes" in table.column_names else []
    for row in table.select([*axes, *_POINT_COLUMNS, *notes]).to_pylist():
        point = _point(row)
        points = curves.setdefault(tuple(_axis_value(row[axis]) for axis in axes), {})
        earlier = points.setdefault(point.cov, point)
        if earlier != point:
            raise InputError(
                f"two rows give different results for one case at COV {point.cov:g}; "
                "remove the repeat, or name the column that tells them apart",
                "axes",
            )
    return curves


def _point(row: Mapping[str, Any]) -> Point:
    cov = _finite_or_nan(row["cov"])
    if math.isnan(cov) or cov < 0:
        raise InputError(f"must be a number from 0 up in every row; got {row['cov']!r}", "cov")
    psi = _finite_or_nan(row["psi"])
    status = row["status"]
    if status == "ok" and psi >= 0:
        low, high = _finite_or_nan(row["psi_low"]), _finite_or_nan(row["psi_high"])
        return Point(cov, psi, low, high, "ok", other_shapes_are_lower(row))
    # Under any other status the row's psi is not drawn, even if it has one.
    return Point(cov, status="no_value" if status in ("ok", "", None) else status)


def _finite_or_nan(cell: Any) -> float:
    # Always the same NaN object, which lets equal rows give points that compare equal.
    return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else math.nan


def _axis_value(cell: Any) -> Value:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return None if math.isnan(cell) else cell + 0.0  # a float, and never -0.0
    return None if cell is None else str(cell)


def _in_order(values: Sequence[Value]) -> list[Value]:
    """Each value once: None first, then numbers rising, or text in the order given."""

    def rank(value: Value) -> tuple[bool, float]:
        return value is not None, value if isinstance(value, float) else 0.0

    return sorted(dict.fromkeys(values), key=rank)
