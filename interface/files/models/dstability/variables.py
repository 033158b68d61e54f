"""Stochastic parameters, and which of them are perfectly correlated."""

import math
from collections import defaultdict
from collections.abc import Hashable
from itertools import combinations
from typing import Any

from slopecal.files.models.draft import Draft, Table
from slopecal.files.models.record import Record

_SCORE_OF_5_PERCENT = -1.6448536269514722

#: A number, or the table of a random variable.
Quantity = Any


def deterministic_value(quantity: Quantity) -> float:
    """The value that a deterministic analysis takes."""
    return float(quantity["nominal"] if isinstance(quantity, dict) else quantity)


def lognormal(mean: float, sd: float, nominal: float) -> Table:
    return {"mean": mean, "sd": sd, "distribution": "lognormal", "nominal": nominal}


def lognormal_value(mean: float, sd: float, score: float) -> float:
    """The value of a lognormal variable at a standard normal score."""
    log_variance = math.log1p((sd / mean) ** 2)
    return mean * math.exp(score * math.sqrt(log_variance) - 0.5 * log_variance)


class Variables:
    """Makes quantities, and ties together those that D-Stability draws from one score.

    A *source* is anything that stands for one parameter in the file, such as a soil's Id and a
    key. Every layer of that soil gets a variable of its own, so these must be tied too.
    """

    def __init__(self, uses_design_values: bool, draft: Draft) -> None:
        self.uses_design_values = uses_design_values
        self._draft = draft
        self._names: dict[Hashable, list[str]] = defaultdict(list)
        self._ties: list[set[Hashable]] = []

    def quantity(self, table: Record, key: str, owner_is_random: bool) -> Quantity:
        """The parameter `key`: its plain value, or a lognormal with that as its nominal value."""
        stochastic = table.part(f"{key}StochasticParameter")
        if not stochastic.flag("IsProbabilistic"):
            return table.number(key)
        if not owner_is_random:
            self._draft.guess(
                "a stochastic parameter is fixed if its soil or state is not marked so"
            )
            return table.number(key)
        mean, sd = stochastic.number("Mean"), stochastic.number("StandardDeviation")
        if mean < 1e-9 or sd < 0:
            self._draft.leave_out(f"the distribution of {key} in {table.place}: it is no lognormal")
            return table.number(key)
        if self.uses_design_values:
            return lognormal(mean, sd, round(lognormal_value(mean, sd, _SCORE_OF_5_PERCENT), 6))
        return lognormal(mean, sd, table.number(key))

    def place(self, source: Hashable, name: str, quantity: Quantity) -> Quantity:
        """Note that the slope's input `name` is this quantity, and return it."""
        if isinstance(quantity, dict) and quantity["sd"]:
            self._names[source].append(name)
        return quantity

    def tie(self, *sources: Hashable) -> None:
        joined = set(sources)
        for group in [group for group in self._ties if group & joined]:
            self._ties.remove(group)
            joined |= group
        self._ties.append(joined)

    def correlations(self) -> list[Table]:
        """The entries of ``[[correlations]]``."""
        for source in self._names:
            self.tie(source)
        groups = [
            sorted(name for s in group for name in self._names.get(s, [])) for group in self._ties
        ]
        pairs = sorted(pair for names in groups for pair in combinations(names, 2))
        return [{"between": list(pair), "rho": 1.0} for pair in pairs]
