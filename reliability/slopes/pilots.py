"""Pilots: trial samples, which prepare the search for every sample and then check it.

They come from random streams of their own, so a run's seed does not change its surfaces.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.random.box_muller import bulk_normals
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.weak_cases import weak_cases
from slopecal.stability.per_sample.lowest_factor import LowestFactor

# The numbers of the streams: beyond that of any chunk of a run's samples.
POOL_STREAM, NARROWING_STREAM, CASCADE_STREAM, REFINING_STREAM = range(2**32, 2**32 + 4)

# Pilots are drawn with a wider spread than the inputs have, so that some come near failure.
_PILOTS = 4096
_SPREADS = (1.0, 1.6, 2.5)
# In many dimensions, as with a field, a pilot costs more and a wide one is far too unlikely.
_MANY_DIMENSIONS = 50
_FIELD_PILOTS = 1024
_FIELD_SPREADS = (1.0, 1.2)

_PILOTS_OF_A_MODE = 4
_EXTREME_SCORE = 4.0
_PATCHES = (4, 2)  # of a field, along x and y
_MOST_WEAK_CASES = 32
_HUGE_FACTOR = 1e9  # stands in for an infinite F


class SolvedPilots(NamedTuple):
    """Samples as standard normals, each one's F less that of failure, and its surface's number."""

    u: Floats
    margin: Floats
    surface: Ints

    def nearest(self, count: int) -> Floats:
        """The standard normals of those nearest to failure, nearest first."""
        return self.u[:, np.argsort(np.abs(self.margin), kind="stable")[:count]]


class Pilots:
    """One stream of pilots for a slope and its search.

    With `lower_tail`, "failure" is the lowest tenth of the pilots' F, and otherwise F = 1.
    """

    def __init__(
        self, model: RandomSlope, search: LowestFactor, lower_tail: bool, stream: int
    ) -> None:
        self._model = model
        self._search = search
        self._lower_tail = lower_tail
        self.rng = generator(0, stream)

    def plain(self, count: int) -> Floats:
        """Standard normals, as a run's own samples are."""
        shape = (self._model.joint.dimension, count)
        if self._model.joint.grids:
            return bulk_normals(self.rng, shape)
        return self.rng.standard_normal(shape)

    def wide(self, most: int = _PILOTS) -> SolvedPilots:
        """Pilots of several spreads, solved."""
        many = self._model.joint.dimension > _MANY_DIMENSIONS
        count = min(_FIELD_PILOTS if many else _PILOTS, most)
        u = self.plain(count)
        u *= self.rng.choice(_FIELD_SPREADS if many else _SPREADS, count)
        return self.solved(u)

    def solved(self, u: Floats) -> SolvedPilots:
        """Solve pilots on the surfaces in use."""
        inputs = self._model.joint.transform(u)
        values, _ = self._model.values(inputs)
        best = self._search.lowest(values)
        factor = self._model.times_model_error(best.factor, inputs)
        level = np.sort(factor)[len(factor) // 10] if self._lower_tail else 1.0
        return SolvedPilots(u, np.minimum(factor, _HUGE_FACTOR) - level, best.surface)

    def likely_near_failure(self, pilots: SolvedPilots, count: int) -> Floats:
        """The likelier half of the pilots nearest failure, shuffled, as standard normals."""
        nearest = pilots.nearest(2 * count)
        by_likelihood = np.argsort((nearest**2).sum(axis=0), kind="stable")
        return nearest[:, self.rng.permutation(by_likelihood[:count])]

    def failed_in_each_mode(self, pilots: SolvedPilots) -> Floats:
        """The likeliest failed pilots for each side and each deepest layer; none if all are alike.

        A skin whose F hardly varies can supply every pilot near failure, and leave a deep mode with
        only the grid's circles.
        """
        failed = np.flatnonzero((pilots.margin < 0.0) & (pilots.surface >= 0))
        failed = failed[np.argsort((pilots.u[:, failed] ** 2).sum(axis=0), kind="stable")]
        mode_of = {
            k: (self._search.minimum(k).section.side, self._search.deepest_layer(k))
            for k in np.unique(pilots.surface[failed]).tolist()
        }
        by_mode = defaultdict(list)
        for pilot in failed.tolist():
            by_mode[mode_of[pilots.surface[pilot]]].append(pilot)
        chosen = [pilot for own in by_mode.values() for pilot in own[:_PILOTS_OF_A_MODE]]
        return pilots.u[:, chosen if len(by_mode) > 1 else []]


def extreme_cases(model: RandomSlope) -> Floats:
    """The values with each variable, or patch of a field, low and high; and each layer weak.

    They bring out the ways to fail that are too rare for a random pilot to show.
    """
    shifts = _EXTREME_SCORE * model.joint.shifts(*_PATCHES)
    _, weak_layers = weak_cases(model.parameters, _MOST_WEAK_CASES)
    return np.c_[model.at(np.c_[shifts, -shifts]), weak_layers]
