"""A slope's soils, and the rows of `values` that their laws of strength read.

A *soil* is one strength: a layer's own, or the one that it has above the water. Every soil has a
row for c and a row for tan(phi). With a law in their place, the row of c holds what multiplies the
law's strength, that of tan(phi) is 0, and further rows hold the law's parameters, in the order of
`slopecal.kernels.strength.columns`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.kernels.random.tangent import tangent
from slopecal.kernels.strength.columns import LAW_ROWS, UNDRAINED_ROWS
from slopecal.stability.model.drawdown import UndrainedEnvelope
from slopecal.stability.model.geometry import Points
from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.layer import FURTHER_STRENGTH_KEYS, Layer, has_plain_strength
from slopecal.stability.model.slope import Slope, is_progressive
from slopecal.stability.model.strength import Strength, law_key

STRENGTH_FACTOR = "strength_factor"

_LAW_TABLES = ("power_curve", "hoek_brown", "shansep")
#: The keys of a layer that are tables of further inputs.
INNER_TABLES = (*_LAW_TABLES, "above_water", "undrained_envelope")
_LEAST_DIVISOR = 1e-12  # for a sample of ucs or mb that was raised to 0

_Samples = Floats | float
_Inputs = Mapping[str, _Samples]


@dataclass(frozen=True)
class Soil:
    """One strength.

    Attributes
    ----------
    name : str
        What the names of its inputs begin with: ``clay``, or ``clay.above_water``.
    strength : Layer or Strength
        The table that holds it.
    layer : int
        The number of its layer, from 0.
    layer_name : str
        The name of that layer.
    undrained : UndrainedEnvelope or None
        Its strength in the slope's drawdown. None if it drains, or if there is no drawdown.
    """

    name: str
    strength: Layer | Strength
    layer: int
    layer_name: str
    undrained: UndrainedEnvelope | None = None

    @property
    def law(self) -> str | None:
        """The key of its law of strength; None for cohesion and friction."""
        return law_key(self.strength)

    @property
    def rows_name(self) -> str:
        """The name of its further rows in `Parameters.rows`."""
        return f"{self.name}.law"

    @property
    def row_count(self) -> int:
        """How many further rows it has."""
        if self.undrained:
            return UNDRAINED_ROWS
        return LAW_ROWS if self.law else 0

    def factors(self, key: str) -> list[str]:
        """The inputs that multiply its row for "cohesion", "tan_phi" or "cohesion_gradient"."""
        if self.law and key != "cohesion":
            return []
        return [f"{self.layer_name}.{STRENGTH_FACTOR}", f"{self.name}.shansep.ratio"]

    def rows(self, inputs: _Inputs, tan_phi: Floats) -> list[_Samples]:
        """Its further rows. `tan_phi` is its drained friction, before any strength factor."""
        factor = inputs.get(f"{self.layer_name}.{STRENGTH_FACTOR}", 1.0)
        prefix = f"{self.name}.{self.law or 'undrained_envelope'}."
        own = {
            name.removeprefix(prefix): inputs[name] for name in inputs if name.startswith(prefix)
        }
        if self.undrained:
            return [factor * row for row in _kc1_envelope(own, self.undrained.kind, tan_phi)]
        if self.strength.envelope:
            return [envelope_origin(self.strength.envelope), 0.0, 0.0, 0.0]
        if self.strength.power_curve:
            return [-own["d"], own["a"], own["b"], own["c"]]
        if self.strength.hoek_brown:
            return [*hoek_brown_rows(own), 0.0]
        least = factor * own["minimum"] if np.any(own["minimum"]) else 0.0
        return [own.get("exponent", 0.0), own.get("pop", 0.0), own.get("ocr", 1.0), least]

    def check_fields(self, fields: Collection[str]) -> None:
        """Refuse a random field where this soil has only one value for each sample."""
        factor = f"{self.layer_name}.{STRENGTH_FACTOR}"
        refused = {}
        if self.name != self.layer_name:
            own = [name for name in fields if name.startswith(f"{self.name}.")]
            refused = dict.fromkeys([factor, *own], "above_water")
        elif self.undrained:
            keys = ("friction_angle", "tan_phi", "residual_friction_angle", "residual_tan_phi")
            frictions = [f"{self.name}.{key}" for key in keys if self.undrained.kind == "r"]
            refused = dict.fromkeys([factor, *frictions], "undrained_envelope")
        elif self.strength.shansep and self.strength.shansep.minimum != 0.0:
            refused = {factor: "shansep.minimum"}
        for name, cause in refused.items():
            if name in fields:
                raise InputError(f"cannot be a field with {cause}; remove autocorrelation", name)


def soils_of(slope: Slope) -> list[Soil]:
    """Each layer's own soil, in the layers' order, and then those above the water."""
    own, above = [], []
    for number, (name, layer) in enumerate(zip(slope.names("layers"), slope.layers, strict=True)):
        undrained = layer.undrained_envelope if slope.drawdown else None
        own.append(Soil(name, layer, number, name, undrained))
        if layer.above_water:
            above.append(Soil(f"{name}.above_water", layer.above_water, number, name))
    return own + above


def depends_on_stress(slope: Slope) -> bool:
    """Whether some base's c or tan(phi) is set by the stress on it."""
    has_law = any(soil.law for soil in soils_of(slope))
    return has_law or slope.drawdown is not None or is_progressive(slope)


def further_strengths(slope: Slope) -> list[str]:
    """The keys that take a slope beyond one cohesion and friction to a layer, as in its file."""
    keys = [
        f"layers[{number}].{key}"
        for number, layer in enumerate(slope.layers, 1)
        for key in FURTHER_STRENGTH_KEYS
        if getattr(layer, key) is not None
    ]
    return keys + ["drawdown"] * (slope.drawdown is not None)


def strength_inputs(name: str, layer: Layer) -> dict[str, SupportsFloat]:
    """A layer's strength factor, and the inputs in its inner tables, by their full names.

    Resistance factors act through the strength factor of a layer whose strength is not plain, so
    such a layer always has one.
    """
    inputs = _inner_inputs(name, layer)
    if layer.strength_factor is not None:
        inputs[f"{name}.{STRENGTH_FACTOR}"] = layer.strength_factor
    elif not has_plain_strength(layer):
        inputs[f"{name}.{STRENGTH_FACTOR}"] = 1.0
    return inputs


def owner_of(name: str) -> str:
    """The entry that an input belongs to: ``peat`` for ``peat.above_water.shansep.pop``."""
    owner = name.rpartition(".")[0]
    for table_key in (*_LAW_TABLES, "undrained_envelope", "above_water"):
        owner = owner.removesuffix(f".{table_key}")
    return owner


def is_in_inner_table(name: str) -> bool:
    """Whether an input is a parameter of a law, of `above_water` or of an undrained envelope."""
    return owner_of(name) != name.rpartition(".")[0]


def _inner_inputs(name: str, outer: Input) -> dict[str, SupportsFloat]:
    inputs: dict[str, SupportsFloat] = {}
    for table_key in INNER_TABLES:
        table = getattr(outer, table_key, None)
        if table is None:
            continue
        if not (isinstance(table, Strength) and law_key(table)):
            quantities = {key: value for key, value in table if hasattr(value, "__float__")}
            inputs |= {f"{name}.{table_key}.{key}": value for key, value in quantities.items()}
        inputs |= _inner_inputs(f"{name}.{table_key}", table)
    return inputs


def envelope_origin(points: Points) -> float:
    """The stress at which an envelope's first line reaches no strength; -inf if it is level."""
    (stress, strength), (next_stress, next_strength) = points[:2]
    if next_strength == strength:
        return -np.inf
    return stress - strength * (next_stress - stress) / (next_strength - strength)


def hoek_brown_rows(own: _Inputs) -> list[_Samples]:
    """The origin, k and a of `curves.hoek_brown` (Hoek et al. 2002, equations 3 to 6)."""
    mb: _Samples
    s: _Samples
    a: _Samples
    if "gsi" in own:
        gsi, disturbance = own["gsi"], own.get("disturbance", 0.0)
        mb = own["mi"] * np.exp((gsi - 100.0) / (28.0 - 14.0 * disturbance))
        s = np.exp((gsi - 100.0) / (9.0 - 3.0 * disturbance))
        a = 0.5 + (np.exp(-gsi / 15.0) - np.exp(-20.0 / 3.0)) / 6.0
    else:
        mb, s, a = own["mb"], own["s"], own["a"]
    ucs, mb = np.maximum(own["ucs"], _LEAST_DIVISOR), np.maximum(mb, _LEAST_DIVISOR)
    return [-s * ucs / mb, ucs * (mb / ucs) ** a, a]


def _kc1_envelope(own: _Inputs, kind: str, tan_phi: Floats) -> list[_Samples]:
    """d and tan(psi), from either kind of undrained envelope (Duncan, Wright & Wong 1990)."""
    tan_angle = tangent(own["angle"])
    if kind == "kc1":
        return [own["intercept"], tan_angle]
    # cos(phi') cos(phiR) / (1 - sin(phiR)), in terms of the two tangents.
    multiple = (np.sqrt(1.0 + tan_angle**2) + tan_angle) / np.sqrt(1.0 + tan_phi**2)
    return [multiple * own["intercept"], multiple * tan_angle]
