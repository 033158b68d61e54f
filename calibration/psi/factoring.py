"""Apply resistance and load factors to a slope.

A resistance factor multiplies c (with its gradient) and tan(phi), never the angle. The load factor
multiplies unit weights. See Loehr, Finley & Huaco (2005), chapter 3. A layer that has any
other strength, or a `strength_factor`, takes the factor there, so that it multiplies the whole.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import Input
from slopecal.stability.model.layer import has_plain_strength
from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.parameters import STRENGTH_KEYS, key_of, named_inputs
from slopecal.stability.model.quantities import STEEPEST_FRICTION, is_uncertain
from slopecal.stability.model.slope import Layer, Slope
from slopecal.stability.model.soils import STRENGTH_FACTOR, owner_of

#: The keys of a random variable that are in its own units, and so scale with it.
_KEYS_WITH_UNITS = ("mean", "sd", "min", "max")
_COHESIVE_KEYS = (*(key for key in STRENGTH_KEYS if "cohesion" in key), "ratio", "minimum")

_Table = TypeVar("_Table", bound=Input)


def is_angle(name: str) -> bool:
    """Whether the input of this name, such as ``fill.friction_angle``, is a friction angle."""
    return name.endswith(("friction_angle", "suction_angle"))


def is_friction(name: str) -> bool:
    """Whether this input is a friction angle or its tangent, or multiplies a curved envelope."""
    return is_angle(name) or name.endswith(("tan_phi", STRENGTH_FACTOR, ".power_curve.a"))


def is_strength(name: str) -> bool:
    """Whether this input is a soil's strength, or a number to which that is proportional."""
    return key_of(name) in STRENGTH_KEYS or is_friction(name) or name.endswith(".shansep.ratio")


def is_cohesion(name: str) -> bool:
    """Whether this input is a cohesion, its gradient, or SHANSEP's ratio."""
    return is_strength(name) and not is_friction(name)


def takes_psi(name: str, inputs: Collection[str]) -> bool:
    """Whether a resistance factor multiplies this one of a slope's `inputs`."""
    strength_factor = f"{owner_of(name)}.{STRENGTH_FACTOR}"
    return name == strength_factor if strength_factor in inputs else is_strength(name)


def is_bar_strength(name: str) -> bool:
    """Whether this input is the rupture strength of some reinforcement, or a pile's shear."""
    return key_of(name) in ("strength", "shear")


def has_random_bars(slope: Slope) -> bool:
    """Whether the strength of any reinforcement or piles is uncertain."""
    return any(map(is_uncertain, support_strengths(slope)))


def support_strengths(slope: Slope) -> list[Any]:
    """What the factor on reinforcement multiplies: each bar's strength, and each given shear."""
    return [value for name, value in named_inputs(slope).items() if is_bar_strength(name)]


def input_multiplier(name: str, mean: float, factor: Any) -> Any:
    """What multiplies an input when `factor`, a number or an array, is applied to it.

    That is `factor` itself, except for a friction angle, whose tangent takes the factor.
    """
    if not is_angle(name) or not mean:
        return factor
    angle = np.degrees(np.arctan(factor * math.tan(math.radians(mean))))
    return np.minimum(angle, STEEPEST_FRICTION) / mean


def scale_inputs(
    inputs: Mapping[str, Floats], means: Mapping[str, float], factor: Floats | float
) -> dict[str, Floats]:
    """The same samples, had every mean strength been `factor` times as great at the same COV.

    `factor` is one number, or one for each sample. Strengths that are not random are added.
    """
    count = next(iter(inputs.values())).shape[-1]
    scaled = dict(inputs)
    for name, mean in means.items():
        if takes_psi(name, means) and (mean or name in inputs):
            values = inputs[name] if name in inputs else np.full(count, mean)
            scaled[name] = values * input_multiplier(name, mean, factor)
    return scaled


def factored(
    slope: Slope,
    cohesion: float,
    friction: float | None = None,
    *,
    reinforcement: float = 1.0,
    load: float = 1.0,
    passive_only: bool = False,
) -> Slope:
    """The slope with factors applied to its means, and every COV kept.

    The result is not validated, because a factored value may lie beyond what a user may type.

    Parameters
    ----------
    slope : Slope
        The slope before factoring.
    cohesion : float
        The factor on c and its gradient, and on SHANSEP's su.
    friction : float, optional
        The factor on tan(phi), on a curved envelope and on an undrained one. By default it equals
        `cohesion`.
    reinforcement : float
        The factor on the rupture strength of reinforcement, and on the given shear of piles.
    load : float
        The factor on unit weights.
    passive_only : bool
        Apply `reinforcement` to passive reinforcement alone.
    """
    if friction is None:
        friction = cohesion
    layers = [_factored_layer(layer, cohesion, friction, load) for layer in slope.layers]
    changes = {"layers": tuple(layers)}
    for table, key in (("reinforcement", "strength"), ("piles", "shear")):
        changes[table] = tuple(
            _factored_table(entry, {key: reinforcement})
            if entry.mode == "passive" or not passive_only
            else entry
            for entry in getattr(slope, table)
        )
    return slope.model_copy(update=changes)


def _factored_layer(layer: Layer, cohesion: float, friction: float, load: float) -> Layer:
    factors = {"unit_weight": load, "saturated_unit_weight": load}
    if layer.strength_factor is None and has_plain_strength(layer):
        factors |= {key: friction if is_friction(key) else cohesion for key in STRENGTH_KEYS}
        return _factored_table(layer, factors)
    if layer.strength_factor is None:
        layer = layer.model_copy(update={STRENGTH_FACTOR: 1.0})
    factors[STRENGTH_FACTOR] = friction
    if cohesion != friction:
        factors |= dict.fromkeys(_COHESIVE_KEYS, cohesion / friction)
    return _factored_table(layer, factors)


def _factored_table(table: _Table, factors: Mapping[str, float]) -> _Table:
    """A layer, or a table in it, with a factor on each of some keys."""
    changes = {}
    for key, value in table:
        if value is not None and key in factors:
            changes[key] = _factored_value(value, key, factors[key])
        elif value is not None and key in ("above_water", "shansep"):
            changes[key] = _factored_table(value, factors)
    return table.model_copy(update=changes)


def _factored_value(value: Any, key: str, factor: float) -> Any:
    """A number or a random variable with a factor applied."""
    multiplier = float(input_multiplier(key, float(value), factor))
    if not isinstance(value, RandomVariable):
        return float(value * multiplier)
    sizes = {name: getattr(value, name) for name in _KEYS_WITH_UNITS}
    if value.distribution == "beta":  # its bounds scale too, whether or not they were given
        sizes["min"], sizes["max"] = value.bounds
    changes = {name: size * multiplier for name, size in sizes.items() if size is not None}
    if value.nominal is not None:
        changes["nominal"] = _factored_value(value.nominal, key, factor)
    return value.model_copy(update=changes)


@dataclass(frozen=True)
class FactoredInput:
    """An input's nominal value or mean, and its factor. An angle's factor is on its tangent."""

    name: str
    factor: float
    nominal: float
    factored: float


@dataclass(frozen=True)
class Factors:
    """A full set of factors: the arguments of `factored`."""

    cohesion: float
    friction: float
    reinforcement: float = 1.0
    load: float = 1.0
    passive_only: bool = False

    def apply(self, slope: Slope) -> Slope:
        """The factored slope."""
        return factored(
            slope,
            self.cohesion,
            self.friction,
            reinforcement=self.reinforcement,
            load=self.load,
            passive_only=self.passive_only,
        )

    def inputs(self, slope: Slope) -> tuple[FactoredInput, ...]:
        """Every soil strength that is not zero, and whatever else the factors change."""
        slope = at_nominal(slope)
        factored_inputs = named_inputs(self.apply(slope))
        listed = []
        for name, value in named_inputs(slope).items():
            before = float(value)
            after = float(factored_inputs[name])
            is_scaled = takes_psi(name, factored_inputs)
            if before and (is_scaled or after != before):
                factor = self._factor_on(name)
                if not is_scaled and key_of(name) in _COHESIVE_KEYS:  # beside a strength factor
                    factor = self.cohesion / self.friction
                listed.append(FactoredInput(name, factor, before, after))
        return tuple(listed)

    def _factor_on(self, name: str) -> float:
        if is_strength(name):
            return self.friction if is_friction(name) else self.cohesion
        return self.reinforcement if is_bar_strength(name) else self.load
