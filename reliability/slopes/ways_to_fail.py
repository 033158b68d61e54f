"""Surfaces from which to seek the design points that F at the means gives no sign of.

A deep slide with F = 4 may be likelier than a skin slide with F = 1.3. So the circles are rated by
how fast the random inputs lower their F, and each uncertain layer is weakened until it fails.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from slopecal.kernels.layout import BISHOP, Floats
from slopecal.kernels.methods.batch import solve
from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.estimators.rays import RAY_LENGTH
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.stability.model.weak_cases import weak_inputs
from slopecal.stability.per_sample.any_shape import LowestOfAnyShape
from slopecal.stability.search.minima import Minimum

#: A mode adds nothing if its probability is below this share of the likeliest mode's.
NEGLIGIBLE_SHARE = 1e-3
#: A mode's own circle may have a beta this much lower than the trial circle that stands for it.
TRIAL_ALLOWANCE = 1.1

_SAME_DIRECTION = 0.95  # a cosine: the samples about one design point also cover the other
_STEPS_ALONG_A_RAY = 36
_CLEARLY_LOWER = 0.99  # times F
_FACTOR_RANGE = (1e-3, 1e3)  # keeps F and its logarithm finite


class Start(NamedTuple):
    """A surface to start from, and the standard normals to start FORM at (None for the origin)."""

    surface: Minimum
    u: Floats | None


def negligible_beta(lowest_beta: float, places: float = 1.0) -> float:
    """The beta above which a mode adds nothing to pf, even if it may occur in so many `places`.

    It solves places Phi(-beta) = `NEGLIGIBLE_SHARE` Phi(-`lowest_beta`).
    """
    log_probability = special.log_ndtr(-lowest_beta) + math.log(NEGLIGIBLE_SHARE / places)
    return -float(special.ndtri_exp(log_probability))


def rated_circles(search: SlopeSearch, reach: float) -> list[Start]:
    """For each direction in which circles fail within a beta of `reach`, the one that does first.

    The likeliest comes first. Every circle of the grid is rated, by Bishop's method.
    """
    lowest_factor = search.lowest_factor
    factor, falls = _falls_in_factor(search, reach)
    fall = np.linalg.norm(falls, axis=1)
    has_fields = bool(search.model.joint.grids)
    # A field is shifted as a whole, which understates what a weak patch of it can do.
    may_fail = (fall > 0.0) & (has_fields | (factor - 1.0 < TRIAL_ALLOWANCE * reach * fall))
    numbers = np.flatnonzero(may_fail)
    rough_beta = factor[numbers] * np.log(factor[numbers]) / fall[numbers]  # with ln F linear
    numbers = numbers[np.argsort(rough_beta, kind="stable")]

    starts = []
    directions = falls[numbers] / fall[numbers, None]
    # In a field, slides to either side weaken different cells, whatever the direction here.
    sides = _sides(search)[numbers] if has_fields else np.zeros(len(numbers))
    while len(numbers):
        starts.append(Start(lowest_factor.minimum(int(numbers[0])), None))
        differs = (directions @ directions[0] < _SAME_DIRECTION) | (sides != sides[0])
        numbers, directions, sides = numbers[differs], directions[differs], sides[differs]
    return starts


def _sides(search: SlopeSearch) -> Floats:
    """The side that each circle of the grid slides to."""
    trials = search.lowest_factor.at_means.trials
    sides = [float(own.family.section.side) for own in trials]
    return np.repeat(sides, [own.admitted.sum() for own in trials])


def _falls_in_factor(search: SlopeSearch, reach: float) -> tuple[Floats, Floats]:
    """Each grid circle's F at the medians, and its fall for a unit step of each variable.

    The fall is the steepest over a short step and a long one, either way, so that a plane with it
    errs towards failure however F curves. It has the sign of that step: (circles, variables).
    """
    model = search.model
    shifts = model.joint.shifts()
    steps = np.array([1.0, -1.0, reach, -reach])
    u = np.column_stack([np.zeros(len(shifts)), *(step * shifts for step in steps)])
    inputs = model.joint.transform(u)
    values, _ = model.values(inputs)
    grid, _ = search.lowest_factor.slices_of(0)
    factors = model.times_model_error(solve(grid, values, BISHOP).factor, inputs)
    factors = np.nan_to_num(factors, nan=np.inf).clip(*_FACTOR_RANGE)

    at_medians = factors[:, 0]
    stepped = factors[:, 1:].reshape(len(factors), len(steps), -1)
    falls = (at_medians[:, None, None] - stepped).clip(0.0) / np.abs(steps)[:, None]
    return at_medians, falls.max(axis=1) * np.sign(steps[falls.argmax(axis=1)])


def weak_layer_starts(search: SlopeSearch) -> list[Start]:
    """For each uncertain layer, the surface that fails first as that layer alone is weakened."""
    model = search.model
    radii = np.linspace(0.0, RAY_LENGTH, _STEPS_ALONG_A_RAY + 1)
    starts = []
    for direction in _weak_directions(model):
        u = np.outer(direction, radii)
        response = model.respond(search, model.joint.transform(u))
        assert response.labels is not None
        # A surface that has already failed at the medians says nothing of this layer.
        failed = response.values < min(1.0, _CLEARLY_LOWER * response.values[0])
        if failed.any():
            first = int(failed.argmax())
            surface = search.lowest_factor.minimum(int(response.labels[first]))
            starts.append(Start(surface, u[:, first]))
    return starts


def add_polylines_of_weak_layers(
    search: SlopeSearch, known: Sequence[DesignPoint], reach: float
) -> None:
    """In a search of any shape, look for polylines with each layer as weak as could matter.

    That is at a beta of `reach`, or where one of the `known` modes has failed, if that is nearer.
    """
    if not isinstance(search.lowest_factor, LowestOfAnyShape):
        return
    probes = []
    for direction in _weak_directions(search.model):
        cosines = [(point, float(point.alpha @ direction)) for point in known]
        to_known = [point.beta / cosine for point, cosine in cosines if cosine > 0.0]
        if all(cosine < _SAME_DIRECTION for _, cosine in cosines):
            probes.append(min([reach, *to_known]) * direction)
    if probes:
        search.lowest_factor.audit_polylines(search.model.at(np.column_stack(probes)))


def _weak_directions(model: RandomSlope) -> list[Floats]:
    """For each uncertain layer or reinforcement, the unit vector in u that weakens its inputs."""
    shifts = model.joint.shifts()
    inputs = model.joint.transform(np.c_[np.zeros(len(shifts)), shifts])
    directions = []
    for weak_values in weak_inputs(model.slope).values():
        direction = np.zeros(len(shifts))
        for name, weak_value in weak_values.items():
            shifted = np.atleast_2d(inputs[name]).mean(axis=0)  # over the cells of a field
            weakening = (shifted[1:] - shifted[0]) * np.sign(weak_value - shifted[0])
            direction += shifts @ weakening / (np.linalg.norm(weakening) or 1.0)
        if direction.any():
            directions.append(direction / np.linalg.norm(direction))
    return directions
