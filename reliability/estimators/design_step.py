"""One step of the search for a design point: where tangent planes lead, and how far to go."""

from typing import NamedTuple

import numpy as np

from slopecal.reliability.estimators.margin import DIFFERENCE_STEP, Margin, Plane

#: In u. A tangent plane says little about the surface farther off than this.
_LONGEST_STEP = 4.0
#: The shares of a step that the line search tries, all in one batch: 1, 1/2, 1/4, ...
_STEP_FRACTIONS = 0.5 ** np.arange(12)
#: Differences taken this far past a kink see only its far face.
_CLEAR_OF_KINK = 4 * DIFFERENCE_STEP
#: 1 / (1 + distance^2) below this means that no point within reach satisfies all the planes.
_LEAST_CLOSENESS = 1e-5
_SOLVER_ITERATIONS_A_PLANE = 100


class Target(NamedTuple):
    """The point `u` that some planes lead to, and the sum of their Lagrange multipliers there."""

    u: np.ndarray
    multiplier: float


class Step(NamedTuple):
    """The outcome of a line search.

    Attributes
    ----------
    u : ndarray
        The point reached. It is the starting point if no step was an improvement.
    g : float
        The margin there.
    rejected : ndarray or None
        A point farther along that was no improvement. None if the whole step was taken.
    """

    u: np.ndarray
    g: float
    rejected: np.ndarray | None


def target_of(planes: list[Plane]) -> Target:
    """The point nearest the origin at which every plane is <= 0.

    If the planes contradict each other, only the last, which is the newest, is used.
    """
    if len(planes) > 1:
        target = _target_of_several(planes)
        if target is not None:
            return target
    # The step of Hasofer and Lind (1974) and Rackwitz and Fiessler (1978).
    newest = planes[-1]
    multiplier = max(newest.offset, 0.0) / newest.slope**2
    return Target(-multiplier * newest.gradient, multiplier)


def _target_of_several(planes: list[Plane]) -> Target | None:
    """Least-distance programming, by non-negative least squares (Lawson and Hanson 1974)."""
    from scipy.optimize import nnls

    slopes = np.array([plane.slope for plane in planes])
    system = np.array([[*-plane.gradient, plane.offset] for plane in planes]).T / slopes
    right_side = np.zeros(len(system))
    right_side[-1] = 1.0
    try:
        weights, _ = nnls(system, right_side, maxiter=_SOLVER_ITERATIONS_A_PLANE * len(planes))
    except RuntimeError:
        return None
    residual = system @ weights - right_side
    closeness = -residual[-1]  # 1 / (1 + distance^2)
    if closeness > _LEAST_CLOSENESS:
        return Target(residual[:-1] / closeness, float((weights / slopes).sum() / closeness))
    return None


def line_search(margin: Margin, u: np.ndarray, g: float, planes: list[Plane]) -> Step:
    """The longest step from `u`, where the margin is `g`, toward the planes' target that helps.

    A step helps if it lowers the merit |u|^2 / 2 + penalty max(g, 0). Compare Zhang and Der
    Kiureghian (1995).
    """
    target = target_of(planes)
    penalty = 2 * max(target.multiplier, float(np.linalg.norm(u)) / planes[-1].slope)
    distance = max(float(np.linalg.norm(target.u - u)), 1e-300)  # never 0, to divide by
    whole_step = (target.u - u) * min(1.0, _LONGEST_STEP / distance)
    trials = u[:, None] + whole_step[:, None] * _STEP_FRACTIONS
    trial_g = margin.at_each(trials)

    merit = u @ u / 2 + penalty * max(g, 0)
    trial_merits = (trials**2).sum(axis=0) / 2 + penalty * np.maximum(trial_g, 0)
    helps = np.isfinite(trial_g) & (trial_merits < merit)
    if helps[0]:
        return Step(trials[:, 0], float(trial_g[0]), rejected=None)

    # The rejected point must be clear of any kink that stopped the step, to show its far face.
    clear_trials = int(np.sum(distance * _STEP_FRACTIONS > _CLEAR_OF_KINK))
    shortest_clear = max(clear_trials - 1, 0)
    if not helps.any():
        return Step(u, g, rejected=trials[:, shortest_clear])
    taken = int(helps.argmax())
    rejected = trials[:, min(taken - 1, shortest_clear)]
    return Step(trials[:, taken], float(trial_g[taken]), rejected)
