"""All the warnings about a slope's tables, and those about numbers of an unusual size."""

from collections.abc import Iterator

from slopecal.stability.model import findings
from slopecal.stability.model.cautions.strength import strength_cautions
from slopecal.stability.model.cautions.unused import unused_keys
from slopecal.stability.model.cautions.water import water_cautions
from slopecal.stability.model.geometry import x_range
from slopecal.stability.model.layer import Layer, softens
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.units import WATER_UNIT_WEIGHT

_HEAVIEST_USUAL_SI = 35.0  # kN/m3
_SOIL_WEIGHTS_SI = (9.0, 30.0)  # a unit weight of this many pcf was probably meant in kN/m3
_USUAL_WATER_WEIGHTS = (0.8, 1.25)  # times that of fresh water
_LEAST_USUAL_FRICTION = 1.5  # degrees: a smaller angle may be a tangent, or in radians
_USUAL_MODEL_ERRORS = (0.5, 2.0)  # a mean outside these is an error term, or a percentage


def cautions(slope: Slope) -> list[str]:
    """The warnings about a slope's tables. `slices.cautions` adds those about its section."""
    warnings: list[str] = []
    for name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        warnings.extend(_about_unit_weight(name, float(layer.unit_weight), slope.units))
        warnings.extend(_about_strength(name, layer))
    warnings.extend(strength_cautions(slope))
    warnings.extend(_about_water(slope))
    warnings.extend(water_cautions(slope))
    warnings.extend(_about_model_error(slope))
    return warnings + unused_keys(slope)


def _about_unit_weight(name: str, unit_weight: float, units: str) -> Iterator[str]:
    lightest, heaviest = _SOIL_WEIGHTS_SI
    if units == "si" and not 0.0 <= unit_weight <= _HEAVIEST_USUAL_SI:
        yield findings.unusual_unit_weight(name, unit_weight, "kN/m3")
    if units == "us" and lightest <= unit_weight <= heaviest:
        yield findings.unusual_unit_weight(name, unit_weight, "pcf")


def _about_strength(name: str, layer: Layer) -> Iterator[str]:
    for key in ("friction_angle", "residual_friction_angle"):
        if 0 < float(getattr(layer, key) or 0) < _LEAST_USUAL_FRICTION:
            yield findings.unusual_friction_angle(name, key, _LEAST_USUAL_FRICTION)
    if softens(layer) and layer.cohesion_gradient and layer.residual_cohesion_gradient is None:
        yield findings.no_residual_gradient(name)


def _about_water(slope: Slope) -> Iterator[str]:
    lightest, heaviest = _USUAL_WATER_WEIGHTS
    if not lightest < slope.water_unit_weight / WATER_UNIT_WEIGHT[slope.units] < heaviest:
        yield findings.unusual_water_weight(slope.water_unit_weight)
    if slope.water.piezometric_line and not slope.water.pore_pressures:
        line_left, line_right = x_range(slope.water.piezometric_line)
        ground_left, ground_right = x_range(slope.geometry.profile)
        if line_left > ground_left or line_right < ground_right:
            yield findings.short_piezometric_line(line_left, line_right, ground_left, ground_right)


def _about_model_error(slope: Slope) -> Iterator[str]:
    least, greatest = _USUAL_MODEL_ERRORS
    if slope.model_error is not None and not least < float(slope.model_error) < greatest:
        yield findings.unusual_model_error(float(slope.model_error))
