"""A slope's random inputs along an embankment, and a sliding mass's F as a limit state."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators.limit_state import LimitState, Response
from slopecal.reliability.slopes.random_slope import (
    MODEL_ERROR,
    RandomSlope,
    correlations,
    random_inputs,
)
from slopecal.reliability.variables.fields import FieldGrid
from slopecal.reliability.variables.joint import Inputs, Joint
from slopecal.reliability.variables.random_variable import Autocorrelation
from slopecal.stability.model.embankment import Embankment
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.model.soils import further_strengths
from slopecal.stability.progressive.fixed_factor import fix_residual_factor
from slopecal.stability.search.minima import Minimum
from slopecal.stability.three_d.masses import Masses

MOST_POINTS = 100_000  # control points along the whole length
#: Control points in one autocorrelation distance, when sampling. A planar end feels the strength
#: at one point, so it needs more than an ellipsoidal one, which averages.
POINTS_PER_DISTANCE = {"planar": 16, "ellipsoidal": 8}
_FEWEST_POINTS_PER_DISTANCE = 2.0  # any fewer cannot follow a field

# The intervals between FORM's control points, across one mass.
_INTERVALS_PER_DISTANCE = 6
_FEWEST_INTERVALS = 32
_MOST_INTERVALS = 192

_NARROWEST_SHARE = 1 / 64  # of the autocorrelation distance, or of the length if that is less


@dataclass(frozen=True)
class Mass:
    """A sliding mass: its circle, its whole `width` along the embankment, and its ends' length.

    The width includes both ends. `end_length` is that of each, and is 0 for planar ends.
    """

    circle: Minimum
    width: float
    end_length: float


class RandomEmbankment:
    """An embankment's random inputs, and the way from their samples to the F of a mass.

    An input with a longitudinal autocorrelation distance is a field, with a value at each control
    point. Any other has one value for the whole length. `circle` and `slices` are the user's; they
    serve here only to fix a progressive residual factor.

    Attributes
    ----------
    plane : RandomSlope
        The same inputs in plane strain.
    masses : Masses
        Cuts masses into columns, and solves them.
    fields : tuple of str
        The names of the inputs that vary along the length.
    distance : float
        The shortest of their autocorrelation distances; infinite if there is no field.
    """

    def __init__(self, slope: Slope, circle: Sequence[float] | None, slices: int | None) -> None:
        self.embankment = _checked_embankment(require_slope(slope))
        fixed = fix_residual_factor(slope, "bishop", circle=circle, slices=slices)
        self.plane = RandomSlope(fixed.slope)
        self.warnings = [*fixed.notes, *self.plane.warnings]
        self.masses = Masses(self.plane.parameters, self.embankment)
        self._variables = self.plane.joint.variables
        distances: dict[str, float] = {}
        for name, variable in self._variables.items():
            spatial = variable.autocorrelation
            if variable.spread and spatial and spatial.longitudinal:
                distances[name] = spatial.longitudinal
        self.fields = tuple(distances)
        self.distance = min(distances.values(), default=math.inf)
        self._check_size()
        # The least grid will do to check the correlations, and that something is random.
        LimitState(lambda _: np.empty(0), self.joint(spacing=1.0, points=2)).require_random()

    def _check_size(self) -> None:
        length = self.embankment.length
        usual_spacing = self.distance / POINTS_PER_DISTANCE[self.embankment.ends]
        spacing = self.embankment.spacing or usual_spacing
        if length > (MOST_POINTS - 1) * spacing:
            raise InputError(
                f"{length:g} needs more than the {MOST_POINTS:,} control points allowed, at a "
                f"spacing of {spacing:g}; shorten it, or set a wider embankment.spacing",
                "embankment.length",
            )

    def with_distance(self, distance: float) -> Self:
        """A copy with every field at one autocorrelation distance."""
        spatial = Autocorrelation(longitudinal=distance)
        fields = {
            name: self._variables[name].replace(autocorrelation=spatial) for name in self.fields
        }
        other = copy.copy(self)
        other._variables = self._variables | fields
        other.distance = distance
        return other

    def with_ellipsoidal_ends(self) -> Self:
        """A copy whose masses have ellipsoidal ends."""
        other = copy.copy(self)
        other.embankment = self.embankment.replace(ends="ellipsoidal", k0=None)
        other.masses = Masses(self.plane.parameters, other.embankment)
        return other

    # Widths and control points

    @property
    def places(self) -> float:
        """In how many places a mode may fail, at the most: one for each usual control point."""
        return 1.0 + POINTS_PER_DISTANCE["planar"] * self.embankment.length / self.distance

    @property
    def narrowest(self) -> float:
        """The least width that is searched, whatever the circle."""
        if self.embankment.spacing:
            return self.embankment.spacing
        return _NARROWEST_SHARE * min(self.distance, self.embankment.length)

    def shortest_end(self, circle: Minimum) -> float:
        """The least length of an end on this circle; 0 for planar ends."""
        return float(self.masses.shortest_end(circle.section, circle.shape[None])[0])

    def least_width(self, circle: Minimum) -> float:
        """The least width that is searched on this circle. It has room for both ends."""
        return max(2.0 * self.shortest_end(circle), self.narrowest)

    def points_across(self, width: float) -> int:
        """How many control points FORM lays across a mass, from one edge to the other."""
        if not self.fields:
            return 2
        if self.embankment.spacing:
            intervals = max(round(width / self.embankment.spacing), 1)
        else:
            wanted = math.ceil(_INTERVALS_PER_DISTANCE * width / self.distance)
            intervals = max(wanted, _FEWEST_INTERVALS)
        return min(intervals, _MOST_INTERVALS) + 1

    def spacing_across(self, width: float) -> float:
        """The spacing of those control points."""
        return width / (self.points_across(width) - 1)

    def is_dense_enough(self, spacing: float) -> bool:
        """Whether control points at this spacing can follow the fields."""
        return spacing <= self.distance / _FEWEST_POINTS_PER_DISTANCE

    def resolves(self, width: float) -> bool:
        """Whether FORM's control points across a mass of this width can follow the fields."""
        return self.is_dense_enough(self.spacing_across(width))

    # From samples to the values that the kernels read

    def joint(self, spacing: float, points: int) -> Joint:
        """The distribution of the inputs, with each field on this row of control points."""
        grid = FieldGrid(-0.5 * spacing, spacing, points, longitudinal=True)
        grids = dict.fromkeys(self.fields, grid)
        return Joint(self._variables, correlations(self.plane.slope), grids)

    def values(self, inputs: Inputs, shape: tuple[int, int]) -> Floats:
        """The kernels' values, (rows, *shape), of clipped inputs that broadcast to `shape`."""
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in inputs.items()}
        return self.masses.rows(self.plane.parameters.values(flat)).reshape(-1, *shape)

    def values_at(self, width: float, u: Floats) -> Floats:
        """The values across a mass, (rows, n, points), at standard normals (dimension, n)."""
        points = self.points_across(width)
        inputs = self.joint(self.spacing_across(width), points).transform(u)
        clipped, _ = self.plane.within_limits(inputs)
        return self._values_across(clipped, first=0, points=points)

    def _values_across(self, inputs: Inputs, first: int, points: int) -> Floats:
        """The values, (rows, samples, points), at a run of control points from the `first`."""
        by_sample = {
            name: value[first : first + points].T if value.ndim == 2 else value[:, None]
            for name, value in inputs.items()
        }
        return self.values(by_sample, (sample_count(inputs), points))

    # The factor of safety

    def factor(self, mass: Mass, values: Floats) -> Floats:
        """F of one mass, without model error, for each sample of (rows, samples, points) values."""
        samples: Ints = np.arange(values.shape[1])
        pairs = np.zeros_like(samples), samples
        circle = mass.circle
        end_lengths = np.array([mass.end_length])
        return self.masses.factors(
            circle.section, circle.shape[None], mass.width, end_lengths, values, pairs
        )

    def factor_at_means(self, mass: Mass) -> float:
        """F of one mass with every input at its mean, for which two control points are enough."""
        values = self.masses.rows(self.plane.mean)[..., None].repeat(2, axis=2)
        return float(self.factor(mass, values)[0])

    def limit_state(self, mass: Mass, beyond: int = 0) -> LimitState:
        """F < 1 for one mass. The fields run on for `beyond` control points past either edge."""
        points = self.points_across(mass.width)
        circle = mass.circle
        solver = self.masses.solver(
            circle.section, circle.shape, mass.width, mass.end_length, points
        )

        def respond(inputs: Inputs) -> Response:
            clipped, notes = self.plane.within_limits(inputs)
            factor = solver(self._values_across(clipped, beyond, points))
            return Response(self.plane.times_model_error(factor, inputs), None, notes)

        joint = self.joint(self.spacing_across(mass.width), points + 2 * beyond)
        return LimitState(respond, joint, 1.0)


def sample_count(inputs: Inputs) -> int:
    """How many samples these inputs hold."""
    return next(iter(inputs.values())).shape[-1]


def _checked_embankment(slope: Slope) -> Embankment:
    """The embankment, once the slope is known to have nothing that this analysis would ignore."""
    if slope.embankment is None:
        raise InputError("is missing; add [embankment] with its length", "embankment")
    for number, layer in enumerate(slope.layers, 1):
        if layer.suction_angle is not None:
            raise InputError(
                "is not modelled in a three-dimensional mass; add suction's strength to the "
                "cohesion, or use reliability for plane strain",
                f"layers[{number}].suction_angle",
            )
    support = [table for table in ("reinforcement", "piles") if getattr(slope, table)]
    if not_modelled := support + further_strengths(slope):
        raise InputError(
            "is not modelled in a three-dimensional mass; remove it, or use reliability for "
            "plane strain",
            not_modelled[0],
        )
    for name, variable in random_inputs(slope).items():
        spatial = variable.autocorrelation
        if not (variable.spread and spatial):
            continue
        if spatial.horizontal or spatial.vertical:
            raise InputError(
                "can vary only along an embankment's length here; remove its horizontal and "
                "vertical autocorrelation, or use reliability for a field in the cross-section",
                name,
            )
        if spatial.longitudinal and name == MODEL_ERROR:
            raise InputError("multiplies the F of a whole mass; remove autocorrelation", name)
    return slope.embankment
