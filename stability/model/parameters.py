"""A slope's named inputs, and how they become the rows that the kernels read."""

import math
from collections.abc import Collection, Mapping
from typing import Protocol, SupportsFloat

import numpy as np

from slopecal.kernels.layout import Flags, Floats
from slopecal.kernels.random.tangent import tangent
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import PEAK_KEYS, RESIDUAL_KEYS, softens
from slopecal.stability.model.quantities import STEEPEST_FRICTION
from slopecal.stability.model.slope import NAMED_TABLES, Slope
from slopecal.stability.model.softening import FACTOR

STRENGTH_KEYS = (*PEAK_KEYS, *RESIDUAL_KEYS)
_KEYS = {
    "layers": ("unit_weight", "saturated_unit_weight", *STRENGTH_KEYS, "ru"),
    "surcharges": ("pressure",),
    "line_loads": ("force",),
    "reinforcement": ("strength", "interaction"),
}
_CEILINGS = {
    "friction_angle": STEEPEST_FRICTION,
    "residual_friction_angle": STEEPEST_FRICTION,
    "ru": 1.0,
    "residual_factor": 1.0,
}

Product = tuple[str, ...]


class Grid(Protocol):
    """The cells of a field: cell ``ix * ny + iy`` starts at (x0 + ix dx, y0 + iy dy)."""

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
    found: dict[str, SupportsFloat] = {}
    for table in NAMED_TABLES:
        for name, entry in zip(slope.names(table), getattr(slope, table), strict=True):
            for key in _KEYS[table]:
                value = getattr(entry, key)
                if isinstance(value, tuple):
                    found[f"{name}.{key}_left"], found[f"{name}.{key}_right"] = value
                elif value is not None:
                    found[f"{name}.{key}"] = value
    if slope.seismic:
        found["seismic.kh"] = slope.seismic.kh
    if slope.softening and not isinstance(slope.softening.residual_factor, str):
        found[FACTOR] = slope.softening.residual_factor
    return found


def key_of(name: str) -> str:
    return name.rpartition(".")[2]


class Parameters:
    """The rows of `values` (see `slopecal.kernels.layout`) for one slope.

    Inputs not in `varying` are folded into the slices at their means; strengths always have rows.
    `grids` gives the cells of each varying input that is a field. A softening layer's rows hold
    the blend of its peak and residual strengths.
    """

    def __init__(
        self, slope: Slope, varying: Collection[str] = (), grids: Mapping[str, Grid] | None = None
    ) -> None:
        self.slope, self.grids = slope, dict(grids or {})
        self.layers = slope.names("layers")
        self.means = {name: float(value) for name, value in named_inputs(slope).items()}
        self.varying = frozenset(varying)
        self.products = list(dict.fromkeys(map(self._varying_part, self._load_products())))
        #: The residual counterpart of each row that softens.
        self.residuals = {
            f"{name}.{key}": f"{name}.residual_{key}"
            for name, layer in zip(self.layers, slope.layers, strict=True)
            for key in ("cohesion", "tan_phi", "cohesion_gradient")
            if softens(layer) and f"{name}.{key}" in self._row_names()
        }
        row, self.rows = len(self.products), dict[str, slice]()
        for name in self._row_names():
            grid = self.grid_of(name)
            self.rows[name] = slice(row, row := row + (grid.nx * grid.ny if grid else 1))
        self.row_count = row

    def weight_name(self, layer: str, wet: bool) -> str:
        saturated = f"{layer}.saturated_unit_weight"
        return saturated if wet and saturated in self.means else f"{layer}.unit_weight"

    def _load_products(self) -> list[Product]:
        weights = [self.weight_name(layer, wet) for layer in self.layers for wet in (False, True)]
        ratios = [name for name in self.means if key_of(name) in ("ru", "kh")]
        loads = [name for name in self.means if key_of(name).startswith(("pressure", "force"))]
        scaled = [(ratio, weight) for ratio in ratios for weight in weights]
        return [(), *((name,) for name in weights + loads), *scaled]

    def _varying_part(self, product: Product) -> Product:
        return tuple(name for name in product if name in self.varying)

    def _row_names(self) -> list[str]:
        soils = [f"{n}.{key}" for n in self.layers for key in ("cohesion", "tan_phi")]
        others = ("cohesion_gradient", "strength", "interaction")
        return soils + [name for name in self.means if key_of(name) in others]

    def grid_of(self, row: str) -> Grid | None:
        """The cells of a row, which has them if its peak or its residual strength is a field."""
        names = (row, self.residuals.get(row, row))
        peak, residual = (self.grids.get(n) or self.grids.get(_as_angle(n)) for n in names)
        if peak and residual and peak != residual:
            raise InputError(
                "is blended with the peak's field cell by cell; give both the same autocorrelation",
                names[1] if names[1] in self.grids else _as_angle(names[1]),
            )
        return peak or residual

    def row(self, name: str) -> int:
        """The first row of a strength; row 0 stands in for one that the slope does not have."""
        return self.rows[name].start if name in self.rows else 0

    def force_rows(self) -> Flags:
        """The rows that are forces or stresses: scaling them all together leaves F alone."""
        forces = np.ones(self.row_count, bool)
        for name, rows in self.rows.items():
            forces[rows] = key_of(name) not in ("tan_phi", "interaction")
        return forces

    def form(self, *product: str) -> Floats:
        """A product of inputs as a linear form over the load rows. Zero if one is absent."""
        form = np.zeros(len(self.products))
        if all(name in self.means for name in product):
            constant = math.prod(self.means[n] for n in product if n not in self.varying)
            form[self.products.index(self._varying_part(product))] = constant
        return form

    def values(self, inputs: Mapping[str, Floats] | None = None) -> Floats:
        """The rows for samples of some inputs, the rest at their means. See `clip` first."""
        given: dict[str, Floats | float] = {**self.means, **(inputs or {})}
        samples = max((np.shape(v)[-1] for v in (inputs or {}).values()), default=1)
        values = np.empty((self.row_count, samples))
        for row, product in enumerate(self.products):
            values[row] = math.prod(given[name] for name in product)
        for name, rows in self.rows.items():
            values[rows] = _strength(given, name)
            if name in self.residuals:
                if FACTOR not in given:
                    raise InputError('must be a number here, not "progressive"', FACTOR)
                values[rows] *= 1.0 - given[FACTOR]
                values[rows] += given[FACTOR] * _strength(given, self.residuals[name])
        return values

    def above_peak(self, inputs: Mapping[str, Floats]) -> dict[str, int]:
        """How many samples have a residual strength above its peak, anywhere in a field."""
        given: dict[str, Floats | float] = {**self.means, **inputs}
        counts = {}
        for peak, residual in self.residuals.items():
            above = np.atleast_2d(_strength(given, residual) > _strength(given, peak) + 1e-9)
            if np.any(given.get(FACTOR, 1.0)) and (count := int(above.any(axis=0).sum())):
                name = residual if residual in given else _as_angle(residual)
                counts[f"{name} was above the peak value, and used as drawn,"] = count
        return counts


def _as_angle(name: str) -> str:
    return name.removesuffix("tan_phi") + "friction_angle"


def _strength(given: Mapping[str, Floats | float], name: str) -> Floats | float:
    if name in given:
        return given[name]
    return tangent(given.get(_as_angle(name), 0.0))


def clip(inputs: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[str, int]]:
    """Bring samples within physical limits. Also returns how many samples each limit moved."""
    clipped, moved = dict(inputs), {}
    for name, value in inputs.items():
        if name.endswith("cohesion_gradient"):
            continue  # strength may fall with depth; the kernels stop it at zero
        if value.min() < 0.0:
            moved[f"{name} raised to 0"] = int(np.atleast_2d(value < 0.0).any(axis=0).sum())
            clipped[name] = value = np.maximum(value, 0.0)
        ceiling = _CEILINGS.get(key_of(name))
        if ceiling is not None and value.max() > ceiling:
            count = int(np.atleast_2d(value > ceiling).any(axis=0).sum())
            moved[f"{name} lowered to {ceiling:g}"] = count
            clipped[name] = np.minimum(value, ceiling)
    return clipped, moved
