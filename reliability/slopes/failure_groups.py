"""Where a slope fails: the critical surfaces of its failed samples, gathered into a few groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.search.minima import Minimum, overlap
from slopecal.stability.slices.surfaces import Surface, to_user

_SAME_GROUP_OVERLAP = 0.2


@dataclass(frozen=True)
class FailureGroup:
    """Critical surfaces of failed samples that overlap and reach the same layer.

    Attributes
    ----------
    share : float
        Their share of all the failures, from 0 to 1.
    deepest_layer : str
        The name of the deepest layer that they reach.
    surface : Circle or Polyline
        The commonest of them.
    """

    share: float
    deepest_layer: str
    surface: Surface


class FailureSurface(NamedTuple):
    """A sample's critical surface, and the index of the deepest layer that it reaches."""

    surface: Minimum
    layer: int

    def resembles(self, other: Self, least_overlap: float) -> bool:
        """Whether both slide the same way, reach the same layer and span enough common ground."""
        return (
            self.surface.family is other.surface.family
            and self.layer == other.layer
            and overlap(self.surface.position, other.surface.position) > least_overlap
        )


def failure_surface(lowest_factor: LowestFactor, number: int) -> FailureSurface:
    """The search's surface of this number."""
    return FailureSurface(lowest_factor.minimum(number), lowest_factor.deepest_layer(number))


def group_failures(
    lowest_factor: LowestFactor, shares: Mapping[int, float]
) -> list[tuple[FailureGroup, Minimum]]:
    """The groups, largest first, each with its commonest surface.

    `shares` gives each surface's share of the failures by the surface's number, largest first.
    """
    leaders: list[FailureSurface] = []
    totals: list[float] = []
    for number, share in shares.items():
        candidate = failure_surface(lowest_factor, number)
        for k, leader in enumerate(leaders):
            if leader.resembles(candidate, _SAME_GROUP_OVERLAP):
                totals[k] += share
                break
        else:
            leaders.append(candidate)
            totals.append(share)
    groups = []
    for (minimum, layer), total in zip(leaders, totals, strict=True):
        layer_name = minimum.section.parameters.layers[layer]
        surface = to_user(minimum.shape, minimum.section.side)
        groups.append((FailureGroup(total, layer_name, surface), minimum))
    return sorted(groups, key=lambda pair: -pair[0].share)
