"""Checks across a slope's tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from slopecal.stability.model.geometry import (
    Geometry,
)
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import Layer, softens
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.loads import LineLoad, Surcharge
from slopecal.stability.model.search import Search
from slopecal.stability.model.softening import FACTOR, Softening
from slopecal.stability.model.tension_crack import TensionCrack
from slopecal.stability.model.units import check_unit_weight
from slopecal.stability.model.water import Water

MOST_SECTION_VERTICES = 20_000


def check_size(geometry: Geometry, layers: Sequence[Layer], water: Water) -> None:
    lines = [geometry.profile, water.piezometric_line, *(x.top for x in layers)]
    if (count := sum(len(p) for p in lines if isinstance(p, tuple))) > MOST_SECTION_VERTICES:
        raise InputError(
            f"the section's lines have {count:,} points in all; thin them to at most "
            f"{MOST_SECTION_VERTICES:,}",
            "layers",
        )


def check_names(names: Mapping[str, Sequence[str]]) -> None:
    seen = {"seismic", "softening"}
    for table in names:
        for i, name in enumerate(names[table], 1):
            if name in seen:
                raise InputError(f"{name!r} is taken; choose another name", f"{table}[{i}].name")
            seen.add(name)


def check_layers(geometry: Geometry, layers: Sequence[Layer], units: str) -> None:
    for i, layer in enumerate(layers, 1):
        if i > 1 and layer.top is None:
            raise InputError("is missing; give a level or a polyline", f"layers[{i}].top")
        for key in ("unit_weight", "saturated_unit_weight"):
            check_unit_weight(float(getattr(layer, key) or 0), units, f"layers[{i}].{key}")
    top, ground = layers[0].top, np.array(geometry.profile)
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


def check_ranges(
    geometry: Geometry,
    layers: Sequence[Layer],
    water: Water,
    surcharges: Sequence[Surcharge],
    line_loads: Sequence[LineLoad],
    search: Search,
) -> None:
    left, right = geometry.profile[0][0], geometry.profile[-1][0]
    spans = {f"surcharges[{i}].x": s.x for i, s in enumerate(surcharges, 1)}
    for key, (a, b) in spans.items():
        if a == b:
            raise InputError("has no width; widen it, or use [[line_loads]]", key)
    spans |= {f"line_loads[{i}].x": (p.x, p.x) for i, p in enumerate(line_loads, 1)}
    spans |= {f"search.{k}": r for k in ("entry", "exit") if (r := getattr(search, k))}
    lines = {f"layers[{i}].top": layer.top for i, layer in enumerate(layers, 1)}
    lines["water.piezometric_line"] = water.piezometric_line
    spans |= {key: (p[0][0], p[-1][0]) for key, p in lines.items() if isinstance(p, tuple)}
    for key, (a, b) in spans.items():
        if b < left or a > right:
            raise InputError(f"lies outside the ground, which runs from {left:g} to {right:g}", key)


def check_softening(
    layers: Sequence[Layer], names: Sequence[str], softening: Softening | None
) -> None:
    """Residual strengths and the factor are each of no use without the other."""
    soft = [name for name, x in zip(names, layers, strict=True) if softens(x)]
    if soft and softening is None:
        raise InputError(
            f"is missing, though {soft[0]} has residual strengths; add [softening] with "
            'residual_factor = 0 (peak), 1 (residual), a value between or "progressive"',
            FACTOR,
        )
    if softening is not None and not soft:
        raise InputError(
            "has nothing to soften; give a layer residual_cohesion and residual_friction_angle, "
            "or remove the table",
            "softening",
        )


def check_depths(geometry: Geometry, tension_crack: TensionCrack | None, search: Search) -> None:
    top = max(y for _, y in geometry.profile)
    for key, depth in (
        ("tension_crack.depth", tension_crack.depth if tension_crack else 0.0),
        ("search.min_depth", search.min_depth),
    ):
        if depth >= top - geometry.floor:
            raise InputError(f"{depth:g} reaches the hard stratum everywhere; reduce it", key)
