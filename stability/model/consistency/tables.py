"""Check the layers, loads and limits of a slope against its ground, and against each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from slopecal.kernels.layout import X
from slopecal.stability.model.geometry import Geometry, beyond_the_ground, thickest_soil, x_range
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import Layer, softens
from slopecal.stability.model.lines import level_at, level_line
from slopecal.stability.model.loads import LineLoad, Surcharge
from slopecal.stability.model.search import Search
from slopecal.stability.model.softening import RESIDUAL_FACTOR, Softening
from slopecal.stability.model.strata import find_strata, has_polygons
from slopecal.stability.model.tension_crack import TensionCrack
from slopecal.stability.model.units import check_unit_weight
from slopecal.stability.model.water import Water

MOST_SECTION_VERTICES = 20_000
#: These tables have inputs of their own, so no entry may take their names.
RESERVED_NAMES = ("seismic", "softening")

_ROUNDING = 1e-6  # of the ground's size: how far below it a top may be, and still count as on it


def check_size(geometry: Geometry, layers: Sequence[Layer], water: Water) -> None:
    """Refuse a section whose lines have too many points in all."""
    lines = [geometry.profile, water.piezometric_line, *(layer.top for layer in layers)]
    lines += [geometry.base, *(layer.polygon for layer in layers)]
    count = sum(len(line) for line in lines if isinstance(line, tuple))
    if count > MOST_SECTION_VERTICES:
        raise InputError(
            f"the section's lines have {count:,} points in all; thin them to at most "
            f"{MOST_SECTION_VERTICES:,}",
            "layers",
        )


def check_names(names_by_table: Mapping[str, Sequence[str]]) -> None:
    """Refuse a name that is used twice, since an input is known by its entry's name and its key."""
    taken = set(RESERVED_NAMES)
    for table, names in names_by_table.items():
        for number, name in enumerate(names, 1):
            if name in taken:
                key = f"{table}[{number}].name"
                raise InputError(f"{name!r} is taken; choose another name", key)
            taken.add(name)


def check_layers(geometry: Geometry, layers: Sequence[Layer], units: str) -> None:
    """Refuse a missing top, a unit weight in the wrong units, and ground that has no soil."""
    for number, layer in enumerate(layers, 1):
        if number > 1 and layer.top is None and layer.polygon is None:
            raise InputError(
                "is missing; give a level or a polyline, or else a polygon", f"layers[{number}].top"
            )
        for key in ("unit_weight", "saturated_unit_weight"):
            check_unit_weight(float(getattr(layer, key) or 0), units, f"layers[{number}].{key}")
    if all(layer.impenetrable for layer in layers):
        raise InputError("are all impenetrable, so nothing can slide; add a soil", "layers")
    if has_polygons(layers):
        find_strata(geometry, layers)  # refuses soil that is in no layer
    else:
        _check_first_top(geometry, layers[0])


def _check_first_top(geometry: Geometry, first: Layer) -> None:
    if first.top is None:
        return
    ground = np.array(geometry.profile)
    top = level_line(ground, first.top) if isinstance(first.top, float) else np.array(first.top)
    x = np.unique(np.clip(np.r_[ground[:, X], top[:, X]], ground[0, X], ground[-1, X]))
    tolerance = _ROUNDING * np.ptp(ground, axis=0).max()
    for side in ("left", "right"):
        if not np.all(level_at(top, x, side) >= level_at(ground, x, side) - tolerance):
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
    """Refuse a surcharge with no width, and anything that lies wholly beyond the ground's ends."""
    ranges = {}
    for number, surcharge in enumerate(surcharges, 1):
        key = f"surcharges[{number}].x"
        start, end = surcharge.x
        if start == end:
            raise InputError("has no width; widen it, or use [[line_loads]]", key)
        ranges[key] = start, end
    for number, load in enumerate(line_loads, 1):
        ranges[f"line_loads[{number}].x"] = load.x, load.x
    if search.entry:
        ranges["search.entry"] = search.entry
    if search.exit:
        ranges["search.exit"] = search.exit
    for number, layer in enumerate(layers, 1):
        if isinstance(layer.top, tuple):
            ranges[f"layers[{number}].top"] = x_range(layer.top)
    if water.piezometric_line:
        ranges["water.piezometric_line"] = x_range(water.piezometric_line)

    left, right = x_range(geometry.profile)
    for key, (start, end) in ranges.items():
        if end < left or start > right:
            raise beyond_the_ground(geometry, key)


def check_softening(
    layers: Sequence[Layer], names: Sequence[str], softening: Softening | None
) -> None:
    """Refuse residual strengths without a residual factor, and the reverse."""
    softening_layers = [name for name, layer in zip(names, layers, strict=True) if softens(layer)]
    if softening_layers and softening is None:
        raise InputError(
            f"is missing, though {softening_layers[0]} has residual strengths; add [softening] "
            'with residual_factor = 0 (peak), 1 (residual), a value between or "progressive"',
            RESIDUAL_FACTOR,
        )
    if softening is not None and not softening_layers:
        raise InputError(
            "has nothing to soften; give a layer residual_cohesion and residual_friction_angle, "
            "or remove the table",
            "softening",
        )


def check_depths(geometry: Geometry, tension_crack: TensionCrack | None, search: Search) -> None:
    """Refuse a crack or a least depth that leaves no soil for a slip surface to pass through."""
    thickest = thickest_soil(geometry)
    depths = {
        "tension_crack.depth": tension_crack.depth if tension_crack else 0.0,
        "search.min_depth": search.min_depth,
    }
    for key, depth in depths.items():
        if depth >= thickest:
            raise InputError(f"{depth:g} reaches the hard stratum everywhere; reduce it", key)
