"""The F at which a body collapses on one mesh, and its derivatives."""

import enum
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.continuum.body import Loading, Space
from slopecal.stability.continuum.iteration import Iteration
from slopecal.stability.continuum.plane import POINTS

LOWEST_FACTOR, HIGHEST_FACTOR = 0.01, 1000.0
MOST_STEPS = 2000
TOLERANCE = 1e-3  # of F

_STEPS_IN_ROUND = 20  # F is held for a round, since it oscillates if it follows every step
_ROUNDS_SETTLED = 3  # whose estimates of F must agree
_MOST_ROUNDS_AT_PENALTY = 10
_DAMPING = 0.7
_LARGEST_CHANGE = 0.5  # of F in a round
_MISFIT = 10.0  # times the tolerance: the error in F is of the second order in the misfits
_OVERLOADED_STEPS = 40


class Outcome(enum.Enum):
    """How a search for F ended."""

    CONVERGED = enum.auto()
    UNCONVERGED = enum.auto()
    FALLS = enum.auto()  # F is below `LOWEST_FACTOR`
    STANDS = enum.auto()  # F is above `HIGHEST_FACTOR`


class Start(NamedTuple):
    """A guess at a collapse: F, and the stress and the strain rate at each point."""

    factor: float
    stress: Floats
    rate: Floats


@dataclass(frozen=True, eq=False)
class Limit:
    """A body at collapse. The size of its velocity is arbitrary. `Iteration` explains the rest."""

    outcome: Outcome
    factor: float
    steps: int
    stress: Floats
    rate: Floats
    velocity: Floats
    shear: Floats
    pressure: Floats
    dissipation: Floats

    @property
    def start(self) -> Start:
        """This collapse as the guess for another on the same mesh."""
        return Start(self.factor, self.stress, self.rate)


def first_guess(space: Space, loading: Loading) -> Start:
    """A stress that balances the loads, and the shear that it would cause in a viscous soil."""
    penalty = np.repeat(np.sqrt(space.section.mesh.areas), POINTS)
    gradient = space.gradient(space.solver(penalty)(loading.forces))
    strain = 0.5 * (gradient + gradient.transpose(1, 0, 2))
    mean = np.eye(space.dimensions)[..., None] * np.trace(strain) / space.dimensions
    return Start(1.0, np.repeat(penalty, space.planes) * strain, strain - mean)


def find_limit(
    space: Space, loading: Loading, start: Start | None = None, tolerance: float = TOLERANCE
) -> Limit:
    """Find F, to a share `tolerance` of itself.

    After each round of steps, F moves towards the value at which the present mechanism would
    dissipate just the work of the loads. The penalty is renewed after rounds 2, 4, 8 and so on.
    """
    factor, stress, rate = start or first_guess(space, loading)
    if not rate.any():  # there is no load at all
        return _at_rest(space, loading, stress)
    estimates: list[float] = []
    iteration = None
    rounds_left = 0
    for rounds in range(1, MOST_STEPS // _STEPS_IN_ROUND + 1):
        if iteration is None or not rounds_left:
            iteration = Iteration(space, loading, factor, stress, rate)
            rounds_left = min(max(len(estimates), 2), _MOST_ROUNDS_AT_PENALTY)
        rounds_left -= 1
        change = _round_of_steps(iteration)
        if change is None:  # F is far too low to keep the mechanism moving
            factor *= 1.0 + _LARGEST_CHANGE
            iteration = None
            if factor > HIGHEST_FACTOR:
                return _at_rest(space, loading, stress)
            continue
        estimates.append(factor * math.exp(change))
        stress, rate = iteration.stress.copy(), iteration.rate
        moving = iteration
        if estimates[-1] > HIGHEST_FACTOR:
            return _at_rest(space, loading, stress)
        if estimates[-1] < LOWEST_FACTOR:
            return _limit(iteration, Outcome.FALLS, LOWEST_FACTOR, rounds)
        if _has_settled(iteration, estimates, tolerance):
            return _limit(iteration, Outcome.CONVERGED, estimates[-1], rounds)
        factor *= math.exp(_DAMPING * change)
        iteration.reduce_by(factor)
    return _limit(moving, Outcome.UNCONVERGED, estimates[-1], rounds)


def _round_of_steps(iteration: Iteration) -> float | None:
    """The change in ln F that a round of steps calls for, or None if the soil stops."""
    surpluses = []
    for _ in range(_STEPS_IN_ROUND):
        surplus = iteration.step()
        if surplus is None:
            return None
        surpluses.append(surplus)
    surplus = float(np.mean(surpluses[_STEPS_IN_ROUND // 2 :]))
    loss = float(iteration.dissipation @ (iteration.factor / iteration.divisor) ** 2)  # -dD / dlnF
    share = surplus / loss if abs(surplus) < loss else math.copysign(1.0, surplus)
    # With no friction the dissipation goes as 1 / F, and this is exact.
    return -math.log(1.0 - np.clip(share, -_LARGEST_CHANGE, _LARGEST_CHANGE))


def _has_settled(iteration: Iteration, estimates: list[float], tolerance: float) -> bool:
    recent = [*estimates[-_ROUNDS_SETTLED:], iteration.factor]
    if len(estimates) < _ROUNDS_SETTLED or np.ptp(recent) > tolerance * iteration.factor:
        return False
    return max(iteration.misfits()) < _MISFIT * tolerance


def _limit(iteration: Iteration, outcome: Outcome, factor: float, rounds: int) -> Limit:
    return Limit(
        outcome=outcome,
        factor=factor,
        steps=rounds * _STEPS_IN_ROUND,
        stress=iteration.stress,
        rate=iteration.rate,
        velocity=iteration.velocity,
        shear=iteration.shear,
        pressure=iteration.pressure,
        dissipation=iteration.dissipation,
    )


def _at_rest(space: Space, loading: Loading, stress: Floats) -> Limit:
    nothing = np.zeros(len(space.volumes))
    rate, velocity = np.zeros_like(stress), np.zeros_like(loading.forces)
    return Limit(Outcome.STANDS, HIGHEST_FACTOR, 0, stress, rate, velocity, *[nothing] * 3)


def overloaded(space: Space, loading: Loading, limit: Limit, margin: float) -> Floats:
    """The dissipation when F is too high by a share `margin`, soon after a start from rest.

    Every mechanism whose own F is within that margin moves, and not only the weakest.
    """
    any_rate = np.ones_like(limit.rate) / np.repeat(
        np.sqrt(space.section.mesh.areas), POINTS * space.planes
    )
    iteration = Iteration(space, loading, limit.factor * (1.0 + margin), limit.stress, any_rate)
    iteration.stop()
    for _ in range(_OVERLOADED_STEPS):
        iteration.step(rescale=False)
    return iteration.dissipation


def derivatives(space: Space, loading: Loading, limit: Limit) -> Loading:
    """The derivatives of F by each part of the `loading`.

    At collapse the dissipation equals the loads' work, and the difference is stationary in the
    mechanism. So a change in any input is balanced by a change in F on the same mechanism.
    """
    divisor = np.hypot(limit.factor, loading.tan_phi)
    loss = limit.dissipation @ (limit.factor / divisor**2)  # -dD / dF
    by_cohesion = space.volumes * limit.shear / divisor / loss
    by_tan_phi = by_cohesion * limit.pressure
    by_tan_phi -= limit.dissipation * loading.tan_phi / divisor**2 / loss
    return Loading(by_cohesion, by_tan_phi, -limit.velocity / loss)
