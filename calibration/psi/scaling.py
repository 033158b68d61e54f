"""Find the scale on strength that brings F to 1.

With x = ln(scale) and y = ln(F), y is nearly linear in x. So the secant method, kept within a
bracket by bisection, finds y = 0 in a few steps.
"""

from collections.abc import Callable

import numpy as np

from slopecal.kernels.layout import Floats, Ints

_FARTHEST_X = 12.0  # beyond this, strength is taken not to matter
_LONGEST_STEP = 4.0  # in x
TOLERANCE = 1e-7  # in x
_LEAST_GRADIENT = 1e-3  # of y with x: F must rise with strength for a step to head the right way
_FACTOR_RANGE = (1e-12, 1e12)  # keeps ln(F) finite
_MOST_STEPS = 80
#: The secant method is slow at a kink, as where a friction angle reaches its upper limit. After
#: this many steps, every other step is a bisection.
_SECANT_STEPS = 10


def scale_to_failure(
    factor_at: Callable[[Floats, Ints], Floats], unscaled: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """For each of n cases, the scale on strength that gives F = 1.

    Parameters
    ----------
    factor_at : callable
        ``factor_at(scales, cases)`` gives F of the cases with those indices, each at its scale.
    unscaled : ndarray, shape (n,)
        F of each case at a scale of 1.
    tolerance : float
        The step in ln(scale) at which to stop.

    Returns
    -------
    ndarray, shape (n,)
        Infinite where no strength is enough, 0 where none is needed, and NaN where unsolved.
    """
    scales = np.full(len(unscaled), np.nan)
    active = np.flatnonzero(~np.isnan(unscaled))
    x = np.zeros(len(active))
    y = _log_factor(unscaled[active])
    gradient = np.ones(len(active))
    low = np.full_like(x, -2.0 * _FARTHEST_X)
    high = np.full_like(x, 2.0 * _FARTHEST_X)
    for step_number in range(_MOST_STEPS):
        fails = y < 0.0
        low = np.where(fails, x, low)
        high = np.where(fails, high, x)
        secant = x - (y / gradient).clip(-_LONGEST_STEP, _LONGEST_STEP)
        next_x = _within_bracket(secant, low, high, step_number)

        step = next_x - x
        solved = ~np.isnan(y)
        done = solved & ((np.abs(step) < tolerance) | (np.abs(next_x) > _FARTHEST_X))
        scales[active[done]] = _scale_from_log(next_x)[done]

        unfinished = solved & ~done
        active = active[unfinished]
        if not len(active):
            break
        low, high = low[unfinished], high[unfinished]
        previous_y = y[unfinished]
        x = next_x[unfinished]
        y = _log_factor(factor_at(np.exp(x), active))
        gradient = ((y - previous_y) / step[unfinished]).clip(_LEAST_GRADIENT, None)
    return scales


def scale_at_limit(factor_at: Callable[[float], float], tolerance: float = TOLERANCE) -> float:
    """`scale_to_failure` for one case. `factor_at` gives its F at a scale."""

    def factors_at(scales: Floats, _cases: Ints) -> Floats:
        return np.array([factor_at(float(scales[0]))])

    unscaled = np.array([factor_at(1.0)])
    return float(scale_to_failure(factors_at, unscaled, tolerance)[0])


def _within_bracket(secant: Floats, low: Floats, high: Floats, step_number: int) -> Floats:
    """The next x: the secant method's where it lies in the bracket, and otherwise the midpoint."""
    midpoint = 0.5 * (low + high)
    if step_number > _SECANT_STEPS and step_number % 2 == 1:
        return midpoint
    return np.where((secant >= low) & (secant <= high), secant, midpoint)


def _log_factor(factors: Floats) -> Floats:
    return np.log(factors.clip(*_FACTOR_RANGE))


def _scale_from_log(x: Floats) -> Floats:
    scales = np.exp(x)
    scales[x > _FARTHEST_X] = np.inf
    scales[x < -_FARTHEST_X] = 0.0
    return scales
