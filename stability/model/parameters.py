"""A slope's inputs that may be random, and how their samples become the rows of `values`.

An input is known by its entry's name and its key, as in ``fill.cohesion``. Its samples have shape
(samples,), or (cells, samples) for a random field.

The kernels read all the samples from one array, ``values[row, sample]``: see
`slopecal.kernels.layout`. It has two kinds of row.

- Load rows come first. Each load on a slice is a sum of products of inputs, such as kh times a
  unit weight times an area. There is a row for each product of the inputs that vary, and row 0 is
  the empty product, 1. So a load is a *linear form*, a vector with a coefficient for each load
  row, and slices that are cut once serve every sample. `water_rows.py` adds those of water.
- Strength rows follow: c, tan(phi) and any gradient of c for each layer, and the strength and any
  interaction coefficient of each entry of reinforcement. A random field has a row for each cell.
  `soils.py` says what the rows hold for a strength other than cohesion and friction, and
  `pile_pressure.py` what they hold for piles.
- With progressive softening, the strength rows then come again, at their residual values.
"""

import copy
import math
from collections.abc import Collection, Mapping
from typing import Protocol, SupportsFloat

import numpy as np

from slopecal.kernels.layout import Flags, Floats
from slopecal.kernels.random.tangent import tangent
from slopecal.stability.model import findings
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import PEAK_KEYS, RESIDUAL_KEYS, softens
from slopecal.stability.model.nominal import nominal_of
from slopecal.stability.model.pile_pressure import (
    PER_STRESS,
    PER_WIDTH,
    pressure_row_names,
    set_pressure_rows,
)
from slopecal.stability.model.slope import NAMED_TABLES, Slope, is_progressive
from slopecal.stability.model.softening import RESIDUAL_FACTOR
from slopecal.stability.model.soils import (
    STRENGTH_FACTOR,
    depends_on_stress,
    is_in_inner_table,
    soils_of,
    strength_inputs,
)
from slopecal.stability.model.strength import law_key, table_and_key
from slopecal.stability.model.water import rises
from slopecal.stability.model.water_rows import Product, WaterRows

STRENGTH_KEYS = (*PEAK_KEYS, *RESIDUAL_KEYS, "suction_angle")
#: The strengths of a soil that have rows, in the order that the kernels index them.
SOIL_ROW_KEYS = ("cohesion", "tan_phi", "cohesion_gradient")

_RANDOM_KEYS = {
    "layers": ("unit_weight", "saturated_unit_weight", *STRENGTH_KEYS, "ru", "max_suction"),
    "surcharges": ("pressure", "consolidation"),
    "line_loads": ("force",),
    "reinforcement": ("strength", "interaction"),
    "piles": ("shear",),
}
_ROUNDING = 1e-9  # a residual strength that is only this far above its peak is equal to it


class Grid(Protocol):
    """The cells of a random field: cell ``ix * ny + iy`` starts at (x0 + ix dx, y0 + iy dy)."""

    @property
    def x0(self) -> float: ...
    @property
    def dx(self) -> float: ...
    @property
    def nx(self) -> int: ...
    @property
    def y0(self) -> float: ...
    @property
    def dy(self) -> float: ...
    @property
    def ny(self) -> int: ...


def named_inputs(slope: Slope) -> dict[str, SupportsFloat]:
    """Every input that may be random, by names such as ``fill.cohesion``."""
    inputs: dict[str, SupportsFloat] = {}
    for table in NAMED_TABLES:
        for name, entry in zip(slope.names(table), getattr(slope, table), strict=True):
            for key in _RANDOM_KEYS[table]:
                value = getattr(entry, key)
                if key == "cohesion" and law_key(entry):
                    continue
                if isinstance(value, tuple):
                    inputs[f"{name}.{key}_left"], inputs[f"{name}.{key}_right"] = value
                elif value is not None:
                    inputs[f"{name}.{key}"] = value
            if table == "layers":
                inputs |= strength_inputs(name, entry)
    inputs |= rises(slope.water)
    if slope.seismic:
        inputs |= {f"seismic.{key}": value for key, value in slope.seismic if value is not None}
    if slope.softening and not isinstance(slope.softening.residual_factor, str):
        inputs[RESIDUAL_FACTOR] = slope.softening.residual_factor
    return inputs


def nominal_values(slope: Slope) -> dict[str, float]:
    """The inputs that a deterministic analysis does not take at their means, and their values."""
    values = {name: nominal_of(value) for name, value in named_inputs(slope).items()}
    return {name: value for name, value in values.items() if value is not None}


def is_soil_strength(name: str) -> bool:
    """Whether an input is any part of a soil's strength."""
    return key_of(name) in (*STRENGTH_KEYS, STRENGTH_FACTOR) or is_in_inner_table(name)


def may_be_field(name: str) -> bool:
    """Whether an input may vary from place to place. `Soil.check_fields` has the exceptions."""
    is_factor = key_of(name) == STRENGTH_FACTOR or table_and_key(name) == "shansep.ratio"
    return is_factor or key_of(name) in STRENGTH_KEYS


def key_of(name: str) -> str:
    """The key in an input's name: ``cohesion`` for ``fill.cohesion``."""
    return name.rpartition(".")[2]


class Parameters:
    """What each row of `values` holds, for one slope.

    Parameters
    ----------
    slope : Slope
        The slope.
    varying : collection of str, optional
        The inputs that differ from sample to sample. Other weights and loads are built into the
        slices at their means. c and tan(phi) have rows whether they vary or not.
    grids : mapping of str to Grid, optional
        The cells of each varying input that is a random field.
    only_at : mapping of str to float, optional
        For a varying water level that takes only one value besides its mean, that value.

    Attributes
    ----------
    layers : list of str
        The layers' names.
    soils : list of Soil
        Each layer's own strength, in the same order, and then any above the water.
    means : dict of str to float
        The mean of every input that may be random.
    water : WaterRows
        The load rows for suction and for random water levels.
    products : list of tuple of str
        For each load row, the varying inputs whose product it holds.
    rows : dict of str to slice
        The rows of each strength. Friction is named ``tan_phi`` here, however it was given. A
        softening layer's rows hold the blend of its peak and residual strengths, or the peak where
        softening is progressive.
    residual_offset : int
        With progressive softening, how many rows after a strength its residual value is. Else 0.
    row_count : int
        The number of rows of both kinds.
    """

    def __init__(
        self,
        slope: Slope,
        varying: Collection[str] = (),
        grids: Mapping[str, Grid] | None = None,
        only_at: Mapping[str, float] | None = None,
    ) -> None:
        self.slope = slope
        self.varying = frozenset(varying)
        self.grids = dict(grids or {})
        self.layers = slope.names("layers")
        self.soils = soils_of(slope)
        self.means = {name: float(value) for name, value in named_inputs(slope).items()}
        self.water = WaterRows(
            slope, named_inputs(slope), self.varying, self._load_products(), only_at
        )
        self.products = self.water.products

        strengths = self._strength_names()
        self._residual_of = self._residual_names(strengths)
        self._factors_of = self._factor_names(strengths)
        self.rows: dict[str, slice] = {}
        self.row_count = len(self.products)
        for name in strengths:
            grid = self.grid_of(name)
            cells = grid.nx * grid.ny if grid else 1
            self.rows[name] = slice(self.row_count, self.row_count + cells)
            self.row_count += cells
        for soil in self.soils:
            soil.check_fields(self.grids)
            self.rows[soil.rows_name] = slice(self.row_count, self.row_count + soil.row_count)
            self.row_count += soil.row_count
        self.residual_offset = self.row_count - len(self.products) if is_progressive(slope) else 0
        self.row_count += self.residual_offset

    def for_state(self, slope: Slope) -> "Parameters":
        """The same rows, for this slope with other water or with fewer loads."""
        state = copy.copy(self)
        state.slope = slope
        state.means = {name: float(value) for name, value in named_inputs(slope).items()}
        return state

    def _load_products(self) -> list[Product]:
        """Every product of inputs that a load on a slice can contain."""
        weights = [self.weight_name(layer, wet) for layer in self.layers for wet in (False, True)]
        loads = [name for name in self.means if key_of(name).startswith(("pressure", "force"))]
        ratios = [name for name in self.means if key_of(name) in ("ru", "kh", "kv")]
        alone = [(name,) for name in weights + loads]
        scaled_weights = [(ratio, weight) for ratio in ratios for weight in weights]
        return [(), *alone, *scaled_weights]

    def _varying_part(self, product: Product) -> Product:
        return tuple(name for name in product if name in self.varying)

    def _strength_names(self) -> list[str]:
        always = [f"{soil.name}.{key}" for soil in self.soils for key in ("cohesion", "tan_phi")]
        optional_keys = ("cohesion_gradient", "strength", "interaction", "shear")
        optional = [name for name in self.means if key_of(name) in optional_keys]
        return [*always, *optional, *pressure_row_names(self.slope)]

    def _residual_names(self, strengths: Collection[str]) -> dict[str, str]:
        """The name of the residual counterpart of each strength that softens."""
        return {
            f"{name}.{key}": f"{name}.residual_{key}"
            for name, layer in zip(self.layers, self.slope.layers, strict=True)
            for key in SOIL_ROW_KEYS
            if softens(layer) and f"{name}.{key}" in strengths
        }

    def _factor_names(self, strengths: Collection[str]) -> dict[str, list[str]]:
        """The inputs that multiply each strength of a soil."""
        return {
            f"{soil.name}.{key}": [name for name in soil.factors(key) if name in self.means]
            for soil in self.soils
            for key in SOIL_ROW_KEYS
            if f"{soil.name}.{key}" in strengths
        }

    def weight_name(self, layer: str, wet: bool) -> str:
        """The input that is a layer's unit weight, below the piezometric line if `wet`."""
        saturated = f"{layer}.saturated_unit_weight"
        return saturated if wet and saturated in self.means else f"{layer}.unit_weight"

    def grid_of(self, strength: str) -> Grid | None:
        """The cells of a strength, if its peak, its residual or a factor is a random field."""
        residual = self._residual_of.get(strength, strength)
        parts = [_name_as_given(name, self.grids) for name in (strength, residual)]
        fields = [name for name in parts + self._factors_of.get(strength, []) if name in self.grids]
        for name in fields[1:]:
            if self.grids[name] != self.grids[fields[0]]:
                raise InputError(
                    f"is combined with the field of {fields[0]} cell by cell; give both the same "
                    "autocorrelation",
                    name,
                )
        return self.grids[fields[0]] if fields else None

    def row(self, name: str) -> int:
        """The first row of a strength. Row 0 stands in for one that the slope does not have."""
        return self.rows[name].start if name in self.rows else 0

    def force_rows(self) -> Flags:
        """Which rows are forces or stresses. Scaling them all together leaves F unchanged.

        None is marked where strength depends on stress, since no such scaling is then at hand.
        """
        if depends_on_stress(self.slope):
            return np.zeros(self.row_count, bool)
        is_force = np.ones(self.row_count, bool)
        for name, rows in self.rows.items():
            is_force[rows] = key_of(name) not in ("tan_phi", "interaction", PER_STRESS, PER_WIDTH)
        return is_force

    def form(self, *product: str) -> Floats:
        """A product of inputs as a linear form. It is zero if the slope lacks one of them."""
        form = np.zeros(len(self.products))
        if all(name in self.means for name in product):
            fixed_part = math.prod(self.means[name] for name in product if name not in self.varying)
            form[self.products.index(self._varying_part(product))] = fixed_part
        return form

    def values(self, inputs: Mapping[str, Floats] | None = None) -> Floats:
        """The (rows, samples) array for samples of some inputs, with the rest at their means.

        The samples are used as they are, so pass random ones through `clipping.clip` first.
        """
        inputs = inputs or {}
        all_inputs: dict[str, Floats | float] = {**self.means, **inputs}
        sample_count = max((np.shape(samples)[-1] for samples in inputs.values()), default=1)
        values = np.empty((self.row_count, sample_count))
        all_inputs |= self.water.factors(all_inputs)
        for row, product in enumerate(self.products):
            values[row] = math.prod(all_inputs[name] for name in product)
        self._set_strengths(values, all_inputs, all_inputs.get(RESIDUAL_FACTOR, 0.0))
        if self.residual_offset:
            self._set_strengths(values[self.residual_offset :], all_inputs, 1.0)
        return values

    def _set_strengths(
        self, values: Floats, inputs: Mapping[str, Floats | float], residual_factor: Floats | float
    ) -> None:
        """Fill the strength rows of `values`, softened by this residual factor."""
        for name, rows in self.rows.items():
            if rows.stop > rows.start:
                values[rows] = _strength(inputs, name)
        for peak, residual in self._residual_of.items():
            values[self.rows[peak]] *= 1.0 - residual_factor
            values[self.rows[peak]] += residual_factor * _strength(inputs, residual)
        for soil in self.soils:
            if soil.law:
                values[self.rows[f"{soil.name}.cohesion"]] = 1.0
            if soil.row_count:
                tan_phi = values[self.row(f"{soil.name}.tan_phi")]
                for row, samples in enumerate(soil.rows(inputs, tan_phi), self.row(soil.rows_name)):
                    values[row] = samples
        for name, factors in self._factors_of.items():
            for factor in factors:
                values[self.rows[name]] *= inputs[factor]
        set_pressure_rows(self.slope, values, self.row)

    def above_peak(self, inputs: Mapping[str, Floats]) -> dict[str, int]:
        """Notes of how many samples have a residual strength above its peak."""
        all_inputs: dict[str, Floats | float] = {**self.means, **inputs}
        notes: dict[str, int] = {}
        for peak, residual in self._residual_of.items():
            above = _strength(all_inputs, residual) > _strength(all_inputs, peak) + _ROUNDING
            count = count_samples(above)
            # With a residual factor of 0, the residual strength is not used.
            if count and np.any(all_inputs.get(RESIDUAL_FACTOR, 1.0)):
                notes[findings.residual_above_peak(_name_as_given(residual, all_inputs))] = count
        return notes


def _name_as_given(strength: str, given: Collection[str]) -> str:
    """A strength's name if it is among those `given`, and otherwise that of its friction angle."""
    return strength if strength in given else strength.removesuffix("tan_phi") + "friction_angle"


def _strength(inputs: Mapping[str, Floats | float], name: str) -> Floats | float:
    """A strength's samples. tan(phi) may come from the angle, and an absent strength is 0."""
    if name in inputs:
        return inputs[name]
    return tangent(inputs.get(_name_as_given(name, inputs), 0.0))


def count_samples(flags: Flags | bool) -> int:
    """How many samples are flagged. A field's sample counts once, if any of its cells is."""
    return int(np.atleast_2d(flags).any(axis=0).sum())
