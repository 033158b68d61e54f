"""The levels at which a slope is sliced when a water level is random.

Every load is a piecewise smooth function of the rise r. It is found at some levels, and taken as
straight between them and beyond the last. About the level m of a deterministic analysis,

    load(r) = load(m) + slope (r - m) + sum[ bend_j hinge_j(r) ],

with a *hinge* at each inner level r_j: max(r - r_j, 0) above m, and max(r_j - r, 0) otherwise.
These terms are load rows, so the solvers treat a random level as they do a random weight. Most of
a slice's bends are zero, and cost the kernels nothing.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from slopecal.kernels.layout import Floats, X, Y
from slopecal.stability.model.lines import level_at
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.water import RISE

_STEPS_PER_HEIGHT = 20  # of the slope; the error in F goes as the square of the step
_MOST_STEPS = 32
_LEAST_HEIGHT = 0.05  # of the soil's thickness, which stands in for the height of level ground
# As standard normal scores: the range that is stepped evenly, and the levels in the tails.
_EVEN_RANGE = (-4.5, 5.0)
_TAILS = (-8.0, -6.0, 5.5, 6.0, 7.0, 8.0)
_MOST_FLOODINGS = 3
_NEAREST_TO_EXACT = 0.4  # of a step: an even level gives way to one that must be met exactly
_SAME_LEVEL = 0.02  # of a step
_ROUNDING = 1e-10  # of a load


@dataclass(frozen=True, eq=False)
class Levels:
    """The values of one random input at which the slope is sliced.

    Attributes
    ----------
    name : str
        The input: a rise, or a layer's `max_suction`, which caps a head as a level does.
    values : ndarray
        The levels, rising.
    middle : int
        Which of them is m. It is never the last.
    """

    name: str
    values: Floats
    middle: int

    @classmethod
    def through(cls, name: str, middle: float, others: Floats) -> Self:
        values = np.unique(np.r_[middle, others])
        if values[-1] == middle:
            values = np.r_[values, middle + (np.ptp(values) or 1.0)]
        return cls(name, values, int(np.searchsorted(values, middle)))

    @property
    def term_names(self) -> list[str]:
        """The names of r - m, and then of the hinges."""
        return [f"{self.name}.term{number}" for number in range(len(self.values) - 1)]

    def terms(self, samples: Floats | float) -> dict[str, Floats]:
        """r - m and the hinges, for some samples of r."""
        terms = [np.asarray(samples - self.values[self.middle])]
        for number, level in enumerate(self.values[1:-1], 1):
            past = samples - level if number > self.middle else level - samples
            terms.append(np.maximum(past, 0.0))
        return dict(zip(self.term_names, terms, strict=True))

    def coefficients(self, loads: Floats) -> Floats:
        """The slope and the bends, from loads whose first axis runs over the levels."""
        steps = np.diff(self.values)
        slopes = np.diff(loads, axis=0) / steps.reshape(-1, *[1] * (loads.ndim - 1))
        coefficients = np.concatenate([slopes[[self.middle]], np.diff(slopes, axis=0)])
        noise = _ROUNDING * np.maximum(abs(loads[0]), abs(loads[-1])) / steps.min()
        coefficients[abs(coefficients) <= noise] = 0.0
        return coefficients


def choose_levels(slope: Slope, name: str, variable: Any) -> Levels:
    """Levels that cover all of a random variable's distribution, closely where it has weight."""
    low, high = variable.from_normal(np.array(_EVEN_RANGE))
    step = max(fine_step(slope, name), (high - low) / _MOST_STEPS)
    even = np.linspace(low, high, max(math.ceil((high - low) / step), 2) + 1)
    step = min(step, even[1] - even[0])
    tails = variable.from_normal(np.array(_TAILS))
    tails = tails[np.isfinite(tails)]

    levels = [float(variable)]
    floodings = _floodings(slope, step, low, high) if name == RISE else []
    for candidates, least_gap in (
        ([tails.min(initial=low), tails.max(initial=high), *floodings], _SAME_LEVEL),
        (even, _NEAREST_TO_EXACT),
        (tails, 1.0),
    ):
        for level in candidates:
            if np.abs(np.subtract(levels, level)).min() > least_gap * step:
                levels.append(level)
    return Levels.through(name, levels[0], np.array(levels))


def fine_step(slope: Slope, name: str) -> float:
    """The step between levels that is wanted, in the input's own unit."""
    ground = np.array(slope.geometry.profile)[:, Y]
    height = max(np.ptp(ground), _LEAST_HEIGHT * (ground.max() - slope.geometry.floor))
    per_head = slope.water_unit_weight if name.endswith("max_suction") else 1.0
    return float(per_head * height / _STEPS_PER_HEIGHT)


def even_step(slope: Slope, name: str, variable: Any) -> float:
    """The widest step that `choose_levels` may take between its even levels."""
    width = float(np.ptp(variable.from_normal(np.array(_EVEN_RANGE))))
    return max(fine_step(slope, name), width / _MOST_STEPS)


def _floodings(slope: Slope, step: float, low: float, high: float) -> list[float]:
    """The rises, in a range, at which the widest stretches of ground go under all at once.

    The loads of many slices bend there together, so a level must fall on each.
    """
    ground = np.array(slope.geometry.profile)
    line = np.array(slope.water.piezometric_line)
    x = np.unique(np.r_[ground[:, X], line[:, X]])
    left = level_at(ground, x[:-1], "right") - level_at(line, x[:-1], "right")
    right = level_at(ground, x[1:], "left") - level_at(line, x[1:], "left")
    rise = 0.5 * (left + right)
    at_once = (abs(right - left) < step) & (rise > low) & (rise < high)
    widths: dict[float, float] = {}
    for level, width in zip(rise[at_once].round(9), np.diff(x)[at_once], strict=True):
        widths[level] = widths.get(level, 0.0) + width
    return sorted(widths, key=lambda level: -widths[level])[:_MOST_FLOODINGS]
