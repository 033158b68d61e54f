"""The steepest slope, or the greatest height, that passes a check.

psi may depend on the shape. So each round fixes the factors, finds the shape at which the factored
F is 1, and takes that shape's own factors into the next round.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from slopecal.calibration.checks.basis import Basis
from slopecal.calibration.checks.face import Face
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.reshape import reshaped
from slopecal.calibration.checks.result import DesignLimit
from slopecal.calibration.checks.verdict import give_verdict, search
from slopecal.calibration.psi.factoring import Factors
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope

FOUND = "found"
ALL_PASS = "all_pass"
NONE_PASS = "none_pass"
NOT_FOUND = "not_found"

# The angles tried, in degrees. A drawn ground cannot be stretched to or from the vertical.
_FLATTEST = 1.0
_STEEPEST = 90.0
_STEEPEST_DRAWN = 89.0
#: The heights tried lie within this ratio of the slope's own.
_HEIGHT_RATIO = 30.0
#: The ratio between trials, while looking for two on either side of F = 1.
_STEP_RATIO = 1.35
_MOST_ROUNDS = 12
#: The relative change, in F or in the angle or height, at which the rounds have converged.
_TOLERANCE = 1e-3
#: Keeps noise in the search, or in a new psi, from failing the answer.
_MARGIN = 0.2 * _TOLERANCE
#: F is capped, so that a huge or infinite one cannot upset the root finder.
_GREATEST_F = 10.0


class _Outcome(NamedTuple):
    """With FOUND, the angle or height and its own factors. Otherwise a note that says why not."""

    status: str
    note: str = ""
    value: float | None = None
    basis: Basis | None = None


def find_limit(
    slope: Slope, request: Request, basis: Basis, basis_of: Callable[[Slope], Basis]
) -> DesignLimit:
    """Find the limit that `request.solve` names, and check the design there in full.

    `basis` holds the factors of `slope`, and `basis_of` gives those of any other shape.
    """
    trials = _LimitSearch(slope, request, basis_of)
    # Outside the try: a slope that cannot be reshaped at all is an error for the user to mend.
    trials.shape(0.99 * trials.start)
    try:
        outcome = trials.run(basis)
    except InputError as error:
        outcome = _Outcome(NOT_FOUND, f"a trial {trials.variable} could not be checked ({error})")
    check = None
    if outcome.value is not None and outcome.basis is not None:
        check = give_verdict(trials.shape(outcome.value), request, outcome.basis)
    return DesignLimit(request.solve or "", outcome.status, outcome.value, check, outcome.note)


class _LimitSearch:
    """Varies the face's "angle" (degrees) or "height" between `low` and `high`, from `start`."""

    def __init__(self, slope: Slope, request: Request, basis_of: Callable[[Slope], Basis]) -> None:
        self._request = request
        self._basis_of = basis_of
        face = Face.of(slope)
        if request.solve == "slope":
            self.variable = "angle"
            self.start = face.angle
            self.low = _FLATTEST
            self.high = _STEEPEST if slope.geometry.ground is None else _STEEPEST_DRAWN
        else:
            self.variable = "height"
            self.start = face.height
            self.low = face.height / _HEIGHT_RATIO
            self.high = face.height * _HEIGHT_RATIO
        self.shape = functools.cache(lambda value: reshaped(slope, **{self.variable: value}))

    def run(self, basis: Basis) -> _Outcome:
        """The greatest value seen to pass under its own factors, starting from those of `basis`."""
        value = min(max(self.start, self.low), self.high)
        best: _Outcome | None = None
        for _ in range(_MOST_ROUNDS):
            old_value = value
            old_factors = basis.factors
            if old_factors is None:
                break
            value = self._limit_under(old_factors, old_value)
            basis = self._basis_of(self.shape(value))
            if basis.factors is None:
                break
            factored_f = self._factored_f(value, basis.factors)
            if factored_f < 1.0:
                if value <= self.low:
                    note = f"no {self.variable} tried passes, down to {self.low:.4g}"
                    return _Outcome(NONE_PASS, note)
                continue
            if value >= self.high:
                note = f"every {self.variable} tried passes, up to {self.high:.4g}"
                return _Outcome(ALL_PASS, note)
            if best is None or value > (best.value or 0.0):
                best = _Outcome(FOUND, value=value, basis=basis)
            unchanged = basis.factors == old_factors or abs(value / old_value - 1.0) < _TOLERANCE
            if unchanged or factored_f < 1.0 + _TOLERANCE:
                break
        if best:
            return best
        if basis.factors is None:
            return _Outcome(NOT_FOUND, f"no psi exists at {self.variable} {value:.4g}")
        return _Outcome(NOT_FOUND, "psi did not settle")

    def _factored_f(self, value: float, factors: Factors) -> float:
        return search(factors.apply(self.shape(value)), self._request).factor_of_safety or 0.0

    def _limit_under(self, factors: Factors, start: float) -> float:
        """The value that just passes under fixed factors, or an end of the range."""
        root = self._crossing(factors, start)
        if self.low < root < self.high:
            return _round_down(root * (1.0 - _MARGIN))
        return root

    def _crossing(self, factors: Factors, start: float) -> float:
        """The value nearest `start` at which F falls through 1, or the end reached before that."""
        from scipy.optimize import brentq

        @functools.cache
        def excess(value: float) -> float:
            return min(self._factored_f(value, factors), _GREATEST_F) - 1.0 - _MARGIN

        start_passes = excess(start) >= 0.0
        current = start
        while True:
            if start_passes:
                trial = min(current * _STEP_RATIO, self.high)
            else:
                trial = max(current / _STEP_RATIO, self.low)
            if (excess(trial) >= 0.0) != start_passes:
                return float(brentq(excess, current, trial, rtol=0.1 * _TOLERANCE))
            if trial in (self.low, self.high):
                return trial
            current = trial


def _round_down(value: float) -> float:
    """Round down to four figures, so that the number printed is the one that passed."""
    decimals = 3 - math.floor(math.log10(value))
    return round(math.floor(value * 10.0**decimals) / 10.0**decimals, decimals)
