"""Where a slope stands on the axes of a sweep."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from slopecal.calibration.checks.face import Face
from slopecal.calibration.psi.factoring import is_angle, is_friction
from slopecal.reliability.slopes.random_slope import correlations
from slopecal.stability.model.layer import Layer, mean_strength
from slopecal.stability.model.parameters import STRENGTH_KEYS, key_of, named_inputs, nominal_values
from slopecal.stability.model.quantities import is_uncertain
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.soils import STRENGTH_FACTOR
from slopecal.stability.model.strength import law_key

#: Inputs by their full names, such as "clay.cohesion". Each is a number or a `RandomVariable`.
_Inputs = Mapping[str, Any]


@dataclass(frozen=True)
class LayerPosition:
    """Where one layer stands in a sweep, as if the whole slope were made of it.

    Attributes
    ----------
    layer : str
        Its name.
    axes : dict
        Its value on each axis. None marks an axis that cannot matter.
    friction_variable : str or None
        "angle" or "tan_phi": which of them its COV of friction belongs to.
    distributions : dict
        The distribution of its "cohesion" and of its "friction", where they are random.
    """

    layer: str
    axes: dict[str, float | None]
    friction_variable: str | None
    distributions: Mapping[str, str]


def layer_positions(slope: Slope, cov: float | None) -> list[LayerPosition]:
    """The position of each layer that has an uncertain strength.

    If `cov` is given it replaces the strengths' own COVs, and every layer with a strength counts.
    """
    face = Face.of(slope)
    positions = [
        _position(slope, face, name, layer, cov)
        for name, layer in zip(slope.names("layers"), slope.layers, strict=True)
    ]
    if cov is None:
        return [position for position in positions if position.axes["cov"]]
    return [position for position in positions if position.axes["cov"] is not None]


def features_beyond_simple(slope: Slope) -> list[str]:
    """What this slope has that a sweep's simple slope does not."""
    inputs = named_inputs(slope)
    pressures = [value for name, value in inputs.items() if ".pressure" in name]
    features = {
        "several layers": len(slope.layers) > 1,
        "a sloping hard stratum": isinstance(slope.geometry.base, tuple),
        "a piezometric line": slope.water.piezometric_line,
        "other pore pressures": slope.water.pore_pressures or slope.water.lines,
        "line loads": slope.line_loads,
        "uncertain surcharges": any(map(_cov_of, pressures)),
        "seismic load": slope.seismic,
        "a tension crack": slope.tension_crack,
        "reinforcement": slope.reinforcement,
        "piles": slope.piles,
        "nominal values": nominal_values(slope),
        "a strength gradient": any(key_of(name) == "cohesion_gradient" for name in inputs),
        "residual strengths": any(key_of(name).startswith("residual") for name in inputs),
        "random fields": any(getattr(value, "autocorrelation", None) for value in inputs.values()),
        "a model error": slope.model_error is not None,
    }
    return [feature for feature, present in features.items() if present]


def _position(
    slope: Slope, face: Face, layer_name: str, layer: Layer, cov: float | None
) -> LayerPosition:
    inputs = named_inputs(slope)
    cohesions, frictions = _strengths(inputs, layer_name, layer)
    cov_cohesion = _largest_cov(cohesions, cov)
    cov_friction = _largest_cov(frictions, cov)
    covs = [value for value in (cov_cohesion, cov_friction) if value is not None]
    gamma_h = float(layer.unit_weight) * face.height
    ru = float(layer.ru or 0.0)
    pressures = [
        float(value) for name, value in inputs.items() if key_of(name).startswith("pressure")
    ]
    axes = {
        "lambda_cphi": _lambda_cphi(layer, gamma_h, face.height),
        "cov": max(covs, default=None),
        "cov_cohesion": cov_cohesion,
        "cov_friction": cov_friction,
        "correlation": _correlation(slope, cohesions, frictions),
        "slope_angle": face.angle,
        "depth_ratio": (face.toe_y - slope.geometry.floor) / face.height,
        "ru": ru,
        "ru_cov": _cov_of(layer.ru) if ru else None,
        "unit_weight_cov": _cov_of(layer.unit_weight),
        "surcharge_ratio": max(pressures, default=0.0) / gamma_h,
    }
    distributions = {
        strength: value.distribution
        for strength, values in (("cohesion", cohesions), ("friction", frictions))
        for value in values.values()
        if is_uncertain(value)
    }
    return LayerPosition(layer_name, axes, _friction_variable(frictions), distributions)


def _strengths(inputs: _Inputs, layer_name: str, layer: Layer) -> tuple[_Inputs, _Inputs]:
    """A layer's cohesions and its frictions, peak and residual, leaving out those that are 0."""
    if law_key(layer):  # a sweep's COV belongs to the one input that multiplies the law
        name = f"{layer_name}.{'shansep.ratio' if layer.shansep else STRENGTH_FACTOR}"
        return ({name: inputs[name]}, {}) if layer.shansep else ({}, {name: inputs[name]})
    cohesions = {}
    frictions = {}
    for name, value in inputs.items():
        owner, _, _ = name.rpartition(".")
        if owner == layer_name and key_of(name) in STRENGTH_KEYS and float(value):
            if is_friction(name):
                frictions[name] = value
            else:
                cohesions[name] = value
    return cohesions, frictions


def _cov_of(value: Any) -> float:
    """An input's COV: 0 for a plain number, or where the mean is 0."""
    if is_uncertain(value) and float(value):
        return value.spread / abs(float(value))
    return 0.0


def _largest_cov(strengths: _Inputs, override: float | None) -> float | None:
    if not strengths:
        return None
    return max(map(_cov_of, strengths.values())) if override is None else override


def _lambda_cphi(layer: Layer, gamma_h: float, height: float) -> float:
    """Janbu's gamma H tan(phi) / c. A c with a gradient is taken at H / 2 below its datum."""
    c = float(layer.cohesion) + 0.5 * height * float(layer.cohesion_gradient or 0.0)
    if c <= 0.0:
        return math.inf
    _, tan_phi, _ = mean_strength(layer)
    return gamma_h * tan_phi / c


def _correlation(slope: Slope, cohesions: _Inputs, frictions: _Inputs) -> float | None:
    """Of a layer's cohesion with its friction. None if it lacks either."""
    if not (cohesions and frictions):
        return None
    for pair, rho in correlations(slope).items():
        if any(name in cohesions for name in pair) and any(name in frictions for name in pair):
            return rho
    return 0.0


def _friction_variable(frictions: _Inputs) -> str | None:
    if not frictions:
        return None
    first_name = next(iter(frictions))
    return "angle" if is_angle(first_name) else "tan_phi"
