"""Which distribution a COV on the grid belongs to.

A COV belongs to a whole property of a layer. So c, its gradient and their residual values rise and
fall together, as do the peak and residual friction, and the two unit weights. They share the
distribution of the first of them that the slope file makes random, and its bounds in proportion to
their means. ``[soil]`` gives the distribution where the file has none, or where it names one.

A law of strength has one input that multiplies it. The COV of cohesion belongs to SHANSEP's ratio,
and that of friction to the strength factor of a curved envelope.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from slopecal.calibration.sweeps import findings
from slopecal.calibration.sweeps.sweep import Sweep, SweepSoil
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.nominal import nominal_of
from slopecal.stability.model.quantities import STEEPEST_FRICTION
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strength import law_key

#: A cell: its value on each axis of the grid.
Point = Mapping[str, Any]

WEIGHT, COHESION, FRICTION = "unit_weight", "cohesion", "friction"
#: The keys of a layer that make up each property.
KEYS = {
    COHESION: ("cohesion", "cohesion_gradient", "residual_cohesion", "residual_cohesion_gradient"),
    FRICTION: ("tan_phi", "friction_angle", "residual_tan_phi", "residual_friction_angle"),
    WEIGHT: ("unit_weight", "saturated_unit_weight"),
}


@dataclass(frozen=True)
class Shape:
    """A distribution without its mean and spread. `low` and `high` are multiples of the mean."""

    distribution: str
    low: float | None = None
    high: float | None = None

    def variable(self, mean: float, cov: float) -> RandomVariable:
        low, high = (None if bound is None else bound * mean for bound in (self.low, self.high))
        return RandomVariable(mean=mean, cov=cov, distribution=self.distribution, min=low, max=high)

    def __str__(self) -> str:
        bounds = {"at least": self.low, "at most": self.high}
        limits = [f"{word} {bound:.3g}" for word, bound in bounds.items() if bound is not None]
        within = f", {' and '.join(limits)} times its mean" if limits else ""
        return self.distribution + within


def grid_covs(point: Point) -> dict[str, float]:
    """The COV of each property that the grid sets. The others keep the slope's own."""
    covs = {
        COHESION: point.get("cov_cohesion"),
        FRICTION: point.get("cov_friction"),
    }
    covs = {key: point.get("cov") if cov is None else cov for key, cov in covs.items()}
    covs[WEIGHT] = point.get("unit_weight_cov")
    return {key: cov for key, cov in covs.items() if cov is not None}


def cell_values(layer: Layer, name: str, soil: SweepSoil, point: Point) -> dict[str, Any]:
    """The layer's keys of the property `name`, with the same means and the grid's COV.

    A mean that is not positive has no COV, and stays as it is: a strength may fall with depth.
    """
    cov = grid_covs(point)[name]
    if name != WEIGHT and law_key(layer):
        return _law_values(layer, name, soil, cov)
    as_angles = _uses_angles(layer, point)
    shape = _cell_shape(layer, name, soil, point)
    fields = (getattr(getattr(layer, key), "autocorrelation", None) for key in KEYS[name])
    autocorrelation = next(filter(None, fields), None)
    values: dict[str, Any] = dict.fromkeys(KEYS[name])  # the grid may switch the form of friction
    for key in KEYS[name]:
        given = getattr(layer, key)
        if given is None:
            continue
        new_key = _key_in_form(key, as_angles)
        mean = _value_in_form(float(given), key, as_angles)
        if cov and mean > 0.0:
            values[new_key] = shape.variable(mean, cov).replace(autocorrelation=autocorrelation)
        else:
            values[new_key] = given if cov and new_key == key else mean
        if (nominal := nominal_of(given)) is not None:
            values[new_key] = _with_nominal(
                values[new_key], _value_in_form(nominal, key, as_angles)
            )
    return values


def _with_nominal(value: RandomVariable | float, nominal: float) -> RandomVariable:
    variable = value if isinstance(value, RandomVariable) else RandomVariable(mean=value, sd=0.0)
    return variable.replace(nominal=nominal)


def _law_values(layer: Layer, name: str, soil: SweepSoil, cov: float) -> dict[str, Any]:
    """`cell_values` for a layer that has a law of strength."""

    def with_cov(given: Any) -> RandomVariable:
        if isinstance(given, RandomVariable) and given.distribution != "uniform":
            named = {"distribution": _of_soil(name, soil)} if _is_named(name, soil) else {}
            return given.replace(cov=cov, sd=None, **named)
        keeps_own = isinstance(given, RandomVariable) and not _is_named(name, soil)
        return RandomVariable(
            mean=float(given),
            cov=cov,
            distribution=given.distribution if keeps_own else _of_soil(name, soil),
            autocorrelation=getattr(given, "autocorrelation", None),
            nominal=nominal_of(given),
        )

    if layer.shansep and name == COHESION:
        return {"shansep": layer.shansep.replace(ratio=with_cov(layer.shansep.ratio))}
    if not layer.shansep and name == FRICTION:
        factor = 1.0 if layer.strength_factor is None else layer.strength_factor
        return {"strength_factor": with_cov(factor)}
    return {}


def replaced_distributions(slope: Slope, soil: SweepSoil, point: Point) -> Iterator[str]:
    """A warning for each random input whose distribution or bounds the cell does not keep."""
    for layer_name, layer in zip(slope.names("layers"), slope.layers, strict=True):
        for name, cov in grid_covs(point).items():
            used = str(_cell_shape(layer, name, soil, point))
            for key, own in _own_shapes(layer, name, _uses_angles(layer, point)).items():
                if cov and str(own) != used:
                    yield findings.sweep_replaces_distribution(
                        f"{layer_name}.{key}", str(own), used
                    )


def kept_from_files(sweep: Sweep) -> dict[str, dict[str, str]]:
    """By slope file and property, what a COV on the grid keeps and ``[soil]`` would not give.

    It is stored with the rows, since the values in ``[soil]`` do not show it.
    """
    kept: dict[str, dict[str, str]] = {}
    for file, slope in sweep.slopes.items():
        for name in KEYS:
            if any(_departs_from_soil(layer, name, sweep.soil) for layer in slope.layers):
                is_named = _is_named(name, sweep.soil)
                kept.setdefault(file, {})[name] = "bounds" if is_named else "distribution"
    return kept


def _departs_from_soil(layer: Layer, name: str, soil: SweepSoil) -> bool:
    values = [getattr(layer, key) for key in KEYS[name]]
    if any(isinstance(value, RandomVariable) and float(value) <= 0.0 for value in values):
        return True
    if name == FRICTION and _uses_angles(layer, {}):
        return True
    return _wanted_shape(layer, name, soil, as_angles=False) != Shape(_of_soil(name, soil))


def _cell_shape(layer: Layer, name: str, soil: SweepSoil, point: Point) -> Shape:
    shape = _wanted_shape(layer, name, soil, _uses_angles(layer, point))
    try:
        shape.variable(1.0, grid_covs(point)[name])
    except InputError:  # no beta distribution between these bounds has so great a spread
        return replace(shape, distribution=_of_soil(name, soil))
    return shape


def _wanted_shape(layer: Layer, name: str, soil: SweepSoil, as_angles: bool) -> Shape:
    of_soil = _of_soil(name, soil)
    shape = next(iter(_own_shapes(layer, name, as_angles).values()), Shape(of_soil))
    return replace(shape, distribution=of_soil) if _is_named(name, soil) else shape


def _of_soil(name: str, soil: SweepSoil) -> str:
    return {COHESION: soil.cohesion, FRICTION: soil.friction, WEIGHT: "normal"}[name]


def _is_named(name: str, soil: SweepSoil) -> bool:
    """Whether ``[soil]`` itself names the property's distribution."""
    return name != WEIGHT and name in soil.model_fields_set


def _own_shapes(layer: Layer, name: str, as_angles: bool) -> dict[str, Shape]:
    """The shape of each of the property's keys that is a random variable with a positive mean."""
    shapes = {}
    for key in KEYS[name]:
        variable = getattr(layer, key)
        if isinstance(variable, RandomVariable) and float(variable) > 0.0:
            mean = _value_in_form(float(variable), key, as_angles)
            low, high = (
                None if bound is None else _value_in_form(bound, key, as_angles) / mean
                for bound in _fixed_bounds(variable)
            )
            shapes[key] = Shape(variable.distribution, low, high)
    return shapes


def _fixed_bounds(variable: RandomVariable) -> tuple[float | None, float | None]:
    """The bounds that hold at any COV. A uniform has none, since its bounds are its spread."""
    if variable.distribution == "uniform":
        return None, None
    return variable.bounds if variable.distribution == "beta" else (variable.min, variable.max)


def _uses_angles(layer: Layer, point: Point) -> bool:
    """Whether the angle has the COV, and not its tangent: as the grid says, or else the layer."""
    if point.get("friction_variable"):
        return point["friction_variable"] == "angle"
    random_keys = (key for key in KEYS[FRICTION] if isinstance(getattr(layer, key), RandomVariable))
    return next(random_keys, "").endswith("friction_angle")


def _key_in_form(key: str, as_angles: bool) -> str:
    if as_angles:
        return key.replace("tan_phi", "friction_angle")
    return key.replace("friction_angle", "tan_phi")


def _value_in_form(value: float, key: str, as_angles: bool) -> float:
    """A value of `key`, with friction as an angle in degrees or as a tangent."""
    if _key_in_form(key, as_angles) == key:
        return value
    if as_angles:
        return math.degrees(math.atan(value))
    return math.tan(math.radians(min(max(value, -STEEPEST_FRICTION), STEEPEST_FRICTION)))
