"""Warnings about laws of strength and about a drawdown, where a slip in the input is likely."""

from collections.abc import Iterator

from slopecal.stability.model import findings
from slopecal.stability.model.geometry import x_range
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import soils_of

#: A ucs below this is weaker than any rock, and was probably meant in MPa or ksf.
_LEAST_USUAL_UCS = {"si": 250.0, "us": 5000.0}


def strength_cautions(slope: Slope) -> Iterator[str]:
    """The warnings about a slope's soils, and then about its drawdown."""
    for soil in soils_of(slope):
        rock = soil.strength.hoek_brown
        if rock and float(rock.ucs) < _LEAST_USUAL_UCS[slope.units]:
            yield findings.unusual_ucs(soil.name, float(rock.ucs), slope.units)
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        if layer.above_water and not slope.water.piezometric_line:
            yield findings.all_above_water(name)
        if layer.undrained_envelope and not slope.drawdown:
            yield findings.key_unused(f"{name}.undrained_envelope", "there is no [drawdown]")
    yield from _about_drawdown(slope)


def _about_drawdown(slope: Slope) -> Iterator[str]:
    if slope.drawdown is None:
        return
    if not any(layer.undrained_envelope or layer.shansep for layer in slope.layers):
        yield findings.every_layer_drains()
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        loses_weight = float(layer.saturated_unit_weight or 0) > float(layer.unit_weight)
        if layer.undrained_envelope and loses_weight:
            yield findings.undrained_layer_lightens(name)
    line_left, line_right = x_range(slope.drawdown.piezometric_line)
    ground_left, ground_right = x_range(slope.geometry.profile)
    if line_left > ground_left or line_right < ground_right:
        yield findings.short_drawdown_line(line_left, line_right)
