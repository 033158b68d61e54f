"""The loop of FORM and search, on a toy whose surfaces are whole numbers."""

from dataclasses import dataclass

import numpy as np

from slopecal.reliability.estimators.estimate import DesignPoint
from slopecal.reliability.slopes.alternation import Alternation, FormResult

UNSOLVABLE = 100


@dataclass(frozen=True)
class Visited(FormResult):
    surfaces: tuple[int, ...]


class Countdown(Alternation):
    """The beta of surface n is n, and a search finds n - 1, down to 0."""

    most_rounds = 4

    def __init__(self):
        self.searches = []

    def form(self, surface, previous):
        point = DesignPoint(surface, np.ones(1), np.ones(1), {}, {}, 1.0, surface != UNSOLVABLE)
        return Visited(point, (*previous.surfaces, surface) if previous else (surface,))

    def search(self, results):
        self.searches.append(list(results))
        return [r.point.beta - 1 if r.point.beta else None for r in results.values()]


def test_it_stops_where_the_search_finds_nothing_lower():
    result = Countdown().follow(3)
    assert result.surfaces == (3, 2, 1, 0)
    assert result.point.converged


def test_a_surface_that_is_still_moving_has_not_converged():
    result = Countdown().follow(4)
    assert result.surfaces == (4, 3, 2, 1)
    assert not result.point.converged
    assert "did not settle" in result.point.reason


def test_each_round_searches_once_for_the_starts_that_still_need_it():
    loop = Countdown()
    results = loop.follow_each({7: 2, 5: 0, 9: UNSOLVABLE + 1})
    assert loop.searches == [[7, 5, 9], [7], [7]]
    converged = {key: result.point.converged for key, result in results.items()}
    assert converged == {7: True, 5: True, 9: False}
