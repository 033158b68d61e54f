"""The steepest slope, or the greatest height, that passes a check.

psi may depend on the shape, so each round holds the factors, finds the shape at which the factored
F is 1, and takes that shape's own factors into the next.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

from slopecal.calibration.checks.basis import Basis
from slopecal.calibration.checks.reshape import Face, reshaped
from slopecal.calibration.psi.factoring import Factors
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

_FLATTEST, _REACH, _STEP = 1.0, 30.0, 1.35
_ROUNDS, _SETTLED = 12, 1e-3
FOUND, ALL_PASS, NONE_PASS, NOT_FOUND = "found", "all_pass", "none_pass", "not_found"

#: The factored F of a slope.
Judge = Callable[[Slope, Factors], float]


@dataclass(frozen=True)
class Solved:
    """The outcome. With FOUND, the shape and its own factors; otherwise `note` says what was."""

    status: str
    note: str = ""
    value: float | None = None
    slope: Slope | None = None
    basis: Basis | None = None


def solve_limit(
    slope: Slope, quantity: str, basis: Basis, basis_of: Callable[[Slope], Basis], judge: Judge
) -> Solved:
    """`quantity` is "slope", in degrees, or "height". `basis` holds the factors of `slope`."""
    face, key = Face.of(slope), "angle" if quantity == "slope" else "height"
    value: float = getattr(face, key)
    ends = (value / _REACH, value * _REACH)
    if quantity == "slope":
        ends = (_FLATTEST, 90.0 if slope.geometry.ground is None else 89.0)
    shape = functools.cache(lambda value: reshaped(slope, **{key: value}))
    shape(0.99 * value)  # a slope that cannot be reshaped is the user's to mend
    try:
        return _rounds(shape, min(max(value, ends[0]), ends[1]), ends, key, basis, basis_of, judge)
    except InputError as error:
        return Solved(NOT_FOUND, f"a trial {key} could not be checked ({error})")


def _rounds(
    shape: Callable[[float], Slope],
    value: float,
    ends: tuple[float, float],
    key: str,
    basis: Basis,
    basis_of: Callable[[Slope], Basis],
    judge: Judge,
) -> Solved:
    passed: Solved | None = None
    for _ in range(_ROUNDS):
        if (factors := basis.factors) is None:
            break
        before, root = value, _root(lambda v, f=factors: judge(shape(v), f), value, ends)  # type: ignore[misc]
        value = _round_down(root * (1.0 - 0.2 * _SETTLED)) if ends[0] < root < ends[1] else root
        basis = basis_of(shape(value))
        if basis.factors is None:
            break
        factor = judge(shape(value), basis.factors)
        if value >= ends[1] and factor >= 1.0:
            return Solved(ALL_PASS, f"every {key} tried passes, up to {ends[1]:.4g}")
        if value <= ends[0] and factor < 1.0:
            return Solved(NONE_PASS, f"no {key} tried passes, down to {ends[0]:.4g}")
        if factor >= 1.0 and (passed is None or value > (passed.value or 0.0)):
            passed = Solved(FOUND, "", value, shape(value), basis)
        still = basis.factors == factors or abs(value / before - 1.0) < _SETTLED
        if factor >= 1.0 and (factor < 1.0 + _SETTLED or still):
            break
    why = "psi did not settle" if basis.factors else f"no psi exists at {key} {value:.4g}"
    return passed or Solved(NOT_FOUND, why)


def _root(factor_at: Callable[[float], float], start: float, ends: tuple[float, float]) -> float:
    """The value nearest `start` at which F falls through 1, or the end that is reached first."""
    from scipy.optimize import brentq

    # The small margin keeps noise in the search, or in a new psi, from failing the answer.
    excess = functools.cache(lambda v: min(factor_at(v), 10.0) - 1.0 - 0.2 * _SETTLED)
    passes, here = excess(start) >= 0.0, start
    while True:
        there = min(here * _STEP, ends[1]) if passes else max(here / _STEP, ends[0])
        if (excess(there) >= 0.0) != passes:
            return float(brentq(excess, here, there, rtol=0.1 * _SETTLED))
        if there in ends:
            return there
        here = there


def _round_down(value: float) -> float:
    """To four figures, so that the number printed is the one that passed."""
    digits = 3 - math.floor(math.log10(value))
    return round(math.floor(value * 10.0**digits) / 10.0**digits, digits)
