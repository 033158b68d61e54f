"""Warnings about water that has no effect, or is more often a mistake."""

from collections.abc import Iterator

import numpy as np

from slopecal.kernels.layout import X, Y
from slopecal.stability.model import findings
from slopecal.stability.model.geometry import x_range
from slopecal.stability.model.layer import Layer, has_ru, mean_strength
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.scattered import PLACE, VALUE, ScatteredPoints, triangulated
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import DRY, reference_lines, rises
from slopecal.stability.model.water_levels import even_step, fine_step

#: The gain in a field's u for a unit of depth, over that in still water, that is to be expected.
_USUAL_GRADIENTS = (0.2, 4.0)
_POND_MISMATCH = 0.1  # of the slope's height, as a head of water
_GROUND_SAMPLES = 101
_JUST_BELOW = 1e-4  # of the section's width: the field's outline may be rounded
_ROUNDING = 1e-9
_COARSE = 2.0  # times the step that is wanted between levels


def water_cautions(slope: Slope) -> Iterator[str]:
    """The warnings about the lines, the field, suction and unconsolidated loads."""
    for key, reason in [*_unused_lines(slope), *_unused_in_layers(slope), *_unused_loads(slope)]:
        yield findings.key_unused(key, reason)
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        yield from _about_suction(slope, name, layer)
    if slope.water.pore_pressures and _layers_by_default(slope):
        yield from _about_field(slope, slope.water.pore_pressures)
    for name, rise in rises(slope.water).items():
        if is_uncertain(rise) and even_step(slope, name, rise) > _COARSE * fine_step(slope, name):
            yield findings.rise_too_wide(name, even_step(slope, name, rise))


def _layers_by_default(slope: Slope) -> list[Layer]:
    """The layers that take the field, or else the piezometric line and the reference lines."""
    soils = [layer for layer in slope.layers if not layer.impenetrable]
    return [layer for layer in soils if layer.water is None and not has_ru(layer)]


def _unused_lines(slope: Slope) -> Iterator[tuple[str, str]]:
    water = slope.water
    all_have_own = "every layer has its own water or ru"
    has_default = bool(_layers_by_default(slope))
    if water.pore_pressures and not has_default:
        yield "water.pore_pressures", all_have_own
    if water.phreatic and not water.piezometric_line:
        yield "water.phreatic", "there is no piezometric line"
    elif water.phreatic and (water.pore_pressures or not has_default):
        yield "water.phreatic", "the piezometric line sets no layer's pore pressure"

    for line in water.lines or ():
        if line.at and water.pore_pressures:
            yield f"{line.name}.at", "the field of pore_pressures takes its place"
        elif line.at and not has_default:
            yield f"{line.name}.at", all_have_own
        elif not line.at and all(layer.water != line.name for layer in slope.layers):
            yield f"The line {line.name}", "no layer names it as its water, and it has no `at`"


def _unused_in_layers(slope: Slope) -> Iterator[tuple[str, str]]:
    water = slope.water
    has_default = water.piezometric_line or water.pore_pressures or reference_lines(water)
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        if layer.suction_angle is None:
            if layer.max_suction is not None:
                yield f"{name}.max_suction", "the layer has no suction_angle"
        elif has_ru(layer) or layer.water == DRY or not (layer.water or has_default):
            yield f"{name}.suction_angle", "no line or field gives the layer any suction"
        elif not layer.water and water.pore_pressures and _least(water.pore_pressures) >= 0.0:
            yield f"{name}.suction_angle", "the field has no negative pore pressure"


def _least(points: ScatteredPoints) -> float:
    return min(pressure for _, _, pressure in points)


def _unused_loads(slope: Slope) -> Iterator[tuple[str, str]]:
    for name, load in zip(slope.names("surcharges"), slope.surcharges, strict=True):
        is_unconsolidated = load.consolidation is not None and float(load.consolidation) < 1.0
        if is_unconsolidated and not slope.water.piezometric_line:
            yield f"{name}.consolidation", "no soil is below a piezometric line"


def _about_suction(slope: Slope, name: str, layer: Layer) -> Iterator[str]:
    if layer.suction_angle is None:
        return
    _, tan_phi, _ = mean_strength(layer)
    if np.tan(np.radians(float(layer.suction_angle))) > tan_phi + _ROUNDING:
        yield findings.unusual_suction_angle(name)
    water = slope.water
    by_default = layer.water is None and not has_ru(layer) and not water.pore_pressures
    from_line = layer.water not in (None, DRY) or (by_default and water.piezometric_line)
    if from_line and layer.max_suction is None:
        yield findings.suction_unlimited(name)


def _about_field(slope: Slope, given: ScatteredPoints) -> Iterator[str]:
    points = np.array(given)
    wet = points[points[:, VALUE] != 0.0]  # some programs write 0 for all suction
    if len(wet) > 3:
        places = wet[:, PLACE] - wet[:, PLACE].mean(axis=0)
        gradient, *_ = np.linalg.lstsq(places, wet[:, VALUE] - wet[:, VALUE].mean())
        relative = float(-gradient[Y] / slope.water_unit_weight)
        least, greatest = _USUAL_GRADIENTS
        if not least < relative < greatest:
            yield findings.unusual_pore_pressures(relative)
    yield from _about_pond(slope, given)
    if slope.water.rise is not None and (float(slope.water.rise) or is_uncertain(slope.water.rise)):
        yield findings.rise_leaves_field()


def _about_pond(slope: Slope, given: ScatteredPoints) -> Iterator[str]:
    """Compare the field's head on the ground with the depth of the pond, before any rise."""
    ground = np.array(slope.geometry.profile)
    x = np.linspace(*x_range(slope.geometry.profile), _GROUND_SAMPLES)[1:-1]
    y = level_at(ground, x)
    just_below = y - _JUST_BELOW * np.ptp(ground[:, X])
    head = triangulated(given).within(np.c_[x, just_below]) / slope.water_unit_weight
    head = np.maximum(head - (y - just_below), 0.0)
    line = slope.water.piezometric_line
    pond = np.fmax(level_at(np.array(line), x) - y, 0.0) if line else np.zeros(len(x))
    mismatch = np.nan_to_num(abs(head - pond))
    worst = mismatch.argmax()
    if mismatch[worst] > _POND_MISMATCH * np.ptp(ground[:, Y]) > 0.0:
        yield findings.field_and_pond_differ(
            float(x[worst]), float(head[worst]), float(pond[worst])
        )
