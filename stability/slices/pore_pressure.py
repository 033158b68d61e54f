"""Which of ru and the piezometric line sets a layer's pore pressure."""

from slopecal.kernels.layout import Strips
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water_checks import has_ru
from slopecal.stability.slices import findings
from slopecal.stability.slices.arrays import zone_kind


def about_pore_pressure(slope: Slope, strips: Strips) -> list[str]:
    """Say which governs, for each layer that is given an ru and lies under the piezometric line."""
    warnings: list[str] = []
    for number, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        if slope.water.pore_pressures or layer.water:
            warnings += [findings.ru_replaces_field(name)] if has_ru(layer) else []
        elif layer.ru is not None and zone_kind(number, wet=True) in strips.zone_kind:
            warn = findings.ru_replaces_line if has_ru(layer) else findings.zero_ru_ignored
            warnings.append(warn(name))
    return warnings
