"""Checks across a slope's tables: errors where it cannot be analysed, cautions where it can."""

import numpy as np

from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.slope import HEAVIEST_SI, NAMED_TABLES, WATER_UNIT_WEIGHT, Slope
from slopecal.stability.model.softening import check_softening, softens

MOST_SECTION_VERTICES = 20_000


def check_slope(slope: Slope) -> None:
    """Raise an `InputError` for the first fault that no single table shows."""
    _check_size(slope)
    _check_names(slope)
    _check_layers(slope)
    _check_ranges(slope)
    check_softening(slope)
    lay_bars(slope)
    top = max(y for _, y in slope.geometry.profile)
    for key, depth in (
        ("tension_crack.depth", slope.tension_crack.depth if slope.tension_crack else 0.0),
        ("search.min_depth", slope.search.min_depth),
    ):
        if depth >= top - slope.geometry.floor:
            raise InputError(f"{depth:g} reaches the hard stratum everywhere; reduce it", key)


def check_unit_weight(value: float, units: str, key: str) -> None:
    if units == "si" and value > HEAVIEST_SI:
        raise InputError(
            f'{value:g} kN/m3 is heavier than any ground; if it is in pcf, set units = "us"', key
        )


def _check_size(slope: Slope) -> None:
    lines = [slope.geometry.profile, slope.water.piezometric_line, *(x.top for x in slope.layers)]
    if (count := sum(len(p) for p in lines if isinstance(p, tuple))) > MOST_SECTION_VERTICES:
        raise InputError(
            f"the section's lines have {count:,} points in all; thin them to at most "
            f"{MOST_SECTION_VERTICES:,}",
            "layers",
        )


def _check_names(slope: Slope) -> None:
    seen = {"seismic", "softening"}
    for table in NAMED_TABLES:
        for i, name in enumerate(slope.names(table), 1):
            if name in seen:
                raise InputError(f"{name!r} is taken; choose another name", f"{table}[{i}].name")
            seen.add(name)


def _check_layers(slope: Slope) -> None:
    for i, layer in enumerate(slope.layers, 1):
        if i > 1 and layer.top is None:
            raise InputError("is missing; give a level or a polyline", f"layers[{i}].top")
        for key in ("unit_weight", "saturated_unit_weight"):
            check_unit_weight(float(getattr(layer, key) or 0), slope.units, f"layers[{i}].{key}")
    top, ground = slope.layers[0].top, np.array(slope.geometry.profile)
    if top is None:
        return
    line = np.array([(ground[0, 0], top), (ground[-1, 0], top)] if isinstance(top, float) else top)
    x = np.unique(np.clip(np.r_[ground[:, 0], line[:, 0]], ground[0, 0], ground[-1, 0]))
    slack = 1e-6 * np.ptp(ground, axis=0).max()
    for side in ("left", "right"):
        if not np.all(level_at(line, x, side) >= level_at(ground, x, side) - slack):
            raise InputError(
                "leaves ground above it with no soil; the first layer starts at the ground, so "
                "remove its top",
                "layers[1].top",
            )


def _check_ranges(slope: Slope) -> None:
    left, right = slope.geometry.profile[0][0], slope.geometry.profile[-1][0]
    spans = {f"surcharges[{i}].x": s.x for i, s in enumerate(slope.surcharges, 1)}
    for key, (a, b) in spans.items():
        if a == b:
            raise InputError("has no width; widen it, or use [[line_loads]]", key)
    spans |= {f"line_loads[{i}].x": (p.x, p.x) for i, p in enumerate(slope.line_loads, 1)}
    spans |= {f"search.{k}": r for k in ("entry", "exit") if (r := getattr(slope.search, k))}
    lines = {f"layers[{i}].top": layer.top for i, layer in enumerate(slope.layers, 1)}
    lines["water.piezometric_line"] = slope.water.piezometric_line
    spans |= {key: (p[0][0], p[-1][0]) for key, p in lines.items() if isinstance(p, tuple)}
    for key, (a, b) in spans.items():
        if b < left or a > right:
            raise InputError(f"lies outside the ground, which runs from {left:g} to {right:g}", key)


def cautions(slope: Slope) -> list[str]:
    """Input that is allowed but is more often a slip."""
    found = []
    low, high = (0.0, 35.0) if slope.units == "si" else (9.0, 30.0)
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        weight = float(layer.unit_weight)
        if (slope.units == "si") != (low <= weight <= high):
            unit = "kN/m3" if slope.units == "si" else "pcf"
            found.append(f"{name} weighs {weight:g} {unit}, which is unusual: check the units.")
        for key in ("friction_angle", "residual_friction_angle"):
            if 0 < float(getattr(layer, key) or 0) < 1.5:
                found.append(f"{name} has a {key} under 1.5 degrees: is it tan_phi or radians?")
        if softens(layer) and layer.cohesion_gradient and layer.residual_cohesion_gradient is None:
            found.append(
                f"{name} has no residual_cohesion_gradient, so only its peak cohesion grows with "
                "depth."
            )
    if not 0.8 < slope.water_unit_weight / WATER_UNIT_WEIGHT[slope.units] < 1.25:
        found.append(
            f"Water weighs {slope.water_unit_weight:g}, which is unusual: check the units."
        )
    line, ground = slope.water.piezometric_line, slope.geometry.profile
    if line and (line[0][0] > ground[0][0] or line[-1][0] < ground[-1][0]):
        found.append(
            f"The piezometric line runs only from x = {line[0][0]:g} to {line[-1][0]:g}, and the "
            f"ground from {ground[0][0]:g} to {ground[-1][0]:g}: the rest is taken as dry."
        )
    return found
