"""Look a slope's psi up in the table of a sweep, over simple slopes or over slope files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from slopecal.calibration.checks import findings
from slopecal.calibration.checks.basis import SWEEP, Basis
from slopecal.calibration.checks.lookup.interpolation import (
    MINOR_AXES,
    Point,
    Row,
    describe,
    interpolate,
)
from slopecal.calibration.checks.lookup.position import (
    LayerPosition,
    features_beyond_simple,
    layer_positions,
)
from slopecal.calibration.checks.request import Request
from slopecal.calibration.psi.factors import Factor
from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import key_of, named_inputs
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import STRENGTH_FACTOR, further_strengths
from slopecal.stability.search.shapes import ANY_SHAPE

_STRENGTH_COVS = ("cov_cohesion", "cov_friction")
#: The minor axes that a sweep over slope files can have.
_MINOR_FILE_AXES = ("correlation", "unit_weight_cov")


@dataclass(frozen=True)
class _Lookup:
    """A factor from the table, with the point that it was read at, in words."""

    factor: Factor
    position: str
    warnings: list[str]
    is_any_shape: bool = False


def from_sweep(slope: Slope, request: Request) -> Basis:
    """The factors from the sweep in `request.factors`.

    Among simple slopes, each layer is looked up by its own lambda and COVs, and the lowest psi
    governs.
    """
    calibration: Calibration = request.factors
    sweep = calibration.sweep
    rows = [row for row in calibration.rows if row["status"] != FAILED]
    layers = layer_positions(slope, request.cov)
    if not rows:
        raise InputError("has no finished cells; run the sweep to its end", "factors")
    factors = [name for name in named_inputs(slope) if key_of(name) == STRENGTH_FACTOR]
    if not sweep.get("slopes") and (unlike := further_strengths(slope) + factors):
        raise InputError(
            "has no counterpart in a sweep over simple slopes; calibrate psi on this slope, or "
            "sweep it as a slope_file",
            unlike[0],
        )
    needs_cov = not sweep.get("slopes") or {"cov", *_STRENGTH_COVS} & sweep["grid"].keys()
    if needs_cov and not layers:
        raise InputError("no strength has a COV to look psi up by; add them, or give cov", "layers")
    requested = {
        "target_pf": _requested_value(rows, "target_pf", request.pf, default=None, key="pf"),
        "bias": _requested_value(rows, "bias", request.bias, default=1.0, key="bias"),
        "load_factor": _requested_value(
            rows, "load_factor", request.load_factor, default=1.0, key="load_factor"
        ),
    }

    if sweep.get("slopes"):
        lookups = [_look_up_slope_file(sweep, rows, slope, layers, requested)]
    else:
        lookups = [_look_up_layer(sweep, rows, layer, requested) for layer in layers]
    lowest = min(lookups, key=lambda lookup: lookup.factor.psi or 0.0)
    factor = _with_parts_wanted(lowest.factor, request.separate)

    description = f"from the sweep, for pf = {requested['target_pf']:g}, at {lowest.position}"
    if len(lookups) > 1:
        description += f", the lowest of {len(lookups)} layers"
    warnings = [*lowest.warnings, *_sweep_warnings(sweep, slope)]
    if (request.noncircular or request.polyline is not None) and not lowest.is_any_shape:
        warnings.append(findings.lookup_circles_only())
    basis = Basis(
        source=SWEEP,
        description=description,
        target_pf=requested["target_pf"],
        bias=requested["bias"],
        warnings=tuple(warnings),
    )
    return basis.with_factor(factor, requested["load_factor"])


def _requested_value(
    rows: list[Row], axis: str, asked: float | None, *, default: float | None, key: str
) -> float:
    """The value asked for as `key`, or else the sweep's only one, or else a default that it has."""
    if asked is not None:
        return asked
    values = sorted({row[axis] for row in rows})
    if len(values) == 1:
        return values[0]
    if default is not None and default in values:
        return default
    listed = ", ".join(f"{value:g}" for value in values)
    raise InputError(f"is missing; the sweep has {listed}, so say which", key)


def _with_parts_wanted(factor: Factor, separate: bool) -> Factor:
    """Drop the factors on c and tan(phi), unless asked for or paired with one on reinforcement."""
    if separate and not (factor.psi_cohesion or factor.psi_friction):
        raise InputError("the sweep has none; run it with separate_factors = true", "separate")
    if separate or factor.psi_reinforcement:
        return factor
    return replace(factor, psi_cohesion=None, psi_friction=None)


def _sweep_warnings(sweep: Mapping[str, Any], slope: Slope) -> list[str]:
    warnings: list[str] = []
    if not sweep.get("slopes"):
        features = features_beyond_simple(slope)
        if features:
            warnings.append(findings.lookup_slope_not_simple(features))
    if sweep["surface"] != "search":
        warnings.append(findings.lookup_fixed_surface())
    return warnings


def _look_up_layer(
    sweep: Mapping[str, Any], rows: list[Row], layer: LayerPosition, requested: Point
) -> _Lookup:
    """psi of one layer, in a sweep over simple slopes."""
    soil = sweep["soil"]
    rows, warnings = _rows_of_friction_variable(rows, layer)
    rows = [
        row | {"surcharge_ratio": row["surcharge"] / (soil["unit_weight"] * row["height"])}
        for row in rows
    ]
    for strength, distribution in layer.distributions.items():
        if distribution != soil[strength]:
            warnings.append(
                findings.lookup_distribution_differs(
                    layer.layer, strength, distribution, soil[strength]
                )
            )
    main = {"lambda_cphi": layer.axes["lambda_cphi"], **_cov_axes(rows, layer.axes)}
    minor = {axis: layer.axes[axis] for axis in MINOR_AXES}
    factor, more_warnings = interpolate(rows, {**requested, **main, **minor}, layer.layer)
    return _Lookup(factor, f"{describe(main)} ({layer.layer})", warnings + more_warnings)


def _look_up_slope_file(
    sweep: Mapping[str, Any],
    rows: list[Row],
    slope: Slope,
    layers: list[LayerPosition],
    requested: Point,
) -> _Lookup:
    """psi of the whole slope, in a sweep over slope files, at the largest of its layers' COVs."""
    file, warnings = _matching_file(sweep["slopes"], slope)
    rows = [row for row in rows if row["slope_file"] == file]
    most_uncertain = max(
        layers,
        key=lambda layer: layer.axes["cov"] or 0.0,
        default=LayerPosition(file, {}, None, {}),
    )
    grid = sweep["grid"]
    if "friction_variable" in grid:
        rows, friction_warnings = _rows_of_friction_variable(rows, most_uncertain)
    else:  # each point has one row, and the first release's may have the other variable
        each = (_rows_of_friction_variable([row], most_uncertain)[1] for row in rows)
        friction_warnings = next(filter(None, each), [])
    warnings += friction_warnings

    largest = {axis: _largest(layers, axis) for axis in ("cov", *_STRENGTH_COVS)}
    covs = _cov_axes(rows, largest) if rows else {}
    if "cov" not in grid and len(covs) > 1:  # the other strength keeps the file's own COV
        del covs["cov"]
    minor = {axis: _largest(layers, axis) for axis in _MINOR_FILE_AXES if axis in grid}
    factor, more_warnings = interpolate(rows, {**requested, **covs, **minor}, "the slope")
    position = f"{describe(covs) or 'its own COVs'} ({file})"
    is_any_shape = all(row["shapes"] == ANY_SHAPE for row in rows)
    return _Lookup(factor, position, warnings + more_warnings, is_any_shape)


def _matching_file(files: Mapping[str, Any], slope: Slope) -> tuple[str, list[str]]:
    """The file that is this slope or, with a warning, the only one that has its ground."""
    ground = slope.geometry.profile
    same_ground = [name for name in files if Geometry(**files[name]["geometry"]).profile == ground]
    tables = _as_stored(slope.model_dump(exclude_none=True))
    for name in same_ground:
        if files[name] == tables:
            return name, []
    if len(same_ground) != 1:
        raise InputError(
            f"was calibrated on {', '.join(files)}, and this slope is not one of them; calibrate "
            "on it by giving pf alone",
            "factors",
        )
    (name,) = same_ground
    return name, [findings.lookup_slope_differs(name)]


def _as_stored(value: Any) -> Any:
    """Tables in the form that a sweep stores them in: lists for tuples, and no None."""
    if isinstance(value, Mapping):
        return {key: _as_stored(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_as_stored(item) for item in value]
    return value


def _largest(layers: list[LayerPosition], axis: str) -> float | None:
    values = [layer.axes[axis] for layer in layers]
    return max((value for value in values if value is not None), default=None)


def _cov_axes(rows: list[Row], covs: Point) -> dict[str, float | None]:
    """The value on each of the sweep's COV axes.

    Where the sweep gives one strength an axis of its own, the axis "cov" is the other strength's.
    """
    own_axes = [axis for axis in _STRENGTH_COVS if rows[0][axis] is not None]
    if not own_axes:
        return {"cov": covs["cov"]}
    point = {axis: covs[axis] for axis in own_axes}
    point["cov"] = next((covs[axis] for axis in _STRENGTH_COVS if axis not in own_axes), None)
    return point


def _rows_of_friction_variable(
    rows: list[Row], layer: LayerPosition
) -> tuple[list[Row], list[str]]:
    """The rows that have the layer's friction variable or, with a warning, the sweep's first."""
    wanted = layer.friction_variable
    available = [row["friction_variable"] for row in rows]
    used = wanted if wanted in available else next(iter(available), None)
    warnings: list[str] = []
    if wanted not in (None, used) and used != "mixed":
        warnings.append(findings.lookup_friction_differs(layer.layer, wanted, used))
    return [row for row in rows if row["friction_variable"] == used], warnings
