"""Warnings about input that the cross-section leaves without effect, once it is cut into zones."""

from collections.abc import Iterator

import numpy as np

from slopecal.kernels.layout import TOLERANCE, Floats, Strips, X, Y
from slopecal.stability.model import findings
from slopecal.stability.model.cautions.tables import cautions
from slopecal.stability.model.geometry import stratum_line
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strata import find_strata, has_polygons
from slopecal.stability.slices.arrays import is_wet_kind
from slopecal.stability.slices.strips import cut_strips, outlines_for_user
from slopecal.stability.slices.water.cautions import about_reach

#: A later top that is the higher over this share of a layer's length is taken for a slip. Over
#: less, the layer is a lens, or thins out against the other.
_MOSTLY = 0.75


def input_cautions(slope: Slope, strips: Strips | None = None) -> list[str]:
    """Every warning about a slope's inputs, led by those about soil that is not where it seems.

    Pass its `strips`, for either side, if they have been cut already.
    """
    if strips is None:
        strips = cut_strips(Parameters(slope), 1)
    corners, layer_of_zone = outlines_for_user(strips, slope.geometry.floor)
    is_wet = is_wet_kind(strips.zone_kind)
    is_level_fixed = not is_uncertain(slope.water.rise)  # or else any soil may be wet or dry
    least_length = strips.constants[TOLERANCE]
    tops = _Tops(slope, np.unique(corners[..., X]), least_length)

    warnings: list[str] = []
    for number, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        zones = layer_of_zone == number
        if zones.any():
            warnings += _about_polygon(slope, number) if layer.polygon else tops.about_order(number)
            if is_level_fixed:
                warnings += _about_weights(name, layer, is_wet[zones])
            warnings += _about_datum(name, layer, corners[zones, :, Y].min() + least_length)
        elif has_polygons(slope.layers):
            warnings.append(_about_no_area_among_polygons(slope, number))
        else:
            warnings.append(tops.about_no_area(number))
    if slope.water.piezometric_line and is_level_fixed and not is_wet.any():
        warnings.append(findings.piezometric_line_below_soil())
    return [*warnings, *about_reach(slope, corners, layer_of_zone), *cautions(slope)]


def _about_polygon(slope: Slope, number: int) -> Iterator[str]:
    """Warn if a later top takes most of a polygon. Later polygons may be meant to."""
    names = slope.names("layers")
    taken = find_strata(slope.geometry, slope.layers).taken[number]
    by_tops = taken * [layer.top is not None for layer in slope.layers]
    if by_tops.sum() > _MOSTLY * taken.sum():
        share = float(by_tops.sum() / taken.sum())
        yield findings.polygon_mostly_hidden(names[number], names[by_tops.argmax()], share)


def _about_no_area_among_polygons(slope: Slope, number: int) -> str:
    names = slope.names("layers")
    taken = find_strata(slope.geometry, slope.layers).taken[number].copy()
    taken[number] = 0.0  # what it had was a hairline, and has been mended
    if taken.any():
        return findings.layer_hidden(names[number], names[taken.argmax()])
    if slope.layers[number].polygon:
        return findings.polygon_outside_soil(names[number])
    return findings.layer_outside_soil(names[number])


class _Tops:
    """The layers' tops at the middle of each strip, cut off by the ground. NaN is absent."""

    def __init__(self, slope: Slope, sides: Floats, tolerance: float) -> None:
        self._names = slope.names("layers")
        self._widths = np.diff(sides)
        self._tolerance = tolerance
        middles = 0.5 * (sides[:-1] + sides[1:])
        ground = level_at(np.array(slope.geometry.profile), middles)
        tops = [_top_at(layer, middles) for layer in slope.layers[1:]]
        self._levels = np.minimum([ground, *tops], ground)
        stratum = level_at(stratum_line(slope.geometry), middles)
        self._in_soil = self._levels > stratum + self._tolerance

    def about_no_area(self, number: int) -> str:
        """Why a layer has no area."""
        shares = self._shares_under_later_tops(number, by=-self._tolerance)
        if not shares.any():
            return findings.layer_outside_soil(self._names[number])
        return findings.layer_hidden(self._names[number], self._names[shares.argmax()])

    def about_order(self, number: int) -> Iterator[str]:
        """Warn if a later layer takes most of this one's place."""
        shares = self._shares_under_later_tops(number, by=self._tolerance)
        if shares.max() >= _MOSTLY:
            later = self._names[shares.argmax()]
            yield findings.layers_out_of_order(self._names[number], later, float(shares.max()))

    def _shares_under_later_tops(self, number: int, by: float) -> Floats:
        """For each layer, the share of this one's top that its own top is more than `by` above."""
        widths = self._widths * self._in_soil[number]
        is_above = self._levels > self._levels[number] + by
        is_above[: number + 1] = False
        return is_above @ widths / max(widths.sum(), self._tolerance)


def _top_at(layer: Layer, x: Floats) -> Floats:
    if isinstance(layer.top, tuple):
        return level_at(np.array(layer.top), x)
    return np.full(len(x), layer.top, float)


def _about_weights(name: str, layer: Layer, is_wet: np.ndarray) -> Iterator[str]:
    """`is_wet` says which of the layer's zones are below the piezometric line."""
    if layer.saturated_unit_weight is None:
        return
    if not is_wet.any():
        yield findings.saturated_weight_unused(name)
    # Every layer must have a unit_weight, so an idle one misleads only if it holds the scatter.
    has_scatter = is_uncertain(layer.unit_weight)
    if is_wet.all() and has_scatter and not is_uncertain(layer.saturated_unit_weight):
        yield findings.random_weight_unused(name)


def _about_datum(name: str, layer: Layer, bottom: float) -> Iterator[str]:
    if layer.cohesion_gradient is not None and layer.datum is not None and layer.datum <= bottom:
        yield findings.datum_below_layer(name, layer.datum)
