"""Apply a design code's factors, which tell su from c', and variable loads from permanent ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from slopecal.calibration.checks.codes.characteristic import characteristic
from slopecal.calibration.psi.factoring import FactoredInput, Factors, factored, input_multiplier
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.loads import LineLoad, Surcharge
from slopecal.stability.model.parameters import key_of, named_inputs
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strength import Strength, law_key

_Load = TypeVar("_Load", Surcharge, LineLoad)
_LOAD_TABLES = ("surcharges", "line_loads")


def is_undrained(strength: Layer | Strength) -> bool:
    """Whether a strength is su: SHANSEP's, or a cohesion with no friction."""
    if law_key(strength):
        return strength.shansep is not None
    has_cohesion = float(strength.cohesion) or getattr(strength, "cohesion_gradient", None)
    return bool(has_cohesion) and not float(strength.friction_angle or strength.tan_phi or 0.0)


def variable_loads(slope: Slope) -> list[str]:
    """The names of the loads that are not marked as permanent."""
    return [name for name, load in _named_loads(slope) if load.action != "permanent"]


def _named_loads(slope: Slope) -> Iterator[tuple[str, Surcharge | LineLoad]]:
    for table in _LOAD_TABLES:
        yield from zip(slope.names(table), getattr(slope, table), strict=True)


@dataclass(frozen=True, kw_only=True)
class CodeFactors(Factors):
    """`Factors`, where `cohesion` is that on c' alone. They all multiply.

    They act on characteristic values at `fractile`, or on nominal values if that is None. The
    variable loads in `left_out` are favourable, and get the factor 0.
    """

    su: float
    variable: float
    permanent: float
    fractile: float | None
    left_out: tuple[str, ...] = ()

    def apply(self, slope: Slope) -> Slope:
        slope = characteristic(slope, self.fractile)
        changes = {"layers": tuple(self._layer(slope, layer) for layer in slope.layers)}
        for table in _LOAD_TABLES:
            changes[table] = tuple(map(self._load, slope.names(table), getattr(slope, table)))
        with_bars = factored(
            slope, 1.0, reinforcement=self.reinforcement, passive_only=self.passive_only
        )
        return with_bars.model_copy(update=changes)

    def _layer(self, slope: Slope, layer: Layer) -> Layer:
        alone = slope.model_copy(update={"layers": (layer,)})

        def factored_as(strength: Layer | Strength) -> Layer:
            cohesion = self.su if is_undrained(strength) else self.cohesion
            return factored(alone, cohesion, self.friction, load=self.load).layers[0]

        changes: dict[str, object] = {}
        if layer.above_water:
            changes["above_water"] = factored_as(layer.above_water).above_water
        if envelope := layer.undrained_envelope:
            # The layer's strength factor has already given it the factor on friction.
            rest = self.su / self.friction
            angle = float(envelope.angle)
            angle *= float(input_multiplier("friction_angle", angle, rest))
            scaled = {"intercept": rest * float(envelope.intercept), "angle": angle}
            changes["undrained_envelope"] = envelope.model_copy(update=scaled)
        return factored_as(layer).model_copy(update=changes)

    def _load(self, name: str, load: _Load) -> _Load:
        factor = self.permanent if load.action == "permanent" else self.variable
        key = "force" if isinstance(load, LineLoad) else "pressure"
        value = np.multiply(getattr(load, key), 0.0 if name in self.left_out else factor).tolist()
        return load.model_copy(update={key: tuple(value) if isinstance(value, list) else value})

    def inputs(self, slope: Slope) -> tuple[FactoredInput, ...]:
        """Whatever differs from its mean. Its `nominal` is the value that its factor acts on."""
        means = named_inputs(slope)
        after = named_inputs(self.apply(slope))
        listed = []
        for name, value in named_inputs(characteristic(slope, self.fractile)).items():
            before, result = float(value), float(after[name])
            if not (math.isclose(result, before) and before == float(means[name])):
                listed.append(FactoredInput(name, _ratio(name, result, before), before, result))
        return tuple(listed)


def _ratio(name: str, after: float, before: float) -> float:
    if key_of(name).endswith("angle"):
        after, before = (math.tan(math.radians(angle)) for angle in (after, before))
    return round(after / before, 12) if before else 1.0
