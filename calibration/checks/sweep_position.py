"""Where a slope stands on the axes of a sweep."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from slopecal.calibration.checks.reshape import Face
from slopecal.calibration.psi.factoring import is_angle, is_friction, is_strength
from slopecal.reliability.slopes.random_slope import correlations
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.layer import Layer, mean_strength
from slopecal.stability.model.parameters import key_of, named_inputs
from slopecal.stability.model.slope import Slope


@dataclass(frozen=True)
class Place:
    """One layer, as if the whole slope were made of it. None marks an axis that cannot matter.

    `distributions` gives those of its random "cohesion" and "friction".
    """

    layer: str
    axes: dict[str, float | None]
    friction_variable: str | None
    distributions: Mapping[str, str]


def cov_of(value: Any) -> float:
    return value.spread / abs(float(value)) if getattr(value, "spread", 0) and float(value) else 0.0


def places(slope: Slope, cov: float | None) -> list[Place]:
    """A place for each layer with an uncertain strength; with `cov`, for each with any strength."""
    face = Face.of(slope)
    found = [
        _place(slope, face, name, layer, cov)
        for name, layer in zip(slope.names("layers"), slope.layers, strict=True)
    ]
    return [place for place in found if place.axes["cov"] or (cov == 0 and place.axes["cov"] == 0)]


def _place(slope: Slope, face: Face, name: str, layer: Layer, cov: float | None) -> Place:
    own = {
        n: value
        for n, value in named_inputs(slope).items()
        if n.rpartition(".")[0] == name and is_strength(n) and float(value)
    }
    kinds = {
        "cohesion": {n: v for n, v in own.items() if not is_friction(n)},
        "friction": {n: v for n, v in own.items() if is_friction(n)},
    }
    covs = {
        kind: (max(map(cov_of, some.values())) if cov is None else cov) if some else None
        for kind, some in kinds.items()
    }
    stress, c = float(layer.unit_weight) * face.height, _typical_cohesion(layer, face)
    pairs = correlations(slope).items()
    rho = next((r for p, r in pairs if all(set(p) & set(some) for some in kinds.values())), 0.0)
    loads = [
        float(value) for n, value in named_inputs(slope).items() if key_of(n).startswith("pressure")
    ]
    axes = {
        "lambda_cphi": stress * mean_strength(layer)[1] / c if c > 0.0 else math.inf,
        "cov": max((v for v in covs.values() if v is not None), default=None),
        "cov_cohesion": covs["cohesion"],
        "cov_friction": covs["friction"],
        "correlation": rho if all(kinds.values()) else None,
        "slope_angle": face.angle,
        "depth_ratio": (face.toe[1] - slope.geometry.floor) / face.height,
        "ru": float(layer.ru or 0.0),
        "ru_cov": cov_of(layer.ru) if layer.ru and float(layer.ru) else None,
        "unit_weight_cov": cov_of(layer.unit_weight),
        "surcharge_ratio": max(loads, default=0.0) / stress,
    }
    convention = next(("angle" if is_angle(n) else "tan_phi" for n in kinds["friction"]), None)
    distributions = {
        kind: value.distribution
        for kind, some in kinds.items()
        for value in some.values()
        if isinstance(value, RandomVariable) and value.spread
    }
    return Place(name, axes, convention, distributions)


def _typical_cohesion(layer: Layer, face: Face) -> float:
    """c at half the slope's height below the datum, where it has a gradient."""
    return float(layer.cohesion) + 0.5 * face.height * float(layer.cohesion_gradient or 0.0)


def beyond_simple(slope: Slope) -> list[str]:
    """What this slope has that a sweep's simple slope does not."""
    inputs = named_inputs(slope)
    has = {
        "several layers": len(slope.layers) > 1,
        "a piezometric line": slope.water.piezometric_line,
        "line loads": slope.line_loads,
        "uncertain surcharges": any(cov_of(v) for n, v in inputs.items() if ".pressure" in n),
        "seismic load": slope.seismic,
        "a tension crack": slope.tension_crack,
        "reinforcement": slope.reinforcement,
        "a strength gradient": any(key_of(n) == "cohesion_gradient" for n in inputs),
        "residual strengths": any(key_of(n).startswith("residual") for n in inputs),
        "random fields": any(getattr(v, "autocorrelation", None) for v in inputs.values()),
        "a model error": slope.model_error is not None,
    }
    return [feature for feature, present in has.items() if present]
