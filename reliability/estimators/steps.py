"""The design point of a function that moves in steps, and may step straight past its limit.

No point then has g = 0, and the usual search stalls at the step. But the failure boundary is still
there: it is where g changes sign.
"""

import numpy as np

from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.estimators.margin import DIFFERENCE_STEP, Margin, Plane
from slopecal.reliability.estimators.rays import RAY_LENGTH

#: Steps make the failure boundary a saw's edge. A tooth may reach this far past a design point.
TOOTH_DEPTH = 0.1

_MOST_TURNS = 6
_POINTS_ON_A_RAY = 64
_NARROWINGS = 3  # each divides the bracket by the number of points
_CLEAR_OF_THE_STEP = 10 * DIFFERENCE_STEP


class SteppedLimitState(LimitState):
    """A limit state whose function is smooth only between steps."""


def nearest_change_of_sign(margin: Margin, near: np.ndarray) -> tuple[np.ndarray, Plane] | None:
    """The nearest point found at which g changes sign, and the tangent plane just short of it.

    The first ray from the origin runs through `near`, and each later one down the gradient at the
    last crossing. Past a step, the gradient may have nothing to do with where that step lies.
    """
    crossings = []
    direction = near
    for _ in range(_MOST_TURNS):
        direction = direction / (np.linalg.norm(direction) or 1.0)
        distance = _first_crossing(margin, direction)
        if distance is None:
            break
        tangents = margin.tangents((distance - _CLEAR_OF_THE_STEP) * direction)
        if not tangents:
            break
        crossings.append((distance * direction, tangents[-1]))
        direction = -tangents[-1].gradient
    return min(crossings, key=lambda crossing: float(np.linalg.norm(crossing[0])), default=None)


def _first_crossing(margin: Margin, direction: np.ndarray) -> float | None:
    """How far along a ray g first turns negative; None if it does not."""
    low, high = 0.0, RAY_LENGTH
    for _ in range(_NARROWINGS):
        radii = np.linspace(low, high, _POINTS_ON_A_RAY + 1)
        is_beyond = margin.at_each(np.outer(direction, radii[1:])) < 0.0
        if not is_beyond.any():
            return None
        low, high = radii[is_beyond.argmax() :][:2]
    return float(high)
