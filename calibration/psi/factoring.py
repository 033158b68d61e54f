"""Apply resistance and load factors to a slope.

A resistance factor multiplies c (with its gradient) and tan(phi), never the angle. The load factor
multiplies unit weights. Loehr, Finley & Huaco, chapter 3.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.parameters import STRENGTH_KEYS, key_of, named_inputs
from slopecal.stability.model.quantities import STEEPEST_FRICTION
from slopecal.stability.model.slope import Slope


def is_angle(name: str) -> bool:
    return name.endswith("friction_angle")


def is_friction(name: str) -> bool:
    return is_angle(name) or name.endswith("tan_phi")


def is_strength(name: str) -> bool:
    """Whether psi multiplies this input."""
    return key_of(name) in STRENGTH_KEYS


def has_random_bars(slope: Slope) -> bool:
    return any(getattr(bar.strength, "spread", 0.0) for bar in slope.reinforcement)


def multiplier(name: str, mean: float, factor: Any) -> Any:
    """What multiplies an input when its strength is multiplied by `factor`."""
    if not is_angle(name) or not mean:
        return factor
    angle = np.degrees(np.arctan(factor * math.tan(math.radians(mean))))
    return np.minimum(angle, STEEPEST_FRICTION) / mean


def scale_inputs(
    inputs: Mapping[str, Floats], means: Mapping[str, float], factor: Floats | float
) -> dict[str, Floats]:
    """The same samples, had every mean strength been `factor` times as great at the same COV."""
    n = next(iter(inputs.values())).shape[-1]
    scaled = dict(inputs)
    for name, mean in means.items():
        if is_strength(name) and (mean or name in inputs):
            drawn = inputs[name] if name in inputs else np.full(n, mean)
            scaled[name] = drawn * multiplier(name, mean, factor)
    return scaled


def _times(value: Any, key: str, factor: float) -> Any:
    """A number or a distribution, scaled."""
    by = float(multiplier(key, float(value), factor))
    if not isinstance(value, RandomVariable):
        return float(value * by)
    sized = ("mean", "sd", "min", "max")
    if value.distribution == "beta":  # its bounds scale too, stated or not
        value = value.model_copy(update=dict(zip(("min", "max"), value.bounds, strict=True)))
    return value.model_copy(
        update={k: v * by for k in sized if (v := getattr(value, k)) is not None}
    )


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

    `friction` is the same as `cohesion` unless given. `reinforcement` multiplies rupture strength,
    and with `passive_only` that of passive reinforcement alone.
    """
    friction = cohesion if friction is None else friction
    factors = {key: friction if is_friction(key) else cohesion for key in STRENGTH_KEYS}
    factors |= {"unit_weight": load, "saturated_unit_weight": load}
    # Not checked again: a factored value may lie beyond what a user could sensibly type.
    layers = tuple(
        layer.model_copy(
            update={
                k: _times(v, k, f)
                for k, f in factors.items()
                if (v := getattr(layer, k)) is not None
            }
        )
        for layer in slope.layers
    )
    bars = tuple(
        bar.model_copy(update={"strength": _times(bar.strength, "strength", reinforcement)})
        if bar.mode == "passive" or not passive_only
        else bar
        for bar in slope.reinforcement
    )
    return slope.model_copy(update={"layers": layers, "reinforcement": bars})


@dataclass(frozen=True)
class FactoredInput:
    """An input's mean before and after its factor. An angle's factor multiplies its tangent."""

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
        return factored(slope, **vars(self))

    def inputs(self, slope: Slope) -> tuple[FactoredInput, ...]:
        """Every soil strength that is not zero, and whatever else the factors change."""
        after, found = named_inputs(self.apply(slope)), []
        for name, value in named_inputs(slope).items():
            nominal, new = float(value), float(after[name])
            if is_strength(name):
                factor = self.friction if is_friction(name) else self.cohesion
            else:
                factor = self.reinforcement if key_of(name) == "strength" else self.load
            if nominal and (is_strength(name) or new != nominal):
                found.append(FactoredInput(name, factor, nominal, new))
        return tuple(found)
