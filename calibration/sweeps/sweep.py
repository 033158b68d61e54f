"""The sweep model: the tables of a sweep file, as checked objects."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from slopecal.calibration.sweeps.grid import SIMPLE_AXES, SweepGrid
from slopecal.stability.model.inputs import AnyCase, Count, Input, InputError, Number
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.units import Units, check_unit_weight
from slopecal.stability.slices.section import FEWEST_SLICES, MOST_SLICES, method_name

MOST_ROWS = 1_000_000
MOST_SAMPLES = 200_000_000
#: The report's 125 pcf.
UNIT_WEIGHT = {"us": 125.0, "si": 19.64}
#: The report's 25 ft.
_HEIGHT = {"us": 25.0, "si": 7.62}
_FLATTEST_USUAL = 5.0  # degrees


_Distribution = Annotated[Literal["normal", "lognormal"], AnyCase]


class SweepSoil(Input):
    """The simple slope's unit weight, and the distributions that the grid's COVs belong to."""

    unit_weight: Annotated[Number, Field(ge=1e-3, le=1e6)] | None = None
    cohesion: _Distribution = "lognormal"
    friction: _Distribution = "normal"


class Sweep(Input):
    """A grid of calibrations, on simple slopes or on the named `slopes`."""

    title: Annotated[str, Field(max_length=2000)] = ""
    units: Units
    method: Annotated[str, AfterValidator(lambda word: method_name(word, key=""))] = "spencer"
    surface: Annotated[Literal["search", "critical"], AnyCase] = "search"
    sampler: Annotated[Literal["sobol", "lhs", "mc"], AnyCase] = "sobol"
    samples: Annotated[Count, Field(ge=1, le=MOST_SAMPLES)] = 1_000_000
    seed: Annotated[Count, Field(ge=0, lt=2**63)] = 0
    slices: Annotated[Count, Field(ge=FEWEST_SLICES, le=MOST_SLICES)] | None = None
    separate_factors: bool = False
    grid: SweepGrid
    soil: SweepSoil = SweepSoil()
    slopes: dict[str, Slope] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        grid = self.grid
        check_unit_weight(self.unit_weight, self.units, "soil.unit_weight")
        if self.slopes:
            for key in SIMPLE_AXES:
                if getattr(grid, key) != SweepGrid.model_fields[key].default:
                    raise InputError(
                        "describes the simple slope; remove it, or slope_file", f"grid.{key}"
                    )
        elif grid.lambda_cphi is None:
            raise InputError("is missing; add it, or give slope_file", "grid.lambda_cphi")
        both = bool(grid.cov_cohesion and grid.cov_friction)
        if both and grid.cov:
            raise InputError(
                "is unused beside cov_cohesion and cov_friction; remove it", "grid.cov"
            )
        if not (both or grid.cov or self.slopes):
            raise InputError("is missing; add it, or cov_cohesion and cov_friction", "grid.cov")
        rows = self.cells * len(grid.target_pf)
        if rows > MOST_ROWS:
            raise InputError(
                f"has {rows:,} points, over the limit of {MOST_ROWS:,}; split it", "grid"
            )
        return self

    @property
    def unit_weight(self) -> float:
        return self.soil.unit_weight or UNIT_WEIGHT[self.units]

    def axes(self) -> dict[str, tuple[Any, ...]]:
        """Every axis but the target, with defaults filled in. None leaves a slope file's own."""
        axes = {key: getattr(self.grid, key) or (None,) for key in SweepGrid.model_fields}
        del axes["target_pf"]
        if self.slopes:
            return {"slope_file": tuple(self.slopes), **axes, **dict.fromkeys(SIMPLE_AXES, (None,))}
        usual = {
            "slope": math.degrees(math.atan2(1.0, 2.5)),
            "height": _HEIGHT[self.units],
            "friction_variable": "tan_phi",
            "unit_weight_cov": 0.0,
            "correlation": 0.0,
        }
        axes |= {key: (value,) for key, value in usual.items() if axes[key] == (None,)}
        return {"slope_file": (None,), **axes}

    def points(self) -> Iterator[dict[str, Any]]:
        """The cells of the grid: each a value of every axis but the target."""
        axes = self.axes()
        return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))

    @property
    def cells(self) -> int:
        return math.prod(map(len, self.axes().values()))

    def for_slope(self, name: str | None) -> "Sweep":
        """The settings and one of the slopes, without the grid: all that a worker is sent."""
        slopes = {} if name is None else {name: self.slopes[name]}
        return self.model_copy(update={"slopes": slopes, "grid": None})


def cautions(sweep: Sweep) -> list[str]:
    """Input that is allowed but is more often a slip."""
    grid, found = sweep.grid, []
    if flat := [angle for angle in grid.slope or () if angle <= _FLATTEST_USUAL]:
        found.append(
            f'grid.slope {flat[0]:g} is an angle in degrees; for a ratio write "{flat[0]:g}H:1V".'
        )
    for key in ("cov", "cov_cohesion", "cov_friction", "unit_weight_cov", "ru_cov"):
        if (most := max(getattr(grid, key) or (0.0,))) >= 1.0:
            found.append(
                f"grid.{key} {most:g} means {100 * most:g} %; for {most:g} % write {most / 100:g}."
            )
    if sweep.units == "us" and sweep.unit_weight < 30.0:
        found.append(
            f'soil.unit_weight {sweep.unit_weight:g} is in pcf; for kN/m3 set units = "si".'
        )
    return found


def require_sweep(sweep: object) -> Sweep:
    if not isinstance(sweep, Sweep):
        raise InputError("must be a Sweep; read a file with load_sweep(path)", "sweep")
    return sweep
