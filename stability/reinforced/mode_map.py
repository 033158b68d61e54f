"""F over the length and the force of the reinforcement: figure 4 of Kitch, Gilbert & Wright."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.stability.model.bars import lengthened, longest, strongest
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.modes import ModeSearch, with_strengths
from slopecal.stability.results import Result, SummaryRow
from slopecal.stability.search.minima import CIRCLES
from slopecal.stability.slices.section import both_sides

# Multiples of the slope's own.
_LENGTHS = np.linspace(0.5, 1.5, 11)
_FORCES = np.linspace(0.4, 1.8, 8)
_KINDS = 2  # of mode: composite, then internal


@dataclass(frozen=True, eq=False, repr=False)
class ModeMap(Result):
    """The lowest F of each kind of mode, as all the layers' lengths and strengths are scaled.

    Attributes
    ----------
    lengths : ndarray
        The lengths of the longest layer, in m or ft.
    strengths : ndarray
        The strengths of the strongest layer, in kN/m or lb/ft.
    composite, internal : ndarray, shape (lengths, strengths)
        The lowest F of that kind of mode; infinite where no such circle is driven.
    """

    lengths: Floats
    strengths: Floats
    composite: Floats
    internal: Floats

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Lengths", _extent(self.lengths)
        yield "Strengths", _extent(self.strengths)
        yield "Composite F", _extent(self.composite)
        yield "Internal F", _extent(self.internal)


def map_modes(
    slope: Slope,
    method: str,
    slices: int | None = None,
    lengths: Floats = _LENGTHS,
    forces: Floats = _FORCES,
) -> ModeMap:
    """Search again at each of these multiples of the slope's own lengths and forces."""
    factor = np.empty((len(lengths), len(forces), _KINDS))
    for row, times in enumerate(lengths.tolist()):
        factor[row] = _lowest_of_each_kind(lengthened(slope, times), method, slices, forces)
    composite, internal = factor.transpose(2, 0, 1)
    return ModeMap(lengths * longest(slope), forces * strongest(slope), composite, internal)


def _lowest_of_each_kind(slope: Slope, method: str, slices: int | None, forces: Floats) -> Floats:
    """A row of (composite F, internal F) for each multiple of the forces."""
    parameters = Parameters(slope)
    search = ModeSearch(both_sides(parameters, method, slices), CIRCLES)
    values = with_strengths(parameters, forces.repeat(_KINDS))
    minima = search.lowest(values, np.tile(search.kinds, (len(forces), 1)))
    factor = [minimum.factor if minimum else np.inf for minimum in minima]
    return np.reshape(factor, (len(forces), _KINDS))


def _extent(values: Floats) -> str:
    return f"{values.min():.4g} to {values.max():.4g}"
