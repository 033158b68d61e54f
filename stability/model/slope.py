"""The slope model: the tables of a slope file, as one checked object."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from slopecal.stability.model.consistency import (
    check_depths,
    check_layers,
    check_names,
    check_ranges,
    check_size,
    check_softening,
)
from slopecal.stability.model.correlation import Correlation
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.layer import MOST_LAYERS, Layer
from slopecal.stability.model.loads import MOST_LOADS, LineLoad, Seismic, Surcharge
from slopecal.stability.model.quantities import Amount
from slopecal.stability.model.reinforcement import MOST_BARS, Reinforcement
from slopecal.stability.model.search import Search
from slopecal.stability.model.softening import Softening
from slopecal.stability.model.stacks import lay_stacks
from slopecal.stability.model.tension_crack import TensionCrack
from slopecal.stability.model.units import WATER_UNIT_WEIGHT, Units
from slopecal.stability.model.water import Water

#: The tables whose entries have names.
NAMED_TABLES = ("layers", "surcharges", "line_loads", "reinforcement")


class Slope(Input):
    """A cross-section. Any strength, unit weight, ru, load or kh may be a `RandomVariable`.

    `model_error` multiplies F in a reliability analysis.
    """

    title: Annotated[str, Field(max_length=2000)] = ""
    units: Units
    geometry: Geometry
    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=MOST_LAYERS)]
    water: Water = Water()
    surcharges: Annotated[tuple[Surcharge, ...], Field(max_length=MOST_LOADS)] = ()
    line_loads: Annotated[tuple[LineLoad, ...], Field(max_length=MOST_LOADS)] = ()
    seismic: Seismic | None = None
    tension_crack: TensionCrack | None = None
    reinforcement: Annotated[tuple[Reinforcement, ...], Field(max_length=MOST_BARS)] = ()
    correlations: tuple[Correlation, ...] = ()
    model_error: Amount | None = None
    softening: Softening | None = None
    search: Search = Search()
    embankment: Embankment | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_size(self.geometry, self.layers, self.water)
        check_names({table: self.names(table) for table in NAMED_TABLES})
        check_layers(self.geometry, self.layers, self.units)
        check_ranges(
            self.geometry, self.layers, self.water, self.surcharges, self.line_loads, self.search
        )
        check_softening(self.layers, self.names("layers"), self.softening)
        lay_stacks(self.reinforcement, self.geometry)
        check_depths(self.geometry, self.tension_crack, self.search)
        return self

    @property
    def water_unit_weight(self) -> float:
        return self.water.unit_weight or WATER_UNIT_WEIGHT[self.units]

    @property
    def reinforcement_convention(self) -> str | None:
        """How the reinforcement acts, such as "active, axial"; results state it."""
        kinds = dict.fromkeys(f"{bar.mode}, {bar.direction}" for bar in self.reinforcement)
        return "; ".join(kinds) or None

    def names(self, table: str) -> list[str]:
        """The names of a table's entries; an unnamed one is called ``layer2``, and so on."""
        entries = getattr(self, table)
        return [e.name or f"{table.removesuffix('s')}{i}" for i, e in enumerate(entries, 1)]


def require_slope(slope: object) -> Slope:
    if not isinstance(slope, Slope):
        raise InputError("must be a Slope; read a file with load_slope(path)", "slope")
    return slope


def is_progressive(slope: Slope) -> bool:
    return slope.softening is not None and isinstance(slope.softening.residual_factor, str)


def with_factor(slope: Slope, factor: float) -> Slope:
    # Not checked again: the slope may be a factored one.
    return slope.model_copy(update={"softening": Softening(residual_factor=factor)})
