"""Interpolate linearly between the rows of a sweep's table, along every axis at once.

Lambda, the strengths' COVs, the target, the bias and the load factor are never extrapolated. psi
changes little along the other axes, so beyond the sweep's range its nearest value serves, with a
warning.
"""

from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Any

from slopecal.calibration.checks import findings
from slopecal.calibration.psi.factors import OK, Factor
from slopecal.stability.model.inputs import InputError

Row = dict[str, Any]
#: A value on each axis. None marks an axis that cannot matter.
Point = Mapping[str, float | None]

#: The axes on which the nearest value serves beyond the sweep's range.
MINOR_AXES = (
    "correlation",
    "unit_weight_cov",
    "slope_angle",
    "depth_ratio",
    "ru",
    "ru_cov",
    "surcharge_ratio",
)
#: The axes whose values come from the request, and not from the slope.
_REQUESTED_AXES = ("target_pf", "bias", "load_factor")
#: The scale on which psi is taken as linear, where that is not the axis's own.
_SCALES: dict[str, Callable[[float], float]] = {
    # psi is concave in the cohesion's share of the strength, so a chord errs on the safe side.
    "lambda_cphi": lambda value: -1.0 / (1.0 + value),
    "target_pf": NormalDist().inv_cdf,
}
#: Values this close, on that scale, are the same. It leaves room for rounding in a slope file.
_SAME = 1e-5
# How far beyond the sweep's range a value may lie without a warning.
_NEGLIGIBLE_DEGREES = 0.5
_NEGLIGIBLE_RATIO = 0.005


def interpolate(rows: list[Row], point: Point, subject: str) -> tuple[Factor, list[str]]:
    """The factor at a point, and any warnings. `subject` names the layer or slope in messages."""
    if not rows:
        raise InputError("has no finished cells for this slope; run it to its end", "factors")
    warnings: list[str] = []
    # Each axis splits every set of rows in two, until each set is one corner around the point.
    weighted_sets = [(1.0, rows)]
    for axis, value in point.items():
        if axis == "cov" and value is None and rows[0]["cov_friction"] is not None:
            continue  # the column repeats cov_friction, or is that of a strength that is absent
        nodes = sorted({row[axis] for row in rows})
        node_weights = _node_weights(nodes, axis, value, subject, warnings)
        weighted_sets = [
            (weight * node_weight, [row for row in subset if row[axis] == node])
            for weight, subset in weighted_sets
            for node, node_weight in node_weights.items()
        ]
    corners = [(weight, _corner_row(subset)) for weight, subset in weighted_sets]
    unsolved = max(row["unsolved"] or 0 for _, row in corners)
    if unsolved > 0:
        warnings.append(findings.lookup_unsolved(unsolved))
    factor = Factor(
        target_pf=point["target_pf"] or 0.0,
        status=OK,
        psi=_weighted_mean(corners, "psi"),
        psi_low=_weighted_mean(corners, "psi_low"),
        psi_high=_weighted_mean(corners, "psi_high"),
        psi_cohesion=_weighted_mean(corners, "psi_cohesion"),
        psi_friction=_weighted_mean(corners, "psi_friction"),
        psi_reinforcement=_weighted_mean(corners, "psi_reinforcement"),
    )
    return factor, warnings


def describe(point: Point) -> str:
    """A point in words, as in "lambda_cphi 10, cov 0.2"."""
    return ", ".join(f"{axis} {value:.4g}" for axis, value in point.items() if value is not None)


def _node_weights(
    nodes: list[float], axis: str, value: float | None, subject: str, warnings: list[str]
) -> dict[float, float]:
    """The weights of the one or two of an axis's sorted `nodes` that lie around a value.

    Adds to `warnings` if the value is beyond them all.
    """
    if value is None:
        return {min(nodes, key=abs): 1.0}
    scale = _SCALES.get(axis, float)
    nearest = min(nodes, key=lambda node: abs(scale(node) - scale(value)))
    distance = abs(scale(nearest) - scale(value))
    if distance <= _SAME:
        return {nearest: 1.0}
    if nodes[0] < value < nodes[-1]:
        below = max(node for node in nodes if node < value)
        above = min(node for node in nodes if node > value)
        fraction = (scale(value) - scale(below)) / (scale(above) - scale(below))
        return {below: 1.0 - fraction, above: fraction}
    if axis not in MINOR_AXES:
        owner = "the check" if axis in _REQUESTED_AXES else subject
        raise InputError(
            f"{owner} has {axis} {value:.6g}, outside the sweep's "
            f"{findings.axis_range(nodes[0], nodes[-1])}, and psi is not extrapolated; widen the "
            "sweep, or calibrate on this slope by giving pf alone",
            "factors",
        )
    negligible = _NEGLIGIBLE_DEGREES if axis == "slope_angle" else _NEGLIGIBLE_RATIO
    if distance > negligible:
        warnings.append(findings.lookup_nearest_value(subject, axis, value, nodes[0], nodes[-1]))
    return {nearest: 1.0}


def _corner_row(rows: list[Row]) -> Row:
    """The row with the lowest psi, of rows that differ only in what cannot matter (height)."""
    if not rows:
        raise InputError("lacks a cell next to this slope; run the sweep to its end", "factors")
    row = min(rows, key=lambda row: row["psi"] or 0.0)
    if row["psi"] is None:
        point = describe({axis: row[axis] for axis in ("lambda_cphi", "cov", "target_pf")})
        raise InputError(
            f"has no psi next to this slope, at {point} ({row['status']}: {row['note']}); "
            "calibrate on this slope by giving pf alone",
            "factors",
        )
    return row


def _weighted_mean(corners: list[tuple[float, Row]], column: str) -> float | None:
    """Over the corners that have a value in this column."""
    known = [(weight, row[column]) for weight, row in corners if row[column] is not None]
    if not known:
        return None
    return sum(weight * value for weight, value in known) / sum(weight for weight, _ in known)
