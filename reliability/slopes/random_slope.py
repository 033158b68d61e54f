"""A slope's random inputs, and its factor of safety as a limit state.

A set of n samples takes three forms here:

- `u`: independent standard normals, of shape (dimension, n);
- `inputs`: physical values by name, of shape (n,), or (cells, n) for a random field;
- `values`: the table that the kernels read, with a row for each parameter and n columns.
"""

from collections.abc import Callable, Mapping

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.estimators.steps import SteppedLimitState
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.field_grids import lay_field_grids
from slopecal.reliability.variables.joint import Inputs, Joint
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.clipping import clip
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.parameters import Parameters, named_inputs
from slopecal.stability.model.slope import Slope, is_progressive, require_slope
from slopecal.stability.slices.arrays import reading_only, rows_read
from slopecal.stability.slices.section import Section, both_sides, warm_start

#: The name of the model error among a slope's inputs.
MODEL_ERROR = "model_error"
#: The key of `notes` that counts the samples for which Bishop's method stood in for another.
BY_BISHOP = findings.samples_solved_by_bishop()
_STAND_INS = {layout.BY_BISHOP: BY_BISHOP, layout.BY_JANBU: findings.samples_solved_by_janbu()}

_LEAST_MODEL_ERROR = 1e-300  # above 0, so that an infinite F stays infinite

#: Takes the `values` of n samples. Gives each one's F, the solver's status, and the number of its
#: critical surface; that is None where the surface is fixed.
Solver = Callable[[Floats], tuple[Floats, Ints, Ints | None]]


def random_inputs(slope: Slope) -> dict[str, RandomVariable]:
    """The slope's random variables by name, those with no spread included."""
    named = {**named_inputs(slope), MODEL_ERROR: slope.model_error}
    return {name: value for name, value in named.items() if isinstance(value, RandomVariable)}


def correlations(slope: Slope) -> dict[tuple[str, str], float]:
    """The slope's correlation coefficients, by pair of names."""
    pairs: dict[tuple[str, str], float] = {}
    for number, entry in enumerate(slope.correlations, 1):
        first_rho = pairs.setdefault(entry.between, entry.rho)
        if entry.rho != first_rho:
            raise InputError("repeats a pair with another rho; keep one", f"correlations[{number}]")
    return pairs


class RandomSlope:
    """The joint distribution of a slope's inputs, and the way from its samples to F.

    Attributes
    ----------
    slope : Slope
        The slope.
    joint : Joint
        The distribution of its random inputs.
    parameters : Parameters
        What each row of `values` is.
    mean : ndarray, shape (rows, 1)
        The `values` at the means.
    warnings : list of str
        Sentences that every result for this slope should carry.
    """

    def __init__(self, slope: Slope) -> None:
        self.slope = require_slope(slope)
        variables = random_inputs(self.slope)
        grids, self.warnings = lay_field_grids(self.slope, variables)
        self.joint = Joint(variables, correlations(self.slope), grids)
        self.parameters = Parameters(self.slope, self.joint.random_names, grids)
        self.mean = self.parameters.values()
        self._positive_fields = {name for name in grids if variables[name].bounds[0] >= 0.0}

    def sections(self, method: str, slices: int | None = None) -> list[Section]:
        """The cross-section, once for a slide to each side."""
        return both_sides(self.parameters, method, slices)

    def within_limits(self, inputs: Inputs) -> tuple[Inputs, dict[str, int]]:
        """Samples clipped to their physical limits, and notes that count the unphysical ones."""
        # Moment methods give a field one value, which may lie outside its distribution.
        drawn_fields = {name for name, samples in inputs.items() if samples.ndim == 2}
        clipped, notes = clip(inputs, never_negative=drawn_fields & self._positive_fields)
        return clipped, notes | self.parameters.above_peak(clipped)

    def values(self, inputs: Inputs) -> tuple[Floats, dict[str, int]]:
        """The `values` of some samples, and the notes of `within_limits`."""
        clipped, notes = self.within_limits(inputs)
        return self.parameters.values(clipped), notes

    def at(self, u: Floats) -> Floats:
        """The `values` at standard normals of shape (dimension, n)."""
        values, _ = self.values(self.joint.transform(u))
        return values

    def times_model_error(self, factor: Floats, inputs: Mapping[str, float | Floats]) -> Floats:
        """Each sample's F times its model error: the one in `inputs`, or else the stated one."""
        if self.slope.model_error is None:
            return factor
        error = inputs.get(MODEL_ERROR, float(self.slope.model_error))
        return factor * np.maximum(error, _LEAST_MODEL_ERROR)

    def respond(self, solver: Solver, inputs: Inputs) -> Response:
        """F for some samples, times the model error."""
        values, notes = self.values(inputs)
        return self.response(*solver(values), inputs, notes)

    def response(
        self,
        factor: Floats,
        status: Ints,
        surfaces: Ints | None,
        inputs: Inputs,
        notes: Mapping[str, int],
    ) -> Response:
        """What a `Solver` gave for some samples, as a limit state's response."""
        counts = {note: int(np.count_nonzero(status == code)) for code, note in _STAND_INS.items()}
        notes = {**notes, **{note: count for note, count in counts.items() if count}}
        return Response(self.times_model_error(factor, inputs), surfaces, notes)

    def limit_state(self, solver: Solver) -> LimitState:
        """The limit state in which failure is F < 1."""
        return self.failure_of(lambda inputs: self.respond(solver, inputs))

    def failure_of(self, factor_of_safety: Callable[[Inputs], Response]) -> LimitState:
        """The same, for any function that gives this slope's F. Softening slices make F step."""
        kind = SteppedLimitState if is_progressive(self.slope) else LimitState
        return kind(factor_of_safety, self.joint, 1.0)

    def on_surface(self, section: Section, shape: Floats) -> Solver:
        """The solver for one fixed circle or polyline, given in the section's frame."""
        slices = section.cut(shape[None])
        warm_start(slices, self.mean, section.method)
        rows: Ints | slice = slice(None)
        if self.joint.grids:  # the surface passes through few of a field's cells
            rows = rows_read(slices, len(self.mean))
            slices = reading_only(slices, rows)

        def solver(values: Floats) -> tuple[Floats, Ints, None]:
            solved = solve(slices, values[rows], section.method)
            return solved.factor[0], solved.status[0], None

        return solver
