"""The slope model: the tables of a slope file, as one checked object."""

from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from slopecal.stability.model.consistency.tables import (
    check_depths,
    check_layers,
    check_names,
    check_ranges,
    check_size,
    check_softening,
)
from slopecal.stability.model.consistency.water import check_water, check_water_with_strengths
from slopecal.stability.model.correlation import Correlation
from slopecal.stability.model.drawdown import Drawdown, check_drawdown
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.inputs import Input, InputError
from slopecal.stability.model.layer import MOST_LAYERS, Layer
from slopecal.stability.model.loads import MOST_LOADS, LineLoad, Seismic, Surcharge
from slopecal.stability.model.nominal import check_nominal_values
from slopecal.stability.model.piles import MOST_PILES, Piles, lay_piles
from slopecal.stability.model.quantities import Amount
from slopecal.stability.model.reinforcement import MOST_BARS, Reinforcement
from slopecal.stability.model.search import Search
from slopecal.stability.model.softening import Softening
from slopecal.stability.model.stacks import lay_stacks
from slopecal.stability.model.tension_crack import TensionCrack
from slopecal.stability.model.units import WATER_UNIT_WEIGHT, Units
from slopecal.stability.model.water import Water

#: The tables whose entries have names.
NAMED_TABLES = ("layers", "surcharges", "line_loads", "reinforcement", "piles")


class Slope(Input):
    """A cross-section with its soils, water, loads and reinforcement: a whole slope file.

    x runs to the right and y up. Angles are in degrees, and forces are per unit width. Any
    strength, unit weight, ru, load, kh or kv may be a `RandomVariable`; a deterministic analysis
    uses its nominal value or else its mean. A table may be given as its class or as a dict of its
    keys.

    Parameters
    ----------
    title : str, default ""
        A heading for plots and reports.
    units : {"si", "us"}
        "si" is m, kPa, kN/m3 and kN/m. "us" is ft, psf, pcf and lb/ft.
    geometry : Geometry
        The ground surface and the hard stratum.
    layers : sequence of Layer
        The soils, from the top down. There must be at least one.
    water : Water, optional
        The piezometric line, other lines, or a field of pore pressures. By default it is dry.
    surcharges : sequence of Surcharge, optional
        Vertical pressures on the ground.
    line_loads : sequence of LineLoad, optional
        Forces on the ground.
    seismic : Seismic, optional
        A pseudo-static earthquake load.
    tension_crack : TensionCrack, optional
        A crack at the upper end of every slip surface.
    reinforcement : sequence of Reinforcement, optional
        Geosynthetics and ties.
    correlations : sequence of Correlation, optional
        Correlations between random inputs. Any other pair is independent.
    model_error : float or RandomVariable, optional
        Multiplies the factor of safety in a reliability analysis. The default is 1.
    softening : Softening, optional
        How far the soils have softened. Give it if, and only if, a layer has residual strengths.
    search : Search, optional
        Limits on the search for the critical slip surface. By default there are none.
    embankment : Embankment, optional
        The length of an embankment with this cross-section, for an analysis in three dimensions.
    drawdown : Drawdown, optional
        The water after a rapid drawdown. `water` is then the state before it.
    piles : sequence of Piles, optional
        Rows of piles.

    Raises
    ------
    InputError
        If a key is unknown, missing or out of range, or if the tables disagree. It names the key.

    Examples
    --------
    >>> from slopecal import Geometry, Layer, Slope, analyze
    >>> slope = Slope(
    ...     units="si",
    ...     geometry=Geometry(height=10, slope="2H:1V"),
    ...     layers=[Layer(unit_weight=20, cohesion=10, friction_angle=20)],
    ... )
    >>> round(analyze(slope, method="bishop").factor_of_safety, 2)
    1.38

    A slope cannot be changed, but `replace` makes a checked copy.

    >>> slope.replace(seismic={"kh": 0.1}).seismic
    Seismic(kh=0.1, kv=None)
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
    drawdown: Drawdown | None = None
    piles: Annotated[tuple[Piles, ...], Field(max_length=MOST_PILES)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_size(self.geometry, self.layers, self.water)
        check_names({table: self.names(table) for table in NAMED_TABLES})
        check_layers(self.geometry, self.layers, self.units)
        check_ranges(
            self.geometry, self.layers, self.water, self.surcharges, self.line_loads, self.search
        )
        check_water(self.geometry, self.layers, self.water)
        check_water_with_strengths(
            self.layers, self.water, bool(self.drawdown), is_progressive(self)
        )
        check_softening(self.layers, self.names("layers"), self.softening)
        check_drawdown(self.drawdown, self.geometry, self.water, self.softening)
        lay_stacks(self.reinforcement, self.geometry)  # refuses a layer that misses the soil
        check_depths(self.geometry, self.tension_crack, self.search)
        lay_piles(self.piles, self.geometry)  # refuses a row that misses the soil
        check_nominal_values(self)
        return self

    @model_serializer(mode="wrap")
    def _without_empty_piles(self, as_tables: SerializerFunctionWrapHandler) -> Any:
        """Result folders know a slope by its tables, and theirs have no key for piles."""
        tables = as_tables(self)
        if not self.piles:
            tables.pop("piles", None)
        return tables

    @property
    def water_unit_weight(self) -> float:
        """The unit weight of water: as given, or the usual one in these units."""
        return self.water.unit_weight or WATER_UNIT_WEIGHT[self.units]

    @property
    def reinforcement_convention(self) -> str | None:
        """How the reinforcement acts, such as "active, axial"; results state it."""
        kinds = dict.fromkeys(f"{bar.mode}, {bar.direction}" for bar in self.reinforcement)
        return "; ".join(kinds) or None

    def names(self, table: str) -> list[str]:
        """The names of a table's entries; an unnamed one is called ``layer2``, and so on."""
        stem = table.removesuffix("s")
        entries = getattr(self, table)
        return [entry.name or f"{stem}{number}" for number, entry in enumerate(entries, 1)]


def require_slope(slope: object) -> Slope:
    """Check the `slope` argument of a public function, which is often a path by mistake."""
    if not isinstance(slope, Slope):
        raise InputError("must be a Slope; read a file with load_slope(path)", "slope")
    return slope


def has_support(slope: Slope) -> bool:
    """Whether it has reinforcement or piles, so that F jumps where a surface clears their ends."""
    return bool(slope.reinforcement or slope.piles)


def is_progressive(slope: Slope) -> bool:
    """Whether the residual factor is to be found for each slip surface."""
    return slope.softening is not None and isinstance(slope.softening.residual_factor, str)


def with_residual_factor(slope: Slope, factor: float) -> Slope:
    """A copy of the slope with this residual factor."""
    # The copy is not checked: a slope whose strengths were factored may be outside the limits.
    return slope.model_copy(update={"softening": Softening(residual_factor=factor)})
