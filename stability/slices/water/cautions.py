"""Warnings about what sets the pore pressure, and about soil that its field or line leaves out."""

from collections.abc import Iterator, Mapping

import numpy as np

from slopecal.kernels.layout import Floats, Ints, Strips, X, Y
from slopecal.stability.model.geometry import x_range
from slopecal.stability.model.layer import has_ru
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices import findings
from slopecal.stability.slices.arrays import zone_kind
from slopecal.stability.slices.strips import tolerance
from slopecal.stability.slices.water.groundwater import Groundwater

_SAMPLES_ACROSS_ZONE = 12
_NOTABLE_SHARE = 0.05  # of the soil


def about_pore_pressure(slope: Slope, strips: Strips) -> list[str]:
    """Say which governs, for each layer that is given an ru and lies under the piezometric line."""
    warnings: list[str] = []
    for number, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        if slope.water.pore_pressures or layer.water:
            if has_ru(layer):
                warnings.append(findings.ru_replaces_field(name))
        elif layer.ru is not None and zone_kind(number, wet=True) in strips.zone_kind:
            warn = findings.ru_replaces_line if has_ru(layer) else findings.zero_ru_ignored
            warnings.append(warn(name))
    return warnings


def about_reach(slope: Slope, corners: Floats, layer_of_zone: Ints) -> Iterator[str]:
    """Warn of soil that its line or field leaves out. The zones are as `outlines` gives them."""
    yield from _about_short_lines(slope, corners, layer_of_zone)
    if not slope.water.pore_pressures:
        return
    water = Groundwater(Parameters(slope))
    if water.field and water.in_field[layer_of_zone].any():
        points, areas = _fill_zones(corners[water.in_field[layer_of_zone]])
        share = areas[water.field.is_outside(points[:, X], points[:, Y])].sum() / areas.sum()
        if share > _NOTABLE_SHARE:
            yield findings.soil_outside_field(float(share))


def about_surface_in_field(parameters: Parameters, table: Mapping[str, np.ndarray]) -> list[str]:
    """Warn if some bases in a slice table lie outside the field that they take u from."""
    if not parameters.slope.water.pore_pressures:
        return []
    water = Groundwater(parameters)
    assert water.field
    in_field = np.isin(table["layer"], np.array(parameters.layers)[water.in_field])
    x, y = table["x"][in_field], table["y_base"][in_field]
    outside = x[water.field.is_outside(x, y)]
    if not len(outside):
        return []
    return [
        findings.surface_outside_field(len(outside), float(outside.min()), float(outside.max()))
    ]


def _about_short_lines(slope: Slope, corners: Floats, layer_of_zone: Ints) -> Iterator[str]:
    for line in slope.water.lines or ():
        follows = np.array([layer.water == line.name for layer in slope.layers])
        x = corners[follows[layer_of_zone], :, X].ravel()
        if line.at:
            x = np.r_[x, np.clip(x_range(line.at), *x_range(slope.geometry.profile))]
        left, right = x_range(line.points)
        if np.any((x < left - tolerance(slope)) | (x > right + tolerance(slope))):
            yield findings.short_water_line(line.name, left, right, float(x.min()), float(x.max()))


def _fill_zones(corners: Floats) -> tuple[Floats, Floats]:
    """A lattice of points in each zone, and the area that each stands for, to a common factor."""
    shares = (np.arange(_SAMPLES_ACROSS_ZONE) + 0.5) / _SAMPLES_ACROSS_ZONE
    across, down = (grid.reshape(-1, 1, 1) for grid in np.meshgrid(shares, shares))
    top_left, top_right, bottom_right, bottom_left = corners.swapaxes(0, 1)
    top = top_left + across * (top_right - top_left)
    bottom = bottom_left + across * (bottom_right - bottom_left)
    areas = (top - bottom)[..., Y] * (top_right - top_left)[:, X]
    return (top + down * (bottom - top)).reshape(-1, 2), areas.ravel()
