"""psi from a sweep's table, by linear interpolation between its rows.

Lambda, the COVs, the target, the bias and the load factor are never extrapolated. psi changes
little along the other axes, so beyond the sweep's range its nearest value serves, with a warning.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from slopecal.calibration.checks.basis import Basis, with_factor
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.sweep_position import Place, beyond_simple, places
from slopecal.calibration.psi.factors import OK, Factor
from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

Row = dict[str, Any]
_SAME = 1e-5  # on an axis's own scale: room for rounding in a slope file
_WORTH_SAYING = {"slope_angle": 0.5}
_SCALES: dict[str, Callable[[float], float]] = {
    # psi is concave in the cohesion's share of the strength, so a chord errs on the safe side.
    "lambda_cphi": lambda value: -1.0 / (1.0 + value),
    "target_pf": NormalDist().inv_cdf,
}
_NEAREST = (
    *("correlation", "unit_weight_cov", "slope_angle", "depth_ratio", "ru", "ru_cov"),
    "surcharge_ratio",
)
_PARTS = ("psi_cohesion", "psi_friction", "psi_reinforcement")


@dataclass(frozen=True)
class _Reading:
    factor: Factor
    where: str
    warnings: list[str]


def from_sweep(slope: Slope, request: Request) -> Basis:
    """Each layer is looked up with its own lambda and larger COV, and the lowest psi governs."""
    table: Calibration = request.factors
    rows = [row for row in table.rows if row["status"] != FAILED]
    layers = places(slope, request.cov)
    if not rows:
        raise InputError("has no finished cells; run the sweep to its end", "factors")
    if not layers and {"cov", "cov_cohesion", "cov_friction"} & table.sweep["grid"].keys():
        raise InputError("no strength has a COV to look psi up by; add them, or give cov", "layers")
    chosen = {
        "target_pf": _chosen(rows, "target_pf", request.pf, None, "pf"),
        "bias": _chosen(rows, "bias", request.bias, 1.0, "bias"),
        "load_factor": _chosen(rows, "load_factor", request.load_factor, 1.0, "load_factor"),
    }
    if table.sweep.get("slopes"):
        readings = [_read_own(table.sweep, rows, slope, layers, chosen)]
    else:
        readings = [_read_simple(table.sweep, rows, place, chosen) for place in layers]
    lowest = min(readings, key=lambda reading: reading.factor.psi or 0.0)
    factor, warnings = _parts_wanted(lowest.factor, request.separate), lowest.warnings
    if not table.sweep.get("slopes") and (extras := beyond_simple(slope)):
        warnings.append(
            f"The sweep's slopes are simple, and this one has {', '.join(extras)}; go by the pf "
            "achieved, or calibrate on this slope."
        )
    if table.sweep["surface"] != "search":
        warnings.append("The sweep held one surface for all its samples, which overstates psi.")
    text = f"from the sweep, for pf = {chosen['target_pf']:g}, at {lowest.where}"
    if len(readings) > 1:
        text += f", the lowest of {len(readings)} layers"
    basis = Basis("sweep", text, None, None, target_pf=chosen["target_pf"], bias=chosen["bias"])
    return with_factor(replace(basis, warnings=tuple(warnings)), factor, chosen["load_factor"])


def _chosen(rows: list[Row], axis: str, asked: float | None, usual: Any, key: str) -> float:
    values = sorted({row[axis] for row in rows})
    if asked is None and len(values) > 1 and usual not in values:
        listed = ", ".join(f"{value:g}" for value in values)
        raise InputError(f"is missing; the sweep has {listed}, so say which", key)
    return asked or (values[0] if len(values) == 1 else usual)


def _parts_wanted(factor: Factor, separate: bool) -> Factor:
    if separate and not (factor.psi_cohesion or factor.psi_friction):
        raise InputError("the sweep has none; run it with separate_factors = true", "separate")
    if separate or factor.psi_reinforcement:
        return factor
    return replace(factor, psi_cohesion=None, psi_friction=None)


def _cov_axes(rows: list[Row], axes: Mapping[str, float | None]) -> dict[str, float | None]:
    """Where the sweep gives one strength a COV of its own, `cov` is the other's."""
    own = [key for key in ("cov_cohesion", "cov_friction") if rows[0][key] is not None]
    if not own:
        return {"cov": axes["cov"]}
    other = [key for key in ("cov_cohesion", "cov_friction") if key not in own]
    return {key: axes[key] for key in own} | {"cov": axes[other[0]] if other else None}


def _read_simple(
    sweep: Mapping[str, Any], rows: list[Row], place: Place, chosen: dict[str, float]
) -> _Reading:
    soil, warnings = sweep["soil"], list[str]()
    rows = [
        row | {"surcharge_ratio": row["surcharge"] / (soil["unit_weight"] * row["height"])}
        for row in _of_convention(rows, place, warnings)
    ]
    at = {"lambda_cphi": place.axes["lambda_cphi"], **_cov_axes(rows, place.axes)}
    for kind, distribution in place.distributions.items():
        if distribution != soil[kind]:
            warnings.append(
                f"{place.layer} has a {distribution} {kind}, and the sweep a {soil[kind]} one."
            )
    point = {**chosen, **at, **{axis: place.axes[axis] for axis in _NEAREST}}
    factor = _interpolate(rows, point, place.layer, warnings)
    return _Reading(factor, f"{_describe(at)} ({place.layer})", warnings)


def _read_own(
    sweep: Mapping[str, Any],
    rows: list[Row],
    slope: Slope,
    layers: list[Place],
    chosen: dict[str, float],
) -> _Reading:
    """A sweep over slope files serves the file that has this slope's ground."""
    stored, ground = sweep["slopes"], slope.geometry.profile
    alike = [name for name in stored if Geometry(**stored[name]["geometry"]).profile == ground]
    own = _lists(slope.model_dump(exclude_none=True))
    same = [name for name in alike if stored[name] == own]
    if not same and len(alike) != 1:
        raise InputError(
            f"was calibrated on {', '.join(stored)}, and this slope is not one of them; calibrate "
            "on it by giving pf alone",
            "factors",
        )
    name = (same or alike)[0]
    warnings = [] if same else [f"This slope has the ground of {name}, but differs from it."]
    place = max(layers, key=lambda p: p.axes["cov"] or 0.0, default=Place(name, {}, None, {}))
    largest = {
        key: max((v for p in layers if (v := p.axes[key]) is not None), default=None)
        for key in ("cov", "cov_cohesion", "cov_friction", "unit_weight_cov", "correlation")
    }
    rows = _of_convention([r for r in rows if r["slope_file"] == name], place, warnings)
    at, grid = _cov_axes(rows, largest) if rows else {}, sweep["grid"]
    if "cov" not in grid and len(at) > 1:  # the other strength keeps the file's own COV
        del at["cov"]
    point = chosen | at | {key: largest[key] for key in _NEAREST[:2] if key in grid}
    factor = _interpolate(rows, point, "the slope", warnings)
    return _Reading(factor, f"{_describe(at) or 'its own COVs'} ({name})", warnings)


def _lists(value: Any) -> Any:
    """Tables as JSON gives them back."""
    if isinstance(value, Mapping):
        return {key: _lists(item) for key, item in value.items() if item is not None}
    return [_lists(item) for item in value] if isinstance(value, list | tuple) else value


def _describe(at: Mapping[str, float | None]) -> str:
    return ", ".join(f"{axis} {value:.4g}" for axis, value in at.items() if value is not None)


def _of_convention(rows: list[Row], place: Place, warnings: list[str]) -> list[Row]:
    kinds = list(dict.fromkeys(row["friction_variable"] for row in rows))
    kind = place.friction_variable if place.friction_variable in kinds else next(iter(kinds), None)
    if place.friction_variable not in (None, kind) and kind != "mixed":
        warnings.append(
            f"The COV of friction is that of {place.friction_variable} in {place.layer}, and of "
            f'{kind} in the sweep; add friction_variable = "{place.friction_variable}" to its grid.'
        )
    return [row for row in rows if row["friction_variable"] == kind]


def _interpolate(
    rows: list[Row], point: Mapping[str, float | None], who: str, warnings: list[str]
) -> Factor:
    if not rows:
        raise InputError("has no finished cells for this slope; run it to its end", "factors")
    weighted = [(1.0, rows)]
    for axis, value in point.items():
        if axis == "cov" and value is None and rows[0]["cov_friction"] is not None:
            continue  # the column repeats cov_friction, or is that of a strength that is absent
        nodes = _bracket(sorted({row[axis] for row in rows}), axis, value, who, warnings)
        weighted = [
            (weight * share, [row for row in some if row[axis] == node])
            for weight, some in weighted
            for node, share in nodes
        ]
    corners = [(weight, _corner(some)) for weight, some in weighted]
    warnings += _row_warnings(row for _, row in corners)

    def mean(column: str) -> float | None:
        known = [(weight, row[column]) for weight, row in corners if row[column] is not None]
        return sum(w * v for w, v in known) / sum(w for w, _ in known) if known else None

    columns = {name: mean(name) for name in ("psi", "psi_low", "psi_high", *_PARTS)}
    return replace(Factor(point["target_pf"] or 0.0, OK), **columns)  # type: ignore[arg-type]


def _bracket(
    nodes: list[float], axis: str, value: float | None, who: str, warnings: list[str]
) -> list[tuple[float, float]]:
    """The one or two nodes around a value, each with its weight."""
    if value is None:
        return [(min(nodes, key=abs), 1.0)]
    scale = _SCALES.get(axis, float)
    nearest = min(nodes, key=lambda node: abs(scale(node) - scale(value)))
    gap = abs(scale(nearest) - scale(value))
    if gap <= _SAME:
        return [(nearest, 1.0)]
    if nodes[0] < value < nodes[-1]:
        low, high = max(n for n in nodes if n < value), min(n for n in nodes if n > value)
        share = (scale(value) - scale(low)) / (scale(high) - scale(low))
        return [(low, 1.0 - share), (high, share)]
    span = f"{nodes[0]:.4g} to {nodes[-1]:.4g}" if len(nodes) > 1 else f"only {nodes[0]:.4g}"
    if axis not in _NEAREST:
        whose = "the check" if axis in ("target_pf", "bias", "load_factor") else who
        raise InputError(
            f"{whose} has {axis} {value:.6g}, outside the sweep's {span}, and psi is not "
            "extrapolated; widen the sweep, or calibrate on this slope by giving pf alone",
            "factors",
        )
    if gap > _WORTH_SAYING.get(axis, 0.005):
        warnings.append(f"{who} has {axis} {value:.3g}, and the sweep {span}; the nearest is used.")
    return [(nearest, 1.0)]


def _corner(rows: list[Row]) -> Row:
    """The rows left differ only in what cannot matter, such as height."""
    if not rows:
        raise InputError("lacks a cell next to this slope; run the sweep to its end", "factors")
    row = min(rows, key=lambda row: row["psi"] or 0.0)
    if row["psi"] is None:
        at = _describe({key: row[key] for key in ("lambda_cphi", "cov", "target_pf")})
        raise InputError(
            f"has no psi next to this slope, at {at} ({row['status']}: {row['note']}); calibrate "
            "on this slope by giving pf alone",
            "factors",
        )
    return row


def _row_warnings(rows: Iterator[Row]) -> list[str]:
    most = max(row["unsolved"] or 0 for row in rows)
    return [f"Up to {most:,} samples in the sweep's rows were unsolved, and count as failures."] * (
        most > 0
    )
