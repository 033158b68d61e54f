"""A slope's random inputs along an embankment, and a sliding mass's F as a limit state."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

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
from slopecal.stability.model.parameters import clip
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.progressive.fixed_factor import fix_residual_factor
from slopecal.stability.search.minima import Minimum
from slopecal.stability.three_d.masses import Masses

MOST_POINTS = 100_000  # control points along the whole length
#: Control points to an autocorrelation distance when sampling. A planar end feels the strength
#: at one point, so it needs more than an ellipsoidal one, which averages.
POINTS_A_DISTANCE = {"planar": 16, "ellipsoidal": 8}
FEWEST_A_DISTANCE = 2.0
_FEWEST_INTERVALS, _MOST_INTERVALS, _INTERVALS_A_DISTANCE = 32, 192, 6  # across one mass
_NARROWEST = 1 / 64  # of the autocorrelation distance, or of the length


@dataclass(frozen=True)
class Mass:
    """A circle, the whole `width` along the embankment, and the length of each end within it."""

    circle: Minimum
    width: float
    end: float


class LongSlope:
    """The inputs with a longitudinal distance are fields on control points; the rest are constant.

    Attributes:
        plane: the same inputs in plane strain.
        fields: the names of those that vary along the length.
        distance: the shortest of their autocorrelation distances; infinite with no field.
    """

    def __init__(self, slope: Slope, circle: Sequence[float] | None, slices: int | None) -> None:
        self.embankment = _checked(require_slope(slope))
        held = fix_residual_factor(slope, "bishop", circle=circle, slices=slices)
        self.plane = RandomSlope(held.slope)
        self.warnings = [*held.notes, *self.plane.warnings]
        self.masses = Masses(self.plane.parameters, self.embankment)
        self._variables = self.plane.joint.variables
        distances = {
            name: variable.autocorrelation.longitudinal
            for name, variable in self._variables.items()
            if variable.spread and variable.autocorrelation
        }
        self.fields = tuple(name for name, distance in distances.items() if distance)
        self.distance = min((d for d in distances.values() if d), default=math.inf)
        self._check_size()
        LimitState(lambda _: np.empty(0), self.joint(1.0, 2)).require_random()

    def _check_size(self) -> None:
        length, given = self.embankment.length, self.embankment.spacing
        spacing = given or self.distance / POINTS_A_DISTANCE[self.embankment.ends]
        if length > (MOST_POINTS - 1) * spacing:
            raise InputError(
                f"{length:g} needs more than the {MOST_POINTS:,} control points allowed, at a "
                f"spacing of {spacing:g}; shorten it, or set a wider embankment.spacing",
                "embankment.length",
            )

    def with_distance(self, distance: float) -> "LongSlope":
        """The same, with every field at one autocorrelation distance."""
        other, along = copy.copy(self), Autocorrelation(longitudinal=distance)
        changed = {n: self._variables[n].replace(autocorrelation=along) for n in self.fields}
        other._variables, other.distance = self._variables | changed, distance
        return other

    @property
    def narrowest(self) -> float:
        """The least width that is searched."""
        return self.embankment.spacing or _NARROWEST * min(self.distance, self.embankment.length)

    def points(self, width: float) -> int:
        """How many control points span one mass, for FORM."""
        if not self.fields:
            return 2
        if self.embankment.spacing:
            return min(max(round(width / self.embankment.spacing), 1), _MOST_INTERVALS) + 1
        wanted = math.ceil(_INTERVALS_A_DISTANCE * width / self.distance)
        return min(max(wanted, _FEWEST_INTERVALS), _MOST_INTERVALS) + 1

    def resolves(self, width: float) -> bool:
        """Whether FORM's control points across a mass are close enough to follow the fields."""
        return width / (self.points(width) - 1) <= self.distance / FEWEST_A_DISTANCE

    def joint(self, spacing: float, points: int) -> Joint:
        grid = FieldGrid(-0.5 * spacing, spacing, points, longitudinal=True)
        grids = dict.fromkeys(self.fields, grid)
        return Joint(self._variables, correlations(self.plane.slope), grids)

    def limited(self, inputs: Inputs) -> tuple[Inputs, dict[str, int]]:
        """Samples within their physical limits, and counts of what should be reported."""
        clipped, moved = clip(inputs)
        return clipped, moved | self.plane.parameters.above_peak(clipped)

    def rows(self, inputs: Inputs, shape: tuple[int, int]) -> Floats:
        """The kernels' (rows, *shape), for limited inputs that broadcast to `shape`."""
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in inputs.items()}
        return self.masses.rows(self.plane.parameters.values(flat)).reshape(-1, *shape)

    def across(self, inputs: Inputs, points: int, skip: int = 0) -> Floats:
        """(rows, samples, points), from limited inputs less the first `skip` control points."""
        own = {n: v[skip:][:points].T if v.ndim == 2 else v[:, None] for n, v in inputs.items()}
        return self.rows(own, (len(next(iter(own.values()))), points))

    def error(self, inputs: Inputs) -> Floats:
        """Each sample's factor on F."""
        stated = self.plane.slope.model_error
        error = inputs.get(MODEL_ERROR, 1.0 if stated is None else float(stated))
        return np.maximum(error, np.full(next(iter(inputs.values())).shape[-1], 1e-300))

    def factor(self, mass: Mass, values: Floats) -> Floats:
        """F of one mass for each sample of `values`, as from `across`."""
        sample: Ints = np.arange(values.shape[1])
        section, shape, end = mass.circle.section, mass.circle.shape[None], np.array([mass.end])
        return self.masses.factors(section, shape, mass.width, end, values, (0 * sample, sample))

    def at_means(self, mass: Mass) -> float:
        values = self.masses.rows(self.plane.mean)[..., None].repeat(2, axis=2)
        return float(self.factor(mass, values)[0])

    def limit_state(self, mass: Mass, beyond: int = 0) -> LimitState:
        """F < 1 for one mass. The fields run on for `beyond` control points past either end."""
        points, circle = self.points(mass.width), mass.circle
        solver = self.masses.solver(circle.section, circle.shape, mass.width, mass.end, points)

        def respond(inputs: Inputs) -> Response:
            limited, notes = self.limited(inputs)
            factor = solver(self.across(limited, points, beyond))
            return Response(factor * self.error(inputs), None, notes)

        joint = self.joint(mass.width / (points - 1), points + 2 * beyond)
        return LimitState(respond, joint, 1.0)


def _checked(slope: Slope) -> Embankment:
    """The embankment, once the slope is known to have nothing that this analysis would ignore."""
    if slope.embankment is None:
        raise InputError("is missing; add [embankment] with its length", "embankment")
    if slope.reinforcement:
        raise InputError(
            "is not modelled in a three-dimensional mass; remove it, or use reliability for "
            "plane strain",
            "reinforcement",
        )
    for name, variable in random_inputs(slope).items():
        spatial = variable.autocorrelation if variable.spread else None
        if spatial and (spatial.horizontal or spatial.vertical):
            raise InputError(
                "can vary only along an embankment's length here; remove its horizontal and "
                "vertical autocorrelation, or use reliability for a field in the cross-section",
                name,
            )
        if spatial and spatial.longitudinal and name == MODEL_ERROR:
            raise InputError("multiplies the F of a whole mass; remove autocorrelation", name)
    return slope.embankment
