"""Pilots: trial samples, which prepare the search for every sample and then check it.

They come from random streams of their own, so a run's seed does not change its surfaces.

A *mode* here is a side and a deepest layer. A skin whose F hardly varies can supply every pilot
near failure, while a deep mode carries all of pf. So each mode that can fail gets its own pilots.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.kernels.random.box_muller import bulk_normals
from slopecal.reliability.estimators.sampling import generator
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.weak_cases import weak_cases
from slopecal.stability.per_sample.catalogue import NO_MODE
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

# Those miss a rare mode, so further pilots are each pushed along one variable or patch of a field.
_PUSHES = (3.0, 6.0)  # the range of their lengths, in standard deviations
_PUSHED_EACH_WAY = 4
_FEWEST_PUSHED, _MOST_PUSHED = 256, 1024
_ENOUGH_FAILED = 32  # a mode with fewer failed pilots is rare
_ADDED_FOR_A_RARE_MODE = 64

_SHARE_FOR_MODES = 0.25  # of a choice of pilots, is divided equally among the modes that fail
_PILOTS_OF_A_MODE = 4
_EXTREME_SCORE = 4.0
_PATCHES = (4, 2)  # of a field, along x and y
_MOST_WEAK_CASES = 32
_HUGE_FACTOR = 1e9  # stands in for an infinite F


class SolvedPilots(NamedTuple):
    """Some pilots, and what the search found for them.

    Attributes
    ----------
    u : ndarray, shape (dimension, n)
        Their standard normals.
    factor : ndarray
        Each one's F, times the model error.
    mode : ndarray of int
        The mode of its critical surface: see `Catalogue.modes`.
    level : float
        The F below which a pilot has failed.
    """

    u: Floats
    factor: Floats
    mode: Ints
    level: float

    def nearest_first(self, mode: int | None = None) -> Ints:
        """The pilots' indices, or those of one mode's, from the nearest to failure."""
        order = np.argsort(np.abs(self.factor - self.level), kind="stable")
        return order if mode is None else order[self.mode[order] == mode]

    def failing_modes(self, least: int = 1) -> list[int]:
        """The modes in which at least so many of the pilots have failed."""
        modes, counts = np.unique(self.mode[self.factor < self.level], return_counts=True)
        return [int(mode) for mode in modes[counts >= least]]

    def near_failure(self, count: int) -> Floats:
        """The standard normals of so many pilots near failure, with some of each failing mode."""
        modes = self.failing_modes()
        is_promised = np.zeros(len(self.factor), bool)
        for mode in modes:
            share = math.ceil(_SHARE_FOR_MODES * count / len(modes))
            is_promised[self.nearest_first(mode)[:share]] = True
        order = self.nearest_first()
        ranks = np.argsort(~is_promised[order], kind="stable")[:count]
        return self.u[:, order[np.sort(ranks)]]

    def failed_in_each_mode(self) -> Floats:
        """The likeliest few failed pilots of each mode; none if only one mode fails."""
        modes = self.failing_modes()
        failed = np.flatnonzero(self.factor < self.level)
        failed = failed[np.argsort((self.u[:, failed] ** 2).sum(axis=0), kind="stable")]
        chosen = [
            k for mode in modes for k in failed[self.mode[failed] == mode][:_PILOTS_OF_A_MODE]
        ]
        return self.u[:, chosen if len(modes) > 1 else []]

    def with_some_of(self, others: "SolvedPilots", chosen: Sequence[int]) -> "SolvedPilots":
        """These pilots, and then the `chosen` of the `others`."""
        return self._replace(
            u=np.c_[self.u, others.u[:, chosen]],
            factor=np.r_[self.factor, others.factor[chosen]],
            mode=np.r_[self.mode, others.mode[chosen]],
        )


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
        pilots = self.solved(u)
        return self._with_rare_modes(pilots) if many else pilots

    def pushed(self, level: float) -> SolvedPilots:
        """Plain pilots, each with one variable, field or patch far from its mean, solved."""
        joint = self._model.joint
        shifts = joint.shifts(*_PATCHES)
        if joint.grids:
            shifts = np.c_[shifts, joint.shifts()]
        ways = np.c_[shifts, -shifts]
        count = int(np.clip(_PUSHED_EACH_WAY * ways.shape[1], _FEWEST_PUSHED, _MOST_PUSHED))
        pushes = ways[:, np.arange(count) % ways.shape[1]] * self.rng.uniform(*_PUSHES, count)
        return self.solved(self.plain(count) + pushes)._replace(level=level)

    def solved(self, u: Floats) -> SolvedPilots:
        """Solve pilots on the surfaces in use."""
        inputs = self._model.joint.transform(u)
        values, _ = self._model.values(inputs)
        best = self._search.lowest(values)
        factor = np.minimum(self._model.times_model_error(best.factor, inputs), _HUGE_FACTOR)
        level = float(np.sort(factor)[len(factor) // 10]) if self._lower_tail else 1.0
        return SolvedPilots(u, factor, self._search.modes()[best.surface], level)

    def likely_near_failure(self, pilots: SolvedPilots, count: int) -> Floats:
        """The likelier half of the pilots nearest failure, shuffled, as standard normals."""
        nearest = pilots.u[:, pilots.nearest_first()[: 2 * count]]
        by_likelihood = np.argsort((nearest**2).sum(axis=0), kind="stable")
        return nearest[:, self.rng.permutation(by_likelihood[:count])]

    def modes_besides(self, modes: Sequence[int]) -> list[int]:
        """The other modes that the search has surfaces for."""
        return [int(mode) for mode in np.setdiff1d(self._search.modes(), [*modes, NO_MODE])]

    def _with_rare_modes(self, pilots: SolvedPilots) -> SolvedPilots:
        """Add pilots near failure for the modes in which few of these have failed."""
        rare = self.modes_besides(pilots.failing_modes(least=_ENOUGH_FAILED))
        if not rare:
            return pilots
        pushed = self.pushed(pilots.level)
        modes = [mode for mode in pushed.failing_modes() if mode in rare]
        chosen = [k for mode in modes for k in pushed.nearest_first(mode)[:_ADDED_FOR_A_RARE_MODE]]
        return pilots.with_some_of(pushed, chosen)


def extreme_cases(model: RandomSlope) -> Floats:
    """The values with each variable, or patch of a field, low and high; and each layer weak.

    They bring out the ways to fail that are too rare for a random pilot to show.
    """
    shifts = _EXTREME_SCORE * model.joint.shifts(*_PATCHES)
    _, weak_layers = weak_cases(model.parameters, _MOST_WEAK_CASES)
    return np.c_[model.at(np.c_[shifts, -shifts]), weak_layers]
