"""A slope's random inputs, and its factor of safety as a limit state."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Inputs, Joint
from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import (
    STRENGTH_KEYS,
    Parameters,
    clip,
    key_of,
    named_inputs,
)
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.progressive.fixed_factor import fix_residual_factor
from slopecal.stability.slices.section import SLICES, Section, both_sides, warm_start
from slopecal.stability.slices.strips import tolerance, zone_outlines

MODEL_ERROR = "model_error"
BY_BISHOP = "solved by Bishop's method, for want of an interslice inclination"
MOST_CELLS = 20_000  # in one field
_CELLS_A_DISTANCE, _CELLS_ACROSS = 8, 32
_SLICES_A_DISTANCE, _MOST_FOR_FIELDS = 8, 200  # a deep surface is about three depths long

#: Takes the kernels' rows for n samples; gives F, the status, and the surfaces' numbers or None.
Solver = Callable[[Floats], tuple[Floats, Ints, Ints | None]]


def random_inputs(slope: Slope) -> dict[str, RandomVariable]:
    """The slope's random variables by name, constants with no spread included."""
    named = {**named_inputs(slope), MODEL_ERROR: slope.model_error}
    return {name: value for name, value in named.items() if isinstance(value, RandomVariable)}


def correlations(slope: Slope) -> dict[tuple[str, str], float]:
    pairs: dict[tuple[str, str], float] = {}
    for i, entry in enumerate(slope.correlations, 1):
        if pairs.setdefault(entry.between, entry.rho) != entry.rho:
            raise InputError("repeats a pair with another rho; keep one", f"correlations[{i}]")
    return pairs


class RandomSlope:
    """The joint distribution of a slope's inputs, and the rows that its samples become."""

    def __init__(self, slope: Slope) -> None:
        held = fix_residual_factor(require_slope(slope))
        self.slope = slope = held.slope
        variables = random_inputs(slope)
        self.warnings: list[str] = []
        grids = self._lay_fields(variables)
        self.joint = Joint(variables, correlations(slope), grids)
        self.joint.warnings += tuple(note.rstrip(".") for note in held.notes)
        self.parameters = Parameters(slope, self.joint.random_names, grids)
        self.mean = self.parameters.values()

    def sections(self, method: str, slices: int | None = None) -> list[Section]:
        """Both facings. Long bases would sample a field coarsely, and a search would exploit it."""
        if slices is None:
            depth = max(y for _, y in self.slope.geometry.profile) - self.slope.geometry.floor
            spatial = [self.joint.variables[name].autocorrelation for name in self.joint.grids]
            shortest = min(
                (d for a in spatial if a for d in (a.horizontal, a.vertical) if d), default=math.inf
            )
            slices = int(
                np.clip(_SLICES_A_DISTANCE * 3.0 * depth / shortest, SLICES, _MOST_FOR_FIELDS)
            )
        return both_sides(self.parameters, method, slices)

    def values(self, inputs: Inputs) -> tuple[Floats, dict[str, int]]:
        """The kernels' rows for some samples, and how many were brought within physical limits."""
        clipped, moved = clip(inputs)
        return self.parameters.values(clipped), moved | self.parameters.above_peak(clipped)

    def at(self, u: Floats) -> Floats:
        """The kernels' rows at standard normals of shape (dimension, n)."""
        return self.values(self.joint.transform(u))[0]

    def respond(self, solver: Solver, inputs: Inputs) -> Response:
        """F for some samples, times the model error."""
        values, notes = self.values(inputs)
        factor, status, labels = solver(values)
        if stood_in := np.count_nonzero(status == layout.BY_BISHOP):
            notes[BY_BISHOP] = int(stood_in)
        if self.slope.model_error is not None:
            error = inputs.get(MODEL_ERROR, float(self.slope.model_error))
            factor = factor * np.maximum(error, 1e-300)
        return Response(factor, labels, notes)

    def limit_state(self, solver: Solver) -> LimitState:
        """Failure is F < 1."""
        return LimitState(lambda inputs: self.respond(solver, inputs), self.joint, 1.0)

    def on_surface(self, section: Section, shape: Floats) -> Solver:
        """The solver for one fixed surface."""
        slices = section.cut(shape[None])
        warm_start(slices, self.mean, section.method)

        def solver(values: Floats) -> tuple[Floats, Ints, None]:
            solved = solve(slices, values, section.method)
            return solved.factor[0], solved.status[0], None

        return solver

    def _lay_fields(self, variables: dict[str, RandomVariable]) -> dict[str, FieldGrid]:
        """Fields with the same autocorrelation share a grid, so that they can be correlated."""
        groups: dict[tuple[float | None, float | None], list[str]] = defaultdict(list)
        for name, variable in variables.items():
            spatial = variable.autocorrelation or Autocorrelation()
            if variable.spread and (spatial.horizontal or spatial.vertical):
                if key_of(name) not in STRENGTH_KEYS:
                    raise InputError(
                        "only a soil's strength can be a field; remove autocorrelation", name
                    )
                groups[spatial.horizontal, spatial.vertical].append(name)
        grids: dict[str, FieldGrid] = {}
        for distances, names in groups.items():
            grids |= dict.fromkeys(names, self._grid(distances, names))
        return grids

    def _grid(self, distances: tuple[float | None, float | None], names: list[str]) -> FieldGrid:
        layers = [self.slope.names("layers").index(name.rpartition(".")[0]) for name in names]
        corner, size = _extent(self.slope, layers)
        counts = np.array(
            [
                max(_CELLS_A_DISTANCE * length / d, _CELLS_ACROSS) if d else 1.0
                for length, d in zip(size, distances, strict=True)
            ]
        )
        varying = counts > 1.0
        coarser = max(counts.prod() / MOST_CELLS, 1.0) ** (1 / varying.sum())
        if coarser > _CELLS_A_DISTANCE:
            raise InputError(
                f"its autocorrelation distances need more than the {MOST_CELLS:,} cells that a "
                "field may have; lengthen them, or trim the section",
                names[0],
            )
        if coarser > 2.0:
            self.warnings.append(
                f"The field {names[0]} has only {_CELLS_A_DISTANCE / coarser:.1f} cells to an "
                "autocorrelation distance, which overstates its spread a little."
            )
        nx, ny = (max(math.floor(n), 1) for n in np.where(varying, counts / coarser, 1.0))
        return FieldGrid(corner[0], size[0] / nx, nx, corner[1], size[1] / ny, ny)


def _extent(slope: Slope, layers: list[int]) -> tuple[Floats, Floats]:
    """The lower left corner and the size of the box that holds some layers."""
    corners, owner = zone_outlines(slope)
    own = np.isin(owner, layers)
    points = corners[own | ~own.any()].reshape(-1, 2)  # a hidden layer's field is never read
    return points.min(axis=0), np.maximum(np.ptp(points, axis=0), tolerance(slope))
