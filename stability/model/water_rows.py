"""The load rows that water adds: for suction, for unconsolidated loads and for random levels.

Suction s adds s tan(phi_b) to a soil's strength. That is what a pore pressure of -chi s does, with
chi = tan(phi_b) / tan(phi) (Fredlund, Morgenstern & Widger 1978). So suction is a load, and chi is
a factor of its row.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import SupportsFloat

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import RISE, reference_lines
from slopecal.stability.model.water_levels import Levels, choose_levels

#: The names of some inputs that are multiplied together.
Product = tuple[str, ...]
#: The keys of the inputs in which loads are not linear, so that they need `Levels`.
LEVEL_KEYS = ("rise", "max_suction")
PRESSURE_KEYS = ("pressure", "pressure_left", "pressure_right")

_CHI_KEYS = ("suction_angle", "friction_angle", "tan_phi")
_LEAST_TAN_PHI = 1e-9  # in place of zero, as a divisor


class WaterRows:
    """All the load rows of a slope, given the products of inputs that its other loads contain.

    `only_at` gives a random level the one value that it takes besides its mean, where that is
    known. It then needs far fewer rows.

    Attributes
    ----------
    products : list of tuple of str
        The factors of each load row.
    at_one_level : int
        How many of those rows, the first, a slope would have if no level were random.
    levels : list of Levels
        Those of each random level.
    moved : dict of str to list of int
        For each random level, the rows among the first whose coefficients it can change.
    crossed : list of Levels
        The random heads whose share of the pore pressure changes with the piezometric line's rise.
    """

    def __init__(
        self,
        slope: Slope,
        inputs: Mapping[str, SupportsFloat],
        varying: Collection[str],
        loads: Iterable[Product],
        only_at: Mapping[str, float] | None = None,
    ) -> None:
        self._random_chis = [
            layer
            for layer in slope.names("layers")
            if f"{layer}.suction_angle" in inputs
            and any(f"{layer}.{key}" in varying for key in _CHI_KEYS)
        ]

        def varying_parts(products: Iterable[Product]) -> list[Product]:
            return [tuple(name for name in product if name in varying) for product in products]

        loads = list(loads)
        of_heads = [(), *((f"{layer}.chi",) for layer in self._random_chis)]
        unconsolidated = varying_parts(_unconsolidated(slope, inputs))
        self.products = list(dict.fromkeys([*varying_parts(loads), *of_heads, *unconsolidated]))
        self.at_one_level = len(self.products)

        self.levels = [
            _levels_of(slope, name, value, only_at or {})
            for name, value in inputs.items()
            if name in varying and name.rpartition(".")[2] in LEVEL_KEYS
        ]
        of_table = [*of_heads, *unconsolidated, *varying_parts(_that_saturate(slope, loads))]
        self.moved: dict[str, list[int]] = {}
        for levels in self.levels:
            moved = list(dict.fromkeys(of_table if levels.name == RISE else of_heads))
            self.moved[levels.name] = [self.products.index(product) for product in moved]
            self.products += [(term, *part) for term in levels.term_names for part in moved]

        heads = [f"{line.name}.rise" for line in reference_lines(slope.water)]
        self.crossed = [own for own in self.levels if own.name in heads and RISE in self.moved]
        for head in self.crossed:
            terms = self.levels_of(RISE).term_names
            self.products += [(term, head.term_names[0]) for term in terms]

    def levels_of(self, name: str) -> Levels:
        return next(levels for levels in self.levels if levels.name == name)

    def factors(self, inputs: Mapping[str, Floats | float]) -> dict[str, Floats | float]:
        """The samples of the factors in `products` that are not themselves inputs."""
        factors = {f"{layer}.chi": _chi(layer, inputs) for layer in self._random_chis}
        for levels in self.levels:
            factors |= levels.terms(inputs[levels.name])
        return factors

    def chi(self, layer: str, means: Mapping[str, float]) -> tuple[int, float]:
        """A layer's chi as a linear form, which has one term: its row, and its coefficient."""
        if layer in self._random_chis:
            return self.products.index((f"{layer}.chi",)), 1.0
        return 0, float(_chi(layer, means))


def _chi(layer: str, inputs: Mapping[str, Floats | float]) -> Floats | float:
    tan_phi = inputs.get(f"{layer}.tan_phi")
    if tan_phi is None:
        tan_phi = np.tan(np.radians(inputs[f"{layer}.friction_angle"]))
    tan_phi_b = np.tan(np.radians(inputs[f"{layer}.suction_angle"]))
    return tan_phi_b / np.maximum(tan_phi, _LEAST_TAN_PHI)


def _unconsolidated(slope: Slope, inputs: Collection[str]) -> list[Product]:
    """The products in (1 - consolidation) times a pressure."""
    return [
        product
        for name in slope.names("surcharges")
        for key in PRESSURE_KEYS
        if f"{name}.consolidation" in inputs and f"{name}.{key}" in inputs
        for product in ((f"{name}.{key}",), (f"{name}.consolidation", f"{name}.{key}"))
    ]


def _that_saturate(slope: Slope, loads: Iterable[Product]) -> list[Product]:
    """The products that hold the weight of a layer that is heavier under water."""
    weights = {
        f"{name}.{key}"
        for name, layer in zip(slope.names("layers"), slope.layers, strict=True)
        for key in ("unit_weight", "saturated_unit_weight")
        if layer.saturated_unit_weight is not None
    }
    return [product for product in loads if weights.intersection(product)]


def _levels_of(
    slope: Slope, name: str, value: SupportsFloat, only_at: Mapping[str, float]
) -> Levels:
    if name in only_at:
        return Levels.through(name, float(value), np.array([only_at[name]]))
    return choose_levels(slope, name, value)
