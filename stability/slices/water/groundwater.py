"""The pore pressure in each layer at one water level, and what it does to slices."""

from collections.abc import Callable, Iterator

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import FIXED_LOADS, Flags, Floats, Ints, Slices
from slopecal.stability.model.layer import has_ru
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import DRY, lifted_line, lifted_points, reference_lines
from slopecal.stability.model.water_rows import PRESSURE_KEYS
from slopecal.stability.slices.water.heads import FieldHead, InterpolatedHead, LineHead

_Head = Callable[[Floats, Floats], Floats]


def is_plain(slope: Slope) -> bool:
    """Whether the slicing kernel's own pore pressure, by ru or a plain line, is all there is."""
    water = slope.water
    return not (
        water.phreatic
        or water.pore_pressures
        or water.lines
        or any(layer.water or layer.suction_angle is not None for layer in slope.layers)
        or any(load.consolidation is not None for load in slope.surcharges)
    )


class Groundwater:
    """A slope's water, with every rise at its mean. `x` and `y` are in the user's frame.

    `layer` is the number of the layer at each point.

    Attributes
    ----------
    field : FieldHead or None
        The field of pore pressures, if there is one.
    has_ru : ndarray of bool
        For each layer, whether ru sets its pore pressure. No line or field then does.
    in_field : ndarray of bool
        For each layer, whether the field does.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        slope = parameters.slope
        water = slope.water
        line = lifted_line(water)
        points = water.pore_pressures
        self._water_table = LineHead(line, water.phreatic) if line else None
        self.field = FieldHead(points, slope.water_unit_weight) if points else None
        self.has_ru = np.array([has_ru(layer) for layer in slope.layers])
        self._is_dry = np.array([layer.water == DRY for layer in slope.layers])

        def layers_with(name: str | None) -> np.ndarray:
            return np.array([layer.water == name for layer in slope.layers]) & ~self.has_ru

        default: _Head | None = self.field or self._water_table
        if reference_lines(water):
            default = InterpolatedHead(slope, self._water_table)
        self._heads: list[tuple[_Head, np.ndarray]] = [
            (LineHead(lifted_points(named), named.phreatic), layers_with(named.name))
            for named in water.lines or ()
            if layers_with(named.name).any()
        ]
        if default:
            self._heads.append((default, layers_with(None)))
        is_soil = np.array([not layer.impenetrable for layer in slope.layers])
        self.in_field = layers_with(None) & is_soil & bool(self.field)

    def steady_pressure(self, x: Floats, y: Floats, layer: Ints) -> Floats:
        """u from the lines and the field. It is negative for suction, and 0 in a layer with ru."""
        head = np.zeros(len(x))
        for head_at, applies in self._heads:
            here = slice(None) if applies.all() else applies[layer]
            head[here] = head_at(x[here], y[here])
        head[np.isnan(head)] = 0.0
        return self._parameters.slope.water_unit_weight * head

    def excess_pressure(self, x: Floats, y: Floats, layer: Ints) -> Floats:
        """u from loads that have not consolidated, as linear forms.

        It is (1 - consolidation) times the pressure straight above, below the piezometric line.
        """
        parameters = self._parameters
        slope = parameters.slope
        excess = np.zeros((len(x), len(parameters.products)))
        for name, load in zip(slope.names("surcharges"), slope.surcharges, strict=True):
            if load.consolidation is None or self._water_table is None:
                continue
            start, end = load.x
            under = np.flatnonzero((x > start) & (x < end) & ~self._is_dry[layer])
            under = under[self._water_table(x[under], y[under]) > 0.0]
            uniform, left, right = (
                parameters.form(f"{name}.{key}")
                - parameters.form(f"{name}.consolidation", f"{name}.{key}")
                for key in PRESSURE_KEYS
            )
            along = (x[under] - start) / (end - start)
            excess[under] += uniform + left + np.outer(along, right - left)
        return excess

    def correct(self, slices: Slices, side: int) -> None:
        """Put this water's V - u b in place of the slicing kernel's. `side` is the section's."""
        table, loads = slices.table, slices.loads
        x, y = side * table[:, layout.X], table[:, layout.Y]
        width = table[:, layout.LENGTH] * table[:, layout.COS]
        layer = slices.rows[:, layout.LAYER]
        effective = loads[:, layout.EFFECTIVE]

        pressure = self.steady_pressure(x, y, layer)
        np.copyto(effective, loads[:, layout.VERTICAL], where=~self.has_ru[layer, None])
        effective[:, FIXED_LOADS] -= np.maximum(pressure, 0.0) * width
        if any(load.consolidation is not None for load in self._parameters.slope.surcharges):
            effective -= self.excess_pressure(x, y, layer) * width[:, None]

        for here, row, stress in self.suction_stresses(pressure, layer):
            effective[here, row] += stress * width[here]

    def suction_stresses(
        self, pressure: Floats, layer: Ints
    ) -> Iterator[tuple[Flags, int, Floats]]:
        """The effective stress that would give the strength that suction does: chi times it.

        `pressure` is `steady_pressure` at some points. For each layer that has a suction_angle,
        this yields which points are in it, and the load row and coefficient of their stress.
        """
        means = self._parameters.means
        for number, name in enumerate(self._parameters.layers):
            if f"{name}.suction_angle" in means:
                here = layer == number
                suction = np.clip(-pressure[here], 0.0, means.get(f"{name}.max_suction", np.inf))
                row, chi = self._parameters.water.chi(name, means)
                yield here, row, chi * suction


def with_suction_as_cohesion(slope: Slope, table: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A slice table in which suction stands as the cohesion that it gives, and not as a load."""
    if all(layer.suction_angle is None for layer in slope.layers):
        return table
    pressure = table["pore_pressure"]
    gain = np.maximum(-pressure, 0.0) * np.tan(np.radians(table["friction_angle"]))
    return table | {
        "cohesion": table["cohesion"] + gain,
        "pore_pressure": np.maximum(pressure, 0.0),
        "suction_cohesion": gain,
    }
