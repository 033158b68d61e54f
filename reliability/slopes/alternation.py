"""Find a slip surface of lowest beta, by alternating FORM with a search.

FORM on a fixed surface gives a design point, where that surface has F = 1. A search with the inputs
at that point may find a surface of lower F. That surface has already failed there, so its beta is
lower, and FORM moves on to it. When the search finds none, beta is at a local minimum.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

from slopecal.reliability.estimators.estimate import DesignPoint


@dataclass(frozen=True)
class FormResult:
    """The outcome of FORM on one fixed surface. A subclass adds that surface."""

    point: DesignPoint

    def rejected(self, reason: str) -> Self:
        """The same, marked as not converged."""
        return replace(self, point=replace(self.point, converged=False, reason=reason))


SurfaceT = TypeVar("SurfaceT")
ResultT = TypeVar("ResultT", bound=FormResult)


class Alternation(ABC, Generic[SurfaceT, ResultT]):
    """The loop, for any kind of surface. A subclass supplies its two steps, `form` and `search`."""

    most_rounds = 10

    @abstractmethod
    def form(self, surface: SurfaceT, previous: ResultT | None) -> ResultT:
        """FORM on a fixed surface. `previous` is the last round's result; None in the first."""

    @abstractmethod
    def search(self, results: Mapping[int, ResultT]) -> Sequence[SurfaceT | None]:
        """For each result in order, a surface of clearly lower F at its design point, or None.

        All of them have converged. They come together so that one search can serve them all.
        """

    def give_up(self, last: ResultT, lower: SurfaceT) -> ResultT:
        """What to report when the last round's search has still found a `lower` surface."""
        return last.rejected("the surface of lowest beta did not settle")

    def follow_each(self, starts: Mapping[int, SurfaceT]) -> dict[int, ResultT]:
        """Follow each surface to a local minimum of beta. A result has the key of its start."""
        results: dict[int, ResultT] = {}
        pending = dict(starts)
        for _ in range(self.most_rounds):
            for key, surface in pending.items():
                results[key] = self.form(surface, results.get(key))
            converged = {key: results[key] for key in pending if results[key].point.converged}
            if not converged:
                return results
            searched = zip(converged, self.search(converged), strict=True)
            pending = {key: lower for key, lower in searched if lower is not None}
        for key, lower in pending.items():
            results[key] = self.give_up(results[key], lower)
        return results

    def follow(self, start: SurfaceT) -> ResultT:
        """Follow one surface to a local minimum of beta."""
        return self.follow_each({0: start})[0]
