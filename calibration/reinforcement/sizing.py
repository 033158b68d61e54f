"""Size reinforcement by FORM: length for the composite mode, strength or layers for the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from slopecal.calibration.psi.factoring import factored
from slopecal.reliability.reinforced.design_points import design_modes
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lengthened, longest, respaced, strongest
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.modes import ModeSearch
from slopecal.stability.search.minima import CIRCLES

#: The kinds of failure mode, as rows of `ModeSearch.kinds`.
COMPOSITE = 0
INTERNAL = 1

MOST_LAYERS = 100
#: The shortest length tried, over the slope's height.
_SHORTEST_LENGTH_RATIO = 0.05
#: The beta given to a mode that FORM cannot make fail.
_CERTAIN_BETA = 9.0
#: A point with F this near 1 lies on the limit surface.
_F_TOLERANCE = 0.01
#: A beta this little above its aim is near enough.
_BETA_TOLERANCE = 0.01
_MOST_ROUNDS = 20
#: After this many rounds a size may only grow, since whole layers can make the rounds cycle.
_FREE_ROUNDS = 5

# The secant steps of `least`, in d(beta) / d(ln n) and in ln n. A step at most doubles n.
_FIRST_GRADIENT = 2.0
_LEAST_GRADIENT = 1e-3
_LONGEST_LOG_STEP = 0.7


class Betas(NamedTuple):
    """The reliability index of the composite mode, and that of the internal modes."""

    composite: float
    internal: float


@dataclass(frozen=True)
class Size:
    """A design in whole steps, so that the figures printed are exactly those analysed.

    `amount` counts steps of strength or, where the spacing is adjusted, layers.
    """

    length: int
    amount: int


class Sizing:
    """The designs that keep a slope's layout of reinforcement, and their betas by FORM.

    They run from the size `smallest` to `largest`. `first_guess` is the slope's own.
    """

    def __init__(self, slope: Slope, adjust: str, method: str, slices: int | None) -> None:
        self._slope = slope
        self._adjust = adjust
        self._method = method
        self._slices = slices
        width, height = np.ptp(np.array(slope.geometry.profile), axis=0).tolist()
        height = height or longest(slope)
        self._length_step = _round_step(height)
        least_length = max(round(_SHORTEST_LENGTH_RATIO * height / self._length_step), 1)
        most_length = int(width / self._length_step)
        length = np.clip(round(longest(slope) / self._length_step), least_length, most_length)
        least_amount, amount, most_amount = _amounts(slope, adjust)
        self.smallest = Size(least_length, least_amount)
        self.first_guess = Size(int(length), amount)
        self.largest = Size(most_length, most_amount)
        self.beta = cache(self._beta)

    def slope(self, size: Size) -> Slope:
        """The slope with reinforcement of this size."""
        slope = lengthened(self._slope, size.length * self._length_step / longest(self._slope))
        if self._adjust == "spacing":
            return slope.replace(reinforcement=[respaced(slope.reinforcement[0], size.amount)])
        ratio = size.amount * _round_step(strongest(slope)) / strongest(slope)
        return slope.replace(reinforcement=factored(slope, 1.0, reinforcement=ratio).reinforcement)

    def solve(
        self, size: Size, composite_aim: float, internal_aim: Callable[[float], float]
    ) -> Size:
        """The least design that meets both aims, starting from `size`.

        `internal_aim` takes the composite mode's beta. Length and amount each move the other's
        mode a little, so they are sized in turn. A size at the top of its range may fall short.
        """
        for round_number in range(_MOST_ROUNDS):
            previous = size
            floor = self.smallest if round_number < _FREE_ROUNDS else size
            size = self._with_least_length(size, composite_aim, floor.length)
            aim = internal_aim(max(self.beta(size, COMPOSITE), composite_aim))
            size = self._with_least_amount(size, aim, floor.amount)
            if size.amount == previous.amount:
                break
        return size

    def _with_least_length(self, size: Size, aim: float, floor: int) -> Size:
        def surplus(length: int) -> float:
            return self.beta(Size(length, size.amount), COMPOSITE) - aim

        return Size(least(surplus, size.length, floor, self.largest.length), size.amount)

    def _with_least_amount(self, size: Size, aim: float, floor: int) -> Size:
        def surplus(amount: int) -> float:
            return self.beta(Size(size.length, amount), INTERNAL) - aim

        return Size(size.length, least(surplus, size.amount, floor, self.largest.amount))

    def _beta(self, size: Size, kind: int) -> float:
        """FORM's beta for the COMPOSITE mode, or for the likeliest INTERNAL one."""
        model = RandomSlope(self.slope(size))
        search = ModeSearch(model.sections(self._method, self._slices), CIRCLES)
        wanted = search.kinds[[kind]]
        (mode,) = design_modes(model, search, wanted, search.lowest(model.mean, wanted))
        if mode is None:
            return _CERTAIN_BETA
        point = mode.point
        # An unconverged point on the limit surface is good enough, since sampling checks it.
        if point.converged or abs(point.response - 1.0) < _F_TOLERANCE:
            return point.beta
        return _CERTAIN_BETA if point.response > 1.0 else -_CERTAIN_BETA


def _amounts(slope: Slope, adjust: str) -> tuple[int, int, int]:
    """The least `Size.amount` to try, the slope's own, and the greatest."""
    if not strongest(slope):
        raise InputError("is 0; give a first guess to start from", "reinforcement[1].strength")
    if adjust == "strength":
        step = _round_step(strongest(slope))
        own = round(strongest(slope) / step)
        return 1, own, max(round(_ample_strength(slope) / step), own)
    own = slope.reinforcement[0].count
    if len(slope.reinforcement) > 1 or own < 2:
        raise InputError("spacing needs one [[reinforcement]] with a count above 1", "adjust")
    return 2, own, max(MOST_LAYERS, own)


def _ample_strength(slope: Slope) -> float:
    """The strength at which the layers carry ten times the section's thrust, were it a liquid."""
    depth = max(y for _, y in slope.geometry.profile) - slope.geometry.floor
    thrust = 0.5 * max(float(layer.unit_weight) for layer in slope.layers) * depth**2
    total_strength = sum(bars.count * float(bars.strength) for bars in slope.reinforcement)
    return 10.0 * thrust * strongest(slope) / total_strength


def _round_step(value: float) -> float:
    """The power of ten that divides `value` into about 300 to 3,000 steps."""
    return 10.0 ** math.floor(math.log10(value) - 2.5)


def least(surplus_at: Callable[[int], float], n: int, low: int, high: int) -> int:
    """The least whole number from `low` to `high` at which a rising surplus is not negative.

    Returns `high` if there is none. Each trial costs a FORM analysis, so the search takes secant
    steps in ln n from the first guess `n`, and bisects only where they fail to close in.
    """
    too_small = low - 1
    enough = high + 1
    gradient = _FIRST_GRADIENT
    slow_steps = 0
    previous: tuple[int, float] | None = None
    while True:
        surplus = surplus_at(n)
        if 0.0 <= surplus <= _BETA_TOLERANCE:
            return n
        old_width = enough - too_small
        if surplus < 0.0:
            too_small = n
        else:
            enough = n
        width = enough - too_small
        if width == 1:
            return min(enough, high)

        if previous:
            previous_n, previous_surplus = previous
            gradient = max((surplus - previous_surplus) / math.log(n / previous_n), _LEAST_GRADIENT)
        previous = (n, surplus)
        log_step = (0.5 * _BETA_TOLERANCE - surplus) / gradient
        n = round(n * math.exp(np.clip(log_step, -_LONGEST_LOG_STEP, _LONGEST_LOG_STEP)))

        slow_steps = slow_steps + 1 if 2 * width > old_width else 0
        is_bracketed = low <= too_small and enough <= high
        if is_bracketed and (slow_steps > 1 or not too_small < n < enough):
            n = (too_small + enough) // 2
        n = min(max(n, too_small + 1), enough - 1)
