"""A factors table read as curves of psi against COV, one for each case, and the words for them."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from slopecal.plots.style import plain
from slopecal.stability.model.inputs import InputError, suggest

Value = float | str | None

#: The columns that make a case in every sweep, with their names in a title.
AXES = {
    "lambda_cphi": r"$\lambda_{c\phi}$",
    "target_pf": "target $p_f$",
    "slope_angle": "slope angle",
    "height": "slope height",
    "depth_ratio": "depth ratio",
    "ru": "pore pressure ratio $r_u$",
    "method": "method",
    "friction_variable": "friction convention",
}
_RESULTS = ("cov", "psi", "psi_low", "psi_high", "status")
_FRICTION = {"tan_phi": r"friction COV on tan $\phi$", "angle": r"friction COV on the angle $\phi$"}
_WRAP = 60  # characters


@dataclass(frozen=True)
class Point:
    """One grid point. A number that is not known is NaN; `status` is empty if no row holds it."""

    cov: float
    psi: float = math.nan
    low: float = math.nan
    high: float = math.nan
    status: str = ""


@dataclass(frozen=True)
class Case:
    """One value of every axis, with a point at every COV of the sweep, rising."""

    at: Mapping[str, Value]
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Sweep:
    """All cases of a table. `values` lists each axis's: numbers rising, text as first met."""

    cases: tuple[Case, ...]
    values: Mapping[str, Sequence[Value]]
    names: Mapping[str, str]
    length_unit: str

    def text(self, axis: str, value: Value) -> str:
        """`value` as unescaped text, with enough figures to tell it from the axis's others."""
        if not isinstance(value, float):
            return "none" if value is None else value
        numbers = [v for v in self.values[axis] if isinstance(v, float)]
        least = 4 if axis == "slope_angle" else 6  # An angle worked out from a ratio is not round.
        figures = next(
            n for n in range(least, 18) if len({f"{v:.{n}g}" for v in numbers}) == len(numbers)
        )
        return np.format_float_positional(value, figures, fractional=False, trim="-")

    def phrase(self, axis: str, value: Value) -> str:
        """The words for one value of an axis, ready for a label."""
        text = _users(self.text(axis, value))
        if axis == "friction_variable" and value in _FRICTION:
            return _FRICTION[text]
        if axis == "method" and value is not None:
            return f"{text.title()} method"
        if not isinstance(value, float):
            return f"{self.names[axis]}: {text}"
        text = text.replace("inf", "\N{INFINITY}").replace("-", "\N{MINUS SIGN}")
        return {
            "target_pf": f"$p_f$ = {text}",
            "height": f"height {text} {plain(self.length_unit)}",
            "slope_angle": _slope(value, text) if axis == "slope_angle" else "",
            "ru": f"$r_u$ = {text}",
        }.get(axis, f"{self.names[axis]} = {text}")


def read_sweep(table: pa.Table, length_unit: str, axes: Mapping[str, str]) -> Sweep:
    """Sort the rows of `table` into cases. `axes` maps further axis columns to their labels."""
    names = {column: _users(label) for column, label in axes.items()}
    names = AXES | names
    _check_columns(table, list(names))
    rows = table.select([*names, *_RESULTS]).to_pylist()
    found: dict[tuple[Value, ...], dict[float, Point]] = {}
    for row in rows:
        point = _point(row)
        points = found.setdefault(tuple(_value(row[axis]) for axis in names), {})
        if points.setdefault(point.cov, point) != point:
            raise InputError(
                f"two rows give different results for one case at COV {point.cov:g}; "
                "remove the repeat, or name the column that tells them apart",
                "axes",
            )
    # A point that a case lacks, as in an unfinished sweep, is a gap in its curve.
    covs = sorted({cov for points in found.values() for cov in points})
    cases = tuple(
        Case(dict(zip(names, key, strict=True)), tuple(points.get(c, Point(c)) for c in covs))
        for key, points in found.items()
    )
    values = {axis: _ordered([case.at[axis] for case in cases]) for axis in names}
    return Sweep(cases, values, names, length_unit)


def _check_columns(table: pa.Table, axes: Sequence[str]) -> None:
    for column in (*axes, *_RESULTS):
        if column not in table.column_names:
            ours = column in AXES or column in _RESULTS
            remedy = (
                "run `slopecal calibrate` again" if ours else suggest(column, table.column_names)
            )
            raise InputError(f"is not a column of the factors table; {remedy}", column)
        if column in axes and column in _RESULTS:
            raise InputError(f"{column!r} is on every chart already; leave it out", "axes")
    if table.num_rows == 0:
        raise InputError("the factors table has no rows; run `slopecal calibrate` first")


def _point(row: Mapping[str, Any]) -> Point:
    cov, psi, low, high = (_finite(row[name]) for name in ("cov", "psi", "psi_low", "psi_high"))
    if not cov >= 0:
        raise InputError(f"must be a number from 0 up in every row; got {row['cov']!r}", "cov")
    if row["status"] == "ok" and psi >= 0:
        return Point(cov, psi, low, high, "ok")
    # A factor that its own row does not vouch for is never drawn.
    return Point(cov, status=row["status"] if row["status"] not in ("ok", "", None) else "no_value")


def _finite(number: Any) -> float:
    # Always the one NaN object, so that equal rows give equal points.
    return float(number) if isinstance(number, int | float) and math.isfinite(number) else math.nan


def _value(cell: Any) -> Value:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return None if math.isnan(cell) else cell + 0.0
    return None if cell is None else str(cell)


def _ordered(values: Sequence[Value]) -> list[Value]:
    return sorted(
        dict.fromkeys(values), key=lambda v: (v is not None, v if isinstance(v, float) else 0.0)
    )


def _slope(angle: float, text: str) -> str:
    """An angle in degrees, with its ratio where that is a round one."""
    run = 1 / math.tan(math.radians(angle)) if 0 < angle < 90 else 0.0
    if run > 0 and math.isclose(run, round(run, 2), rel_tol=1e-4):
        return f"slope {round(run, 2):g}H:1V ({text}°)"
    return f"slope {text}°"


def _users(text: str) -> str:
    return plain(textwrap.fill(text, _WRAP))
