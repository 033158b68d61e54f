"""Give each base its soil, and the kernels the `Laws` of a strength that depends on stress."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Flags, Floats, Ints, Laws, Slices, Strips
from slopecal.kernels.strength import columns
from slopecal.stability.model.geometry import Points
from slopecal.stability.model.layer import softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.scattered import triangulated
from slopecal.stability.model.slope import Slope, is_progressive
from slopecal.stability.model.soils import Soil, depends_on_stress, envelope_origin, soils_of
from slopecal.stability.slices.arrays import strip_holding, value_along
from slopecal.stability.slices.side_water import side_water

#: The names of `other_states`.
AFTER_DRAWDOWN = "after drawdown"
AT_REST = "at rest"

_LAWS = {
    None: columns.MOHR_COULOMB,
    "shansep": columns.SHANSEP,
    "envelope": columns.ENVELOPE,
    "power_curve": columns.POWER_CURVE,
    "hoek_brown": columns.HOEK_BROWN,
}
_SAME_FOR_ALL_SURFACES = ("procedure", "soils", "segments")


def other_states(slope: Slope) -> dict[str, Slope]:
    """The slope under other loads that its strengths depend on, by name.

    Soil does not consolidate under an earthquake, and a line load has no width to give a stress. So
    SHANSEP takes its vertical stress without them.
    """
    states = {}
    if slope.drawdown:
        only_before = {"rise": None, "pore_pressures": None}
        water = slope.water.model_copy(update=dict(slope.drawdown) | only_before)
        states[AFTER_DRAWDOWN] = slope.model_copy(update={"water": water})
    if (slope.seismic or slope.line_loads) and any(s.law == "shansep" for s in soils_of(slope)):
        states[AT_REST] = slope.model_copy(update={"seismic": None, "line_loads": ()})
    return states


class SoilAssigner:
    """Completes the slices of a section that has more than a cohesion and friction to a layer."""

    def __init__(self, parameters: Parameters, strips: Strips, side: int) -> None:
        slope = parameters.slope
        self._parameters = parameters
        self._slope = slope
        self._strips = strips
        self._side = side
        self._soils = parameters.soils
        self._states = other_states(slope)
        self._has_laws = depends_on_stress(slope)
        self._procedure = _procedure(slope)
        self._soil_table, self._segments = _soil_table(parameters)
        self._strength_rows = np.array(
            [
                [parameters.row(f"{s.name}.{key}") for key in ("cohesion", "tan_phi")]
                for s in self._soils
            ]
        )
        self._past_stresses = {
            number: triangulated(soil.strength.shansep.past_stress)
            for number, soil in enumerate(self._soils)
            if soil.strength.shansep and soil.strength.shansep.past_stress
        }
        self._soil_above_water = np.arange(len(slope.layers))
        for number, soil in enumerate(self._soils):
            self._soil_above_water[soil.layer] = number  # a layer's second soil comes later

    def assign(self, slices: Slices, fill_in_state: Callable[[str], Slices]) -> Slices:
        """The slices with their soils. `fill_in_state` cuts them again in one of `other_states`."""
        soil = self._choose_soils(slices)
        if not self._has_laws:
            return slices
        at_rest = fill_in_state(AT_REST) if AT_REST in self._states else slices
        after = fill_in_state(AFTER_DRAWDOWN) if AFTER_DRAWDOWN in self._states else None
        laws = Laws(
            procedure=self._procedure,
            soils=self._soil_table,
            segments=self._segments,
            soil=soil,
            table=self._law_table(slices, soil),
            vertical_stress=self._vertical_stress(at_rest),
            loads_after=after.loads if after else slices.loads[:0],
            totals_after=after.totals if after else slices.totals[:0],
            tie_stress_after=after.tie_stress if after else slices.tie_stress[:0],
        )
        return slices._replace(laws=laws)

    def _choose_soils(self, slices: Slices) -> Ints:
        """Each base's soil. One that has its layer's strength above the water is given its rows."""
        layer = slices.rows[:, layout.LAYER].copy()
        if len(self._soils) == len(self._slope.layers):
            return layer
        x, y = slices.table[:, layout.X], slices.table[:, layout.Y]
        strip = strip_holding(self._strips, x)
        water_level = value_along(self._strips.water[strip], x - self._strips.x[strip])
        is_above = y > water_level + self._strips.constants[layout.TOLERANCE]
        soil = np.where(is_above, self._soil_above_water[layer], layer)
        changed = soil != layer
        slices.rows[changed, : layout.GRADIENT] = self._strength_rows[soil[changed]]
        slices.table[changed, layout.DEPTH] = 0.0  # a gradient is part of the layer's own strength
        return soil

    def _law_table(self, slices: Slices, soil_of_base: Ints) -> Floats:
        table = np.full((len(slices.table), columns.LAW_COLUMNS), np.nan)
        for number, past_stress in self._past_stresses.items():
            own = soil_of_base == number
            x, y = self._side * slices.table[own, layout.X], slices.table[own, layout.Y]
            table[own, columns.PAST_STRESS] = np.nan_to_num(past_stress.within(np.c_[x, y]))
        if self._procedure == columns.PROGRESSIVE:
            table[:, columns.SIDE_WATER] = side_water(self._parameters, self._strips, slices)
        return table

    def _vertical_stress(self, at_rest: Slices) -> Floats:
        if columns.SHANSEP not in self._soil_table[:, columns.LAW]:
            return np.empty((0, at_rest.loads.shape[2]))
        width = at_rest.table[:, layout.LENGTH] * at_rest.table[:, layout.COS]
        return at_rest.loads[:, layout.EFFECTIVE] / width[:, None]


def join_laws(parts: Sequence[Laws]) -> Laws | None:
    """The laws of several `Slices` of one slope, end to end; None if they have none."""
    if not parts:
        return None
    fields = set(Laws._fields).difference(_SAME_FOR_ALL_SURFACES)
    joined: dict[str, Any] = {
        field: np.concatenate([getattr(part, field) for part in parts]) for field in fields
    }
    return parts[0]._replace(**joined)


def kinds_of_strength(laws: Laws, cohesive: Flags, frictional: Flags) -> tuple[Flags, Flags]:
    """Whether each base has cohesion, and friction, given what its two rows say of that."""
    cohesive, frictional = cohesive.copy(), frictional.copy()
    for number, soil in enumerate(laws.soils):
        own = laws.soil == number
        if soil[columns.LAW] == columns.ENVELOPE:
            segments = laws.segments[soil[columns.FIRST_SEGMENT] : soil[columns.END_SEGMENT]]
            cohesive[own] = segments[:, columns.SEGMENT_COHESION].any()
            frictional[own] = segments[:, columns.SEGMENT_FRICTION].any()
        elif soil[columns.LAW] > columns.ENVELOPE:
            frictional[own] = True
    return cohesive, frictional


def envelope_segments(points: Points) -> Floats:
    """An envelope's rows of `Laws.segments`. The first is level, at the least strength."""
    stress, strength = np.array(points).T
    friction = np.diff(strength) / np.diff(stress)
    segments = np.c_[stress[:-1], strength[:-1] - friction * stress[:-1], friction]
    origin = segments[0, columns.FROM_STRESS] = envelope_origin(points)
    return np.r_[[[-np.inf, 0.0, 0.0]], segments] if origin > -np.inf else segments


def _procedure(slope: Slope) -> int:
    if slope.drawdown:
        return columns.DRAWDOWN
    return columns.PROGRESSIVE if is_progressive(slope) else columns.ONE_STAGE


def _soil_table(parameters: Parameters) -> tuple[Ints, Floats]:
    """`Laws.soils` and `Laws.segments`."""
    table = np.zeros((len(parameters.soils), columns.SOIL_COLUMNS), np.int64)
    segments = np.empty((0, columns.SEGMENT_COLUMNS))
    for row, soil in zip(table, parameters.soils, strict=True):
        row[columns.LAW] = _LAWS[soil.law]
        row[columns.FIRST_ROW] = parameters.row(soil.rows_name)
        row[columns.SAME_SHAPE] = _has_same_shape(soil, parameters)
        row[columns.FIRST_SEGMENT] = len(segments)
        if soil.strength.envelope:
            segments = np.r_[segments, envelope_segments(soil.strength.envelope)]
        row[columns.END_SEGMENT] = len(segments)
        row[columns.IS_UNDRAINED] = soil.undrained is not None
        row[columns.SOFTENS] = softens(parameters.slope.layers[soil.layer])
    table[:, columns.RESIDUAL_OFFSET] = parameters.residual_offset
    return table, segments


def _has_same_shape(soil: Soil, parameters: Parameters) -> bool:
    """Whether every sample's strength is a multiple of one function of stress."""
    if soil.strength.shansep and soil.strength.shansep.minimum != 0.0:
        return False
    own = {name for name in parameters.varying if name.startswith(f"{soil.name}.{soil.law}.")}
    return own <= {f"{soil.name}.shansep.ratio"}
