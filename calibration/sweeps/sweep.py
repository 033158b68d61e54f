"""A sweep's settings and its cells: the tables of a sweep file, as checked objects."""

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

# The default simple slope is that of Loehr, Finley & Huaco (2005): 125 pcf, 25 ft and 2.5H:1V.
_DEFAULT_UNIT_WEIGHT = {"us": 125.0, "si": 19.64}
_DEFAULT_HEIGHT = {"us": 25.0, "si": 7.62}
_DEFAULT_ANGLE = math.degrees(math.atan2(1.0, 2.5))

#: An axis that the grid does not set.
_UNSET = (None,)

_Distribution = Annotated[Literal["normal", "lognormal"], AnyCase]


class SweepSoil(Input):
    """The simple slope's unit weight, and the distributions that the grid's COVs belong to.

    An input that a slope file makes random keeps its own distribution, unless one is named here.

    Parameters
    ----------
    unit_weight : float, default 19.64 kN/m3 or 125 pcf
        The mean unit weight of the simple slope, in kN/m3 or pcf.
    cohesion : {"lognormal", "normal"}, default "lognormal"
        The distribution of c.
    friction : {"normal", "lognormal"}, default "normal"
        The distribution of tan(phi), or of the friction angle.
    """

    unit_weight: Annotated[Number, Field(ge=1e-3, le=1e6)] | None = None
    cohesion: _Distribution = "lognormal"
    friction: _Distribution = "normal"


class Sweep(Input):
    """A grid of cases for `calibrate`, on simple slopes or on your own.

    A cell is one value of every axis of the grid but the target pf. One set of samples serves all
    of a cell's targets. `load_sweep` reads a sweep from a file.

    Parameters
    ----------
    title : str, optional
        Any text.
    units : {"si", "us"}
        m, kPa and kN/m3, or ft, psf and pcf.
    method : str, default "spencer"
        The method of slices: "spencer", "bishop", "ordinary", "janbu" or "morgenstern-price".
    surface : {"search", "critical"}, default "search"
        Whether each sample has its own critical circle, or all use the one at the means. A slope
        with `Search.noncircular` has surfaces of any shape in place of circles.
    sampler : {"sobol", "lhs", "mc"}, default "sobol"
        Sobol points, a Latin hypercube, or plain Monte Carlo.
    samples : int, default 1,000,000
        The number of samples in each cell. A target pf needs at least 10 / pf.
    seed : int, default 0
        The seed of the random numbers. All cells draw the same ones, which keeps curves smooth.
    slices : int, default 50
        The number of slices to a surface.
    separate_factors : bool, default False
        Also give one factor for c and one for tan(phi).
    grid : SweepGrid or dict
        The axes.
    soil : SweepSoil or dict, optional
        The simple slope's unit weight, and the distributions of the strengths.
    slopes : dict of str to Slope, optional
        Your own slopes in place of the simple one. Their names fill the `slope_file` column.

    Raises
    ------
    InputError
        If a value is out of range, a key is missing or unknown, or the grid is too large.

    Examples
    --------
    >>> from slopecal import Sweep
    >>> grid = {"lambda_cphi": [0, 10], "cov": [0.1, 0.2, 0.3], "target_pf": [0.01, 0.001]}
    >>> sweep = Sweep(units="si", method="bishop", grid=grid)
    >>> sweep.cells
    6
    >>> sweep.replace(grid=sweep.grid.replace(slope=["2H:1V", "3H:1V"])).cells
    12
    """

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
    def _check_consistency(self) -> Self:
        check_unit_weight(self.unit_weight, self.units, "soil.unit_weight")
        self._check_slope_axes()
        self._check_cov_axes()
        rows = self.cells * len(self.grid.target_pf)
        if rows > MOST_ROWS:
            problem = f"has {rows:,} points, over the limit of {MOST_ROWS:,}; split it"
            raise InputError(problem, "grid")
        return self

    def _check_slope_axes(self) -> None:
        if self.slopes:
            for key in SIMPLE_AXES:
                if getattr(self.grid, key) != SweepGrid.model_fields[key].default:
                    problem = "describes the simple slope; remove it, or slope_file"
                    raise InputError(problem, f"grid.{key}")
        elif self.grid.lambda_cphi is None:
            raise InputError("is missing; add it, or give slope_file", "grid.lambda_cphi")

    def _check_cov_axes(self) -> None:
        has_both_covs = bool(self.grid.cov_cohesion and self.grid.cov_friction)
        if has_both_covs and self.grid.cov:
            problem = "is unused beside cov_cohesion and cov_friction; remove it"
            raise InputError(problem, "grid.cov")
        if not (has_both_covs or self.grid.cov or self.slopes):
            raise InputError("is missing; add it, or cov_cohesion and cov_friction", "grid.cov")

    @property
    def unit_weight(self) -> float:
        """The simple slope's mean unit weight, in kN/m3 or pcf."""
        return self.soil.unit_weight or _DEFAULT_UNIT_WEIGHT[self.units]

    @property
    def cells(self) -> int:
        """The number of cells."""
        return math.prod(len(values) for values in self.axes().values())

    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The values of every axis but the target pf, with defaults filled in.

        An axis that is not set, or does not apply, has the one value None.
        """
        axes = {key: getattr(self.grid, key) or _UNSET for key in SweepGrid.model_fields}
        del axes["target_pf"]
        if self.slopes:
            axes |= dict.fromkeys(SIMPLE_AXES, _UNSET)
            return {"slope_file": tuple(self.slopes), **axes}
        defaults = {
            "slope": _DEFAULT_ANGLE,
            "height": _DEFAULT_HEIGHT[self.units],
            "friction_variable": "tan_phi",
            "unit_weight_cov": 0.0,
            "correlation": 0.0,
        }
        axes |= {key: (value,) for key, value in defaults.items() if axes[key] == _UNSET}
        return {"slope_file": _UNSET, **axes}

    def points(self) -> Iterator[dict[str, Any]]:
        """The cells in order, each as its value on every axis of `axes`."""
        axes = self.axes()
        return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))

    def for_slope(self, name: str | None) -> "Sweep":
        """What a worker is sent: the settings and the slope of this name, without the grid.

        `name` is None for the simple slope.
        """
        slopes = {} if name is None else {name: self.slopes[name]}
        return self.model_copy(update={"slopes": slopes, "grid": None})


def on_circles(sweep: Sweep) -> Sweep:
    """The sweep with no slope that asks for any shape.

    Such a slope becomes another, so that a folder never holds both kinds of psi under one name.
    """
    slopes = dict(sweep.slopes)
    for name, slope in sweep.slopes.items():
        if slope.search.noncircular:
            slopes[name] = slope.replace(search=slope.search.replace(noncircular=None))
    return sweep.model_copy(update={"slopes": slopes})


def require_sweep(sweep: object) -> Sweep:
    """The argument, if it is a `Sweep`."""
    if not isinstance(sweep, Sweep):
        raise InputError("must be a Sweep; read a file with load_sweep(path)", "sweep")
    return sweep
