"""The part of linear forms that a random water level adds. `model.water_levels` has the method."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from slopecal.kernels.layout import FIXED_LOADS, Floats
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.water import RISE, rises, with_rise
from slopecal.stability.model.water_levels import Levels

State = TypeVar("State")


def at_levels(parameters: Parameters, levels: Mapping[str, float]) -> Parameters:
    """The parameters with some levels fixed, the others at their means, and no rows for any.

    A level that the slope does not have is passed over, as the rise is after a drawdown.
    """
    fixed = copy.copy(parameters)
    levels = {name: level for name, level in levels.items() if name in parameters.means}
    water = parameters.slope.water
    for name in levels.keys() & rises(water):
        water = with_rise(water, name, levels[name])
    fixed.slope = parameters.slope.model_copy(update={"water": water})
    fixed.means = parameters.means | levels
    fixed.products = parameters.products[: parameters.water.at_one_level]
    return fixed


def has_random_level(parameters: Parameters) -> bool:
    """Whether there are load rows for `RisingWater` to fill."""
    return len(parameters.products) > parameters.water.at_one_level


class RisingWater(Generic[State]):
    """A slope at every level of its random rises. `prepare` makes what is kept of each."""

    def __init__(self, parameters: Parameters, prepare: Callable[[Parameters], State]) -> None:
        self._rows = parameters.water
        self._row_of = {product: row for row, product in enumerate(parameters.products)}

        def states(levels: Levels, others: Mapping[str, float]) -> list[State]:
            each = [{levels.name: float(level), **others} for level in levels.values]
            return [prepare(at_levels(parameters, fixed)) for fixed in each]

        self._states = {levels.name: states(levels, {}) for levels in self._rows.levels}
        self._with_head_lifted = {
            head.name: states(self._rows.levels_of(RISE), {head.name: head.values[head.middle + 1]})
            for head in self._rows.crossed
        }

    def complete(
        self, forms: Sequence[Floats], forms_in: Callable[[State], Sequence[Floats]]
    ) -> None:
        """Fill in the levels' rows of some arrays of linear forms, whose last axis is the row.

        `forms_in` gives the same arrays for one state.
        """

        def over(states: list[State], rows: list[int]) -> list[Floats]:
            """For each array, some of its rows in each state."""
            each = [[array[..., rows] for array in forms_in(state)] for state in states]
            return [np.stack(arrays) for arrays in zip(*each, strict=True)]

        for levels in self._rows.levels:
            moved = self._rows.moved[levels.name]
            loads = over(self._states[levels.name], moved)
            self._store(forms, levels, loads, [self._rows.products[row] for row in moved])

            # Between the water table and a reference line, the share of that line's head depends on
            # where the water table is. So the gain for a unit of the head is interpolated too.
            for head in self._rows.crossed if levels.name == RISE else ():
                lifted = over(self._with_head_lifted[head.name], [FIXED_LOADS])
                lift = head.values[head.middle + 1] - head.values[head.middle]
                gains = [
                    (new - old[..., :1]) / lift for new, old in zip(lifted, loads, strict=True)
                ]
                self._store(forms, levels, gains, [(head.term_names[0],)])

    def _store(
        self,
        forms: Sequence[Floats],
        levels: Levels,
        loads: Sequence[Floats],
        parts: Sequence[tuple[str, ...]],
    ) -> None:
        """Set the rows of each term of `levels` times each of `parts`. They are consecutive."""
        first = self._row_of[(levels.term_names[0], *parts[0])]
        rows = slice(first, first + len(levels.term_names) * len(parts))
        for array, at_each_level in zip(forms, loads, strict=True):
            by_term_and_part = np.moveaxis(levels.coefficients(at_each_level), 0, -2)
            array[..., rows] = by_term_and_part.reshape(array[..., rows].shape)
