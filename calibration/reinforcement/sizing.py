"""Size reinforcement by FORM: length for the composite mode, strength or layers for the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from slopecal.calibration.psi.factoring import factored
from slopecal.reliability.reinforced.design_points import design_modes
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lengthened, longest, respaced, strongest
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.modes import ModeSearch
from slopecal.stability.search.minima import CIRCLES

COMPOSITE, INTERNAL = range(2)
MOST_LAYERS = 100
_CLOSE = 0.01  # in beta
_CERTAIN = 9.0  # the beta of a mode that FORM cannot make fail
_FREE_ROUNDS, _ROUNDS = 5, 20


@dataclass(frozen=True)
class Size:
    """A design in whole steps, so that the figures printed are exactly those analysed."""

    length: int
    amount: int


class Sizing:
    """The designs that keep a slope's layout, and their betas. `adjust` says what `amount` is."""

    def __init__(self, slope: Slope, adjust: str, method: str, slices: int | None) -> None:
        self._slope, self._adjust, self._method, self._slices = slope, adjust, method, slices
        width, height = np.ptp(np.array(slope.geometry.profile), axis=0).tolist()
        height = height or longest(slope)
        self._length_step = _step(height)
        self.lengths = max(round(0.05 * height / self._length_step), 1), int(width / _step(height))
        if not strongest(slope):
            raise InputError("is 0; give a first guess to start from", "reinforcement[1].strength")
        if adjust == "strength":
            amount = round(strongest(slope) / _step(strongest(slope)))
            self.amounts = 1, max(round(_ample(slope) / _step(strongest(slope))), amount)
        elif len(slope.reinforcement) > 1 or slope.reinforcement[0].count < 2:
            raise InputError("spacing needs one [[reinforcement]] with a count above 1", "adjust")
        else:
            amount = slope.reinforcement[0].count
            self.amounts = 2, max(MOST_LAYERS, amount)
        length = np.clip(round(longest(slope) / self._length_step), *self.lengths)
        self.first = Size(int(length), amount)
        self.beta = cache(self._beta)

    def slope(self, size: Size) -> Slope:
        slope = lengthened(self._slope, size.length * self._length_step / longest(self._slope))
        if self._adjust == "strength":
            times = size.amount * _step(strongest(slope)) / strongest(slope)
            return slope.replace(
                reinforcement=factored(slope, 1.0, reinforcement=times).reinforcement
            )
        return slope.replace(reinforcement=[respaced(slope.reinforcement[0], size.amount)])

    def _beta(self, size: Size, kind: int) -> float:
        model = RandomSlope(self.slope(size))
        search = ModeSearch(model.sections(self._method, self._slices), CIRCLES)
        wanted = search.kinds[[kind]]
        (mode,) = design_modes(model, search, wanted, search.lowest(model.mean, wanted))
        if mode is None:
            return _CERTAIN
        # An unsettled point on the limit surface will do to steer by: sampling has the last word.
        if mode.point.converged or abs(mode.point.response - 1.0) < 0.01:
            return mode.point.beta
        return _CERTAIN if mode.point.response > 1.0 else -_CERTAIN

    def solve(self, size: Size, composite: float, internal: Callable[[float], float]) -> Size:
        """The least design with a `composite` beta, and the `internal` beta that goes with it.

        Each step moves the other's mode a little, so they alternate. A size at the end of its range
        may fall short.
        """
        for round_ in range(_ROUNDS):
            grow = round_ >= _FREE_ROUNDS  # whole layers can make the two steps cycle
            before, size = size, self._lengthen(size, composite, grow)
            aim = internal(max(self.beta(size, COMPOSITE), composite))
            size = self._strengthen(size, aim, grow)
            if size.amount == before.amount:
                break
        return size

    def _lengthen(self, size: Size, aim: float, grow: bool) -> Size:
        def surplus(length: int) -> float:
            return self.beta(Size(length, size.amount), COMPOSITE) - aim

        low, high = self.lengths
        return Size(least(surplus, size.length, size.length if grow else low, high), size.amount)

    def _strengthen(self, size: Size, aim: float, grow: bool) -> Size:
        def surplus(amount: int) -> float:
            return self.beta(Size(size.length, amount), INTERNAL) - aim

        low, high = self.amounts
        return Size(size.length, least(surplus, size.amount, size.amount if grow else low, high))


def _ample(slope: Slope) -> float:
    """The strength at which the layers hold ten times the section's thrust, were it a liquid."""
    depth = max(y for _, y in slope.geometry.profile) - slope.geometry.floor
    thrust = 0.5 * max(float(layer.unit_weight) for layer in slope.layers) * depth**2
    total = sum(bars.count * float(bars.strength) for bars in slope.reinforcement)
    return 10.0 * thrust * strongest(slope) / total


def _step(value: float) -> float:
    """The power of ten of which `value` is from 300 to 3,000."""
    return 10.0 ** math.floor(math.log10(value) - 2.5)


def least(surplus: Callable[[int], float], n: int, low: int, high: int) -> int:
    """The least n from `low` to `high` at which a rising `surplus` is not negative, or `high`.

    Secants in ln n, kept inside the bracket. A surplus within `_CLOSE` of zero is near enough.
    """
    short, enough, gain, slow, last = low - 1, high + 1, 2.0, 0, None
    while True:
        found = surplus(n)
        if 0.0 <= found <= _CLOSE:
            return n
        width = enough - short
        short, enough = (n, enough) if found < 0.0 else (short, n)
        if enough - short == 1:
            return min(enough, high)
        if last:
            gain = max((found - last[1]) / math.log(n / last[0]), 1e-3)
        last = n, found
        n = round(n * math.exp(np.clip((0.5 * _CLOSE - found) / gain, -0.7, 0.7)))
        slow = slow + 1 if 2 * (enough - short) > width else 0
        if low <= short and enough <= high and (slow > 1 or not short < n < enough):
            n = (short + enough) // 2
        n = min(max(n, short + 1), enough - 1)
